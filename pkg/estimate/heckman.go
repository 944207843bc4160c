package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/formula"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/frame"
)

const (
	millsName       = "inverse_mills"
	selectionPrefix = "selection:"
)

// Heckman is the two-step correction for an outcome that is seen only in selected
// rows, such as the wage of those who work (Heckman, 1979):
//
//	estimate.Heckman(women, "log(wage) ~ educ + age", "works ~ educ + age + children")
//
// The first step is a probit of selection, which is 0 or 1. The second is least squares
// in the selected rows, with the probit's inverse Mills ratio as one more regressor.
// Its standard errors allow for the first step. Give the selection a regressor that the
// outcome lacks. The probit's coefficients are named "selection:educ" and so on, and
// [Result.Predict] gives the outcome that a row would have, selected or not.
func Heckman(data *frame.Frame, outcome, selection string, options ...Option) (*Result, error) {
	h, err := newHeckman(data, outcome, selection, options)
	if err != nil {
		return nil, err
	}
	if err := h.fitSelection(); err != nil {
		return nil, fmt.Errorf("the selection equation: %w", err)
	}
	if err := h.fitOutcome(); err != nil {
		return nil, fmt.Errorf("the outcome equation: %w", err)
	}
	return h.result(), nil
}

// heckman follows the usual notation: selected if zγ + u > 0, and then y = xβ + ε, where
// ε has the standard deviation σ and the correlation ρ with u.
type heckman struct {
	selection, outcome *design
	selected           []int // the places of the outcome's rows among the selection's

	z      formula.Matrix
	gamma  []float64
	probit scores

	x         formula.Matrix // the last column is the inverse Mills ratio λ(zγ)
	kept      []int
	delta     []float64 // −λ′(zγ)
	equations *linalg.NormalEquations
	beta      []float64
	residuals []float64
}

// newHeckman leaves a selected row that lacks its outcome or a regressor out of both steps.
func newHeckman(data *frame.Frame, outcome, selection string, options []Option) (*heckman, error) {
	all, err := newDesign(data, selection, options)
	if err != nil {
		return nil, fmt.Errorf("the selection equation: %w", err)
	}
	if _, err := all.binaryModel(probit); err != nil {
		return nil, fmt.Errorf("the selection equation: %w", err)
	}
	isSelected, isUsed := make([]bool, data.Len()), make([]bool, data.Len())
	for i, row := range all.rows {
		isSelected[row], isUsed[row] = all.y[i] == 1, all.y[i] == 0
	}
	h := new(heckman)
	h.outcome, err = newDesignOn(data, outcome, options, isSelected)
	if err != nil {
		return nil, fmt.Errorf("the outcome equation, in the selected rows: %w", err)
	}
	if h.outcome.Instruments != nil {
		return nil, errors.New(`Heckman takes no "|"; put what moves only the selection in the second formula`)
	}
	for _, row := range h.outcome.rows {
		isUsed[row] = true
	}
	h.selection, err = newDesignOn(data, selection, options, isUsed)
	if err != nil {
		return nil, err
	}
	h.selection.notes = append(all.notes, h.selection.notes...)
	for i, y := range h.selection.y {
		if y == 1 {
			h.selected = append(h.selected, i)
		}
	}
	return h, nil
}

func (h *heckman) fitSelection() error {
	m, err := h.selection.binaryModel(probit)
	if err != nil {
		return err
	}
	h.z = m.X
	h.gamma, h.probit, err = m.maximise()
	return err
}

func (h *heckman) fitOutcome() (err error) {
	d := h.outcome
	h.x, h.kept, err = d.untransformed()
	if err != nil {
		return err
	}
	var mills []float64
	for _, index := range linalg.Pick(linalg.Combination(h.z.Columns, h.gamma), h.selected) {
		lambda, delta := probit.derivatives(index)
		mills, h.delta = append(mills, lambda), append(h.delta, delta)
	}
	h.x.Add(millsName, mills)
	weighted := append(slices.Clone(h.x.Columns), d.y)
	for j, name := range append(slices.Clone(h.x.Names), d.Outcome.Label) {
		weighted[j] = slices.Clone(weighted[j])
		if _, err := d.transform(name, weighted[j]); err != nil {
			return err
		}
	}
	k := len(h.x.Names)
	h.equations = linalg.NewNormalEquations(weighted[:k], nil)
	if h.equations.Dropped != nil || len(d.y) <= k {
		return errors.New("the inverse Mills ratio is collinear with the regressors; give the selection a regressor that the outcome lacks")
	}
	h.beta = h.equations.Solve(weighted[k])
	h.residuals = linalg.Difference(d.y, linalg.Combination(h.x.Columns, h.beta))
	return nil
}

func (h *heckman) result() *Result {
	d := h.outcome
	r := newResult(d.title("Heckman's two-step regression")+", selected by "+h.selection.Outcome.Label,
		slices.Concat(h.x.Names, prefixed(selectionPrefix, h.z.Names)), slices.Concat(h.beta, h.gamma))
	r.Model.Outcome, r.Model.Predictor = d.Outcome.Label, d.predictor(h.kept, h.beta[:len(h.kept)])
	r.Attach(h.selection.notes...)
	for _, remark := range d.notes {
		remark.Text = "Among the selected: " + remark.Text
		r.Attach(remark)
	}
	if !slices.ContainsFunc(h.z.Names, func(name string) bool { return name != formula.Intercept && !slices.Contains(h.x.Names, name) }) {
		r.doubt(AboutIdentification, "Every regressor of the selection is in the outcome's equation too, so the correction rests on normality alone; add one that moves only the selection.")
	}
	sigma, rho := h.errorMoments()
	if math.Abs(rho) > 1 {
		r.doubt(AboutModel, "The implied correlation of the two errors is %.3g, which no normal law has; the standard errors take it as %g.", rho, math.Copysign(1, rho))
	}
	r.add("observations", float64(len(h.selection.y)), "rows used in the fit")
	r.add("selected", float64(len(d.y)), "of those, with the outcome")
	r.add("rho", rho, "correlation of the errors of the outcome and the selection")
	r.add("sigma", sigma, "standard deviation of the outcome's error")
	h.selection.describeErrors(r, false)
	r.ErrorKind += ", allowing for the first step"
	if h.selection.isClassical() {
		r.setCovariance(h.classicalCovariance(sigma, rho), nil)
	} else {
		independent, covariance := inference.Meat(h.influence()), inference.Meat(h.influence(), h.selection.clusters...)
		vanished := vanishesInClusters(covariance, independent)
		r.setCovariance(covariance, vanished)
		r.noteVanished(vanished)
	}
	information := blockDiagonal(h.equations.Information(), h.probit.equations.Information())
	r.setIdentification(identification{information: information, inverse: blockDiagonal(h.equations.Inverse(), h.probit.equations.Inverse())})
	d.setResiduals(r, h.residuals)
	return r
}

func (h *heckman) millsCoefficient() float64 { return h.beta[len(h.beta)-1] }

// errorMoments uses E[residual² | selected] = σ²(1 − ρ²δ), and that the coefficient of λ is ρσ.
func (h *heckman) errorMoments() (sigma, rho float64) {
	b := h.millsCoefficient()
	variances := make([]float64, len(h.residuals))
	for i, e := range h.residuals {
		variances[i] = e*e + b*b*h.delta[i]
	}
	sigma = math.Sqrt(stat.Mean(variances, h.outcome.w))
	return sigma, b / sigma
}

// regressors gives x and z in the selected rows.
func (h *heckman) regressors() (x, z *mat.Dense) {
	x = mat.DenseCopyOf(linalg.FromRows(h.x.Columns).T())
	return x, linalg.FromRows(linalg.Pick(linalg.ToRows(linalg.FromRows(h.z.Columns).T()), h.selected))
}

// classicalCovariance is Heckman's, for normal errors. An error in γ moves β by
// (X′X)⁻¹X′ΔZ·ρσ times itself, and the second step's own errors have the variances σ²(1 − ρ²δ).
func (h *heckman) classicalCovariance(sigma, rho float64) *mat.Dense {
	b := h.millsCoefficient()
	if math.Abs(rho) > 1 {
		sigma = math.Abs(b)
	}
	variances := make([]float64, len(h.delta))
	for i, delta := range h.delta {
		variances[i] = sigma*sigma - b*b*delta
	}
	x, z := h.regressors()
	bread := h.equations.Inverse()
	own := linalg.Sandwich(bread, linalg.Product(x.T(), linalg.Rescaled(x, variances, nil)))
	moved := linalg.Product(bread, x.T(), linalg.Rescaled(z, h.delta, nil))
	moved.Scale(b, moved)

	k, all := len(h.beta), len(h.beta)+len(h.gamma)
	mixing := linalg.Diagonal(slices.Repeat([]float64{1}, all))
	mixing.Slice(0, k, k, all).(*mat.Dense).Copy(moved)
	return linalg.Sandwich(mixing, blockDiagonal(own, h.probit.equations.Inverse()))
}

// influence has each row's effect on β and γ, when the first-order conditions of both steps are taken as one GMM system.
func (h *heckman) influence() *mat.Dense {
	probitScores := linalg.Rescaled(linalg.FromRows(h.probit.equations.Columns).T(), h.probit.residuals, nil)
	onGamma := linalg.Product(probitScores, h.probit.equations.Inverse())

	// The second step's conditions are Σ w·x·residual. γ enters through λ, in x and in the residual.
	x, z := h.regressors()
	derivatives := mat.DenseCopyOf(x)
	derivatives.Scale(h.millsCoefficient(), derivatives)
	last := len(h.beta) - 1
	for i, e := range h.residuals {
		derivatives.Set(i, last, derivatives.At(i, last)-e)
		floats.Scale(h.outcome.w[i]*h.delta[i], derivatives.RawRowView(i))
	}
	conditions := linalg.Product(onGamma, linalg.Product(z.T(), derivatives))
	for i, place := range h.selected {
		floats.AddScaled(conditions.RawRowView(place), h.outcome.w[i]*h.residuals[i], x.RawRowView(i))
	}
	var both mat.Dense
	both.Augment(linalg.Product(conditions, h.equations.Inverse()), onGamma)
	return &both
}

func blockDiagonal(a, b *mat.Dense) *mat.Dense {
	k, all := a.RawMatrix().Rows, a.RawMatrix().Rows+b.RawMatrix().Rows
	both := mat.NewDense(all, all, nil)
	both.Copy(a)
	both.Slice(k, all, k, all).(*mat.Dense).Copy(b)
	return both
}
