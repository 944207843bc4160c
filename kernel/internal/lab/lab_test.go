//go:build unix

package lab

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/kernel/internal/workspace"
	"github.com/hearth-econ/hearth/pkg/run"
)

// The stand-ins write down their arguments, and fail if those hold $FAIL_ON.
const standIn = `#!/bin/sh
echo "${0##*/} $* GOBIN=$GOBIN" >> "$CALLS"
case "$*" in
*"$FAIL_ON"*) echo "the network is down" >&2; exit 1 ;;
"-m venv"*) /bin/mkdir -p "$4/bin"; /bin/cp "$0" "$4/bin/python"; /bin/cp "$0" "$4/bin/pip" ;;
esac
`

type machine struct {
	*Lab
	said  *strings.Builder
	calls func() string // since it was last called
}

// newMachine has nothing on PATH but stand-ins for go and python3.
func newMachine(t *testing.T) machine {
	t.Helper()
	bin, calls := t.TempDir(), filepath.Join(t.TempDir(), "calls")
	for _, name := range []string{"go", "python3"} {
		if err := os.WriteFile(filepath.Join(bin, name), []byte(standIn), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for name, value := range map[string]string{
		"PATH": bin, "CALLS": calls, "FAIL_ON": "nothing at all", "GOPROXY": "off", skipGonbVariable: "",
		"HEARTH_CACHE": filepath.Join(t.TempDir(), "it's a $cache"),
	} {
		t.Setenv(name, value)
	}
	m := machine{said: new(strings.Builder), calls: func() string {
		text, _ := os.ReadFile(calls)
		os.Remove(calls)
		return string(text)
	}}
	var err error
	m.Lab, err = New(workspace.Modules{Hearth: t.TempDir(), Own: "/my work"}, m.said)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func (m machine) setUp(t *testing.T) string {
	t.Helper()
	if err := m.SetUp(run.WithSeed(t.Context(), 5)); err != nil {
		return err.Error()
	}
	return ""
}

func TestSetUpInstallsPinnedVersionsIntoItsOwnFolder(t *testing.T) {
	m := newMachine(t)
	if failure := m.setUp(t); failure != "" {
		t.Fatal(failure)
	}
	contains(t, m.calls(), "go install github.com/janpfeifer/gonb@v0.11.4 GOBIN="+m.bin(), "goimports@v0.46.0", "gopls@v0.23.0",
		"python -m pip install --disable-pip-version-check jupyterlab==4.", "go mod download", "go build", "-o "+m.front())

	var spec struct {
		Argv []string
		Env  map[string]string
	}
	text, _ := os.ReadFile(filepath.Join(m.KernelDir(), "kernel.json"))
	if err := json.Unmarshal(text, &spec); err != nil {
		t.Fatal(err)
	}
	if want := []string{m.front(), filepath.Join(m.bin(), "gonb"), "--kernel", "{connection_file}", "-go_work=" + m.modules.Hearth + ",/my work"}; !slices.Equal(spec.Argv[:5], want) {
		t.Errorf("the kernel starts as %q, want %q", spec.Argv, want)
	}
	contains(t, spec.Env["PATH"], "it's a $$cache/lab/bin:${PATH}")
	if spec.Env["HEARTH_SEED"] != "5" || spec.Env["HEARTH_WORKERS"] != "" || !exists(filepath.Join(m.KernelDir(), "echarts.min.js")) {
		t.Errorf("the kernel should have ECharts, the chosen seed and no fixed number of workers: %v", spec.Env)
	}
	m.setUp(t)
	if strings.Contains(m.calls(), "python") {
		t.Error("the second start installed JupyterLab again")
	}
}

func TestGonbCanBeLeftOut(t *testing.T) {
	m := newMachine(t)
	t.Setenv(skipGonbVariable, "yes")
	if failure, calls := m.setUp(t), m.calls(); failure != "" || strings.Contains(calls, "janpfeifer") {
		t.Errorf("failure %q after:\n%s", failure, calls)
	}
	contains(t, m.Serve(t.Context(), Server{}).Error(), skipGonbVariable)
}

func TestAFailedStepSaysWhatToDoByHand(t *testing.T) {
	for failOn, want := range map[string]string{
		"janpfeifer":   `'\''s a $cache/lab/bin' GOFLAGS=-buildvcs=false GOWORK=off `,
		"jupyterlab==": "/lab/venv/bin/python' -m pip install",
		"mod download": "go mod download\n",
	} {
		m := newMachine(t)
		t.Setenv("FAIL_ON", failOn)
		contains(t, m.setUp(t), "the network is down", "by hand", want)
		t.Setenv("FAIL_ON", "nothing at all")
		if failure := m.setUp(t); failure != "" || !m.hasJupyter() {
			t.Errorf("the set-up did not recover from a failure at %q: %s", failOn, failure)
		}
	}
}

func TestCompletionIsOptionalButPythonIsNot(t *testing.T) {
	m := newMachine(t)
	t.Setenv("FAIL_ON", "gopls@")
	if failure := m.setUp(t); failure != "" {
		t.Error(failure)
	}
	contains(t, m.said.String(), "warning: cells will run")

	m = newMachine(t)
	t.Setenv("FAIL_ON", "ensurepip")
	contains(t, m.setUp(t), "python3-venv")
}

func TestDoctorNamesAFixForAllThatIsMissing(t *testing.T) {
	m := newMachine(t)
	t.Setenv("PATH", "")
	var missing []string
	for _, finding := range m.Examine(t.Context()) {
		if finding.Fix != "" {
			missing = append(missing, finding.Name)
		}
	}
	if want := []string{"Go", "Python", "JupyterLab", "gonb", "goimports", "gopls", "kernel"}; !slices.Equal(missing, want) {
		t.Errorf("missing: %v, want %v", missing, want)
	}
	if exists(filepath.Dir(m.home)) {
		t.Error("the doctor made the cache folder")
	}
}

func TestABuildFromAnyCloneIsAccepted(t *testing.T) {
	for module, want := range map[debug.Module]bool{
		{Version: gonb.version, Sum: "h1:a"}:               true,
		{Version: "v0.10.0", Sum: "h1:b"}:                  false,
		{Version: "(devel)"}:                               true,
		{Version: gonb.version + "+dirty"}:                 true,
		{Version: "v0.11.5-0.20260102030405-0123456789ab"}: true,
	} {
		if got := gonb.accepts(&debug.BuildInfo{Path: gonb.path, Main: module}); got != want {
			t.Errorf("version %s: accepted is %v", module.Version, got)
		}
	}
}
