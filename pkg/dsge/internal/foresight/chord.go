package foresight

import (
	"context"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/perturb"
)

// A chord is the inverse of the stacked Jacobian at the terminal steady state. That is the
// same in every period, so the first-order rule inverts it with a few small matrices,
// where an elimination stores dense factors for each period.
//
// For residuals r the step is d = Gx x(-1) + w, where x is the states' part of d and
// w = inverse r - ahead w(+1). The matrices are transposed, since periods are rows.
type chord struct {
	states, forward    []int
	inverse, ahead, gx dense.Matrix
	// backward and onward take w's forward part and x through one period.
	backward, onward, ontoStates dense.Matrix
	// closing turns the last x into the w after it that keeps the terminal values fixed.
	closing dense.Matrix
	w, x    dense.Matrix // the forward part from period 1, and the states from period 0
}

// suitsChord reports whether so many variables are tied together that an elimination is dear.
func (p *Newton) suitsChord() bool {
	n := p.Size()
	if p.last != p.body || p.bounded || n > 1500 || p.periods < max(40, n/4) {
		return false
	}
	group, sizes := dense.Indices(0, n), make([]int, n)
	root := func(v int) int {
		for group[v] != v {
			group[v], v = group[group[v]], group[v]
		}
		return v
	}
	for _, row := range p.body.Pattern {
		for _, column := range row {
			group[root(int(column)%n)] = root(int(row[0]) % n)
		}
	}
	for v := range n {
		sizes[root(v)]++
	}
	return slices.Max(sizes) >= max(100, n/2)
}

// newChord is nil unless the model has one stable solution at its terminal values.
func (p *Newton) newChord(ctx context.Context) *chord {
	l, err := perturb.Linearise(p.body, p.rest)
	if err != nil || dense.Afford("the path", (2*andersonMemory+4)*len(p.R)) != nil {
		return nil
	}
	policy, ok := l.Double(ctx, dense.Matrix{})
	if !ok {
		return nil
	}
	forward := policy.Gx.PickRows(l.Forward)
	inverse := l.Today(forward).Solve(dense.Identity(p.Size()))
	ahead := inverse.Times(l.C).Scale(-1)
	hx, onStates, onForward := policy.Gx.PickRows(l.States), ahead.PickRows(l.States), ahead.PickRows(l.Forward)
	// reach is the response of the last x to the w after it, summed over the periods by doubling.
	reach, span := dense.New(len(l.States), len(l.Forward)), onStates.Clone()
	for left, h, a := p.periods, hx, onForward; left > 0; left, h, a = left/2, h.Times(h), a.Times(a) {
		if left%2 == 1 {
			reach = h.Times(reach).Times(a).Add(1, span)
		}
		span.Add(1, h.Times(span).Times(a))
	}
	closing := dense.Factor(forward.Times(reach).Add(1, dense.Identity(len(l.Forward))))
	if closing.Singular {
		return nil
	}
	return &chord{
		states: l.States, forward: l.Forward, inverse: inverse.Transposed(), ahead: ahead.Transposed(), gx: policy.Gx.Transposed(),
		backward: onForward.Transposed(), onward: hx.Transposed(), ontoStates: onStates.Transposed(),
		closing: closing.Solve(forward).Scale(-1).Transposed(),
		w:       dense.New(p.periods+1, len(l.Forward)), x: dense.New(p.periods+1, len(l.States)),
	}
}

// sweep fills in w and x, from the direct effects of the residuals and the w after the last period.
func (c *chord) sweep(direct dense.Matrix) {
	periods := direct.Rows
	for t := periods - 1; t >= 0; t-- {
		for k, v := range c.forward {
			c.w.Row(t)[k] = direct.Row(t)[v]
		}
		for k, v := range c.states {
			c.x.Row(t + 1)[k] = direct.Row(t)[v]
		}
		c.w.Slice(t, t+1).View().AddProduct(1, c.w.Slice(t+1, t+2).View(), c.backward.View())
	}
	c.x.Slice(1, periods+1).View().AddProduct(1, c.w.Slice(1, periods+1).View(), c.ontoStates.View())
	for t := range periods {
		c.x.Slice(t+1, t+2).View().AddProduct(1, c.x.Slice(t, t+1).View(), c.onward.View())
	}
}

// inParts shares the periods among the workers. The parts are the same for any number of them.
func inParts(ctx context.Context, periods int, task func(worker, first, end int)) error {
	const part = 2 * batch
	return work.Each(ctx, (periods+part-1)/part, func(worker, i int) error {
		task(worker, i*part, min(periods, (i+1)*part))
		return nil
	})
}

// solve turns the direct effects into the step, in place.
func (c *chord) solve(ctx context.Context, step dense.Matrix) error {
	periods := step.Rows
	clear(c.w.Row(periods))
	c.sweep(step)
	// A step that has died out by the last period needs no closing.
	if last := c.x.Slice(periods, periods+1); last.Size() > 1e-3*c.x.Size() {
		copy(c.w.Row(periods), last.Times(c.closing).Data)
		c.sweep(step)
	}
	return inParts(ctx, periods, func(_, first, end int) {
		step.Slice(first, end).View().AddProduct(1, c.w.Slice(first+1, end+1).View(), c.ahead.View())
		step.Slice(first, end).View().AddProduct(1, c.x.Slice(first, end).View(), c.gx.View())
	})
}

// solveByChord takes chord steps with Anderson's acceleration, and reports success.
// It gives up, for Newton's method, unless the residuals keep falling briskly.
func (p *Newton) solveByChord(ctx context.Context) bool {
	c := p.newChord(ctx)
	if c == nil {
		return false
	}
	p.Iterations++
	n, machines := p.Size(), make([]*expr.Machine, work.Workers(ctx))
	residuals, step := dense.Of(p.periods, n, p.R), dense.Of(p.periods, n, p.step)
	var accelerator anderson
	var norms []float64
	for {
		err := inParts(ctx, p.periods, func(worker, first, end int) {
			if machines[worker] == nil {
				machines[worker] = p.body.Residuals.Machine(batch, p.rest.Value)
			}
			machines[worker].Run(first+1, end-first, p.load, residuals.Slice(first, end).Data)
			clear(step.Slice(first, end).Data)
			step.Slice(first, end).View().AddProduct(1, residuals.Slice(first, end).View(), c.inverse.View())
		})
		norm := residuals.Size()
		if err != nil || !finite.Is(norm) || c.solve(ctx, step) != nil {
			return false
		}
		if norm <= p.tolerance && p.stepSize() <= 10*p.tolerance {
			return true
		}
		const patience = 8
		norms = append(norms, norm)
		if older := len(norms) - patience; older > 1 && slices.Min(norms[older:]) > slices.Min(norms[1:older])/4 {
			return norm <= p.tolerance
		}
		accelerator.advance(p.unknowns(), p.step)
	}
}
