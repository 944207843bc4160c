package memo

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/memo/plain"
)

const (
	formatHeader  = "hearth memo 2\n" // then the entry's id, the value by plain.Encode, and a CRC-32 of it all
	extension     = ".memo"
	defaultMemoMB = 2048
	abandonedAge  = time.Hour // of a half-written file whose writer was killed
)

func sizeLimit() (int64, error) {
	text := os.Getenv("HEARTH_CACHE_MB")
	if text == "" {
		return defaultMemoMB << 20, nil
	}
	megabytes, err := strconv.ParseUint(text, 10, 31)
	if err != nil || megabytes == 0 {
		return 0, fmt.Errorf("HEARTH_CACHE_MB is %q; set it to a whole number of megabytes, 1 or more", text)
	}
	return int64(megabytes) << 20, nil
}

type diskEntry struct {
	path   string
	header []byte
	limit  int64 // of all entries together, in bytes
}

func newEntry(cache string, id [32]byte, limit int64) *diskEntry {
	return &diskEntry{
		path:   filepath.Join(cache, "memo", fmt.Sprintf("%x%s", id[:16], extension)),
		header: append([]byte(formatHeader), id[:]...),
		limit:  limit,
	}
}

// load treats every fault as a miss.
func (e *diskEntry) load(value any) bool {
	content, err := os.ReadFile(e.path)
	end := len(content) - crc32.Size
	if err != nil || end < len(e.header) || !bytes.HasPrefix(content, e.header) ||
		crc32.ChecksumIEEE(content[:end]) != binary.BigEndian.Uint32(content[end:]) {
		return false
	}
	now := time.Now()
	_ = os.Chtimes(e.path, now, now) // only orders eviction
	return plain.Decode(content[len(e.header):end], value) == nil
}

func (e *diskEntry) store(value any) error {
	if size := plain.Size(value); size > e.limit/4 {
		return fmt.Errorf("its %d MB are over a quarter of the memo's %d MB; raise HEARTH_CACHE_MB to keep it", size>>20, e.limit>>20)
	}
	encoded, err := plain.Encode(value)
	if err != nil {
		return err
	}
	content := slices.Concat(e.header, encoded)
	defer e.evict()
	return atomicfile.Write(e.path, binary.BigEndian.AppendUint32(content, crc32.ChecksumIEEE(content)))
}

// evict removes the entries used longest ago until the rest fit. Another
// process may be doing the same, so files that have gone are no fault.
func (e *diskEntry) evict() {
	folder := filepath.Dir(e.path)
	listing, _ := os.ReadDir(folder)
	var entries []fs.FileInfo
	for _, item := range listing {
		switch info, err := item.Info(); {
		case err != nil:
		case strings.HasSuffix(item.Name(), extension):
			entries = append(entries, info)
		case atomicfile.IsPartial(item.Name()) && time.Since(info.ModTime()) > abandonedAge:
			os.Remove(filepath.Join(folder, item.Name()))
		}
	}
	slices.SortFunc(entries, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	var total int64
	for _, info := range entries {
		total += info.Size()
		if total > e.limit {
			os.Remove(filepath.Join(folder, info.Name()))
		}
	}
}
