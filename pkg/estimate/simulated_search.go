package estimate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// samplingLoss is a unit for the loss: what sampling error in one moment adds to it or,
// where that is unknown, an error of 1% in the data.
func (f *simulatedFit[P]) samplingLoss() float64 {
	switch {
	case f.covariance == nil:
		return math.Pow(0.01*floats.Norm(f.weights.Of(f.data), 2), 2)
	case f.weights.Full != nil: // they are the inverse covariance
		return 1
	}
	return f.distance().samplingLoss(f.covariance)
}

// noise is a change in the loss too small to matter. When the loss is noisy, it
// keeps the estimates within half a standard error of the minimum.
func (f *simulatedFit[P]) noise() float64 {
	switch {
	case f.covariance == nil:
		return 0
	case f.Exact:
		return 1e-9 * f.samplingLoss()
	}
	return 0.25 * f.samplingLoss()
}

// searchFrom sizes the differences of a search.
func (f *simulatedFit[P]) searchFrom(x []float64) optimize.Problem {
	if f.Exact {
		return f.space.problem(x, adaptive)
	}
	return f.space.problem(x, simulatedStep)
}

// derivativesAt sizes the differences behind standard errors.
func (f *simulatedFit[P]) derivativesAt(x []float64) optimize.Problem {
	if f.Exact {
		return f.space.smoothProblem(x, smoothStep)
	}
	return f.space.problem(x, simulatedStep)
}

// search minimises the loss. A simulated model's steps are fixed at the start, so
// the search is run again with new ones if it ends at another scale.
func (f *simulatedFit[P]) search(ctx context.Context) (found *optimize.Result, trouble error) {
	const mostRounds = 6
	problem, methods, wasNoisy := f.searchFrom(f.space.start), f.Search.Methods, false
	for round := 1; ; round++ {
		problem.Residuals, problem.Noise = f.distance().residuals, f.noise()
		var latest *optimize.Result
		latest, trouble = f.space.minimize(ctx, problem, methods)
		found = following(found, latest)
		wasNoisy = errors.Is(trouble, optimize.ErrNotConverged) && !f.Exact && methods == nil
		if wasNoisy { // simulated choices can mislead derivatives
			found, trouble = searchOn(ctx, problem, found, optimize.Simplex{Tolerance: simulatedStep / 10})
		}
		if f.Exact || isInterrupted(trouble) {
			break
		}
		f.narrowSteps(ctx, found.X)
		next := f.searchFrom(found.X)
		if f.Search.Skip || round == mostRounds || !differInScale(problem.Steps, next.Steps) {
			break
		}
		problem, methods = next, lastOf(methods)
	}
	if wasNoisy {
		f.notes = append(f.notes, doubt(AboutSearch, "The loss is noisy, so the minimum may be a local one and the standard errors too small. "+
			"Look at its slices; then smooth the model (more households or shock points, taste shocks) or widen Search.Steps."))
	}
	return found, trouble
}

func differInScale(before, after []float64) bool {
	for j := range before {
		if ratio := after[j] / before[j]; ratio > 30 || ratio < 1.0/30 {
			return true
		}
	}
	return false
}

// narrowSteps tells a parameter that is near zero from one in small units, whose
// start was far too large to size its steps.
func (f *simulatedFit[P]) narrowSteps(ctx context.Context, x []float64) {
	const mostRounds = 20
	for j, name := range f.space.names {
		for range mostRounds {
			if f.Search.Steps[name] > 0 || f.space.leastSizes[j] <= 3*math.Abs(x[j]) || !f.stepIsTooWide(ctx, x, j) {
				break
			}
			f.space.leastSizes[j] /= 10
		}
	}
}

// stepIsTooWide reports whether one step moves the moments by many standard errors, or two move them along a curve.
func (f *simulatedFit[P]) stepIsTooWide(ctx context.Context, x []float64, j int) bool {
	step := f.searchFrom(x).Steps[j]
	if x[j]+2*step > f.space.upper[j] {
		step = -step
	}
	var gaps [3][]float64
	for k := range gaps {
		moved := slices.Clone(x)
		moved[j] += float64(k) * step
		var err error
		gaps[k], err = once(ctx, f.gaps, moved)
		if err != nil {
			return k > 0 && ctx.Err() == nil
		}
	}
	near, far := linalg.Difference(gaps[1], gaps[0]), linalg.Difference(gaps[2], gaps[1])
	first, second := f.inStandardErrors(near), f.inStandardErrors(linalg.Difference(far, near))
	return first > 10 || second > 0.2*max(first, 1.5)
}

// stoppedShort reports a local minimum that simulated choices made. The gaps are then
// large, yet j does not reject them, since a change in the parameters would remove them.
func (f *simulatedFit[P]) stoppedShort(near linearised, gaps []float64) bool {
	if f.Exact || f.covariance == nil || f.inStandardErrors(gaps) < 5 {
		return false
	}
	removable := linalg.Times(near.Jacobian, linalg.Times(near.Sensitivity, gaps))
	floats.Mul(removable, inference.StandardErrors(f.covariance, len(gaps)))
	return floats.Norm(f.weights.Of(linalg.Difference(gaps, removable)), 2) < floats.Norm(f.weights.Of(gaps), 2)/2
}

// inStandardErrors is the largest change in a moment.
func (f *simulatedFit[P]) inStandardErrors(change []float64) float64 {
	if f.covariance == nil {
		return floats.Norm(f.weights.Of(change), 2) / math.Sqrt(f.samplingLoss())
	}
	return floats.Norm(floats.MulTo(make([]float64, len(change)), change, linalg.InverseSDs(f.covariance)), math.Inf(1))
}
