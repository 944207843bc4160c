package household

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// agePolicies are the policy and value functions of one age.
type agePolicies struct {
	stage.Units
	age    int
	rows   *rows
	saving []stage.PolicyFunction // by row
	picks  pickCache

	uneven     bool // the weight of utility from now on depends on the state
	equalShift bool // all policy functions have one shift, so their stored values compare

	alike []*stage.PolicyFunction // by block: its first policy function, if all are tables with the same origin, limit and shift

	tables, marginals []float64 // the memory of the policy functions, if they are tables
}

// tabled reports whether policy functions lie on the shared grid of cash, which lets a state
// between grid points mix them. Otherwise each keeps its own knots, and is exact there.
func (l *Layout) tabled() bool { return len(l.Axes) > 0 }

func (r *agePolicies) prepare(p *Problem, age int) {
	r.Units = stage.Units{Curve: p.Curve, Cash: p.cash}
	r.age, r.rows = age, p.rowsAt(age)
	r.saving = stage.Resized(r.saving, len(r.rows.Cells))
	n := len(p.cash.Points())
	r.resetPicks()
	if !p.tabled() {
		return
	}
	r.tables, r.marginals = stage.Resized(r.tables, 2*n*len(r.saving)), stage.Resized(r.marginals, n*len(r.saving))
	for row := range r.saving {
		r.saving[row] = stage.PolicyFunction{InverseMarginal: r.marginals[row*n:][:n]}
	}
	r.linkTables()
}

func (r *agePolicies) linkTables() {
	n := len(r.Cash.Points())
	for row := range r.saving {
		r.saving[row].Value, r.saving[row].Policy = r.tables[2*row*n:][:n], r.tables[(2*row+1)*n:][:n]
	}
}

func (r *agePolicies) resetPicks() { r.picks.reset(32*len(r.saving)*len(r.Cash.Points()) + 1<<22) }

// dropMarginals gives up the marginal values of tables, for another age to use.
func (r *agePolicies) dropMarginals() (memory []float64) {
	memory, r.marginals = r.marginals, nil
	for row := 0; memory != nil && row < len(r.saving); row++ {
		r.saving[row].InverseMarginal = nil
	}
	return memory
}

// save solves the saving stage of every row, given the continuation value after it.
func (p *Problem) save(ctx context.Context, age int, after []float64, r *agePolicies) error {
	r.prepare(p, age)
	if len(r.saving) == 0 {
		return nil
	}
	size := max(1, 4000/max(len(p.Savings), len(p.Cash)))
	if p.GridSearch {
		size = 1
	}
	return p.each(ctx, r, 1, func(lead *worker, _ int) error {
		if err := lead.readTerms(after); err != nil {
			return err
		}
		defer r.findAlike(p.Layout)
		return p.each(ctx, r, (len(r.saving)+size-1)/size, func(w *worker, task int) error {
			for row := task * size; row < min((task+1)*size, len(r.saving)); row++ {
				if err := w.saveRow(row, &lead.terms[row], lead.future(after, row)); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

func (r *agePolicies) findAlike(l *Layout) {
	r.alike = stage.Resized(r.alike, l.Blocks)
	clear(r.alike)
	block := -1
	for row := 0; row < len(r.saving) && l.tabled(); row++ {
		function := &r.saving[row]
		if int(r.rows.Cells[row]) >= (block+1)*l.Space.Size {
			block = int(r.rows.Cells[row]) / l.Space.Size
			r.alike[block] = function
		}
		if first := r.alike[block]; first != nil && !(function.Feasible() && function.Origin == first.Origin && function.Least == first.Least && function.Shift == first.Shift) {
			r.alike[block] = nil
		}
	}
}

func (w *worker) future(after []float64, row int) continuation {
	if after == nil {
		return w.rowOf(w.none, 0)
	}
	return w.rowOf(after, row)
}

// readTerms asks for the terms of every row, and sets the units of the policy functions. For
// now a policy function's Shift bounds the bonuses of later periods. It is the same throughout
// a block, whose policy functions are mixed with each other.
func (w *worker) readTerms(after []float64) error {
	r := w.functions
	w.terms, w.none = stage.Resized(w.terms, len(r.saving)), stage.Resized(w.none, w.stride())
	least := math.Inf(1)
	for row := range r.saving {
		terms := &w.terms[row]
		if err := w.front.Terms(r.age, w.Row(r.age, row), terms); err != nil {
			return err
		}
		terms.Flow.Prepare()
		tail := w.future(after, row).tail
		weight := terms.Flow.Weight + terms.Discount*tail[tailWeight]
		least, r.Scale = min(least, weight), max(r.Scale, weight)
		r.saving[row].Shift = terms.Discount * tail[tailShift]
	}
	r.uneven, r.equalShift = least < r.Scale*(1-1e-12), true
	for first, end := 0, 0; first < len(r.saving); first = end {
		block, shift := int(r.rows.Cells[first])/w.Space.Size, r.saving[first].Shift
		for end = first; end < len(r.saving) && int(r.rows.Cells[end]) < (block+1)*w.Space.Size; end++ {
			shift = r.Bound(shift, r.saving[end].Shift)
		}
		for row := first; row < end; row++ {
			r.saving[row].Shift = shift
			r.equalShift = r.equalShift && shift+w.terms[row].Flow.Bonus == r.saving[0].Shift+w.terms[0].Flow.Bonus
		}
	}
	return nil
}

func (w *worker) saveRow(row int, terms *Terms, future continuation) error {
	r, s := w.functions, &w.saver
	s.Units, s.Savings = r.Units, w.Savings
	s.Tables, s.Smooth, s.SkipValues, s.GridSearch = w.tabled(), w.Smooth, w.skipValues, w.GridSearch
	function := &r.saving[row]
	s.Solve(stage.SavingProblem{
		Flow: &terms.Flow, Discount: terms.Discount, Limit: terms.Limit, Shift: function.Shift,
		Continuation: stage.Continuation{Value: future.value, Marginal: future.marginal, Boundary: future.tail[tailBoundary], Cliffs: future.tail[tailCliffs] > 0},
	}, function)
	if function.Feasible() && !(finite.Is(vecmath.Sum(function.Value)) && function.Value[len(function.Value)-1] > 0) {
		return fmt.Errorf("values overflow at %s; state money in units near 1, and move a RiskAversion that is almost 1 to 1", w.front.Describe(r.age, w.Row(r.age, row), true))
	}
	return nil
}
