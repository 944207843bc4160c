package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// Updating chooses how often GMM re-estimates its weights.
type Updating int

// The ways to update the weights.
const (
	TwoStep  Updating = iota // once, at the first step's estimates
	OneStep                  // never
	Iterated                 // until the estimates stop moving
)

// AutomaticLags asks GMM for Newey and West's rule of thumb, 4(n/100)^(2/9) lags.
const AutomaticLags = -1

const maxUpdates = 200

// GMM is Hansen's generalised method of moments. The covariance of the
// conditions is centred on their means. The default search is Gauss-Newton.
type GMM[P any] struct {
	Start P
	Free  []string // the parameters to estimate; all float64 ones unless set

	// Conditions has a row for each observation, holding quantities whose means
	// are zero at the true parameters. It is called from several goroutines at once.
	Conditions func(context.Context, P) ([][]float64, error)
	Names      []string // of the conditions; m1, m2, ... unless set

	Updating Updating
	Weights  [][]float64 // of the first step; the identity unless set
	Lags     int         // of serial correlation, for rows in time order (Newey-West); see AutomaticLags
	Clusters []string    // each row's group, if rows are not independent
	Search   Search
}

// Fit brings the means of the conditions as near to zero as it can. If a search
// does not converge, it returns the result together with an error that wraps
// [optimize.ErrNotConverged]. If it is cancelled, the result that comes with the
// error holds the best point so far.
func (g GMM[P]) Fit(ctx context.Context) (*Fitted[P], error) {
	return replay.Result(func() (*Fitted[P], error) { return g.estimate(ctx) }, &g)
}

func (g GMM[P]) estimate(ctx context.Context) (*Fitted[P], error) {
	if g.Conditions == nil || g.Updating < TwoStep || g.Updating > Iterated {
		return nil, errors.New("GMM needs Conditions, and an Updating of TwoStep, OneStep or Iterated")
	}
	s, err := newSpace(g.Start, g.Free, g.Search)
	if err != nil {
		return nil, err
	}
	f := &gmmFit[P]{GMM: g, space: s}
	ctx = atTrialPoints(ctx)
	first, err := once(ctx, f.conditions, s.start)
	if err != nil {
		return nil, fmt.Errorf("the conditions fail at their start: %w", err)
	}
	if err := f.prepare(first); err != nil {
		return nil, err
	}
	return s.checkpointed(ctx, f.fit, f.distance().residuals)
}

type gmmFit[P any] struct {
	GMM[P]
	names     []string
	weights   inference.Weights
	space     *space[P]
	n         int
	efficient bool // the weights are the inverse covariance, so the loss is Hansen's J
}

func (f *gmmFit[P]) prepare(first [][]float64) error {
	f.n = len(first)
	if f.n < 2 || f.n <= len(first[0]) {
		return fmt.Errorf("the conditions have %d rows; give one for each observation, and more rows than conditions", f.n)
	}
	m := len(first[0])
	f.names = f.Names
	if f.names == nil {
		f.names = numbered("m", m)
	}
	if f.Lags == AutomaticLags {
		f.Lags = int(4 * math.Pow(float64(f.n)/100, 2.0/9))
	}
	switch {
	case m < len(f.space.names):
		return fmt.Errorf("%d conditions cannot determine %d parameters; add conditions or free fewer", m, len(f.space.names))
	case f.Lags < 0 || f.Lags >= f.n:
		return fmt.Errorf("Lags is %d, but must be from 0 to %d, or AutomaticLags", f.Lags, f.n-1)
	case f.Clusters != nil && (f.Lags > 0 || len(f.Clusters) != f.n || inference.GroupBy(f.Clusters).Count < 2):
		return fmt.Errorf("Clusters needs a label for each of the %d rows, at least two groups, and no Lags", f.n)
	}
	if err := f.checkRows(first); err != nil {
		return fmt.Errorf("at the start, %w", err)
	}
	f.weights = inference.Weights{Diagonal: slices.Repeat([]float64{1}, m)}
	if f.Weights == nil {
		return nil
	}
	if err := checkSquare("Weights", f.Weights, m); err != nil {
		return err
	}
	var cholesky mat.Cholesky
	if data := slices.Concat(f.Weights...); !finite.All(data...) || !cholesky.Factorize(mat.NewSymDense(m, data)) {
		return errors.New("Weights must be positive definite")
	}
	f.weights = inference.Weights{Full: mat.DenseCopyOf(cholesky.RawU())}
	return nil
}

func (f *gmmFit[P]) checkRows(rows [][]float64) error {
	if len(rows) != f.n {
		return fmt.Errorf("the conditions have %d rows, where they had %d", len(rows), f.n)
	}
	for i, row := range rows {
		if len(row) != len(f.names) {
			return fmt.Errorf("row %d has %d values for the %d conditions %s", i+1, len(row), len(f.names), listed(f.names))
		}
		for j, v := range row {
			if !finite.Is(v) {
				return fmt.Errorf("the condition %s is %v in row %d; look for a missing value there", f.names[j], v, i+1)
			}
		}
	}
	return nil
}

func (f *gmmFit[P]) conditions(ctx context.Context, x []float64) ([][]float64, error) {
	return call(ctx, f.space, f.Conditions, x)
}

func (f *gmmFit[P]) distance() distance { return distance{gaps: f.means, weights: f.weights} }

func (f *gmmFit[P]) loss(ctx context.Context, x []float64) (float64, error) {
	return f.distance().loss(ctx, x)
}

func (f *gmmFit[P]) rows(ctx context.Context, x []float64) ([][]float64, error) {
	rows, err := f.conditions(ctx, x)
	if err != nil {
		return nil, err
	}
	return rows, f.checkRows(rows)
}

func (f *gmmFit[P]) means(ctx context.Context, x []float64) ([]float64, error) {
	rows, err := f.rows(ctx, x)
	if err != nil {
		return nil, err
	}
	return meanRow(rows), nil
}

func meanRow(rows [][]float64) []float64 {
	means := make([]float64, len(rows[0]))
	for _, row := range rows {
		floats.Add(means, row)
	}
	floats.Scale(1/float64(len(rows)), means)
	return means
}

// deviations are the rows less their means, over their number, so that they add up to the means' error.
func (f *gmmFit[P]) deviations(rows [][]float64) *mat.Dense {
	means, centred := meanRow(rows), linalg.FromRows(rows)
	for j := range means {
		if !slices.ContainsFunc(rows, func(row []float64) bool { return row[j] != rows[0][j] }) {
			means[j] = rows[0][j] // rounding must not give a constant a variance
		}
	}
	for i := range f.n {
		floats.Sub(centred.RawRowView(i), means)
	}
	centred.Scale(1/float64(f.n), centred)
	return centred
}

// covariance is that of the means of the conditions.
func (f *gmmFit[P]) covariance(rows [][]float64) *mat.Dense {
	if f.Clusters != nil {
		return inference.Meat(f.deviations(rows), inference.GroupBy(f.Clusters))
	}
	return inference.NeweyWest(f.deviations(rows), f.Lags)
}

// search minimises, and updates the weights as often as asked.
func (f *gmmFit[P]) search(ctx context.Context) (found *optimize.Result, trouble error) {
	x, methods := f.space.start, f.Search.Methods
	var before []float64
	for update := 0; ; update++ {
		problem := f.space.problem(x, adaptive)
		problem.Residuals = f.distance().residuals
		if update > 0 {
			problem.Noise = 1e-10
		}
		step, trouble := f.space.minimize(ctx, problem, methods)
		found = following(found, step)
		// A first step that stalls on conditions of unlike units still gives weights that mend them.
		goesOn := trouble == nil || update == 0 && !isInterrupted(trouble) && f.weightsAreArbitrary()
		if !goesOn || f.Updating == OneStep || f.Updating == TwoStep && update == 1 {
			return found, trouble
		}
		x = found.X
		rows, err := once(ctx, f.rows, x)
		if err != nil {
			return found, err
		}
		means := meanRow(rows)
		if before != nil && floats.Distance(f.weights.Of(means), f.weights.Of(before), 2) < 1e-6 {
			return found, nil
		}
		if update == maxUpdates {
			return found, fmt.Errorf("the weights %w in %d updates, which often means that the model is wrong; use TwoStep", optimize.ErrNotConverged, maxUpdates)
		}
		weights, err := efficientWeighting(f.covariance(rows), f.names, "Leave out a condition that the others imply, or use OneStep")
		if err != nil && trouble != nil {
			return found, trouble
		} else if err != nil {
			return nil, err
		}
		f.weights, f.efficient = weights, true
		before, methods = means, lastOf(methods)
	}
}

// weightsAreArbitrary reports that the estimates will not depend on the first step's weights.
func (f *gmmFit[P]) weightsAreArbitrary() bool {
	return f.Updating == Iterated || len(f.names) == len(f.space.names)
}

func (f *gmmFit[P]) fit(ctx context.Context) (*Result, error) {
	found, trouble := f.search(ctx)
	if found == nil {
		return nil, trouble
	}
	r := searched([...]string{"Two-step GMM", "One-step GMM", "Iterated GMM"}[f.Updating], f.space.names, found, trouble)
	defer r.addSearch(found)
	r.Model.LossName, r.Model.Own = "Weighted squared conditions", &ownModel{f}
	if isInterrupted(trouble) {
		return r, trouble
	}
	rows, err := atEstimates(ctx, r, f.rows)
	if err != nil {
		return r, err
	}
	means, covariance := meanRow(rows), f.covariance(rows)
	r.noteMinima(found.Minima, 1e-4*(found.Loss+f.distance().samplingLoss(covariance)))
	r.add("observations", float64(f.n), "used in the fit")
	r.add("moments", float64(len(means)), "conditions used in the fit")
	switch {
	case f.Lags > 0:
		r.ErrorKind = fmt.Sprintf("Newey-West with %d lags", f.Lags)
	case f.Clusters != nil:
		r.ErrorKind = "clustered"
		r.addClusters(inference.GroupBy(f.Clusters).Count)
	default:
		r.ErrorKind = "robust"
	}
	spreads := inference.StandardErrors(covariance, len(means))
	r.Diagnostics[fitTable] = frame.New(frame.Texts("moment", f.names), frame.Numbers("gap", means), frame.Numbers("se", spreads),
		frame.Numbers("t", floats.DivTo(make([]float64, len(means)), means, spreads))).Decimals(2, "t").Titled("Means of the conditions, which should be zero")
	if err := f.infer(ctx, r, rows, covariance, f.space.onBound(found)); err != nil {
		r.doubt(AboutErrors, "There are no standard errors: %v.", err)
	}
	return r, trouble
}

func (f *gmmFit[P]) infer(ctx context.Context, r *Result, rows [][]float64, covariance *mat.Dense, onBound []bool) error {
	// Within clusters a condition's variance may vanish, and is then no unit to measure it in.
	units := covariance
	independent := inference.Meat(f.deviations(rows))
	if slices.Contains(vanishesInClusters(covariance, independent), true) {
		units = independent
	}
	near, err := f.distance().linearise(ctx, f.space.smoothProblem(r.Estimates, smoothStep), units, onBound)
	if err != nil {
		r.reportIdentification(near.identification)
		return err
	}
	variance := linalg.Sandwich(near.Sensitivity, covariance)
	vanished := vanishesInClusters(variance, linalg.Sandwich(near.Sensitivity, independent))
	r.setCovariance(variance, either(near.withoutErrors(), vanished))
	r.noteVanished(vanished)
	r.reportIdentification(near.identification)
	near.Sensitivity.Scale(-1, near.Sensitivity)
	r.setSensitivity(near.Sensitivity, f.names, covariance, nil, near.withoutErrors())
	means := meanRow(rows)
	if units != covariance {
		return nil // no test can be built on a singular covariance
	}
	if f.efficient && !f.Search.Skip {
		r.addOveridentification(math.Pow(floats.Norm(f.weights.Of(means), 2), 2), len(means)-near.Rank)
	} else {
		r.addOveridentification(near.Overidentification(means, covariance))
	}
	return nil
}
