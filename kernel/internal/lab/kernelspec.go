package lab

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/kernel/internal/site"
)

const kernelName = "hearth"

// workspaceData is a Jupyter data folder for these modules alone, so that labs
// on two workspaces can be open at once.
func (l *Lab) workspaceData() string {
	name := sha256.Sum256([]byte(cmp.Or(l.modules.Own, l.modules.Hearth)))
	return filepath.Join(l.home, "workspaces", fmt.Sprintf("%x", name[:6]))
}

// KernelDir is the folder of the workspace's kernel, which another Jupyter can install.
func (l *Lab) KernelDir() string { return filepath.Join(l.workspaceData(), "kernels", kernelName) }

// front is the program that Jupyter starts. It rewrites short cells, and starts gonb.
func (l *Lab) front() string { return filepath.Join(l.workspaceData(), "hearth-kernel") }

func (l *Lab) buildFront(ctx context.Context) error {
	err := step{doing: "compiling the kernel", dir: l.modules.Hearth, environment: goSettings,
		words: []string{l.goPath, "build", "-ldflags=-s", "-o", l.front(), "./internal/cells/front/hearth-kernel"}}.run(ctx)
	if err != nil && ctx.Err() == nil && exists(l.front()) { // the lab may be where its user means to mend that
		l.say("warning: the kernel does not compile from the source as it is now, so the last one is used.")
		return nil
	}
	return err
}

// register writes the kernel, with the ECharts that Jupyter serves to its charts.
// The environment gets a copy, for a JupyterLab that Binder starts.
func (l *Lab) register(ctx context.Context) error {
	spec, err := l.kernelSpec(ctx)
	if err != nil {
		return err
	}
	for _, dir := range []string{l.KernelDir(), l.venv("share", "jupyter", "kernels", kernelName)} {
		err = errors.Join(err, writeJSON(filepath.Join(dir, "kernel.json"), spec), atomicfile.Write(filepath.Join(dir, "echarts.min.js"), site.ECharts()))
	}
	return errors.Join(err, l.configure(), os.WriteFile(l.kernelLog(), nil, 0o600))
}

func (l *Lab) kernelLog() string { return filepath.Join(l.home, "gonb.log") }

func (l *Lab) kernelSpec(ctx context.Context) (object, error) {
	for _, dir := range l.modules.Dirs() {
		if strings.Contains(dir, ",") {
			return nil, fmt.Errorf("gonb cannot use a folder with a comma in its path; rename or move %s", dir)
		}
	}
	environment := map[string]string{
		"GOWORK":  "auto",
		"GOFLAGS": "-buildvcs=false -ldflags=-s", // symbol tables take a third of each link
		// gonb runs "go get" for every cell. These keep it to the modules on this
		// machine, which were checked when they were downloaded.
		"GOPROXY": "off", "GONOSUMDB": "*",
		"HEARTH_CACHE": filepath.Dir(l.home),
	}
	for _, setting := range work.Environment(ctx) {
		if !slices.Contains(work.Environment(context.Background()), setting) { // Binder has fewer cores than its builder
			name, value, _ := strings.Cut(setting, "=")
			environment[name] = value
		}
	}
	path := []string{filepath.Dir(l.goPath), l.bin()}
	for _, p := range programs {
		if found := l.programs[p.name]; found != "" && !slices.Contains(path, filepath.Dir(found)) {
			path = append(path, filepath.Dir(found))
		}
	}
	environment["PATH"] = strings.Join(path, string(os.PathListSeparator))
	for name, value := range environment { // Jupyter expands them
		environment[name] = strings.ReplaceAll(value, "$", "$$")
	}
	environment["PATH"] += ":${PATH}"
	return object{
		"argv": []string{
			l.front(), cmp.Or(l.programs[gonb.name], filepath.Join(l.bin(), gonb.name)),
			"--kernel", "{connection_file}", "-go_work=" + strings.Join(l.modules.Dirs(), ","),
			// gonb logs stack traces even when all is well, so only its death reaches the terminal.
			"-logtostderr=false", "-stderrthreshold=FATAL", "-log_file=" + l.kernelLog(), "-extra_log=" + l.kernelLog(),
		},
		"display_name": "Go (hearth)", "language": "go", "interrupt_mode": "message", "env": environment,
	}, nil
}
