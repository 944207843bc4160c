package display

import (
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/hearth-econ/hearth/internal/cells/replay"
)

// A kernel that cannot decode a message stops reading without a word.
const patience = 60 * time.Second

// The pipes can be opened only once, and gob needs one encoder for each.
var connection struct {
	sync.Mutex
	out     *os.File
	encoder *gob.Encoder
	decoder *gob.Decoder
	sent    int
	broken  error
}

// InCell reports whether this process is a notebook cell.
func InCell() bool { return os.Getenv(PipeVariable) != "" && os.Getenv(BackPipeVariable) != "" }

// Send shows a message and waits until the kernel has it; without the wait,
// outputs are lost when the cell ends.
func Send(message Message) error {
	if replay.Active() { // it was shown when the statement first ran
		return nil
	}
	connection.Lock()
	defer connection.Unlock()
	if connection.broken != nil {
		return connection.broken
	}
	done := make(chan error, 1)
	go func() { done <- exchange(message) }()
	var err error
	select {
	case err = <-done:
	case <-time.After(patience):
		err = errors.New("no answer")
	}
	if err != nil {
		connection.broken = fmt.Errorf("cannot send output to the notebook (%w); restart the kernel and run the cell again", err)
	}
	return connection.broken
}

func exchange(message Message) error {
	c := &connection
	if c.encoder == nil {
		out, err := os.OpenFile(os.Getenv(PipeVariable), os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		c.out, c.encoder = out, gob.NewEncoder(out)
	}
	if !Register() {
		return sendBesideGonbui(message)
	}
	if c.decoder == nil {
		back, err := os.Open(os.Getenv(BackPipeVariable))
		if err != nil {
			return err
		}
		c.decoder = gob.NewDecoder(back)
	}
	c.sent++
	if err := c.encoder.Encode(message); err != nil {
		return err
	}
	if os.Getenv(BackPipeVariable) == os.DevNull { // the runner, on a system without FIFOs
		return nil
	}
	if err := c.encoder.Encode(Message{Data: map[string]any{ControlKey: Control{Address: SyncAddress, Value: c.sent}}}); err != nil {
		return err
	}
	for {
		var answer Control
		if err := c.decoder.Decode(&answer); err != nil {
			return err
		}
		if answer.Address == AckAddress && answer.Value == c.sent {
			return nil
		}
	}
}

// sendBesideGonbui leaves the answers to gonbui, which reads them all. It waits
// instead until the kernel has emptied the pipe.
func sendBesideGonbui(message Message) error {
	if err := connection.encoder.Encode(message); err != nil {
		return err
	}
	for waiting := true; waiting; time.Sleep(10 * time.Millisecond) {
		waiting = unread(connection.out) > 0
	}
	return nil
}
