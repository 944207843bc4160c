// Package linalg holds the matrix algebra of the estimators and searches: ranks that do not
// depend on units, and least squares in double-double precision.
package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// FromRows copies rows into a matrix.
func FromRows(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// ToRows copies a matrix into rows.
func ToRows(a mat.Matrix) [][]float64 {
	_, columns := a.Dims()
	return slices.Collect(slices.Chunk(mat.DenseCopyOf(a).RawMatrix().Data, columns))
}

// Product multiplies matrices.
func Product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

// Sandwich is bread · meat · bread′.
func Sandwich(bread, meat mat.Matrix) *mat.Dense { return Product(Product(bread, meat), bread.T()) }

// Gram is a′a.
func Gram(a mat.Matrix) *mat.Dense {
	var g mat.SymDense
	g.SymOuterK(1, a.T())
	return mat.DenseCopyOf(&g)
}

// Times is a·x.
func Times(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// Rescaled multiplies each element by its row's and its column's factor; nil means ones.
func Rescaled(a mat.Matrix, rows, columns []float64) *mat.Dense {
	b := mat.DenseCopyOf(a)
	for i := range b.RawMatrix().Rows {
		if rows != nil {
			floats.Scale(rows[i], b.RawRowView(i))
		}
		if columns != nil {
			floats.Mul(b.RawRowView(i), columns)
		}
	}
	return b
}

// InverseSDs are one over the root of each diagonal element, or 0 where that is not positive.
func InverseSDs(a mat.Matrix) []float64 {
	n, _ := a.Dims()
	values := make([]float64, n)
	for i := range values {
		if v := a.At(i, i); v > 0 {
			values[i] = 1 / math.Sqrt(v)
		}
	}
	return values
}

// ColumnSums adds up the rows.
func ColumnSums(a *mat.Dense) []float64 {
	rows, columns := a.Dims()
	sums := make([]float64, columns)
	for i := range rows {
		floats.Add(sums, a.RawRowView(i))
	}
	return sums
}

// Pick copies the values at the given places.
func Pick[T any](values []T, places []int) []T {
	picked := make([]T, len(places))
	for k, i := range places {
		picked[k] = values[i]
	}
	return picked
}

// ColumnSquares is each column's sum of squares.
func ColumnSquares(a *mat.Dense) []float64 {
	rows, columns := a.Dims()
	sums := make([]float64, columns)
	for i := range rows {
		for j, v := range a.RawRowView(i) {
			sums[j] += v * v
		}
	}
	return sums
}

// Diagonal is a square matrix with these values on its diagonal.
func Diagonal(values []float64) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDiagDense(len(values), values))
}

// Difference is a − b.
func Difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

// DiagonalOf lists a square matrix's diagonal.
func DiagonalOf(a mat.Matrix) []float64 {
	n, _ := a.Dims()
	values := make([]float64, n)
	for i := range values {
		values[i] = a.At(i, i)
	}
	return values
}
