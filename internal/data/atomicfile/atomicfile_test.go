package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteLeavesTheOldFileAndNoOther(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new")
	path, full := filepath.Join(folder, "table.csv"), errors.New("no space left on device")
	if err := Write(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	err := Stream(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return full
	})
	content, _ := os.ReadFile(path)
	listing, _ := os.ReadDir(folder)
	if !errors.Is(err, full) || string(content) != "old" || len(listing) != 1 {
		t.Errorf("error %v, content %.10q, files %v", err, content, listing)
	}
}
