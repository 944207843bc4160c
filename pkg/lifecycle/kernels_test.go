package lifecycle

import (
	"fmt"
	"math"
	"testing"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// withAndWithoutVectors runs a test on the kernels and on the portable loops.
func withAndWithoutVectors(t *testing.T, test func(t *testing.T)) {
	defer func(width int) { vectorWidth = width }(vectorWidth)
	for ; vectorWidth >= 0; vectorWidth -= 4 {
		t.Run(fmt.Sprint("width ", vectorWidth), test)
	}
}

func TestPowersMatchTheStandardLibrary(t *testing.T) {
	withAndWithoutVectors(t, func(t *testing.T) {
		random := numeric.Stream(1)
		for _, exponent := range []float64{-30, -15, -6.186, -1, -0.16, -1e-4, 0.5, 2} {
			xs := []float64{0, math.Inf(1), 1, math.Sqrt2, -2}
			for range 202 {
				xs = append(xs, math.Exp(4*random.NormFloat64()))
			}
			p, sum := newPower(exponent), make([]float64, len(xs))
			p.add(sum, 3, xs)
			for i, x := range xs {
				want := math.Pow(math.Abs(x), exponent)
				for _, got := range []float64{sum[i] / 3, p.at(x)} {
					if got != want && !(math.Abs(got/want-1) < 1e-10) {
						t.Fatalf("%v^%v = %v, want %v", x, exponent, got, want)
					}
				}
			}
		}
	})
}

func TestBlendIsAWeightedSumOfRows(t *testing.T) {
	withAndWithoutVectors(t, func(t *testing.T) {
		const n = 11
		rows, out := numeric.PowerGrid(0, 1, 4*n, 2), make([]float64, n)
		for _, s := range []numeric.Stencil{onlyPoint, {Width: 2, Weights: [4]float64{0.3, 0.7}}, {Width: 3, Weights: [4]float64{1, 2, 3}}, {Width: 4, Weights: [4]float64{1, -2, 3, 4}}} {
			blend(out, rows, n, &s)
			for i, got := range out {
				for k, weight := range s.Weights {
					got -= weight * rows[k*n+i]
				}
				if math.Abs(got) > 1e-14 {
					t.Fatalf("width %d is off by %v at %d", s.Width, got, i)
				}
			}
		}
	})
}

func TestBundleTablesMatchTheFormula(t *testing.T) {
	for _, b := range []CES{{2.557e-4, 0.323}, {0.2, 1}, {0.3, 1.0001}, {0.4, 2}} {
		const rho = 4
		r := 1 - 1/b.Elasticity
		size := func(x float64) float64 {
			if r == 0 {
				return math.Pow(x, 1-b.Share)
			}
			return math.Pow((1-b.Share)*math.Pow(x, r)+b.Share, 1/r)
		}
		tables := newBundle(b, rho)
		for _, x := range numeric.LogGrid(1e-6, 1e6, 101, 0) {
			thrift := size(x) * math.Pow((1-b.Share)*math.Pow(size(x)/x, 1-r), -1.0/rho)
			for i, ratio := range []float64{tables.size.at(x) / size(x), tables.thrift.at(x) / thrift, tables.inverse.at(thrift) / x} {
				if !(math.Abs(ratio-1) < 2e-6) {
					t.Fatalf("%+v: table %d is off by %.2g at %v", b, i, ratio-1, x)
				}
			}
		}
	}
}

func TestLinesAreReadAsByPlainInterpolation(t *testing.T) {
	withAndWithoutVectors(t, func(t *testing.T) {
		random := numeric.Stream(2)
		for range 100 {
			grid := numeric.PowerGrid(0, math.Exp(3*random.NormFloat64()), 2+random.IntN(400), 0.3+4*random.Float64())
			top, from := grid[len(grid)-1], newLine(len(grid))
			for i, x := range grid {
				from.worth[i], from.thrift[i] = math.Sqrt(x/top), 1+x*x/top/top
			}
			axis, _ := numeric.NewAxis(grid, numeric.Linear)
			worth, _ := numeric.Interpolate(grid, from.worth, numeric.Linear, numeric.Extend)
			thrift, _ := numeric.Interpolate(grid, from.thrift, numeric.Linear, numeric.Extend)
			xs := append([]float64{-top, 100 * top}, grid...)
			for range 101 {
				xs = append(xs, top*math.Pow(1.1*random.Float64(), 4))
			}
			out, cells, shares := newLine(len(xs)), make([]int32, len(xs)), make([]float64, len(xs))
			newRuler(axis).locate(xs, 0, cells, shares)
			out.keepBetter(from, cells, shares)
			for j, x := range xs {
				want := [2]float64{worth(x), thrift(x)}
				if x <= 0 {
					want = [2]float64{}
				}
				if !(math.Abs(out.worth[j]-want[0])+math.Abs(out.thrift[j]-want[1]) < 1e-8) {
					t.Fatalf("at %v of %v the line reads %v and %v, want %v", x, top, out.worth[j], out.thrift[j], want)
				}
			}
		}
	})
}
