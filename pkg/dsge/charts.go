package dsge

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Paths holds paths by their names in a legend.
type Paths map[string]*Path

// Chart draws a panel for each of the named variables, or else for the first
// 12, in the units of [Path.Percent].
func (p *Path) Chart(variables ...string) *chart.Chart { return Compare(Paths{"": p}, variables...) }

// Compare is like [Path.Chart], with a line for each path, in the order of their
// names. The paths may come from different models that share the variables.
func Compare(paths Paths, variables ...string) *chart.Chart {
	const by = "name of path" // no variable's name has a space
	var tables []*frame.Frame
	var notes, zeros []string
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		if paths[name] == nil {
			return chart.Failed(fmt.Errorf("the path %q is nil", name))
		}
		table := paths[name].Percent()
		if len(variables) == 0 {
			variables, notes = limitPanels(table.Names()[1:])
		}
		for _, variable := range variables {
			series, err := paths[name].Series(variable)
			if err != nil {
				return chart.Failed(err)
			}
			if startsAtZero(series[0]) && !slices.Contains(zeros, variable) {
				zeros = append(zeros, variable)
			}
		}
		notes = append(notes, paths[name].Warnings...)
		tables = append(tables, table.Select(append(table.Names()[:1:1], variables...)...).Tagged(by, name))
	}
	if len(tables) == 0 {
		return chart.Failed(errors.New("there are no paths to compare"))
	}
	if len(zeros) > 0 {
		notes = append(notes, "Starting at zero, and so shown as 100 times the change: "+symbolic.List(zeros)+".")
	}
	if len(tables) == 1 {
		return panels(tables[0], "", "% from period 0", sentences(notes), variables)
	}
	return panels(frame.Stack(tables...), by, "% from period 0", sentences(notes), variables)
}

// limitPanels cuts a list of variables to as many as one chart can hold, with a note if it does.
func limitPanels(variables []string) (kept, notes []string) {
	const most = 12
	if len(variables) <= most {
		return variables, nil
	}
	return variables[:most], []string{fmt.Sprintf("These are the first %d of %d variables.", most, len(variables))}
}

// panels draws columns of a table against its first, split by another unless by is empty.
func panels(table *frame.Frame, by, unit, note string, variables []string) *chart.Chart {
	if table.Err() != nil {
		return chart.Failed(table.Err())
	}
	names := table.Names()
	var notes []string
	if len(variables) == 0 {
		variables, notes = limitPanels(names[1:])
	}
	var charts []*chart.Chart
	for _, name := range variables {
		column, err := table.Column(name)
		if err != nil {
			return chart.Failed(suggest.Unknown("variable", name, names[1:]))
		}
		title := name
		if column.Label() != name {
			title = column.Label() + " (" + name + ")"
		}
		lines := chart.Lines(table, names[0], name).Title(title).X("Period").Y(unit)
		if by == "" {
			charts = append(charts, lines.Named(unit))
		} else {
			charts = append(charts, lines.By(by))
		}
	}
	return chart.Panels(charts...).Note(strings.TrimSpace(note + " " + sentences(notes)))
}
