package equilibrium

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/newton"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// coarseTolerance is enough for a solution that is only a first guess.
const coarseTolerance = 1e-4

// Steady is a steady state. It is safe for concurrent use.
type Steady struct {
	graph      *graph
	values     Values
	nodes      map[*node]*solved
	calibrated []string
	iterations int
	runaway    string     // a doubt, if the search ran off
	jacobian   *mat.Dense // of the targets, to start the search for a nearby steady state; may be nil
	coarse     *Steady    // of the model's Coarse blocks; may be nil
}

// Steady finds the unknowns at which every target is zero and nothing changes.
func (m Model) Steady(ctx context.Context) (*Steady, error) { return m.Calibrate(ctx, nil) }

// Calibrate finds a steady state in which some variables take given values, by moving as
// many parameters in the same solve. The model's Values are the parameters' first guesses.
func (m Model) Calibrate(ctx context.Context, targets Values, parameters ...string) (*Steady, error) {
	return replay.Result(func() (*Steady, error) { return m.calibrate(ctx, targets, parameters) }, &m)
}

func (m Model) calibrate(ctx context.Context, targets Values, parameters []string) (*Steady, error) {
	g, err := newGraph(m)
	if err != nil {
		return nil, err
	}
	guess := &Steady{graph: g, values: m.Values}
	if m.Coarse != nil {
		m.Blocks = m.Coarse
		coarse, err := newGraph(m)
		if err != nil {
			return nil, fmt.Errorf("among the Coarse blocks, %w", err)
		}
		coarse.tolerance = max(coarse.tolerance, coarseTolerance)
		guess.coarse = &Steady{graph: coarse, values: m.Values}
	}
	return guess.solve(ctx, nil, targets, parameters)
}

// With finds the steady state at other values of some parameters, starting from this one.
// Any unknowns to hold stay where they are, and their targets are dropped.
// Households whose inputs do not change keep their solution and their Jacobians.
func (s *Steady) With(ctx context.Context, changes Values, hold ...string) (*Steady, error) {
	s, err := s.holding(hold)
	if err != nil {
		return nil, err
	}
	if err := s.graph.checkParameters(slices.Sorted(maps.Keys(changes)), "changed"); err != nil {
		return nil, err
	}
	return replay.Result(func() (*Steady, error) { return s.solve(ctx, changes, nil, nil) }, &s)
}

// search is the equations of a steady state: each condition, less its goal, as a function of the free variables.
type search struct {
	graph            *graph
	given            Values
	free, conditions []string
	goals            Values
}

// solve searches from s, whose nodes may be missing.
func (s *Steady) solve(ctx context.Context, changes, goals Values, parameters []string) (*Steady, error) {
	g := s.graph
	calibrated := slices.Sorted(maps.Keys(goals))
	if err := g.checkCalibration(calibrated, parameters); err != nil {
		return nil, err
	}
	q := search{graph: g, given: Values{}, goals: goals, free: slices.Concat(g.unknowns, parameters), conditions: slices.Concat(g.targets, calibrated)}
	for _, name := range g.given {
		q.given[name] = s.values[name]
	}
	maps.Copy(q.given, changes)
	for _, values := range []Values{changes, goals} {
		for name, value := range values {
			if !finite.Is(value) {
				return nil, fmt.Errorf("%s cannot be %v", name, value)
			}
		}
	}

	bar := progress.Start("Steady state", 0)
	defer bar.Done()
	guess, jacobian := q.given.of(q.free), s.jacobian
	coarse := s.solveCoarse(ctx, changes, goals, parameters)
	if coarse != nil {
		jacobian = coarse.jacobian
		for i, name := range q.free {
			guess[i] += coarse.values[name] - s.coarse.values[name]
		}
	}
	first, err := q.evaluate(ctx, guess, &newton.Point[*Steady]{Found: s})
	if err != nil {
		return nil, fmt.Errorf("at the first guess, %w", err)
	}
	solver := newton.Broyden[*Steady]{Evaluate: q.evaluate, Tolerance: g.tolerance, Step: 10 * g.step, Report: reporter[*Steady](bar)}
	if n := len(q.free); jacobian != nil && n > 0 {
		// The unknowns and targets come first, so a calibration's Jacobian holds theirs.
		solver.Jacobian = mat.DenseCopyOf(jacobian.Slice(0, n, 0, n))
	}
	best, err := solver.Solve(ctx, first)
	if err != nil {
		_, worst := best.Worst()
		remedy := fmt.Sprintf("the search stopped at %s; try other first guesses, wider grids or a looser Tolerance", describe(q.free, best.X))
		return nil, &ConvergenceError{Equation: q.conditions[worst], Period: -1, Residual: best.Gaps[worst], Tolerance: g.tolerance * best.Scales[worst],
			Iterations: solver.Iterations, LastValues: best.Found.values, advice: explain(err, q.free, q.conditions, remedy), cause: err}
	}
	found := best.Found
	found.calibrated, found.iterations = parameters, solver.Iterations
	found.jacobian, found.coarse = solver.Jacobian, coarse
	found.runaway = q.runaway(first.Found.values, found.values)
	found.audit().raise(ctx)
	return found, nil
}

// runaway words a doubt if an unknown has all but vanished while another variable has exploded,
// as capital and its return do when nobody saves. The targets then near zero with no equilibrium.
func (q search) runaway(first, last Values) string {
	const far = 1e6
	vanished := slices.IndexFunc(q.free, func(name string) bool { return far*math.Abs(last[name]) < math.Abs(first[name]) })
	exploded := slices.IndexFunc(q.graph.computed, func(name string) bool { return math.Abs(last[name]) > far*max(1, math.Abs(first[name])) })
	if vanished < 0 || exploded < 0 {
		return ""
	}
	names := []string{q.free[vanished], q.graph.computed[exploded]}
	return fmt.Sprintf("the search ran off to %s; the model may have no steady state, or need other first guesses", describe(names, last.of(names)))
}

// solveCoarse is nil if there are no coarse blocks, or if they fail: the search can do without them.
func (s *Steady) solveCoarse(ctx context.Context, changes, goals Values, parameters []string) *Steady {
	if s.coarse == nil {
		return nil
	}
	ctx, _ = warn.Hold(ctx)
	coarse, _ := s.coarse.solve(ctx, changes, goals, parameters)
	return coarse
}

func (g *graph) checkCalibration(targets, parameters []string) error {
	if len(targets) != len(parameters) {
		return fmt.Errorf("to calibrate %v takes as many parameters, not %v", targets, parameters)
	}
	if err := g.check(targets...); err != nil {
		return err
	}
	return g.checkParameters(parameters, "calibrated")
}

func reporter[T any](bar *progress.Bar) func(*newton.Point[T]) {
	return func(at *newton.Point[T]) {
		gap, _ := at.Worst()
		bar.Status("largest gap %.1e", gap)
	}
}

// evaluate computes every node in turn. One whose inputs are those of near is not computed again.
func (q search) evaluate(ctx context.Context, x []float64, near *newton.Point[*Steady]) (*newton.Point[*Steady], error) {
	s := &Steady{graph: q.graph, values: maps.Clone(q.given), nodes: map[*node]*solved{}}
	for i, name := range q.free {
		s.values[name] = x[i]
	}
	for _, n := range q.graph.nodes {
		inputs := make([]float64, len(n.inputs))
		for i, input := range n.inputs {
			inputs[i] = s.values[input.name]
		}
		solution := near.Found.nodes[n]
		if solution == nil || !slices.Equal(solution.inputs, inputs) {
			var err error
			solution, err = n.steady(ctx, inputs, solution)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", n.labelAt(inputs), err)
			}
		}
		s.nodes[n] = solution
		for i, name := range n.outputs {
			s.values[name] = solution.outputs[i]
		}
	}
	point := &newton.Point[*Steady]{X: x, Found: s}
	for _, name := range q.conditions {
		point.Gaps = append(point.Gaps, s.values[name]-q.goals[name])
		point.Scales = append(point.Scales, max(q.graph.scale(name, s.nodes), math.Abs(q.goals[name])))
	}
	return point, nil
}

func (v Values) of(names []string) []float64 {
	values := make([]float64, len(names))
	for i, name := range names {
		values[i] = v[name]
	}
	return values
}

// Value returns one variable.
func (s *Steady) Value(name string) (float64, error) { return s.values[name], s.graph.check(name) }

// Frame lists the named variables, or all, under the columns variable, value and role.
func (s *Steady) Frame(names ...string) *frame.Frame {
	if err := s.graph.check(names...); err != nil {
		return frame.Failed(err)
	}
	if len(names) == 0 {
		names = s.graph.names()
	}
	table := frame.Build("variable", "value", "role")
	for _, name := range names {
		table.Add(name, s.values[name], s.role(name))
	}
	return s.graph.noteHeld(table.Frame()).Titled("Steady state").Warned(s.audit().doubts...)
}

func (s *Steady) role(name string) string {
	switch g := s.graph; {
	case slices.Contains(g.unknowns, name):
		return "unknown"
	case slices.Contains(g.targets, name):
		return "target"
	case slices.Contains(g.identities, name):
		return "identity"
	case slices.Contains(s.calibrated, name):
		return "calibrated"
	case g.source[name] != nil:
		return "computed"
	}
	return "parameter"
}
