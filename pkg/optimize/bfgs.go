package optimize

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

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
	gradient, outer, trouble := s.gradient()
	if trouble != "" {
		return trouble
	}
	curvature := s.initialHessian(gradient, outer)
	first, atRestart, leastPromised, fresh := s.loss, s.loss, math.Inf(1), true
	for i := 0; s.continues(i, limit); i++ {
		step, promised := s.newtonDirection(gradient, curvature)
		from, size := s.x, max(math.Abs(s.loss), 1e-6*min(first-s.loss, 1))
		length := 0.0
		if promised > tolerance*size || fresh && s.Terms != nil && promised > 100*nearMaximum {
			length = s.lineSearch(step, promised)
		}
		// A move far shorter than the differences behind the gradient is only creeping.
		if length > 0 && !s.within(linalg.Difference(s.x, from), 1e-5) {
			before := gradient
			gradient, outer, trouble = s.gradient()
			if trouble != "" {
				return trouble
			}
			if fresh && (length > 1e3 || length < 1e-3) { // the first curvature was in other units than the loss
				curvature.ScaleSym(1/length, curvature)
			}
			updateHessian(curvature, linalg.Difference(s.x, from), linalg.Difference(gradient, before))
			fresh = false
			continue
		}
		if atRestart-s.loss > 1e3*tolerance*size {
			curvature, atRestart, leastPromised, fresh = s.initialHessian(gradient, outer), s.loss, promised, true
			continue
		}
		promised = min(promised, leastPromised)
		if promised > max(1e-7*size, s.Noise) && !s.isLocalMinimum() {
			return noDescent(promised)
		}
		if outer != nil {
			return s.checkAgainstOuterProduct(gradient, outer)
		}
		return s.flatParameter(absolute(gradient))
	}
	return outOfIterations(limit)
}

// checkAgainstOuterProduct spares the probes where a test without units confirms the minimum.
func (s *search) checkAgainstOuterProduct(gradient []float64, outer *mat.SymDense) string {
	_, promised := s.newtonDirection(gradient, outer)
	enough := 1e-3 * nearMaximum
	if s.Residuals != nil {
		enough = 1e-12 * s.loss
	}
	s.unitFree = promised <= enough && slices.Min(linalg.DiagonalOf(outer)) > zeroDerivative
	return s.flatParameter(linalg.DiagonalOf(outer))
}

func absolute(values []float64) []float64 {
	sizes := make([]float64, len(values))
	for j, v := range values {
		sizes[j] = math.Abs(v)
	}
	return sizes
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

// initialHessian is the outer product if there is one, and otherwise makes the
// first step a tenth of the parameters' sizes.
func (s *search) initialHessian(gradient []float64, outer *mat.SymDense) *mat.SymDense {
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

// updateHessian is the BFGS update, with Powell's damping to keep it positive definite.
func updateHessian(curvature *mat.SymDense, move, change []float64) {
	expected := mat.NewVecDense(len(move), nil)
	expected.MulVec(curvature, mat.NewVecDense(len(move), move))
	assumed, seen := floats.Dot(move, expected.RawVector().Data), floats.Dot(move, change)
	if !(assumed > 0) || !finite.All(1/assumed, seen) {
		return
	}
	if seen < 0.2*assumed {
		change = moved(change, 1-0.8*assumed/(assumed-seen), linalg.Difference(expected.RawVector().Data, change))
		seen = 0.2 * assumed
	}
	curvature.SymRankOne(curvature, -1/assumed, expected)
	curvature.SymRankOne(curvature, 1/seen, mat.NewVecDense(len(change), change))
}
