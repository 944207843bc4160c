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
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// link names a symmetric distribution function F.
type link string

const (
	probit link = "Probit"
	logit  link = "Logit"
)

func (l link) logCDF(z float64) float64 {
	if l == probit {
		return numeric.NormalLogCDF(z)
	}
	return min(z, 0) - math.Log1p(math.Exp(-math.Abs(z)))
}

// derivatives are those of log F.
func (l link) derivatives(z float64) (first, minusSecond float64) {
	if l == probit {
		mills := numeric.NormalInverseMills(z)
		return mills, mills * (mills + z)
	}
	miss := 1 / (1 + math.Exp(z))
	return miss, miss / (1 + math.Exp(-z))
}

// probabilities turns indices into F of them, in place.
func (l link) probabilities(indices []float64) []float64 {
	for i, z := range indices {
		if !math.IsNaN(z) {
			indices[i] = math.Exp(l.logCDF(z))
		}
	}
	return indices
}

// Probit fits the probability of an outcome of 0 or 1 as the normal
// distribution function of a formula; see [OLS]. Standard errors use the
// observed Hessian. Regressors that predict the outcome perfectly are refused by name.
func Probit(data *frame.Frame, formula string, options ...Option) (*Result, error) {
	return fitBinary(probit, data, formula, options)
}

// Logit is [Probit] with the logistic distribution.
func Logit(data *frame.Frame, formula string, options ...Option) (*Result, error) {
	return fitBinary(logit, data, formula, options)
}

// binaryModel is a probit or a logit with its data.
type binaryModel struct {
	Link    link
	X       formula.Matrix
	Kept    []int     // the places of X among the formula's columns
	Signs   []float64 // +1 for an outcome of 1, and −1 for 0
	Weights []float64 // with a mean of one
	Unit    float64   // the mean of the weights as given
}

func (d *design) binaryModel(l link) (*binaryModel, error) {
	if d.Instruments != nil || d.effects != nil {
		return nil, fmt.Errorf("%s takes neither instruments nor absorbed fixed effects; add C(name) to the formula if each group has many rows", l)
	}
	m := &binaryModel{Link: l, Weights: slices.Clone(d.w), Unit: stat.Mean(d.w, nil)}
	floats.Scale(1/m.Unit, m.Weights)
	for i, y := range d.y {
		if y != 0 && y != 1 {
			return nil, fmt.Errorf("the outcome %s is %g in row %d, but must be 0 or 1; write a comparison such as I(%[1]s > 0)", d.Outcome.Label, y, d.rows[i]+1)
		}
		m.Signs = append(m.Signs, 2*y-1)
	}
	if floats.Min(d.y) == floats.Max(d.y) {
		return nil, fmt.Errorf("the outcome %s is %g in every usable row, so there is nothing to explain", d.Outcome.Label, d.y[0])
	}
	d.robust = d.robust || d.weightColumn != ""
	var err error
	m.X, m.Kept, err = d.untransformed()
	return m, err
}

func fitBinary(l link, data *frame.Frame, formula string, options []Option) (*Result, error) {
	d, err := newDesign(data, formula, options)
	if err != nil {
		return nil, err
	}
	m, err := d.binaryModel(l)
	if err != nil {
		return nil, err
	}
	coefficients, atPeak, err := m.maximise()
	if err != nil {
		return nil, fmt.Errorf("%s of %s: %w", l, d.Outcome.Label, err)
	}
	r := d.newResult(string(l), m.X.Names, coefficients)
	value, share := m.logLikelihood(coefficients), stat.Mean(d.y, d.w)
	r.addLikelihood(m.Unit*value, d.weightColumn == "")
	r.add("pseudo_r_squared", 1-value/float64(len(d.y))/(share*math.Log(share)+(1-share)*math.Log(1-share)), "McFadden's")
	d.infer(r, atPeak)
	d.setResiduals(r, linalg.Difference(d.y, l.probabilities(linalg.Combination(m.X.Columns, coefficients))))
	r.Model.LossName, r.Model.Binary, r.Model.Predictor = "Minus the log likelihood", m, d.predictor(m.Kept, coefficients)
	return r, nil
}

func (m binaryModel) logLikelihood(coefficients []float64) (sum float64) {
	for i, index := range linalg.Combination(m.X.Columns, coefficients) {
		sum += m.Weights[i] * m.Link.logCDF(m.Signs[i]*index)
	}
	return sum
}

// linearise poses Newton's step as least squares, whose normal equations are the Hessian.
func (m binaryModel) linearise(coefficients []float64) scores {
	residuals := linalg.Combination(m.X.Columns, coefficients)
	roots := make([]float64, len(residuals))
	for i, index := range residuals {
		first, curvature := m.Link.derivatives(m.Signs[i] * index)
		roots[i] = math.Sqrt(m.Weights[i] * max(curvature, 1e-200))
		residuals[i] = m.Weights[i] * m.Signs[i] * first / roots[i]
	}
	columns := make([][]float64, len(m.X.Columns))
	for j, column := range m.X.Columns {
		columns[j] = floats.MulTo(make([]float64, len(roots)), column, roots)
	}
	return scores{equations: linalg.NewNormalEquations(columns, nil), residuals: residuals}
}

func (m binaryModel) maximise() (coefficients []float64, atPeak scores, err error) {
	coefficients = make([]float64, len(m.X.Columns))
	value, step := m.logLikelihood(coefficients), slices.Clone(coefficients)
	for range 200 {
		s := m.linearise(coefficients)
		if s.equations.Dropped != nil {
			return nil, s, m.separation(step)
		}
		step = s.equations.Solve(s.residuals)
		explained := linalg.Combination(s.equations.Columns, step)
		gain, reach := floats.Dot(explained, explained), floats.Norm(linalg.Combination(m.X.Columns, step), math.Inf(1))
		if reach < 1e-9 || gain < 1e-18 && reach < 1e-3 {
			return coefficients, s, nil
		}
		// Under separation nothing is left to gain, yet each step still moves some indices far.
		if gain < 1e-18 {
			return nil, s, m.separation(step)
		}
		for length := 1.0; length > 1e-9; length /= 2 {
			trial := floats.AddScaledTo(make([]float64, len(step)), coefficients, length, step)
			if v := m.logLikelihood(trial); v >= value-1e-12*math.Abs(value) {
				coefficients, value = trial, v
				break
			}
		}
	}
	return nil, scores{}, fmt.Errorf("Newton's method %w; centre or rescale the regressors", optimize.ErrNotConverged)
}

// separation names the regressors along which the likelihood rises for ever.
func (m binaryModel) separation(direction []float64) error {
	const advice = "so the likelihood has no maximum (separation); leave out that regressor or those rows, or merge categories"
	var alone, together []string
	indices := linalg.Combination(m.X.Columns, direction)
	reach := floats.Norm(indices, math.Inf(1))
	for j, column := range m.X.Columns {
		spread := floats.Max(column) - floats.Min(column)
		if !(math.Abs(direction[j])*spread > 1e-3*reach) {
			continue
		}
		together = append(together, m.X.Names[j])
		low, high := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
		for i, x := range column {
			outcome := int(m.Signs[i]+1) / 2
			low[outcome], high[outcome] = min(low[outcome], x), max(high[outcome], x)
		}
		if high[0] <= low[1] || high[1] <= low[0] {
			alone = append(alone, m.X.Names[j])
		}
	}
	switch {
	case alone != nil:
		return fmt.Errorf("in some rows the outcome is predicted perfectly by %s, %s", listed(alone), advice)
	case together != nil:
		return fmt.Errorf("in some rows the outcome is predicted perfectly by a mix of %s, %s", listed(together), advice)
	}
	return errors.New("the regressors are too nearly collinear; centre or rescale them")
}
