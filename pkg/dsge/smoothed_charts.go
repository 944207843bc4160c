package dsge

import (
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// timeColumn is the date of a table that has one, and else its period, with the title of its axis.
func (s *source) timeColumn(table *frame.Frame) (name, title string) {
	if table.Has(s.unusedName("date")) {
		return s.unusedName("date"), "Year"
	}
	return s.unusedName("period"), "Period"
}

// title is a variable's or shock's long name, with its own.
func (s *source) title(name string) string {
	leaf := s.file.Find(name)
	long := s.file.Symbols(leaf.Op)[leaf.Index].Long
	if long != "" && long != name {
		return long + " (" + name + ")"
	}
	return name
}

// series draws a panel for each of some columns of a table.
func (s *source) series(table *frame.Frame, unit string, names []string) *chart.Chart {
	x, axis := s.timeColumn(table)
	names, notes := limitPanels(names)
	var charts []*chart.Chart
	for _, name := range names {
		charts = append(charts, chart.Lines(table, x, name).Named(unit).Title(s.title(name)).X(axis).Y(unit))
	}
	_, title, _ := table.Caption()
	return chart.Panels(charts...).Title(title).Note(sentences(notes))
}

// Chart draws the smoothed levels of the named variables, or else of the observables.
func (s *Smoothed) Chart(variables ...string) *chart.Chart {
	chosen, err := s.named(variables)
	if err != nil {
		return chart.Failed(err)
	}
	return s.rule.source.series(s.Frame(), "Level", s.rule.source.namesOf(chosen))
}

func (s *source) namesOf(variables []int) (names []string) {
	for _, v := range variables {
		names = append(names, s.file.Endo[v].Name)
	}
	return names
}

// ShocksChart draws each smoothed shock that has a variance.
func (s *Smoothed) ShocksChart() *chart.Chart { return s.rule.source.shocksChart(s.Shocks()) }

func (s *source) shocksChart(table *frame.Frame) *chart.Chart {
	return s.series(table, "Shock", s.activeShocks(table))
}

// activeShocks are those whose column is not all zero.
func (s *source) activeShocks(table *frame.Frame) []string {
	return slices.DeleteFunc(s.file.Names(expr.Exo), func(name string) bool {
		values, _ := table.Numbers(name)
		return !slices.ContainsFunc(values, func(x float64) bool { return x != 0 })
	})
}

// DecompositionChart stacks what each shock has added to a variable, under a line for the total.
func (s *Smoothed) DecompositionChart(variable string) *chart.Chart {
	return s.rule.source.decompositionChart(s.Decomposition(variable), variable)
}

func (s *source) decompositionChart(table *frame.Frame, variable string) *chart.Chart {
	if table.Err() != nil {
		return chart.Failed(table.Err())
	}
	x, axis := s.timeColumn(table)
	table = table.Where(s.unusedName("variable"), variable)
	parts, total := append(s.activeShocks(table), s.unusedName("initial")), s.unusedName("total")
	table = table.Derive(total, func(row frame.Row) (sum float64) {
		for _, part := range parts {
			sum += row.Number(part)
		}
		return sum
	})
	return chart.Bars(table, x, parts...).Stacked().NumericX().Lines(table, x, total).Named("Total").
		Title("Historical decomposition: " + s.title(variable)).X(axis).Y("Deviation from the steady state")
}

// ForecastChart draws the smoothed past of the named variables, or else of the
// observables, and then their forecast in its 90% band.
func (s *Smoothed) ForecastChart(periods int, variables ...string) *chart.Chart {
	return s.rule.source.forecastChart(s.Forecast(periods, variables...), s.Frame())
}

// forecastChart leaves the past out if that is nil.
func (s *source) forecastChart(table, past *frame.Frame) *chart.Chart {
	names, err := table.Texts("variable")
	if err != nil {
		return chart.Failed(err)
	}
	x, axis := s.timeColumn(table)
	names, notes := limitPanels(slices.Compact(names))
	var charts []*chart.Chart
	for _, name := range names {
		own := table.Where("variable", name)
		c := chart.Lines(own, x, "mean").Named("Forecast").Band(own, x, "low", "high").Named("Forecast")
		if past != nil {
			c = c.Lines(past, x, name).Named("Past")
		}
		charts = append(charts, c.Title(s.title(name)).X(axis).Y("Level"))
	}
	_, title, note := table.Caption()
	return chart.Panels(charts...).Title(title).Note(sentences(append([]string{note}, notes...)))
}

// only keeps the rows of some variables, or all if none is named.
func only(table *frame.Frame, column string, variables []string) *frame.Frame {
	if len(variables) == 0 {
		return table
	}
	return table.Filter(func(row frame.Row) bool { return slices.Contains(variables, row.Text(column)) })
}

func (s *source) decompositionCharts(table *frame.Frame) (charts []*chart.Chart) {
	names, _ := table.Texts(s.unusedName("variable"))
	names, _ = limitPanels(slices.Compact(names))
	for _, name := range names {
		charts = append(charts, s.decompositionChart(table, name))
	}
	return charts
}

// bandCharts draws a table from [Estimate.Responses], with a chart for each shock.
func (s *source) bandCharts(table *frame.Frame) (charts []*chart.Chart) {
	_, title, note := table.Caption()
	shocks, _ := table.Texts("shock")
	for _, shock := range slices.Compact(shocks) {
		names, _ := table.Where("shock", shock).Texts("variable")
		names, notes := limitPanels(slices.Compact(names))
		var parts []*chart.Chart
		for _, name := range names {
			own := table.Where("shock", shock).Where("variable", name)
			parts = append(parts, chart.Lines(own, "period", "mean").Named("Mean").Band(own, "period", "low", "high").Named("Mean").
				Title(s.title(name)).X("Period").Y("Deviation"))
		}
		charts = append(charts, chart.Panels(parts...).Title(title+": "+s.title(shock)).Note(sentences(append([]string{note}, notes...))))
	}
	return charts
}
