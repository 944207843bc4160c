package runner

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/hearth-econ/hearth/internal/output/display"
)

// pipes are the runner's ends of the display protocol.
type pipes struct {
	environment []string
	messages    io.Reader
	answers     io.Writer
	finish      func() // once the process has ended, lets messages reach its end
	close       func()
}

// openSpool stands in for pipes on a system without FIFOs: the cell appends its
// messages to a file, and waits for no answer.
func openSpool(dir string) (*pipes, error) {
	file, err := os.Create(filepath.Join(dir, "spool"))
	if err != nil {
		return nil, err
	}
	ended := make(chan struct{})
	return &pipes{
		environment: []string{display.PipeVariable + "=" + file.Name(), display.BackPipeVariable + "=" + os.DevNull},
		messages:    growingFile{file, ended},
		answers:     io.Discard,
		finish:      func() { close(ended) },
		close:       func() { file.Close() },
	}, nil
}

// growingFile waits at its end for more, until the writer has ended.
type growingFile struct {
	file  *os.File
	ended <-chan struct{}
}

func (g growingFile) Read(buffer []byte) (int, error) {
	for {
		if n, err := g.file.Read(buffer); !errors.Is(err, io.EOF) {
			return n, err
		}
		select {
		case <-g.ended:
			return g.file.Read(buffer)
		case <-time.After(10 * time.Millisecond):
		}
	}
}
