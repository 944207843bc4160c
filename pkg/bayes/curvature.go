package bayes

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/work"
)

// A boundary says whether the posterior has a curvature in one parameter.
type boundary int

const (
	inside    boundary = iota
	onBound            // of the prior
	onEdge             // of the values at which the model has a solution
	onPlateau          // where the posterior does not change
)

// A mode is the best point so far, with the posterior's shape around it.
type mode struct {
	x            []float64
	logPosterior float64
	// predictedGain is the gain that a Newton step promises.
	predictedGain float64
	converged     bool
	boundaries    []boundary
	// steps are the differences that lower the log posterior by about 1e-4.
	steps []float64
	// hessian is that of minus the log posterior in the free parameters, in units of their steps.
	free    []int
	hessian *mat.SymDense
	// root is a triangular root of their covariance. It is nil if the posterior does not
	// fall in every direction, and then ridge lists those along which it falls least.
	root  *mat.Dense
	ridge []int
}

const wantedDrop = 1e-4

// findStep looks for a step in one parameter that lowers the log posterior by about wantedDrop.
func (p *Problem) findStep(ctx context.Context, x []float64, logDensity float64, j int) (float64, boundary) {
	prior := p.Parameters[j].Prior
	low, high := prior.limits()
	width := prior.width(x[j])
	step, blocked := 1e-3*width, inside
	for range 30 {
		drop := logDensity - (p.logDensity(ctx, moved(x, j, step))+p.logDensity(ctx, moved(x, j, -step)))/2
		switch size := math.Abs(drop); {
		case !finite.Is(drop):
			blocked = onEdge
			if x[j]-step <= low || x[j]+step >= high {
				blocked = onBound
			}
			step /= 4
			if step < 1e-10*width {
				return step, blocked
			}
		case blocked != inside && size < wantedDrop/100:
			if size < 1e-12*max(1, math.Abs(logDensity)) && step > 0.01*width {
				return step, onPlateau
			}
			return step, blocked
		case size < 4*wantedDrop && (size > wantedDrop/4 || blocked != inside):
			return step, inside
		case step > 1e6*width:
			return width, onPlateau
		default:
			step *= min(10, math.Sqrt(wantedDrop/size))
		}
	}
	return step, inside
}

// measure finds the Hessian by central differences, each sized to its parameter, unless one is given.
func (p *Problem) measure(ctx context.Context, x []float64, given [][]float64) (*mode, error) {
	best := &mode{x: x, logPosterior: p.logDensity(ctx, x), steps: make([]float64, len(x)), boundaries: make([]boundary, len(x))}
	err := work.Each(ctx, len(x), func(_, j int) error {
		best.steps[j], best.boundaries[j] = p.findStep(ctx, x, best.logPosterior, j)
		return nil
	})
	best.listFree()
	n := len(best.free)
	if err != nil || n == 0 {
		return best, err
	}
	// The drop along a pair of parameters, less that along each, gives their cross derivative.
	drops, err := work.Map(ctx, n*n, func(ctx context.Context, k int) (float64, error) {
		i, j := best.free[k/n], best.free[k%n]
		if i > j || given != nil {
			return 0, nil
		}
		drop := 2 * best.logPosterior
		for _, sign := range []float64{1, -1} {
			point := moved(x, i, sign*best.steps[i])
			point[j] = x[j] + sign*best.steps[j]
			drop -= p.logDensity(ctx, point)
		}
		return drop, nil
	})
	if err != nil {
		return nil, err
	}
	best.hessian = mat.NewSymDense(n, nil)
	for i := range n {
		best.hessian.SetSym(i, i, drops[i*n+i])
		for j := i + 1; j < n; j++ {
			best.hessian.SetSym(i, j, (drops[i*n+j]-drops[i*n+i]-drops[j*n+j])/2)
		}
		for j := i; j < n && given != nil; j++ {
			a, b := best.free[i], best.free[j]
			best.hessian.SetSym(i, j, given[a][b]*best.steps[a]*best.steps[b])
		}
	}
	best.invert()
	if best.root != nil {
		_, err = p.newtonStep(ctx, best)
	}
	return best, err
}

func (s *mode) listFree() {
	for j, where := range s.boundaries {
		if where == inside {
			s.free = append(s.free, j)
		}
	}
}

// invert sets root, or else ridge.
func (s *mode) invert() {
	n := len(s.free)
	var eigen mat.EigenSym
	if !finite.All(s.hessian.RawSymmetric().Data...) || !eigen.Factorize(s.hessian, true) {
		s.ridge = s.free
		return
	}
	// Differences cannot tell a curvature this far below the parameters' own from none.
	var factors mat.Cholesky
	if eigen.Values(nil)[0] < 2e-5*wantedDrop || !factors.Factorize(s.hessian) {
		for k, j := range s.free {
			if math.Abs(eigen.RawQ().At(k, 0)) > 0.25/math.Sqrt(float64(n)) {
				s.ridge = append(s.ridge, j)
			}
		}
		return
	}
	var inverse mat.TriDense
	_ = inverse.InverseTri(factors.RawU()) // it fails only for a condition far worse than that just allowed
	s.root = mat.DenseCopyOf(&inverse)
	for k, j := range s.free {
		floats.Scale(s.steps[j], s.root.RawRowView(k))
	}
}

// newtonStep also sets the rise that the step promises.
func (p *Problem) newtonStep(ctx context.Context, best *mode) ([]float64, error) {
	var points [][]float64
	for _, j := range best.free {
		points = append(points, moved(best.x, j, best.steps[j]/10), moved(best.x, j, -best.steps[j]/10))
	}
	logDensities, err := p.logDensities(ctx, points)
	if err != nil {
		return nil, err
	}
	gradient := mat.NewVecDense(len(best.free), nil)
	for k, j := range best.free {
		gradient.SetVec(k, 5*(logDensities[2*k]-logDensities[2*k+1])/best.steps[j])
	}
	step := make([]float64, len(best.x))
	if !finite.All(logDensities...) { // the last step has reached a bound, so the curvature is out of date
		best.predictedGain = inf
		return step, nil
	}
	var standard, move mat.VecDense
	standard.MulVec(best.root.T(), gradient)
	move.MulVec(best.root, &standard)
	for k, j := range best.free {
		step[j] = move.AtVec(k)
	}
	best.predictedGain = mat.Dot(&standard, &standard) / 2
	return step, nil
}

// encode lists the mode's numbers, for a checkpoint.
func (s *mode) encode() []float64 {
	values := slices.Concat([]float64{s.logPosterior, s.predictedGain}, s.x, s.steps)
	for _, where := range s.boundaries {
		values = append(values, float64(where))
	}
	if s.hessian != nil {
		values = append(values, s.hessian.RawSymmetric().Data...)
	}
	return values
}

func decodeMode(values []float64, n int) *mode {
	s := &mode{logPosterior: values[0], predictedGain: values[1], x: slices.Clone(values[2 : 2+n]), steps: values[2+n : 2+2*n]}
	for _, where := range values[2+2*n : 2+3*n] {
		s.boundaries = append(s.boundaries, boundary(where))
	}
	s.listFree()
	if len(s.free) > 0 {
		s.hessian = mat.NewSymDense(len(s.free), values[2+3*n:])
		s.invert()
	}
	return s
}
