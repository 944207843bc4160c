package matrix

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func random(seed uint64, rows, columns int) [][]float64 {
	draws, m := numeric.Stream(seed), make([][]float64, rows)
	for i := range m {
		for range columns {
			m[i] = append(m[i], draws.NormFloat64())
		}
	}
	return m
}

func TestDotsAtEverySizeOfTileAndChunk(t *testing.T) {
	for _, length := range []int{1, 3, 4, 7, chunk, chunk + 5, 3*chunk + 2} {
		for n := 1; n <= 7; n++ {
			a, b := random(1, n, length), random(2, 8-n, length)
			for i, row := range Dots(a, b) {
				for j, dot := range row {
					testenv.Near(t, "a dot product", dot, floats.Dot(a[i], b[j]), 1e-11)
				}
			}
		}
	}
}

func TestProductsActAsTheirFactorsInTurn(t *testing.T) {
	const n = 6
	x := random(3, 1, n)[0]
	all := []*Matrix{Zero(n), Diagonal(n, 2), Diagonal(n, 1, 2, 3).Shifted(-2), FromRows(random(4, n, n)), FromRows(random(5, n, n)).Shifted(1), Diagonal(n, 1).Shifted(n)}
	for _, left := range all {
		for _, right := range all {
			got, half, want := make([]float64, n), make([]float64, n), make([]float64, n)
			Sum([]Product{{left, right}}).AddTimes(got, x)
			right.AddTimes(half, x)
			left.AddTimes(want, half)
			if !floats.EqualApprox(got, want, 1e-12) {
				t.Errorf("%v times %v gives %v, not %v", left, right, got, want)
			}
		}
	}
}
