package band

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// randomPattern gives each equation its own variable at some date, so that the
// block of any one period is often singular.
func randomPattern(random *rand.Rand, n int) Pattern {
	p := make(Pattern, n)
	for i := range p {
		for column := range 3 * n {
			if column == n+i && random.IntN(5) > 0 || random.IntN(n+1) == 0 {
				p[i] = append(p[i], int32(column))
			}
		}
	}
	return p
}

func TestSolvesOrFindsANullVector(t *testing.T) {
	solved, singular := 0, 0
	for seed := range 400 {
		random := numeric.Stream(1, seed)
		n, periods := 1+random.IntN(7), 1+random.IntN(9)
		lu := New(randomPattern(random, n), randomPattern(random, n), periods)
		for range 3 { // later rounds replay the plans of earlier ones
			dense := mat.NewDense(n*periods, n*periods, nil)
			entries := make([][]float64, periods)
			for period := range entries {
				for i, row := range lu.pattern(period) {
					for _, column := range row {
						value := random.NormFloat64()
						entries[period] = append(entries[period], value)
						if lu.inside(period, column) {
							dense.Set(period*n+i, (period-1)*n+int(column), value)
						}
					}
				}
			}
			times := func(x []float64) []float64 {
				var product mat.VecDense
				product.MulVec(dense, mat.NewVecDense(n*periods, append(slices.Clone(x), make([]float64, n*periods-len(x))...)))
				return product.RawVector().Data
			}
			err := lu.Factor(t.Context(), func(period int) ([]float64, error) { return entries[period], nil }, nil)
			var fault *SingularError
			if errors.As(err, &fault) {
				singular++
				if size := floats.Norm(times(fault.Null), 2); !(size <= 1e-9*floats.Norm(fault.Null, 2)) {
					t.Fatalf("seed %d: the null vector leaves %g", seed, size)
				}
				continue
			}
			solved++
			b := make([]float64, n*periods)
			for i := range b {
				b[i] = random.NormFloat64()
			}
			x := slices.Clone(b)
			lu.Solve(x)
			if gap := floats.Distance(times(x), b, math.Inf(1)); !(gap <= 1e-10*(1+floats.Norm(x, 2))) {
				t.Fatalf("seed %d: the solution is off by %g", seed, gap)
			}
		}
	}
	if solved < 200 || singular < 200 {
		t.Errorf("%d systems were solved and %d singular; the test needs plenty of both", solved, singular)
	}
}

func TestWorkIsLinearInTheHorizon(t *testing.T) {
	saddle := Pattern{{0, 2, 3}, {2, 3, 5}}
	work := func(periods int) float64 {
		lu := New(saddle, saddle, periods)
		if err := lu.Factor(t.Context(), func(int) ([]float64, error) { return []float64{-1.05, 1, 1, 0.01, -1, 1}, nil }, nil); err != nil {
			t.Fatal(err)
		}
		return float64(lu.Work + lu.Entries)
	}
	if ratio := work(5000) / work(500); math.Abs(ratio-10) > 0.5 {
		t.Errorf("ten times the periods take %.2f times the work", ratio)
	}
}
