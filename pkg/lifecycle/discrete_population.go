package lifecycle

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// DiscreteShare is a state and the share of households that are in it.
type DiscreteShare[S any] struct {
	DiscreteState[S]
	Share float64
}

// DiscretePopulation is a distribution of households over states.
type DiscretePopulation[S any] []DiscreteShare[S]

// Draw picks one household, or the zero state from an empty population. It takes
// exactly one number from random.
func (p DiscretePopulation[S]) Draw(random *rand.Rand) DiscreteState[S] {
	u := random.Float64()
	if len(p) == 0 {
		return DiscreteState[S]{}
	}
	return p[drawIndex(u, len(p), func(i int) float64 { return p[i].Share })].DiscreteState
}

// masses spreads a population over the solution's states.
func (sol *DiscreteSolution[S, C]) masses(population DiscretePopulation[S]) ([]float64, error) {
	masses, total := make([]float64, sol.size()), 0.0
	for _, group := range population {
		p, err := sol.Locate(group.DiscreteState)
		if err != nil {
			return nil, fmt.Errorf("the starting population: %w", err)
		}
		if !(group.Share >= 0) {
			return nil, fmt.Errorf("the starting population gives %+v the share %v", group.DiscreteState, group.Share)
		}
		masses[p.state] += group.Share
		total += group.Share
	}
	if math.Abs(total-1) > chanceTolerance {
		return nil, fmt.Errorf("the shares of the starting population sum to %v, not 1", total)
	}
	return masses, nil
}

// Propagate follows a population from the first age to the last exactly, with no
// sampling. It calls visit, which may be nil, with every decision that is taken
// and the share who take it, and returns the population after the last age.
//
// For means, shares and quantiles, [DiscreteSolution.Distribution] is easier.
func (sol *DiscreteSolution[S, C]) Propagate(ctx context.Context, start DiscretePopulation[S], visit func(d DiscreteDecision[S, C], share float64)) (DiscretePopulation[S], error) {
	m := &sol.model
	now, err := sol.masses(start)
	if err != nil {
		return nil, err
	}
	next := make([]float64, len(now))
	for age := m.Ages.First; age <= m.Ages.Last; age++ {
		if err := sol.forward(ctx, age, now, next, visit); err != nil {
			return nil, err
		}
		now, next = next, now
		clear(next)
	}
	var end DiscretePopulation[S]
	for state, mass := range now {
		if mass > 0 {
			end = append(end, DiscreteShare[S]{sol.State(sol.pointOf(state)), mass})
		}
	}
	return end, nil
}

// eachDecision visits all that some mass decides at an age, with the grid point of its savings.
func (sol *DiscreteSolution[S, C]) eachDecision(ctx context.Context, age int, masses []float64, visit func(d *DiscreteDecision[S, C], saved int, share float64) error) (err error) {
	var only [1]likelyPlan
	var d DiscreteDecision[S, C]
	t, saved := age-sol.model.Ages.First, 0
	for state, mass := range masses {
		if mass == 0 {
			continue
		}
		p := sol.pointOf(state)
		for _, plan := range sol.plansAt(t, p, &only) {
			d, saved, err = sol.carryOut(t, p, plan)
			if err != nil {
				return err
			}
			if err := visit(&d, saved, mass*plan.probability); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// forward adds to next the mass that leaves an age.
func (sol *DiscreteSolution[S, C]) forward(ctx context.Context, age int, masses, next []float64, visit func(d DiscreteDecision[S, C], share float64)) error {
	m := &sol.model
	return sol.eachDecision(ctx, age, masses, func(d *DiscreteDecision[S, C], saved int, share float64) error {
		if visit != nil {
			visit(*d, share)
		}
		for _, outcome := range m.Next(age, d.Status, d.Choice) {
			status := sol.index[outcome.Status] // unknown only at probability zero
			for shock, probability := range m.ShockChances[d.Shock] {
				next[sol.point(status, d.Type, shock, saved).state] += share * outcome.Chance * probability
			}
		}
		return nil
	})
}

// DiscreteColumn is a column of a simulated panel that the model's author defines.
type DiscreteColumn[S, C any] struct {
	Name  string
	Value func(DiscreteDecision[S, C]) float64
}

// Simulate draws households from a population and returns a row for each at each
// age, under the columns household, age, type, shock, savings, saved, consumption,
// utility and feasible, and then any more that are given.
func (sol *DiscreteSolution[S, C]) Simulate(ctx context.Context, start DiscretePopulation[S], households int, more ...DiscreteColumn[S, C]) (*frame.Frame, error) {
	if _, err := sol.masses(start); err != nil {
		return nil, err
	}
	ages, columns := sol.model.Ages, slices.Clone(discreteColumns)
	for _, column := range more {
		if column.Value == nil {
			return nil, fmt.Errorf("the column %q has no Value", column.Name)
		}
		columns = append(columns, column.Name)
	}
	return SimulatePanel(ctx, households, ages.periods(), columns, func(_ int, random *rand.Rand, rows *Recorder) error {
		p, err := sol.Locate(start.Draw(random))
		row := make([]float64, 0, len(columns))
		for age := ages.First; age <= ages.Last && err == nil; age++ {
			var d DiscreteDecision[S, C]
			d, p, err = sol.Step(age, p, random)
			if err != nil {
				break
			}
			own := d.row()
			row = append(row[:0], own[:]...)
			for _, column := range more {
				row = append(row, column.Value(d))
			}
			rows.Add(row...)
		}
		return err
	})
}

// Accuracy reports how often a population meets the limits of the model. The
// plans themselves are exact on the grid, so what remains is whether the grid is
// wide enough, and fine enough: solve again on a finer one to see that.
func (sol *DiscreteSolution[S, C]) Accuracy(ctx context.Context, start DiscretePopulation[S]) (*frame.Frame, error) {
	m := &sol.model
	var top, bottom, stranded float64
	_, err := sol.Propagate(ctx, start, func(d DiscreteDecision[S, C], share float64) {
		percent := 100 * share / float64(m.Ages.periods())
		switch {
		case !d.Feasible:
			stranded += percent
		case len(m.Savings) == 1:
		case d.Saved == m.Savings[0]:
			bottom += percent
		case d.Saved == m.Savings[len(m.Savings)-1]:
			top += percent
		}
	})
	if err != nil {
		return nil, err
	}
	r := newReport()
	r.add("states", float64(sol.size()*m.Ages.periods()), "states solved, over all ages")
	r.add("at_top_pct", top, "per cent of decisions that save the grid's most; widen it unless this is near 0")
	r.add("at_bottom_pct", bottom, "per cent that save its least, which is harmless if that is the borrowing limit")
	r.add("infeasible_pct", stranded, "per cent in which nothing was affordable, so that the Fallback was followed")
	return r.frame(), nil
}
