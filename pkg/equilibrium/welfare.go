package equilibrium

import (
	"context"
	"fmt"
	"slices"

	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/population"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Transition is a [*Path] or a [*Response].
type Transition interface {
	// inLevels gives the path of every variable, and the doubts about it.
	inLevels() (*Path, []string)
}

func (p *Path) inLevels() (*Path, []string) { return p, p.audit().doubts }

// inLevels puts the response in levels, as a path that ends at its long run.
func (r *Response) inLevels() (*Path, []string) {
	after := &Steady{graph: r.steady.graph, values: Values{}}
	p := &Path{Start: r.steady, End: after, start: r.steady.Snapshot(), periods: r.periods, values: map[string][]float64{}}
	for name, steady := range r.steady.values {
		after.values[name] = steady + r.longRun(name)
		p.values[name] = r.change(name)
		for t := range p.values[name] {
			p.values[name][t] += steady
		}
	}
	return p, r.audit().doubts
}

// Cohorts chooses the rows of [Households.Welfare]. Its zero value gives one for each cohort alive in period 0.
type Cohorts[S comparable] struct {
	// Later adds that many cohorts, who enter from period 1 on.
	Later int
	// Ages keeps, of the cohorts alive in period 0, only those of these ages, which saves time.
	Ages []int
	// Group splits each cohort, by the state and savings with which
	// a household ended the period before the news, or with which it enters.
	Group func(state S, savings float64) string
}

// Welfare says what a transition or a linear response is worth to these
// households, against staying at the first steady state's prices.
//
//	cohort       the period of entry; absent for infinite lives
//	age          in period 0, so below the first age for later entrants; likewise
//	group        if there are groups
//	share        of the cohort
//	value_gain   the change in mean expected utility
//	equivalent   the consumption equivalent: 0.01 is worth as much to the group as 1% more
//	             consumption and housing services in every remaining period
func (h Households[S]) Welfare(ctx context.Context, of Transition, who Cohorts[S]) (*frame.Frame, error) {
	p, doubts := of.inLevels()
	var labels []string
	for _, n := range p.End.graph.households() {
		labels = append(labels, n.label)
	}
	i := slices.Index(labels, h.name())
	if i < 0 {
		return nil, suggest.Unknown("block of households", h.name(), labels)
	}
	if who.Later < 0 || who.Later >= p.periods {
		return nil, fmt.Errorf("Later is %d, but the path has from 0 to %d later cohorts", who.Later, p.periods-1)
	}
	rows := population.Who{Later: who.Later, Ages: who.Ages}
	if who.Group != nil {
		rows.Group = func(state any, savings float64) string { return who.Group(state.(S), savings) }
	}
	n := p.End.graph.households()[i]
	end := make([]float64, len(n.inputs))
	for k, input := range n.inputs {
		end[k] = p.End.values[input.name]
	}
	defer progress.Start("Welfare", 0).Done()
	before := p.Start.nodes[n].households
	gains, err := before.Welfare(ctx, p.inputs(n), end, p.start.households[n.label], rows)
	if err != nil {
		return nil, fmt.Errorf("the welfare of %s: %w", n.label, err)
	}
	built := frame.Build("cohort", "age", "group", "share", "value_gain", "equivalent")
	for _, g := range gains {
		built.Add(g.Cohort, g.Age, g.Group, g.Share, g.Value, g.Equivalent)
	}
	table := built.Frame()
	if before.Forever() {
		table = table.Drop("cohort", "age")
	}
	if who.Group == nil {
		table = table.Drop("group", "share")
	}
	return table.Titled("Welfare").Warned(doubts...), table.Err()
}
