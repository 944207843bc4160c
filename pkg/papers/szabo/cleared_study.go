package szabo

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/show"
)

const fixedPricesCase, staticCase, foresightCase = "fixed prices", "static expectations", "foresight"

// secondFit is where the table refit ends if it starts from the printed tastes with w_l=0.
const secondFit = "w_n_low=2.41 w_n_high=0.9 w_h=1.36 w_l=0.06"

var (
	// mainCases are solved for each of the studied scenarios.
	mainCases = []string{fixedPricesCase, staticCase, foresightCase}
	studied   = []string{"allowance", "low_rate", "allowance_low_rate"}

	// otherCases are settings, as on the command line, for the allowance under static expectations. Nothing is fitted again.
	otherCases = []string{"savings_points=42", "supply_elasticity=0", "supply_elasticity=1", "taste_shocks=0.1", "taste_shocks=0.4",
		"debt_service=0.7", "w_o=0.8", "w_n_low=0.93", secondFit}

	studyColumns = []string{"case", "scenario", "gain_pct", "central_pct", "rural_pct", "take_up", "cost_per_birth",
		"poor_gain_pct", "poor_large_pp", "poor_small_central_pp", "poor_owners_pp", "baseline_loss"}
)

// clearedStudy answers the paper's question under each case.
func clearedStudy(ctx context.Context, p Params) (*frame.Frame, error) {
	table := frame.Build(studyColumns...)
	bar := show.Progress("Clearing the markets in each case", len(mainCases)+len(otherCases))
	defer bar.Done()
	for i, name := range slices.Concat(mainCases, otherCases) {
		bar.Status("%s", name)
		names := pick(i < len(mainCases), studied, studied[:1])
		sol, err := solveCase(ctx, p, name, names)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		for _, s := range names {
			table.Add(append([]any{name, s}, sol.studyRow(s)...)...)
		}
		bar.Add(1)
	}
	return captionCleared(table.Frame()), nil
}

func solveCase(ctx context.Context, p Params, name string, names []string) (*Solution, error) {
	p.Foresight = name == foresightCase
	if name == fixedPricesCase {
		return solveAtFixedPrices(ctx, p, names)
	}
	if !slices.Contains(mainCases, name) {
		if err := param.Set(&p, strings.Fields(name)...); err != nil {
			return nil, err
		}
	}
	return SolveScenarios(ctx, p, names...)
}

func solveAtFixedPrices(ctx context.Context, p Params, names []string) (*Solution, error) {
	chosen, err := chooseScenarios(names...)
	sol := &Solution{params: p, scenarios: chosen, outcomes: make([]*outcome, len(chosen))}
	for i := 0; i < len(chosen) && err == nil; i++ {
		sol.outcomes[i], err = fixedOutcome(ctx, p, chosen[i])
	}
	return sol, err
}

// studyRow is the numbers in a row of the table cleared.
func (sol *Solution) studyRow(scenario string) []any {
	base, o, all := sol.outcomes[0], sol.under(scenario), firstCohortOf(everyone)
	cost, extra := o.mean(all, publicCost).mean, sol.change(scenario, all, children).mean
	points := func(measure func(*family) float64) float64 {
		return 100 * sol.change(scenario, firstCohortOf(lowLow), measure).mean
	}
	return []any{sol.gain(scenario, everyone), o.peakRise(base, 0).mean, o.peakRise(base, 1).mean,
		o.mean(all, claimants).mean, pick(cost != 0 && extra > 0, cost/extra, math.NaN()),
		sol.gain(scenario, lowLow), points(inLarge), points(livingIn("small_central")), points(owners), sol.baselineLoss()}
}

func captionCleared(table *frame.Frame) *frame.Frame {
	return table.Decimals(1).Decimals(2, "take_up").Decimals(3, "baseline_loss").Digits(2, "cost_per_birth").
		Noted("Changes from the baseline for the first cohort, under reading=cleared: our repair, and not the paper's model. " +
			"Prices are the peak rise in years 0 to 6. The poor are couples without a degree, and their homes are those of age 45. " +
			"The cost per birth is missing where nothing is spent or births do not rise. Cases that name a setting have static expectations, and are not fitted again; " +
			"the loss is the sum of squared misses in the baseline columns of Tables 6 to 8.")
}

// clearingSteps shows what each change on the way to the reading cleared does to the allowance's effect.
func clearingSteps(ctx context.Context, p Params) (*frame.Frame, error) {
	paper := p.WithReading(mended)
	positive, printed := paper, p
	positive.UtilityShift, printed.Tastes = 0, printedTastes
	table := frame.Build("step", "children", "gain_fixed_prices_pct", "gain_allowance_pct", "largest_gap_pct")
	for _, step := range []struct {
		name   string
		p      Params
		market func(context.Context, Params) (gain, gap float64, err error)
	}{
		{"The reading mended", paper, allowanceInMarket},
		{"Utility of one sign", positive, allowanceInMarket},
		{"Smooth households, printed tastes", printed, nil},
		{"Tastes fitted anew", p, nil},
		{"A market in stocks, on the grid of prices", p, allowanceOnPriceGrid},
		{"A root finder", p, allowanceInMarket},
	} {
		fixed, err := FixedPriceEffects(ctx, step.p, "allowance")
		gain, gap := math.NaN(), math.NaN()
		if err == nil && step.market != nil {
			gain, gap, err = step.market(ctx, step.p)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", step.name, err)
		}
		born, _ := fixed.Value("baseline", "children") // both are in the table
		fixedGain, _ := fixed.Value("allowance", "gain_pct")
		table.Add(step.name, born, fixedGain, gain, 100*gap)
	}
	return captionSteps(table.Frame()), nil
}

func allowanceInMarket(ctx context.Context, p Params) (gain, gap float64, err error) {
	sol, err := SolveScenarios(ctx, p, "allowance")
	if err != nil {
		return 0, 0, err
	}
	o := sol.under("allowance")
	for period, market := range o.Markets[0] {
		for location, supply := range market.Supply {
			gap = max(gap, math.Abs(o.excessDemand(period, location))/supply)
		}
	}
	return sol.gain("allowance", everyone), gap, nil
}

// allowanceOnPriceGrid is the gap that the best of the paper's pairs of prices leaves in the first period.
func allowanceOnPriceGrid(ctx context.Context, p Params) (gain, gap float64, err error) {
	steady, err := solveSteadyState(ctx, p)
	if err != nil {
		return 0, 0, err
	}
	all, market, grids := newPlanners(p, scenarios[1]), newStock(p, scenarios[1], steady.space), p.priceGrids()
	gap = math.Inf(1)
	for _, central := range grids[0] {
		for _, rural := range grids[1] {
			at := prices{central, rural}
			demand, _, err := all.demand(ctx, at, &steady.residents)
			if err != nil {
				return 0, 0, err
			}
			gap = min(gap, max(math.Abs(demand[0]/market.supply(0, at, 0)-1), math.Abs(demand[1]/market.supply(0, at, 1)-1)))
		}
	}
	return math.NaN(), gap, nil
}

func captionSteps(table *frame.Frame) *frame.Frame {
	return table.Decimals(1).Decimals(2, "children").Digits(2, "largest_gap_pct").Noted("Each row adds a change to the one before. Children are the baseline's at fixed prices. " +
		"The gap is the allowance's: a share of new building in the first two rows, and of the stock in the last two. A cell is missing where no path of the market is solved.")
}
