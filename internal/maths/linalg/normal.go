package linalg

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/work"
)

// NormalEquations is X′X = L·D·L′ for the columns that are not collinear with earlier ones.
type NormalEquations struct {
	Kept, Dropped []int
	Columns       [][]float64
	products      [][]doubleDouble // X′X, on and below the diagonal, for all columns
	lower         [][]doubleDouble
	pivots        []doubleDouble
}

// collinearShare is the part of a column's sum of squares, left after the
// earlier columns, below which only rounding remains.
const collinearShare = 1e-21

// NewNormalEquations judges each column against its sum of squares in sizes, or its own if that is nil.
func NewNormalEquations(columns [][]float64, sizes []float64) *NormalEquations {
	e := &NormalEquations{products: make([][]doubleDouble, len(columns))}
	ctx := context.Background()
	if len(columns) == 0 || len(columns)*len(columns)*len(columns[0]) < 1e6 {
		ctx = work.WithWorkers(ctx, 1)
	}
	_ = work.Each(ctx, len(columns), func(_, j int) error { // no task fails
		for _, earlier := range columns[:j+1] {
			e.products[j] = append(e.products[j], exactDot(columns[j], earlier))
		}
		return nil
	})
	for j, column := range columns {
		row, pivot := e.forward(Pick(e.products[j], e.Kept)), e.products[j][j]
		size := pivot.hi
		if sizes != nil {
			size = sizes[j]
		}
		for k := range row {
			scaled := row[k].over(e.pivots[k])
			pivot, row[k] = pivot.minus(scaled.times(row[k])), scaled
		}
		if !(pivot.hi > collinearShare*size) {
			e.Dropped = append(e.Dropped, j)
			continue
		}
		e.Kept, e.Columns, e.lower, e.pivots = append(e.Kept, j), append(e.Columns, column), append(e.lower, row), append(e.pivots, pivot)
	}
	return e
}

// forward solves L·x = b in place.
func (e *NormalEquations) forward(b []doubleDouble) []doubleDouble {
	for i, row := range e.lower {
		for k, l := range row {
			b[i] = b[i].minus(l.times(b[k]))
		}
	}
	return b
}

// backward solves L′·x = b, and rounds x.
func (e *NormalEquations) backward(b []doubleDouble) []float64 {
	x := make([]float64, len(b))
	for i := len(b) - 1; i >= 0; i-- {
		x[i] = b[i].hi
		for k, l := range e.lower[i] {
			b[k] = b[k].minus(l.times(b[i]))
		}
	}
	return x
}

// Solve gives the coefficients of y on the kept columns.
func (e *NormalEquations) Solve(y []float64) []float64 {
	b := make([]doubleDouble, len(e.Columns))
	for j, column := range e.Columns {
		b[j] = exactDot(column, y)
	}
	for j, v := range e.forward(b) {
		b[j] = v.over(e.pivots[j])
	}
	return e.backward(b)
}

// Project is the part of y that the columns explain.
func (e *NormalEquations) Project(y []float64) []float64 {
	if len(e.Columns) == 0 {
		return make([]float64, len(y))
	}
	return Combination(e.Columns, e.Solve(y))
}

// InverseRoot is the triangular R for which R·R′ = (X′X)⁻¹, so that X·R is orthonormal.
func (e *NormalEquations) InverseRoot() *mat.Dense {
	k := len(e.Columns)
	root := mat.NewDense(k, k, nil)
	for j, pivot := range e.pivots {
		b := make([]doubleDouble, j+1)
		b[j].hi = 1 / math.Sqrt(pivot.hi)
		root.SetCol(j, slices.Concat(e.backward(b), make([]float64, k-j-1)))
	}
	return root
}

// Information is X′X.
func (e *NormalEquations) Information() *mat.Dense {
	a := mat.NewDense(len(e.Kept), len(e.Kept), nil)
	a.Apply(func(i, j int, _ float64) float64 { return e.products[e.Kept[max(i, j)]][e.Kept[min(i, j)]].hi }, a)
	return a
}

// Basis is X·R for the R of InverseRoot: orthonormal columns with the span of X.
func (e *NormalEquations) Basis() *mat.Dense {
	return Product(FromRows(e.Columns).T(), e.InverseRoot())
}

// Inverse is (X′X)⁻¹.
func (e *NormalEquations) Inverse() *mat.Dense { return Gram(e.InverseRoot().T()) }
