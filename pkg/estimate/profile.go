package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/finite"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

const (
	maxProfileSteps = 30  // each way
	profileStopsAt  = 2.2 // a little past the 95% interval
)

// Profile follows a valley in the loss. From the estimates it moves one parameter
// by step after step each way, refitting the others by Search.Methods, until the
// data reject it or it reaches a bound. Where parameters trade off along a curve,
// standard errors from the slopes at one point are too small, and the intervals
// of a profile are the ones to read. In a linear model the two agree.
//
// Choose a step of about one standard error. Search.Checkpoint must not be the
// file that Fit used.
func (m SimulatedMoments[P]) Profile(ctx context.Context, estimates P, parameter string, step float64) (_ *Profile, err error) {
	if !(step > 0) || !finite.Is(step) {
		return nil, fmt.Errorf("the profile's step is %g; make it positive, and about one standard error of %s", step, parameter)
	}
	m.Start = estimates
	f, err := m.prepare(ctx)
	if err != nil {
		return nil, err
	}
	w := &valleyWalk[P]{simulatedFit: f, held: slices.Index(f.space.names, parameter)}
	switch {
	case w.held < 0:
		return nil, suggest.Unknown("free parameter", parameter, f.space.names)
	case len(f.space.names) < 2:
		return nil, errors.New("a profile refits the other free parameters, and there are none; use Slices")
	case f.covariance == nil:
		return nil, errors.New("a profile needs the Covariance of the data's moments; measure them with Means or Bootstrap")
	}
	f.gaps = remembered(f.gaps)
	ctx, finish, err := f.space.resume(ctx, f.residuals)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(finish(), err) }()
	start, err := w.describe(ctx, f.space.start, true)
	if err != nil {
		return nil, fmt.Errorf("at the estimates: %w", err)
	}
	v := &valley{names: f.space.names, held: w.held, estimates: f.space.start, spread: sandwich(f.weights.root(), f.covariance), points: []valleyPoint{start}}
	for _, signed := range []float64{-step, step} {
		if err := w.follow(ctx, v, start, signed); err != nil {
			return nil, err
		}
	}
	if len(v.points) < 2 {
		return nil, fmt.Errorf("%s could not be moved from its estimate. %v", parameter, v.notes)
	}
	return v.profile(f.space.lower, f.space.upper), nil
}

// valleyWalk refits all free parameters but the held one.
type valleyWalk[P any] struct {
	*simulatedFit[P]
	held int
}

// follow adds the points on one side of the start.
func (w *valleyWalk[P]) follow(ctx context.Context, v *valley, start valleyPoint, step float64) error {
	name, before, last := v.names[w.held], start, start
	for range maxProfileSteps {
		from := last.x[w.held]
		value := from + step
		// A step much shorter than the rest would measure only the roughness of the loss.
		if bound := min(max(from+1.5*step, w.space.lower[w.held]), w.space.upper[w.held]); bound != from+1.5*step {
			value = bound
		}
		if math.Abs(value-from) < math.Abs(step)/4 {
			break
		}
		next, err := w.refit(ctx, w.guess(before.x, last.x, value))
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			v.note("The profile stops short of %s = %.4g: %v.", name, value, err)
			return nil
		}
		if v.add(next); v.distance(next) > profileStopsAt {
			return nil
		}
		before, last = last, next
	}
	if v.distance(last) < reach95 {
		v.note("The data do not reject %s = %.4g, where the profile ends, so the intervals are cut short there.", name, last.x[w.held])
	}
	return nil
}

// guess carries the line through two points on to a value of the held parameter.
func (w *valleyWalk[P]) guess(before, last []float64, value float64) []float64 {
	x := slices.Clone(last)
	if run := last[w.held] - before[w.held]; run != 0 {
		for j := range x {
			if x[j] += (last[j] - before[j]) * (value - last[w.held]) / run; x[j] < w.space.lower[j] || x[j] > w.space.upper[j] {
				x[j] = last[j]
			}
		}
	}
	x[w.held] = value
	return x
}

// others is the search over the rest of x, and the function that puts the held value back.
func (w *valleyWalk[P]) others(x []float64, share float64) (optimize.Problem, func([]float64) []float64) {
	p := w.space.problem(x, share)
	p.Names, p.Start, p.Lower, p.Upper, p.Steps = without(p.Names, w.held), without(x, w.held), without(p.Lower, w.held), without(p.Upper, w.held), without(p.Steps, w.held)
	return p, func(rest []float64) []float64 { return slices.Insert(slices.Clone(rest), w.held, x[w.held]) }
}

func (w *valleyWalk[P]) refit(ctx context.Context, guess []float64) (valleyPoint, error) {
	share, _ := w.stepShares()
	problem, whole := w.others(guess, share)
	problem.Noise = w.noise()
	problem.Residuals = func(ctx context.Context, rest []float64) ([]float64, error) { return w.residuals(ctx, whole(rest)) }
	found, err := optimize.Minimize(ctx, problem, w.Search.Methods...)
	if found == nil {
		return valleyPoint{}, err
	}
	return w.describe(ctx, whole(found.X), found.Converged)
}

func (w *valleyWalk[P]) describe(ctx context.Context, x []float64, converged bool) (valleyPoint, error) {
	residuals, err := once(ctx, w.residuals, x)
	if err != nil {
		return valleyPoint{}, err
	}
	_, share := w.stepShares()
	problem, whole := w.others(x, share)
	rest := distance{names: w.names, weights: w.weights, gaps: func(ctx context.Context, rest []float64) ([]float64, error) { return w.gaps(ctx, whole(rest)) }}
	r := newResult("", problem.Names, problem.Start)
	near, err := rest.infer(ctx, r, problem, w.covariance)
	if err != nil {
		return valleyPoint{}, err
	}
	return valleyPoint{
		x: x, errors: slices.Insert(r.Errors, w.held, 0), residuals: residuals, loss: floats.Dot(residuals, residuals), converged: converged,
		links: slices.Insert(toRows(product(near.sensitivity, w.covariance, w.weights.root().T())), w.held, make([]float64, len(residuals))),
	}, nil
}

func without[T any](values []T, j int) []T { return slices.Delete(slices.Clone(values), j, j+1) }

// remembered spares the solves that a search and the errors at its end would share.
func remembered(f func(context.Context, []float64) ([]float64, error)) func(context.Context, []float64) ([]float64, error) {
	var known sync.Map
	return func(ctx context.Context, x []float64) ([]float64, error) {
		key := fmt.Sprint(x)
		if values, found := known.Load(key); found {
			return values.([]float64), nil
		}
		values, err := f(ctx, x)
		if err == nil {
			known.Store(key, values)
		}
		return values, err
	}
}
