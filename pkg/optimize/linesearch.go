package optimize

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// newtonDirection is the best step within the bounds for a quadratic with this
// gradient and curvature, and the fall in the loss that it promises.
func (s *search) newtonDirection(gradient []float64, curvature *mat.SymDense) (step []float64, promised float64) {
	n := len(gradient)
	scale := linalg.DiagonalOf(curvature)
	for j := range scale {
		scale[j] = math.Sqrt(max(scale[j], 1e-200))
	}
	// With curvature = R′R the quadratic is half the squares of R·step + R′⁻¹gradient.
	root, residuals := mat.NewDense(n, n, nil), make([]float64, n)
	columns := make([][]float64, n)
	for j := range n {
		column := make([]float64, j+1)
		for i := range j {
			column[i] = (curvature.At(i, j)/scale[i]/scale[j] - floats.Dot(columns[i][:i], column[:i])) / columns[i][i]
		}
		// A parameter that only repeats earlier ones is given a curvature of its
		// own, or rounding in the gradient would send it far along the ridge.
		column[j] = math.Sqrt(1 - floats.Dot(column[:j], column[:j]))
		if !(column[j] > 1e-6) {
			column[j] = 1
		}
		residuals[j] = (gradient[j]/scale[j] - floats.Dot(column[:j], residuals[:j])) / column[j]
		for i, v := range column {
			root.Set(i, j, v*scale[j])
		}
		columns[j] = column
	}
	if !finite.All(residuals...) || !finite.All(scale...) {
		return make([]float64, n), math.Inf(1)
	}
	model := linearModel{jacobian: root, residuals: residuals, scale: scale}
	step = model.step(math.Inf(1), linalg.Difference(s.Lower, s.x), linalg.Difference(s.Upper, s.x))
	return step, model.gain(step) / 2
}

// lineSearch halves a step until the loss falls, and doubles one that does better
// than it promised. It returns the multiple that it took, or 0 if none helps.
func (s *search) lineSearch(step []float64, promised float64) (length float64) {
	from, before := s.x, s.loss
	helps := func(length float64) bool {
		best := s.loss
		return s.lossAt(s.clip(moved(from, length, step))) < best
	}
	if !finite.All(step...) || !(promised > 0) {
		return 0
	}
	first := 1.0
	if s.Terms != nil && promised > nearMaximum {
		// Far from the peak the outer product overstates the curvature, so that a
		// full step's gain is lost in the rounding of the loss.
		first = max(1, 1e-10*math.Abs(before)/promised)
	}
	for length = first; !helps(length); {
		length /= 2
		negligible := length < 1e-12 && s.within(moved(make([]float64, len(step)), length, step), 1e-5)
		if negligible || length < 1e-60 || length*promised < epsilon*math.Abs(before) || s.err != nil {
			return 0
		}
	}
	switch kept := (before - s.loss) / promised; {
	case length == first && kept > 1.5*first:
		for length < 1e15*first && helps(2*length) {
			length *= 2
		}
	case kept < 0.5*length && helps(length/2): // the step overshot the minimum along its line
		length /= 2
	}
	return length
}
