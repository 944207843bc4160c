package dsge

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/hearth-econ/hearth/internal/finite"
)

// A matrix is stored by rows. Unlike gonum's it may be empty, as it is for a
// model with no states, no shocks or nothing that looks ahead.
type matrix struct {
	rows, cols int
	data       []float64
}

func newMatrix(rows, cols int) matrix { return matrix{rows, cols, make([]float64, rows*cols)} }

func identity(n int) matrix {
	m := newMatrix(n, n)
	for i := range n {
		m.row(i)[i] = 1
	}
	return m
}

func (m matrix) row(i int) []float64 { return m.data[i*m.cols : (i+1)*m.cols] }
func (m matrix) clone() matrix       { return matrix{m.rows, m.cols, slices.Clone(m.data)} }
func (m matrix) size() float64       { _, size := largest(m.data); return size }

// slice shares the rows from first up to end.
func (m matrix) slice(first, end int) matrix {
	return matrix{end - first, m.cols, m.data[first*m.cols : end*m.cols]}
}

func (m matrix) general() blas64.General {
	return blas64.General{Rows: m.rows, Cols: m.cols, Stride: max(m.cols, 1), Data: m.data}
}

func (m matrix) times(other matrix) matrix {
	product := newMatrix(m.rows, other.cols)
	if len(product.data) > 0 && m.cols > 0 {
		blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, m.general(), other.general(), 0, product.general())
	}
	return product
}

// add adds a multiple of another matrix in place, and returns m.
func (m matrix) add(factor float64, other matrix) matrix {
	floats.AddScaled(m.data, factor, other.data)
	return m
}

// scale multiplies in place, and returns m.
func (m matrix) scale(factor float64) matrix {
	floats.Scale(factor, m.data)
	return m
}

// addTimes adds a multiple of m times x to y.
func (m matrix) addTimes(y []float64, factor float64, x []float64) {
	for i := range y {
		y[i] += factor * floats.Dot(m.row(i), x)
	}
}

func (m matrix) transposed() matrix {
	t := newMatrix(m.cols, m.rows)
	for i := range m.rows {
		for j, v := range m.row(i) {
			t.data[j*m.rows+i] = v
		}
	}
	return t
}

func (m matrix) pickRows(rows []int) matrix {
	picked := newMatrix(len(rows), m.cols)
	for k, i := range rows {
		copy(picked.row(k), m.row(i))
	}
	return picked
}

func (m matrix) pickColumns(columns []int) matrix {
	picked := newMatrix(m.rows, len(columns))
	for i := range m.rows {
		for k, j := range columns {
			picked.row(i)[k] = m.row(i)[j]
		}
	}
	return picked
}

// addColumns adds a multiple of another matrix to some columns, and returns m.
func (m matrix) addColumns(columns []int, factor float64, other matrix) matrix {
	for i := range m.rows {
		for k, j := range columns {
			m.row(i)[j] += factor * other.row(i)[k]
		}
	}
	return m
}

func stack(parts ...matrix) matrix {
	whole := matrix{cols: parts[0].cols}
	for _, part := range parts {
		whole.rows += part.rows
		whole.data = append(whole.data, part.data...)
	}
	return whole
}

// of treats each row as a bilinear form X[a, b], and returns X[p·, q·].
func (m matrix) of(p, q matrix) matrix {
	inner := matrix{m.rows * p.rows, q.rows, m.data}.times(q)
	result, left := newMatrix(m.rows, p.cols*q.cols), p.transposed()
	for i := range m.rows {
		copy(result.row(i), left.times(inner.slice(i*p.rows, (i+1)*p.rows)).data)
	}
	return result
}

// swapped exchanges the two arguments, each of size n, of each row's bilinear form.
func (m matrix) swapped(n int) matrix {
	result := newMatrix(m.rows, m.cols)
	for i := range m.rows {
		copy(result.row(i), matrix{n, n, m.row(i)}.transposed().data)
	}
	return result
}

// outer appends the Kronecker product of two vectors.
func outer(to, a, b []float64) []float64 {
	for _, x := range a {
		for _, y := range b {
			to = append(to, x*y)
		}
	}
	return to
}

func indices(first, end int) []int {
	all := make([]int, end-first)
	for i := range all {
		all[i] = first + i
	}
	return all
}

// factors is the LU decomposition of a square matrix.
type factors struct {
	lu       matrix
	pivots   []int
	norm     float64
	singular bool
}

// factor overwrites m.
func factor(m matrix) factors {
	f := factors{lu: m, pivots: make([]int, m.rows)}
	if m.rows > 0 {
		f.norm = lapack64.Lange(lapack.MaxRowSum, m.general(), nil)
		f.singular = !finite.Is(f.norm) || !lapack64.Getrf(m.general(), f.pivots)
	}
	return f
}

// conditioning is near 1 for a healthy matrix and 0 for a singular one.
func (f factors) conditioning() float64 {
	n := f.lu.rows
	switch {
	case f.singular:
		return 0
	case n == 0:
		return 1
	}
	return lapack64.Gecon(lapack.MaxRowSum, f.lu.general(), f.norm, make([]float64, 4*n), make([]int, n))
}

func (f factors) solve(right matrix) matrix {
	x := right.clone()
	if len(x.data) > 0 {
		lapack64.Getrs(blas.NoTrans, f.lu.general(), x.general(), f.pivots)
	}
	return x
}

// split lists the rows.
func (m matrix) split() [][]float64 {
	rows := make([][]float64, m.rows)
	for i := range rows {
		rows[i] = m.row(i)
	}
	return rows
}

// rowDots is the diagonal of m times the transpose of other.
func (m matrix) rowDots(other matrix) []float64 {
	dots := make([]float64, m.rows)
	for i := range dots {
		dots[i] = floats.Dot(m.row(i), other.row(i))
	}
	return dots
}

// square is m times its transpose.
func (m matrix) square() matrix { return m.times(m.transposed()) }

// flat is the entries as one column.
func (m matrix) flat() matrix { return matrix{len(m.data), 1, m.data} }
