package kernel

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/hearth-econ/hearth/internal/atomicfile"
	"github.com/hearth-econ/hearth/internal/catalog"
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
// the scorecard (scorecard.html and scorecard.csv) and statement.html. With no
// name it runs every paper, and the policy lab that sets them side by side. It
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
	return r.write()
}

func (r *replication) prepare() error {
	if _, err := workspace.Go(); err != nil {
		return err
	}
	for _, p := range r.papers {
		r.report.Parts = append(r.report.Parts, &site.Part{Info: p.About()})
	}
	if _, err := os.Stat(filepath.Join(r.folder, policyLab+".ipynb")); err == nil && r.report.Everything {
		r.report.Parts = append(r.report.Parts, &site.Part{Info: paper.Info{
			Name: policyLab, Title: "The policy lab", Question: "What does one policy do in each of the models, and why do they disagree?",
			Data: "No data of its own: it computes through the papers' models.",
		}})
	}
	for _, part := range r.report.Parts {
		j, err := newJob(filepath.Join(r.folder, part.Name+".ipynb"), r.outDir)
		if err != nil {
			return err
		}
		r.jobs = append(r.jobs, j)
	}
	return checkWritable(r.outDir)
}

func (r *replication) runOne(ctx context.Context, i int, bar *show.Bar) {
	j, part, started := r.jobs[i], r.report.Parts[i], time.Now()
	j.ownMemo = r.report.FromNothing // or every cell would solve the model again
	part.Err = j.run(ctx, bar)
	if part.Err == nil && i < len(r.papers) {
		bar.Status("%s, scorecard", j.name)
		part.Scorecard, part.Err = r.papers[i].Scorecard(ctx)
	}
	part.Book, part.Files, part.Elapsed = j.book, j.tableFiles(), time.Since(started)
}

func (r *replication) write() (*frame.Frame, error) {
	var errs []error
	for i, j := range r.jobs {
		errs = append(errs, r.report.Parts[i].Err, j.write(r.report.Menu()))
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
	return scorecard, errors.Join(errs...)
}
