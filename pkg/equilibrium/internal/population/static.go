package population

import (
	"context"
	"fmt"
	"slices"
)

// followStatic gives everyone, in each period, the policy of the steady state at that period's inputs.
func (p *Path) followStatic(ctx context.Context) error {
	stages := p.end.problem().stages()
	w := borrow(stages)
	defer workspaces.Put(w)
	mass := append(slices.Clone(p.start.mass), nil)
	continuation := p.end.continuation[0]
	for t, problem := range p.problems {
		if p.arrived != nil && t == p.until {
			copy(p.arrived, mass)
			return nil
		}
		if t == 0 || problem != p.problems[t-1] {
			var err error
			continuation, err = p.planStatic(ctx, problem, continuation, w)
			if err != nil {
				return fmt.Errorf("in period %d, %w", t, err)
			}
		}
		if p.block.needsValues() {
			p.entrantValues[t] = problem.entrantValue(continuation)
		}
		if !problem.Forever {
			mass[0] = problem.Entering()
		}
		for j := stages - 1; j >= 0; j-- {
			mass[j+1] = make([]float64, len(p.end.mass[j+1]))
			if err := problem.forward(ctx, w.policies[j], mass[j], mass[j+1], problem.totalled, p.totals[t][j]); err != nil {
				return fmt.Errorf("in period %d, %w", t, err)
			}
		}
		mass[0] = mass[1] // an infinite life's; entrants replace it in a finite one
	}
	return nil
}

// planStatic solves a whole life at one period's inputs. An infinite one starts from the guess.
func (p *Path) planStatic(ctx context.Context, problem *problem, guess []float64, w *workspace) ([]float64, error) {
	if problem.Forever {
		return problem.FixedPoint(ctx, slices.Clone(guess), p.block.Tolerance, w.policies[0])
	}
	var continuation []float64
	for j := problem.stages() - 1; j >= 0; j-- {
		w.before = resized(w.before, problem.Values(problem.age(j)))
		if err := problem.Backward(ctx, problem.age(j), continuation, w.before, w.policies[j]); err != nil {
			return nil, err
		}
		continuation = w.before
		w.before, w.after = w.after, w.before
	}
	return continuation, nil
}
