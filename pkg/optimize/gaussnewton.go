package optimize

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// GaussNewton minimises a sum of squares from the derivatives of its residuals,
// with Levenberg and Marquardt's damping.
type GaussNewton struct {
	Iterations int     // at most; 500 unless set
	Tolerance  float64 // the share of the loss that a full step may still promise to remove; 1e-15 unless set
}

func (GaussNewton) String() string { return "Gauss-Newton" }

func (m GaussNewton) check(p *Problem) error {
	return cmp.Or(needResiduals(p), checkLimits(m.Iterations, m.Tolerance))
}

func needResiduals(p *Problem) error {
	if p.Residuals == nil {
		return errors.New("this method needs a sum of squares (Residuals); use BFGS or Simplex for any other loss")
	}
	return nil
}

func (m GaussNewton) improve(s *search) string {
	limit, tolerance := cmp.Or(m.Iterations, 500), cmp.Or(m.Tolerance, 1e-15)
	scale, radius, shrank := make([]float64, len(s.x)), 0.0, false
	for i := 0; s.continues(i, limit); i++ {
		jacobian, trouble := s.jacobian()
		if trouble != "" || s.current() == nil {
			return cmp.Or(trouble, "the model fails at a point where it solved before")
		}
		model := linearModel{jacobian: jacobian, residuals: s.known, scale: columnNorms(jacobian)}
		model.illWeighted = hidesDirection(jacobian)
		down, up := linalg.Difference(s.Lower, s.x), linalg.Difference(s.Upper, s.x)
		full := model.step(math.Inf(1), down, up)
		promised := model.gain(full)
		nothingToGain := promised <= max(tolerance*s.loss, 1e-5*s.Noise) || s.withinRounding(jacobian)
		if nothingToGain || s.within(full, 1e-7) {
			s.unitFree = slices.Min(model.scale) > zeroDerivative && (nothingToGain || s.isSmall(full))
			return cmp.Or(s.flatParameter(model.scale), s.hiddenParameter(model, full))
		}
		// The largest derivative so far sets a parameter's scale, so that it does not
		// run away as its effect fades.
		for j := range scale {
			scale[j] = max(scale[j], model.scale[j])
		}
		model.scale = scale
		if i == 0 {
			radius = model.length(s.sizes)
		}
		// Far from the minimum, a short step's gain is lost in the rounding of the loss.
		// But a radius that a noisy loss has shrunk must go on shrinking, or the search would creep.
		for k := 0; k < 100 && !shrank && model.gain(model.step(radius, down, up)) < min(1e-9*s.loss, promised/1e3); k++ {
			radius *= 10
		}
		next, improved := s.dampedStep(model, radius, down, up)
		radius, shrank = next, next < radius
		if improved {
			continue
		}
		nothingToGain = promised <= max(1e-8*s.loss, s.Noise)
		if nothingToGain || s.within(full, 1) {
			s.unitFree = nothingToGain && slices.Min(scale) > zeroDerivative
			return s.hiddenParameter(model, full)
		}
		return noDescent(promised)
	}
	return outOfIterations(limit)
}

// withinRounding reports whether every residual is zero but for rounding.
func (s *search) withinRounding(jacobian *mat.Dense) bool {
	for i, size := range magnitudes(s.known, s.x, jacobian.At) {
		if math.Abs(s.known[i]) > 2*epsilon*size {
			return false
		}
	}
	return true
}

// isSmall reports whether a step changes only the last digits of the parameters.
func (s *search) isSmall(step []float64) bool {
	for j, v := range step {
		if math.Abs(v) > 1e-9*math.Abs(s.x[j]) {
			return false
		}
	}
	return true
}

// hiddenParameter objects where a parameter is still far from its best value, but the
// residuals that show it are too small beside the others to count in the loss.
func (s *search) hiddenParameter(model linearModel, full []float64) string {
	change, sizes := model.change(full), magnitudes(model.residuals, s.x, model.jacobian.At)
	for j, move := range full {
		if math.Abs(move) <= 1e-4*math.Abs(s.x[j]) {
			continue
		}
		var own, gain, rounding float64
		for i, r := range model.residuals {
			if model.jacobian.At(i, j) != 0 {
				own += r * r
				gain -= change[i] * (2*r + change[i])
				rounding += math.Pow(100*epsilon*sizes[i], 2)
			}
		}
		alone := own < 1e-6*s.loss && gain > max(1e-4*own, rounding, s.Noise)
		if alone || model.illWeighted && math.Abs(move) > s.differenceStep(j) && s.Noise == 0 {
			return fmt.Sprintf("the residuals differ so much in size that rounding in the large ones hides %s; divide each by its typical size", s.Names[j])
		}
	}
	return ""
}

// dampedStep shrinks the radius until a step lowers the loss or is too short to
// matter, and returns the radius for the next step.
func (s *search) dampedStep(model linearModel, radius float64, down, up []float64) (_ float64, improved bool) {
	for tries := 0; tries < 60 && s.err == nil; tries++ {
		step := model.step(radius, down, up)
		promised := model.gain(step)
		if tries > 0 && (promised <= max(epsilon*s.loss, 1e-3*s.Noise) || s.within(step, 1e-7)) {
			break
		}
		x, before := s.clip(moved(s.x, 1, step)), s.loss
		residuals := s.valuesAt(x)[0]
		s.offer(x, s.total(residuals), residuals)
		switch kept := (before - s.loss) / promised; {
		case s.loss == before:
			radius = model.length(step) / 4
		case kept < 0.25:
			return model.length(step) / 2, true
		case kept > 0.75:
			return max(radius, 2*model.length(step)), true
		default:
			return radius, true
		}
	}
	return radius, false
}

// within reports whether no element of a step exceeds that share of its difference step.
func (s *search) within(step []float64, share float64) bool {
	for j, v := range step {
		if !(math.Abs(v) <= share*s.differenceStep(j)) {
			return false
		}
	}
	return true
}

const zeroDerivative = 1e-100

// flatParameter keeps a plateau from passing for a minimum. It looks further
// along each axis whose derivative is zero, and objects if the loss is lower there.
func (s *search) flatParameter(derivatives []float64) string {
	for j, slope := range derivatives {
		if slope > zeroDerivative {
			continue
		}
		before, h := s.loss, max(s.sizes[j], math.Abs(s.x[j]))
		s.losses([][]float64{s.shifted(s.x, j, -h/10), s.shifted(s.x, j, h/10), s.shifted(s.x, j, -0.9*h), s.shifted(s.x, j, h)}, false)
		if s.loss < before-max(1e-8*math.Abs(before), s.Noise) {
			return fmt.Sprintf("the loss is flat in %s nearby, but lower further off; widen its difference step, or use a method without derivatives such as Simplex", s.Names[j])
		}
	}
	return ""
}

func noDescent(promised float64) string {
	return fmt.Sprintf("its derivatives promise a loss lower by %.2g, but no step delivers it; if the model is noisy, widen the difference steps or finish with Simplex", promised)
}
