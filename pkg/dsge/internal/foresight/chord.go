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
	// backward and onward carry w's forward part and x through the periods.
	backward, onward recurrence
	ontoStates       dense.Matrix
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
	l, err := perturb.Linearise(p.body, p.steadyState)
	if err != nil || dense.Afford("the path", (2*andersonMemory+4)*len(p.R)) != nil {
		return nil
	}
	policy, ok := l.SolveByDoubling(ctx, dense.Matrix{})
	if !ok {
		return nil
	}
	forward := policy.Gx.PickRows(l.Forward)
	inverse := l.FactorImpact(forward).SolveInPlace(dense.Identity(p.Size()))
	ahead := inverse.Times(l.C).Scale(-1)
	c := &chord{
		states: l.States, forward: l.Forward, inverse: inverse.Transposed(), ahead: ahead.Transposed(), gx: policy.Gx.Transposed(),
		backward:   newRecurrence(ahead.PickRows(l.Forward).Transposed(), p.periods),
		onward:     newRecurrence(policy.Gx.PickRows(l.States).Transposed(), p.periods),
		ontoStates: ahead.PickRows(l.States).Transposed(),
		w:          dense.New(p.periods+1, len(l.Forward)), x: dense.New(p.periods+1, len(l.States)),
	}
	response := c.response(p.periods).Transposed()
	closing := dense.Factor(dense.Identity(len(l.Forward)).AddProduct(1, forward, response))
	if closing.Singular {
		return nil
	}
	c.closing = closing.SolveInPlace(forward).Scale(-1).Transposed()
	return c
}

// response is that of the last x to the w after it, summed over the periods by doubling.
func (c *chord) response(periods int) dense.Matrix {
	span := c.ontoStates.Clone()
	total, product := dense.New(span.Rows, span.Cols), dense.New(span.Rows, span.Cols)
	for k, a := range c.backward {
		h := c.onward[k]
		if periods>>k%2 == 1 {
			total.SetProduct(product.SetProduct(a, total), h).Add(1, span)
		}
		span.AddProduct(1, product.SetProduct(a, span), h)
	}
	return total
}

// sweep fills in w and x, from the direct effects of the residuals and the w after the last period.
func (c *chord) sweep(direct dense.Matrix) {
	periods := direct.Rows
	for t := range periods {
		row, w, x := direct.Row(t), c.w.Row(t), c.x.Row(t+1)
		for k, v := range c.forward {
			w[k] = row[v]
		}
		for k, v := range c.states {
			x[k] = row[v]
		}
	}
	c.backward.solve(c.w, true)
	c.x.Slice(1, periods+1).AddProduct(1, c.w.Slice(1, periods+1), c.ontoStates)
	c.onward.solve(c.x, false)
}

// inParts shares the periods among the workers. The parts are the same for any number of them.
func inParts(ctx context.Context, periods int, task func(worker, first, end int)) error {
	const part = 2 * batch
	return work.Each(ctx, (periods+part-1)/part, func(worker, i int) error {
		task(worker, i*part, min(periods, (i+1)*part))
		return nil
	})
}

// solve finds the step for some residuals.
func (c *chord) solve(ctx context.Context, residuals, step dense.Matrix) error {
	periods := step.Rows
	err := inParts(ctx, periods, func(_, first, end int) {
		step.Slice(first, end).SetProduct(residuals.Slice(first, end), c.inverse)
	})
	if err != nil {
		return err
	}
	clear(c.w.Row(periods))
	c.sweep(step)
	// A step that has died out by the last period needs no closing.
	last := c.x.Slice(periods, periods+1)
	if last.Size() > 1e-3*c.x.Size() {
		copy(c.w.Row(periods), last.Times(c.closing).Data)
		c.sweep(step)
	}
	return inParts(ctx, periods, func(_, first, end int) {
		step.Slice(first, end).AddProduct(1, c.w.Slice(first+1, end+1), c.ahead).AddProduct(1, c.x.Slice(first, end), c.gx)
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
	lastStep := false
	for {
		err := inParts(ctx, p.periods, func(worker, first, end int) {
			if machines[worker] == nil {
				machines[worker] = p.body.Residuals.Machine(batch, p.steadyState.Value)
			}
			machines[worker].Run(first+1, end-first, p.load, residuals.Slice(first, end).Data)
		})
		norm := residuals.Size()
		if err == nil && lastStep && norm <= p.tolerance {
			return true
		}
		if err != nil || !finite.Is(norm) || c.solve(ctx, residuals, step) != nil {
			return false
		}
		// The last step is taken too, since it gains a digit for one more evaluation.
		lastStep = norm <= p.tolerance && p.stepSize() <= 10*p.tolerance
		const patience = 8
		norms = append(norms, norm)
		older := len(norms) - patience
		if older > 1 && slices.Min(norms[older:]) > slices.Min(norms[1:older])/4 {
			return norm <= p.tolerance
		}
		accelerator.advance(p.unknowns(), p.step)
	}
}
