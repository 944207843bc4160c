package workspace

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/hearth-econ/hearth"
	"github.com/hearth-econ/hearth/internal/work"
)

// Version is a short hash of the source that this program carries.
func Version() string { return version() }

var version = sync.OnceValue(func() string {
	hash := sha256.New()
	for path, content := range sourceFiles {
		fmt.Fprintf(hash, "%q %d\n", path, len(content))
		hash.Write(content)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:8])
})

// sourceFiles yields the embedded files, which cannot fail to be read.
func sourceFiles(yield func(path string, content []byte) bool) {
	_ = fs.WalkDir(hearth.Source(), ".", func(path string, entry fs.DirEntry, _ error) error {
		if entry.IsDir() {
			return nil
		}
		if content, _ := fs.ReadFile(hearth.Source(), path); !yield(path, content) {
			return fs.SkipAll
		}
		return nil
	})
}

func unpackedDir() (string, error) {
	cache, err := work.CacheDir()
	if err != nil {
		return "", err
	}
	return filepath.Abs(filepath.Join(cache, "source", Version()))
}

// unpack fills dir with the source. The folder appears whole or not at all, and
// is mended if a cache cleaner has since taken files from it.
func unpack(dir string) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("cannot unpack hearth's source: %w; set HEARTH_CACHE to a folder that you can write to", err)
		}
	}()
	if _, err := os.Stat(dir); err == nil {
		return mend(dir)
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o755); err != nil {
		return err
	}
	temp, err := os.MkdirTemp(filepath.Dir(dir), ".partial-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(temp)
	if err := mend(temp); err != nil {
		return err
	}
	if os.Rename(temp, dir) != nil {
		return mend(dir) // another process came first
	}
	return nil
}

func mend(dir string) error {
	for path, content := range sourceFiles {
		path = filepath.Join(dir, path)
		if found, err := os.ReadFile(path); err == nil && bytes.Equal(found, content) {
			continue
		}
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, content, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// Edited names a file of the toolkit that differs between the checkout and this
// program, or is "" if there is none.
func (m Modules) Edited() string {
	for path, content := range sourceFiles {
		if !strings.HasPrefix(path, "pkg/") || strings.HasSuffix(path, "_test.go") || strings.Contains(path, "/testdata/") {
			continue
		}
		if found, err := os.ReadFile(filepath.Join(m.Hearth, path)); err != nil || !bytes.Equal(found, content) {
			return path
		}
	}
	return ""
}
