package equilibrium

import "github.com/hearth-econ/hearth/pkg/frame"

// Path is a transition under perfect foresight. It is safe for concurrent use.
type Path struct {
	// Start is the steady state that the experiment changed, and End the one in which it ends.
	Start, End *Steady

	start      *Snapshot
	periods    int
	shocked    []string
	values     map[string][]float64 // of the shocks, the unknowns and all that is computed
	nodes      map[*node]*simulated
	tolerance  float64
	iterations int
}

// inputs gives what a node reads, by period.
func (p *Path) inputs(n *node) [][]float64 {
	inputs := make([][]float64, p.periods)
	for t := range inputs {
		inputs[t] = make([]float64, len(n.inputs))
		for i, input := range n.inputs {
			inputs[t][i] = p.at(input.name, t+input.shift)
		}
	}
	return inputs
}

// at is a variable in any period, before the path and after it too.
func (p *Path) at(name string, period int) float64 {
	switch {
	case period < 0:
		return p.start.lagged(name, -period)
	case period >= p.periods || p.values[name] == nil:
		return p.End.values[name]
	}
	return p.values[name][period]
}

func (p *Path) level(name string) []float64 {
	level := make([]float64, p.periods)
	for t := range level {
		level[t] = p.at(name, t)
	}
	return level
}

// Frame gives each period's value of the named variables, or of all that can move.
func (p *Path) Frame(names ...string) *frame.Frame {
	return p.End.graph.byPeriod(names, p.shocked, p.periods, p.level).Titled("Transition").Warned(p.audit().doubts...)
}

// Deviations gives each period's difference from the steady state Start, as [Response.Deviations] does.
func (p *Path) Deviations(names ...string) *frame.Frame {
	change := func(name string) []float64 {
		path := p.level(name)
		for t := range path {
			path[t] -= p.Start.values[name]
		}
		return path
	}
	return p.End.graph.byPeriod(names, p.shocked, p.periods, change).
		Titled("Transition: deviations from the first steady state").Warned(p.audit().doubts...)
}
