package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/formula"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// OLS is least squares from a formula in R's notation:
//
//	log(wage) ~ age + I(age^2) + C(educ) + union*female
//
// I(...) holds arithmetic and comparisons. C(x), or a column of text, gives a
// dummy for each value but the first. a:b is an interaction, a*b is a + b + a:b,
// and "- 1" removes the intercept. Backticks quote a name with spaces.
//
// Rows with a missing value, and columns that are collinear with earlier ones,
// are left out and named in the result's notes.
func OLS(data *frame.Frame, formula string, options ...Option) (*Result, error) {
	d, err := newDesign(data, formula, options)
	if err != nil {
		return nil, err
	}
	if d.Instruments != nil {
		return nil, errors.New(`OLS takes no "|"; use IV for instruments, or the option FixedEffects`)
	}
	return d.fitLinear("Least squares")
}

// IV is two-stage least squares. After a bar, the formula lists the instruments
// together with the regressors that need none:
//
//	log(wage) ~ educ + age | motheduc + fatheduc + age
//
// The summary has each first stage's F and Cragg and Donald's statistic. With several
// endogenous regressors it also has Sanderson and Windmeijer's conditional F, which asks
// whether the instruments move each one apart from the others. Below 10, a warning follows.
func IV(data *frame.Frame, formula string, options ...Option) (*Result, error) {
	d, err := newDesign(data, formula, options)
	if err != nil {
		return nil, err
	}
	if len(d.Instruments) == 0 {
		return nil, errors.New(`IV needs instruments after a bar, as in "y ~ x + age | z + age"`)
	}
	return d.fitLinear("Two-stage least squares")
}

func (d *design) fitLinear(method string) (*Result, error) {
	x, e, err := d.independent(d.Regressors, "regressors")
	if err != nil {
		return nil, err
	}
	y, kept := slices.Clone(d.y), e.Kept
	outcomeSquares, err := d.transform(d.Outcome.Label, y)
	if err != nil {
		return nil, err
	}
	freedom := d.freedom(len(x.Names))
	if freedom < 1 {
		return nil, fmt.Errorf("%d usable rows are too few for %d coefficients and %d fixed effects", len(y), len(x.Names), d.absorbed)
	}
	var stage *firstStage
	if d.Instruments != nil {
		stage, e, err = d.instrument(x)
		if err != nil {
			return nil, err
		}
	}
	r := d.newResult(method, x.Names, e.Solve(y))
	residuals := linalg.Difference(y, linalg.Combination(x.Columns, r.Estimates))
	squares := linalg.Dot(residuals, residuals)
	d.addFitStatistics(r, y, squares, freedom)
	r.Freedom = freedom
	rounding := d.rounding(outcomeSquares, y, x, r.Estimates)
	isExact := math.Sqrt(squares/freedom) <= rounding
	if isExact {
		r.doubt(AboutErrors, "The fit is exact, so standard errors and tests mean nothing; see whether a regressor or a fixed effect restates %s.", d.Outcome.Label)
		clear(residuals)
	}
	d.infer(r, scores{equations: e, residuals: residuals, linear: true, rounding: rounding})

	r.Model.LossName = "Sum of squared residuals"
	r.Model.Quadratic = &quadraticLoss{Least: squares, At: slices.Clone(r.Estimates), Curvature: linalg.ToRows(e.Information())}
	if stage != nil {
		explained := stage.instruments.Project(residuals)
		r.Model.LossName, r.Model.Quadratic.Least = "Squared residuals explained by the instruments", floats.Dot(explained, explained)
		stage.addStrength(r)
		if !isExact {
			stage.addValidity(r, residuals)
		}
	}
	for i, w := range d.w {
		residuals[i] /= math.Sqrt(w)
	}
	d.setResiduals(r, residuals)
	if d.effects == nil {
		r.Model.Predictor = d.predictor(kept, r.Estimates)
	}
	return r, nil
}

func (d *design) predictor(kept []int, coefficients []float64) *formula.Predictor {
	return &formula.Predictor{Formula: d.text, Coding: d.coding, Kept: kept, Coefficients: slices.Clone(coefficients)}
}

// freedom is the degrees of freedom left by the fixed effects and k coefficients.
func (d *design) freedom(k int) float64 { return float64(len(d.y) - k - d.absorbed) }

// rounding is about the largest residual that rounding alone would leave.
func (d *design) rounding(outcomeSquares float64, y []float64, x formula.Matrix, coefficients []float64) float64 {
	terms := floats.Norm(y, 2)
	for j, column := range x.Columns {
		terms += math.Abs(coefficients[j]) * floats.Norm(column, 2)
	}
	size := 1e-15 * (terms + math.Sqrt(outcomeSquares))
	if d.effects != nil { // they are found by iteration
		size = 1e-11*terms + 1e-14*math.Sqrt(outcomeSquares)
	}
	return size / math.Sqrt(float64(len(y)))
}

func (d *design) addFitStatistics(r *Result, transformed []float64, squares, freedom float64) {
	// Without an intercept, or dummies that add up to one, variation is measured from zero.
	mean, centred, total := stat.Mean(d.y, d.w), 1, 0.0
	spansConstant := func(t formula.Term) bool { return len(t) == 0 || len(t) == 1 && d.coding.Levels[t[0].Label] != nil }
	if d.effects == nil && !slices.ContainsFunc(d.Regressors, spansConstant) {
		mean, centred = 0, 0
	}
	for i, w := range d.w {
		total += w * (d.y[i] - mean) * (d.y[i] - mean)
	}
	if total > 0 {
		r.add("r_squared", 1-squares/total, "share of the outcome's variation explained")
		r.add("adjusted_r_squared", 1-squares/total*float64(len(d.y)-centred)/freedom, "the same, allowing for the number of coefficients")
	}
	if within := floats.Dot(transformed, transformed); d.effects != nil && within > 0 {
		r.add("within_r_squared", 1-squares/within, "share explained of what the fixed effects leave")
		r.add("fixed_effects", float64(d.absorbed), "absorbed, not counting those that others imply")
	}
	r.add("residual_sd", math.Sqrt(squares/freedom), "standard deviation of the residuals")
}
