package optimize

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// nearMaximum bounds half the score statistic g′H⁻¹g at a point that may pass for a
// likelihood's peak. The statistic has no units, unlike the loss.
const nearMaximum = 1e-3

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
		gradient, curvature, trouble := s.gradient()
		if trouble != "" {
			return trouble
		}
		step, promised := s.newtonDirection(gradient, curvature)
		if 2*promised <= tolerance {
			s.unitFree = slices.Min(linalg.DiagonalOf(curvature)) > zeroDerivative
			return s.flatParameter(linalg.DiagonalOf(curvature))
		}
		if s.lineSearch(step, promised) == 0 {
			if promised <= max(min(1e-10*math.Abs(s.loss), nearMaximum), s.Noise) {
				return ""
			}
			return noDescent(promised)
		}
	}
	return outOfIterations(limit)
}
