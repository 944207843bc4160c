package kernel

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/hearth-econ/hearth"
	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/kernel/internal/site"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/show"
)

// DocsSettings adjust [Docs]. The zero value runs nothing, and so needs no Go.
type DocsSettings struct {
	Run bool // whether to run the notebooks, so that their pages show results
}

// Docs writes the manual, the notebooks and the API reference as a site that works
// from disk, with a search. If the folder above outDir holds what [Replicate] wrote, the
// site links to its pages for the papers.
//
// A notebook that fails does not stop the others, and its page shows the error.
func Docs(ctx context.Context, outDir string, settings DocsSettings) error {
	return writeDocs(ctx, hearth.Source(), outDir, settings)
}

func writeDocs(ctx context.Context, source fs.FS, outDir string, settings DocsSettings) error {
	manual, err := site.NewManual(source)
	if err != nil {
		return err
	}
	if err := errors.Join(manual.CheckFolder(outDir), checkWritable(outDir)); err != nil {
		return err
	}
	manual.Replicated = manual.ReplicatedIn(filepath.Join(outDir, ".."))
	if settings.Run {
		err = runNotebooks(ctx, source, manual)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return errors.Join(err, manual.Write(ctx, outDir))
}

// runNotebooks works on copies, since a notebook may write files beside itself.
func runNotebooks(ctx context.Context, source fs.FS, manual *site.Manual) error {
	scratch, err := os.MkdirTemp("", "hearth-docs-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	notebooks, _ := fs.Sub(source, "notebooks") // the name is valid
	if err := os.CopyFS(filepath.Join(scratch, "notebooks"), notebooks); err != nil {
		return err
	}
	paths, bar := manual.Notebooks(), show.Progress("running", 0)
	defer bar.Done()
	books, failures := make([]*notebook.Notebook, len(paths)), make([]error, len(paths))
	err = run.Each(run.WithWorkers(ctx, min(run.Workers(ctx), mostAtOnce)), len(paths), func(_, i int) error {
		j, err := newJob(filepath.Join(scratch, paths[i]), scratch)
		if err != nil {
			return err
		}
		failure := j.run(ctx, bar)
		if !j.started {
			return failure
		}
		books[i], failures[i] = j.book, failure
		return nil
	})
	for i, book := range books {
		manual.Executed[paths[i]] = book
	}
	return errors.Join(append(failures, err)...)
}
