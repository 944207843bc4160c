package runner

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/hearth-econ/hearth/internal/output/display"
)

const (
	mostPrinted = 16 << 20 // bytes from one process
	checkEvery  = 100 * time.Millisecond
)

// execute runs a process of the cell and collects its output. The variables in
// cmd.Env are added to the session's.
func (s *session) execute(cmd *exec.Cmd, out *outputs) error {
	dir, err := os.MkdirTemp(s.builder.dir, "_output")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	listener := &listener{out: out}
	defer listener.close()
	cmd.Stdout, err = listener.open(dir, stdout)
	if err != nil {
		return err
	}
	cmd.Stderr, err = listener.open(dir, stderr)
	if err != nil {
		return err
	}
	pipes, err := openPipes(dir)
	if err != nil {
		return fmt.Errorf("cannot make the pipes for the cell's output: %w; set TMPDIR to a folder on a local disk", err)
	}
	defer pipes.close()

	if cmd.Dir == "" {
		cmd.Dir = s.Dir
	}
	added := cmd.Env
	cmd.Env = nil
	cmd.Env = slices.Concat(cmd.Environ(), s.environment, added, pipes.environment)
	if err := cmd.Start(); err != nil {
		return err
	}
	defer s.guard.Watch(cmd)()

	var (
		watchers            sync.WaitGroup
		ended               = make(chan struct{})
		undecodable, excess error
	)
	endIf := func(err error) error {
		if err != nil {
			_ = cmd.Process.Kill() // it may have ended already
		}
		return err
	}
	watchers.Go(func() { undecodable = endIf(listener.receive(pipes.messages, pipes.answers)) })
	watchers.Go(func() { excess = endIf(listener.follow(ended)) })
	err = cmd.Wait()
	close(ended)
	pipes.finish()
	watchers.Wait()
	if cause := errors.Join(undecodable, excess); cause != nil {
		return cause
	}
	return err
}

// listener puts a process's printed text and displays in order. The text goes to
// files, and is read up to date whenever the process waits for a display.
type listener struct {
	mutex   sync.Mutex
	out     *outputs
	streams []*os.File
	written []*os.File
	printed int
}

func (l *listener) open(dir, stream string) (io.Writer, error) {
	writer, err := os.OpenFile(filepath.Join(dir, stream), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	l.written = append(l.written, writer)
	reader, err := os.Open(writer.Name())
	if err != nil {
		return nil, err
	}
	l.streams = append(l.streams, reader)
	return writer, nil
}

func (l *listener) close() {
	for _, file := range slices.Concat(l.streams, l.written) {
		file.Close()
	}
}

// catchUp takes in what has been printed, and then the message if there is one.
func (l *listener) catchUp(message *display.Message) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	for _, stream := range l.streams {
		text, _ := io.ReadAll(io.LimitReader(stream, int64(mostPrinted-l.printed))) // a file of our own
		l.printed += len(text)
		l.out.print(filepath.Base(stream.Name()), string(text))
	}
	if message != nil {
		l.out.show(*message)
	}
}

// follow ends a process that prints without end, before it fills the disk.
func (l *listener) follow(ended <-chan struct{}) error {
	ticks := time.NewTicker(checkEvery)
	defer ticks.Stop()
	for running := true; running; {
		select {
		case <-ended:
			running = false
		case <-ticks.C:
		}
		var size int64
		for _, stream := range l.streams {
			if info, err := stream.Stat(); err == nil {
				size += info.Size()
			}
		}
		if size > mostPrinted {
			return fmt.Errorf("the cell printed more than %d MB; print less, or write to a file", mostPrinted>>20)
		}
	}
	l.catchUp(nil)
	return nil
}

// receive serves the display protocol until the process has ended.
func (l *listener) receive(messages io.Reader, answers io.Writer) error {
	display.Register()
	decoder, encoder := gob.NewDecoder(messages), gob.NewEncoder(answers)
	for {
		var message display.Message
		if err := decoder.Decode(&message); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("cannot read what the cell displayed (%w); display through package show", err)
		}
		control, isControl := message.Data[display.ControlKey].(display.Control)
		if !isControl {
			l.catchUp(&message)
		} else if control.Address == display.SyncAddress {
			if err := encoder.Encode(display.Control{Address: display.AckAddress, Value: control.Value}); err != nil {
				return err
			}
		}
	}
}
