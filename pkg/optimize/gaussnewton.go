package optimize

import (
	"cmp"
	"errors"
	"fmt"
	"math"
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
	scale, radius := make([]float64, len(s.x)), 0.0
	for i := 0; s.continues(i, limit); i++ {
		jacobian, trouble := s.jacobian()
		if trouble != "" || s.current() == nil {
			return cmp.Or(trouble, "the model fails at a point where it solved before")
		}
		model := linearModel{jacobian: jacobian, residuals: s.known, scale: columnNorms(jacobian)}
		down, up := difference(s.Lower, s.x), difference(s.Upper, s.x)
		full := model.step(math.Inf(1), down, up)
		promised := model.gain(full)
		if promised <= max(tolerance*s.loss, 1e-5*s.Noise) || s.within(full, 1e-7) {
			return s.flatParameter(model.scale)
		}
		// The largest slope so far sets a parameter's scale, so that it does not
		// run away as its effect fades.
		for j := range scale {
			scale[j] = max(scale[j], model.scale[j])
		}
		if model.scale = scale; i == 0 {
			radius = model.length(s.sizes)
		}
		var improved bool
		if radius, improved = s.dampedStep(model, radius, down, up); improved {
			continue
		}
		if promised <= max(1e-8*s.loss, s.Noise) || s.within(full, 1) {
			return ""
		}
		return stuck(promised)
	}
	return outOfIterations(limit)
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

// flatParameter keeps a plateau from passing for a minimum. It looks further
// along each axis that has no slope, and objects if the loss is lower there.
func (s *search) flatParameter(slopes []float64) string {
	for j, slope := range slopes {
		if slope > 1e-100 {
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

func stuck(promised float64) string {
	return fmt.Sprintf("its derivatives promise a loss lower by %.2g, but no step delivers it; if the model is rough, widen the difference steps or finish with Simplex", promised)
}
