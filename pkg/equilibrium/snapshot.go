package equilibrium

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/population"
)

// Snapshot is an economy as a period begins: the distribution of its households, the sizes of
// their cohorts, and the past of its variables. It can start a transition of any model with the
// same households and grids. A mistake in making one is reported by that transition.
type Snapshot struct {
	past       map[string][]float64 // from the last period backwards; the earliest held before
	households map[string]*population.State
	err        error
}

// Snapshot is the economy in its steady state.
func (s *Steady) Snapshot() *Snapshot {
	start := &Snapshot{past: map[string][]float64{}, households: map[string]*population.State{}}
	for name, value := range s.values {
		start.past[name] = []float64{value}
	}
	for _, n := range s.graph.households() {
		start.households[n.label] = s.nodes[n].households.State()
	}
	return start
}

// Snapshot is the economy as one of the path's periods begins, for a second surprise.
func (p *Path) Snapshot(ctx context.Context, period int) (*Snapshot, error) {
	if period < 0 || period >= p.periods {
		return nil, fmt.Errorf("the path has the periods 0 to %d, not %d", p.periods-1, period)
	}
	start := &Snapshot{past: map[string][]float64{}, households: map[string]*population.State{}}
	for name := range p.End.values {
		past := p.level(name)[:period]
		slices.Reverse(past)
		start.past[name] = append(past, p.start.past[name]...)
	}
	for _, n := range p.End.graph.households() {
		state, err := p.nodes[n].households.State(ctx, period)
		if err != nil {
			return nil, err
		}
		start.households[n.label] = state
	}
	return start, nil
}

// With returns a snapshot at which some variables have had other values, such as the capital K(-1) of period 0.
func (s *Snapshot) With(past Values) *Snapshot {
	changed := &Snapshot{past: maps.Clone(s.past), households: s.households, err: s.err}
	for _, name := range slices.Sorted(maps.Keys(past)) {
		switch {
		case s.past[name] == nil:
			changed.err = suggest.Unknown("variable", name, slices.Sorted(maps.Keys(s.past)))
		case !finite.Is(past[name]):
			changed.err = fmt.Errorf("%s cannot be %v", name, past[name])
		}
		changed.past[name] = []float64{past[name]}
	}
	return changed
}

// Redistribute returns a snapshot in which these households have any distribution on their grids. The function
// is given each age, state and savings with which last period can have ended, and its share
// of the households. It returns the share wanted; the shares need not add up to 1.
func (h Households[S]) Redistribute(s *Snapshot, share func(age int, state S, savings, share float64) float64) *Snapshot {
	changed := &Snapshot{past: s.past, households: maps.Clone(s.households), err: s.err}
	if s.err != nil {
		return changed
	}
	changed.err = work.Guarded(func(_, _ int) (err error) {
		old := s.households[h.name()]
		if old == nil {
			return suggest.Unknown("block of households", h.name(), slices.Sorted(maps.Keys(s.households)))
		}
		changed.households[h.name()], err = old.Redistributed(func(age int, state any, savings, old float64) float64 {
			return share(age, state.(S), savings, old)
		})
		return err
	}, 0, 0)
	return changed
}

func (s *Snapshot) lagged(name string, lag int) float64 {
	past := s.past[name]
	return past[min(lag, len(past))-1]
}

// check refuses a start that lacks something that a model needs.
func (s *Snapshot) check(steady *Steady) error {
	if s.err != nil {
		return fmt.Errorf("in the snapshot: %w", s.err)
	}
	if s.past == nil {
		return errors.New("the snapshot is empty; take one from a steady state or a path")
	}
	for _, n := range steady.graph.nodes {
		for _, input := range n.inputs {
			if input.shift < 0 && s.past[input.name] == nil {
				return fmt.Errorf("the snapshot is of a model without %s, whose past %s reads", input.name, n.label)
			}
		}
	}
	for _, n := range steady.graph.households() {
		state := s.households[n.label]
		if state == nil {
			return fmt.Errorf("the snapshot is of a model without the block %q", n.label)
		}
		if err := state.Fits(steady.nodes[n].households); err != nil {
			return fmt.Errorf("the snapshot does not fit the block %q: %w", n.label, err)
		}
	}
	return nil
}
