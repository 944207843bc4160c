package dsge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/bayes"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// runSettings replace what the options of a text's estimation commands say.
type runSettings struct {
	data       *frame.Frame
	draws      *int
	checkpoint string
}

func (m *Model) withRun(settings runSettings) *Model {
	return &Model{source: m.source, pinned: m.pinned, state: m.state, run: settings}
}

// WithData returns the model with a table that [Model.Run] reads in place of any datafile.
func (m *Model) WithData(data *frame.Frame) *Model {
	return m.withRun(runSettings{data, m.run.draws, m.run.checkpoint})
}

// WithDraws returns the model with a length for each chain that [Model.Run] takes in place of mh_replic.
func (m *Model) WithDraws(draws int) *Model {
	return m.withRun(runSettings{m.run.data, &draws, m.run.checkpoint})
}

// WithCheckpoint returns the model with a file in which [Model.Run] keeps the work of
// an estimation, and from which it resumes. A second estimation adds .2 to its name.
func (m *Model) WithCheckpoint(path string) *Model {
	return m.withRun(runSettings{m.run.data, m.run.draws, path})
}

func (r *runner) settings(p *plan) bayes.Settings {
	given := r.report.model.run
	s := bayes.Settings{
		NoSearch: !r.on("mode_compute"), Hessian: p.hessian, Draws: r.count("mh_replic"), Chains: r.count("mh_nblocks"),
		BurnIn: cmp.Or(r.options["mh_drop"], -1), Level: r.options["mh_conf_sig"], Checkpoint: given.checkpoint,
	}
	if given.draws != nil {
		s.Draws = *given.draws
	}
	if r.script.unknowns[0].shape == "" {
		if given.draws != nil && s.Draws > 0 {
			p.warnings = append(p.warnings, "Nothing is drawn, since estimated_params gives no priors.")
		}
		s.Draws = 0
	}
	r.estimations++
	if r.estimations > 1 && s.Checkpoint != "" {
		s.Checkpoint += fmt.Sprint(".", r.estimations)
	}
	return s
}

func (r *runner) estimation(ctx context.Context, c modfile.Command) error {
	if r.script.fault != nil {
		return r.script.fault
	}
	if r.script.unknowns == nil && c.Options["smoother"] != 0 {
		return r.smoother(ctx, c)
	}
	p, err := r.script.estimationPlan(r.options["prior_trunc"])
	if err == nil && r.texts["mode_file"] != "" {
		err = r.readMode(p)
	}
	if err != nil {
		return err
	}
	data, err := r.sample(ctx)
	if err != nil {
		return err
	}
	l := &likelihood{source: r.source, sample: data, origin: r.script.Clone(), check: !r.on("nocheck") && !data.diffuse}
	settings := r.settings(p)
	r.warn(slices.Concat(p.warnings, r.staleValues(), skippedOutputs(c))...)
	quiet, _ := warn.Hold(ctx) // the report lists the warnings
	e, err := l.estimate(quiet, p, settings)
	if e == nil {
		return err
	}
	r.warn(e.Smoothed.Warnings...)
	r.report.add(e.Table())
	r.report.add(e.Summary())
	r.report.estimates = append(r.report.estimates, e)
	if err != nil && !errors.Is(err, bayes.ErrNotMixed) {
		return err
	}
	r.estimate, r.doubts = e, e.Warnings
	for j, target := range l.targets {
		r.script.SetTarget(target, e.best()[j])
	}
	copy(r.script.Endo, e.Smoothed.rule.expansion.SteadyState.Endo)
	r.addSmoothed(e.Smoothed, c)
	if !r.on("bayesian_irf") || e.Mean == nil || !r.on("irf") {
		return nil
	}
	table, err := e.responses(ctx, r.count("irf"), r.listed(c), r.responseShocks(e.Smoothed.rule), r.on("relative_irf"))
	if err == nil {
		r.report.add(table)
	}
	return err
}

// listed are a command's variables, or else the observables.
func (r *runner) listed(c modfile.Command) []int {
	if c.Variables == nil {
		return r.file.Observed
	}
	return c.Variables
}

func skippedOutputs(c modfile.Command) []string {
	options := slices.DeleteFunc(strings.Fields(modfile.UnmadeOutput), func(name string) bool { return c.Options[name] == 0 })
	if len(options) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%v: these options of %s have no effect here: %s.", c.At, c.Name, symbolic.List(options))}
}

// staleValues warns of what an estimation leaves as it was although it looks as if it should not.
func (r *runner) staleValues() (warnings []string) {
	moves := map[expr.Node]bool{}
	estimated := func(leaf *expr.Node) bool {
		return leaf.Op == expr.Param && slices.ContainsFunc(r.script.unknowns, func(u unknown) bool { return u.Target == modfile.Target{A: leaf.Index} })
	}
	for _, statement := range r.file.Statements {
		if a, ok := statement.(modfile.Assignment); ok {
			moves[*a.Target] = slices.ContainsFunc(expr.Order(a.Value), func(n *expr.Node) bool { return estimated(n) || moves[*n] })
		}
	}
	for _, a := range r.file.ClosedForm {
		delete(moves, *a.Target)
	}
	var stale []string
	if static, err := r.static.System(); err == nil {
		for _, leaf := range static.Parameters {
			if moves[*leaf] && !estimated(leaf) {
				stale = append(stale, r.file.Name(leaf))
			}
		}
	}
	if len(stale) > 0 {
		warnings = append(warnings, "Computed from estimated parameters, but held at the calibration, as in Dynare: "+symbolic.List(stale)+
			". To make them follow, define them with # in the model block.")
	}
	for _, u := range r.script.unknowns {
		_, set := r.report.model.pinned[r.file.TargetName(u.Target)]
		if set && !u.calibrated {
			warnings = append(warnings, r.file.TargetName(u.Target)+" was set, but the estimation replaces that value.")
		}
	}
	return warnings
}
