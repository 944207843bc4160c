package szabo

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/broyden"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

const (
	// clearingTolerance is the excess demand, as a share of supply, that a cleared market may leave.
	clearingTolerance = 9e-5
	// priceReach bounds prices at this multiple, and fraction, of the baseline's.
	priceReach = 3
	// keptPeriods is how long couples keep their home after 45: the twenty years of the terminal value.
	keptPeriods = 10
)

// stock is the supply of floor space in each location, in small flats for each entering couple.
type stock struct {
	base       prices
	space      [2]float64 // on offer at those prices: what the baseline's steady state demands
	building   [2]float64 // a period, beyond the baseline's
	elasticity float64
}

func newStock(p Params, s scenario, space [2]float64) stock {
	economy := s.economy(p)
	building := [2]float64{economy.SupplyCentral - p.SupplyCentral, economy.SupplyRural - p.SupplyRural}
	return stock{p.fixedPrices(), space, building, p.SupplyElasticity}
}

// built is the extra building that stands in a period. It goes on for the paper's ten.
func (m stock) built(period, location int) float64 {
	return m.building[location] * float64(min(period+1, periods))
}

func (m stock) supply(period int, at prices, location int) float64 {
	return m.space[location]*math.Pow(at[location]/m.base[location], m.elasticity) + m.built(period, location)
}

func (m stock) checkBounds(at prices) error {
	for location, price := range at {
		ratio := price / m.base[location]
		if !(max(ratio, 1/ratio) < priceReach) {
			return fmt.Errorf("the %s price moves by a factor of over %d", locations[location], priceReach)
		}
	}
	return nil
}

// residents is who lives where as a period begins.
type residents struct {
	young  [len(educations)]life             // by age, with those who have just turned 45 last
	limits [len(educations)]*borrowingLimits // under which they borrowed
	kept   [keptPeriods][2]float64           // the space of each older cohort, the youngest first
}

// demand lets every age choose at prices that it expects to last. It gives the floor
// space that all then take, and the residents of the next period.
func (all planners) demand(ctx context.Context, at prices, now *residents) (demand [2]float64, next *residents, err error) {
	next = new(residents)
	var space [len(educations)][terminalAge + 1][2]float64
	err = all.each(ctx, func(ctx context.Context, e int, g *planner) error {
		if err := g.expect(ctx, at, now.limits[e]); err != nil {
			return err
		}
		next.young[e][0], next.limits[e] = g.problem.Entering(), g.borrowingLimits(at)
		return nil
	})
	if err != nil {
		return demand, nil, err
	}
	alone := run.WithWorkers(ctx, 1)
	err = run.Each(ctx, len(all)*periods, func(_, i int) error {
		e, age := i/periods, i%periods
		mass, err := all[e].advance(alone, age, now.young[e][age])
		if err != nil {
			return fmt.Errorf("%s couples: %w", educations[e], err)
		}
		next.young[e][age+1], space[e][age+1] = mass, all[e].space(age+1, mass)
		return nil
	})
	copy(next.kept[1:], now.kept[:])
	for location := range demand {
		for _, byAge := range space {
			for _, taken := range byAge {
				demand[location] += taken[location]
			}
			next.kept[0][location] += byAge[terminalAge][location]
		}
		for _, cohort := range now.kept {
			demand[location] += cohort[location]
		}
	}
	return demand, next, err
}

// steadyState is the baseline, in which every cohort has lived at the estimation prices.
type steadyState struct {
	residents residents
	space     [2]float64
	jacobian  *mat.Dense // of log demand in each location with respect to each log price, on impact
}

func solveSteadyState(ctx context.Context, p Params) (*steadyState, error) {
	all, steady := newPlanners(p, scenarios[0]), &steadyState{jacobian: mat.NewDense(2, 2, nil)}
	now := &steady.residents
	err := all.each(ctx, func(ctx context.Context, e int, g *planner) (err error) {
		now.limits[e] = g.borrowingLimits(p.fixedPrices())
		now.young[e], err = g.live(ctx, []prices{p.fixedPrices()})
		return err
	})
	if err != nil {
		return nil, err
	}
	for e, g := range all {
		for age := 1; age <= terminalAge+keptPeriods; age++ {
			chosenAt := min(age, terminalAge)
			for location, space := range g.space(chosenAt, now.young[e][chosenAt]) {
				steady.space[location] += space
				if age > terminalAge {
					now.kept[age-terminalAge-1][location] += space
				}
			}
		}
	}
	for cause, name := range locations {
		if steady.space[cause] < leastSpace {
			return nil, fmt.Errorf("hardly anyone lives in a %s home at the estimation prices, so that market has no stock to clear; bring w_l nearer to 0", name)
		}
		const step = 0.02
		at := p.fixedPrices()
		at[cause] *= math.Exp(step)
		demand, _, err := all.demand(ctx, at, now)
		if err != nil {
			return nil, err
		}
		for effect := range locations {
			steady.jacobian.Set(effect, cause, math.Log(demand[effect]/steady.space[effect])/step)
		}
	}
	return steady, nil
}

// leastSpace is the smallest stock that counts as a market, in small flats for each entering couple.
const leastSpace = 0.01

// temporaryEquilibrium finds the prices that clear one period, in which everyone expects them
// to last. The search starts from a guess, and leaves the policy functions at its answer.
func (all planners) temporaryEquilibrium(ctx context.Context, market stock, period int, now *residents, guess prices, solver *broyden.Solver) (found clearing, next *residents, err error) {
	excessDemand := func(logChanges, logRatios []float64) (err error) {
		for location := range found.Prices {
			found.Prices[location] = guess[location] * math.Exp(logChanges[location])
		}
		if err := market.checkBounds(found.Prices); err != nil {
			return err
		}
		var demand [2]float64
		demand, next, err = all.demand(ctx, found.Prices, now)
		for location := range logRatios {
			supply := market.supply(period, found.Prices, location)
			found.Supply[location], found.Excess[location] = supply, demand[location]-supply
			logRatios[location] = math.Log(demand[location] / supply)
		}
		return err
	}
	name := func(location int) string { return "the " + locations[location] + " market" }
	_, err = solver.Solve(ctx, excessDemand, []float64{0, 0}, optimize.Settings{Tolerance: clearingTolerance, Iterations: 15, Name: name})
	if err != nil && ctx.Err() == nil {
		return found, nil, fmt.Errorf("no prices were found that clear both markets, which a higher supply_elasticity or taste_shocks makes easier: %w", err)
	}
	return found, next, err
}
