package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/pkg/run"
)

// wide is a number of about 32 digits, held as the sum of two. Least squares
// forms and solves its normal equations in these. That is more accurate than QR
// in ordinary precision, above all when the residuals are large, and it tells a
// column that is collinear from one that is merely close.
type wide struct{ hi, lo float64 }

func exactSum(a, b float64) wide {
	sum := a + b
	taken := sum - a
	return wide{sum, (a - (sum - taken)) + (b - taken)}
}

func exactProduct(a, b float64) wide {
	product := float64(a * b) // the conversion stops the compiler from fusing it into a later sum
	return wide{product, math.FMA(a, b, -product)}
}

func (a wide) plus(b wide) wide {
	sum := exactSum(a.hi, b.hi)
	return exactSum(sum.hi, sum.lo+a.lo+b.lo)
}

func (a wide) minus(b wide) wide { return a.plus(wide{-b.hi, -b.lo}) }

func (a wide) times(b wide) wide {
	product := exactProduct(a.hi, b.hi)
	return exactSum(product.hi, product.lo+a.hi*b.lo+a.lo*b.hi)
}

func (a wide) over(b wide) wide {
	first := a.hi / b.hi
	return exactSum(first, a.minus(b.times(wide{hi: first})).hi/b.hi)
}

func wideDot(a, b []float64) (total wide) {
	const block = 64 // the low part is folded in often enough to stay exact
	for from := 0; from < len(a); from += block {
		var hi, lo float64
		for i := from; i < min(from+block, len(a)); i++ {
			product := exactProduct(a[i], b[i])
			sum := exactSum(hi, product.hi)
			hi, lo = sum.hi, lo+(sum.lo+product.lo)
		}
		total = total.plus(wide{hi, lo})
	}
	return total
}

// combination is the sum of the columns times the coefficients.
func combination(columns [][]float64, coefficients []float64) []float64 {
	sums := make([]wide, len(columns[0]))
	for j, column := range columns {
		for i, x := range column {
			sums[i] = sums[i].plus(exactProduct(x, coefficients[j]))
		}
	}
	values := make([]float64, len(sums))
	for i, sum := range sums {
		values[i] = sum.hi
	}
	return values
}

// normalEquations is X′X = L·D·L′ for the columns that are not collinear with earlier ones.
type normalEquations struct {
	kept, dropped []int
	columns       [][]float64
	products      [][]wide // X′X, on and below the diagonal, for all columns
	lower         [][]wide
	pivots        []wide
}

// collinearShare is the part of a column's sum of squares, left after the
// earlier columns, below which only rounding remains.
const collinearShare = 1e-21

// newNormalEquations judges each column against its sum of squares in sizes, or its own if that is nil.
func newNormalEquations(columns [][]float64, sizes []float64) *normalEquations {
	e := &normalEquations{products: make([][]wide, len(columns))}
	ctx := context.Background()
	if len(columns) == 0 || len(columns)*len(columns)*len(columns[0]) < 1e6 {
		ctx = run.WithWorkers(ctx, 1)
	}
	_ = run.Each(ctx, len(columns), func(_, j int) error { // no task fails
		for _, earlier := range columns[:j+1] {
			e.products[j] = append(e.products[j], wideDot(columns[j], earlier))
		}
		return nil
	})
	for j, column := range columns {
		row, pivot := e.forward(pick(e.products[j], e.kept)), e.products[j][j]
		size := pivot.hi
		if sizes != nil {
			size = sizes[j]
		}
		for k := range row {
			scaled := row[k].over(e.pivots[k])
			pivot, row[k] = pivot.minus(scaled.times(row[k])), scaled
		}
		if !(pivot.hi > collinearShare*size) {
			e.dropped = append(e.dropped, j)
			continue
		}
		e.kept, e.columns, e.lower, e.pivots = append(e.kept, j), append(e.columns, column), append(e.lower, row), append(e.pivots, pivot)
	}
	return e
}

// forward solves L·x = b in place.
func (e *normalEquations) forward(b []wide) []wide {
	for i, row := range e.lower {
		for k, l := range row {
			b[i] = b[i].minus(l.times(b[k]))
		}
	}
	return b
}

// backward solves L′·x = b, and rounds x.
func (e *normalEquations) backward(b []wide) []float64 {
	x := make([]float64, len(b))
	for i := len(b) - 1; i >= 0; i-- {
		x[i] = b[i].hi
		for k, l := range e.lower[i] {
			b[k] = b[k].minus(l.times(b[i]))
		}
	}
	return x
}

// solve gives the coefficients of y on the kept columns.
func (e *normalEquations) solve(y []float64) []float64 {
	b := make([]wide, len(e.columns))
	for j, column := range e.columns {
		b[j] = wideDot(column, y)
	}
	for j, v := range e.forward(b) {
		b[j] = v.over(e.pivots[j])
	}
	return e.backward(b)
}

// project is the part of y that the columns explain.
func (e *normalEquations) project(y []float64) []float64 {
	if len(e.columns) == 0 {
		return make([]float64, len(y))
	}
	return combination(e.columns, e.solve(y))
}

// inverseRoot is the triangular R for which R·R′ = (X′X)⁻¹, so that X·R is orthonormal.
func (e *normalEquations) inverseRoot() *mat.Dense {
	k := len(e.columns)
	root := mat.NewDense(k, k, nil)
	for j, pivot := range e.pivots {
		b := make([]wide, j+1)
		b[j].hi = 1 / math.Sqrt(pivot.hi)
		root.SetCol(j, slices.Concat(e.backward(b), make([]float64, k-j-1)))
	}
	return root
}

// information is X′X.
func (e *normalEquations) information() *mat.Dense {
	a := mat.NewDense(len(e.kept), len(e.kept), nil)
	a.Apply(func(i, j int, _ float64) float64 { return e.products[e.kept[max(i, j)]][e.kept[min(i, j)]].hi }, a)
	return a
}
