package estimate_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

var participation = []string{"nwifeinc", "educ", "exper", "expersq", "age", "kidslt6", "kidsge6"}

// The expected values are Stata's for Wooldridge's examples with Mroz's (1987) data.
func TestMrozProbitAndHeckman(t *testing.T) {
	data := microdata(t, "mroz")
	probit := testenv.Must(estimate.Probit(data, "inlf ~ "+strings.Join(participation, " + ")))
	near(t, "probit", probit.Estimates, []float64{0.2700768, -0.0120237, 0.1309047, 0.1233476, -0.0018871, -0.0528527, -0.8683285, 0.0360050}, 1e-5)
	near(t, "probit errors", probit.Errors, []float64{0.508593, 0.0048398, 0.0252542, 0.0187164, 0.0006000, 0.0084772, 0.1185223, 0.0434768}, 1e-5)
	near(t, "probit likelihood", statistics(probit, "log_likelihood"), []float64{-401.30219}, 1e-4)

	mills := testenv.Must(probit.Predict(data))
	for i, p := range mills {
		mills[i] = numeric.NormalInverseMills(numeric.NormalQuantile(p))
	}
	twoStep := testenv.Must(estimate.OLS(data.With(frame.Numbers("mills", mills)), "lwage ~ educ + exper + expersq + mills"))
	near(t, "two-step", twoStep.Estimates, []float64{-0.5781032, 0.1090655, 0.0438873, -0.0008591, 0.0322619}, 1e-5)
	noted(t, twoStep, "325 of 753 rows were left out: lwage is missing")

	z, x, wage := rowsOf(data, participation...), rowsOf(data, "educ", "exper", "expersq"), testenv.Must(data.Numbers("lwage"))
	heckman := estimate.Likelihood[[]float64]{LogDensities: func(_ context.Context, p []float64) ([]float64, error) {
		r, sigma, densities := p[12], p[13], make([]float64, len(z))
		for i := range z {
			index := floats.Dot(z[i], p[:8])
			if e := (wage[i] - floats.Dot(x[i], p[8:12])) / sigma; math.IsNaN(wage[i]) {
				densities[i] = numeric.NormalLogCDF(-index)
			} else {
				densities[i] = numeric.NormalLogPDF(e) - math.Log(sigma) + numeric.NormalLogCDF((index+r*e)/math.Sqrt(1-r*r))
			}
		}
		return densities, nil
	}}
	for _, heckman.Start = range [][]float64{slices.Concat(probit.Estimates, twoStep.Estimates[:4], []float64{0.04861, 0.66363}), append(make([]float64, 13), 1)} {
		fit := testenv.Must(heckman.Fit(t.Context()))
		near(t, "Heckman", fit.Estimates, []float64{0.2664491, -0.0121321, 0.1313415, 0.1232818, -0.0018863, -0.0528287, -0.8673988, 0.0358723,
			-0.5526973, 0.1083502, 0.0428369, -0.0008374, 0.0266078, 0.6633975}, 1e-5)
		near(t, "Heckman errors", fit.Errors[:12], []float64{0.5089578, 0.0048767, 0.0253823, 0.0187242, 0.0006004, 0.0084792, 0.1186509, 0.0434753,
			0.2603784, 0.0148607, 0.0148785, 0.0004175}, 1e-5)
		near(t, "Heckman likelihood", statistics(fit.Result, "log_likelihood"), []float64{-832.8851}, 1e-4)
		r, sigma, v := fit.Params[12], fit.Params[13], fit.Covariance
		near(t, "rσ", []float64{r * sigma, math.Sqrt(sigma*sigma*v[12][12] + 2*r*sigma*v[12][13] + r*r*v[13][13])}, []float64{0.0176515, 0.0976057}, 1e-5)
	}
}

type pair struct {
	First  float64 `param:"first" range:"(-10,10)"`
	Second float64 `param:"second" range:"[-10,10]"`
	Count  int     `param:"count"`
}

// byHand has three moments, linear in two parameters, so that every result is a simple fraction.
func byHand() estimate.SimulatedMoments[pair] {
	return estimate.SimulatedMoments[pair]{Exact: true,
		Data: &estimate.Moments{Values: []float64{1.1, 1.9, 3.3}, Covariance: [][]float64{{0.01, 0, 0}, {0, 0.04, 0}, {0, 0, 0.09}}},
		Simulate: func(_ context.Context, p pair) ([]float64, error) {
			return []float64{p.First, p.Second, p.First + p.Second}, nil
		}}
}

func TestMinimumDistanceByHand(t *testing.T) {
	model := byHand()
	model.Weighting = estimate.Identity
	fit := testenv.Must(model.Fit(t.Context()))
	near(t, "estimates", []float64{fit.Params.First, fit.Params.Second}, []float64{1.2, 2}, 1e-9)
	near(t, "errors", fit.Errors, []float64{0.137436854, 0.169967317}, 1e-9)
	near(t, "sensitivity", testenv.Must(fit.Sensitivity().Numbers("sensitivity")), []float64{2. / 3, -1. / 3, 1. / 3, -1. / 3, 2. / 3, 1. / 3}, 1e-9)
	near(t, "the test does not depend on the weights", statistics(fit.Result, "loss", "j"), []float64{0.03, 9. / 14}, 1e-9)

	for _, model.Weighting = range []estimate.Weighting{estimate.Diagonal, estimate.Optimal} {
		fit = testenv.Must(model.Fit(t.Context()))
		near(t, "estimates", fit.Estimates, []float64{157. / 140, 139. / 70}, 1e-9)
		near(t, "errors", fit.Errors, []float64{0.096362411, 0.169030851}, 1e-9)
		near(t, "sensitivity", testenv.Must(fit.Sensitivity().Numbers("sensitivity")), []float64{13. / 14, -1. / 14, 1. / 14, -2. / 7, 5. / 7, 2. / 7}, 1e-9)
		near(t, "test", statistics(fit.Result, "j", "j_df", "j_p"), []float64{9. / 14, 1, 0.422678074}, 1e-9)
	}
	model.Exact, model.Ratio = false, 4
	fit = testenv.Must(model.Fit(t.Context()))
	near(t, "errors with simulation", fit.Errors, []float64{0.096362411 * math.Sqrt(1.25), 0.169030851 * math.Sqrt(1.25)}, 1e-9)
	near(t, "test with simulation", statistics(fit.Result, "j"), []float64{9. / 14 / 1.25}, 1e-9)
}
