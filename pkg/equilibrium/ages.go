package equilibrium

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/population"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// ByAge gives each age's share of the living, and its means of the households' outputs.
// Name the block of households if there are several.
func (s *Steady) ByAge(households ...string) *frame.Frame {
	n, err := s.lifeCycle(households)
	if err != nil {
		return frame.Failed(err)
	}
	table := frame.Build(ageColumns(n)...)
	addAges(table, nil, s.nodes[n].households.Ages())
	return table.Frame().Titled("Steady state, by age").Warned(s.audit().doubts...)
}

// ByAge is [Steady.ByAge] for each period.
func (p *Path) ByAge(households ...string) *frame.Frame {
	n, err := p.End.lifeCycle(households)
	if err != nil {
		return frame.Failed(err)
	}
	table := frame.Build(append([]string{"period"}, ageColumns(n)...)...)
	for t := range p.periods {
		addAges(table, []any{t}, p.nodes[n].households.Ages(t))
	}
	return table.Frame().Titled("Transition, by age").Warned(p.audit().doubts...)
}

// lifeCycle finds the one block of households with ages that is meant.
func (s *Steady) lifeCycle(names []string) (*node, error) {
	var labels []string
	var found []*node
	for _, n := range s.graph.households() {
		if s.nodes[n].households.Forever() {
			continue
		}
		labels = append(labels, n.label)
		if len(names) == 0 || slices.Contains(names, n.label) {
			found = append(found, n)
		}
	}
	switch {
	case len(labels) == 0:
		return nil, errors.New("the model has no households with ages")
	case len(found) != 1:
		return nil, fmt.Errorf("name one of the blocks of households with ages: %q", labels)
	}
	return found[0], nil
}

func ageColumns(n *node) []string {
	columns := []string{"age", "share"}
	for i, outcome := range blockOf(n).Outputs {
		if population.IsMean(outcome) {
			columns = append(columns, n.outputs[i])
		}
	}
	return columns
}

func addAges(table *frame.Builder, keys []any, ages []population.Age) {
	for _, age := range ages {
		row := append(slices.Clone(keys), age.Age, age.Share)
		for _, mean := range age.Means {
			row = append(row, mean)
		}
		table.Add(row...)
	}
}
