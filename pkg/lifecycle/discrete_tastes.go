package lifecycle

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/work"
)

// mixture is the plans that taste shocks give some probability, in each state of one status.
type mixture struct {
	starts []int32 // by state, and one more
	plans  []likelyPlan
}

type likelyPlan struct {
	choice, saved uint16 // saved is noPlan for the fallback
	probability   float64
}

// checkTasteMemory judges the size of the mixtures by the choices of the first age.
func (sol *DiscreteSolution[S, C]) checkTasteMemory() error {
	m := &sol.model
	return work.Guarded(func(_, _ int) error {
		choices := 0.0
		for _, s := range m.Statuses {
			choices += float64(len(m.Choices(m.Ages.First, s)))
		}
		plans := choices * float64(sol.size()/len(m.Statuses)) * float64(m.Ages.periods())
		if err := work.CheckMemory(16 * plans); err != nil {
			return fmt.Errorf("with TasteShocks the model has %.3g plans to keep: %w; use fewer states or choices", plans, err)
		}
		return nil
	}, 0, 0)
}

// solveWithTastes finds the best savings under each choice, and then takes the logit over the
// choices. The fallback joins them wherever only optional ones are affordable.
func (w *searcher[S, C]) solveWithTastes(ctx context.Context, age int, s S, choices []C) (mix mixture, err error) {
	m, n := &w.sol.model, len(w.values)
	values, picked, saved := w.values, w.picked, w.saved
	rows := len(choices) + 1
	w.byChoice.values, w.byChoice.picked, w.byChoice.saved = resized(w.byChoice.values, rows*n), resized(w.byChoice.picked, rows*n), resized(w.byChoice.saved, rows*n)
	each := &w.byChoice
	use := func(row int) {
		w.values, w.picked, w.saved = each.values[row*n:][:n], each.picked[row*n:][:n], each.saved[row*n:][:n]
	}
	for i := range each.values {
		each.values[i], each.picked[i], each.saved[i] = math.Inf(-1), 0, noPlan
	}
	for block, shocks := range w.expectation.blocks {
		w.valueLater(block)
		for choice := range choices {
			use(choice)
			if err := w.searchGroup(ctx, []int{choice}, shocks); err != nil {
				return mix, err
			}
		}
		use(len(choices))
		if err := w.fallBack(age, s, choices, shocks); err != nil {
			return mix, err
		}
	}
	offered, probabilities := make([]float64, rows), make([]float64, rows)
	mix.starts = make([]int32, n+1)
	for state := range n {
		ordinary := false
		for row := range offered {
			offered[row] = each.values[row*n+state]
			ordinary = ordinary || row < len(choices) && !w.menu.optional[row] && each.saved[row*n+state] != noPlan
		}
		if ordinary {
			offered[len(choices)] = math.Inf(-1)
		}
		clear(probabilities)
		value, best := stage.LogitAt(m.TasteShocks, offered, -1, 1, probabilities)
		if best < 0 {
			best, probabilities[len(choices)] = len(choices), 1
		}
		values[state], picked[state], saved[state] = value, each.picked[best*n+state], each.saved[best*n+state]
		for row, probability := range probabilities {
			if probability > 1e-17 {
				mix.plans = append(mix.plans, likelyPlan{each.picked[row*n+state], each.saved[row*n+state], probability})
			}
		}
		mix.starts[state+1] = int32(len(mix.plans))
	}
	return mix, nil
}

// plansAt lists the plans of a point. Without taste shocks there is one, which it puts in only.
func (sol *DiscreteSolution[S, C]) plansAt(t int, p DiscretePoint, only *[1]likelyPlan) []likelyPlan {
	if sol.mixtures == nil {
		only[0] = likelyPlan{sol.picked[t][p.state], sol.saved[t][p.state], 1}
		return only[:]
	}
	mix, state := &sol.mixtures[t][p.status], p.state-sol.point(p.status, 0, 0, 0).state
	return mix.plans[mix.starts[state]:mix.starts[state+1]]
}

// Probabilities calls visit with each choice that a household at a point may take, and
// its probability. Like [DiscreteSolution.Choice] it is a table look-up, and is false where that is.
func (sol *DiscreteSolution[S, C]) Probabilities(age int, p DiscretePoint, visit func(choice C, probability float64)) bool {
	if _, found := sol.Choice(age, p); !found {
		return false
	}
	var only [1]likelyPlan
	t := age - sol.model.Ages.First
	for _, plan := range sol.plansAt(t, p, &only) {
		visit(sol.choices[t][p.status][plan.choice], plan.probability)
	}
	return true
}
