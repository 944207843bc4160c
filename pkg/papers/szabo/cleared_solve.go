package szabo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/broyden"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/show"
)

// leastTasteShocks keeps demand smooth enough in prices for the markets to clear.
const leastTasteShocks = 0.05

func (p *Params) checkCleared() error {
	if err := p.validate(); err != nil {
		return err
	}
	switch {
	case p.TasteShocks < leastTasteShocks:
		return fmt.Errorf("with taste_shocks below %g demand moves in steps, and the markets may not clear; raise it", leastTasteShocks)
	case p.reportPeriod() != periods:
		return errors.New("reading=cleared reads its outcomes at 45; set report=after_last_choice")
	}
	return nil
}

// solveCleared is [SolveScenarios] under the reading cleared.
func solveCleared(ctx context.Context, p Params, chosen []scenario) (*Solution, error) {
	if err := p.checkCleared(); err != nil {
		return nil, err
	}
	steady := sync.OnceValues(func() (*steadyState, error) { return solveSteadyState(ctx, p) })
	sol := &Solution{params: p, scenarios: chosen}
	bar := show.Progress("Clearing the housing market's scenarios", len(chosen))
	defer bar.Done()
	for _, s := range chosen {
		bar.Status("%s", s.name)
		key := struct {
			Params
			Scenario string
		}{p, s.name}
		o, err := run.Memo(ctx, "szabo/cleared", key, func(ctx context.Context) (*outcome, error) {
			start, err := steady()
			if err != nil {
				return nil, err
			}
			if p.Foresight && s != scenarios[0] { // in a steady state, static expectations come true
				return start.foresightPath(ctx, p, s)
			}
			return start.staticPath(ctx, p, s)
		})
		if err != nil {
			return nil, fmt.Errorf("scenario %s: %w", s.name, err)
		}
		sol.outcomes = append(sol.outcomes, o)
		bar.Add(1)
	}
	return sol, nil
}

// staticPath clears one period after another, from the steady state, under the paper's static expectations.
func (steady *steadyState) staticPath(ctx context.Context, p Params, s scenario) (*outcome, error) {
	all, market, now := newPlanners(p, s), newStock(p, s, steady.space), &steady.residents
	solver := &broyden.Solver{Jacobian: new(mat.Dense), LongestStep: 0.05}
	solver.Jacobian.Sub(steady.jacobian, mat.NewDiagDense(2, []float64{market.elasticity, market.elasticity}))
	var markets [periods]clearing
	var records cohortRecords
	noteFirstCohort := func(age int) error {
		return all.each(ctx, func(ctx context.Context, e int, g *planner) error {
			return records[e].note(ctx, g, age, now.young[e][age])
		})
	}
	for period := range periods {
		cleared, next, err := all.temporaryEquilibrium(ctx, market, period, now, extrapolate(market.base, markets[:period]), solver)
		if err == nil {
			err = noteFirstCohort(period)
		}
		if err != nil {
			return nil, fmt.Errorf("period %d: %w", period, err)
		}
		markets[period], now = cleared.inSquareMetres(p), next
	}
	for e, g := range all { // the last period's limits are those from which savings at 45 count
		if err := g.expect(ctx, markets[periods-1].Prices, now.limits[e]); err != nil {
			return nil, err
		}
		records[e].noteSecondCohort(g, now.young[e][secondCohortAge])
	}
	if err := noteFirstCohort(terminalAge); err != nil {
		return nil, err
	}
	return records.outcome(markets), nil
}

// extrapolate guesses a period's prices from those before it. The jumps of the first two periods are not carried on.
func extrapolate(base prices, before []clearing) prices {
	const momentum = 0.8
	n := len(before)
	if n == 0 {
		return base
	}
	guess := before[n-1].Prices
	for location := 0; n > 2 && location < len(guess); location++ {
		guess[location] *= math.Pow(guess[location]/before[n-2].Prices[location], momentum)
	}
	return guess
}

// inSquareMetres turns small flats for each couple into m² for a cohort, as the other readings count.
func (c clearing) inSquareMetres(p Params) clearing {
	for location := range c.Supply {
		c.Supply[location] *= smallArea * float64(p.Households)
		c.Excess[location] *= smallArea * float64(p.Households)
	}
	return c
}
