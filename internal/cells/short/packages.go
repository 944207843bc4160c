package short

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

const (
	hearthModule = "github.com/hearth-econ/hearth"
	keptPackage  = hearthModule + "/pkg/cell/kept"
	cellPackage  = hearthModule + "/pkg/cell"
)

// GoCommand runs the go command in the module where cells are built, and returns what it printed.
type GoCommand func(ctx context.Context, args ...string) (string, error)

// searched lists where a package that is not imported is looked for, in order.
var searched = []string{"std", "work", "gonum.org/v1/gonum/...", "github.com/go-echarts/go-echarts/v2/..."}

var hiddenPath = lazyregexp.New(`(^|/)(internal|vendor)(/|$)`)

// index finds packages by name. It is safe for concurrent use.
type index struct {
	sync.Mutex
	goCommand GoCommand
	paths     map[string]map[string][]string // by pattern and name
}

func (x *index) list(ctx context.Context, pattern string) error {
	listing, err := x.goCommand(ctx, "list", "-mod=readonly", "-e", "-find", "-f", "{{.Name}} {{.ImportPath}}", pattern)
	if err != nil {
		return err
	}
	x.paths[pattern] = map[string][]string{}
	for entry := range strings.Lines(listing) {
		if words := strings.Fields(entry); len(words) == 2 && words[0] != "main" && words[1] != keptPackage && !hiddenPath.MatchString(words[1]) {
			x.paths[pattern][words[0]] = append(x.paths[pattern][words[0]], words[1])
		}
	}
	return nil
}

// named is the import path of the package with a name, or "" if there is none.
func (x *index) named(ctx context.Context, name string) (string, error) {
	if name == "rand" { // the one that hearth's functions take
		return "math/rand/v2", nil
	}
	x.Lock()
	defer x.Unlock()
	for i, pattern := range append(slices.Clone(searched), "work") {
		if x.paths[pattern] == nil || i == len(searched) { // the user may have added a package
			if err := x.list(ctx, pattern); err != nil {
				return "", err
			}
		}
		if paths := x.paths[pattern][name]; len(paths) == 1 {
			return paths[0], nil
		} else if len(paths) > 1 {
			return "", fmt.Errorf("%s could be any of the packages %s; import the one that you mean", name, strings.Join(paths, ", "))
		}
	}
	return "", nil
}

// names lists the packages of the standard library and the workspace, as far as they have been searched.
func (x *index) names() (names []string) {
	x.Lock()
	defer x.Unlock()
	for _, pattern := range []string{"work", "std"} {
		first := len(names)
		for name := range x.paths[pattern] {
			names = append(names, name)
		}
		slices.Sort(names[first:])
	}
	return names
}

// listing is what go list says of a package.
type listing struct {
	ImportPath, Dir, Export string
	GoFiles, Deps           []string
	Module                  struct{ Main bool }
	Error                   *struct{ Err string }
	DepsErrors              []struct{ Err string }

	stamp string
}

// look describes the package's files, so that an edit can be noticed.
func (l *listing) look() (stamp string) {
	for _, name := range append([]string{"."}, l.GoFiles...) {
		if info, err := os.Stat(filepath.Join(l.Dir, name)); err == nil {
			stamp += fmt.Sprintln(info.ModTime(), info.Size())
		}
	}
	return stamp
}

// compiled gives the types of packages, from the compiler's export data.
type compiled struct {
	goCommand GoCommand
	files     *token.FileSet
	importer  types.Importer
	listed    map[string]*listing
	own       map[string]map[string]*unit // the code of the user's packages, by path
}

// refresh starts again if a package of the workspace has been edited.
func (c *compiled) refresh() {
	fresh := c.listed != nil
	for _, l := range c.listed {
		fresh = fresh && (!l.Module.Main || l.stamp == l.look())
	}
	if fresh {
		return
	}
	c.files, c.listed, c.own = token.NewFileSet(), map[string]*listing{}, map[string]map[string]*unit{}
	c.importer = importer.ForCompiler(c.files, "gc", func(path string) (io.ReadCloser, error) { return os.Open(c.listed[path].Export) })
}

// load compiles the packages, unless it has.
func (c *compiled) load(ctx context.Context, paths []string) error {
	paths = slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		if l := c.listed[path]; l != nil {
			_, err := os.Stat(l.Export) // it is missing if the package was faulty, or if Go has cleaned its cache
			return err == nil || path == "unsafe"
		}
		return false
	})
	if len(paths) == 0 {
		return nil
	}
	text, err := c.goCommand(ctx, append([]string{"list", "-e", "-export", "-deps", "-trimpath=false", "-mod=readonly", "-buildvcs=false",
		"-json=ImportPath,Dir,Export,GoFiles,Deps,Module,Error,DepsErrors", "--"}, paths...)...)
	for decoder := json.NewDecoder(strings.NewReader(text)); err == nil && decoder.More(); {
		l := &listing{}
		if err = decoder.Decode(l); l.Module.Main {
			l.stamp = l.look()
		}
		c.listed[l.ImportPath] = l
	}
	return err
}

// Import gives a package that has been loaded.
func (c *compiled) Import(path string) (*types.Package, error) {
	switch l := c.listed[path]; {
	case l == nil:
		return nil, errors.New("there is no such package")
	case l.Error != nil && (strings.Contains(l.Error.Err, "go get") || strings.Contains(l.Error.Err, "cannot find module")):
		return nil, fmt.Errorf(`check the spelling, or run "go get %s" in the folder of your workspace and restart the kernel; "hearth init DIR" makes a workspace`, path)
	case l.Error != nil:
		return nil, errors.New(strings.TrimSpace(l.Error.Err))
	case len(l.DepsErrors) > 0:
		return nil, errors.New(strings.TrimSpace(l.DepsErrors[0].Err))
	}
	p, err := c.importer.Import(path)
	if err != nil {
		return nil, fmt.Errorf("%w; if your Go is newer than the one that built hearth, install hearth again", err)
	}
	return p, nil
}

// version changes whenever the package, or one that it imports, is compiled from other code.
func (c *compiled) version(path string) string {
	l := c.listed[path]
	if l == nil {
		return ""
	}
	exports := []string{l.Export}
	for _, dependency := range l.Deps {
		if d := c.listed[dependency]; d != nil {
			exports = append(exports, d.Export)
		}
	}
	return hash(exports...)
}

func isHearth(p *types.Package) bool {
	return p != nil && strings.HasPrefix(p.Path(), hearthModule+"/")
}
