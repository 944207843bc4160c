package vecmath

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// atEveryWidth runs a test on the kernels and on the portable loops.
func atEveryWidth(t *testing.T, test func(t *testing.T)) {
	defer func(width int) { vectorWidth = width }(vectorWidth)
	for ; vectorWidth >= 0; vectorWidth -= 4 {
		t.Run(fmt.Sprint("width ", vectorWidth), test)
	}
}

func near(got, want float64) bool {
	return got == want || math.Abs(got-want) < 1e-10*math.Abs(want)
}

func TestPowersMatchTheStandardLibrary(t *testing.T) {
	atEveryWidth(t, func(t *testing.T) {
		random := numeric.Stream(1)
		for _, exponent := range []float64{-30, -15, -6.186, -1, -0.16, -1e-4, 0.5, 2} {
			xs := []float64{0, math.Inf(1), 1, math.Sqrt2, -2}
			for range 202 {
				xs = append(xs, math.Exp(4*random.NormFloat64()))
			}
			p, out := NewPower(exponent), make([]float64, len(xs))
			p.Each(out, 0, 3, xs)
			for i, x := range xs {
				if want := math.Pow(math.Abs(x), exponent); !near(out[i]/3, want) || !near(p.At(x), want) {
					t.Fatalf("%v^%v = %v and %v, want %v", x, exponent, out[i]/3, p.At(x), want)
				}
			}
		}
	})
}

func TestArithmeticMatchesPlainLoops(t *testing.T) {
	inf := math.Inf(1)
	a := []float64{0, 0, 1.5, 7, 0.25, 3, 1e-9, 40, 2, 0, 9}
	b := []float64{inf, 0, 2, 0.5, 11, 3, 5, 0.125, 6, inf, 1}
	rows, weights := [][]float64{a, a, a, a, a}, []float64{1, -2, 3, 4, 5}
	unlessZero := func(x, result float64) float64 {
		if x == 0 {
			return 0
		}
		return result
	}
	cases := map[string]struct {
		vector func(out []float64)
		scalar func(a, b float64) float64
	}{
		"Affine":     {func(out []float64) { Affine(out, 1, 2, a) }, func(a, _ float64) float64 { return 1 + 2*a }},
		"AddScaled":  {func(out []float64) { AddScaled(out, 2, b) }, func(a, b float64) float64 { return a + 2*b }},
		"Product":    {func(out []float64) { Product(out, a, b) }, func(a, b float64) float64 { return unlessZero(a, a*b) }},
		"AddProduct": {func(out []float64) { AddProduct(out, a, b) }, func(a, b float64) float64 { return unlessZero(a, a+a*b) }},
		"Quotient":   {func(out []float64) { Quotient(out, a, b) }, func(a, b float64) float64 { return unlessZero(a, a/b) }},
		"Max":        {func(out []float64) { Max(out, a, b) }, math.Max},
		"Clamp":      {func(out []float64) { Clamp(out, 1, 5) }, func(a, _ float64) float64 { return min(max(a, 1), 5) }},
		"Log":        {func(out []float64) { Log(out, 1, 2, b) }, func(_, b float64) float64 { return 1 + 2*math.Log(b) }},
		"Exp":        {func(out []float64) { Exp(out, 2, a, b) }, func(a, b float64) float64 { return math.Exp(2 * (a - b)) }},
		"Power":      {func(out []float64) { NewPower(2).Each(out, 1, 3, out) }, func(a, _ float64) float64 { return 1 + 3*a*a }},
		"Blend 2":    {func(out []float64) { Blend(out, rows[:2], weights[:2]) }, func(a, _ float64) float64 { return -a }},
		"Blend 3":    {func(out []float64) { Blend(out, rows[:3], weights[:3]) }, func(a, _ float64) float64 { return 2 * a }},
		"Blend 5":    {func(out []float64) { Blend(out, rows, weights) }, func(a, _ float64) float64 { return 11 * a }},
	}
	atEveryWidth(t, func(t *testing.T) {
		for name, c := range cases {
			out := slices.Clone(a)
			c.vector(out)
			for i, got := range out {
				if want := c.scalar(a[i], b[i]); !near(got, want) {
					t.Errorf("%s of %v and %v is %v, want %v", name, a[i], b[i], got, want)
				}
			}
		}
		if got := Dot(a, b); !near(got, 44.25+5e-9) {
			t.Errorf("Dot is %v", got)
		}
		lost := slices.Repeat([]float64{-inf}, 5)
		Exp(lost, 1, lost, lost)
		if Sum(lost) != 0 {
			t.Errorf("the odds of infeasible options are %v", lost)
		}
	})
}

func TestRowsAreReadAsByPlainInterpolation(t *testing.T) {
	atEveryWidth(t, func(t *testing.T) {
		random := numeric.Stream(2)
		for trial := range 100 {
			points := numeric.PowerGrid(0, math.Exp(3*random.NormFloat64()), 2+random.IntN(400), 0.3+4*random.Float64())
			top := points[len(points)-1]
			var concave, convex []float64
			for _, x := range points {
				concave, convex = append(concave, math.Sqrt(x/top)), append(convex, 1+x*x/top/top)
			}
			first, _ := numeric.Interpolate(points, concave, numeric.Linear, numeric.Extend)
			second, _ := numeric.Interpolate(points, convex, numeric.Linear, numeric.Extend)
			xs := append([]float64{-top, 100 * top}, points...)
			for range 101 {
				xs = append(xs, top*math.Pow(1.1*random.Float64(), 4))
			}
			var places Places
			if grid, _ := NewGrid(points); trial%2 == 0 {
				places.Locate(grid, xs, 0)
			} else {
				places.Search(points, xs, 0)
			}
			a, b, plain := make([]float64, len(xs)), make([]float64, len(xs)), make([]float64, len(xs))
			places.KeepBetter(a, b, concave, convex)
			places.Read(plain, convex)
			for j, x := range xs {
				want := [2]float64{first(x), second(x)}
				if x <= 0 {
					want = [2]float64{}
				}
				if !(math.Abs(a[j]-want[0])+math.Abs(b[j]-want[1])+math.Abs(plain[j]-second(x)) < 1e-8) {
					t.Fatalf("at %v of %v the rows read %v, %v and %v, want %v", x, top, a[j], b[j], plain[j], want)
				}
			}
		}
	})
}

func TestSearchFindsTheCellOfEachPointInOrderOrNot(t *testing.T) {
	atEveryWidth(t, func(t *testing.T) {
		random := numeric.Stream(3)
		for trial := range 400 {
			knots := []float64{0, 1}
			for range random.IntN(120) {
				knots = append(knots, knots[len(knots)-1]+float64(random.IntN(3))) // some are repeated
			}
			knots = append(knots, knots[len(knots)-1]+1)
			xs := make([]float64, 1+random.IntN(40))
			for j := range xs {
				xs[j] = float64(random.IntN(2*len(knots)+8))/2 - 2
			}
			if trial%4 > 0 {
				slices.Sort(xs)
			}
			var places Places
			places.Search(knots, xs, 0)
			for j, x := range xs {
				cell, share := SearchOne(knots, x)
				if int(places.Cells[j]) != cell || places.Shares[j] != share {
					t.Fatalf("%v is at %d + %v of %v, want %d + %v", x, places.Cells[j], places.Shares[j], knots, cell, share)
				}
			}
		}
	})
}
