package numeric

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"testing"
)

func agree(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func TestRouwenhorstKeepsTheMomentsOfTheProcess(t *testing.T) {
	c := Rouwenhorst(0.9, 0.1, 5)
	agree(t, "top", c.Values[4], 0.458831467741, 1e-12)
	law := c.Stationary()
	covariance := 0.0
	for i, want := range []float64{0.81450625, 0.171475, 0.0135375, 0.000475, 0.00000625} {
		agree(t, "first row", c.Chances[0][i], want, 1e-14)
		agree(t, "stationary law", law.Chances[i], []float64{1, 4, 6, 4, 1}[i]/16, 1e-14)
		for j, probability := range c.Chances[i] {
			covariance += law.Chances[i] * probability * c.Values[i] * c.Values[j]
		}
	}
	agree(t, "variance", law.Expect(func(z float64) float64 { return z * z }), 0.01/0.19, 1e-14)
	agree(t, "autocorrelation", covariance/(0.01/0.19), 0.9, 1e-13)
}

func TestTauchenApproachesTheProcess(t *testing.T) {
	law := Tauchen(0.8, 0.2, 151, 6).Stationary()
	agree(t, "variance", law.Expect(func(z float64) float64 { return z * z }), 0.04/0.36, 3e-4)
}

func TestGaussHermiteIsExactForPolynomials(t *testing.T) {
	d := GaussHermite(0, 1, 5)
	agree(t, "outer node", d.Values[4], math.Sqrt(5+math.Sqrt(10)), 1e-14)
	agree(t, "middle weight", d.Chances[2], 8.0/15, 1e-14)
	for k, want := range []float64{1, 3, 15, 105, 825} {
		agree(t, "even moment", d.Expect(func(z float64) float64 { return math.Pow(z, float64(2*k+2)) }), want, 1e-11)
	}
	for _, n := range []int{2, 3, 8, 41, 200} {
		agree(t, fmt.Sprint("variance at ", n), GaussHermite(1, 2, n).Expect(func(x float64) float64 { return (x - 1) * (x - 1) }), 4, 1e-11)
	}
}

func TestEquiprobableLogNormal(t *testing.T) {
	d := EquiprobableLogNormal(0.1, 7)
	agree(t, "lowest", d.Values[0], 0.8504301600, 1e-10)
	agree(t, "highest", d.Values[6], 1.1664061648, 1e-10)
	agree(t, "mean", d.Or(0, 0.25).Expect(func(x float64) float64 { return x }), 0.75, 1e-14)
}

func TestBadArgumentsAreReported(t *testing.T) {
	for i, err := range []error{
		GaussHermite(0, -1, 3).Err(), LogNormal(0.1, 0).Err(), LogNormal(math.NaN(), 3).Or(0, 0.1).Err(), LogNormal(0.1, 3).Or(0, 2).Err(),
		Rouwenhorst(1, 0.1, 3).Err(), Rouwenhorst(0.5, 0.1, -3).Err(), Tauchen(0.5, 0.1, 3, 0).Stationary().Err(),
		CheckGrid(LinearGrid(1, 0, 5)), CheckGrid(PowerGrid(0, 1, 5, -1)), CheckGrid(LogGrid(0, 1, 5, 0)), CheckGrid(LinearGrid(0, 1, math.MaxInt)),
	} {
		if err == nil {
			t.Errorf("case %d passed", i)
		}
	}
}

func TestCellAgreesWithBinarySearch(t *testing.T) {
	random := Stream(1)
	for range 200 {
		low, n := 20*random.NormFloat64(), 2+random.IntN(300)
		grid := PowerGrid(low, low+math.Exp(2*random.NormFloat64()), n, 0.3+3*random.Float64())
		axis, err := NewAxis(grid, Linear)
		if err != nil {
			t.Fatal(err)
		}
		xs := slices.Clone(grid)
		for range 200 {
			xs = append(xs, low+(grid[n-1]-low)*(1.2*random.Float64()-0.1))
		}
		for _, x := range xs {
			want := max(0, min(n-2, sort.Search(n, func(i int) bool { return grid[i] > x })-1))
			if got, _ := axis.Cell(x); got != want {
				t.Fatalf("cell of %v is %d, want %d", x, got, want)
			}
		}
	}
}

func TestCubicInterpolationIsExactForCubics(t *testing.T) {
	cubic := func(x float64) float64 { return 1 + x*(2-x*(3-x)) }
	for method, f := range map[Interpolation]func(float64) float64{Cubic: cubic, LogCubic: func(x float64) float64 { return cubic(math.Log(x)) }} {
		xs := PowerGrid(0.5, 4, 9, 2)
		read, err := Interpolate(xs, Distribution{Values: xs}.Map(f).Values, method, Hold)
		if err != nil {
			t.Fatal(err)
		}
		for _, x := range LinearGrid(0.1, 5, 77) {
			agree(t, "value", read(x), f(min(max(x, 0.5), 4)), 1e-12)
		}
	}
}

func ExampleInterpolate() {
	read, _ := Interpolate([]float64{0, 1, 2}, []float64{0, 10, 12}, Linear, Extend)
	fmt.Println(read(0.5), read(3))
	// Output: 5 14
}
