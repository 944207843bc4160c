package workspace

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth"
	"github.com/hearth-econ/hearth/internal/atomicfile"
)

const linkRemark = " // hearth keeps this line current"

var (
	//go:embed starter
	starter      embed.FS
	starterFiles = map[string]string{"go.mod": "go.mod", "README.md": "README.md", ".gitignore": "gitignore", "models/models.go": "models.go"}

	goLine   = regexp.MustCompile(`(?m)^go \S+`) // go.work may not name an older Go than hearth does
	linkLine = regexp.MustCompile(`(?m)^([ \t]*(?:use )?).*` + linkRemark)
)

// Create makes dir a workspace: the notebooks, a module for the user's packages,
// and a go.work that links it to hearth. Files that are already there are kept.
func Create(dir string) (added, kept int, err error) {
	if moduleIn(dir) == hearthModule {
		return 0, 0, fmt.Errorf("%s is hearth's own source; name a new folder", dir)
	}
	if info, err := os.Stat(dir); dir == "" || err == nil && !info.IsDir() {
		return 0, 0, fmt.Errorf("%q is not a folder; name a new or an existing folder", dir)
	}
	module, err := fs.ReadFile(hearth.Source(), "go.mod")
	if err != nil {
		return 0, 0, err
	}
	files := map[string][]byte{"go.work": []byte(string(goLine.Find(module)) + "\n\nuse .\n\nuse ." + linkRemark + "\n")}
	for path, name := range starterFiles {
		if files[path], err = starter.ReadFile("starter/" + name + ".txt"); err != nil {
			return 0, 0, err
		}
	}
	for path, content := range sourceFiles {
		if strings.HasPrefix(path, "notebooks/") && !strings.HasSuffix(path, ".go") {
			files[path] = content
		}
	}
	for path, content := range files {
		if _, err := os.Lstat(filepath.Join(dir, path)); err == nil {
			kept++
		} else if err := atomicfile.Write(filepath.Join(dir, path), content); err != nil {
			return added, kept, err
		} else {
			added++
		}
	}
	_, err = Find(dir)
	return added, kept, err
}

// link points a workspace's go.work, which serves editors and "go test", at the
// source in use. Cells do not depend on it.
func (m Modules) link() error {
	if m.Own == "" {
		return nil
	}
	path := filepath.Join(m.Own, "go.work")
	old, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	current := linkLine.ReplaceAllString(string(old), "${1}"+strings.ReplaceAll(strconv.Quote(m.Hearth), "$", "$$")+linkRemark)
	if current == string(old) {
		return nil
	}
	return atomicfile.Write(path, []byte(current))
}
