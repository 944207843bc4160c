package dense

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Lyapunov solves V = h V h' + v, for a stable h, by doubling. It overwrites v.
func Lyapunov(h, v Matrix) Matrix {
	v, _ = LyapunovWithin(h, v, 60)
	return v
}

// LyapunovWithin is [Lyapunov], and reports whether the powers of h vanish within some rounds.
func LyapunovWithin(h, v Matrix, rounds int) (Matrix, bool) {
	for ; rounds > 0 && h.Size() > 1e-12; rounds-- {
		v.Add(1, h.Times(v).Times(h.Transposed()))
		h = h.Times(h)
	}
	return v, h.Size() <= 1e-12
}

// OrderedSchur overwrites m with its real Schur form, with the wanted
// eigenvalues first, and returns the eigenvalues and the orthogonal basis.
func OrderedSchur(m Matrix, wanted func(complex128) bool) ([]complex128, Matrix, error) {
	n := m.Rows
	if n == 0 {
		return nil, m, nil
	}
	var impl gonum.Implementation
	tau, work := make([]float64, n-1), make([]float64, 64*n+5000)
	re, im := make([]float64, n), make([]float64, n)
	impl.Dgehrd(n, 0, n-1, m.Data, n, tau, work, len(work))
	basis := m.Clone()
	impl.Dorghr(n, 0, n-1, basis.Data, n, tau, work, len(work))
	if impl.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, m.Data, n, re, im, basis.Data, n, work, len(work)) > 0 {
		return nil, m, errors.New("the eigenvalues did not converge; rescale the variables to be of similar size")
	}
	values, placed := make([]complex128, n), 0
	for i := range values {
		values[i] = complex(re[i], im[i])
	}
	for i := 0; i < n; {
		width := 1
		if im[i] != 0 {
			width = 2
		}
		if wanted(values[i]) {
			if _, _, ok := impl.Dtrexc(lapack.UpdateSchur, n, m.Data, n, basis.Data, n, i, placed, work); !ok {
				return nil, m, errors.New("a stable and an unstable root are too close to be told apart")
			}
			placed += width
		}
		i += width
	}
	return values, basis, nil
}

// UnitRootMargin is how far from the unit circle a root still counts as on it.
const UnitRootMargin = 1e-6

// UnitRoots splits the states of x = h x(-1) into those along its unit roots and the
// stationary, which inverse reads off x. Rotations mix the states, so they are made in
// the given units, and not at all where there is no unit root.
func UnitRoots(h Matrix, units []float64) (trends, stationary, inverse Matrix, err error) {
	n := h.Rows
	scaled := h.Clone()
	for i := range n {
		for j := range n {
			scaled.Row(i)[j] *= units[j] / units[i]
		}
	}
	unit := func(z complex128) bool { return cmplx.Abs(z) > 1-UnitRootMargin }
	values, vectors, err := OrderedSchur(scaled, unit)
	count := n - len(slices.DeleteFunc(values, unit))
	if err != nil || count == 0 {
		return New(n, 0), Identity(n), Identity(n), err
	}
	inverse = vectors.PickColumns(Indices(count, n)).Transposed()
	for i := range n {
		floats.Scale(units[i], vectors.Row(i))
		for k := range inverse.Rows {
			inverse.Row(k)[i] /= units[i]
		}
	}
	return vectors.PickColumns(Indices(0, count)), vectors.PickColumns(Indices(count, n)), inverse, nil
}

// Cholesky is the lower triangular root of a covariance matrix, which may be singular.
// If there is none it returns the first row at fault, and otherwise -1.
func Cholesky(covariance Matrix) (root Matrix, fault int) {
	root = New(covariance.Rows, covariance.Rows)
	for i, row := range covariance.Split() {
		for j := range i + 1 {
			left := row[j] - floats.Dot(root.Row(i)[:j], root.Row(j)[:j])
			switch {
			case j < i && root.Row(j)[j] > 0:
				root.Row(i)[j] = left / root.Row(j)[j]
			case j == i && left > 1e-14*row[i]:
				root.Row(i)[i] = math.Sqrt(left)
			case math.Abs(left) > 1e-7*math.Sqrt(row[i]*covariance.Row(j)[j]):
				return root, i
			}
		}
	}
	return root, -1
}
