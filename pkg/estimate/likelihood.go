package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// ErrorMethod chooses the standard errors of a likelihood.
type ErrorMethod int

// With weights or clusters, Hessian and OuterProduct become the bread of a sandwich.
const (
	Hessian      ErrorMethod = iota // the inverse of the observed curvature
	OuterProduct                    // of the scores; needs no second derivatives
	Sandwich                        // valid when the density is wrong
)

// Likelihood is maximum likelihood, or simulated maximum likelihood. Its
// functions are called from several goroutines at once. An error, a NaN or a
// zero density marks parameters to step around. The default search is BHHH,
// then BFGS.
type Likelihood[P any] struct {
	Start P
	Free  []string // the parameters to estimate; all float64 ones unless set

	// LogDensities has one value for each observation.
	LogDensities func(context.Context, P) ([]float64, error)
	// Draws replaces it when densities are simulated: a row for each observation
	// holds its log density given each draw. Take draws from run.Seed(ctx), so
	// that they are the same at every call.
	Draws func(context.Context, P) ([][]float64, error)
	// Scores is optional: a row for each observation holds the derivatives of its
	// log density, unweighted, in the order of Free.
	Scores func(context.Context, P) ([][]float64, error)

	Weights     []float64 // sampling weights, one for each observation
	Clusters    []string  // each observation's group, if observations are not independent
	ErrorMethod ErrorMethod
	Search      Search
}

// Fit maximises the likelihood. If the search does not converge, it returns the
// result together with an error that wraps [optimize.ErrNotConverged]. If it is
// cancelled, the result that comes with the error holds the best point so far.
func (l Likelihood[P]) Fit(ctx context.Context) (*Fitted[P], error) {
	return replay.Result(func() (*Fitted[P], error) { return l.estimate(ctx) }, &l)
}

func (l Likelihood[P]) estimate(ctx context.Context) (*Fitted[P], error) {
	if (l.LogDensities == nil) == (l.Draws == nil) {
		return nil, errors.New("give the likelihood either LogDensities or Draws")
	}
	if l.ErrorMethod < Hessian || l.ErrorMethod > Sandwich {
		return nil, errors.New("ErrorMethod must be Hessian, OuterProduct or Sandwich")
	}
	s, err := newSpace(l.Start, l.Free, l.Search)
	if err != nil {
		return nil, err
	}
	f := &likelihoodFit[P]{Likelihood: l, space: s}
	ctx = atTrialPoints(ctx)
	first, err := once(ctx, f.densities, s.start)
	if err != nil {
		return nil, fmt.Errorf("the likelihood fails at its start: %w", err)
	}
	if err := f.checkSample(first); err != nil {
		return nil, err
	}
	if l.Draws != nil {
		if err := checkRepeats(ctx, f.densities, s.start, first); err != nil {
			return nil, err
		}
	}
	if l.Scores != nil {
		if err := f.checkScores(ctx); err != nil {
			return nil, err
		}
	}
	return s.checkpointed(ctx, f.fit, f.terms)
}

type likelihoodFit[P any] struct {
	Likelihood[P]
	space   *space[P]
	weights []float64 // scaled so that the weighted scores' outer product is near the curvature
	unit    float64   // Weights = unit · weights
	used    int
}

func (f *likelihoodFit[P]) checkSample(densities []float64) error {
	n := len(densities)
	if f.Weights != nil && len(f.Weights) != n || f.Clusters != nil && len(f.Clusters) != n {
		return fmt.Errorf("there are %d observations, %d weights and %d cluster labels; give one for each observation, or none", n, len(f.Weights), len(f.Clusters))
	}
	f.weights = slices.Repeat([]float64{1}, n)
	copy(f.weights, f.Weights)
	for i, w := range f.weights {
		switch {
		case !finite.Is(w) || w < 0:
			return fmt.Errorf("the weight of observation %d is %g; weights must be 0 or more", i+1, w)
		case w > 0 && !finite.Is(densities[i]):
			return fmt.Errorf("at the start, observation %d has the log density %v; look for a missing value in it, or start elsewhere", i+1, densities[i])
		case w > 0:
			f.used++
		}
	}
	if f.used <= len(f.space.names) {
		return fmt.Errorf("%d observations cannot determine %d parameters; return one log density for each observation, not their sum", f.used, len(f.space.names))
	}
	if f.Clusters != nil && f.usedClusters().Count < 2 {
		return errors.New("clustered errors need at least two clusters")
	}
	f.unit = floats.Dot(f.weights, f.weights) / floats.Sum(f.weights)
	floats.Scale(1/f.unit, f.weights)
	return nil
}

// usedClusters does not count a cluster that has no weight. Its scores are zero, so they can join any other's.
func (f *likelihoodFit[P]) usedClusters() inference.Groups {
	labels := slices.Clone(f.Clusters)
	first := slices.IndexFunc(f.weights, func(w float64) bool { return w > 0 })
	for i, w := range f.weights {
		if w == 0 {
			labels[i] = labels[first]
		}
	}
	return inference.GroupBy(labels)
}

func (f *likelihoodFit[P]) densities(ctx context.Context, x []float64) ([]float64, error) {
	if f.Draws != nil {
		return call(ctx, f.space, f.simulatedDensities, x)
	}
	return call(ctx, f.space, f.LogDensities, x)
}

func (f *likelihoodFit[P]) loss(ctx context.Context, x []float64) (float64, error) {
	terms, err := f.terms(ctx, x)
	return f.unit * floats.Sum(terms), err
}

// terms are minus the weighted log densities.
func (f *likelihoodFit[P]) terms(ctx context.Context, x []float64) ([]float64, error) {
	densities, err := f.densities(ctx, x)
	if err != nil {
		return nil, err
	}
	if len(densities) != len(f.weights) {
		return nil, fmt.Errorf("there are %d log densities, where there were %d at the start", len(densities), len(f.weights))
	}
	terms := make([]float64, len(densities))
	for i, w := range f.weights {
		if w > 0 {
			terms[i] = -w * densities[i]
		}
	}
	return terms, nil
}

func (f *likelihoodFit[P]) termDerivatives(ctx context.Context, x []float64) ([][]float64, error) {
	scores, err := call(ctx, f.space, f.Scores, x)
	if err != nil {
		return nil, err
	}
	if len(scores) != len(f.weights) {
		return nil, fmt.Errorf("Scores has %d rows for %d observations", len(scores), len(f.weights))
	}
	derivatives := make([][]float64, len(scores))
	for i, row := range scores {
		derivatives[i] = make([]float64, len(row))
		if f.weights[i] > 0 {
			floats.ScaleTo(derivatives[i], -f.weights[i], row)
		}
	}
	return derivatives, nil
}

// withModel completes a problem.
func (f *likelihoodFit[P]) withModel(p optimize.Problem) optimize.Problem {
	p.Terms, p.Noise = f.terms, 1e-7
	if f.Scores != nil {
		p.Derivatives = f.termDerivatives
	}
	return p
}

func (f *likelihoodFit[P]) fit(ctx context.Context) (*Result, error) {
	methods := f.Search.Methods
	if len(methods) == 0 {
		methods = []optimize.Method{optimize.BHHH{Iterations: 30, Tolerance: 1e-3}, optimize.BFGS{}}
	}
	found, trouble := f.space.minimize(ctx, f.withModel(f.space.problem(f.space.start, adaptive)), methods)
	if found == nil {
		return nil, trouble
	}
	r := searched("Maximum likelihood", f.space.names, found, trouble)
	defer r.addSearch(found)
	if f.Draws != nil {
		r.Method = "Simulated maximum likelihood"
	}
	r.Model.LossName, r.Model.Own = "Minus the log likelihood", &ownModel{f}
	r.noteMinima(found.Minima, 0.01)
	if isInterrupted(trouble) {
		return r, trouble
	}
	terms, err := atEstimates(ctx, r, f.terms)
	if err != nil {
		return r, err
	}
	r.add("observations", float64(f.used), "used in the fit")
	r.addLikelihood(-f.unit*floats.Sum(terms), f.Weights == nil)
	r.Diagnostics[fitTable] = f.densityTable(terms)
	if err := f.infer(ctx, r, f.space.onBound(found)); err != nil {
		r.doubt(AboutErrors, "There are no standard errors: %v.", err)
	} else if f.Draws != nil {
		f.addSimulationBias(ctx, r)
	}
	return r, trouble
}

func (r *Result) addLikelihood(value float64, unweighted bool) {
	r.add("log_likelihood", value, "at the estimates")
	if n, err := r.Statistic("observations"); unweighted && err == nil {
		k := float64(len(r.Names))
		r.add("aic", 2*k-2*value, "Akaike's criterion; lower is better")
		r.add("bic", math.Log(n)*k-2*value, "Schwarz's criterion; lower is better")
	}
}

func (f *likelihoodFit[P]) densityTable(terms []float64) *frame.Frame {
	var densities []float64
	for i, w := range f.weights {
		if w > 0 {
			densities = append(densities, -terms[i]/w)
		}
	}
	slices.Sort(densities)
	table := frame.Build("percentile", "log_density")
	for _, percentile := range []int{0, 1, 5, 10, 25, 50, 75, 90, 95, 99, 100} {
		table.Add(percentile, densities[percentile*(len(densities)-1)/100])
	}
	return table.Frame().Titled("Log densities of the observations")
}
