package dsge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/foresight"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// maxCells bounds the periods times the variables of any path.
const maxCells = 10_000_000

// Shocks gives exogenous variables their levels in periods 1, 2 and so on.
// Leading periods at the baseline make a shock an announced one.
type Shocks map[string][]float64

// Experiment is what happens to an economy that is at its steady state in
// period 0. All of it but the surprises becomes known in period 1.
type Experiment struct {
	// Periods is the horizon. After it the economy is at its final steady state.
	Periods int
	// Shocks are temporary: after them a variable is at its baseline, or at its
	// level in Permanent.
	Shocks Shocks
	// Permanent gives exogenous variables new levels from period 1 for ever.
	Permanent Values
	// Initial moves endogenous variables off the steady state in period 0 and before.
	Initial Values
	// Surprises are learnt along the way.
	Surprises []Surprise
	// LastEquations replaces equations in the last period only. Keys are their
	// name tags, or else their numbers: {"Euler": "k = steady_state(k)"}.
	LastEquations map[string]string
	// Terminal gives variables their values after the last period, as formulas
	// in that period's variables: {"c": "c"} holds c flat.
	Terminal map[string]string
	// Tolerance is the largest error allowed in any equation; 0 means 1e-10.
	Tolerance float64
}

// Surprise is news that nobody expects before Period. It replaces the future of
// the exogenous variables that it names, and its Shocks start in Period.
type Surprise struct {
	Period    int
	Shocks    Shocks
	Permanent Values
}

func checkPeriods(periods, variables int) error {
	most := min(modfile.MaxPeriods, maxCells/variables)
	if periods < 1 || periods > most {
		return fmt.Errorf("the number of periods is %d; for this model it must be from 1 to %d", periods, most)
	}
	// A path is held with its residuals, its steps and its table.
	return dense.Afford("the path", 8*periods*variables)
}

func (s *source) checkShocks(shocks Shocks, periods int) error {
	for _, name := range slices.Sorted(maps.Keys(shocks)) {
		if _, err := s.find(name, "shock", expr.Exo); err != nil {
			return err
		}
		if len(shocks[name]) > periods {
			return fmt.Errorf("the shock to %s lasts %d periods, but the horizon leaves only %d", name, len(shocks[name]), periods)
		}
		t, size := dense.Largest(shocks[name])
		if !finite.Is(size) {
			return fmt.Errorf("value %d of the shock to %s is %g; it must be a finite number", t+1, name, shocks[name][t])
		}
	}
	return nil
}

// news checks an experiment, and lists what is learnt in order, from period 1.
func (s *source) news(e Experiment) ([]Surprise, error) {
	if err := checkPeriods(e.Periods, len(s.file.Endo)+len(s.file.Exo)); err != nil {
		return nil, err
	}
	if e.Tolerance != 0 && !(e.Tolerance >= 1e-14 && e.Tolerance <= 1e-2) {
		return nil, fmt.Errorf("the tolerance is %g; choose from 1e-14 to 0.01", e.Tolerance)
	}
	news := append([]Surprise{{1, e.Shocks, e.Permanent}}, e.Surprises...)
	for _, item := range news {
		if item.Period < 1 || item.Period > e.Periods {
			return nil, fmt.Errorf("a surprise comes in period %d; it must be from 1 to %d", item.Period, e.Periods)
		}
		if err := cmp.Or(s.checkShocks(item.Shocks, e.Periods-item.Period+1), s.checkValues(item.Permanent, "shock", expr.Exo)); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(news, func(a, b Surprise) int { return a.Period - b.Period })
	return news, s.checkValues(e.Initial, "variable", expr.Endo)
}

// Path finds the exact path under perfect foresight, by Newton's method on all
// periods at once; its time is linear in the horizon. Equations with an mcp tag
// give way where their bound binds. If Newton fails, the shocks are scaled up
// from zero in steps; if that fails too, the error is a [*ConvergenceError].
func (m *Model) Path(ctx context.Context, e Experiment) (*Path, error) {
	news, err := m.news(e)
	if err != nil {
		return nil, err
	}
	system, err := m.stackedFor(e, true)
	if err != nil {
		return nil, err
	}
	steadyState, err := m.steadyState(ctx)
	if err != nil {
		return nil, err
	}
	start := steadyState.Clone()
	for name, value := range e.Initial {
		leaf := m.file.Find(name)
		if !system.Lagged[leaf.Index] {
			return nil, errNoLag(name)
		}
		start.Set(leaf, value)
	}
	c, err := m.newExpectedPath(system, start, steadyState, e.Periods)
	if err != nil {
		return nil, err
	}
	for i, item := range news {
		if err := c.learn(ctx, item); err != nil {
			return nil, err
		}
		if i+1 < len(news) && news[i+1].Period == item.Period {
			continue
		}
		if err := c.solve(ctx, item.Period, cmp.Or(e.Tolerance, defaultTolerance)); err != nil {
			return nil, err
		}
	}
	return c.path(), nil
}

func errNoLag(name string) error {
	return fmt.Errorf("%s has no lag in the model, so its initial value would have no effect", name)
}

const defaultTolerance = 1e-10

// An expectedPath is the path as expected after the news so far.
type expectedPath struct {
	*foresight.System
	source *source
	// levels runs from period 0 to one after the last; exo is as in [foresight.Newton].
	levels     dense.Matrix
	exo        [][]float64
	final      *symbolic.Calibration
	residual   float64
	iterations int
	warnings   []string
}

// newExpectedPath starts with one calibration up to period 0 and another after it.
func (s *source) newExpectedPath(system *foresight.System, start, final *symbolic.Calibration, periods int) (*expectedPath, error) {
	if err := checkPeriods(periods, system.Size()+len(start.Exo)); err != nil {
		return nil, err
	}
	c := &expectedPath{System: system, source: s, final: final}
	if len(s.file.Constraints) > 0 {
		c.warnings = []string{"An exact path takes no account of occbin_constraints; use occbin_solver or Model.Piecewise, or an mcp tag."}
	}
	c.levels = dense.Of(periods+2, system.Size(), slices.Repeat(system.Extend(final), periods+2))
	copy(c.levels.Row(0), system.Extend(start))
	for k, level := range final.Exo {
		c.exo = append(c.exo, slices.Concat(
			slices.Repeat(start.Exo[k:k+1], system.ExoLag+1), slices.Repeat([]float64{level}, periods+system.ExoLead+1)))
	}
	return c, nil
}

// afterPermanent finds the steady state at new exogenous levels.
func (s *source) afterPermanent(ctx context.Context, steadyState *symbolic.Calibration, levels Values) (*symbolic.Calibration, error) {
	next := steadyState.Clone()
	for name, level := range levels {
		next.Set(s.file.Find(name), level)
	}
	final, err := s.static.Find(ctx, next, true)
	if err != nil {
		final, err = s.static.Homotopy(ctx, steadyState, next, err)
	}
	if err != nil {
		return nil, fmt.Errorf("after the permanent shock: %w", err)
	}
	return final.Calibration, nil
}

func (c *expectedPath) learn(ctx context.Context, news Surprise) error {
	if len(news.Permanent) > 0 {
		final, err := c.source.afterPermanent(ctx, c.final, news.Permanent)
		if err != nil {
			return err
		}
		c.final = final
		terminal := c.Extend(final)
		for t := news.Period; t < c.levels.Rows; t++ {
			copy(c.levels.Row(t), terminal)
		}
	}
	for k, exo := range c.File.Exo {
		_, permanent := news.Permanent[exo.Name]
		levels, temporary := news.Shocks[exo.Name]
		if permanent || temporary {
			future := c.exo[k][news.Period+c.ExoLag:]
			for t := copy(future, levels); t < len(future); t++ {
				future[t] = c.final.Exo[k]
			}
		}
	}
	return nil
}

// solve finds the path from period first on.
func (c *expectedPath) solve(ctx context.Context, first int, tolerance float64) error {
	p := foresight.NewNewton(c.System, c.final, c.levels.Rows-1-first, tolerance)
	bar := progress.Start("Solving the path", 0)
	defer bar.Done()
	p.Y = c.levels.Slice(first-1, c.levels.Rows).Data
	for _, series := range c.exo {
		p.Exo = append(p.Exo, series[first-1:])
	}
	err := p.Find(ctx)
	_, residual := dense.Largest(p.R)
	c.residual, c.iterations = max(c.residual, residual), c.iterations+p.Iterations
	c.warnings = append(c.warnings, p.Warnings...)
	f, failed := errors.AsType[*foresight.Failure](err)
	if !failed || ctx.Err() != nil {
		return cmp.Or(ctx.Err(), err)
	}
	failure := &ConvergenceError{f.Equation, f.Period + first - 1, f.Residual, f.Iterations, f.Reached, nil, f.Cause}
	if failure.Reached > 0 {
		failure.Last = c.path()
	}
	if first > 1 {
		return fmt.Errorf("after the surprise in period %d: %w", first, failure)
	}
	return failure
}

func (c *expectedPath) path() *Path {
	last := c.levels.Rows - 1
	levels := c.levels.Slice(0, last)
	return &Path{c.residual, c.iterations, slices.Concat(c.warnings, c.CheckHorizon(levels, c.levels.Row(last))), c.source, levels, nil}
}

// ConvergenceError reports that no path was found.
type ConvergenceError struct {
	// Equation, Period and Residual locate the worst error in the last attempt.
	Equation string
	Period   int
	Residual float64
	// Iterations counts the Newton steps of all attempts.
	Iterations int
	// Reached is the largest share of the experiment that was solved, scaling
	// all its shocks and its initial distance from the steady state.
	Reached float64
	// Last is the path at that share, or nil if it is 0.
	Last *Path

	cause error
}

// Unwrap lets errors.Is find optimize.ErrNotConverged.
func (e *ConvergenceError) Unwrap() error { return optimize.ErrNotConverged }

func (e *ConvergenceError) Error() string {
	fault := fmt.Sprintf("%s is off by %.2g in period %d", e.Equation, e.Residual, e.Period)
	switch {
	case e.cause != nil:
		fault = e.cause.Error()
	case !finite.Is(e.Residual):
		fault = fmt.Sprintf("%s is %g in period %d", e.Equation, e.Residual, e.Period)
	}
	if e.Reached == 0 {
		return "no path found: " + fault + "; check the initial and terminal values, and that the model is determinate"
	}
	return fmt.Sprintf("no path found: continuation solved up to %.1f%% of the shock, and beyond that %s; there may be no path for a shock this large",
		math.Floor(1000*e.Reached)/10, fault)
}
