package szabo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/show"
)

// Solution holds the market under the baseline and other scenarios.
type Solution struct {
	params    Params
	scenarios []scenario // the baseline first
	outcomes  []*outcome
}

// Solve solves and simulates the paper's six scenarios on common random numbers.
// Under the reading cleared it finds their equilibria, with no sampling.
func Solve(ctx context.Context, p Params) (*Solution, error) { return SolveScenarios(ctx, p) }

// SolveScenarios is [Solve] for the baseline and the named [Scenarios] alone.
// Each is memoised by itself, and in the paper's own market changing a policy does not solve the baseline again.
func SolveScenarios(ctx context.Context, p Params, names ...string) (*Solution, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	chosen, err := chooseScenarios(names...)
	if err != nil {
		return nil, err
	}
	if p.Reading == cleared {
		return solveCleared(ctx, p, chosen)
	}
	sol := &Solution{params: p, scenarios: chosen, outcomes: make([]*outcome, len(chosen))}
	bar := show.Progress("Solving the housing market's scenarios", len(chosen))
	defer bar.Done()
	// Supply does not enter households' problems, so scenarios that differ only in it share their policy functions.
	for _, s := range chosen {
		var market *housingMarket
		for j, twin := range chosen {
			if sol.outcomes[j] != nil || twin.households(p) != s.households(p) {
				continue
			}
			economy := twin.economy(p)
			sol.outcomes[j], err = run.Memo(ctx, "szabo/market", economy, func(ctx context.Context) (_ *outcome, err error) {
				if market == nil {
					market, err = solveMarket(ctx, economy)
					if err != nil {
						return nil, err
					}
				}
				return market.simulate(ctx, [2]float64{economy.SupplyCentral, economy.SupplyRural}, nil)
			})
			if err != nil {
				return nil, fmt.Errorf("scenario %s: %w", twin.name, err)
			}
			bar.Add(1)
		}
	}
	return sol, nil
}

func (p *Params) check() error {
	const mostGridPoints = 5000 // about 600 MB of policy functions for each scenario
	if err := p.validate(); err != nil {
		return err
	}
	size := p.PricePoints * p.PricePoints * p.SavingsPoints
	if size > mostGridPoints && p.Reading != cleared {
		return fmt.Errorf("price_points² × savings_points is %d and the limit is %d, set by memory; lower one of them", size, mostGridPoints)
	}
	return nil
}

func (p *Params) validate() error {
	if err := param.Validate(*p); err != nil {
		return err
	}
	if p.Reading != cleared && p.Clearing != (Clearing{}) {
		return errors.New("taste_shocks, supply_elasticity, debt_service and foresight belong to the reading whose markets clear; add --set reading=cleared")
	}
	worst := p.InfertilityScale * p.InfertilityDegree * slices.Max(miscarriage[:])
	if worst > 1 {
		return fmt.Errorf("a try for a child would fail with probability %.2f; lower infertility_scale or infertility_degree", worst)
	}
	return nil
}

// under is the outcome of a scenario that was solved.
func (sol *Solution) under(name string) *outcome {
	return sol.outcomes[slices.IndexFunc(sol.scenarios, func(s scenario) bool { return s.name == name })]
}

// Accuracy says how far each scenario is from clearing, and how often households
// and prices meet the limits of the model and its grids.
func (sol *Solution) Accuracy(context.Context) (*frame.Frame, error) {
	table := frame.Build("scenario", "gap_central_m2", "gap_rural_m2", "largest_gap_m2", "new_supply_m2", "price_at_edge",
		"no_feasible_choice", "negative_utility", "savings_at_top", "savings_at_bottom", "children_se", "ends_in_debt")
	for i, o := range sol.outcomes {
		e, all, economy := o.clearingErrors(), o.decisions(), sol.scenarios[i].economy(sol.params)
		n, end := all.Traits.Households, o.Census.at(everyone, everyone, periods)
		table.Add(sol.scenarios[i].name, e.mean[0], e.mean[1], e.largest, economy.newSupply(),
			e.atEdge, all.Stranded/n, all.Reversed/n, all.AtTop/n, all.AtBottom/n, o.mean(firstCohortOf(everyone), children).se(), end.Mortgage/end.Traits.Households)
	}
	return table.Frame().Decimals(3).Decimals(0, "gap_central_m2", "gap_rural_m2", "largest_gap_m2", "new_supply_m2").
		Titled("Accuracy").Noted("Gaps are absolute excess demand in a period, on average and at worst, beside new supply in both locations. " +
		"Shares are of prices, then of the first cohort's decisions, and last of its households.").
		Warned(sol.doubts()...), nil
}

// Effects gives each scenario's effect on the first cohort, with Monte Carlo errors:
//
//	children                   completed fertility
//	extra_births, gain_pct     its change from the baseline, per household and in per cent
//	second_cohort_gain_pct     the same for those who are 25 four years later
//	owners, owners_change      the share who own at the end, and its change
//	central_pct, rural_pct     the peak rise of the mean price over the baseline's in years 0 to 6
//	take_up                    the share who claim the allowance
//	cost, cost_per_birth       grants less repayments, in kHUF discounted to age 25, per household and per extra birth
//
// The cost per birth is missing where nothing is spent or births do not rise.
func (sol *Solution) Effects() *frame.Frame {
	table := frame.Build("scenario", "children", "extra_births", "extra_births_se", "gain_pct", "gain_pct_se", "second_cohort_gain_pct",
		"owners", "owners_change", "owners_change_se", "central_pct", "central_pct_se", "rural_pct", "rural_pct_se",
		"take_up", "cost", "cost_per_birth", "cost_per_birth_se")
	base, first := sol.outcomes[0], firstCohortOf(everyone)
	second := func(f *family) bool { return f.Cohort == secondCohort }
	for i, o := range sol.outcomes {
		born, before, owning, cost := o.mean(first, children), base.mean(first, children), o.mean(first, owners), o.mean(first, publicCost)
		extra, gain, moreOwners := born.minus(before), born.percentAbove(before), owning.minus(base.mean(first, owners))
		central, rural := o.peakRise(base, 0), o.peakRise(base, 1)
		perBirth, priced := cost.over(extra), cost.mean != 0 && extra.mean > 0
		table.Add(sol.scenarios[i].name, born.mean, extra.mean, extra.se(), gain.mean, gain.se(), o.mean(second, children).percentAbove(base.mean(second, children)).mean,
			owning.mean, moreOwners.mean, moreOwners.se(), central.mean, central.se(), rural.mean, rural.se(),
			o.mean(first, claimants).mean, cost.mean, pick(priced, perBirth.mean, math.NaN()), pick(priced, perBirth.se(), math.NaN()))
	}
	effects := table.Frame().Decimals(3).Decimals(0, "cost").Digits(2, "cost_per_birth", "cost_per_birth_se").
		Decimals(1, "gain_pct", "gain_pct_se", "second_cohort_gain_pct", "central_pct", "central_pct_se", "rural_pct", "rural_pct_se")
	return sol.withErrors(effects).Titled("Effects of each scenario on the first cohort").
		Noted(pick(sol.exact(), sol.params.clearedNote(), "Monte Carlo errors of paired runs in brackets.") + " Prices are the peak rise over the baseline in years 0 to 6. " +
			"Cost is grants less repayments in kHUF, discounted to age 25, per household and per extra birth.").Warned(sol.doubts()...)
}

// exact reports whether the outcomes come from exact distributions, and so have no Monte Carlo error.
func (sol *Solution) exact() bool { return sol.params.Reading == cleared }

// withErrors shows each column NAME_se in brackets under NAME, or drops it if there is no sampling.
func (sol *Solution) withErrors(table *frame.Frame) *frame.Frame {
	for _, name := range table.Names() {
		switch {
		case !table.Has(name + "_se"):
		case sol.exact():
			table = table.Drop(name + "_se")
		default:
			table = table.StandardErrors(name, name+"_se")
		}
	}
	return table
}
