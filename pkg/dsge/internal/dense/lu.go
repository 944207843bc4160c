package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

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
		f.Singular = !finite.Is(f.Norm) || !f.eliminate()
	}
	return f
}

// eliminate is Gaussian elimination with partial pivoting, in LAPACK's layout. It takes a
// few columns at a time, so that most of the work is one product. It fails at a zero pivot.
func (f Factors) eliminate() bool {
	const columns = 8
	m, n, regular := f.lu, f.lu.Rows, true
	for first := 0; first < n; first += columns {
		end := min(first+columns, n)
		for j := first; j < end; j++ {
			regular = f.eliminateColumn(j, end) && regular
		}
		for i := first + 1; i < end; i++ {
			m.Block(i, end, 1, n-end).AddProduct(-1, m.Block(i, first, 1, i-first), m.Block(first, end, i-first, n-end))
		}
		m.Block(end, end, n-end, n-end).AddProduct(-1, m.Block(end, first, n-end, end-first), m.Block(first, end, end-first, n-end))
	}
	return regular
}

// eliminateColumn chooses column j's pivot, and updates the columns up to end.
func (f Factors) eliminateColumn(j, end int) bool {
	m, best, largest := f.lu, j, 0.0
	for i := j; i < m.Rows; i++ {
		size := math.Abs(m.Data[i*m.Cols+j])
		if size > largest {
			best, largest = i, size
		}
	}
	f.pivots[j] = best
	if largest == 0 {
		return false
	}
	if best != j {
		upper, lower := m.Row(j), m.Row(best)
		for k := range upper {
			upper[k], lower[k] = lower[k], upper[k]
		}
	}
	pivotRow := m.Row(j)[j:end]
	for i := j + 1; i < m.Rows; i++ {
		row := m.Data[i*m.Cols+j:][:len(pivotRow)]
		if row[0] == 0 {
			continue
		}
		factor := row[0] / pivotRow[0]
		row[0] = factor
		for k := 1; k < len(row); k++ {
			row[k] -= factor * pivotRow[k]
		}
	}
	return true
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
func (f Factors) Solve(right Matrix) Matrix { return f.SolveInPlace(right.Clone()) }

// SolveInPlace overwrites x with the inverse times x, and returns it.
func (f Factors) SolveInPlace(x Matrix) Matrix {
	x.scaleRows(f.scales)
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
