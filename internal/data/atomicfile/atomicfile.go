// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/hearth-econ/hearth/internal/cells/replay"
)

const partialPrefix = ".partial-"

// IsPartial reports whether a file of this name is one being written.
func IsPartial(name string) bool { return strings.HasPrefix(name, partialPrefix) }

// Write replaces the file at path with data, creating its folder if need be.
func Write(path string, data []byte) error {
	return Stream(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Stream replaces the file at path with what fill writes. If anything fails,
// or the process is killed, the old file stays as it was.
func Stream(path string, fill func(io.Writer) error) error {
	if replay.Active() { // it was written when the statement first ran
		return nil
	}
	if err := stream(path, fill); err != nil {
		// The temporary file's name would only confuse.
		var onFile *fs.PathError
		if errors.As(err, &onFile) {
			return fmt.Errorf("cannot write %s: %w; choose a folder that you can write to and that has room", path, onFile.Err)
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

func stream(path string, fill func(io.Writer) error) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	temp, err := os.CreateTemp(dir, partialPrefix+"*")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	defer temp.Close()

	buffered := bufio.NewWriter(temp)
	if err := fill(buffered); err != nil {
		return err
	}
	mode := fs.FileMode(0o644)
	if old, err := os.Stat(path); err == nil {
		mode = old.Mode().Perm()
	}
	if err := errors.Join(buffered.Flush(), temp.Chmod(mode), temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
