package household

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/work"
)

// Policy is a solved period. Its zero value is ready for [Problem.Backward], which
// reuses its memory. Only methods that change it are unsafe to call at once.
type Policy struct {
	problem   *Problem
	functions *agePolicies
	entrants  []Entrant // its points, if it is entered
	entered   bool
	immortal  bool
	kept      *kept
}

// Backward solves a period into policy, given the continuation value after it, which
// is nil if nothing follows. It fills the continuation value before the period, unless
// that is nil. Both are undiscounted, and may be added, scaled and mixed; an entry is
// infinite only where a point is infeasible.
func (p *Problem) Backward(ctx context.Context, age int, after, before []float64, policy *Policy) error {
	if p.Forever {
		age = p.First
	}
	switch {
	case age < p.First || age > p.Last+1:
		return fmt.Errorf("there is no age %d; the model runs from %d to %d", age, p.First, p.Last)
	case after != nil && len(after) != p.Values(age+1) || before != nil && len(before) != p.Values(age):
		return fmt.Errorf("the continuation values around age %d have %d and %d numbers, and need %d and %d", age, len(before), len(after), p.Values(age), p.Values(age+1))
	}
	if policy.functions == nil {
		policy.functions = new(agePolicies)
	}
	*policy = Policy{problem: p, functions: policy.functions}
	if p.entersAt(age) {
		policy.entrants, policy.entered = p.Entrants, true
	}
	if err := p.save(ctx, age, after, policy.functions); err != nil || before == nil {
		return err
	}
	if policy.entered {
		return policy.valueEntrants(ctx, before)
	}
	groups := p.rowsAt(age - 1).groups
	size := p.groupsPerTask(ctx, len(groups))
	tasks, workers := (len(groups)+size-1)/size, work.Workers(ctx)
	return p.each(ctx, policy.functions, tasks, func(w *worker, turn int) error {
		task := farApart(turn, tasks, workers)
		for _, group := range groups[task*size : min((task+1)*size, len(groups))] {
			if err := w.expect(group, before); err != nil {
				return err
			}
		}
		return nil
	})
}

// farApart orders tasks so that those which run at once lie in different parts of the list.
// Neighbours need the same tables of picks, and would each solve them.
func farApart(turn, tasks, workers int) int {
	each := tasks / workers
	if turn >= each*workers {
		return turn
	}
	return turn%workers*each + turn/workers
}

// groupsPerTask is a run along the last axis, or an even part of one. Long runs reuse
// more interpolation, and short ones share out better.
func (p *Problem) groupsPerTask(ctx context.Context, groups int) int {
	if len(p.Axes) < 2 {
		return 1
	}
	run := len(p.Axes[len(p.Axes)-1].Points)
	for pieces := min(1+8*(work.Workers(ctx)-1)*run/groups, run/4); pieces > 1; pieces-- {
		if run%pieces == 0 {
			return run / pieces
		}
	}
	return run
}

func (policy *Policy) valueEntrants(ctx context.Context, values []float64) error {
	clear(values)
	return policy.eachArrival(ctx, nil, func(w *worker, _ int, v *visit) error {
		if w.skipValues {
			return nil
		}
		w.withValue = true
		root, err := w.evaluate(v)
		w.withValue = false
		if err == nil {
			values[v.links[0].row] = root.value[0]
		}
		return err
	})
}

// expect fills the continuation value of a group's rows.
func (w *worker) expect(group []int32, before []float64) error {
	if err := w.listArrivals(group, false, nil); err != nil {
		return err
	}
	for _, row := range group {
		clear(before[int(row)*w.stride():][:w.stride()])
		w.rowOf(before, int(row)).tail[tailBoundary] = w.Savings[0]
	}
	w.withMarginal = true
	for i := range w.arrivals.list {
		a := &w.arrivals.list[i]
		if a.Dead && a.Bequest == 0 {
			continue
		}
		w.startArrival()
		w.cliffs = a.Curve != 0
		cash, floored := w.cashOf(a, 0, len(w.Savings))
		b, weight := w.newBranch(nil, a.State, cash, 0), w.functions.Scale
		if a.Dead {
			weight = a.Bequest
			w.bequeath(b, a)
		} else if err := w.choose(b, 0); err != nil {
			return err
		}
		w.accumulate(before, a, b, weight, floored)
	}
	return nil
}

// bequeath values an estate. Nobody may die in debt.
func (w *worker) bequeath(b *branch, a *arrival) {
	n := len(b.cash)
	b.value, b.marginal, b.shift, b.needs = w.vector(n), w.vector(n), 0, -a.Shifter
	estate := b.cash
	if a.Shifter != 0 || a.Curve != 0 || estate[0] < 0 {
		estate = w.vector(n)
		vecmath.Affine(estate, a.Shifter, 1, b.cash)
		vecmath.Clamp(estate, 0, math.Inf(1))
	}
	w.Curve.Each(b.value, 0, a.Bequest, estate)
	w.Curve.Marginal.Each(b.marginal, 0, a.Bequest, estate)
	for j := 0; j < n && w.Curve.Degree > 0; j++ {
		if b.cash[j] < b.needs {
			b.value[j] = math.Inf(-1)
		}
	}
}

// accumulate adds an arrival's value to the rows that lead to it.
func (w *worker) accumulate(before []float64, a *arrival, b *branch, weight float64, floored int) {
	growth, derivative, boundary := w.Curve.GrowthFactor(a.Growth), a.Return, w.boundary(b)
	if a.Curve != 0 {
		vecmath.Product(b.marginal, a.derivative, b.marginal)
		derivative = 1
	}
	clear(b.marginal[:floored])
	if w.Curve.Degree == 0 && a.Growth != 1 {
		gain := weight * math.Log(a.Growth)
		vecmath.Affine(b.value, gain, 1, b.value)
		b.shift += gain
	}
	for at := a.first; at >= 0; {
		l := &w.arrivals.links[at]
		row, share := w.rowOf(before, int(l.row)), l.probability*growth
		if !w.skipValues {
			vecmath.AddScaled(row.value, share, b.value)
			row.tail[tailShift] += share * b.shift
			row.tail[tailWeight] += l.probability * weight
		}
		vecmath.AddScaled(row.marginal, share*derivative, b.marginal)
		if boundary > row.tail[tailBoundary] {
			row.tail[tailBoundary] = boundary
		}
		if w.cliffs {
			row.tail[tailCliffs] = 1
		}
		at = l.next
	}
}

// boundary is the savings at which an arrival turns feasible: exactly, if its needs
// are known, and otherwise the first feasible point.
func (w *worker) boundary(b *branch) float64 {
	infeasible := func(j int) bool {
		if w.skipValues {
			return math.IsInf(b.marginal[j], 1)
		}
		return math.IsInf(b.value[j], -1)
	}
	j, n := 0, len(b.cash)
	for j < n && infeasible(j) {
		j++
	}
	if j == 0 || j == n {
		return w.Savings[0]
	}
	share := (b.needs - b.cash[j-1]) / (b.cash[j] - b.cash[j-1])
	if !(share > -1e-9 && share < 1) {
		return w.Savings[j]
	}
	return w.Savings[j-1] + max(share, 0)*(w.Savings[j]-w.Savings[j-1])
}
