package adjoint

import (
	"fmt"
	"math"
	"testing"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

func Example() {
	var tape Tape
	tape.Reset()
	x, y := tape.Input(3), tape.Input(4)
	length := Hypot(x, y)
	tape.Differentiate(length)
	fmt.Printf("%g %.1f %.1f\n", length.Value, x.Derivative(), y.Derivative())
	// Output: 5 0.6 0.8
}

func TestTablesAgreeWithPackageMath(t *testing.T) {
	for z := -12.0; z < 12; z += 0.00137 {
		cdf, pdf := normal(z)
		want := numeric.NormalCDF(z)
		if gap := math.Abs(cdf - want); gap > 2e-15 || gap > 1e-9*want || math.Abs(pdf-numeric.NormalPDF(z)) > 1e-11 || math.Abs(exp(4*z)/math.Exp(4*z)-1) > 1e-15 {
			t.Fatalf("at %g: Φ = %g, want %g; φ = %g", z, cdf, want, pdf)
		}
	}
}

func TestClosedForms(t *testing.T) {
	var tape Tape
	random, half := numeric.Stream(1), NewHalfLine(16, 5)
	for range 500 {
		tape.Reset()
		h, k, r := 3*random.NormFloat64(), 3*random.NormFloat64(), 1.98*random.Float64()-0.99
		pair := NewPair(tape.Input(r))
		if got, want := pair.Either(tape.Input(h), tape.Input(k)).Value, 1-numeric.BivariateNormalCDF(-h, -k, r); math.Abs(got-want) > 1e-8 {
			t.Errorf("Either(%g, %g; %g) = %g, want %g", h, k, r, got, want)
		}
		mean := half.Below(tape.Input(h), func(z Number) Number { return z }).Value / numeric.NormalCDF(h)
		if want := -numeric.NormalInverseMills(h); math.Abs(mean-want) > 1e-4 {
			t.Errorf("the mean below %g is %g, want %g", h, mean, want)
		}
	}
}

func TestSlopesMatchDifferences(t *testing.T) {
	half, rule := NewHalfLine(16, 5), Rule{[]float64{-1, 0.5}, []float64{0.3, 0.7}}
	formulas := map[string]func(x, y, r Number) Number{
		"arithmetic": func(x, y, r Number) Number { return x.Times(y).Minus(r).Over(Hypot(x, y)).MinusTimes(x, r).Neg() },
		"logs":       func(x, y, r Number) Number { return LogSum(LogProbability(CDF(x)), LogDensity(y, Hypot(r, x))) },
		"both":       Both,
		"either":     func(x, y, r Number) Number { pair := NewPair(r); return pair.Either(x, y) },
		"mean CDF":   func(x, y, r Number) Number { return rule.MeanCDF(x, r, y) },
		"draw":       func(x, y, _ Number) Number { return DrawBelow(x.Plus(y), 0.3) },
		"half line": func(x, y, r Number) Number {
			return half.Above(x, func(z Number) Number { return CDF(y.PlusTimes(r, z)) })
		},
	}
	var tape Tape
	random := numeric.Stream(2)
	for range 100 {
		point := [3]float64{3 * random.NormFloat64(), random.NormFloat64(), 1.9*random.Float64() - 0.95}
		for name, f := range formulas {
			at := func(i int, shift float64) (value, derivative float64) {
				moved := point
				moved[i] += shift
				tape.Reset()
				inputs := [3]Number{tape.Input(moved[0]), tape.Input(moved[1]), tape.Input(moved[2])}
				result := f(inputs[0], inputs[1], inputs[2])
				tape.Differentiate(result)
				return result.Value, inputs[i].Derivative()
			}
			for i := range point {
				up, _ := at(i, 1e-5)
				down, _ := at(i, -1e-5)
				if _, derivative := at(i, 0); !(math.Abs(derivative-(up-down)/2e-5) < 1e-5*(1+math.Abs(derivative))) {
					t.Errorf("%s at %v: derivative %d is %g, but differences give %g", name, point, i, derivative, (up-down)/2e-5)
				}
			}
		}
	}
}
