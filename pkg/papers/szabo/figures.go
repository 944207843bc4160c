package szabo

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

const (
	ageAxis  = "Woman's age (years)"
	yearAxis = "Years since the policy began"
)

var (
	educationLabels = [len(educations)]string{"Neither has a degree", "She has a degree", "He has a degree", "Both have degrees"}
	shortLabels     = [len(educations)]string{"Neither", "She", "He", "Both"}
	degreeAxis      = "Who has a degree"
	placeLabels     = map[string]string{"large_central": "Large central", "large_rural": "Large rural", "small_central": "Small central", "small_rural": "Small rural"}
	estimatedLabels = []string{"γ low", "γ high", "wN low", "wN high", "wH", "wL", "wO"}
	locationLabels  = [2]string{"Central", "Rural"}
)

// panels draws n charts side by side.
func panels(n int, draw func(i int) *chart.Chart) *chart.Chart {
	charts := make([]*chart.Chart, n)
	for i := range charts {
		charts[i] = draw(i)
	}
	return chart.Panels(charts...)
}

func figure9(ctx context.Context, p Params) (*chart.Chart, error) {
	bands, err := momentBands(ctx, p)
	if err != nil {
		return nil, err
	}
	titles := [...]string{"Owners (share)", "Large home (share)", "Rural (share)", "Children", "Covariance of size and children"}
	return panels(len(titles), func(k int) *chart.Chart {
		rows := bands.Where("moment", momentKinds[k]).With(frame.Texts("education", shortLabels[:]))
		return chart.Bars(rows, "education", "p5", "model", "p95").Named("5th percentile", "Model", "95th percentile").Title(titles[k])
	}).X(degreeAxis).Y("Moment").Note("Percentiles over 150 samples of 200 households. The paper's data moments are not published, so none is drawn."), nil
}

func figure10(ctx context.Context, p Params) (*chart.Chart, error) {
	table, err := sensitivity(ctx, p)
	if err != nil {
		return nil, err
	}
	cells, reach := frame.Build("parameter", "moment", "Relative change"), make([]string, len(estimatedNames))
	for i, name := range estimatedNames {
		changes, err := table.Numbers(name)
		if err != nil {
			return nil, err
		}
		largest := max(slices.Max(changes), -slices.Min(changes))
		for k, moment := range momentNames() {
			cells.Add(estimatedLabels[i], moment, pick(largest > 0, changes[k]/largest, 0))
		}
		reach[i] = fmt.Sprintf("%s %.3f", estimatedLabels[i], largest)
	}
	return chart.HeatMap(cells.Frame(), "parameter", "moment", "Relative change").X("Parameter, from 95% to 105% of its value").Y("Moment").
		Note("Each column is scaled by its largest change: " + strings.Join(reach, ", ") + "."), nil
}

func figure11(ctx context.Context, p Params) (*chart.Chart, error) {
	table, err := lossSlices(ctx, p)
	if err != nil {
		return nil, err
	}
	return panels(len(estimatedNames), func(i int) *chart.Chart {
		return chart.Lines(table.Where("parameter", estimatedNames[i]), "change_pct", "loss").Named("Loss").Title(estimatedLabels[i])
	}).X("Change in parameter (%)").Y("Sum of squared errors").Note("Synthetic targets: the model's own moments. Each panel has its own scale."), nil
}

func figure12(ctx context.Context, p Params) (*chart.Chart, error) {
	lives, err := fixedScenario(ctx, p, scenarios[0])
	if err != nil {
		return nil, err
	}
	titles := []string{"Owners", "In a large home", "Rural", "Children"}
	return panels(len(titles), func(k int) *chart.Chart {
		table := frame.Build("education", "age", "value")
		for e, life := range lives {
			for period, t := range life.ByPeriod {
				table.Add(educationLabels[e], ageAt(period), t.moments()[k])
			}
		}
		return chart.Lines(table.Frame(), "age", "value").By("education").Title(titles[k]).Y(pick(k == 3, "Children per household", "Share of households"))
	}).X(ageAxis).Note("Exact distribution at the estimation prices. The paper's survey profiles are not published."), nil
}

// paths draws a line for each scenario from first on, over the periods before end.
func (sol *Solution) paths(first, end int, x func(period int) int, y func(o *outcome, period int) float64) *chart.Chart {
	table := frame.Build("scenario", "x", "y")
	for i, o := range sol.outcomes[first:] {
		for period := range end {
			table.Add(sol.scenarios[first+i].label, x(period), y(o, period))
		}
	}
	return chart.Lines(table.Frame(), "x", "y").By("scenario")
}

func yearAt(period int) int { return yearsPerPeriod * period }

func (sol *Solution) figure13() *chart.Chart {
	return panels(len(locations), func(location int) *chart.Chart {
		return sol.paths(0, periods, yearAt, func(o *outcome, period int) float64 {
			return o.price(period, location).percentAbove(sol.outcomes[0].price(period, location)).mean
		}).Title(locationLabels[location])
	}).X(yearAxis).Y("Change from baseline (%)").Note(sol.note("With the allowance and the low rate together, the paper reports peaks near +100% (central) and +75% (rural)."))
}

func (sol *Solution) figureA8() *chart.Chart {
	base := sol.outcomes[0]
	note := fmt.Sprintf("The level lines are the prices to which supply is calibrated. In the last period the first cohort picks the home that it keeps, and heads for the country. "+
		"No pair of prices comes near to clearing then, and the least bad is erratic: it leaves the baseline's excess demand at %.0f m² in the centre and %.0f m² in the country.",
		base.excessDemand(periods-1, 0), base.excessDemand(periods-1, 1))
	if sol.exact() {
		note = "The level lines are the baseline's prices, at which the stock is set to its demand."
	}
	return panels(len(locations), func(location int) *chart.Chart {
		return sol.paths(0, periods, yearAt, func(o *outcome, period int) float64 { return o.price(period, location).mean }).
			RuleY(sol.params.fixedPrices()[location], "").Title(locationLabels[location])
	}).X(yearAxis).Y("Mean price (kHUF per m²)").Note(sol.note(note))
}

// bars draws a bar for each scenario in each education group.
func (sol *Solution) bars(measure func(*family) float64) *chart.Chart {
	table := frame.Build("scenario", "education", "mean")
	for i, o := range sol.outcomes {
		for e, label := range shortLabels {
			table.Add(sol.scenarios[i].label, label, o.mean(firstCohortOf(education(e)), measure).mean)
		}
	}
	return chart.Bars(table.Frame(), "education", "mean").By("scenario")
}

// note is that of a figure that rests on the simulated market.
func (sol *Solution) note(text string) string {
	if sol.exact() {
		text += " " + sol.params.clearedNote()
	}
	if strings.HasPrefix(sol.doubts()[0], notCleared) {
		text += " " + notCleared + "; see the table accuracy."
	}
	return strings.TrimSpace(text)
}

func (sol *Solution) reportNote() string {
	return fmt.Sprintf("The first cohort at age %d.", ageAt(sol.params.reportPeriod()))
}

func (sol *Solution) figure14() *chart.Chart {
	return chart.Panels(sol.bars(owners).Title("Owners"), sol.bars(inLarge).Title("In a large home"), sol.bars(inRural).Title("Rural")).
		X(degreeAxis).Y("Share of households").Note(sol.note(sol.reportNote()))
}

func (sol *Solution) figure19() *chart.Chart {
	return chart.Panels(sol.bars(utility).Title("Welfare").Y("Discounted utility"), sol.bars(consumption).Title("Consumption").Y("Multiple of subsistence"),
		sol.bars(children).Title("Completed fertility").Y("Children per household")).X(degreeAxis).Note(sol.note("Means of the first cohort" + pick(sol.exact(), ".", "; the table welfare has their Monte Carlo errors.")))
}

func (sol *Solution) figure15() *chart.Chart {
	return panels(len(educations), func(e int) *chart.Chart {
		table := frame.Build("scenario", "home", "share")
		for i, o := range sol.outcomes {
			for _, dwelling := range homes {
				share := o.mean(firstCohortOf(education(e)), func(f *family) float64 { return f.Households * number(f.Home == dwelling) })
				table.Add(sol.scenarios[i].label, placeLabels[dwelling.place()]+pick(dwelling.Owned, ", owned", ", rented"), share.mean)
			}
		}
		return chart.Bars(table.Frame(), "scenario", "share").By("home").Stacked().Horizontal().YRange(0, 1).Title(educationLabels[e])
	}).X("Scenario").Y("Share of households").Note(sol.note(sol.reportNote()))
}

func (sol *Solution) figure18() *chart.Chart {
	shown := []scenario{scenarios[0], scenarios[1], scenarios[len(scenarios)-1]}
	return panels(2*len(shown), func(i int) *chart.Chart {
		s, poorest, table := shown[i%len(shown)], i < len(shown), frame.Build("children", "home", "share")
		group := func(f *family) bool { return f.Cohort == firstCohort && (f.Education == lowLow) == poorest }
		for n := range mostChildren + 1 {
			for _, place := range places {
				share := sol.under(s.name).mean(group, func(f *family) float64 { return livingIn(place)(f) * number(f.Children == n) })
				table.Add(fmt.Sprint(n), placeLabels[place], share.mean)
			}
		}
		return chart.Bars(table.Frame(), "children", "share").By("home").Stacked().YRange(0, 1).
			Title(strings.Replace(s.label, " and", ",", 1) + pick(poorest, ": no degree", ": a degree"))
	}).X("Children").Y("Share of the group").Note(sol.note(sol.reportNote() + " Couples in which neither has a degree, then all others."))
}

func (sol *Solution) childrenGap(e education, desired int) *chart.Chart {
	return sol.paths(0, periods+1, ageAt, func(o *outcome, period int) float64 {
		before := sol.outcomes[0].Census.at(e, desired, period).Traits.Children
		return pick(before > 0, 100*(o.Census.at(e, desired, period).Traits.Children/before-1), math.NaN())
	})
}

func (sol *Solution) figure16() *chart.Chart {
	return panels(len(desiredShares), func(desired int) *chart.Chart {
		return sol.childrenGap(everyone, desired).Title(fmt.Sprint("Desired children: ", desired))
	}).X(ageAxis).Y("Children, change from baseline (%)").Note(sol.note(""))
}

func (sol *Solution) figure17() *chart.Chart {
	return panels(len(educations), func(e int) *chart.Chart {
		return sol.childrenGap(education(e), everyone).Title(educationLabels[e])
	}).X(ageAxis).Y("Children, change from baseline (%)").Note(sol.note("A gap that closes with age is earlier births; one that lasts is more births."))
}

// profile draws the first cohort's mean of a sum in the census, by age.
func (sol *Solution) profile(end int, sum func(tally) float64) *chart.Chart {
	return sol.paths(0, end, ageAt, func(o *outcome, period int) float64 {
		t := o.Census.at(everyone, everyone, period)
		return sum(t) / t.Traits.Households
	})
}

func (sol *Solution) figureA5() *chart.Chart {
	return chart.Panels(
		sol.profile(periods+1, func(t tally) float64 { return t.Traits.Owned }).Title("Owners"),
		sol.profile(periods+1, func(t tally) float64 { return t.Traits.Large }).Title("In a large home"),
		sol.profile(periods+1, func(t tally) float64 { return t.Traits.Rural }).Title("Rural"),
		sol.profile(periods+1, func(t tally) float64 { return t.Mortgage }).Title("With a mortgage"),
	).X(ageAxis).Y("Share of the first cohort").Note(sol.note(""))
}

func (sol *Solution) figureA6() *chart.Chart {
	return chart.Panels(
		sol.profile(periods+1, func(t tally) float64 { return t.Traits.Children }).Title("Children").Y("Children per household"),
		sol.profile(periods, func(t tally) float64 { return t.Consumption }).Title("Consumption").Y("Multiple of subsistence"),
		sol.profile(periods+1, func(t tally) float64 { return t.Savings }).Title("Savings less debt").Y("kHUF per household"),
		sol.profile(periods+1, func(t tally) float64 { return t.Claimed }).Title("Has had the allowance").Y("Share of the first cohort"),
	).X(ageAxis).Note(sol.note(""))
}

func (sol *Solution) againstPrinted() *chart.Chart {
	printed := score.New("szabo", published).Printed("T7")
	return panels(len(educations), func(e int) *chart.Chart {
		table := frame.Build("scenario", "Here", "Printed")
		for _, s := range sol.scenarios[1:] {
			change, err := printed.Derive("change", func(r frame.Row) float64 { return r.Number(s.name) - r.Number("baseline") }).Value(educations[e], "change")
			if err != nil {
				return chart.Failed(err)
			}
			table.Add(s.label, sol.change(s.name, firstCohortOf(education(e)), children).mean, change)
		}
		return chart.Bars(table.Frame(), "scenario", "Here", "Printed").Horizontal().Title(educationLabels[e])
	}).X("Scenario").Y("Change in children per household").Note(sol.note("Each panel has its own scale."))
}

func allowanceByAge(ctx context.Context, p Params) (*chart.Chart, error) {
	before, err := fixedScenario(ctx, p, scenarios[0])
	if err != nil {
		return nil, err
	}
	after, err := fixedScenario(ctx, p, scenarios[1])
	if err != nil {
		return nil, err
	}
	table := frame.Build("education", "age", "extra")
	for e, label := range educationLabels {
		for period := range periods + 1 {
			table.Add(label, ageAt(period), after[e].ByPeriod[period].Children-before[e].ByPeriod[period].Children)
		}
	}
	return chart.Lines(table.Frame(), "age", "extra").By("education").RuleY(0, "").X(ageAxis).Y("Extra children per household"), nil
}
