package site

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
)

// marker is written first, and says that a folder is the manual's to rewrite.
const marker = "assets/licences.txt"

// CheckFolder refuses a folder in which the manual would replace files that it did not write.
func (m *Manual) CheckFolder(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, marker)); err == nil {
		return nil
	}
	for _, a := range m.articles {
		for _, name := range []string{a.file, a.source} {
			if info, err := os.Stat(filepath.Join(dir, name)); err == nil && !info.IsDir() && !strings.HasSuffix(name, ".md") {
				return fmt.Errorf("the manual would replace %s; give --out a folder of its own", filepath.Join(dir, name))
			}
		}
	}
	return nil
}

// Write writes the site into a folder, with index.html at its top. It leaves alone the files that are up to date.
func (m *Manual) Write(ctx context.Context, dir string) error {
	if err := m.CheckFolder(dir); err != nil {
		return err
	}
	site, err := m.Files()
	if err != nil {
		return err
	}
	for _, name := range append([]string{marker}, slices.Sorted(maps.Keys(site))...) {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		file := filepath.Join(dir, name)
		if old, err := os.ReadFile(file); err == nil && bytes.Equal(old, site[name]) {
			continue
		}
		if err := atomicfile.Write(file, site[name]); err != nil {
			return err
		}
	}
	return nil
}

// ReplicatedIn names the papers' notebooks that have a page in the folder, if it holds a replication.
func (m *Manual) ReplicatedIn(dir string) (names []string) {
	if !bytes.Contains(opening(filepath.Join(dir, "scorecard.html")), []byte(`content="hearth"`)) {
		return nil
	}
	for _, a := range m.articles {
		page, isPaper := strings.CutPrefix(a.file, papersFolder+"/")
		if isPaper && identityTag.Match(opening(filepath.Join(dir, page))) {
			names = append(names, strings.TrimSuffix(page, ".html"))
		}
	}
	return names
}
