package utility

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

func TestBundleTablesMatchTheFormula(t *testing.T) {
	for _, b := range []struct{ share, elasticity float64 }{{2.557e-4, 0.323}, {0.2, 1}, {0.3, 1.0001}, {0.4, 2}} {
		const rho = 4
		r := 1 - 1/b.elasticity
		size := func(x float64) float64 {
			if r == 0 {
				return math.Pow(x, 1-b.share)
			}
			return math.Pow((1-b.share)*math.Pow(x, r)+b.share, 1/r)
		}
		tables := NewBundle(b.share, b.elasticity, rho)
		for _, x := range numeric.LogGrid(1e-6, 1e6, 101, 0) {
			z := size(x) * math.Pow((1-b.share)*math.Pow(size(x)/x, 1-r), -1.0/rho)
			for i, ratio := range []float64{tables.size.at(x) / size(x), tables.inverseMarginal.at(x) / z, tables.spending.at(z) / x} {
				if !(math.Abs(ratio-1) < 2e-6) {
					t.Fatalf("%+v: table %d is off by %.2g at %v", b, i, ratio-1, x)
				}
			}
		}
	}
}

func TestSpendingInvertsTheSlopeOfUtility(t *testing.T) {
	for _, rho := range []float64{0.5, 1, 3} {
		for name, f := range map[string]Flow{
			"plain":     {Services: 1},
			"bundle":    {Services: 2.5, Bundle: NewBundle(0.3, 0.8, rho)},
			"composite": {Services: 1, Composite: func(c float64) float64 { return c - 0.2 }},
		} {
			f.Curve, f.Weight, f.Price = NewCRRA(rho), 1.7, 1.3
			f.Prepare()
			const c, step = 0.9, 1e-3
			slope := (f.At(c+step) - f.At(c-step)) / (2 * step)
			spent := []float64{math.Pow(slope, -1/rho)}
			f.Spending(spent, spent, 100)
			if math.Abs(spent[0]-c) > 1e-4 {
				t.Errorf("%s at ρ = %v: spends %v, want %v", name, rho, spent[0], c)
			}
			if least := f.Subsistence(100); name == "composite" && math.Abs(least-0.26) > 1e-12 || name != "composite" && least != 0 {
				t.Errorf("%s: subsistence is %v", name, least)
			}
		}
	}
}
