package foresight

import (
	"testing"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func TestTheScanIsTheLoopOverPeriods(t *testing.T) {
	random := numeric.Stream(11)
	filled := func(rows, cols int) dense.Matrix {
		m := dense.New(rows, cols)
		for k := range m.Data {
			m.Data[k] = random.Float64()
		}
		return m
	}
	for steps := 1; steps <= 70; steps++ {
		for _, reversed := range []bool{false, true} {
			n := random.IntN(12)
			a, rows := filled(n, n).Scale(1.9/float64(n)), filled(steps+1, n)
			want := rows.Clone()
			for k := range steps {
				to, from := k+1, k
				if reversed {
					to, from = steps-to, steps-from
				}
				want.Slice(to, to+1).Add(1, want.Slice(from, from+1).Times(a))
			}
			newRecurrence(a, steps).solve(rows, reversed)
			if gap := rows.Add(-1, want).Size(); !(gap <= 1e-13*want.Size()) {
				t.Fatalf("%d steps of size %d, reversed %t: off by %g", steps, n, reversed, gap)
			}
		}
	}
}
