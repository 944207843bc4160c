package optimize

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/finite"
)

// BHHH maximises a likelihood by Berndt, Hall, Hall and Hausman's method, which
// takes the outer product of the observations' scores for the curvature H.
type BHHH struct {
	Iterations int     // at most; 200 unless set
	Tolerance  float64 // on g′H⁻¹g, the squared distance to the top in standard errors; 1e-8 unless set
}

func (BHHH) String() string { return "BHHH" }

func (m BHHH) check(p *Problem) error {
	if p.Terms == nil {
		return errors.New("this method needs a likelihood (Terms); use GaussNewton for a sum of squares, or BFGS")
	}
	return checkLimits(m.Iterations, m.Tolerance)
}

func (m BHHH) improve(s *search) string {
	limit, tolerance := cmp.Or(m.Iterations, 200), cmp.Or(m.Tolerance, 1e-8)
	for i := 0; s.continues(i, limit); i++ {
		gradient, curvature, trouble := s.slopes()
		if trouble != "" {
			return trouble
		}
		step, promised := s.newtonDirection(gradient, curvature)
		if 2*promised <= tolerance {
			return s.flatParameter(diagonal(curvature))
		}
		if !s.lineSearch(step, promised) {
			if promised <= max(1e-10*math.Abs(s.loss), s.Noise) {
				return ""
			}
			return stuck(promised)
		}
	}
	return outOfIterations(limit)
}

// BFGS minimises a smooth loss, learning its curvature from the gradients that
// it meets. Before it stops it forgets that curvature and tries once more.
type BFGS struct {
	Iterations int     // at most; 1000 unless set
	Tolerance  float64 // the share of the loss that a full step may still promise to remove; 1e-15 unless set
}

func (BFGS) String() string { return "BFGS" }

func (m BFGS) check(*Problem) error { return checkLimits(m.Iterations, m.Tolerance) }

func (m BFGS) improve(s *search) string {
	limit, tolerance := cmp.Or(m.Iterations, 1000), cmp.Or(m.Tolerance, 1e-15)
	gradient, outer, trouble := s.slopes()
	if trouble != "" {
		return trouble
	}
	curvature := s.firstCurvature(gradient, outer)
	first, atRestart, leastPromised := s.loss, s.loss, math.Inf(1)
	for i := 0; s.continues(i, limit); i++ {
		step, promised := s.newtonDirection(gradient, curvature)
		from, size := s.x, max(math.Abs(s.loss), 1e-6*min(first-s.loss, 1))
		// A move far shorter than the differences behind the gradient is only creeping.
		if promised > tolerance*size && s.lineSearch(step, promised) && !s.within(difference(s.x, from), 1e-5) {
			before := gradient
			if gradient, outer, trouble = s.slopes(); trouble != "" {
				return trouble
			}
			learnCurvature(curvature, difference(s.x, from), difference(gradient, before))
			continue
		}
		if atRestart-s.loss > 1e3*tolerance*size {
			curvature, atRestart, leastPromised = s.firstCurvature(gradient, outer), s.loss, promised
			continue
		}
		if promised = min(promised, leastPromised); promised > max(1e-7*size, s.Noise) && !s.isLocalMinimum() {
			return stuck(promised)
		}
		slopes := make([]float64, len(gradient))
		for j, g := range gradient {
			slopes[j] = math.Abs(g)
		}
		return s.flatParameter(slopes)
	}
	return outOfIterations(limit)
}

// isLocalMinimum settles the case of a search that starts at the answer, and so
// has learnt no curvature: the loss must rise about equally on both sides.
func (s *search) isLocalMinimum() bool {
	x, loss := s.x, s.loss
	for j := range x {
		h := 10 * s.differenceStep(j)
		sides := s.losses([][]float64{s.shifted(x, j, -h), s.shifted(x, j, h)}, false)
		onBound := x[j] == s.Lower[j] || x[j] == s.Upper[j]
		if s.loss < loss || !finite.All(sides...) || !onBound && math.Abs(sides[1]-sides[0]) > 0.01*(sides[0]+sides[1]-2*loss) {
			return false
		}
	}
	return true
}

// firstCurvature is the outer product if there is one, and otherwise makes the
// first step a tenth of the parameters' sizes.
func (s *search) firstCurvature(gradient []float64, outer *mat.SymDense) *mat.SymDense {
	curvature := mat.NewSymDense(len(gradient), nil)
	if outer != nil {
		curvature.CopySym(outer)
		return curvature
	}
	slope := floats.Norm(floats.MulTo(make([]float64, len(gradient)), gradient, s.sizes), 2)
	for j, size := range s.sizes {
		curvature.SetSym(j, j, 10*slope/(size*size))
	}
	return curvature
}

// learnCurvature is the BFGS update, with Powell's damping to keep it positive definite.
func learnCurvature(curvature *mat.SymDense, move, change []float64) {
	expected := mat.NewVecDense(len(move), nil)
	expected.MulVec(curvature, mat.NewVecDense(len(move), move))
	assumed, seen := floats.Dot(move, expected.RawVector().Data), floats.Dot(move, change)
	if !(assumed > 0) || !finite.All(1/assumed, seen) {
		return
	}
	if seen < 0.2*assumed {
		change = moved(change, 1-0.8*assumed/(assumed-seen), difference(expected.RawVector().Data, change))
		seen = 0.2 * assumed
	}
	curvature.SymRankOne(curvature, -1/assumed, expected)
	curvature.SymRankOne(curvature, 1/seen, mat.NewVecDense(len(change), change))
}

// newtonDirection is the best step within the bounds for a quadratic with this
// gradient and curvature, and the fall in the loss that it promises.
func (s *search) newtonDirection(gradient []float64, curvature *mat.SymDense) (step []float64, promised float64) {
	n := len(gradient)
	scale := diagonal(curvature)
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
		if column[j] = math.Sqrt(1 - floats.Dot(column[:j], column[:j])); !(column[j] > 1e-6) {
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
	step = model.step(math.Inf(1), difference(s.Lower, s.x), difference(s.Upper, s.x))
	return step, model.gain(step) / 2
}

// lineSearch halves a step until the loss falls, and doubles one that does
// better than it promised.
func (s *search) lineSearch(step []float64, promised float64) (improved bool) {
	from, before := s.x, s.loss
	helps := func(length float64) bool {
		best := s.loss
		return s.lossAt(s.clip(moved(from, length, step))) < best
	}
	if !finite.All(step...) {
		return false
	}
	length := 1.0
	for !helps(length) {
		if length /= 2; length < 1e-12 || length*promised < epsilon*math.Abs(before) || s.err != nil {
			return false
		}
	}
	switch kept := (before - s.loss) / promised; {
	case length == 1 && kept > 1.5:
		for length < 1e6 && helps(2*length) {
			length *= 2
		}
	case kept < 0.5*length:
		helps(length / 2) // the step overshot the bottom of the valley
	}
	return true
}

func diagonal(a *mat.SymDense) []float64 {
	values := make([]float64, a.SymmetricDim())
	for j := range values {
		values[j] = a.At(j, j)
	}
	return values
}
