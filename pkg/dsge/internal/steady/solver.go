// Package steady finds a model's steady state: from its closed form, or by
// Newton's method on one block of the static equations after another.
package steady

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// closedFormTolerance is Dynare's, so that files with rounded formulas load.
const closedFormTolerance = 1e-5

// A Solver finds the steady states of one file. It is safe for concurrent use.
type Solver struct {
	File   *modfile.File
	system symbolic.Lazy[*System]
}

// System builds the static equations, once.
func (s *Solver) System() (*System, error) {
	return s.system.Get(func() (*System, error) { return newSystem(s.File) })
}

// A Solution is a calibration with its variables at a steady state.
type Solution struct {
	*symbolic.Calibration
	Residual   float64
	Iterations int
	Warnings   []string
}

// Find solves from a calibration's values, and leaves that as it is.
func (s *Solver) Find(ctx context.Context, from *symbolic.Calibration, check bool) (*Solution, error) {
	static, err := s.System()
	if err != nil {
		return nil, err
	}
	c := from.Clone()
	if err := s.ClosedForm(c); err != nil {
		return nil, err
	}
	if err := c.CheckParameters(s.File, static.Parameters); err != nil {
		return nil, err
	}
	if err := s.CheckLevels(c, "initval"); err != nil {
		return nil, err
	}
	whole := newSearch(static.Whole, c)
	whole.move(whole.point(), nil, 0)
	if len(s.File.ClosedForm) > 0 && check {
		err = s.checkClosedForm(static, whole)
	}
	_, share := whole.worst(0)
	if len(s.File.ClosedForm) == 0 && !(share <= 1e-15) {
		err = s.solveBlocks(ctx, static, whole)
	}
	if err != nil {
		return nil, err
	}
	return s.solution(ctx, whole), ctx.Err()
}

// Near moves a calibration to its steady state from that at nearby parameters, where
// its variables must stand. It gives up sooner than [Solver.Find], and reports less.
func (s *Solver) Near(ctx context.Context, c *symbolic.Calibration, check bool) error {
	static, err := s.System()
	err = cmp.Or(err, s.ClosedForm(c))
	if err != nil {
		return err
	}
	whole := newSearch(static.Whole, c)
	start := whole.point()
	norm := whole.move(start, nil, 0)
	switch {
	case norm == 0 || len(s.File.ClosedForm) > 0 && (!check || norm <= closedFormTolerance):
		return nil
	case len(s.File.ClosedForm) > 0:
		return s.checkClosedForm(static, whole)
	}
	_, share := whole.worst(0)
	if share <= 1e-15 || whole.newton(ctx, 12) {
		return nil
	}
	whole.move(start, nil, 0)
	for _, b := range static.blocks() {
		part := newSearch(b, c)
		if !part.newton(ctx, 40) && !part.weighted(ctx, 5) {
			return s.noSteadyState(ctx, static, part)
		}
	}
	whole.move(whole.point(), nil, 0)
	if !whole.solved() {
		return s.noSteadyState(ctx, static, whole)
	}
	return nil
}

func (s *Solver) checkClosedForm(static *System, whole *search) error {
	i, residual := whole.worst(1)
	if residual <= closedFormTolerance {
		return nil
	}
	return fmt.Errorf("steady_state_model does not solve the model: %s is off by %.3g%s",
		symbolic.Describe(static.Equations[i], i), whole.r[i], s.leftOut())
}

// CheckLevels makes sure that the values which a block gave are finite.
func (s *Solver) CheckLevels(c *symbolic.Calibration, block string) error {
	for i, value := range slices.Concat(c.Endo, c.Exo) {
		if !finite.Is(value) {
			return fmt.Errorf("%s gives %s the value %g; check its formula, and that the parameters in it have values",
				block, s.File.Names(expr.Endo, expr.Exo)[i], value)
		}
	}
	return nil
}

// ClosedForm carries out the steady_state_model block.
func (s *Solver) ClosedForm(c *symbolic.Calibration) error {
	for _, a := range s.File.ClosedForm {
		value, err := c.Evaluate(s.File, a.At, "in steady_state_model, "+s.File.Name(a.Target), a.Value)
		if err != nil {
			return err
		}
		c.Set(a.Target, value)
	}
	return nil
}

func (s *Solver) leftOut() string {
	missing := s.File.Names(expr.Endo)
	for _, a := range s.File.ClosedForm {
		missing = slices.DeleteFunc(missing, func(name string) bool { return name == s.File.Name(a.Target) })
	}
	if len(missing) == 0 {
		return ""
	}
	return "; it gives no value to " + symbolic.List(missing)
}

func (s *Solver) solveBlocks(ctx context.Context, static *System, whole *search) error {
	start, stuck := whole.point(), (*search)(nil)
	for _, b := range static.blocks() {
		part := newSearch(b, whole.at)
		solved := part.solve(ctx)
		whole.Iterations += part.Iterations
		if !solved {
			stuck = part
			break
		}
	}
	if stuck == nil && len(static.blocks()) > 0 {
		return nil
	}
	var err error
	if stuck != nil {
		err = s.noSteadyState(ctx, static, stuck)
	}
	// A block can be singular by itself where the whole is not stuck.
	if len(static.blocks()) != 1 {
		whole.move(start, nil, 0)
		if whole.solve(ctx) {
			return nil
		}
	}
	if err == nil {
		err = s.noSteadyState(ctx, static, whole)
	}
	// A linear model with a unit root may stall on its way to zero.
	if s.File.Linear && whole.move(make([]float64, len(start)), nil, 0) == 0 {
		return nil
	}
	return err
}

// A SearchError is a failure that another start might avoid.
type SearchError struct{ error }

func (s *Solver) noSteadyState(ctx context.Context, static *System, stuck *search) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	k, _ := stuck.worst(0)
	_, residual := stuck.worst(1)
	i := stuck.equations[k]
	name := func(k int) string { return s.File.Endo[stuck.variables[k]].Name }
	var where []string
	for _, partial := range static.gradients[i] {
		where = append(where, fmt.Sprintf("%s = %.4g", s.File.Name(partial.Leaf), stuck.at.Value(partial.Leaf)))
	}
	slices.Sort(where)
	fault, advice := fmt.Sprintf("is off by %.3g", stuck.r[k]), "check the equation, or give better starting values in initval"
	if !finite.Is(stuck.r[k]) {
		fault = fmt.Sprintf("is %g", stuck.r[k])
	} else if residual <= steadyTolerance {
		fault, advice = "nears zero only as all its terms vanish", "the model may have no steady state at these parameters"
	} else if stuck.differentiate() {
		if names, _, ok := symbolic.Undetermined(stuck.factor(ctx), len(stuck.variables), name); ok {
			advice = "the Jacobian is singular there: the equations do not determine " + names
		}
	}
	if len(where) > 0 {
		fault += " at " + symbolic.List(where)
	}
	return SearchError{fmt.Errorf("no steady state found: %s %s; %s", symbolic.Describe(static.Equations[i], i), fault, advice)}
}

// Homotopy moves a solved calibration to other parameters and exogenous
// levels in small steps, after a direct search has failed with cause.
func (s *Solver) Homotopy(ctx context.Context, from, to *symbolic.Calibration, cause error) (*Solution, error) {
	if !errors.As(cause, &SearchError{}) {
		return nil, cause
	}
	static, _ := s.System()
	last, iterations := newSearch(static.Whole, from), 0
	reached := Continuation(ctx, func(share float64) bool {
		c := to.Clone()
		Blend(c.Params, from.Params, to.Params, share)
		Blend(c.Exo, from.Exo, to.Exo, share)
		copy(c.Endo, last.at.Endo)
		next := newSearch(static.Whole, c)
		solved := next.newton(ctx, 15) || next.weighted(ctx, 5)
		iterations += next.Iterations
		if solved {
			last = next
		}
		return solved
	})
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case reached < 1:
		return nil, fmt.Errorf("%w. Homotopy from the last known steady state got %.0f%% of the way", cause, math.Floor(100*reached))
	}
	last.Iterations = iterations
	return s.solution(ctx, last), nil
}

func (s *Solver) solution(ctx context.Context, whole *search) *Solution {
	found := &Solution{Calibration: whole.at, Iterations: whole.Iterations}
	whole.move(whole.point(), nil, 0)
	_, found.Residual = dense.Largest(whole.r)
	i, share := whole.worst(0)
	if len(s.File.ClosedForm) > 0 && share > 1e-3 {
		found.Warnings = []string{fmt.Sprintf("steady_state_model leaves %s off by %.2g, which is %.2g%% of its terms.",
			symbolic.Describe(s.File.Equations[i], i), whole.r[i], 100*share)}
	}
	if len(s.File.ClosedForm) == 0 && whole.differentiate() {
		name := func(i int) string { return s.File.Endo[i].Name }
		if names, _, ok := symbolic.Undetermined(whole.factor(ctx), len(s.File.Endo), name); ok {
			found.Warnings = []string{"The steady state is one of many: the static equations do not determine " + names + ", as with a unit root."}
		}
	}
	return found
}
