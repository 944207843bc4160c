package numeric_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

func ExampleNormalLogCDF() {
	fmt.Printf("%g %.9f\n", numeric.NormalCDF(-40), numeric.NormalLogCDF(-40))
	// Output: 0 -804.608442014
}

func TestInverseMillsIsTheSlopeOfTheLogCDF(t *testing.T) {
	for _, z := range []float64{-1e6, -300, -38, -20, -7, -1, 0, 2, 9} {
		step := 1e-5 * max(1, -z)
		slope := (numeric.NormalLogCDF(z+step) - numeric.NormalLogCDF(z-step)) / (2 * step)
		if got := numeric.NormalInverseMills(z); !(math.Abs(got/slope-1) < 1e-7) {
			t.Errorf("at %g the ratio is %g and the slope %g", z, got, slope)
		}
	}
}

func TestNormalFarTailAgreesWithErfc(t *testing.T) {
	for z := -37.0; z < -15; z += 0.37 {
		if got, want := numeric.NormalLogCDF(z), math.Log(numeric.NormalCDF(z)); !(math.Abs(got/want-1) < 1e-14) {
			t.Errorf("ln Φ(%g) = %.17g, want %.17g", z, got, want)
		}
	}
	if got := numeric.NormalLogCDF(math.Inf(-1)); !math.IsInf(got, -1) {
		t.Errorf("ln Φ(−∞) = %g", got)
	}
}

func TestNormalQuantileInvertsTheCDF(t *testing.T) {
	for z := -37.0; z < 4; z += 0.13 {
		if got := numeric.NormalQuantile(numeric.NormalCDF(z)); !(math.Abs(got-z) < 1e-11) {
			t.Errorf("the quantile of Φ(%g) is %g", z, got)
		}
	}
	if !math.IsNaN(numeric.NormalQuantile(1.5)) || !math.IsInf(numeric.NormalQuantile(0), -1) {
		t.Error("want NaN at 1.5 and −∞ at 0")
	}
}

func TestBivariateNormalKnownValues(t *testing.T) {
	for _, c := range [][4]float64{
		{0, 0, 0.5, 1.0 / 3}, {1, -0.5, 0.3, 0.283138420244}, {-1, -1, -0.7, 0.000512379582574},
		{0.5, 0.5, 0.99, 0.671586868359}, {0, 1, 1, 0.5}, {0, 0, -1, 0},
		{math.Inf(1), 0, 0.4, 0.5}, {math.Inf(-1), 0, 0.4, 0}, {38, 38, 0.95, 1}, {-38, 38, -0.95, 0},
	} {
		if got := numeric.BivariateNormalCDF(c[0], c[1], c[2]); !(math.Abs(got-c[3]) < 1e-12) {
			t.Errorf("Φ₂%v = %.13g, want %.13g", c[:3], got, c[3])
		}
	}
	if !math.IsNaN(numeric.BivariateNormalCDF(0, 0, 1.1)) {
		t.Error("a correlation of 1.1 should give NaN")
	}
}

func TestBivariateNormalAgreesWithConditioning(t *testing.T) {
	random := numeric.Stream(11)
	for range 300 {
		h, k, r := 2*random.NormFloat64(), 2*random.NormFloat64(), 0.999*math.Cos(math.Pi*random.Float64())
		want := quad.Fixed(func(x float64) float64 {
			return numeric.NormalPDF(x) * numeric.NormalCDF((k-r*x)/math.Sqrt(1-r*r))
		}, -12, h, 1000, nil, 0)
		if got := numeric.BivariateNormalCDF(h, k, r); !(math.Abs(got-want) < 1e-13) {
			t.Errorf("Φ₂(%g, %g; %g) = %.16g, want %.16g", h, k, r, got, want)
		}
	}
}
