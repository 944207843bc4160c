package bayes_test

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/bayes"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

// regression is y = a + b x + e in some units, with a known variance and normal priors,
// so that the posterior and the marginal density are known exactly.
func regression(unit float64) (problem bayes.Problem, mean *mat.VecDense, covariance *mat.Dense, logMarginal float64) {
	const n = 30
	random := numeric.Stream(2)
	x, y := mat.NewDense(n, 2, nil), mat.NewVecDense(n, nil)
	for i := range n {
		x.SetRow(i, []float64{1, 2 + random.NormFloat64()})
		y.SetVec(i, 1+0.5*x.At(i, 1)+random.NormFloat64())
	}
	problem.Parameters = []bayes.Parameter{{Name: "a", Prior: bayes.Normal(0, 2*unit)}, {Name: "b", Prior: bayes.Normal(0, 2/unit)}}
	problem.LogLikelihood = func(_ context.Context, p []float64) (sum float64, _ error) {
		for i := range n {
			sum += numeric.NormalLogPDF(y.AtVec(i) - p[0]/unit - p[1]*unit*x.At(i, 1))
		}
		return sum, nil
	}
	var precision mat.Dense
	var moment mat.VecDense
	precision.Mul(x.T(), x)
	precision.Add(&precision, mat.NewDiagDense(2, []float64{0.25, 0.25}))
	mean, covariance = &mat.VecDense{}, &mat.Dense{}
	testenv.Must(0, covariance.Inverse(&precision))
	moment.MulVec(x.T(), y)
	mean.MulVec(covariance, &moment)
	return problem, mean, covariance, -(n*math.Log(2*math.Pi) + math.Log(16*mat.Det(&precision)) + mat.Dot(y, y) - mat.Dot(mean, &moment)) / 2
}

func TestAConjugateRegressionInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1, 1e-6, 1e9} {
		problem, mean, covariance, logMarginal := regression(unit)
		r := testenv.Must(bayes.Estimate(t.Context(), problem, bayes.Settings{Draws: 20_000, BurnIn: 0.1}))
		testenv.Near(t, "Laplace's density", r.LogMarginalLaplace, logMarginal, 1e-6)
		testenv.Near(t, "the harmonic mean", r.LogMarginalHarmonic, logMarginal, 0.05)
		testenv.Near(t, "the acceptance rate", r.Acceptance, 0.35, 0.05)
		table := r.Table()
		for j, scale := range []float64{unit, 1 / unit} {
			sd := math.Sqrt(covariance.At(j, j))
			for column, want := range map[string][2]float64{
				"mode": {mean.AtVec(j), 1e-5}, "sd": {sd, 1e-5}, "mean": {mean.AtVec(j), 0.06}, "posterior_sd": {sd, 0.04},
				"hpd_low": {mean.AtVec(j) - 1.645*sd, 0.2}, "hpd_high": {mean.AtVec(j) + 1.645*sd, 0.2},
			} {
				testenv.Near(t, column, testenv.Must(table.Value(r.Names[j], column))/scale, want[0], want[1]*sd)
			}
		}
		if len(r.Warnings) > 0 || r.Chart().Err() != nil || r.TraceChart().Err() != nil || r.Draws().Len() != 36_000 || len(r.Thinned(7)) != 7 {
			t.Error(r.Warnings, r.Chart().Err(), r.TraceChart().Err())
		}
	}
}

func one(prior bayes.Prior, logLikelihood func(x float64) (float64, error)) bayes.Problem {
	return bayes.Problem{
		Parameters:    []bayes.Parameter{{Name: "x", Prior: prior}},
		LogLikelihood: func(_ context.Context, x []float64) (float64, error) { return logLikelihood(x[0]) },
	}
}

func TestASkewedConjugateCase(t *testing.T) {
	// Two events in three periods, and a gamma prior of shape 2 and rate 1, give shape 4 and rate 4.
	problem := one(bayes.Gamma(2, math.Sqrt2), func(x float64) (float64, error) { return 2*math.Log(x) - 3*x, nil })
	r := testenv.Must(bayes.Estimate(t.Context(), problem, bayes.Settings{Draws: 60_000}))
	testenv.Near(t, "the mode", r.Mode[0], 0.75, 1e-5)
	testenv.Near(t, "the mean", r.Mean[0], 1, 0.02)
	testenv.Near(t, "the marginal density", r.LogMarginalHarmonic, math.Log(6.0/256), 0.03)
}

func TestDrawsWithoutASolutionAreRejectedAndCounted(t *testing.T) {
	problem := one(bayes.Normal(0, 1), func(x float64) (float64, error) {
		if x < 0.5 {
			return 0, errors.New("no equilibrium")
		}
		return 0, nil
	})
	r := testenv.Must(bayes.Estimate(t.Context(), problem, bayes.Settings{Draws: 40_000, Start: map[string]float64{"x": 2}}))
	testenv.Near(t, "the mode", r.Mode[0], 0.5, 1e-4)
	testenv.Near(t, "the mean", r.Mean[0], numeric.NormalPDF(0.5)/numeric.NormalCDF(-0.5), 0.02)
	_, _, note := r.Table().Caption()
	if r.NoSolution < 10_000 || !strings.Contains(note, "at the first, no equilibrium") || !strings.Contains(r.Warnings[0], "At the edge") {
		t.Error(r.NoSolution, note, r.Warnings)
	}
	_, err := bayes.Estimate(t.Context(), problem, bayes.Settings{})
	testenv.WantError(t, err, "at the starting values: no equilibrium")
}

func TestUnmixedChainsGiveNoPosterior(t *testing.T) {
	problem, _, _, _ := regression(1)
	for _, draws := range []int{1, 30} {
		r, err := bayes.Estimate(t.Context(), problem, bayes.Settings{Draws: draws})
		if !errors.Is(err, bayes.ErrNotMixed) || r.Mean != nil || r.Thinned(5) != nil || !math.IsNaN(testenv.Must(r.Table().Numbers("mean"))[0]) || len(r.Table().Warnings()) == 0 {
			t.Errorf("%d draws give %v", draws, err)
		}
	}
}

func TestModesWithoutACurvatureSaySo(t *testing.T) {
	for want, logLikelihood := range map[string]func(a, b float64) float64{
		"On a bound, and so without a standard deviation: a.": func(a, b float64) float64 { return -(a+1)*(a+1) - (b-1)*(b-1)/2 },
		"determine a":  func(_, b float64) float64 { return -(b - 1) * (b - 1) / 2 },
		"along a, b, ": func(a, b float64) float64 { return -(a + b - 2) * (a + b - 2) },
	} {
		r := testenv.Must(bayes.Estimate(t.Context(), bayes.Problem{
			Parameters:    []bayes.Parameter{{Name: "a", Prior: bayes.Flat(0, 5)}, {Name: "b", Prior: bayes.Flat(-5, 5)}},
			LogLikelihood: func(_ context.Context, x []float64) (float64, error) { return logLikelihood(x[0], x[1]), nil },
		}, bayes.Settings{}))
		if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], want) || !math.IsNaN(r.SD[0]) || !math.IsNaN(r.LogMarginalLaplace) {
			t.Errorf("want %q: %q, %v", want, r.Warnings, r.SD)
		}
		if !strings.HasPrefix(want, "along") {
			testenv.Near(t, "the other's sd", r.SD[1], 1, 1e-5)
		}
	}
	_, err := bayes.Estimate(t.Context(), one(bayes.Flat(0, math.Inf(1)), func(x float64) (float64, error) { return math.Log(x), nil }),
		bayes.Settings{Start: map[string]float64{"x": 1}})
	if !errors.Is(err, optimize.ErrNotConverged) {
		t.Errorf("a likelihood with no top gives %v", err)
	}
}

func TestWorkersAndRestartsChangeNoBit(t *testing.T) {
	problem, _, _, _ := regression(1)
	settings := bayes.Settings{Draws: 3000, Chains: 3}
	want := testenv.Must(testenv.Must(bayes.Estimate(run.WithWorkers(t.Context(), 1), problem, settings)).Draws().Numbers("b"))

	ctx, stop := context.WithCancel(run.WithWorkers(t.Context(), 4))
	defer stop()
	var calls atomic.Int64
	counted := problem
	counted.LogLikelihood = func(ctx context.Context, x []float64) (float64, error) {
		if calls.Add(1) == 8000 {
			stop()
		}
		return problem.LogLikelihood(ctx, x)
	}
	settings.Checkpoint = filepath.Join(t.TempDir(), "chains")
	if _, err := bayes.Estimate(ctx, counted, settings); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	got := testenv.Must(testenv.Must(bayes.Estimate(run.WithWorkers(t.Context(), 2), counted, settings)).Draws().Numbers("b"))
	if !slices.Equal(got, want) || calls.Load() > 13_500 {
		t.Errorf("after %d evaluations in all, the draws are the same: %t", calls.Load(), slices.Equal(got, want))
	}
	before := calls.Load()
	settings.Draws += 100
	testenv.Must(bayes.Estimate(t.Context(), counted, settings))
	if calls.Load()-before > 1000 {
		t.Errorf("100 more draws take %d evaluations", calls.Load()-before)
	}
	other, _, _, _ := regression(2)
	_, err := bayes.Estimate(t.Context(), other, settings)
	testenv.WantError(t, err, "another problem")
}

func TestBadProblemsAreRefused(t *testing.T) {
	level := func(float64) (float64, error) { return 0, nil }
	for want, prior := range map[string]bayes.Prior{
		"x: its prior, beta(0.9, 0.02), lies outside its bounds": bayes.Beta(0.9, 0.02).Within(0.1, 0.6),
		"the mean of its prior, 0, lies outside its bounds":      bayes.Normal(0, 1).Within(1, 2),
		"needs a starting value":                                 bayes.Flat(0, math.Inf(1)),
	} {
		_, err := bayes.Estimate(t.Context(), one(prior, level), bayes.Settings{})
		testenv.WantError(t, err, want)
	}
	for want, settings := range map[string]bayes.Settings{
		"starting value 2 lies outside 0 to 1": {Start: map[string]float64{"x": 2}}, `unknown parameter "y"`: {Start: map[string]float64{"y": 0}},
		"draws is -1": {Draws: -1}, "below 1": {BurnIn: 1}, "level": {Level: 90}, "memory": {Draws: 1e8, Chains: 256},
	} {
		_, err := bayes.Estimate(t.Context(), one(bayes.Beta(0.5, 0.1), level), settings)
		testenv.WantError(t, err, want)
	}
	_, err := bayes.Estimate(t.Context(), one(bayes.Normal(0, 1), func(float64) (float64, error) { panic("index") }), bayes.Settings{})
	testenv.WantError(t, err, "index")
}
