// Package dense has the small dense matrices of perturbation and filtering.
package dense

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/work"
)

// A Matrix is stored by rows. Unlike gonum's it may be empty, as it is for a
// model with no states, no shocks or nothing that looks ahead.
type Matrix struct {
	Rows, Cols int
	Data       []float64
}

// New is a matrix of zeros.
func New(rows, cols int) Matrix { return Matrix{rows, cols, make([]float64, rows*cols)} }

// Of makes a matrix that shares its entries with a slice.
func Of(rows, cols int, data []float64) Matrix { return Matrix{rows, cols, data} }

// Identity has ones on its diagonal.
func Identity(n int) Matrix {
	m := New(n, n)
	for i := range n {
		m.Row(i)[i] = 1
	}
	return m
}

func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Cols : (i+1)*m.Cols] }

func (m Matrix) Clone() Matrix { return Matrix{m.Rows, m.Cols, slices.Clone(m.Data)} }

// Size is the largest absolute entry.
func (m Matrix) Size() float64 { _, size := Largest(m.Data); return size }

// Slice shares the rows from first up to end.
func (m Matrix) Slice(first, end int) Matrix {
	return Matrix{end - first, m.Cols, m.Data[first*m.Cols : end*m.Cols]}
}

func (m Matrix) General() blas64.General {
	return blas64.General{Rows: m.Rows, Cols: m.Cols, Stride: max(m.Cols, 1), Data: m.Data}
}

func (m Matrix) Times(other Matrix) Matrix {
	product := New(m.Rows, other.Cols)
	product.View().AddProduct(1, m.View(), other.View())
	return product
}

// Add adds a multiple of another matrix in place, and returns m.
func (m Matrix) Add(factor float64, other Matrix) Matrix {
	floats.AddScaled(m.Data, factor, other.Data)
	return m
}

// Scale multiplies in place, and returns m.
func (m Matrix) Scale(factor float64) Matrix {
	floats.Scale(factor, m.Data)
	return m
}

// AddTimes adds a multiple of m times x to y.
func (m Matrix) AddTimes(y []float64, factor float64, x []float64) {
	for i := range y {
		y[i] += factor * floats.Dot(m.Row(i), x)
	}
}

func (m Matrix) Transposed() Matrix {
	t := New(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			t.Data[j*m.Rows+i] = v
		}
	}
	return t
}

func (m Matrix) PickRows(rows []int) Matrix {
	picked := New(len(rows), m.Cols)
	for k, i := range rows {
		copy(picked.Row(k), m.Row(i))
	}
	return picked
}

func (m Matrix) PickColumns(columns []int) Matrix {
	picked := New(m.Rows, len(columns))
	for i := range m.Rows {
		for k, j := range columns {
			picked.Row(i)[k] = m.Row(i)[j]
		}
	}
	return picked
}

// AddColumns adds a multiple of another matrix to some columns, and returns m.
func (m Matrix) AddColumns(columns []int, factor float64, other Matrix) Matrix {
	for i := range m.Rows {
		for k, j := range columns {
			m.Row(i)[j] += factor * other.Row(i)[k]
		}
	}
	return m
}

func Stack(parts ...Matrix) Matrix {
	whole := Matrix{Cols: parts[0].Cols}
	for _, part := range parts {
		whole.Rows += part.Rows
		whole.Data = append(whole.Data, part.Data...)
	}
	return whole
}

// Of treats each row as a bilinear form X[a, b], and returns X[p·, q·].
func (m Matrix) Of(p, q Matrix) Matrix {
	inner := Matrix{m.Rows * p.Rows, q.Rows, m.Data}.Times(q)
	result, left := New(m.Rows, p.Cols*q.Cols), p.Transposed()
	for i := range m.Rows {
		copy(result.Row(i), left.Times(inner.Slice(i*p.Rows, (i+1)*p.Rows)).Data)
	}
	return result
}

// Swapped exchanges the two arguments, each of size n, of each row's bilinear form.
func (m Matrix) Swapped(n int) Matrix {
	result := New(m.Rows, m.Cols)
	for i := range m.Rows {
		copy(result.Row(i), Matrix{n, n, m.Row(i)}.Transposed().Data)
	}
	return result
}

// Outer appends the Kronecker product of two vectors.
func Outer(to, a, b []float64) []float64 {
	for _, x := range a {
		for _, y := range b {
			to = append(to, x*y)
		}
	}
	return to
}

func Indices(first, end int) []int {
	all := make([]int, end-first)
	for i := range all {
		all[i] = first + i
	}
	return all
}

// Factors is the LU decomposition of a square matrix.
type Factors struct {
	lu            Matrix
	pivots        []int
	scales, units []float64 // of the rows and the columns, or nil
	Norm          float64
	Singular      bool
}

// Factor overwrites m.
func Factor(m Matrix) Factors {
	f := Factors{lu: m, pivots: make([]int, m.Rows)}
	if m.Rows > 0 {
		f.Norm = lapack64.Lange(lapack.MaxRowSum, m.General(), nil)
		f.Singular = !finite.Is(f.Norm) || !lapack64.Getrf(m.General(), f.pivots)
	}
	return f
}

// FactorScaled is [Factor] with the rows and columns scaled first, so that their units
// neither choose the pivots nor decide the conditioning.
func FactorScaled(m Matrix, scales, units []float64) Factors {
	for i := range m.Rows {
		floats.Mul(m.Row(i), units)
	}
	f := Factor(m.scaleRows(scales))
	f.scales, f.units = scales, units
	return f
}

func (m Matrix) scaleRows(scales []float64) Matrix {
	for i, scale := range scales {
		floats.Scale(scale, m.Row(i))
	}
	return m
}

// Conditioning is near 1 for a healthy matrix and 0 for a singular one.
func (f Factors) Conditioning() float64 {
	n := f.lu.Rows
	switch {
	case f.Singular:
		return 0
	case n == 0:
		return 1
	}
	return lapack64.Gecon(lapack.MaxRowSum, f.lu.General(), f.Norm, make([]float64, 4*n), make([]int, n))
}

// Solve returns the inverse times right.
func (f Factors) Solve(right Matrix) Matrix {
	x := right.Clone().scaleRows(f.scales)
	n, width := x.Rows, x.Cols
	if len(x.Data) == 0 {
		return x
	}
	gonum.Implementation{}.Dlaswp(width, x.Data, width, 0, n-1, f.pivots, 1)
	// subtract takes from some rows of x their factors times other rows.
	subtract := func(first, end, from, to int) {
		x.Block(first, 0, end-first, width).AddProduct(-1, f.lu.Block(first, from, end-first, to-from), x.Block(from, 0, to-from, width))
	}
	const rows = 8 // that share one pass over the others
	for first := 0; first < n; first += rows {
		end := min(first+rows, n)
		subtract(first, end, 0, first)
		for i := first + 1; i < end; i++ {
			subtract(i, i+1, first, i)
		}
	}
	for end := n; end > 0; end -= rows {
		first := max(end-rows, 0)
		subtract(first, end, end, n)
		for i := end - 1; i >= first; i-- {
			subtract(i, i+1, i+1, end)
			floats.Scale(1/f.lu.Row(i)[i], x.Row(i))
		}
	}
	return x.scaleRows(f.units)
}

// Split lists the rows.
func (m Matrix) Split() [][]float64 {
	rows := make([][]float64, m.Rows)
	for i := range rows {
		rows[i] = slices.Clip(m.Row(i))
	}
	return rows
}

// RowDots is the diagonal of m times the transpose of other.
func (m Matrix) RowDots(other Matrix) []float64 {
	dots := make([]float64, m.Rows)
	for i := range dots {
		dots[i] = floats.Dot(m.Row(i), other.Row(i))
	}
	return dots
}

// Squared has the square of each entry.
func Squared(m Matrix) Matrix {
	return Matrix{m.Rows, m.Cols, floats.MulTo(make([]float64, len(m.Data)), m.Data, m.Data)}
}

// Square is m times its transpose.
func (m Matrix) Square() Matrix { return m.Times(m.Transposed()) }

// Flat is the entries as one column.
func (m Matrix) Flat() Matrix { return Matrix{len(m.Data), 1, m.Data} }

// Largest returns the place and size of the entry furthest from zero, or of the
// first that is not finite.
func Largest(values []float64) (int, float64) {
	place, size := 0, 0.0
	for i, v := range values {
		if v = math.Abs(v); !(v <= size) {
			if place, size = i, v; !finite.Is(v) {
				break
			}
		}
	}
	return place, size
}

// Afford refuses work that would hold more numbers than fit in memory.
func Afford(what string, numbers int) error {
	if numbers < 4<<20 {
		return nil
	}
	if err := work.CheckMemory(8 * float64(numbers)); err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	return nil
}
