package workspace

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
)

const hearthModule = "github.com/hearth-econ/hearth"

var moduleLine = regexp.MustCompile(`(?m)^\s*module\s+"?([^\s"]+)`)

// Modules are the folders that a notebook's imports come from.
type Modules struct {
	Hearth   string // hearth's source
	Checkout bool   // whether that is a checkout, and not the unpacked copy
	Own      string // the user's module, if the notebook lies in one
}

// Dirs lists the modules for a go.work file.
func (m Modules) Dirs() []string {
	if m.Own == "" {
		return []string{m.Hearth}
	}
	return []string{m.Hearth, m.Own}
}

// Find returns the modules for notebooks in the folder dir. A checkout counts if
// it holds that folder or the current one.
func Find(dir string) (Modules, error) {
	modules, err := Survey(dir)
	if err == nil && !modules.Checkout {
		err = unpack(modules.Hearth)
	}
	if err == nil {
		_ = modules.link() // a read-only workspace still runs
	}
	return modules, err
}

// Survey is [Find] without the unpacking: it writes nothing.
func Survey(dir string) (modules Modules, err error) {
	for i, start := range []string{dir, "."} {
		start, err = filepath.Abs(start)
		if err != nil {
			return modules, err
		}
		for folder := start; ; folder = filepath.Dir(folder) {
			switch name := moduleIn(folder); {
			case name == hearthModule:
				modules.Hearth, modules.Checkout = folder, true
				return modules, nil
			case name != "" && i == 0 && modules.Own == "":
				modules.Own = folder
			}
			if filepath.Dir(folder) == folder {
				break
			}
		}
	}
	modules.Hearth, err = unpackedDir()
	return modules, err
}

func moduleIn(folder string) string {
	text, _ := os.ReadFile(filepath.Join(folder, "go.mod")) // most folders have none
	if match := moduleLine.FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return ""
}

// Go returns the path of the go command, which every notebook needs.
func Go() (string, error) {
	path, err := exec.LookPath("go")
	if err != nil {
		return "", errors.New("notebooks are compiled with Go, and there is no go command on PATH; install Go 1.26 or later from https://go.dev/dl and open a new terminal")
	}
	return path, nil
}
