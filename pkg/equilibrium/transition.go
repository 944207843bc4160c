package equilibrium

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/newton"
)

// Path finds the paths of the unknowns at which every target is zero in every
// period, by Newton's method on the sequence-space Jacobians. If it fails, the
// error is a [*ConvergenceError] that holds the best path.
func (s *Steady) Path(ctx context.Context, e Experiment) (*Path, error) {
	return replay.Result(func() (*Path, error) { return s.transition(ctx, e) }, &s, &e)
}

func (s *Steady) transition(ctx context.Context, e Experiment) (*Path, error) {
	bar := progress.Start("Transition", 0)
	defer bar.Done()
	empty, err := s.prepare(ctx, e)
	if err != nil {
		return nil, err
	}
	var guess []float64
	for _, name := range empty.End.graph.unknowns {
		guess = append(guess, slices.Repeat([]float64{empty.End.values[name]}, empty.periods)...)
	}
	path, err := empty.solve(ctx, guess, bar)
	var failure *ConvergenceError
	nearlySolved := errors.As(err, &failure) && math.Abs(failure.Residual) < 1e3*failure.Tolerance
	if err != nil && ctx.Err() == nil && !nearlySolved {
		// A first guess far from the path can lie where the equations make no sense.
		if gradual := empty.solveGradually(ctx, guess, bar); gradual != nil {
			path, err = gradual, nil
		}
	}
	if err != nil {
		return nil, err
	}
	path.audit().raise(ctx)
	return path, nil
}

// solve completes a path that holds only the shocks, from a guess of the unknowns' paths.
func (p *Path) solve(ctx context.Context, guess []float64, bar *progress.Bar) (*Path, error) {
	first, err := p.evaluate(ctx, guess, nil)
	if err != nil {
		return nil, fmt.Errorf("at the first guess of the path, %w", err)
	}
	solver := newton.Chord[*Path]{
		Evaluate:  func(x []float64, near *Path) (*newton.Point[*Path], error) { return p.evaluate(ctx, x, near) },
		Jacobian:  func(along *Path) (*newton.Factors, error) { return p.End.factorize(ctx, p.periods, along) },
		Tolerance: p.tolerance,
		Report:    reporter[*Path](bar),
	}
	best, err := solver.Solve(ctx, first)
	path, g := best.Found, p.End.graph
	path.iterations = solver.Iterations
	if err != nil {
		_, worst := best.Worst()
		return nil, &ConvergenceError{
			Equation: g.targets[worst/p.periods], Period: worst % p.periods,
			Residual: best.Gaps[worst], Tolerance: p.tolerance * best.Scales[worst], Iterations: solver.Iterations, Last: path,
			advice: explain(err, g.unknowns, g.targets, "try a smaller shock, finer grids or a looser Tolerance"), cause: err,
		}
	}
	return path, nil
}

// solveGradually is a homotopy: it solves for a growing share of the disturbance, each time from
// the last solution. It returns nil if it does not reach the whole.
func (p *Path) solveGradually(ctx context.Context, guess []float64, bar *progress.Bar) *Path {
	const mostFailures = 6
	done, step, iterations := 0.0, 0.5, 0
	for failures := 0; failures < mostFailures && ctx.Err() == nil; {
		share := min(done+step, 1)
		path, err := p.scaled(share).solve(ctx, guess, bar)
		if err != nil {
			step, failures = (share-done)/2, failures+1
			continue
		}
		iterations += path.iterations
		if share == 1 {
			path.iterations = iterations
			return path
		}
		done, guess = share, nil
		for _, name := range p.End.graph.unknowns {
			guess = append(guess, path.values[name]...)
		}
	}
	return nil
}

// scaled is the experiment in which the shocks and the past lie only a share of their way from the last steady state.
func (p Path) scaled(share float64) *Path {
	if share == 1 {
		return &p
	}
	shrink := func(paths map[string][]float64) map[string][]float64 {
		shrunk := map[string][]float64{}
		for name, path := range paths {
			end := p.End.values[name]
			for _, value := range path {
				if value*end > 0 {
					shrunk[name] = append(shrunk[name], end*math.Pow(value/end, share)) // in even proportions
				} else {
					shrunk[name] = append(shrunk[name], end+share*(value-end))
				}
			}
		}
		return shrunk
	}
	p.values, p.start = shrink(p.values), &Snapshot{past: shrink(p.start.past), households: p.start.households}
	return &p
}

// prepare checks an experiment and finds its last steady state. The path that it returns holds only the shocks.
func (s *Steady) prepare(ctx context.Context, e Experiment) (*Path, error) {
	before, periods, err := s.begin(e)
	if err != nil {
		return nil, err
	}
	p := &Path{Start: s, End: before, start: e.Initial, periods: periods, values: map[string][]float64{}}
	p.tolerance = cmp.Or(e.Tolerance, s.graph.tolerance)
	if p.start == nil {
		p.start = s.Snapshot()
	}
	if err := p.start.check(s); err != nil {
		return nil, err
	}
	lasting := Values{}
	for _, shock := range e.Shocks {
		steady := s.values[shock.Name]
		p.shocked = append(p.shocked, shock.Name)
		p.values[shock.Name] = shock.path(steady, periods)
		if shock.final(steady) != steady {
			lasting[shock.Name] = shock.final(steady)
		}
	}
	if len(lasting) > 0 {
		quiet, _ := warn.Hold(ctx) // the path's own audit covers its last steady state
		p.End, err = before.With(quiet, lasting)
		if err != nil {
			return nil, fmt.Errorf("after the change, %w", err)
		}
	}
	return p, nil
}

// evaluate computes every node along the unknowns' paths x. One whose inputs are those of near is not computed again.
func (p Path) evaluate(ctx context.Context, x []float64, near *Path) (*newton.Point[*Path], error) {
	g := p.End.graph
	p.values, p.nodes = maps.Clone(p.values), map[*node]*simulated{}
	for i, name := range g.unknowns {
		p.values[name] = x[i*p.periods:][:p.periods]
	}
	for _, n := range g.nodes {
		inputs := p.inputs(n)
		if near != nil && slices.EqualFunc(near.nodes[n].inputs, inputs, slices.Equal) {
			p.nodes[n] = near.nodes[n]
		} else {
			simulation, err := n.simulate(ctx, inputs, p.start.households[n.label], p.End.nodes[n])
			if err != nil {
				return nil, fmt.Errorf("%s: %w", n.label, err)
			}
			p.nodes[n] = simulation
		}
		for i, name := range n.outputs {
			p.values[name] = p.nodes[n].outputs[i]
		}
	}
	point := &newton.Point[*Path]{X: x, Found: &p}
	for _, name := range g.targets {
		point.Gaps = append(point.Gaps, p.values[name]...)
		point.Scales = append(point.Scales, slices.Repeat([]float64{g.scale(name, p.End.nodes)}, p.periods)...)
	}
	return point, nil
}
