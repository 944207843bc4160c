package lab

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/work/child"
)

const (
	jupyterVersion = "4.7.0"
	leastPython    = "3.11"
	pythonCheck    = "import sys, ensurepip, venv; sys.exit(sys.version_info < (3, 11))"

	shutdownTime = 10 * time.Second // for Jupyter to end its kernels
)

var errNoPython = errors.New("JupyterLab needs Python " + leastPython + ` or later with its venv module, and there is none on PATH; on Debian or Ubuntu run "sudo apt-get install python3-venv", on macOS "brew install python", or see https://www.python.org/downloads`)

type object = map[string]any

func (l *Lab) venv(parts ...string) string {
	return filepath.Join(append([]string{l.home, "venv"}, parts...)...)
}

// stamp is written last, so that an interrupted installation is taken up again.
func (l *Lab) stamp() string { return l.venv("jupyterlab-" + jupyterVersion + ".installed") }

func (l *Lab) hasJupyter() bool { return exists(l.stamp()) && l.hasPip() }

// hasPip is false too once the Python behind the environment has been removed.
func (l *Lab) hasPip() bool { return exists(l.venv("bin", "python")) && exists(l.venv("bin", "pip")) }

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func findPython(ctx context.Context) (string, error) {
	for _, name := range []string{"python3", "python3.14", "python3.13", "python3.12", "python3.11", "python"} {
		if path, err := exec.LookPath(name); err == nil && child.Command(ctx, path, "-I", "-c", pythonCheck).Run() == nil {
			return path, nil
		}
	}
	return "", errNoPython
}

func (l *Lab) installJupyter(ctx context.Context) error {
	if l.hasJupyter() {
		return nil
	}
	if !l.hasPip() {
		python, err := findPython(ctx)
		if err != nil {
			return err
		}
		if err := (step{doing: "making a Python environment", words: []string{python, "-m", "venv", "--clear", l.venv()}}).run(ctx); err != nil {
			return err
		}
	}
	l.say("Installing JupyterLab %s in %s.", jupyterVersion, l.venv())
	install := step{doing: "installing JupyterLab", words: []string{l.venv("bin", "python"), "-m", "pip", "install", "--disable-pip-version-check", "jupyterlab==" + jupyterVersion}}
	if err := install.run(ctx); err != nil {
		return err
	}
	return atomicfile.Write(l.stamp(), nil)
}

// configure sets the defaults of the lab's own Jupyter, which then asks nothing of the network.
func (l *Lab) configure() error {
	return errors.Join(
		writeJSON(l.venv("etc", "jupyter", "jupyter_server_config.json"), object{
			"MappingKernelManager": object{"default_kernel_name": kernelName},
		}),
		writeJSON(l.venv("etc", "jupyter", "jupyter_lab_config.json"), object{
			"LabApp": object{"log_level": "WARN", "check_for_updates_class": "jupyterlab.NeverCheckForUpdate", "extension_manager": "readonly"},
		}),
		writeJSON(l.venv("etc", "jupyter", "labconfig", "page_config.json"), object{"buildCheck": false}),
		writeJSON(l.venv("share", "jupyter", "lab", "settings", "overrides.json"), object{
			"@jupyterlab/apputils-extension:notification": object{"fetchNews": "false", "checkForUpdates": false},
			"@jupyterlab/completer-extension:manager":     object{"providerTimeout": 10_000}, // gopls's first answer takes over the usual second
		}),
	)
}

func writeJSON(path string, content object) error {
	return atomicfile.Stream(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(content)
	})
}

// Server says what JupyterLab shows and where it listens.
type Server struct {
	Root, Start string // a folder, and the notebook in it to open, if any
	Port        int    // 0 means the first free one from 8888
	NoBrowser   bool
}

// Serve runs JupyterLab, after [Lab.SetUp], until the context ends or the user
// shuts it down. It listens on loopback only, and asks for a new random token.
func (l *Lab) Serve(ctx context.Context, server Server) error {
	if l.programs[gonb.name] == "" {
		return fmt.Errorf("there is no gonb %s, and %s keeps hearth from installing it; unset that, or put gonb on PATH", gonb.version, skipGonbVariable)
	}
	cmd := exec.CommandContext(ctx, l.venv("bin", "python"), server.arguments()...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = server.Root, l.log, l.log
	cmd.Env = append(ownEnvironment(), "JUPYTER_PATH="+l.workspaceData(), "JUPYTER_PREFER_ENV_PATH=0",
		"JUPYTER_CONFIG_DIR="+filepath.Join(l.home, "config"), "JUPYTER_DATA_DIR="+filepath.Join(l.home, "data"))
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(syscall.SIGTERM) }, shutdownTime
	l.say("Starting JupyterLab in %s. Press Ctrl-C here to stop it.", server.Root)
	if err := cmd.Run(); err != nil && ctx.Err() == nil {
		return fmt.Errorf("JupyterLab stopped (%w); if the lines above name no cause, delete %s and run \"hearth lab\" again", err, l.venv())
	}
	return nil
}

func (s Server) arguments() []string {
	// With -I, a user's own json.py beside the notebooks cannot take the place of Python's.
	args := []string{"-I", "-m", "jupyterlab", "-y", "--ip=127.0.0.1", "--log-level=WARN", "--allow-root"}
	if s.Start != "" {
		args = append(args, "--LabApp.default_url=/lab/tree/"+s.Start)
	}
	if s.Port != 0 {
		args = append(args, fmt.Sprint("--port=", s.Port), "--port-retries=0")
	}
	if s.NoBrowser {
		args = append(args, "--no-browser")
	}
	return args
}
