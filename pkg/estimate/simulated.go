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

// Weighting chooses how much each moment counts.
type Weighting int

// The standard errors and the over-identification test hold under each of these.
const (
	Diagonal Weighting = iota // one over each moment's variance
	Identity                  // all alike, whatever their units
	Optimal                   // the inverse covariance: efficient, but biased when moments are many and households few
)

// SimulatedMoments is the method of simulated moments or, when the model's
// moments are exact, minimum distance. The default search is Gauss-Newton, with
// differences of 1% of each parameter if the moments are simulated.
// If that stalls on a noisy loss, Nelder-Mead finishes.
//
// Moments that are missing or have no variance in the data, or that are missing
// in the model at Start, are left out by name. Parameters at which any other
// moment is missing are stepped around.
type SimulatedMoments[P any] struct {
	Start P
	Free  []string // the parameters to estimate; all float64 ones unless set
	Data  *Moments

	// Simulate gives the model's moments in the order of Data; see [Moments.Of].
	// It is called from several goroutines at once. Take draws from
	// run.Seed(ctx), so that they are the same at every call.
	Simulate func(context.Context, P) ([]float64, error)
	// Ratio is the number of simulated households for each one in the data.
	// Simulation raises variances by the factor 1 + 1/Ratio.
	Ratio float64
	// Exact says instead that the model's moments have no simulation noise.
	Exact bool

	Weighting Weighting
	Weights   []float64 // one for each moment, in place of Weighting
	Search    Search
}

// Fit brings the model's moments as near to the data's as it can. If the search
// does not converge, it returns the result together with an error that wraps
// [optimize.ErrNotConverged]. If it is cancelled, the result that comes with the
// error holds the best point so far.
func (m SimulatedMoments[P]) Fit(ctx context.Context) (*Fitted[P], error) {
	return replay.Result(func() (*Fitted[P], error) { return m.estimate(ctx) }, &m)
}

func (m SimulatedMoments[P]) estimate(ctx context.Context) (*Fitted[P], error) {
	ctx = atTrialPoints(ctx)
	f, err := m.prepare(ctx)
	if err != nil {
		return nil, err
	}
	return f.space.checkpointed(ctx, f.fit, f.distance().residuals)
}

// prepare settles which moments count, and how much.
func (m SimulatedMoments[P]) prepare(ctx context.Context) (*simulatedFit[P], error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	s, err := newSpace(m.Start, m.Free, m.Search)
	if err != nil {
		return nil, err
	}
	f := &simulatedFit[P]{SimulatedMoments: m, space: s}
	first, err := once(ctx, f.moments, s.start)
	if err != nil {
		return nil, fmt.Errorf("the model fails at its start: %w", err)
	}
	if !m.Exact {
		if err := checkRepeats(ctx, f.moments, s.start, first); err != nil {
			return nil, err
		}
	}
	if err := f.chooseMoments(first); err != nil {
		return nil, err
	}
	return f, f.chooseWeights()
}

func (m SimulatedMoments[P]) check() error {
	switch {
	case m.Data == nil || m.Simulate == nil:
		return errors.New("simulated moments need Data and Simulate")
	case m.Exact == (m.Ratio != 0) || m.Ratio < 0 || !finite.Is(m.Ratio):
		return errors.New("the standard errors depend on the size of the simulation: set either Ratio, the simulated households for each one in the data, or Exact")
	case m.Weighting < Diagonal || m.Weighting > Optimal:
		return errors.New("Weighting must be Diagonal, Identity or Optimal")
	case m.Weights != nil && (len(m.Weights) != len(m.Data.Values) || m.Weighting != Diagonal):
		return fmt.Errorf("give either a Weighting, or Weights with one value for each of the %d moments", len(m.Data.Values))
	case m.Data.Covariance == nil && m.Weights == nil && m.Weighting != Identity:
		return errors.New("the data's moments have no Covariance to weight them by; measure them with Means or Bootstrap, or choose the Identity weighting")
	case m.Data.Names != nil && len(m.Data.Names) != len(m.Data.Values):
		return fmt.Errorf("the data have %d names for %d moments", len(m.Data.Names), len(m.Data.Values))
	case m.Data.Covariance != nil:
		return checkSquare("the data's Covariance", m.Data.Covariance, len(m.Data.Values))
	}
	return nil
}

type simulatedFit[P any] struct {
	SimulatedMoments[P]
	names      []string
	weights    inference.Weights
	space      *space[P]
	kept       []int
	data       []float64
	covariance *mat.Dense // of the kept gaps, simulation noise included; nil if unknown
	notes      []Remark
}

func (f *simulatedFit[P]) moments(ctx context.Context, x []float64) ([]float64, error) {
	values, err := call(ctx, f.space, f.Simulate, x)
	if err == nil && len(values) != len(f.Data.Values) {
		err = fmt.Errorf("it gives %d moments, and the data have %d", len(values), len(f.Data.Values))
	}
	return slices.Clone(values), err
}

func (f *simulatedFit[P]) distance() distance {
	return distance{gaps: f.gaps, weights: f.weights, simulated: !f.Exact, steps: f.Search.Steps}
}

func (f *simulatedFit[P]) loss(ctx context.Context, x []float64) (float64, error) {
	return f.distance().loss(ctx, x)
}

// gaps are the model's moments less the data's, for those that are kept.
func (f *simulatedFit[P]) gaps(ctx context.Context, x []float64) ([]float64, error) {
	values, err := f.moments(ctx, x)
	if err != nil {
		return nil, err
	}
	gaps := linalg.Pick(values, f.kept)
	if i := slices.IndexFunc(gaps, func(v float64) bool { return !finite.Is(v) }); i >= 0 {
		return nil, fmt.Errorf("the model's %s is %v", f.names[i], gaps[i])
	}
	floats.Sub(gaps, f.data)
	return gaps, nil
}

func (f *simulatedFit[P]) chooseMoments(first []float64) error {
	names := f.Data.Names
	if names == nil {
		names = numbered("m", len(first))
	}
	reasons := []string{"missing in the data", "too thin to have a variance in the data", "missing in the model at its start", "given no weight"}
	left := make([][]string, len(reasons))
	for i, value := range f.Data.Values {
		reason := slices.Index([]bool{!finite.Is(value), f.Data.Covariance != nil && !(f.Data.Covariance[i][i] > math.Pow(1e-13*value, 2)),
			!finite.Is(first[i]), f.Weights != nil && f.Weights[i] == 0}, true)
		if reason < 0 {
			f.kept = append(f.kept, i)
		} else {
			left[reason] = append(left[reason], names[i])
		}
	}
	for reason, named := range left {
		if named != nil {
			remark := note(AboutData, "Moments left out, %s (%d): %s.", reasons[reason], len(named), listed(named))
			remark.Table = fitTable
			f.notes = append(f.notes, remark)
		}
	}
	if len(f.kept) < len(f.space.names) {
		return fmt.Errorf("%d usable moments cannot determine %d parameters; add moments or free fewer. %s", len(f.kept), len(f.space.names), sentences(f.notes))
	}
	f.names, f.data = linalg.Pick(names, f.kept), linalg.Pick(f.Data.Values, f.kept)
	if f.Data.Covariance == nil {
		return nil
	}
	rows := linalg.Pick(f.Data.Covariance, f.kept)
	for i := range rows {
		rows[i] = linalg.Pick(rows[i], f.kept)
		if !finite.All(rows[i]...) {
			return fmt.Errorf("a covariance of %s is missing; give every one, or make that moment NaN to leave it out", f.names[i])
		}
	}
	f.covariance = linalg.FromRows(rows)
	if linalg.SpectrumOf(f.covariance).HasNegative() {
		return errors.New("the data's Covariance gives some mix of moments a negative variance; measure it with Means or Bootstrap")
	}
	if !f.Exact {
		f.covariance.Scale(1+1/f.Ratio, f.covariance)
	}
	return nil
}

func (f *simulatedFit[P]) chooseWeights() (err error) {
	switch {
	case f.Weights != nil:
		for i, w := range linalg.Pick(f.Weights, f.kept) {
			if !finite.Is(w) || w < 0 {
				return fmt.Errorf("the weight of %s is %g; weights must be 0 or more", f.names[i], w)
			}
			f.weights.Diagonal = append(f.weights.Diagonal, math.Sqrt(w))
		}
	case f.Weighting == Identity:
		f.weights.Diagonal = slices.Repeat([]float64{1}, len(f.kept))
	case f.Weighting == Diagonal:
		f.weights.Diagonal = linalg.InverseSDs(f.covariance)
	default:
		f.weights, err = efficientWeighting(f.covariance, f.names, "Choose the Diagonal weighting, leave out a moment that the others imply, or take more bootstrap draws")
	}
	return err
}

func (f *simulatedFit[P]) fit(ctx context.Context) (*Result, error) {
	found, trouble := f.search(ctx)
	if found == nil {
		return nil, trouble
	}
	method, weights := "Simulated moments", [...]string{"diagonal", "identity", "optimal"}[f.Weighting]
	if f.Exact {
		method = "Minimum distance"
	}
	if f.Weights != nil {
		weights = "given"
	}
	r := searched(fmt.Sprintf("%s, %s weights", method, weights), f.space.names, found, trouble)
	defer r.addSearch(found)
	r.noteMinima(found.Minima, 1e-4*(found.Loss+f.samplingLoss()))
	r.Attach(f.notes...)
	r.Model.LossName, r.Model.Own = "Weighted squared gaps", &ownModel{f}
	if isInterrupted(trouble) {
		return r, trouble
	}
	gaps, err := atEstimates(ctx, r, f.gaps)
	if err != nil {
		return r, err
	}
	if f.Data.Households > 0 {
		r.add("households", float64(f.Data.Households), "in the data")
	}
	r.add("moments", float64(len(f.kept)), "used in the fit")
	r.add("loss", math.Pow(floats.Norm(f.weights.Of(gaps), 2), 2), "weighted squared gaps; see j for a test")
	r.Diagnostics[fitTable] = f.fitTable(gaps)
	near, err := f.distance().linearise(ctx, f.derivativesAt(found.X), f.covariance, f.space.onBound(found))
	if err == nil && f.covariance != nil {
		r.setCovariance(linalg.Sandwich(near.Sensitivity, f.covariance), near.withoutErrors())
	}
	r.reportIdentification(near.identification)
	if err != nil {
		r.doubt(AboutErrors, "There are no standard errors: %v.", err)
		return r, trouble
	}
	r.setSensitivity(near.Sensitivity, f.names, f.covariance, f.data, near.withoutErrors())
	f.test(r, near, gaps)
	if r.Converged && f.stoppedShort(near, gaps) {
		trouble = fmt.Errorf("the search %w: it stopped on a bump of the loss, far from the data, where the derivatives promise a much better fit; start nearer, or search with Evolution first", optimize.ErrNotConverged)
		r.Converged = false
		r.doubt(AboutSearch, "NOT CONVERGED: %v.", trouble)
	}
	return r, trouble
}

func (f *simulatedFit[P]) test(r *Result, near linearised, gaps []float64) {
	if f.covariance == nil {
		r.ErrorKind = "none, since the data's moments have no covariance"
		return
	}
	r.ErrorKind = "sandwich"
	if !f.Exact {
		r.ErrorKind = fmt.Sprintf("sandwich, with simulation noise (simulated households for each real one: %.3g)", f.Ratio)
	}
	statistic, freedom := near.Overidentification(gaps, f.covariance)
	r.addOveridentification(statistic, freedom)
	sample, unit := f.Data.Households, "households"
	if f.Data.draws > 0 && f.Data.draws < sample {
		sample, unit = f.Data.draws, "bootstrap draws"
	}
	// Inverting an estimated covariance inflates J by about freedom/sample, against a spread of √(2/freedom).
	if sample > 0 && math.Pow(float64(freedom), 1.5) > 0.7*float64(sample) {
		r.note(AboutOveridentification, "The over-identification test rejects too often with %d moments and only %d %s.", len(gaps), sample, unit)
		r.addAdjustedTest(near.Satterthwaite(f.weights, gaps, f.covariance))
	}
}

func (f *simulatedFit[P]) fitTable(gaps []float64) *frame.Frame {
	n := len(gaps)
	spreads := inference.StandardErrors(f.covariance, n)
	scaled := floats.DivTo(make([]float64, n), gaps, spreads)
	if !f.Exact {
		floats.Scale(1/math.Sqrt(1+1/f.Ratio), spreads)
	}
	table := frame.New(frame.Texts("moment", f.names), frame.Numbers("data", f.data), frame.Numbers("model", floats.AddTo(make([]float64, n), f.data, gaps)),
		frame.Numbers("gap", gaps), frame.Numbers("se", spreads), frame.Numbers("t", scaled))
	if len(f.Data.at) == len(f.Data.Values) {
		table = table.With(frame.Texts("series", linalg.Pick(f.Data.series, f.kept)), frame.Numbers("at", linalg.Pick(f.Data.at, f.kept)).Labelled(f.Data.axis))
	}
	return table.Decimals(2, "t").Titled("Moments in the data and in the model").
		Noted("se is the data's standard error; t is the gap over its own, simulation noise included.")
}
