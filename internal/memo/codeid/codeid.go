// Package codeid names the code that a running program was built from, so that
// a stored result is used only by the code that made it.
//
// Every notebook cell is a new executable, so the name comes from sources where
// they can be trusted, and from the executable where they cannot.
package codeid

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"
)

const module = "github.com/hearth-econ/hearth"

var embedded fs.FS

// UseEmbedded says that the program carries the module's source. Call it first.
func UseEmbedded(source fs.FS) { embedded = source }

// IsHearth reports whether a package is one of hearth's own.
func IsHearth(importPath string) bool {
	return strings.HasPrefix(importPath, module+"/pkg/") || strings.HasPrefix(importPath, module+"/internal/")
}

func isStandard(importPath string) bool {
	first, _, _ := strings.Cut(importPath, "/")
	return importPath != "main" && !strings.Contains(first, ".") && !slices.Contains(moduleRoots(), first)
}

// Of names hearth's code together with the user's own: the package of the
// function at pc and the other packages listed, with all that they import.
func Of(pc uintptr, packages []string) (string, error) {
	file, line := runtime.FuncForPC(pc).FileLine(pc)
	if PackageAt(pc) != "main" {
		line = elsewhere
	}
	return of(pc, packages, file, line)
}

// OfAll is [Of] for work that may call any function of the program, so that the
// body of a notebook's cell counts too.
func OfAll(pc uintptr, packages []string) (string, error) {
	return of(pc, append(slices.Clone(packages), "main"), "", anywhere)
}

// These stand for the line of a function that is not at one place in the cell.
const (
	elsewhere = -1
	anywhere  = -2
)

func of(pc uintptr, packages []string, file string, line int) (string, error) {
	own := slices.DeleteFunc(append(slices.Clone(packages), PackageAt(pc)), func(p string) bool {
		return IsHearth(p) || isStandard(p)
	})
	id, err := hearthSource()
	if err == nil && len(own) > 0 {
		var user string
		user, err = userSource(own, file, line)
		id += user
	}
	if err != nil {
		id, err = executable()
		bodyCounts.Store(position{file, line}, true)
	}
	if err == nil && shortCell != nil && slices.Contains(own, "main") {
		id += ofShortCell(file, line)
	}
	return id, err
}

// PackageAt is the import path of the function at pc. A closure counts as part
// of the function that it was inlined into, which can only name more code.
func PackageAt(pc uintptr) string {
	name, _, _ := strings.Cut(runtime.FuncForPC(pc).Name(), "[")
	folder, last := path.Split(name)
	last, _, _ = strings.Cut(last, ".")
	return folder + strings.ReplaceAll(last, "%2e", ".")
}

var hearthSource = sync.OnceValues(func() (string, error) {
	if embedded != nil {
		return hashModule(embedded, time.Time{})
	}
	_, here, _, _ := runtime.Caller(0)
	built, err := builtAt()
	if err != nil || !filepath.IsAbs(here) {
		return "", errors.New("the source is not at hand")
	}
	return hashModule(os.DirFS(filepath.Join(filepath.Dir(here), "..", "..", "..")), built)
})

func hashModule(source fs.FS, built time.Time) (string, error) {
	sum := sha256.New()
	fmt.Fprintln(sum, runtime.Version(), runtime.GOARCH)
	for _, root := range []string{"go.mod", "internal", "pkg"} {
		err := fs.WalkDir(source, root, func(name string, entry fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			base := entry.Name()
			ignored := base == "testdata" || base[0] == '.' || base[0] == '_' || strings.HasSuffix(base, "_test.go")
			switch {
			case ignored && entry.IsDir():
				return fs.SkipDir
			case ignored || entry.IsDir():
				return nil
			}
			return addFile(sum, source, name, built)
		})
		if err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil)), nil
}

func addFile(sum hash.Hash, source fs.FS, name string, built time.Time) error {
	content, err := readUnchanged(source, name, built)
	fmt.Fprintln(sum, name, len(content))
	sum.Write(content)
	return err
}

// readUnchanged refuses a file edited since the program was built: it is no
// longer the program's source.
func readUnchanged(source fs.FS, name string, built time.Time) ([]byte, error) {
	content, err := fs.ReadFile(source, name)
	if err != nil {
		return nil, err
	}
	info, err := fs.Stat(source, name)
	if err == nil && info.ModTime().After(built) {
		err = fmt.Errorf("%s changed after the program was built", name)
	}
	return content, err
}

var builtAt = sync.OnceValues(func() (time.Time, error) {
	program, err := os.Executable()
	if err != nil {
		return time.Time{}, err
	}
	info, err := os.Stat(program)
	if err != nil {
		return time.Time{}, err
	}
	return info.ModTime(), nil
})

var executable = sync.OnceValues(func() (string, error) {
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	file, err := os.Open(program)
	if err != nil {
		return "", err
	}
	defer file.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return fmt.Sprintf("%x", sum.Sum(nil)), err
})
