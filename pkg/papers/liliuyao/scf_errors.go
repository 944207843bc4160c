package liliuyao

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// correctErrors allows for simulation noise in the Jacobian D. That noise passes for
// information in D'WD, most of all where parameters trade off, so the usual sandwich is too
// narrow. Two halves of the simulated lives have independent noise, so the product of their
// Jacobians is free of it, and takes the place of D'WD as the sandwich's bread.
func (f *surveyFit) correctErrors(ctx context.Context, m estimate.SimulatedMoments[[]float64], r *estimate.Result) error {
	var known []int // the parameters that have an error
	for j, se := range r.Errors {
		if !math.IsNaN(se) {
			known = append(known, j)
		}
	}
	if known == nil {
		return nil
	}
	halves, err := f.halfJacobians(ctx, m.Search, r.Estimates, known)
	if err != nil {
		return err
	}
	n := len(f.data.Values)
	covariance := mat.NewDense(n, n, slices.Concat(m.Data.Covariance...))
	covariance.Scale(1+1/m.Ratio, covariance)
	weights, err := surveyWeights(covariance, m.Weighting)
	if err != nil {
		return err
	}

	var cross, bread, whole, sensitivity, sandwich mat.Dense
	cross.Product(halves[0].T(), weights, halves[1])
	bread.Add(&cross, cross.T())
	whole.Add(halves[0], halves[1]) // twice the mean, as is the bread
	var factors mat.Cholesky
	var scores mat.Dense
	scores.Mul(whole.T(), weights)
	definite := factors.Factorize(mat.NewSymDense(len(known), bread.RawMatrix().Data)) && factors.SolveTo(&sensitivity, &scores) == nil
	if !definite {
		r.Attach(errorsDoubt("Some mix of the parameters moves the moments by less than the noise of the simulation, so the standard errors are too small; raise scf_households, or free fewer."))
		return nil
	}
	sandwich.Product(&sensitivity, covariance, sensitivity.T())
	for a, i := range known {
		for b, j := range known {
			r.Covariance[i][j] = (sandwich.At(a, b) + sandwich.At(b, a)) / 2
		}
		r.Errors[i] = math.Sqrt(r.Covariance[i][i])
	}
	return nil
}

// surveyWeights leave out a moment with no variance, as the estimator does.
func surveyWeights(covariance *mat.Dense, weighting estimate.Weighting) (*mat.Dense, error) {
	n, _ := covariance.Dims()
	weights := mat.NewDense(n, n, nil)
	if weighting == estimate.Optimal {
		weights.Copy(covariance)
	}
	for i := range n {
		weights.Set(i, i, covariance.At(i, i))
		if !(covariance.At(i, i) > 0) {
			weights.Set(i, i, 1)
		}
	}
	if err := weights.Inverse(weights); err != nil {
		return nil, err
	}
	for i := range n {
		if !(covariance.At(i, i) > 0) {
			weights.Set(i, i, 0)
		}
	}
	return weights, nil
}

// halfJacobians takes the search's own steps, so the cache has every point.
func (f *surveyFit) halfJacobians(ctx context.Context, search estimate.Search, x []float64, columns []int) (halves [2]*mat.Dense, err error) {
	n, at := len(f.data.Values), f.differences(search, x)
	for half := range halves {
		at.Residuals = func(ctx context.Context, x []float64) ([]float64, error) {
			mix, err := f.cache.mix(ctx, f.types(f.params(x)))
			if err != nil {
				return nil, err
			}
			return mix[half].moments()[:n], nil
		}
		rows, err := optimize.Jacobian(ctx, at)
		if err != nil {
			return halves, err
		}
		halves[half] = mat.NewDense(n, len(columns), nil)
		for i, row := range rows {
			for k, j := range columns {
				halves[half].Set(i, k, row[j])
			}
		}
	}
	return halves, nil
}
