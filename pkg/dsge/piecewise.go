package dsge

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/occbin"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// defaultCheckAhead is how many periods ahead the regimes are checked at least, as in Dynare.
const defaultCheckAhead = 200

// Piecewise finds the piecewise-linear path under the text's occbin_constraints, by the
// method of Guerrieri and Iacoviello (2015). Agents foresee in which periods each
// constraint will bind, but take no precautions against later surprises. The experiment
// may have Shocks, Surprises and Initial values; its Periods only say how much is returned.
//
// The search starts from the guess that no constraint binds, except in the given spells.
// Where several sequences of regimes are equilibria, the guess decides which is found.
func (m *Model) Piecewise(ctx context.Context, e Experiment, guess ...Spell) (*Path, error) {
	regimes, err := m.regimesOf(guess)
	if err != nil {
		return nil, err
	}
	steadyState, err := m.steadyState(ctx)
	if err != nil {
		return nil, err
	}
	path, _, err := m.piecewise(ctx, steadyState, e, regimes, defaultCheckAhead)
	return path, err
}

// Spell is a run of periods in which a constraint binds.
type Spell struct {
	Constraint  string
	First, Last int
}

// regimesOf lists the regime of each period from 1.
func (s *source) regimesOf(spells []Spell) (regimes []int, _ error) {
	var names []string
	for _, c := range s.file.Constraints {
		names = append(names, c.Name)
	}
	for _, spell := range spells {
		k := slices.Index(names, spell.Constraint)
		if k < 0 {
			return nil, suggest.Unknown("constraint", spell.Constraint, names)
		}
		if spell.First < 1 || spell.Last < spell.First || spell.Last > 10_000 {
			return nil, fmt.Errorf("a spell runs from period %d to %d; it must run forward, within 1 to 10000", spell.First, spell.Last)
		}
		regimes = append(regimes, make([]int, max(0, spell.Last-len(regimes)))...)
		for t := spell.First; t <= spell.Last; t++ {
			regimes[t-1] |= 1 << k
		}
	}
	return regimes, nil
}

func (s *source) regimeSolver(ctx context.Context, steadyState *symbolic.Calibration) (*occbin.Solver, error) {
	if len(s.file.Constraints) == 0 {
		return nil, errors.New("the model has no occbin_constraints block")
	}
	systems, err := s.regimes.Get(func() ([]*symbolic.System, error) {
		versions := make([][]modfile.Equation, 1<<len(s.file.Constraints))
		for regime := range versions {
			versions[regime] = s.file.Regime(regime)
		}
		return symbolic.NewStochastic(s.file, versions...)
	})
	if err != nil {
		return nil, err
	}
	solver, err := occbin.New(ctx, systems, steadyState)
	return solver, explained(err)
}

// piecewise also returns the rule of the steady state's regime.
func (s *source) piecewise(ctx context.Context, steadyState *symbolic.Calibration, e Experiment, guess []int, ahead int) (*Path, *Rule, error) {
	news, err := s.news(e)
	if err != nil {
		return nil, nil, err
	}
	if len(e.LastEquations)+len(e.Terminal) > 0 || slices.ContainsFunc(news, func(n Surprise) bool { return len(n.Permanent) > 0 }) {
		return nil, nil, errors.New("a piecewise-linear path returns to its steady state, so it takes neither Permanent shocks nor terminal conditions")
	}
	solver, err := s.regimeSolver(ctx, steadyState)
	if err != nil {
		return nil, nil, err
	}
	rule := &Rule{source: s, expansion: solver.Rule}
	deviations, err := rule.initialDeviations(e)
	if err != nil {
		return nil, nil, err
	}
	bar := progress.Start("Finding the regimes", len(news))
	defer bar.Done()
	regimes, expected := make([]int, e.Periods+1), dense.New(e.Periods+1, len(steadyState.Exo))
	lastShock := 0
	for i, item := range news {
		named, u := rule.deviations(item.Shocks)
		for k, shock := range named {
			for t := item.Period; t < item.Period+u.Rows || t <= lastShock; t++ {
				expected.Row(t)[shock] = 0
				if t < item.Period+u.Rows {
					expected.Row(t)[shock] = u.Row(t - item.Period)[k]
				}
			}
		}
		lastShock = max(lastShock, item.Period+u.Rows-1)
		next := e.Periods + 1
		if i+1 < len(news) {
			next = news[i+1].Period
		}
		if next == item.Period {
			continue
		}
		states := deviations.Slice(item.Period-1, item.Period).PickColumns(solver.Rule.States).Data
		known := expected.Slice(item.Period, max(item.Period, lastShock+1))
		plan, err := solver.Solve(ctx, states, known, guess, max(next-item.Period, known.Rows+ahead, len(guess)))
		if err != nil {
			return nil, nil, fmt.Errorf("in period %d: %w", item.Period, err)
		}
		copy(deviations.Slice(item.Period, next).Data, plan.Deviations.Data)
		copy(regimes[item.Period:next], plan.Regimes)
		guess = plan.Regimes[next-item.Period:]
		bar.Add(1)
	}
	path, err := rule.path(deviations)
	if err == nil {
		path.regimes = regimes
	}
	return path, rule, err
}

// initialDeviations has a row of deviations for each period of an experiment, with only period 0 filled in.
func (r *Rule) initialDeviations(e Experiment) (dense.Matrix, error) {
	start := r.expansion.SteadyState.Clone()
	for _, name := range slices.Sorted(maps.Keys(e.Initial)) {
		leaf := r.source.file.Find(name)
		if !slices.Contains(r.expansion.States, leaf.Index) {
			return dense.Matrix{}, errNoLag(name)
		}
		start.Set(leaf, e.Initial[name])
	}
	deviations := dense.New(e.Periods+1, r.expansion.Size())
	floats.SubTo(deviations.Row(0), r.expansion.Extend(start), r.expansion.Steady)
	return deviations, nil
}

// Regimes has a row for each period of a path from [Model.Piecewise], and a column for each
// constraint, which is 1 where the equations tagged bind hold and else 0.
func (p *Path) Regimes() *frame.Frame {
	if p.regimes == nil {
		return frame.Failed(errors.New("only a path from Model.Piecewise has regimes"))
	}
	table := frame.New(frame.Sequence(p.source.unusedName("period"), 0, p.levels.Rows-1).Labelled("Period"))
	for k, c := range p.source.file.Constraints {
		binds := make([]int, p.levels.Rows)
		for t := range binds {
			binds[t] = p.regimes[t] >> k & 1
		}
		table = table.With(frame.Ints(c.Name, binds))
	}
	return table.Named("regimes").Titled("Periods in which each constraint binds")
}
