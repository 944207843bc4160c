package szabo

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/pkg/frame"
)

var (
	places    = []string{"large_central", "large_rural", "small_central", "small_rural"}
	locations = [2]string{"central", "rural"}
)

// byScenario starts a table with a column for each scenario, and one for its error.
func (sol *Solution) byScenario(key string) *frame.Builder {
	names := []string{key}
	for _, s := range sol.scenarios {
		names = append(names, s.name, s.name+"_se")
	}
	return frame.Build(names...)
}

func (sol *Solution) addRow(table *frame.Builder, key string, cell func(*outcome) (value, se float64)) {
	row := []any{key}
	for _, o := range sol.outcomes {
		value, se := cell(o)
		row = append(row, value, se)
	}
	table.Add(row...)
}

// sorting is the share of each group in each kind of home.
func (sol *Solution) sorting(names []string, group func(i int) func(*family) bool) *frame.Frame {
	table := sol.byScenario("row")
	for i, name := range names {
		for _, place := range places {
			sol.addRow(table, name+"_"+place, func(o *outcome) (float64, float64) {
				share := o.mean(group(i), livingIn(place))
				return share.mean, share.se()
			})
		}
	}
	return table.Frame()
}

// withoutErrors moves the errors of a table of shares into its note, since the paper prints none.
func (sol *Solution) withoutErrors(table *frame.Frame) *frame.Frame {
	largest := 0.0
	for _, s := range sol.scenarios {
		errors, err := table.Numbers(s.name + "_se")
		if err != nil {
			return frame.Failed(err)
		}
		for _, se := range errors {
			largest = pick(se > largest, se, largest)
		}
		table = table.Drop(s.name + "_se")
	}
	note := fmt.Sprintf("The largest Monte Carlo error is %.3f; the table sorting_errors has them all.", largest)
	return table.Decimals(2).Noted(fmt.Sprintf("Shares of the first cohort at age %d. %s", ageAt(sol.params.reportPeriod()), pick(sol.exact(), sol.params.clearedNote(), note)))
}

func (sol *Solution) sortingByEducation() *frame.Frame {
	return sol.sorting(educations[:], func(e int) func(*family) bool { return firstCohortOf(education(e)) })
}

func (sol *Solution) sortingByChildren() *frame.Frame {
	return sol.sorting([]string{"children_0", "children_1", "children_2", "children_3"}, func(n int) func(*family) bool {
		return func(f *family) bool { return f.Cohort == firstCohort && f.Children == n }
	})
}

func (sol *Solution) table6() *frame.Frame { return sol.withoutErrors(sol.sortingByEducation()) }
func (sol *Solution) table8() *frame.Frame { return sol.withoutErrors(sol.sortingByChildren()) }

func (sol *Solution) sortingErrors() *frame.Frame {
	return sol.withErrors(frame.Stack(sol.sortingByEducation(), sol.sortingByChildren()).Decimals(3))
}

func (sol *Solution) table7() *frame.Frame {
	table := sol.byScenario("row")
	for e, name := range educations {
		group := firstCohortOf(education(e))
		sol.addRow(table, name, func(o *outcome) (float64, float64) {
			mean, n := o.mean(group, children).mean, meanOfRuns(o.sums(group, headcount)).mean*float64(len(o.Markets))
			variance := o.mean(group, func(f *family) float64 { return f.Households * math.Pow(float64(f.Children)-mean, 2) }).mean
			return mean, math.Sqrt(variance / (n - 1))
		})
	}
	return sol.withErrors(table.Frame().Decimals(4)).Noted("Rows give the man's education, then the woman's. " +
		pick(sol.exact(), sol.params.clearedNote(), "Standard errors treat households as independent, as the printed ones appear to; the table effects clusters by run."))
}

func (sol *Solution) pricePaths() *frame.Frame {
	table := frame.Build("scenario", "location", "year", "price", "price_se", "change_pct", "change_pct_se", "excess_demand_m2")
	for i, o := range sol.outcomes {
		for location, name := range locations {
			for period := range periods {
				price, excess := o.price(period, location), o.excessDemand(period, location)
				change := price.percentAbove(sol.outcomes[0].price(period, location))
				table.Add(sol.scenarios[i].name, name, yearsPerPeriod*period, price.mean, price.se(), change.mean, change.se(), excess)
			}
		}
	}
	return sol.withErrors(table.Frame().Decimals(1).Decimals(0, "year", "excess_demand_m2")).Noted(pick(sol.exact(), "The price", "Mean over runs") + ", in kHUF per m², and its change from the baseline.")
}

// birthAge is the woman's mean age at the start of the periods in which she gives birth.
func (c *census) birthAge(e education) float64 {
	births, ages := 0.0, 0.0
	for period := range periods {
		born := c.at(e, everyone, period+1).Traits.Children - c.at(e, everyone, period).Traits.Children
		births, ages = births+born, ages+born*float64(ageAt(period))
	}
	return ages / births
}

// eachGroup visits the four education groups, then everyone.
func eachGroup(visit func(e education, name string)) {
	for e, name := range educations {
		visit(education(e), name)
	}
	visit(everyone, "all")
}

func (sol *Solution) timing() *frame.Frame {
	table, base := frame.Build("scenario", "education", "birth_age_change", "extra_by_29", "extra_by_35", "extra_completed", "extra_completed_se"), sol.outcomes[0]
	for i, o := range sol.outcomes[1:] {
		eachGroup(func(e education, name string) {
			extraBy := func(period int) float64 {
				now, before := o.Census.at(e, everyone, period).Traits, base.Census.at(e, everyone, period).Traits
				return (now.Children - before.Children) / now.Households
			}
			extra := o.mean(firstCohortOf(e), children).minus(base.mean(firstCohortOf(e), children))
			table.Add(sol.scenarios[i+1].name, name, o.Census.birthAge(e)-base.Census.birthAge(e), extraBy(2), extraBy(5), extra.mean, extra.se())
		})
	}
	return sol.withErrors(table.Frame().Decimals(3)).Noted("Changes from the baseline: the woman's mean age at births after 25, in years, and children per household by her age.")
}

func (sol *Solution) welfare() *frame.Frame {
	table := frame.Build("scenario", "education", "utility", "utility_change", "utility_change_se", "consumption", "consumption_pct", "consumption_pct_se")
	for i, o := range sol.outcomes {
		eachGroup(func(e education, name string) {
			group, base := firstCohortOf(e), sol.outcomes[0]
			u, c := o.mean(group, utility), o.mean(group, consumption)
			du, dc := u.minus(base.mean(group, utility)), c.percentAbove(base.mean(group, consumption))
			table.Add(sol.scenarios[i].name, name, u.mean, du.mean, du.se(), c.mean, dc.mean, dc.se())
		})
	}
	return sol.withErrors(table.Frame().Decimals(2)).Noted("Realised discounted utility, with the terminal value, and mean consumption in multiples of subsistence. " +
		"Utility has no unit, and its level differs with risk aversion: compare within a group." + pick(sol.exact(), " It leaves out the taste shocks.", ""))
}

func fixedPriceChildren(ctx context.Context, p Params) (*frame.Frame, error) {
	table, atEdge := frame.Build("scenario", "education", "children"), 0.0
	for _, s := range scenarios {
		lives, err := fixedScenario(ctx, p, s)
		if err != nil {
			return nil, err
		}
		atEdge += p.atEdge(lives) / float64(len(scenarios))
		for e, life := range lives {
			table.Add(s.name, educations[e], life.ByPeriod[p.reportPeriod()].Children)
		}
	}
	return table.Frame().Decimals(6, "children").Noted("From the exact distribution, with no sampling. Supply plays no part at fixed prices.").Warned(savingsDoubt(atEdge)), nil
}

// FixedPriceEffects is like [Solution.Effects] with prices held at PriceCentral
// and PriceRural. It has no sampling error and takes a thirtieth of the time. Its
// columns are scenario, children, extra_births, gain_pct, owners, owners_change,
// take_up, cost and cost_per_birth. With no names it covers all [Scenarios].
func FixedPriceEffects(ctx context.Context, p Params, names ...string) (*frame.Frame, error) {
	chosen, err := chooseScenarios(names...)
	if err != nil {
		return nil, err
	}
	if err := p.validate(); err != nil {
		return nil, err
	}
	table := frame.Build("scenario", "children", "extra_births", "gain_pct", "owners", "owners_change", "take_up", "cost", "cost_per_birth")
	var base traits
	atEdge := 0.0
	for i, s := range chosen {
		lives, err := fixedScenario(ctx, p, s)
		if err != nil {
			return nil, err
		}
		atEdge += p.atEdge(lives) / float64(len(chosen))
		var all traits
		claimed, cost := 0.0, 0.0
		for e, share := range p.educationShares() {
			all.merge(lives[e].ByPeriod[p.reportPeriod()], share)
			claimed, cost = claimed+share*lives[e].Claimed, cost+share*lives[e].Cost
		}
		if i == 0 {
			base = all
		}
		extra := all.Children - base.Children
		table.Add(s.name, all.Children, extra, 100*extra/base.Children, all.Owned, all.Owned-base.Owned, claimed, cost, pick(cost != 0 && extra > 1e-9, cost/extra, math.NaN()))
	}
	return table.Frame().Decimals(3).Decimals(1, "gain_pct").Decimals(0, "cost").Digits(3, "cost_per_birth").Titled("Effects of each scenario at fixed prices").
		Noted("Cost is grants less repayments in kHUF, discounted to age 25, per household and per extra birth.").Warned(savingsDoubt(atEdge)), nil
}
