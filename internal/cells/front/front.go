// Package front is the kernel Go (hearth): it stands between Jupyter and gonb,
// speaks Jupyter's protocol to both, and rewrites short cells on their way.
//
// gonb compiles and runs every cell. The front answers by itself only for a short
// cell that is at fault, and for completion and help in a short cell's statements.
// All other messages pass through as they are.
package front

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hearth-econ/hearth/internal/cells/short"
	"github.com/hearth-econ/hearth/internal/cells/source"
	"github.com/hearth-econ/hearth/internal/work/child"
)

const (
	mostQueued  = 10_000 // requests, as in gonb
	repeatEvery = 200 * time.Millisecond
)

// front is a running kernel.
type front struct {
	jupyter, gonb side
	guard         *child.Guard
	queue         chan message // the requests that take their turn
	replies       chan message // gonb's, to execute requests
	events        chan message // what gonb publishes while the front waits for it

	mutex     sync.Mutex
	waiting   bool               // whether events are being read
	interrupt context.CancelFunc // of the request whose turn it is

	// Only the goroutine that works through the queue uses the rest.
	cells    *short.Session
	declared source.Declarations // what gonb remembers
	count    int
	buildDir string // gonb's
}

// Serve runs a kernel until gonb ends or the context does. The command starts gonb
// as Jupyter would, with "--kernel" before the path of Jupyter's connection file.
// A value from stops acts as the stop button.
func Serve(ctx context.Context, command []string, stops <-chan os.Signal) error {
	at := slices.Index(command, "--kernel") + 1
	if at < 2 || at == len(command) {
		return errors.New(`this is the kernel Go (hearth), which Jupyter starts; run "hearth lab"`)
	}
	outer, err := readConnection(command[at])
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "hearth-")
	if err != nil {
		return fmt.Errorf("%w; set TMPDIR to a folder that you can write to", err)
	}
	f := &front{guard: child.NewGuard(dir), queue: make(chan message, mostQueued), replies: make(chan message, 1), events: make(chan message), interrupt: func() {}}
	defer f.guard.Close()
	f.cells, err = short.NewSession(filepath.Join(dir, "kept"), f.goCommand)
	if err != nil {
		return err
	}
	sockets, closeSockets := context.WithCancel(context.WithoutCancel(ctx))
	defer closeSockets()
	f.jupyter, err = listen(sockets, outer)
	if err != nil {
		return err
	}

	command = slices.Clone(command)
	command[at] = filepath.Join(dir, filepath.Base(command[at])) // gonb's widgets take the kernel's id from this name
	inner, err := writeInnerConnection(command[at])
	if err != nil {
		return err
	}
	cmd := child.Command(ctx, command[0], command[1:]...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(cmd.Environ(), f.cells.Environment()), os.Stdout, os.Stderr
	if err := cmd.Start(); err != nil {
		return fmt.Errorf(`cannot start gonb (%w); run "hearth lab" again`, err)
	}
	defer f.guard.Watch(cmd)()
	go f.connect(sockets, inner, stops)
	err = cmd.Wait()
	time.Sleep(100 * time.Millisecond) // for its last reply to be passed on
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("gonb ended: %w", err)
	}
	return nil
}

// writeInnerConnection puts gonb's sockets beside the file, where only this user can reach them.
func writeInnerConnection(path string) (connection, error) {
	c := connection{"ipc", filepath.Join(filepath.Dir(path), "s"), rand.Text(), "hmac-sha256", 1, 2, 3, 4, 5}
	if len(c.IP) > 100 { // the system's limit
		return c, fmt.Errorf("the path %s is too long for a socket; set TMPDIR to a shorter one", c.IP)
	}
	return c, os.WriteFile(path, encoded(c), 0o600)
}

// connect passes messages between the two sides, and works through the queue.
func (f *front) connect(ctx context.Context, inner connection, stops <-chan os.Signal) {
	var err error
	f.gonb, err = dial(ctx, inner)
	if err != nil {
		fmt.Fprintln(os.Stderr, "hearth: cannot reach gonb:", err)
		return
	}
	back := func(to *channel) func(message) {
		return func(m message) {
			if m.kind() == "execute_reply" {
				f.replies <- m
			} else if len(m.route) > 0 { // or the request was the front's own
				to.send(m)
			}
		}
	}
	go f.gonb.shell.each(ctx, back(f.jupyter.shell))
	go f.gonb.control.each(ctx, back(f.jupyter.control))
	go f.gonb.stdin.each(ctx, back(f.jupyter.stdin))
	heard := make(chan struct{})
	hear := sync.OnceFunc(func() { close(heard) })
	go f.gonb.iopub.each(ctx, func(m message) {
		hear()
		f.published(ctx, m)
	})
	go f.jupyter.stdin.each(ctx, f.gonb.stdin.send)
	go f.jupyter.control.each(ctx, f.requested(f.gonb.control))

	// What is published before a subscription has arrived is lost, so ask until something is heard.
	for waiting := true; waiting && ctx.Err() == nil; {
		f.gonb.shell.send(message{}.follow("kernel_info_request", object{}))
		select {
		case <-heard:
			waiting = false
		case <-time.After(50 * time.Millisecond):
		}
	}
	f.findBuildDir(ctx)
	go f.jupyter.shell.each(ctx, f.requested(f.gonb.shell))
	go func() { _, _ = f.cells.PackageNamed(ctx, "chart") }() // lists the packages while the user types
	go func() {
		for range stops {
			f.stop()
		}
	}()
	f.work(ctx)
}

// requested handles a request of Jupyter's. A widget's must reach gonb while a cell runs.
func (f *front) requested(onward *channel) func(message) {
	return func(m message) {
		switch m.kind() {
		case "execute_request", "complete_request", "inspect_request":
			f.queue <- m
		case "interrupt_request":
			f.stop()
			onward.send(m)
		default:
			onward.send(m)
		}
	}
}

func (f *front) stop() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.interrupt()
}

// published handles what gonb publishes. That of a cell goes first to [front.run].
func (f *front) published(ctx context.Context, m message) {
	f.mutex.Lock()
	isCells := f.waiting && decoded[header](m.parent).Type == "execute_request"
	if isCells && isIdle(m) {
		f.waiting = false
	}
	f.mutex.Unlock()
	if !isCells {
		f.jupyter.iopub.send(m)
		return
	}
	select {
	case f.events <- m:
	case <-ctx.Done():
	}
}

func isIdle(m message) bool {
	return m.kind() == "status" && decoded[object](m.content)["execution_state"] == "idle"
}

// run has gonb execute a request, and returns the content of its reply. The outputs
// go to the function. The front tells Jupyter the rest itself, once for each cell.
func (f *front) run(ctx context.Context, request message, output func(message)) object {
	f.mutex.Lock()
	f.waiting = true
	f.mutex.Unlock()
	f.gonb.shell.send(request)
	var (
		reply   object
		stopped = ctx.Done()
		again   <-chan time.Time
	)
	for idle := false; !idle || reply == nil; {
		select {
		case m := <-f.replies:
			reply = decoded[object](m.with(nil).content)
		case m := <-f.events:
			idle = isIdle(m)
			if !slices.Contains([]string{"status", "execute_input", "error"}, m.kind()) {
				output(m)
			}
		case <-stopped:
			stopped, again = nil, time.After(0)
		case <-again: // gonb does not hear an interrupt that comes while it compiles
			f.gonb.control.send(message{}.follow("interrupt_request", object{}))
			again = time.After(repeatEvery)
		}
	}
	return reply
}

func (f *front) findBuildDir(ctx context.Context) {
	ask := message{}.follow("execute_request", object{"code": `!printf %s "$GONB_TMP_DIR"`, "silent": true, "store_history": false, "allow_stdin": false})
	f.run(ctx, ask, func(m message) {
		if stream := decoded[struct{ Name, Text string }](m.content); stream.Name == "stdout" {
			f.buildDir += stream.Text
		}
	})
	f.buildDir = f.buildDir[strings.LastIndexByte(f.buildDir, '\n')+1:] // a shell may greet its user
}

func (f *front) goCommand(ctx context.Context, args ...string) (string, error) {
	cmd := child.Command(ctx, "go", args...)
	cmd.Dir = f.buildDir
	return f.guard.Output(cmd)
}
