package dense

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

func TestFactorsAreLAPACKs(t *testing.T) {
	random := numeric.Stream(7)
	for n := 1; n <= 70; n++ {
		m := New(n, n)
		for k := range m.Data {
			if n%2 == 0 || k%(n+1) == 0 || random.IntN(4) == 0 {
				m.Data[k] = random.NormFloat64()
			}
		}
		for i := 0; n%5 == 0 && i < n; i++ {
			m.Row(i)[n/2] = 0
		}
		want, pivots := m.Clone(), make([]int, n)
		regular := lapack64.Getrf(want.General(), pivots)
		f := Factor(m)
		if gap := want.Add(-1, f.lu).Size(); !(gap < 1e-10) || f.Singular == regular || !slices.Equal(f.pivots, pivots) {
			t.Fatalf("size %d: the factors are off by %g, singular is %t, and the pivots are %v, not %v", n, gap, f.Singular, f.pivots, pivots)
		}
	}
}
