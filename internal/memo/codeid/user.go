package codeid

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
)

// moduleRoots lists the first element of each module's path: a user's module
// may have a name with no dot, like a standard package.
var moduleRoots = sync.OnceValue(func() (roots []string) {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			first, _, _ := strings.Cut(m.Path, "/")
			roots = append(roots, first)
		}
	}
	return roots
})

var userHashes sync.Map

// userSource hashes the user's packages in a notebook, where the kernel names
// the folder that holds the cell. The function being memoised is at file and line.
func userSource(packages []string, file string, line int) (string, error) {
	slices.Sort(packages)
	packages = slices.Compact(packages)
	request := fmt.Sprint(packages, file, line)
	if known, ok := userHashes.Load(request); ok {
		return known.(string), nil
	}
	folder := os.Getenv("GONB_TMP_DIR")
	program, err := os.Executable()
	if err != nil || folder == "" || !sameFolder(filepath.Dir(program), folder) {
		return "", errors.New("not a notebook's cell")
	}
	sum := sha256.New()
	if slices.Contains(packages, "main") {
		imports, err := addCell(sum, folder, file, line)
		if err != nil {
			return "", err
		}
		packages = append(packages, imports...)
	}
	packages = slices.DeleteFunc(packages, func(p string) bool { return p == "main" || IsHearth(p) || isStandard(p) })
	if err := addPackages(sum, folder, packages); err != nil {
		return "", err
	}
	id := fmt.Sprintf("%x", sum.Sum(nil))
	userHashes.Store(request, id)
	return id, nil
}

func sameFolder(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

const listFiles = `{{if not .Standard}}{{.ImportPath}}	{{.Dir}}` +
	`{{range .GoFiles}}	{{.}}{{end}}{{range .SFiles}}	{{.}}{{end}}{{range .EmbedFiles}}	{{.}}{{end}}` +
	`{{range .CgoFiles}}	{{.}}{{end}}{{range .CFiles}}	{{.}}{{end}}{{range .HFiles}}	{{.}}{{end}}{{end}}`

// addPackages hashes every file that the packages are compiled from.
func addPackages(sum hash.Hash, folder string, packages []string) error {
	if len(packages) == 0 {
		return nil
	}
	built, err := builtAt()
	if err != nil {
		return err
	}
	list := exec.Command("go", append([]string{"list", "-deps", "-f", listFiles, "--"}, packages...)...)
	list.Dir = folder
	listing, err := list.Output()
	if err != nil {
		return err
	}
	for line := range strings.Lines(string(listing)) {
		fields := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		if len(fields) < 3 || IsHearth(fields[0]) {
			continue
		}
		fmt.Fprintln(sum, fields[0])
		for _, name := range fields[2:] {
			if err := addFile(sum, os.DirFS(fields[1]), name, built); err != nil {
				return err
			}
		}
	}
	return nil
}
