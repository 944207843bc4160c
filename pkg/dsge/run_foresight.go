package dsge

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/finite"
)

func (r *runner) foresightSetup() error {
	c, _, err := r.checkedCalibration()
	if err != nil {
		return err
	}
	if r.count("periods") == 0 {
		return errors.New("the horizon is missing; add an option such as (periods=200)")
	}
	r.script.Calibration = c
	planned := *r.script
	planned.Calibration = c.Clone()
	r.planned = &planned
	if planned.before == nil {
		planned.before = planned.Calibration
	} else if err := r.static.CheckLevels(planned.before, "initval"); err != nil {
		return err
	}
	return r.static.CheckLevels(c, "initval or endval")
}

func (r *runner) foresightSolver(ctx context.Context) error {
	plan, periods := r.planned, r.count("periods")
	if plan == nil {
		return errors.New("perfect_foresight_setup must come first")
	}
	if !r.on("lmmcp") && slices.ContainsFunc(r.file.Equations, func(e modfile.Equation) bool { return e.Bound != nil }) {
		r.warn("The mcp tags have no effect on a path without the option lmmcp.")
	}
	system, err := r.stackedFor(Experiment{}, r.on("lmmcp"))
	if err != nil {
		return err
	}
	final := plan.Clone()
	copy(final.Params, r.script.Params)
	c, err := r.newExpectedPath(system, plan.before, final, periods)
	if err != nil {
		return err
	}
	var doubts []string
	if plan.history != nil {
		doubts = plan.historyLeftOut(final)
		start, err := plan.past(system.Layout)
		if err != nil {
			return err
		}
		copy(c.levels.Row(0), start)
		for _, series := range c.exo {
			clear(series[:system.ExoLag+1])
		}
	}
	for _, h := range plan.history {
		t := h.leaf.Shift + system.ExoLag
		if h.leaf.Op == expr.Exo && t >= 0 {
			c.exo[h.leaf.Index][t] = h.value
		}
	}
	for _, s := range plan.spells {
		if s.Last > periods || !finite.Is(s.value) {
			return fmt.Errorf("the shock to %s (%v) is %g up to period %d; it must be finite, and end by period %d",
				r.file.Exo[s.Exo].Name, s.At, s.value, s.Last, periods)
		}
		for t := s.First; t <= s.Last; t++ {
			c.exo[s.Exo][t+system.ExoLag] = s.value
		}
	}
	if err := c.solve(ctx, 1, defaultTolerance); err != nil {
		return err
	}
	path := c.path()
	path.Warnings = append(doubts, path.Warnings...)
	r.warn(path.Warnings...)
	r.report.add(path.Frame().Named("path").Titled("Path under perfect foresight").
		Noted(fmt.Sprintf("Period 0 is the initial state. The largest residual is %.1e.", path.Residual)))
	return nil
}

// prepareForesight differentiates the equations for the text's first path, if it has one,
// so that another core can do so while the steady state is found.
func (s *source) prepareForesight() {
	for _, statement := range s.file.Statements {
		if c, ok := statement.(modfile.Command); ok && (c.Name == "simul" || c.Name == "perfect_foresight_solver") {
			_, _ = s.stackedFor(Experiment{}, c.Options["lmmcp"] != 0) // the command reports any error
			return
		}
	}
}
