package memo

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

func TestEntryOfVersion2Opens(t *testing.T) {
	cache := t.TempDir()
	if err := os.CopyFS(cache, os.DirFS(filepath.Join(testenv.Root(t), "api", "stored", "memo-2"))); err != nil {
		t.Fatal(err)
	}
	var got struct {
		Name   string
		Prices []float64
	}
	if !newEntry(cache, [32]byte{2}, 1<<20).load(&got) || got.Name != "rents" || !slices.Equal(got.Prices, []float64{1.5, 2}) {
		t.Errorf("the entry reads %+v", got)
	}
}
