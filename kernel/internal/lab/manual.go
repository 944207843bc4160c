package lab

import (
	"context"
	_ "embed" // for the server's extension
	"errors"
	"io/fs"
	"os"

	"github.com/hearth-econ/hearth"
	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/kernel/internal/site"
)

//go:embed hearth_manual.py
var manualExtension []byte

// installManual puts the manual in JupyterLab's Help menu, and has a notebook's
// link to one of its pages open it typeset. It all lies in the environment, so a
// JupyterLab that Binder starts has it too.
func (l *Lab) installManual(ctx context.Context) error {
	manual, err := site.NewManual(hearth.Source())
	if err != nil {
		return err
	}
	libraries, err := fs.Glob(os.DirFS(l.venv()), "lib/python*/site-packages")
	for _, library := range libraries {
		err = errors.Join(err, atomicfile.Write(l.venv(library, "hearth_manual.py"), manualExtension))
	}
	entry := object{"command": "help:open", "rank": 0, "args": object{"text": "hearth manual", "url": "@hearth-manual/index.html", "newBrowserTab": true}}
	return errors.Join(err,
		manual.Write(ctx, l.venv("share", "hearth", "manual")),
		writeJSON(l.venv("etc", "jupyter", "jupyter_server_config.d", "hearth_manual.json"), object{
			"ServerApp": object{"jpserver_extensions": object{"hearth_manual": true}},
		}),
		writeJSON(l.venv("share", "jupyter", "lab", "settings", "overrides.d", "hearth_manual.json"), object{
			"@jupyterlab/mainmenu-extension:plugin":   object{"menus": []object{{"id": "jp-mainmenu-help", "items": []object{entry}}}},
			"@jupyterlab/docmanager-extension:plugin": object{"defaultViewers": object{"markdown": "Markdown Preview"}},
		}),
	)
}
