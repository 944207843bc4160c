package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

const (
	maxProfileSteps = 30  // each way
	profileStopsAt  = 2.2 // a little past the 95% interval
)

// Profile is what [SimulatedMoments.Profile] finds.
type Profile struct {
	// Path has a row for each step, with a column for each free parameter, then loss,
	// converged, and z: how many standard errors the step lies from the best one.
	Path *frame.Frame
	// Intervals has the columns parameter, estimate, se, low and high. The last two bound
	// the 95% interval, within the bounds of the search. se is its longer arm over 1.96,
	// whatever the bounds.
	Intervals *frame.Frame
	// Better is the free parameters at the best step, if that lies over half a standard
	// error from the estimates: the search stopped short, and should go on from there.
	Better []float64
}

// Profile gives profile intervals. From the estimates it moves one parameter
// by step after step each way, refitting the others by Search.Methods, until the
// data reject it or it reaches a bound. Where parameters trade off along a curve,
// standard errors from the derivatives at one point are too small, and the intervals
// of a profile are the ones to read. In a linear model the two agree.
//
// Choose a step of about one standard error. Search.Checkpoint must not be the
// file that Fit used. If it is cancelled, the steps taken so far come with the error.
func (m SimulatedMoments[P]) Profile(ctx context.Context, estimates P, parameter string, step float64) (_ *Profile, err error) {
	if !(step > 0) || !finite.Is(step) {
		return nil, fmt.Errorf("the profile's step is %g; make it positive, and about one standard error of %s", step, parameter)
	}
	m.Start = estimates
	ctx = atTrialPoints(ctx)
	f, err := m.prepare(ctx)
	if err != nil {
		return nil, err
	}
	held := slices.Index(f.space.names, parameter)
	switch {
	case held < 0:
		return nil, suggest.Unknown("free parameter", parameter, f.space.names)
	case len(f.space.names) < 2:
		return nil, errors.New("a profile refits the other free parameters, and there are none; use Slices")
	case f.covariance == nil:
		return nil, errors.New("a profile needs the Covariance of the data's moments; measure them with Means or Bootstrap")
	}
	p := &profiler[P]{simulatedFit: f, whole: distance{gaps: memoised(f.gaps), weights: f.weights},
		curve: inference.Profile{Held: held, Estimates: f.space.start, Spread: linalg.Sandwich(f.weights.Root(), f.covariance)}}
	ctx, finish, err := f.space.resume(ctx, p.whole.residuals)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(finish(), err) }()
	start, err := p.describe(ctx, f.space.start, true)
	if err != nil {
		return nil, fmt.Errorf("at the estimates: %w", err)
	}
	p.curve.Add(start)
	p.follow(ctx, start, -step)
	p.follow(ctx, start, step)
	if ctx.Err() != nil {
		p.doubt("The profile was interrupted, so the intervals are cut short.")
	}
	if len(p.curve.Points) < 2 {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%s could not be moved from its estimate. %s", parameter, strings.Join(p.doubts, " ")))
	}
	return p.tabulate(), ctx.Err()
}

// profiler refits all free parameters but the held one.
type profiler[P any] struct {
	*simulatedFit[P]
	whole  distance // in all the free parameters
	curve  inference.Profile
	doubts []string
}

func (p *profiler[P]) doubt(format string, args ...any) {
	p.doubts = append(p.doubts, fmt.Sprintf(format, args...))
}

// follow adds the points on one side of the start.
func (p *profiler[P]) follow(ctx context.Context, start inference.Point, step float64) {
	held, before, last := p.curve.Held, start, start
	name := p.space.names[held]
	for range maxProfileSteps {
		from := last.X[held]
		value := from + step
		// A step much shorter than the rest would measure only the roughness of the loss.
		if bound := min(max(from+1.5*step, p.space.lower[held]), p.space.upper[held]); bound != from+1.5*step {
			value = bound
		}
		if math.Abs(value-from) < math.Abs(step)/4 {
			break
		}
		next, err := p.refit(ctx, p.guess(before.X, last.X, value))
		if ctx.Err() != nil {
			return
		} else if err != nil {
			p.doubt("The profile stops short of %s = %.4g: %v.", name, value, err)
			return
		}
		p.curve.Add(next)
		if p.curve.Distance(next) > profileStopsAt {
			return
		}
		before, last = last, next
	}
	if p.curve.Distance(last) < inference.Critical95 {
		p.doubt("The data do not reject %s = %.4g, where the profile ends, so the intervals are cut short there.", name, last.X[held])
	}
}

// guess carries the line through two points on to a value of the held parameter.
func (p *profiler[P]) guess(before, last []float64, value float64) []float64 {
	held, x := p.curve.Held, slices.Clone(last)
	if run := last[held] - before[held]; run != 0 {
		for j := range x {
			ahead := last[j] + (last[j]-before[j])*(value-last[held])/run
			if p.space.lower[j] <= ahead && ahead <= p.space.upper[j] {
				x[j] = ahead
			}
		}
	}
	x[held] = value
	return x
}

// others takes the held parameter out of a problem, and out of the distance.
func (p *profiler[P]) others(all optimize.Problem) (optimize.Problem, distance) {
	held, rest := p.curve.Held, all
	rest.Names, rest.Start, rest.Steps = without(all.Names, held), without(all.Start, held), without(all.Steps, held)
	rest.Lower, rest.Upper = without(all.Lower, held), without(all.Upper, held)
	return rest, distance{weights: p.weights, gaps: func(ctx context.Context, x []float64) ([]float64, error) {
		return p.whole.gaps(ctx, slices.Insert(slices.Clone(x), held, all.Start[held]))
	}}
}

func (p *profiler[P]) refit(ctx context.Context, guess []float64) (inference.Point, error) {
	problem, rest := p.others(p.searchFrom(guess))
	problem.Residuals, problem.Noise = rest.residuals, p.noise()
	found, err := optimize.Minimize(ctx, problem, p.Search.Methods...)
	if isInterrupted(err) {
		return inference.Point{}, err
	}
	return p.describe(ctx, slices.Insert(found.X, p.curve.Held, guess[p.curve.Held]), found.Converged)
}

func (p *profiler[P]) describe(ctx context.Context, x []float64, converged bool) (inference.Point, error) {
	residuals, err := once(ctx, p.whole.residuals, x)
	if err != nil {
		return inference.Point{}, err
	}
	problem, rest := p.others(p.derivativesAt(x))
	near, err := rest.linearise(ctx, problem, p.covariance, nil)
	if err != nil {
		return inference.Point{}, err
	}
	r := newResult("", problem.Names, problem.Start)
	r.setCovariance(linalg.Sandwich(near.Sensitivity, p.covariance), near.withoutErrors())
	links := linalg.ToRows(linalg.Product(near.Sensitivity, p.covariance, p.weights.Root().T()))
	return inference.Point{X: x, Residuals: residuals, Loss: floats.Dot(residuals, residuals), Converged: converged,
		Errors: slices.Insert(r.Errors, p.curve.Held, 0), Links: slices.Insert(links, p.curve.Held, make([]float64, len(residuals)))}, nil
}

func (p *profiler[P]) tabulate() *Profile {
	held, names := p.curve.Held, p.space.names
	profile, path := new(Profile), frame.Build(append(slices.Clone(names), "loss", "z", "converged")...)
	var stalled []string
	for i, point := range p.curve.Points {
		var row []any
		for _, x := range point.X {
			row = append(row, x)
		}
		z := p.curve.Z(i)
		path.Add(append(row, point.Loss, z, point.Converged)...)
		if !point.Converged {
			stalled = append(stalled, fmt.Sprintf("%.4g", point.X[held]))
		}
		if point.X[held] == p.curve.Estimates[held] && math.Abs(z) > 0.5 {
			profile.Better = p.curve.Best().X
			p.doubt("The fit is better at %s = %.4g than at the estimates, by %.1f standard errors; search again from there.", names[held], profile.Better[held], math.Abs(z))
		}
	}
	if stalled != nil {
		p.doubt("The refit did NOT CONVERGE at %s = %s, so the intervals may be too short.", names[held], listed(stalled))
	}
	intervals := p.intervals()
	captioned := func(table *frame.Frame, title, note string) *frame.Frame {
		return table.Titled(title + names[held]).Noted(strings.Join(append([]string{note}, p.doubts...), " ")).Warned(p.doubts...)
	}
	profile.Path = captioned(path.Frame().Decimals(2, "z"), "The best fit at each value of ", "z is the distance from the best row, in standard errors.")
	profile.Intervals = captioned(intervals, "Intervals from the profile of ",
		"low and high bound the 95% interval along the profile of "+names[held]+"; se is its longer arm over 1.96.")
	return profile
}

func (p *profiler[P]) intervals() *frame.Frame {
	low, high := p.curve.Intervals()
	lower, upper := p.space.lower, p.space.upper
	table := frame.Build("parameter", "estimate", "se", "low", "high")
	var cut []string
	for j, x := range p.curve.Estimates {
		name := p.space.names[j]
		table.Add(name, x, max(x-low[j], high[j]-x)/inference.Critical95, max(low[j], lower[j]), min(high[j], upper[j]))
		if math.IsNaN(low[j]) {
			p.doubt("Somewhere along the profile %s is not identified, so it has no interval.", name)
		} else if j != p.curve.Held && (low[j] < lower[j] || high[j] > upper[j]) {
			cut = append(cut, name)
		}
	}
	if cut != nil {
		p.doubt("A bound of the search cuts the interval of %s.", listed(cut))
	}
	return table.Frame()
}

// memoised spares the solves that a search and the errors at its end would share.
func memoised(f func(context.Context, []float64) ([]float64, error)) func(context.Context, []float64) ([]float64, error) {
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
