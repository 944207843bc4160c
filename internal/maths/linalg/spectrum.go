package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// Spectrum is the eigen-decomposition of a symmetric matrix. Those made by
// SpectrumOf are scaled to a unit diagonal, so that no rank depends on units.
type Spectrum struct {
	scale, values []float64 // values ascend
	vectors       *mat.Dense
	Nulls         int // the first so many values are not above zero
}

const rankTolerance = 1e-12

// SpectrumOf decomposes a covariance or an information matrix.
func SpectrumOf(a mat.Matrix) Spectrum {
	scale := InverseSDs(a)
	s := UnscaledSpectrum(Rescaled(a, scale, scale))
	s.scale = scale
	return s
}

// UnscaledSpectrum decomposes a matrix whose rows are in like units.
func UnscaledSpectrum(a *mat.Dense) Spectrum {
	n, _ := a.Dims()
	var eigen mat.EigenSym
	if data := mat.DenseCopyOf(a).RawMatrix().Data; !finite.All(data...) || !eigen.Factorize(mat.NewSymDense(n, data), true) {
		return Spectrum{values: make([]float64, n), vectors: mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))), Nulls: n}
	}
	s := Spectrum{values: eigen.Values(nil), vectors: new(mat.Dense)}
	eigen.VectorsTo(s.vectors)
	for s.Nulls < n && s.values[s.Nulls] <= rankTolerance*max(s.values[n-1], 1) {
		s.Nulls++
	}
	return s
}

// Rank counts the positive eigenvalues.
func (s Spectrum) Rank() int { return len(s.values) - s.Nulls }

// HasNegative reports an eigenvalue that is below zero by more than rounding.
func (s Spectrum) HasNegative() bool { return s.values[0] < -1e-7 }

// InverseRoot is an R for which R′R is the inverse, or a generalised inverse.
func (s Spectrum) InverseRoot() *mat.Dense {
	factors := make([]float64, len(s.values))
	for i := s.Nulls; i < len(factors); i++ {
		factors[i] = 1 / math.Sqrt(s.values[i])
	}
	return Rescaled(s.vectors.T(), factors, s.scale)
}

// Inverse is the inverse, or a generalised inverse.
func (s Spectrum) Inverse() *mat.Dense { return Gram(s.InverseRoot()) }

// Restrict removes from a the directions in which s has no variance, where a
// differenced Hessian holds only noise.
func (s Spectrum) Restrict(a *mat.Dense) *mat.Dense {
	n := len(s.values)
	if s.Nulls == n {
		return mat.NewDense(n, n, nil)
	}
	sizes := make([]float64, n)
	for j, scale := range s.scale {
		if scale > 0 {
			sizes[j] = 1 / scale
		}
	}
	return Sandwich(Rescaled(Gram(s.vectors.Slice(0, n, s.Nulls, n).T()), sizes, s.scale), a)
}

// Largest is the largest eigenvalue.
func (s Spectrum) Largest() float64 { return s.values[len(s.values)-1] }

// InNullSpace marks the rows that take part in a direction of no variance.
func (s Spectrum) InNullSpace() []bool {
	marks := make([]bool, len(s.values))
	for j := range marks {
		marks[j] = floats.Norm(s.vectors.RawRowView(j)[:s.Nulls], 2) > 1e-4
	}
	return marks
}
