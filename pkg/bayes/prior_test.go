package bayes

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func TestPriorsHaveTheMomentsThatTheyWereGiven(t *testing.T) {
	for _, p := range []Prior{
		Normal(-1, 2), Beta(0.7, 0.1), Beta(1.2, 0.1).On(1, 2), Gamma(2, 0.5), Gamma(2, 0.5).On(1, inf), InverseGamma(0.1, 0.02),
		InverseGamma(3e-6, 1e-6).On(1e-6, inf), InverseGamma2(4e8, 1e8), Weibull(1, 0.4), Weibull(3, 0.4).On(2, inf), Uniform(-1, 3),
	} {
		// The integrals are taken piece by piece between quantiles, which tests those too.
		var moments [3]float64
		shares := []float64{1e-15, 1e-12, 1e-9, 1e-6, 1e-3, 0.1, 0.5, 0.9, 1 - 1e-3, 1 - 1e-6, 1 - 1e-9, 1 - 1e-12, 1 - 1e-15}
		for k := range len(shares) - 1 {
			for power := range moments {
				moments[power] += quad.Fixed(func(x float64) float64 {
					return math.Pow((x-p.mean)/p.sd, float64(power)) * math.Exp(p.LogDensity(x))
				}, p.Quantile(shares[k]), p.Quantile(shares[k+1]), 60, nil, 0)
			}
			testenv.Near(t, p.String()+": mass", moments[0], shares[k+1], 1e-8)
			testenv.Near(t, p.String()+": below", p.below(p.Quantile(shares[k+1])), shares[k+1], 1e-8)
		}
		testenv.Near(t, p.String()+": mean", moments[1], 0, 1e-6)
		testenv.Near(t, p.String()+": variance", moments[2], 1, 1e-4)
	}
	// With no variance, 1/x² is exponential.
	testenv.Near(t, "the median", InverseGamma(2, inf).Quantile(0.5), 2/math.Sqrt(math.Pi*math.Ln2), 1e-10)
}

func TestImpossiblePriorsSayWhy(t *testing.T) {
	for want, p := range map[string]Prior{
		"must lie between 0 and 1": Beta(1.2, 0.1), "below 0.3": Beta(0.9, 0.4), "positive and finite, not 0": Normal(0, 0),
		"between 0 and +Inf": Gamma(-1, 1), "two finite ends": Uniform(1, 1), "cannot be put on": Normal(0, 1).On(0, 1),
		"lower bound 2": Flat(2, 1), "no prior": {}, "not NaN": Weibull(1, math.NaN()),
	} {
		testenv.WantError(t, p.Err(), want)
	}
}

func TestDiagnosticsOfAnAutoregression(t *testing.T) {
	random := numeric.Stream(5)
	chain := func(mean, sd float64) []float64 {
		series, x := make([]float64, 40_000), 0.0
		for i := range series {
			x = 0.8*x + random.NormFloat64()
			series[i] = mean + sd*x
		}
		return series
	}
	rHat, effective := diagnose([][]float64{chain(0, 1), chain(0, 1)})
	testenv.Near(t, "R-hat", rHat, 1, 0.002)
	testenv.Near(t, "the effective share", effective/80_000, 0.2/1.8, 0.01)
	drifting := append(chain(0, 1)[:20_000], chain(3, 1)[:20_000]...)
	for name, chains := range map[string][][]float64{"apart": {chain(0, 1), chain(2, 1)}, "unequal": {chain(0, 1), chain(0, 5)}, "drifting": {drifting}} {
		if rHat, _ := diagnose(chains); !(rHat > unmixedRHat) {
			t.Errorf("chains that are %s have an R-hat of %g", name, rHat)
		}
	}
}
