package makarski

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/olg"
)

// lastShown ends the charts where the paths have settled.
const lastShown = 2180

func figureA1(_ context.Context, p Params) (*chart.Chart, error) {
	printed := card().Printed("T2")
	rows := frame.Build("family", "data", "model")
	for k, row := range []string{"childless", "s1", "s2", "s3_plus"} {
		data, err := printed.Value(row, "data")
		if err != nil {
			return nil, err
		}
		rows.Add(familyNames[k], 100*data, 100*p.shares()[k])
	}
	return chart.Bars(rows.Frame(), "family", "data", "model").Named("Data, as printed in Table 2", "Model").X("Completed family").Y("Women (%)").
		Note("The paper's figure is lost; this is redrawn from Table 2. The model's shares are inputs."), nil
}

func figureA2(_ context.Context, p Params) (*chart.Chart, error) {
	people, err := p.population()
	if err != nil {
		return nil, err
	}
	rows := frame.Build("age", "year", "alive")
	for _, year := range []int{people.year, projectionEnd} {
		alive := 100.0
		for j, probability := range people.Survival[year-people.year] {
			rows.Add(j+1, fmt.Sprintf("Death rates of %d", year), alive)
			alive *= probability
		}
	}
	return chart.Lines(rows.Frame(), "age", "alive").By("year").X("Age (years)").Y("Still alive (%)").
		Note(cmp.Or(people.source, "A stand-in for the paper's unprinted rates: a Gompertz curve fitted to Table 2's life expectancies.")), nil
}

func figurePyramids(ctx context.Context, p Params) (*chart.Chart, error) {
	baseline, reform, err := Economies(ctx, p)
	if err != nil {
		return nil, err
	}
	start, err := p.population()
	if err != nil {
		return nil, err
	}
	const width = 10
	years := []int{start.year, 2040, 2070, 2120}
	var people [2][]float64
	for i, economy := range []olg.Economy{baseline, reform} {
		projection, err := economy.Demography.Project(years[len(years)-1] - start.year)
		if err != nil {
			return nil, err
		}
		people[i], err = projection.Numbers("share")
		if err != nil {
			return nil, err
		}
	}
	var panels []*chart.Chart
	for _, year := range years {
		rows := frame.Build("age", "baseline", "reform")
		for from := lastAge - width; from >= 0; from -= width {
			at := (year-start.year)*lastAge + from
			rows.Add(fmt.Sprintf("%d–%d", from+1, from+width), 100*floats.Sum(people[0][at:][:width]), 100*floats.Sum(people[1][at:][:width]))
		}
		panels = append(panels, chart.Bars(rows.Frame(), "age", "baseline", "reform").Named("Baseline", "Reform").Horizontal().Title(fmt.Sprint(year)))
	}
	return chart.Panels(panels...).X("Age (years)").Y("Share of the population (%)").Note("Reform: fertility " + p.label() + ". " + start.note()), nil
}

func (s *Solution) figureTransition() *chart.Chart {
	paths := s.transition().Between("year", 0, lastShown)
	var panels []*chart.Chart
	for _, c := range [][3]string{
		{"population", "Population", s.people.indexNote()}, {"dependency_pct", "The retired", "% of working-age people"},
		{"interest_pct", "Interest rate before tax", "% a year"}, {"gdp_per_adult", "GDP per adult, detrended", s.people.indexNote()},
		{"pensions_pct", "Pensions", "% of GDP"}, {"spending_pct", "Spending that taxes pay for", "% of GDP"},
	} {
		panels = append(panels, chart.Lines(paths, "year", c[0]).By("path").Title(c[1]).Y(c[2]))
	}
	return chart.Panels(panels...).X("Year").Note(s.note())
}

func (s *Solution) figureYearlyGain() *chart.Chart {
	panel := func(title string, among func(olg.Aggregates) float64) *chart.Chart {
		gains := frame.New(frame.Sequence("year", s.people.year, s.people.year+len(s.Baseline.Periods)-1), frame.Numbers("gain", s.yearlyGain(among)))
		return chart.Lines(gains.Between("year", 0, 2100), "year", "gain").Named("Extra spending that the reform pays for").RuleY(0, "").Title(title)
	}
	return chart.Panels(panel("In total", inTotal), panel("Per adult", perAdult), panel("Per head, children too", perHead)).
		X("Year").Y("% of baseline GDP").Note("Each panel has its own scale. " + s.note())
}

func (s *Solution) figureWelfare() *chart.Chart {
	w := s.welfare().Between("born", 0, 2120)
	return chart.Panels(
		chart.Lines(w, "born", "s0", "s1", "s2", "s3_plus").Named(familyNames[:]...).RuleY(0, "").Title("Given one's family"),
		chart.Lines(w, "born", "mean", "ex_ante").Named("mean of the four", "before knowing one's family").RuleY(0, "").Title("Counting the cost of more children"),
	).X("Year of birth").Y("Gain (% of consumption)").Note("The fiscal gain is not returned to households, and children give no utility. " + s.note())
}

func figureBands(ctx context.Context, p Params) (*chart.Chart, error) {
	d, err := draw(ctx, p)
	if err != nil {
		return nil, err
	}
	rows := frame.Build("year", "gain")
	for _, path := range d.Paths {
		for t, gain := range path[:lastShown-d.Year+1] {
			rows.Add(d.Year+t, gain)
		}
	}
	band := quantiles(rows.Frame().By("year"), "gain").Wide("statistic", "gain")
	return chart.Panels(
		chart.Lines(band, "year", "median").Named("Median").Band(band, "year", "min", "max").Named("Range of all draws").RuleY(0, "").
			Title("Year by year").X("Year").Y("Gain per adult (% of baseline GDP)"),
		chart.Points(d.table(p), "time_cost_pct", "per_adult").Named("One draw").
			Title("In present value").X("Women's time taken by children (%)").Y("Gain per adult (% of discounted GDP)"),
	).Note(p.drawsNote()), nil
}
