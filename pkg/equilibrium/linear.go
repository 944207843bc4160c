package equilibrium

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Response is an economy's response to shocks, to first order around a steady state.
type Response struct {
	steady  *Steady
	periods int
	shocked []string
	links   []link
	changes map[string][]float64 // from the steady state, of what moves; longer than periods after a permanent shock
}

// Linear computes the response to an experiment from the sequence-space Jacobians.
// The steady state keeps those of its households, so further responses cost little.
func (s *Steady) Linear(ctx context.Context, e Experiment) (*Response, error) {
	return replay.Result(func() (*Response, error) { return s.linear(ctx, e) }, &s, &e)
}

func (s *Steady) linear(ctx context.Context, e Experiment) (*Response, error) {
	s, periods, err := s.begin(e)
	if err != nil {
		return nil, err
	}
	if e.Initial != nil {
		return nil, errors.New("a linear response starts from the steady state; use Path for another Initial")
	}
	// Jacobians treat every change as over by the last period. A lasting one
	// is followed further, so that its end is out of sight.
	horizon := periods
	if slices.ContainsFunc(e.Shocks, func(shock Shock) bool { return shock.final(s.values[shock.Name]) != s.values[shock.Name] }) {
		horizon = 2 * periods
	}
	r := &Response{steady: s, periods: periods, changes: map[string][]float64{}}
	var lasting []string
	for _, shock := range e.Shocks {
		change := shock.path(s.values[shock.Name], horizon)
		floats.AddConst(-s.values[shock.Name], change)
		r.shocked, r.changes[shock.Name] = append(r.shocked, shock.Name), change
		if slices.Min(change) == slices.Max(change) {
			lasting = append(lasting, shock.Name)
		}
	}
	g := s.graph
	r.links, err = s.linearize(ctx, slices.Concat(g.unknowns, r.shocked), g.computed, horizon, nil, lasting...)
	if err != nil {
		return nil, err
	}
	r.propagate(horizon)
	if len(g.unknowns) == 0 {
		return r, nil
	}

	factors, err := s.factorize(ctx, horizon, nil)
	if err != nil {
		return nil, err
	}
	gaps := make([]float64, len(g.targets)*horizon)
	for i, target := range g.targets {
		copy(gaps[i*horizon:], r.changes[target])
	}
	step, err := factors.Step(gaps)
	if err != nil {
		return nil, errors.New(explain(err, g.unknowns, g.targets, ""))
	}
	for i, unknown := range g.unknowns {
		r.changes[unknown] = step[i*horizon:][:horizon]
	}
	r.propagate(horizon)
	return r, nil
}

// propagate computes the change in every variable from those in the shocks and unknowns.
func (r *Response) propagate(horizon int) {
	for _, l := range r.links {
		change := make([]float64, horizon)
		for i, name := range l.inputs {
			if input := r.changes[name]; input != nil {
				l.effect[i].AddTimes(change, input)
			}
		}
		r.changes[l.output] = change
	}
}

func (r *Response) change(name string) []float64 {
	change := make([]float64, r.periods)
	copy(change, r.changes[name])
	return change
}

// longRun is the lasting change in a variable. It is read half way through the periods that a permanent shock adds.
func (r *Response) longRun(name string) float64 {
	whole := r.changes[name]
	if len(whole) <= r.periods {
		return 0
	}
	return whole[(r.periods+len(whole))/2]
}

// Deviations gives each period's difference from the steady state, for the named variables or for all that can move.
func (r *Response) Deviations(names ...string) *frame.Frame {
	return r.steady.graph.byPeriod(names, r.shocked, r.periods, r.change).Titled("Linear response: deviations from the steady state").Warned(r.audit().doubts...)
}

// Decomposition splits the change in a computed variable into a column for each input of its block, such as
// the parts of consumption that are due to the interest rate and to the wage. They add up to the column total.
func (r *Response) Decomposition(name string) *frame.Frame {
	g := r.steady.graph
	if err := g.check(name); err != nil {
		return frame.Failed(err)
	}
	if g.source[name] == nil {
		return frame.Failed(fmt.Errorf("%s has no parts, since no block computes it", name))
	}
	var causes []string
	parts := map[string][]float64{}
	for _, l := range r.links {
		for i, input := range l.inputs {
			if l.output != name || r.changes[input] == nil {
				continue
			}
			if parts[input] == nil {
				causes, parts[input] = append(causes, input), make([]float64, len(r.changes[input]))
			}
			l.effect[i].AddTimes(parts[input], r.changes[input])
		}
	}
	columns := []frame.Column{frame.Sequence("period", 0, r.periods-1)}
	for _, cause := range causes {
		columns = append(columns, frame.Numbers(cause, parts[cause][:r.periods]))
	}
	return frame.New(append(columns, frame.Numbers("total", r.change(name)))...).
		Titled(fmt.Sprintf("The change in %s, by its cause", name)).Warned(r.audit().doubts...)
}

// byPeriod tabulates the named variables, or the shocks, the unknowns and all that is computed.
func (g *graph) byPeriod(names, shocked []string, periods int, path func(name string) []float64) *frame.Frame {
	if err := g.check(names...); err != nil {
		return frame.Failed(err)
	}
	if len(names) == 0 {
		unshocked := slices.DeleteFunc(slices.Clone(g.held), func(name string) bool { return slices.Contains(shocked, name) })
		names = slices.Concat(shocked, g.unknowns, unshocked, g.computed)
	}
	columns := []frame.Column{frame.Sequence("period", 0, periods-1)}
	for _, name := range names {
		columns = append(columns, frame.Numbers(name, path(name)))
	}
	return g.noteHeld(frame.New(columns...))
}
