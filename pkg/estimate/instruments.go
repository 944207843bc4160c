package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/formula"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
)

// weakF is Staiger and Stock's rule of thumb for a first stage.
const weakF = 10

// firstStage predicts the endogenous regressors from the instruments.
type firstStage struct {
	*design
	instruments *linalg.NormalEquations
	excluded    []int       // the instruments that are not regressors
	exogenous   [][]float64 // the rest
	endogenous  formula.Matrix
	predicted   [][]float64
}

// instrument replaces each endogenous regressor by its prediction from the instruments.
func (d *design) instrument(x formula.Matrix) (*firstStage, *linalg.NormalEquations, error) {
	// The regressors come first, so that a redundant instrument is the one dropped.
	var inside, outside []formula.Term
	for _, t := range d.Instruments {
		if formula.HasTerm(d.Regressors, t) {
			inside = append(inside, t)
		} else if len(t) > 0 { // an intercept that the regressors lack is no instrument
			outside = append(outside, t)
		}
	}
	z, instruments, err := d.independent(slices.Concat(inside, outside), "instruments")
	if err != nil {
		return nil, nil, err
	}
	stage := &firstStage{design: d, instruments: instruments}
	for j, name := range z.Names {
		if slices.Contains(x.Names, name) {
			stage.exogenous = append(stage.exogenous, z.Columns[j])
		} else {
			stage.excluded = append(stage.excluded, j)
		}
	}
	predicted, sizes := slices.Clone(x.Columns), make([]float64, len(x.Columns))
	for j, name := range x.Names {
		sizes[j] = floats.Dot(x.Columns[j], x.Columns[j])
		if !slices.Contains(z.Names, name) {
			predicted[j] = instruments.Project(x.Columns[j])
			stage.endogenous.Add(name, x.Columns[j])
			stage.predicted = append(stage.predicted, predicted[j])
		}
	}
	if stage.endogenous.Names == nil {
		return nil, nil, errors.New("every regressor is also an instrument; leave the endogenous ones out after the bar, or use OLS")
	}
	e := linalg.NewNormalEquations(predicted, sizes)
	if e.Dropped != nil {
		return nil, nil, fmt.Errorf("the %d outside instruments cannot identify %s; give at least one for each, and repeat the exogenous regressors after the bar", len(stage.excluded), listed(stage.endogenous.Names))
	}
	if d.freedom(len(z.Names)) < 1 {
		return nil, nil, fmt.Errorf("%d usable rows are too few for %d instruments and %d fixed effects", len(d.y), len(z.Names), d.absorbed)
	}
	return stage, e, nil
}

// addStrength judges the instruments for each endogenous regressor, and for all together.
func (s *firstStage) addStrength(r *Result) {
	names, excluded := s.endogenous.Names, float64(len(s.excluded))
	for j, name := range names {
		f := s.wald(s.endogenous.Columns[j]) / excluded
		r.add("first_stage_f:"+name, f, "F test of the outside instruments")
		if f < weakF {
			r.doubt(AboutIdentification, "The instruments for %s are weak (first-stage F = %.1f), so its interval cannot be trusted.", name, f)
		}
		if math.IsNaN(f) {
			r.doubt(AboutIdentification, "There is no first-stage F for %s: the instruments are too many for the clusters, or some mark a single one.", name)
		}
	}
	joint := inference.CraggDonald(s.endogenous.Columns, s.predicted, s.exogenous) * s.freedom(len(s.instruments.Columns)) / excluded
	r.add("cragg_donald_f", joint, "F of the worst-predicted mix of endogenous regressors, under classical errors")
	if len(names) == 1 {
		return
	}
	var conditional []string
	isWeak := joint < weakF
	for j, name := range names {
		f := s.wald(s.apartFromOthers(j)) / (excluded - float64(len(names)-1))
		r.add("sanderson_windmeijer_f:"+name, f, "first-stage F, given the other endogenous regressors")
		conditional = append(conditional, fmt.Sprintf("%.3g for %s", f, name))
		isWeak = isWeak || f < weakF
	}
	if isWeak {
		r.doubt(AboutIdentification, "The instruments are jointly weak: they hardly move the endogenous regressors apart (Cragg-Donald F = %.3g; Sanderson-Windmeijer F = %s), so the intervals cannot be trusted.",
			joint, listed(conditional))
	}
}

// apartFromOthers is the residual of endogenous regressor j from two-stage least squares on the other regressors.
func (s *firstStage) apartFromOthers(j int) []float64 {
	e := linalg.NewNormalEquations(slices.Concat(s.exogenous, without(s.predicted, j)), nil)
	others := linalg.Pick(slices.Concat(s.exogenous, without(s.endogenous.Columns, j)), e.Kept)
	column := s.endogenous.Columns[j]
	return linalg.Difference(column, linalg.Combination(others, e.Solve(column)))
}

// wald tests the outside instruments in a column's regression on all instruments, under
// the same kind of errors as the estimates. It is NaN if their covariance is singular.
func (s *firstStage) wald(column []float64) float64 {
	left := linalg.Difference(column, s.instruments.Project(column))
	if floats.Norm(left, 2) <= 1e-11*floats.Norm(column, 2) {
		return math.Inf(1)
	}
	fit := scores{equations: s.instruments, residuals: left, linear: true}
	// Scaled by its classical covariance, a robust one is near the identity.
	outside := linalg.FromRows(linalg.Pick(linalg.ToRows(s.instruments.InverseRoot()), s.excluded))
	whiten := linalg.SpectrumOf(linalg.Gram(outside.T())).InverseRoot()
	variance := linalg.Sandwich(linalg.Product(whiten, outside), s.meat(fit))
	variance.Scale(1/s.errorVariance(fit), variance)
	spectrum := linalg.UnscaledSpectrum(variance)
	if spectrum.Nulls > 0 {
		return math.NaN()
	}
	whitened := linalg.Times(spectrum.InverseRoot(), linalg.Times(whiten, linalg.Pick(s.instruments.Solve(column), s.excluded)))
	return floats.Dot(whitened, whitened) / s.errorVariance(fit)
}

// addValidity tests the over-identifying restrictions: Sargan's test under classical errors, and otherwise Hansen's.
func (s *firstStage) addValidity(r *Result, residuals []float64) {
	extra := len(s.excluded) - len(s.endogenous.Names)
	if extra == 0 {
		return
	}
	basis := s.instruments.Basis()
	gaps := linalg.Times(basis.T(), residuals)
	if s.isClassical() {
		r.addOveridentification(s.freedom(0)*floats.Dot(gaps, gaps)/floats.Dot(residuals, residuals), extra)
		return
	}
	covariance := s.meat(scores{equations: s.instruments, residuals: residuals})
	var derivatives [][]float64
	for _, column := range slices.Concat(s.exogenous, s.endogenous.Columns) {
		derivatives = append(derivatives, linalg.Times(basis.T(), column))
	}
	jacobian := linalg.Rescaled(linalg.FromRows(derivatives).T(), linalg.InverseSDs(covariance), nil)
	r.addOveridentification(inference.Linearised{Jacobian: jacobian, Rank: len(derivatives)}.Overidentification(gaps, covariance))
}
