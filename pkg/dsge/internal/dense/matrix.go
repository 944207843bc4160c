// Package dense has the small dense matrices of perturbation and filtering.
package dense

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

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

// SetProduct overwrites m with a times b, and returns m.
func (m Matrix) SetProduct(a, b Matrix) Matrix {
	clear(m.Data)
	return m.AddProduct(1, a, b)
}

// AddProduct adds a multiple of a times b in place, and returns m.
func (m Matrix) AddProduct(factor float64, a, b Matrix) Matrix {
	m.View().AddProduct(factor, a.View(), b.View())
	return m
}

func (m Matrix) Times(other Matrix) Matrix {
	return New(m.Rows, other.Cols).AddProduct(1, m, other)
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
		if math.Abs(v) <= size {
			continue
		}
		place, size = i, math.Abs(v)
		if !finite.Is(v) {
			break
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
