package lifecycle

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/finite"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/show"
)

// Solve finds a model's decision rules, by backward induction or, at an infinite
// horizon, by repeating its step until they settle.
func Solve(ctx context.Context, model Model) (*Solution, error) {
	sol, err := newSolution(model)
	if err != nil {
		return nil, err
	}
	s := newSolver(ctx, sol)
	if model.Forever {
		err = s.settle(ctx)
	} else {
		err = s.induct(ctx)
	}
	if err == nil {
		err = sol.checkIgnoresCash(ctx)
	}
	if err != nil {
		return nil, err
	}
	for t := range sol.stages {
		for o := range sol.stages[t].tables {
			sol.stages[t].tables[o].thrift = nil
		}
	}
	return sol, nil
}

// solver spreads the rows of one age over the workers.
type solver struct {
	sol     *Solution
	workers []*worker
	rounds  [2][]batch // options that buy a stock come after those that they go on as
}

// batch is a run of rows that differ only in the stock.
type batch struct {
	option      *option
	first, rows int
}

func newSolver(ctx context.Context, sol *Solution) *solver {
	s := &solver{sol: sol, workers: make([]*worker, run.Workers(ctx))}
	for i := range sol.options {
		o := &sol.options[i]
		stocks, round := len(o.stocks), 0
		if o.Then != "" {
			round = 1
		}
		// Long batches reuse more interpolation, and short ones share out better.
		pieces := 1 + 8*(len(s.workers)-1)/(o.rows/stocks)
		size := max(4, (stocks+pieces-1)/pieces)
		for first := 0; first < o.rows; first += stocks {
			for k := 0; k < stocks; k += size {
				s.rounds[round] = append(s.rounds[round], batch{o, first + k, min(size, stocks-k)})
			}
		}
	}
	return s
}

// newStage allocates a stage, taking over the thrift of one that is done with it.
func (s *solver) newStage(spent *stage) stage {
	st := stage{tables: make([]table, len(s.sol.options))}
	for i := range st.tables {
		size := s.sol.options[i].rows * s.sol.points
		t := &st.tables[i]
		if t.worth, t.policy = make([]float64, size), make([]float64, size); spent != nil {
			t.thrift = spent.tables[i].thrift
		} else {
			t.thrift = make([]float64, size)
		}
	}
	return st
}

func (s *solver) induct(ctx context.Context) error {
	ages := s.sol.model.Ages
	stages := make([]stage, ages.periods())
	s.sol.stages = stages
	at := func(t int) *stage {
		if t >= len(stages) {
			return nil
		}
		return &stages[t]
	}
	return ages.backward(ctx, func(t int) error {
		stages[t] = s.newStage(at(t + 2))
		return s.step(ctx, ages.First+t, at(t), at(t+1))
	})
}

func (s *solver) settle(ctx context.Context) error {
	const tolerance, mostSteps = 1e-9, 20_000
	bar := show.Progress("Iterating on the decision rules", 0)
	defer bar.Done()
	age, change, leaps := s.sol.model.Ages.First, math.Inf(1), 0
	now, next := s.newStage(nil), s.newStage(nil)
	if err := s.step(ctx, age, &next, nil); err != nil {
		return err
	}
	for step := 1; step <= mostSteps; step++ {
		if err := s.step(ctx, age, &now, &next); err != nil {
			return err
		}
		change = max(math.Abs(now.scale/next.scale-1), math.Abs(now.shift-next.shift)/(1+math.Abs(now.shift)))
		for i := 0; i < len(now.tables) && (change < tolerance || step == mostSteps); i++ {
			change = max(change, largestChange(now.tables[i].worth, next.tables[i].worth))
			if s.sol.options[i].Then == "" {
				change = max(change, largestChange(now.tables[i].policy, next.tables[i].policy)/1000)
			}
		}
		if change < tolerance {
			s.sol.stages, s.sol.iterations = []stage{now}, step+leaps
			return nil
		}
		if now, next = next, now; step == stepsBeforeLeap {
			leaps = s.leap(ctx, &next)
		}
		bar.Add(1)
	}
	return fmt.Errorf("the decision rules %w, and still change by %.2g after %d steps; the household may be too patient for an infinite horizon, so lower Discount, or add TasteShocks if a discrete choice keeps flipping", optimize.ErrNotConverged, change, mostSteps)
}

// largestChange is relative to each value, or to a thousandth of the largest.
func largestChange(now, before []float64) (change float64) {
	small := 1e-300
	for _, x := range now {
		small = max(small, x/1000)
	}
	for i, x := range now {
		change = max(change, math.Abs(x-before[i])/(x+small))
	}
	return change
}

// step solves one age, given the next, which is nil after the last.
func (s *solver) step(ctx context.Context, age int, now, next *stage) error {
	if err := run.Each(ctx, 1, func(_, _ int) error { return s.setUnits(age, now, next) }); err != nil {
		return err
	}
	for _, batches := range s.rounds {
		err := run.Each(ctx, len(batches), func(worker, i int) error {
			if s.workers[worker] == nil {
				s.workers[worker] = newWorker(s.sol)
			}
			return s.workers[worker].solve(ctx, batches[i], age, now, next)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// setUnits picks the scale and shift of a stage's worth. The scale is the total
// weight of utility from now on. The shift bounds all bonuses from now on, from
// the side that leaves every value within the range of u.
func (s *solver) setUnits(age int, now, next *stage) error {
	sol, m := s.sol, &s.sol.model
	side := math.Copysign(1, -sol.curve.degree)
	least, most, bound, extra := math.Inf(1), 0.0, math.Inf(-1), 0.0
	var nodes []node
	for i := range sol.options {
		o := &sol.options[i]
		for row := range o.rows {
			p := sol.placeAt(age, o, row)
			bonus := valueOr(o.Bonus, &p.State, 0)
			if !finite.Is(bonus) {
				return misbehaved("Bonus", bonus, &p.State, "finite")
			}
			if o.Then != "" {
				extra = max(extra, side*bonus)
				continue
			}
			alive, err := sol.survival(&p.State)
			if err != nil {
				return err
			}
			weight := valueOr(o.Weight, &p.State, 1)
			if !(weight > 0) || !finite.Is(weight) {
				return misbehaved("Weight", weight, &p.State, "positive")
			}
			if next != nil {
				growth, ahead := 1.0, next.shift+sol.tasteBound()
				if ahead != 0 && m.Growth != nil {
					if nodes, err = sol.nodesAfter(o, &p, nodes); err != nil {
						return err
					}
					growth = 0
					for k := range nodes {
						growth += nodes[k].chance * sol.curve.growthFactor(nodes[k].draw.Growth)
					}
				}
				weight, bonus = weight+m.Discount*alive*next.scale, bonus+m.Discount*alive*growth*ahead
			}
			if alive < 1 {
				p.Age++
				bequest, err := sol.bequest(&p.State)
				if err != nil {
					return err
				}
				weight += m.Discount * (1 - alive) * bequest
			}
			least, most, bound = min(least, weight), max(most, weight), max(bound, side*bonus)
		}
	}
	now.scale, now.shift, now.uneven = most, side*(bound+extra), least < most*(1-1e-12) || next != nil && next.uneven
	if now.uneven && sol.curve.degree == 0 && m.Growth != nil {
		return fmt.Errorf("with log utility and Growth, Weight, Survival and Bequest may depend on age alone; make permanent income the Level instead")
	}
	return nil
}

// tasteBound is the most that taste shocks add to a value, where that could lift
// it out of the range of u.
func (sol *Solution) tasteBound() float64 {
	if sol.curve.degree >= 0 {
		return 0
	}
	return sol.model.TasteShocks * math.Log(float64(len(sol.options)))
}
