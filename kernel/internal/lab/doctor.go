package lab

import (
	"context"
	"encoding/json"
	"errors"
	"go/version"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/work/child"
	"github.com/hearth-econ/hearth/kernel/internal/workspace"
)

const setUpCommand = "hearth lab --setup-only"

// Finding is the state of one thing that hearth needs.
type Finding struct {
	Name, Detail string
	Fix          string // empty if all is well
	OnlyForLab   bool
}

// Examine reports on everything that notebooks need. It installs nothing.
func (l *Lab) Examine(ctx context.Context) []Finding {
	findings := []Finding{l.examineGo(ctx), l.examineSource(), l.examineCache()}
	if Supported() != nil {
		return append(findings, Finding{"JupyterLab", "its Go kernel does not run on Windows", "wsl --install, then use hearth inside WSL", true})
	}
	forLab := func(name, found, missing, fix string) {
		if found != "" {
			missing, fix = found, ""
		}
		findings = append(findings, Finding{name, missing, fix, true})
	}
	python, jupyter := l.venv("bin", "python"), jupyterVersion+" in "+l.venv()
	if !l.hasJupyter() {
		python, _ = findPython(ctx) // none is a finding
		jupyter = ""
	}
	forLab("Python", python, "needs "+leastPython+" or later, with venv", "sudo apt-get install python3-venv, or brew install python")
	forLab("JupyterLab", jupyter, "needs "+jupyterVersion, setUpCommand)
	for _, p := range programs {
		path, version := l.find(p)
		fix := setUpCommand
		if p == gonb && gonbIsSkipped() {
			fix = "unset " + skipGonbVariable + "; " + fix
		}
		forLab(p.name, strings.TrimSpace(version+" "+path), "needs "+p.version+" ("+p.purpose+")", fix)
	}
	forLab("kernel", l.currentKernel(), "not registered for this folder, or out of date", setUpCommand)
	return findings
}

func (l *Lab) examineGo(ctx context.Context) Finding {
	finding := Finding{Name: "Go", Detail: "not on PATH", Fix: "install Go 1.26 or later from https://go.dev/dl"}
	path, err := workspace.Go()
	if err != nil {
		return finding
	}
	found, err := child.Output(step{environment: goSettings, words: []string{path, "env", "GOVERSION"}}.command(ctx))
	finding.Detail = found + " " + path
	if err != nil {
		finding.Detail = err.Error()
	} else if number, _, _ := strings.Cut(found, " "); !version.IsValid(number) || version.Compare(number, "go1.26") >= 0 {
		finding.Fix = ""
	}
	return finding
}

func (l *Lab) examineSource() Finding {
	finding := Finding{Name: "source", Detail: "built in, hash " + workspace.Version()}
	if l.modules.Checkout {
		finding.Detail = "the checkout " + l.modules.Hearth
	}
	if l.modules.Own != "" {
		finding.Detail += ", with your module " + l.modules.Own
	}
	return finding
}

// examineCache tries the nearest folder that exists, since hearth can make the rest.
func (l *Lab) examineCache() Finding {
	cache := filepath.Dir(l.home)
	dir := cache
	for !exists(dir) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	probe, err := os.MkdirTemp(dir, ".partial-")
	if err != nil {
		return Finding{Name: "cache", Detail: cache + ": " + errors.Unwrap(err).Error(), Fix: "set HEARTH_CACHE to a folder that you can write to"}
	}
	_ = os.Remove(probe) // empty and hidden
	return Finding{Name: "cache", Detail: cache}
}

// currentKernel is the kernel's folder, or "" if the kernel would not start.
func (l *Lab) currentKernel() string {
	var spec struct{ Argv []string }
	text, err := os.ReadFile(filepath.Join(l.KernelDir(), "kernel.json"))
	if err != nil || json.Unmarshal(text, &spec) != nil || !slices.Contains(spec.Argv, "-go_work="+strings.Join(l.modules.Dirs(), ",")) ||
		spec.Argv[0] != l.front() || !exists(spec.Argv[0]) || !exists(spec.Argv[1]) {
		return ""
	}
	return l.KernelDir()
}
