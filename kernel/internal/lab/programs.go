package lab

import (
	"context"
	"debug/buildinfo"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"github.com/hearth-econ/hearth/internal/work/child"
	"github.com/hearth-econ/hearth/kernel/internal/workspace"
)

// skipGonbVariable switches off the installation of gonb, for machines whose Go
// proxy must not be asked for it.
const skipGonbVariable = "HEARTH_SKIP_GONB"

// program is a Go program that the kernel needs.
type program struct {
	name, path, version, purpose string
	optional                     bool
}

var (
	gonb     = program{"gonb", "github.com/janpfeifer/gonb", "v0.11.4", "the Jupyter kernel", false}
	programs = []program{
		gonb,
		{"goimports", "golang.org/x/tools/cmd/goimports", "v0.46.0", "adds a cell's imports", false},
		{"gopls", "golang.org/x/tools/gopls", "v0.23.0", "completion and help", true},
	}
)

// goSettings keep a user's own Go settings from reaching the lab's builds.
var goSettings = []string{"GOFLAGS=-buildvcs=false", "GOWORK=off"}

// findGo finds the toolchain that hearth's go.mod selects, which can be newer
// than the go on PATH.
func (l *Lab) findGo(ctx context.Context) error {
	onPath, err := workspace.Go()
	if err != nil {
		return err
	}
	ask := step{dir: l.modules.Hearth, environment: goSettings, words: []string{onPath, "env", "GOROOT"}}
	root, err := child.Output(ask.command(ctx))
	if err != nil {
		return fmt.Errorf("%s cannot build hearth: %w; install Go 1.26 or later from https://go.dev/dl", onPath, err)
	}
	l.goPath, err = exec.LookPath(filepath.Join(root, "bin", "go"))
	if err != nil {
		l.goPath = onPath
	}
	return nil
}

func (l *Lab) bin() string { return filepath.Join(l.home, "bin") }

// accepts takes the pinned version, or a build from source, which is its owner's
// own choice. Only a downloaded module has a checksum; a clone's version may be
// (devel), v0.11.4+dirty or that of a later commit.
func (p program) accepts(build *buildinfo.BuildInfo) bool {
	return build.Path == p.path && (build.Main.Version == p.version || build.Main.Sum == "")
}

// find looks in the lab's folder and then on PATH.
func (l *Lab) find(p program) (path, version string) {
	for _, candidate := range []string{filepath.Join(l.bin(), p.name), p.name} {
		if path, err := exec.LookPath(candidate); err == nil {
			if build, err := buildinfo.ReadFile(path); err == nil && p.accepts(build) {
				return path, build.Main.Version
			}
		}
	}
	return "", ""
}

func (l *Lab) installation(p program) step {
	return step{
		doing:       "installing " + p.name,
		environment: append([]string{"GOBIN=" + l.bin()}, goSettings...),
		words:       []string{l.goPath, "install", p.path + "@" + p.version},
	}
}

// gonbIsSkipped takes any value but a plain no for yes.
func gonbIsSkipped() bool {
	value := os.Getenv(skipGonbVariable)
	skip, err := strconv.ParseBool(value)
	return value != "" && (skip || err != nil)
}

func (l *Lab) installPrograms(ctx context.Context) error {
	for _, p := range programs {
		if path, _ := l.find(p); path != "" {
			l.programs[p.name] = path
			continue
		}
		if p == gonb && gonbIsSkipped() {
			l.say("Not installing gonb, because %s is set.", skipGonbVariable)
			continue
		}
		l.say("Installing %s %s (%s).", p.name, p.version, p.purpose)
		switch err := l.installation(p).run(ctx); {
		case err == nil:
			l.programs[p.name] = filepath.Join(l.bin(), p.name)
		case p.optional && ctx.Err() == nil:
			l.say("warning: cells will run, but without %s: %v.", p.purpose, err)
		default:
			return err
		}
	}
	return nil
}
