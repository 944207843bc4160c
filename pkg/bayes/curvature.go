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

// A place says whether the posterior has a curvature in one parameter.
type place int

const (
	inside  place = iota
	onBound       // of the prior
	onEdge        // of the values at which the model has a solution
	onLevel       // where the posterior does not change
)

// A summit is the best point so far, with the posterior's shape around it.
type summit struct {
	x      []float64
	height float64
	// rise is the gain that a Newton step promises.
	rise    float64
	settled bool
	places  []place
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
func (p *Problem) findStep(ctx context.Context, x []float64, height float64, j int) (float64, place) {
	prior := p.Parameters[j].Prior
	low, high := prior.limits()
	width := prior.width(x[j])
	step, blocked := 1e-3*width, inside
	for range 30 {
		drop := height - (p.height(ctx, moved(x, j, step))+p.height(ctx, moved(x, j, -step)))/2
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
			if size < 1e-12*max(1, math.Abs(height)) && step > 0.01*width {
				return step, onLevel
			}
			return step, blocked
		case size < 4*wantedDrop && (size > wantedDrop/4 || blocked != inside):
			return step, inside
		case step > 1e6*width:
			return width, onLevel
		default:
			step *= min(10, math.Sqrt(wantedDrop/size))
		}
	}
	return step, inside
}

// measure finds the Hessian by central differences, each sized to its parameter, unless one is given.
func (p *Problem) measure(ctx context.Context, x []float64, given [][]float64) (*summit, error) {
	top := &summit{x: x, height: p.height(ctx, x), steps: make([]float64, len(x)), places: make([]place, len(x))}
	err := work.Each(ctx, len(x), func(_, j int) error {
		top.steps[j], top.places[j] = p.findStep(ctx, x, top.height, j)
		return nil
	})
	top.listFree()
	n := len(top.free)
	if err != nil || n == 0 {
		return top, err
	}
	// The drop along a pair of parameters, less that along each, gives their cross derivative.
	drops, err := work.Map(ctx, n*n, func(ctx context.Context, k int) (float64, error) {
		i, j := top.free[k/n], top.free[k%n]
		if i > j || given != nil {
			return 0, nil
		}
		drop := 2 * top.height
		for _, sign := range []float64{1, -1} {
			point := moved(x, i, sign*top.steps[i])
			point[j] = x[j] + sign*top.steps[j]
			drop -= p.height(ctx, point)
		}
		return drop, nil
	})
	if err != nil {
		return nil, err
	}
	top.hessian = mat.NewSymDense(n, nil)
	for i := range n {
		top.hessian.SetSym(i, i, drops[i*n+i])
		for j := i + 1; j < n; j++ {
			top.hessian.SetSym(i, j, (drops[i*n+j]-drops[i*n+i]-drops[j*n+j])/2)
		}
		for j := i; j < n && given != nil; j++ {
			a, b := top.free[i], top.free[j]
			top.hessian.SetSym(i, j, given[a][b]*top.steps[a]*top.steps[b])
		}
	}
	top.invert()
	if top.root != nil {
		_, err = p.newtonStep(ctx, top)
	}
	return top, err
}

func (s *summit) listFree() {
	for j, where := range s.places {
		if where == inside {
			s.free = append(s.free, j)
		}
	}
}

// invert sets root, or else ridge.
func (s *summit) invert() {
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
func (p *Problem) newtonStep(ctx context.Context, top *summit) ([]float64, error) {
	var points [][]float64
	for _, j := range top.free {
		points = append(points, moved(top.x, j, top.steps[j]/10), moved(top.x, j, -top.steps[j]/10))
	}
	heights, err := p.heights(ctx, points)
	if err != nil {
		return nil, err
	}
	gradient := mat.NewVecDense(len(top.free), nil)
	for k, j := range top.free {
		gradient.SetVec(k, 5*(heights[2*k]-heights[2*k+1])/top.steps[j])
	}
	step := make([]float64, len(top.x))
	if !finite.All(heights...) { // the last step has reached a bound, so the curvature is out of date
		top.rise = inf
		return step, nil
	}
	var standard, move mat.VecDense
	standard.MulVec(top.root.T(), gradient)
	move.MulVec(top.root, &standard)
	for k, j := range top.free {
		step[j] = move.AtVec(k)
	}
	top.rise = mat.Dot(&standard, &standard) / 2
	return step, nil
}

// encode lists the summit's numbers, for a checkpoint.
func (s *summit) encode() []float64 {
	values := slices.Concat([]float64{s.height, s.rise}, s.x, s.steps)
	for _, where := range s.places {
		values = append(values, float64(where))
	}
	if s.hessian != nil {
		values = append(values, s.hessian.RawSymmetric().Data...)
	}
	return values
}

func decodeSummit(values []float64, n int) *summit {
	s := &summit{height: values[0], rise: values[1], x: slices.Clone(values[2 : 2+n]), steps: values[2+n : 2+2*n]}
	for _, where := range values[2+2*n : 2+3*n] {
		s.places = append(s.places, place(where))
	}
	s.listFree()
	if len(s.free) > 0 {
		s.hessian = mat.NewSymDense(len(s.free), values[2+3*n:])
		s.invert()
	}
	return s
}
