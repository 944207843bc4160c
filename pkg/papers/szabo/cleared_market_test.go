package szabo

import (
	"context"
	"math"
	"sync"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

// These tests add up demand again, cohort by cohort, through lifecycle's public distributions.
// They share the couples' problem with the markets' solvers, and nothing else.

type coupleDistribution = lifecycle.Distribution[coupleDecision]

// ledger sums floor space in m², for each entering couple.
type ledger struct {
	sync.Mutex
	space [2]float64
}

func (l *ledger) add(t *testing.T, dist *coupleDistribution, age int, weight float64) {
	err := dist.Each(t.Context(), func(d coupleDecision, mass float64) {
		l.Lock()
		defer l.Unlock()
		if d.Age == age {
			l.space[count(d.To.Home.Rural)] += weight * mass * pick(d.To.Home.Large, 100.0, 50)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

// foreseeing is the problem of a cohort that meets these prices at each age.
func foreseeing(ctx context.Context, h *household, at func(age int) prices) *lifecycle.HouseholdSolution[couple] {
	var byAge [terminalAge + 1]lifecycle.Household[couple]
	for age := range byAge {
		byAge[age] = h.smoothModel(at(age), h.borrowingLimits(at(age-1)))
	}
	model := h.smoothModel(at(0), h.borrowingLimits(at(0)))
	model.Income = func(age int, c couple) float64 { return byAge[age].Income(age, c) }
	for i := range model.Choices {
		model.Choices[i].Options = func(age int, c couple, menu *lifecycle.Menu[couple]) { byAge[age].Choices[i].Options(age, c, menu) }
	}
	return testenv.Must(model.Solve(ctx))
}

// excessDemands are those of the allowance's first periods, as shares of supply. Plan gives the policy of a cohort of some age in a period.
func excessDemands(t *testing.T, p Params, path []prices, count int, plan func(h *household, period, age int) *lifecycle.HouseholdSolution[couple]) (excess [][2]float64) {
	ctx, baseline, demands := t.Context(), new(ledger), make([]ledger, count)
	before, after := newPlanners(p, scenarios[0]), newPlanners(p, scenarios[1])
	for e, g := range after {
		steady := testenv.Must(foreseeing(ctx, before[e].household, func(int) prices { return p.fixedPrices() }).Distribution(ctx))
		var cohorts [periods]*coupleDistribution // by age, each with this period and the start of the next
		for age := range cohorts {
			cohorts[age] = steady
			baseline.add(t, steady, age, g.share*pick(age == periods-1, 11.0, 1))
		}
		for period := range demands {
			demands[period].add(t, steady, periods-1, g.share*float64(10-period))
			for age := periods - 1; age > 0; age-- {
				cohorts[age] = testenv.Must(plan(g.household, period, age).Continue(ctx, cohorts[age-1], age, 2))
			}
			cohorts[0] = testenv.Must(plan(g.household, period, 0).Distribution(ctx))
			for age, cohort := range cohorts {
				demands[period].add(t, cohort, age, g.share)
			}
			for later := period + 1; later < count; later++ {
				demands[later].add(t, cohorts[periods-1], periods-1, g.share)
			}
		}
	}
	excess = make([][2]float64, count)
	for period := range excess {
		for location, base := range p.fixedPrices() {
			supply := baseline.space[location] * math.Pow(path[period][location]/base, p.SupplyElasticity)
			excess[period][location] = demands[period].space[location]/supply - 1
		}
	}
	return excess
}

func wantCleared(t *testing.T, excess [][2]float64, markets []clearing) {
	t.Helper()
	for period := range excess {
		for location, got := range excess[period] {
			testenv.Near(t, "excess demand", got, 0, 1e-4)
			testenv.Near(t, "the solver's excess demand", markets[period].Excess[location]/markets[period].Supply[location], got, 2e-6)
		}
	}
}

func pricesOf(markets []clearing) (path []prices) {
	for _, m := range markets {
		path = append(path, m.Prices)
	}
	return path
}

func TestLongStaticMarketsClearWhenCountedAgain(t *testing.T) {
	testenv.Long(t)
	markets := fullSizeCleared().under("allowance").Markets[0][:]
	path := pricesOf(markets)
	var last *lifecycle.HouseholdSolution[couple]
	wantCleared(t, excessDemands(t, clearedWith(), path, 2, func(h *household, period, age int) *lifecycle.HouseholdSolution[couple] {
		if age == periods-1 { // the first to be asked for, and all ages expect the same
			last = foreseeing(t.Context(), h, func(int) prices { return path[period] })
		}
		return last
	}), markets)
}

func TestLongForeseenMarketsClearWhenCountedAgain(t *testing.T) {
	testenv.Long(t)
	p := clearedWith("savings_points=5", "unemployment_low=0", "unemployment_high=0", "taste_shocks=0.5")
	ctx, _ := warn.Hold(t.Context()) // so short a path has not settled
	markets := testenv.Must(testenv.Must(solveSteadyState(ctx, p)).transition(ctx, p, scenarios[1], terminalAge+1))
	path := pricesOf(markets)
	wantCleared(t, excessDemands(t, p, path, 1, func(h *household, _, now int) *lifecycle.HouseholdSolution[couple] {
		return foreseeing(ctx, h, func(age int) prices { return path[max(age-now, 0)] })
	}), markets)
}
