package liliuyao

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

// Solution is the solved model.
type Solution struct {
	Rules  *lifecycle.Solution // in the terms of [Model]
	params Params
	limits gridLimits

	rentOdds float64 // of rent against other goods, at a price of 1
}

// rentShare is [Params.RentShare] with a single power, for simulations.
func (sol *Solution) rentShare(price float64) float64 {
	odds := sol.rentOdds * math.Exp((1-sol.params.Zeta)*math.Log(price))
	return odds / (1 + odds)
}

// Solve finds the policy functions. At the default grid that is quicker than reading
// them from disk, so it is the tables made from them that are memoised.
func Solve(ctx context.Context, p Params) (*Solution, error) {
	model, err := Model(p)
	if err != nil {
		return nil, err
	}
	return SolveModel(ctx, p, model)
}

// SolveModel solves a changed copy of Model(p), which must keep its states, its
// options' names and its shocks. Simulations follow the changed model.
func SolveModel(ctx context.Context, p Params, model lifecycle.Model) (*Solution, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	rules, err := lifecycle.Solve(ctx, model)
	if err != nil && ctx.Err() == nil && (p.Grid.Wealth < safeGrid.Wealth || p.Grid.House < safeGrid.House) {
		return nil, fmt.Errorf("the grid %v may be too coarse for these parameters, so try %v or finer: %w", p.Grid, safeGrid, err)
	}
	if err != nil {
		return nil, err
	}
	return &Solution{Rules: rules, params: p, limits: limitsOf(model), rentOdds: p.RentShare(1) / (1 - p.RentShare(1))}, nil
}

// Accuracy reports Euler errors and the share of households at a grid's edge, along
// the lives of 900 households of the paper's cohorts.
func (sol *Solution) Accuracy(ctx context.Context) (*frame.Frame, error) {
	study := Cohorts(sol.params, 900)
	starts := make([]Household, study.Households)
	report, err := sol.Rules.Accuracy(ctx, lifecycle.Population{
		Households: study.Households, Periods: study.LastYear - firstYear + 1, Immortal: true,
		StartEach: func(i int, random *rand.Rand) lifecycle.State {
			starts[i] = study.Start(i, random)
			return starts[i].state(&sol.params)
		},
		Redraw: func(i int, d lifecycle.Decision, _ lifecycle.Draw, random *rand.Rand) lifecycle.Draw {
			return study.draw(&sol.params, starts[i].Group, starts[i].Year+d.Age-starts[i].Age+1, random)
		},
	})
	if err != nil {
		return nil, err
	}
	return report.Titled("Accuracy on the grid " + sol.params.Grid.String()), nil
}
