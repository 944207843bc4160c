package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// System finds an x at which all the residuals that f fills in are zero, by
// Newton's method with differenced derivatives. A step that fails or does not
// help is shortened, and then turned downhill. Where that too fails, it takes
// wider differences, which see past the small jumps of a simulated demand; give
// such a system a Tolerance no finer than its jumps.
//
// Calls of f never overlap. If it fails or is cancelled, it returns its best
// iterate with the error; the solution is nil only if f fails at the start.
func System(ctx context.Context, f func(x, residuals []float64) error, start []float64, settings Settings) (*Solution, error) {
	s, err := newSolver(ctx, f, start, settings, 100)
	if err != nil {
		return nil, err
	}
	defer s.close()
	n := newton{solver: s, x: slices.Clone(start), start: start}
	s.ceilings = slices.Repeat([]float64{1e-300}, len(start)) // until the derivatives are known
	n.r, err = s.evaluate(n.x)
	if err != nil {
		return nil, fmt.Errorf("at the starting point: %w", err)
	}
	largest := absolute(n.r)
	for ; !s.solved(n.x, n.r, n.magnitudes()); s.iterations++ {
		if s.iterations == s.Iterations {
			return s.finish(largest, "allow more iterations, or start nearer the solution")
		}
		improved, err := n.iterate(largest)
		if err != nil {
			return s.finish(largest, "the equations fail on both sides of the last point (%v)", err)
		}
		if !improved {
			return s.finish(largest, "no step reduces the residuals: there may be no solution near this start, or the tolerance is finer than the equations are computed")
		}
	}
	if !slices.Equal(s.last, s.best.X) { // the last call must be at the solution
		_, err = s.evaluate(s.best.X)
	}
	return &s.best, err
}

// differencing says how far each unknown is moved for a Jacobian.
type differencing struct {
	share, floor float64 // of the unknown's size, and the least that size is taken to be
	widen        bool    // until the residuals respond
}

// differencings are tried in order: for smooth equations, for unknowns in small
// units, for residuals that move in steps, and for a start far from the solution's scale.
var differencings = []differencing{{1e-7, 0.1, false}, {1e-7, 1e-12, false}, {1e-4, 0.1, false}, {1e-2, 1e-12, false}, {0.1, 0.1, false}, {0.1, 1e-6, true}}

// newton is the state of [System]'s iteration.
type newton struct {
	*solver
	start, x, r []float64
	jacobian    *mat.Dense // the latest, or nil
	current     int        // the differencing that last worked
	slow        int        // iterations in a row that gained little
}

func (n *newton) magnitudes() []float64 {
	if n.jacobian == nil {
		return absolute(n.r)
	}
	return magnitudes(n.r, n.x, n.jacobian.At)
}

// setCeilings asks that a residual be small beside its response to the unknowns. One that
// only fades as they run off, like 1/x, or that is merely in tiny units, is then no root.
func (n *newton) setCeilings() {
	for i := range n.ceilings {
		response := 0.0
		for j, x := range n.x {
			response += math.Abs(n.jacobian.At(i, j)) * max(math.Abs(x), cmp.Or(math.Abs(n.start[j]), 1))
		}
		n.ceilings[i] = cmp.Or(1e-4*response, math.Inf(1))
	}
}

// iterate takes a step. If the current differencing gives none, or has been slow,
// it tries the others, and keeps the best.
func (n *newton) iterate(largest []float64) (improved bool, err error) {
	var next, residuals, weights []float64
	first, gain, failures := n.current, 0.0, 0
	for k := range differencings {
		choice := (first + k) % len(differencings)
		var jacobian *mat.Dense
		jacobian, err = n.differentiate(differencings[choice])
		if err != nil {
			failures++
			continue
		}
		if weights == nil {
			n.jacobian = jacobian
			n.setCeilings()
			raise(largest, n.magnitudes())
			weights = n.equationWeights()
		}
		if x, r := n.step(jacobian, weights); x != nil {
			if g := 1 - weightedNorm(r, weights)/weightedNorm(n.r, weights); g > gain {
				next, residuals, gain = x, r, g
				n.current, n.jacobian = choice, jacobian
			}
		}
		if gain > 0.3 || gain > 0 && k == 0 && n.slow < 3 || gain == 0 && n.acceptable(largest) {
			break
		}
		n.slow = 0
	}
	if failures == len(differencings) {
		return false, err
	}
	if next == nil {
		return false, nil
	}
	n.x, n.r = next, residuals
	n.slow++
	if gain > 0.3 {
		n.slow = 0
	}
	return true, nil
}

// equationWeights put equations of very different units on a par, and are otherwise ones.
func (n *newton) equationWeights() []float64 {
	sizes, weights := n.magnitudes(), slices.Repeat([]float64{1}, len(n.r))
	if least := slices.Min(sizes); least > 0 && slices.Max(sizes) > 1e5*least {
		floats.Div(weights, sizes)
	}
	return weights
}

func (n *newton) differentiate(d differencing) (*mat.Dense, error) {
	jacobian := mat.NewDense(len(n.x), len(n.x), nil)
	for j, x := range n.x {
		h := d.share * max(math.Abs(x), d.floor)
		column, err := n.derivative(j, h)
		if err != nil {
			return nil, err
		}
		if d.widen {
			column = n.widened(j, h, column)
		}
		jacobian.SetCol(j, column)
	}
	return jacobian, nil
}

// widened is the derivative across the shortest move, either way, to which the residuals respond.
func (n *newton) widened(j int, h float64, column []float64) []float64 {
	for k := 0; k < 6*mostRungs && !n.responds(column, h); k++ {
		h = -h
		if h > 0 {
			h *= 4
		}
		wider, err := n.derivative(j, h)
		if err != nil {
			break
		}
		column = wider
	}
	return column
}

// responds reports whether a move of h changes some residual by a fair share of itself.
func (n *newton) responds(derivative []float64, h float64) bool {
	for i, slope := range derivative {
		if math.Abs(slope*h) > 0.05*math.Abs(n.r[i]) {
			return true
		}
	}
	return false
}

// derivative is a forward difference, or a backward one where the equations fail ahead.
func (n *newton) derivative(j int, h float64) ([]float64, error) {
	x := slices.Clone(n.x)
	x[j] = n.x[j] + h
	column, err := n.evaluate(x)
	if err != nil {
		x[j] = n.x[j] - h
		column, err = n.evaluate(x)
	}
	if err != nil {
		return nil, err
	}
	floats.Sub(column, n.r)
	floats.Scale(1/(x[j]-n.x[j]), column)
	return column, nil
}

// step returns a better point and its residuals, or nil.
func (n *newton) step(jacobian *mat.Dense, weights []float64) (next, residuals []float64) {
	r, scaled := weighted(n.r, weights), new(mat.Dense)
	scaled.Apply(func(i, _ int, v float64) float64 { return weights[i] * v }, jacobian)
	size := floats.Norm(r, 2)
	helps := func(length float64, step []float64) bool {
		next = moved(n.x, length, step)
		if slices.Equal(next, n.x) {
			return false
		}
		var err error
		residuals, err = n.evaluate(next)
		return err == nil && weightedNorm(residuals, weights) < size*(1-1e-6)
	}
	var lu mat.LU
	lu.Factorize(scaled)
	full := mat.NewVecDense(len(r), nil)
	_ = lu.SolveVecTo(full, false, mat.NewVecDense(len(r), r)) // a poor step shows when it is tried
	if step := full.RawVector().Data; finite.All(step...) {
		for length := 1.0; length > 1e-3; length /= 2 {
			if helps(-length, step) {
				return next, residuals
			}
		}
	}
	model := linearModel{jacobian: scaled, residuals: r, scale: columnNorms(scaled)}
	for radius := size; radius > 1e-8*size; radius /= 4 {
		if helps(1, model.step(radius, nil, nil)) {
			return next, residuals
		}
	}
	return nil, nil
}

// moved is x + length·step.
func moved(x []float64, length float64, step []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, length, step)
}
