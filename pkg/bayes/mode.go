package bayes

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// findMode takes turns at a quasi-Newton search and at Newton's method, until the
// curvature shows that nothing is left to gain or a whole round gains nothing.
func (p *Problem) findMode(ctx context.Context, x []float64, settings Settings) (*mode, error) {
	const mostRounds = 20
	bar := progress.Start("Finding the mode", 0)
	defer bar.Done()
	best := &mode{x: x, logPosterior: -inf}
	for round := range mostRounds {
		before := best.logPosterior
		stalled := round > 0 && (best.root == nil || slices.Contains(best.boundaries, onEdge))
		values, err := saved(ctx, fmt.Sprint("mode ", round, settings.NoSearch, settings.Hessian), [][]float64{best.x}, func(ctx context.Context, x []float64) ([]float64, error) {
			next, err := p.round(ctx, x, settings, stalled, bar)
			if err != nil {
				return nil, err
			}
			return next.encode(), nil
		})
		if err != nil {
			return nil, err
		}
		best = decodeMode(values[0], len(x))
		best.converged = best.root != nil && best.predictedGain < 1e-5 && !slices.Contains(best.boundaries, onEdge) || best.logPosterior-before < 1e-4
		for j, parameter := range p.Parameters { // a parameter that runs off stops only where numbers end
			if parameter.Prior.family == flat && math.Abs(best.x[j]) > 1e30*parameter.Prior.a {
				best.converged = false
				return best, nil
			}
		}
		if best.converged || settings.NoSearch {
			break
		}
	}
	return best, nil
}

func (p *Problem) round(ctx context.Context, x []float64, settings Settings, stalled bool, bar *progress.Bar) (*mode, error) {
	if settings.NoSearch {
		return p.measure(ctx, x, settings.Hessian)
	}
	methods := []optimize.Method{optimize.BFGS{Iterations: 100 + 10*len(x), Tolerance: 1e-6 / lossAtStart}}
	if stalled { // gradients are no guide along the edge of the values that have a solution
		methods = append([]optimize.Method{optimize.Simplex{Iterations: 100 * len(x), Tolerance: 1e-5}}, methods...)
	}
	for _, method := range methods {
		var err error
		x, err = p.search(ctx, x, method, bar)
		if err != nil {
			return nil, err
		}
	}
	bar.Status("measuring the curvature")
	best, err := p.measure(ctx, x, nil)
	if err != nil {
		return nil, err
	}
	return best, p.polish(ctx, best)
}

// unbounded maps a parameter's values to the whole line, and back.
func (p Prior) unbounded(x, width float64) float64 {
	low, high := p.limits()
	// A start on a bound moves just inside it.
	above, below := max(x-low, 1e-9*width), max(high-x, 1e-9*width)
	switch {
	case finite.Is(high - low):
		return math.Log(above / below)
	case finite.Is(low):
		return math.Log(above)
	case finite.Is(high):
		return math.Log(below)
	}
	return x / width
}

func (p Prior) bounded(z, width float64) float64 {
	low, high := p.limits()
	switch {
	case finite.Is(high-low) && z < 0:
		return low + (high-low)/(1+math.Exp(-z))
	case finite.Is(high - low):
		return high - (high-low)/(1+math.Exp(z))
	case finite.Is(low):
		return low + math.Exp(z)
	case finite.Is(high):
		return high - math.Exp(z)
	}
	return z * width
}

// A search's tolerance is a share of its loss, so the loss is made to start at this.
const lossAtStart = 1e6

// search runs a method in coordinates without bounds, in which a unit is about
// one posterior standard deviation. Whether it has converged is judged later.
func (p *Problem) search(ctx context.Context, from []float64, method optimize.Method, bar *progress.Bar) ([]float64, error) {
	// The coordinates start here and not at zero, since the methods size their first steps by the start.
	const origin = 10
	n := len(from)
	widths, centre, scales := make([]float64, n), make([]float64, n), slices.Repeat([]float64{1}, n)
	for j, parameter := range p.Parameters {
		widths[j] = parameter.Prior.width(from[j])
		centre[j] = parameter.Prior.unbounded(from[j], widths[j])
	}
	point := func(w []float64) []float64 {
		x := make([]float64, n)
		for j, parameter := range p.Parameters {
			x[j] = parameter.Prior.bounded(centre[j]+scales[j]*(w[j]-origin), widths[j])
		}
		return x
	}
	// around gives the log posterior at w, and then a step away along each coordinate in each direction.
	around := func(ctx context.Context, w []float64, steps ...float64) ([]float64, error) {
		points := [][]float64{point(w)}
		for _, step := range steps {
			for j := range w {
				points = append(points, point(moved(w, j, step)))
			}
		}
		return p.logDensities(ctx, points)
	}
	start := slices.Repeat([]float64{origin}, n)
	const probe, step = 1e-3, 1e-5
	near, err := around(ctx, start, probe, -probe)
	if err != nil {
		return nil, err
	}
	for j := range scales {
		scales[j] = 0.1
		if curvature := math.Abs(2*near[0]-near[1+j]-near[1+n+j]) / probe / probe; finite.Is(curvature) {
			scales[j] = 1 / math.Sqrt(max(curvature, 1))
		}
	}
	result, _ := optimize.Minimize(ctx, optimize.Problem{
		Start: start, Noise: 1e-4,
		Loss: func(ctx context.Context, w []float64) (float64, error) {
			logDensity := p.logDensity(ctx, point(w))
			return lossAtStart + near[0] - logDensity + 0*logDensity, nil
		},
		Derivatives: func(ctx context.Context, w []float64) ([][]float64, error) {
			logDensities, err := around(ctx, w, step)
			if err != nil {
				return nil, err
			}
			bar.Status("log posterior %.4f", logDensities[0])
			gradient := make([]float64, n)
			for j := range gradient {
				gradient[j] = (logDensities[0] - logDensities[1+j]) / step
				if !finite.Is(gradient[j]) { // at an edge, only a move away from it counts
					gradient[j] = max(0, (p.logDensity(ctx, point(moved(w, j, -step)))-logDensities[0])/step)
				}
			}
			return [][]float64{gradient}, nil
		},
	}, method)
	if result == nil || len(result.X) != n || !(p.logDensity(ctx, point(result.X)) > p.logDensity(ctx, from)) {
		return from, ctx.Err()
	}
	return point(result.X), ctx.Err()
}

// polish takes Newton steps at the measured curvature, and settles each parameter that
// is near a bound on it or away from it. It leaves in rise what a new round may gain.
func (p *Problem) polish(ctx context.Context, best *mode) error {
	measured := best.logPosterior
	try := func(x []float64) bool {
		for j, parameter := range p.Parameters {
			low, high := parameter.Prior.limits()
			x[j] = min(max(x[j], low), high)
		}
		logDensity := p.logDensity(ctx, x)
		if !(logDensity > best.logPosterior) {
			return false
		}
		best.x, best.logPosterior = x, logDensity
		return true
	}
	for j, parameter := range p.Parameters {
		for share := 1e-7; share < 1 && best.boundaries[j] != inside; share *= 10 {
			step := share * parameter.Prior.width(best.x[j])
			_ = try(moved(best.x, j, step)) || try(moved(best.x, j, -step))
		}
	}
	for steps := 0; steps < 20 && best.root != nil; steps++ {
		step, err := p.newtonStep(ctx, best)
		if err != nil {
			return err
		}
		share := 1.0
		for share > 0.01 && best.predictedGain > 1e-10 && !try(floats.AddScaledTo(make([]float64, len(step)), best.x, share, step)) {
			share /= 2
		}
		if share <= 0.01 || best.predictedGain < 1e-8 {
			break
		}
	}
	if best.logPosterior-measured > 1e-4 { // the curvature was measured elsewhere
		best.predictedGain = max(best.predictedGain, best.logPosterior-measured)
	}
	return ctx.Err()
}
