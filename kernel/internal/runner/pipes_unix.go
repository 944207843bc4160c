//go:build unix

package runner

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"

	"github.com/hearth-econ/hearth/internal/output/display"
)

var openPipes = openFIFOs

// openFIFOs makes the two pipes as gonb does. Holding each open for both reading
// and writing means that no open waits, whether or not the cell displays anything.
func openFIFOs(dir string) (*pipes, error) {
	forward, back := filepath.Join(dir, "messages"), filepath.Join(dir, "answers")
	if err := errors.Join(syscall.Mkfifo(forward, 0o600), syscall.Mkfifo(back, 0o600)); err != nil {
		return openSpool(dir) // some shared and mounted disks have no FIFOs
	}
	holder, err := os.OpenFile(forward, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	messages, messagesErr := os.Open(forward)
	answers, answersErr := os.OpenFile(back, os.O_RDWR, 0)
	p := &pipes{
		environment: []string{display.PipeVariable + "=" + forward, display.BackPipeVariable + "=" + back},
		messages:    messages,
		answers:     answers,
		finish:      func() { holder.Close() },
		close:       func() { holder.Close(); messages.Close(); answers.Close() },
	}
	if err := errors.Join(messagesErr, answersErr); err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}
