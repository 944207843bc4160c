package kernel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/kernel/internal/lab"
	"github.com/hearth-econ/hearth/kernel/internal/workspace"
	"github.com/hearth-econ/hearth/pkg/frame"
)

const (
	startNotebook = "notebooks/start.ipynb"
	newWorkspace  = "hearth-notebooks"
)

// LabSettings adjust [Lab]. The zero value opens the current folder in a browser.
type LabSettings struct {
	Dir       string
	Port      int // 0 means the first free one from 8888
	NoBrowser bool
	SetUpOnly bool
}

// Lab installs what is missing of JupyterLab and the Go kernel, into hearth's
// cache folder, and serves it until the context ends. It opens the checkout or
// workspace that holds the folder. Where there is neither, and no notebook, it
// makes the workspace hearth-notebooks there.
func Lab(ctx context.Context, settings LabSettings, log io.Writer) error {
	if err := lab.Supported(); err != nil {
		return err
	}
	root, err := labRoot(settings, log)
	if err != nil {
		return err
	}
	modules, err := workspace.Find(root)
	if err != nil {
		return err
	}
	l, err := lab.New(modules, log)
	if err != nil {
		return err
	}
	if err := l.SetUp(ctx); err != nil {
		return err
	}
	if settings.SetUpOnly {
		_, err := fmt.Fprintf(log, "The kernel Go (hearth) is in %s.\n", l.KernelDir())
		return err
	}
	server := lab.Server{Root: root, Port: settings.Port, NoBrowser: settings.NoBrowser}
	if _, err := os.Stat(filepath.Join(root, startNotebook)); err == nil {
		server.Start = startNotebook
	}
	defer modules.Follow(ctx)()
	return l.Serve(ctx, server)
}

func labRoot(settings LabSettings, log io.Writer) (string, error) {
	dir, err := filepath.Abs(settings.Dir)
	if err != nil {
		return "", err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return "", fmt.Errorf("cannot open the folder %s (%w); \"hearth init DIR\" makes a workspace", dir, errors.Unwrap(err))
	}
	modules, err := workspace.Survey(dir)
	if err != nil {
		return "", err
	}
	if root := cmp.Or(modules.Own, modules.Hearth); strings.HasPrefix(dir+"/", root+"/") {
		return root, nil
	}
	if settings.SetUpOnly || slices.ContainsFunc(entries, func(e os.DirEntry) bool { return filepath.Ext(e.Name()) == ".ipynb" }) {
		return dir, nil
	}
	dir = filepath.Join(dir, newWorkspace)
	if _, err := os.Stat(dir); err == nil {
		return dir, nil
	}
	return dir, Init(dir, log)
}

// Init makes dir a workspace of the user's own: the notebooks, a go.mod, and a
// package to start from. It replaces no file.
func Init(dir string, log io.Writer) error {
	added, kept, err := workspace.Create(dir)
	if err != nil {
		return err
	}
	report := fmt.Sprintf("Wrote %d files in the workspace %s", added, dir)
	if kept > 0 {
		report += fmt.Sprintf(", and left alone the %d that were there", kept)
	}
	_, err = fmt.Fprintln(log, report+".")
	return err
}

// Doctor lists what notebooks need, whether it is there, and the command that
// fixes it. It gives an error too if notebooks cannot run even without Jupyter.
func Doctor(ctx context.Context) (*frame.Frame, error) {
	modules, err := workspace.Survey(".")
	if err != nil {
		return nil, err
	}
	l, err := lab.New(modules, io.Discard)
	if err != nil {
		return nil, err
	}
	report := frame.Build("item", "needed by", "status", "detail", "fix")
	for _, f := range l.Examine(ctx) {
		neededBy, status := "notebooks", "ok"
		if f.OnlyForLab {
			neededBy = "lab"
		}
		if f.Fix != "" {
			status = "missing"
			if !f.OnlyForLab && err == nil {
				err = fmt.Errorf("notebooks cannot run yet; %s", f.Fix)
			}
		}
		report.Add(f.Name, neededBy, status, f.Detail, f.Fix)
	}
	return report.Frame(), err
}
