package inference

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// Weights are a square root R of the weight matrix, W = R′R: diagonal or full.
type Weights struct {
	Diagonal []float64
	Full     *mat.Dense
}

// Of weights the gaps.
func (w Weights) Of(gaps []float64) []float64 {
	if w.Full != nil {
		return linalg.Times(w.Full, gaps)
	}
	return floats.MulTo(make([]float64, len(gaps)), w.Diagonal, gaps)
}

// Root is R as a matrix.
func (w Weights) Root() *mat.Dense {
	if w.Full != nil {
		return w.Full
	}
	return linalg.Diagonal(w.Diagonal)
}

// StandardErrors are the roots of a covariance's n diagonal elements, or NaN where there is none.
func StandardErrors(covariance *mat.Dense, n int) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, n)
	for i := range values {
		if covariance != nil && covariance.At(i, i) > 0 {
			values[i] = math.Sqrt(covariance.At(i, i))
		}
	}
	return values
}

// Linearised is a minimum-distance problem near its estimates.
type Linearised struct {
	Jacobian    *mat.Dense // G, of the gaps, in units of their standard errors
	Sensitivity *mat.Dense // Λ = (G′WG)⁻¹G′W
	Rank        int
}

// Standardised is a Jacobian in units of the gaps' standard errors or, if their covariance is nil, weighted.
func Standardised(jacobian *mat.Dense, weights Weights, covariance *mat.Dense) *mat.Dense {
	if covariance == nil {
		return linalg.Product(weights.Root(), jacobian)
	}
	return linalg.Rescaled(jacobian, linalg.InverseSDs(covariance), nil)
}

// Linearise takes the Jacobian of the gaps. The covariance of the estimates is then
// ΛSΛ′, under any weights.
func Linearise(jacobian *mat.Dense, weights Weights, covariance *mat.Dense) (Linearised, error) {
	moments, parameters := jacobian.Dims()
	l := Linearised{Jacobian: Standardised(jacobian, weights, covariance), Sensitivity: mat.NewDense(parameters, moments, nil)}
	l.Rank = linalg.SpectrumOf(linalg.Gram(l.Jacobian)).Rank()
	if l.Rank == 0 {
		return l, nil
	}
	root, weighted := weights.Root(), linalg.Product(weights.Root(), jacobian)
	if l.Rank == moments && covariance != nil { // with no moment to spare, weights change only the rounding
		root, weighted = linalg.Diagonal(linalg.InverseSDs(covariance)), l.Jacobian
	}
	scale := linalg.InverseSDs(linalg.Gram(weighted))
	var svd mat.SVD
	if !svd.Factorize(linalg.Rescaled(weighted, nil, scale), mat.SVDThin) || svd.Rank(1e-14) < l.Rank {
		return l, errors.New("the weights leave too few moments that count; put the moments in like units, or weight them by their variances")
	}
	svd.SolveTo(l.Sensitivity, root, l.Rank)
	l.Sensitivity = linalg.Rescaled(l.Sensitivity, scale, nil)
	return l, nil
}

// Overidentification is Newey's statistic, which is χ² under any weighting. It
// tests the part of the gaps that no change in the parameters could remove.
func (l Linearised) Overidentification(gaps []float64, covariance *mat.Dense) (statistic float64, freedom int) {
	m := len(gaps)
	var svd mat.SVD
	if m == l.Rank || !svd.Factorize(linalg.Rescaled(l.Jacobian, nil, linalg.InverseSDs(linalg.Gram(l.Jacobian))), mat.SVDFullU) {
		return 0, 0
	}
	var u mat.Dense
	svd.UTo(&u)
	beyond := linalg.Rescaled(u.Slice(0, m, l.Rank, m).T(), nil, linalg.InverseSDs(covariance))
	s := linalg.UnscaledSpectrum(linalg.Sandwich(beyond, covariance))
	whitened := linalg.Times(s.InverseRoot(), linalg.Times(beyond, gaps))
	return floats.Dot(whitened, whitened), s.Rank()
}

// Satterthwaite tests the loss itself, and so inverts no covariance. If the model is right
// the loss is a weighted sum of χ² variables, which is close to the scaled χ² that has the
// same mean and variance. The degrees of freedom are 0 if there is nothing to test.
func (l Linearised) Satterthwaite(weights Weights, gaps []float64, covariance *mat.Dense) (statistic, freedom float64) {
	root := weights.Root()
	jacobian := linalg.Rescaled(l.Jacobian, StandardErrors(covariance, len(gaps)), nil)
	left := linalg.Product(linalg.Product(root, jacobian), l.Sensitivity)
	left.Sub(root, left) // R(I − GΛ) gives the weighted gaps that the fit leaves
	spread := linalg.Sandwich(left, covariance)
	mean, halfVariance := mat.Trace(spread), floats.Dot(spread.RawMatrix().Data, spread.RawMatrix().Data)
	if !(halfVariance > 0) {
		return 0, 0
	}
	weighted := weights.Of(gaps)
	return floats.Dot(weighted, weighted) * mean / halfVariance, mean * mean / halfVariance
}

// ChiSquaredTail is a test's p-value.
func ChiSquaredTail(statistic, freedom float64) float64 {
	if !finite.Is(statistic) {
		return math.NaN()
	}
	return distuv.ChiSquared{K: freedom}.Survival(max(statistic, 0))
}
