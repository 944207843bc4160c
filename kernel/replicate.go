package kernel

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hearth-econ/hearth"
	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/kernel/internal/site"
	"github.com/hearth-econ/hearth/kernel/internal/workspace"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/show"
)

const (
	policyLab = "policy-lab"

	// mostAtOnce bounds memory. A second notebook fills the cores that the first
	// leaves idle while it links.
	mostAtOnce = 3
)

// Replicate runs the named papers' notebooks as [Run] does, and adds index.html,
// the scorecard (scorecard.html and scorecard.csv), statement.html and, in the folder
// manual, what [Docs] writes. With no name it runs every paper, and the policy lab that sets them side by side. It
// returns the scorecard.
//
// A paper that fails does not stop the others, and the front page says so.
func Replicate(ctx context.Context, outDir string, names ...string) (*frame.Frame, error) {
	papers, err := catalog.Choose(names)
	if err != nil {
		return nil, err
	}
	modules, err := workspace.Find(".")
	if err != nil {
		return nil, err
	}
	if file := modules.Edited(); file != "" {
		return nil, fmt.Errorf(`%s differs between this checkout and this build of hearth, so the notebooks and the scorecard could disagree; in %s, run "go run ./cmd/hearth replicate"`, file, modules.Hearth)
	}
	r := replication{outDir: outDir, folder: filepath.Join(modules.Hearth, "notebooks", "papers"), papers: papers}
	r.report.Everything = len(names) == 0
	return r.run(ctx)
}

type replication struct {
	outDir, folder string
	papers         []catalog.Paper

	jobs   []*job // the papers', in order, and then the policy lab's
	report site.Replication
}

func (r *replication) run(ctx context.Context) (*frame.Frame, error) {
	if err := r.prepare(); err != nil {
		return nil, err
	}
	r.report.FromNothing = work.CacheIsOff(ctx)
	started, bar := time.Now(), show.Progress("running", 0)
	defer bar.Done()
	err := run.Each(run.WithWorkers(ctx, min(run.Workers(ctx), mostAtOnce)), len(r.jobs), func(_, i int) error {
		r.runOne(ctx, i, bar)
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	r.report.Describe(ctx, workspace.Version(), started)
	return r.write(ctx)
}

func (r *replication) prepare() error {
	if _, err := workspace.Go(); err != nil {
		return err
	}
	for _, p := range r.papers {
		r.report.Parts = append(r.report.Parts, &site.Part{Info: p.About(), Words: p.Words()})
	}
	if _, err := os.Stat(filepath.Join(r.folder, policyLab+".ipynb")); err == nil && r.report.Everything {
		r.report.Parts = append(r.report.Parts, &site.Part{Info: paper.Info{
			Name: policyLab, Title: "The policy lab", Question: "What does one policy do in each of the models, and in an economy where prices and taxes respond?",
			Data: "No data of its own: it computes through the papers' models, and through hearth's own economy, which is calibrated to public American data.",
		}})
	}
	for _, part := range r.report.Parts {
		j, err := newJob(filepath.Join(r.folder, part.Name+".ipynb"), r.outDir)
		if err != nil {
			return err
		}
		r.jobs = append(r.jobs, j)
	}
	manual, err := site.NewManual(hearth.Source())
	if err != nil {
		return err
	}
	for _, part := range r.report.Parts {
		manual.Replicated = append(manual.Replicated, part.Name)
	}
	r.report.Manual = manual
	return errors.Join(checkWritable(r.outDir), manual.CheckFolder(filepath.Join(r.outDir, site.ManualFolder)))
}

func (r *replication) runOne(ctx context.Context, i int, bar *show.Bar) {
	j, part, started := r.jobs[i], r.report.Parts[i], time.Now()
	j.ownMemo = r.report.FromNothing // or every cell would solve the model again
	part.Book, part.Err = j.book, j.run(ctx, bar)
	if part.Err == nil && i < len(r.papers) {
		bar.Status("%s, scorecard", j.name)
		part.Scorecard, part.Err = r.papers[i].Scorecard(ctx)
	}
	if part.Err == nil && part.Scorecard != nil {
		j.further, part.Err = furtherTables(ctx, r.papers[i], part)
	}
	part.Further, part.Files, part.Elapsed = j.further, j.tableFiles(), time.Since(started)
}

// furtherTables makes the tables that a paper's scorecard cites and its notebook does not show.
func furtherTables(ctx context.Context, p catalog.Paper, part *site.Part) (tables []notebook.Table, err error) {
	names, err := part.Unshown()
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if p.TableNames().Where("name", name).Len() == 0 {
			continue // the row rests on no table of ours
		}
		table, err := p.Tabulate(ctx, name, nil)
		if err != nil {
			return nil, err
		}
		var page, csv strings.Builder
		if err := errors.Join(table.Write(&page, "html"), table.Write(&csv, "csv")); err != nil {
			return nil, err
		}
		output := &notebook.Output{Type: notebook.Display, Data: map[string]any{"text/html": page.String()}}
		tables = append(tables, notebook.Table{Name: name, CSV: csv.String(), Output: output})
	}
	return tables, nil
}

func (r *replication) write(ctx context.Context) (*frame.Frame, error) {
	var errs []error
	for i, j := range r.jobs {
		errs = append(errs, r.report.Parts[i].Err, j.write(&r.report, r.report.Parts[i]))
	}
	scorecard := r.report.Scorecard()
	for name, write := range map[string]func(io.Writer) error{
		"index.html":     r.report.WriteFront,
		"scorecard.html": r.report.WriteScorecard,
		"statement.html": r.report.WriteStatement,
		"scorecard.csv":  func(w io.Writer) error { return scorecard.Write(w, "csv") },
	} {
		errs = append(errs, atomicfile.Stream(filepath.Join(r.outDir, name), write))
	}
	errs = append(errs, r.report.Manual.Write(ctx, filepath.Join(r.outDir, site.ManualFolder)))
	return scorecard, errors.Join(errs...)
}
