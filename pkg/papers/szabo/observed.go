package szabo

import (
	"context"
	_ "embed"

	"github.com/hearth-econ/hearth/internal/data/carried"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

// neighbours has real house prices and total fertility in Hungary and four countries near it.
//
//go:embed neighbours.csv
var neighbours string

// The year before the allowance, and the last before the pandemic.
const yearBefore, yearAfter = 2014, 2019

const describesOnly = "This describes, and identifies nothing: much else changed in these years, and a year's fertility rate also rises when births only come earlier. "

func observedSeries(context.Context, Params) (*frame.Frame, error) {
	return carried.Table(neighbours).Decimals(1, "house_price").Decimals(2, "fertility"), nil
}

// observed sets the changes from 2014 to 2019 beside the predictions for the allowance with the low rate.
func (sol *Solution) observed() *frame.Frame {
	series, table := carried.Table(neighbours), frame.Build("case", "prices_pct", "fertility_change", "fertility_pct")
	before := series.Where("year", yearBefore).Select("country", "fertility").Rename("fertility", "before")
	series.Where("year", yearAfter).Join(before, "country").Filter(func(r frame.Row) bool {
		table.Add(r.Text("country"), r.Number("house_price")-100, r.Number("fertility")-r.Number("before"), 100*(r.Number("fertility")/r.Number("before")-1))
		return false
	})
	printed := score.New("szabo", published).Printed("text")
	for _, end := range []string{"low", "high"} {
		prices, _ := printed.Value("price_rise_allowance_low_rate_intro_pct", end) // the scorecard reads both rows
		births, _ := printed.Value("fertility_gain_pct", end)
		table.Add("The paper's prediction, "+end+" end", prices, nil, births)
	}
	const both = "allowance_low_rate"
	rise := (sol.under(both).peakRise(sol.outcomes[0], 0).mean + sol.under(both).peakRise(sol.outcomes[0], 1).mean) / 2
	table.Add(pick(sol.exact(), "Our repair of its model", "Our solution of its model"), rise, sol.change(both, firstCohortOf(everyone), children).mean, sol.gain(both, everyone))
	return table.Frame().Decimals(0).Decimals(2, "fertility_change").
		Noted("Countries: real house prices and the total fertility rate. Predictions: the allowance with the low rate, on completed fertility and on prices within six years " +
			"(ours is the mean of the two locations' peaks). " + describesOnly + carried.Credit(series))
}

func observedFigure(context.Context, Params) (*chart.Chart, error) {
	series := carried.Table(neighbours)
	panel := func(column, title, unit string) *chart.Chart {
		return chart.Lines(series, "year", column).By("country").RuleX(yearBefore, "").Title(title).Y(unit)
	}
	return chart.Panels(panel("house_price", "Real house prices", "2014 = 100"), panel("fertility", "Total fertility rate", "Children per woman")).
		X("Year").Note("The upright line is the last year before the allowance. " + carried.Credit(series)), nil
}
