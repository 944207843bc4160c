package dsge

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// occbinSolver follows the shocks(surprise) that stood at occbin_setup.
func (r *runner) occbinSolver(ctx context.Context) error {
	if r.surprises == nil {
		return errors.New("occbin_setup must come first, after a block shocks(surprise)")
	}
	steadyState, found, err := r.steadyState(ctx)
	if err != nil {
		return err
	}
	r.report.addSteady(found)
	e, all := Experiment{Periods: r.count("simul_periods")}, Shocks{}
	for _, s := range r.surprises {
		name := r.file.Exo[s.Exo].Name
		if s.First == 0 || !finite.Is(s.value) {
			return fmt.Errorf("the surprise to %s (%v) is %g from period %d; it must be finite, and come in period 1 or later", name, s.At, s.value, s.First)
		}
		e.Periods = max(e.Periods, s.Last)
		for len(all[name]) < s.Last {
			all[name] = append(all[name], steadyState.Exo[s.Exo])
		}
		copy(all[name][s.First-1:], slices.Repeat([]float64{steadyState.Exo[s.Exo] + s.value}, s.Last-s.First+1))
	}
	for name, levels := range all {
		for t, level := range levels {
			if level != steadyState.Value(r.file.Find(name)) {
				e.Surprises = append(e.Surprises, Surprise{Period: t + 1, Shocks: Shocks{name: {level}}})
			}
		}
	}
	if r.script.history != nil {
		r.warn("As in Dynare, occbin_solver starts from the steady state and not from histval; Model.Piecewise takes initial values.")
	}
	path, rule, err := r.piecewise(ctx, steadyState, e, nil, r.count("simul_check_ahead_periods"))
	if err != nil {
		return err
	}
	linear, err := rule.Unexpected(all, e.Periods)
	if err != nil {
		return err
	}
	r.report.addQuietly(linear.Frame().Named("linear_path").Titled("Linear path, with no regard to the constraints"))
	r.report.addQuietly(path.Regimes())
	r.report.add(path.Frame().Named("path").Titled("Piecewise-linear path").Noted("Period 0 is the steady state."))
	return nil
}
