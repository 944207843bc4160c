package estimate_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func normals(random *rand.Rand, rows, columns int) (matrix [][]float64) {
	for range rows {
		row := make([]float64, columns)
		for j := range row {
			row[j] = random.NormFloat64()
		}
		matrix = append(matrix, row)
	}
	return matrix
}

func TestALinearModelsProfileIsItsSandwich(t *testing.T) {
	const moments = 7
	for seed := range uint64(20) {
		random := numeric.Stream(seed)
		derivatives, factors := normals(random, moments, 3), normals(random, moments, 8)
		data := &estimate.Moments{Values: normals(random, 1, moments)[0], Covariance: normals(random, moments, moments)}
		for i := range moments {
			for j := range moments {
				data.Covariance[i][j] = floats.Dot(factors[i], factors[j])
			}
		}
		model := estimate.SimulatedMoments[[]float64]{Start: []float64{1, 1, 1}, Data: data, Exact: true, Weighting: estimate.Weighting(seed % 3),
			Simulate: func(_ context.Context, x []float64) (values []float64, _ error) {
				for _, row := range derivatives {
					values = append(values, floats.Dot(row, x))
				}
				return values, nil
			}}
		fit := testenv.Must(model.Fit(t.Context()))
		profile := testenv.Must(model.Profile(t.Context(), fit.Params, "x2", (0.3+2*random.Float64())*fit.Errors[1]))
		for _, column := range []string{"low", "high", "se"} {
			near(t, column, testenv.Must(profile.Intervals.Numbers(column)), testenv.Must(fit.Table().Numbers(column)), 1e-3*floats.Max(fit.Errors))
		}
	}
}

// In a banana, a + b² is measured well and b badly.
func banana(random *rand.Rand, a, b float64) estimate.SimulatedMoments[[]float64] {
	const well, badly = 0.02, 0.6
	return estimate.SimulatedMoments[[]float64]{
		Start: []float64{1, 1}, Free: []string{"a", "b"}, Exact: true,
		Data: &estimate.Moments{
			Values:     []float64{a + b*b + well*random.NormFloat64(), b + badly*random.NormFloat64()},
			Covariance: [][]float64{{well * well, 0}, {0, badly * badly}},
		},
		Simulate: func(_ context.Context, x []float64) ([]float64, error) { return []float64{x[0] + x[1]*x[1], x[1]}, nil },
	}
}

func TestAProfileCoversWhereStandardErrorsDoNot(t *testing.T) {
	const samples, a, b = 400, 2.0, 1.0
	var bySlopes, byProfile float64
	for seed := range uint64(samples) {
		model := banana(numeric.Stream(seed), a, b)
		fit := testenv.Must(model.Fit(t.Context()))
		intervals := testenv.Must(model.Profile(t.Context(), fit.Params, "b", 0.2)).Intervals
		if math.Abs(fit.Params[0]-a) < 1.96*fit.Errors[0] {
			bySlopes += 100.0 / samples
		}
		if testenv.Must(intervals.Value("a", "low")) < a && a < testenv.Must(intervals.Value("a", "high")) {
			byProfile += 100.0 / samples
		}
	}
	testenv.Near(t, "coverage by the profile, %", byProfile, 95, 2.5)
	t.Logf("coverage by the slopes: %.1f%%", bySlopes)
	if bySlopes > 90 {
		t.Error("the valley is too straight to tell the methods apart")
	}
}

func TestAProfileSaysWhereItWasCutShort(t *testing.T) {
	model := banana(numeric.Stream(1), 2, 1)
	best := testenv.Must(model.Fit(t.Context())).Params
	model.Search.Bounds = map[string][2]float64{"b": {best[1] - 0.5, 10}}
	simulate := model.Simulate
	model.Simulate = func(ctx context.Context, x []float64) ([]float64, error) {
		if x[1] > best[1]+0.9 {
			return nil, errors.New("no solution")
		}
		return simulate(ctx, x)
	}
	profile := testenv.Must(model.Profile(t.Context(), []float64{best[0] + best[1]*best[1] - math.Pow(best[1]+0.4, 2), best[1] + 0.4}, "b", 0.2))
	testenv.Near(t, "the lower end", testenv.Must(profile.Intervals.Value("b", "low")), best[1]-0.5, 1e-9)
	near(t, "the better point", profile.Better, best, 1e-4)
	_, _, note := profile.Intervals.Caption()
	for _, want := range []string{"do not reject", "stops short", "no solution", "search again"} {
		if !strings.Contains(note, want) {
			t.Errorf("the note lacks %q: %s", want, note)
		}
	}
	_, err := model.Profile(t.Context(), best, "c", 1)
	testenv.WantError(t, err, `free parameter "c"`)
	_, err = model.Profile(t.Context(), best, "b", math.NaN())
	testenv.WantError(t, err, "step is NaN")
}

func TestABoundCutsAnIntervalButNotItsError(t *testing.T) {
	model := banana(numeric.Stream(1), 2, 1)
	model.Simulate = func(_ context.Context, x []float64) ([]float64, error) { return x, nil }
	best := model.Data.Values
	model.Search.Bounds = map[string][2]float64{"a": {best[0] - 0.01, 100}}
	intervals := testenv.Must(model.Profile(t.Context(), best, "b", 0.6)).Intervals
	testenv.Near(t, "low", testenv.Must(intervals.Value("a", "low")), best[0]-0.01, 1e-12)
	testenv.Near(t, "se", testenv.Must(intervals.Value("a", "se")), 0.02, 1e-5)
	if _, _, note := intervals.Caption(); !strings.Contains(note, "cuts the interval of a") {
		t.Errorf("the note is %q", note)
	}
}

func TestAProfileResumes(t *testing.T) {
	model := banana(numeric.Stream(1), 2, 1)
	best := testenv.Must(model.Fit(t.Context())).Params
	var calls, stopAt atomic.Int64
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	simulate := model.Simulate
	model.Simulate = func(ctx context.Context, x []float64) ([]float64, error) {
		if calls.Add(1) == stopAt.Load() {
			stop()
		}
		return simulate(ctx, x)
	}
	want := testenv.Must(model.Profile(t.Context(), best, "b", 0.2))
	whole := calls.Swap(0)
	stopAt.Store(whole * 3 / 4)
	model.Search.Checkpoint = filepath.Join(t.TempDir(), "profile.checkpoint")
	if _, err := model.Profile(ctx, best, "b", 0.2); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	calls.Store(0)
	if got := testenv.Must(model.Profile(t.Context(), best, "b", 0.2)); got.Path.String() != want.Path.String() || calls.Load() >= whole {
		t.Errorf("after %d of %d solves:\n%v\nwant\n%v", calls.Load(), whole, got.Path, want.Path)
	}
}

func TestRedrawFollowsTheNormalLaw(t *testing.T) {
	covariance := [][]float64{{4, -1}, {-1, 1}}
	sum := func(_ context.Context, x []float64) ([]float64, error) { return []float64{x[0] + x[1]}, nil }
	var sums []float64
	for _, draw := range testenv.Must(estimate.Redraw(t.Context(), []float64{1, 2}, covariance, 20_000, nil, sum)) {
		sums = append(sums, draw[0])
	}
	mean, variance := stat.MeanVariance(sums, nil)
	near(t, "mean and variance of the sum", []float64{mean, variance}, []float64{3, 4 + 1 - 2}, 0.08)
	if _, err := estimate.Redraw(t.Context(), []float64{1, 2}, covariance, 5, func([]float64) bool { return false }, sum); !errors.Is(err, estimate.ErrTooUncertain) {
		t.Errorf("with no draw allowed: %v", err)
	}
}
