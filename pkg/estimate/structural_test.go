package estimate_test

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

func TestBootstrapAgreesWithClusteredMeans(t *testing.T) {
	lone := frame.Build("id", "year", "wealth", "owns").Add(0, 9, 1.1, 1).Frame()
	data := frame.Stack(saverPanel([]float64{0.5, 1}, numeric.Stream(1), 200), lone)
	exact := testenv.Must(estimate.Means(data, "id", []string{"year"}, "wealth"))
	bootstrap := func(workers int) *estimate.Moments {
		return testenv.Must(estimate.Bootstrap(run.WithWorkers(t.Context(), workers), data, "id", 1000, func(f *frame.Frame) *frame.Frame { return f.By("year").Mean("wealth") }, "year"))
	}
	drawn := bootstrap(1)
	if !reflect.DeepEqual(drawn.Covariance, bootstrap(2).Covariance) || !slices.Equal(drawn.Names, exact.Names) || drawn.Names[3] != "wealth[year=9]" {
		t.Errorf("the bootstrap depends on the workers, or is misnamed: %v", drawn.Names)
	}
	for i, row := range exact.Covariance {
		near(t, "covariance", drawn.Covariance[i], row, 0.15*row[i])
	}
	regression := testenv.Must(estimate.OLS(data.Between("year", 0, 2), "wealth ~ 0 + C(year)", estimate.Cluster("id")))
	for i, row := range regression.Covariance {
		near(t, "against a regression on dummies", exact.Covariance[i][:3], row, 0.004*slices.Max(row))
	}
}

func saverModel(t *testing.T) estimate.SimulatedMoments[[]float64] {
	data := saverPanel([]float64{0.5, 1}, numeric.Stream(99), 300)
	thin := frame.Build("id", "year", "wealth", "owns").Add(0, 8, 1.1, nil).Add(0, 9, 1.5, nil).Add(1, 9, 2.5, nil).Frame()
	target := testenv.Must(estimate.Means(frame.Stack(data, thin), "id", []string{"year"}, "wealth", "owns"))
	return estimate.SimulatedMoments[[]float64]{Start: []float64{0.3, 1.3}, Free: []string{"drift", "risk"}, Data: target, Ratio: 3,
		Simulate: func(ctx context.Context, p []float64) ([]float64, error) {
			return target.Of(saverPanel(p, numeric.Stream(run.Seed(ctx)), 900))
		}}
}

func TestSimulatedMomentsWithMissingCells(t *testing.T) {
	fit := testenv.Must(saverModel(t).Fit(t.Context()))
	near(t, "estimates", fit.Params, []float64{0.5, 1}, 3*slices.Max(fit.Errors))
	near(t, "counts", statistics(fit.Result, "moments", "j_df", "households"), []float64{6, 4, 300}, 0)
	noted(t, fit.Result, "missing in the data (2): owns[year=8], owns[year=9]", "variance in the data (1): wealth[year=8]", "at its start (1): wealth[year=9]")
	shows(t, fit.Result)
}

func TestEstimatesKeepTheirBitsAcrossWorkersAndInterruptions(t *testing.T) {
	model := saverModel(t)
	model.Search = estimate.Search{Methods: []optimize.Method{optimize.Evolution{Population: 8, Iterations: 2}, optimize.GaussNewton{}},
		Bounds: map[string][2]float64{"drift": {0, 2}, "risk": {0.1, 3}}}
	want := testenv.Must(model.Fit(run.WithWorkers(t.Context(), 1)))

	model.Search.Checkpoint = filepath.Join(t.TempDir(), "fit.checkpoint")
	ctx, stop := context.WithCancel(run.WithWorkers(t.Context(), 2))
	defer stop()
	var calls atomic.Int64
	simulate := model.Simulate
	model.Simulate = func(ctx context.Context, p []float64) ([]float64, error) {
		if calls.Add(1) == 30 {
			stop()
		}
		return simulate(ctx, p)
	}
	if _, err := model.Fit(ctx); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	got := testenv.Must(model.Fit(run.WithWorkers(t.Context(), 2)))
	if !reflect.DeepEqual(got.Covariance, want.Covariance) || !slices.Equal(got.Params, want.Params) || !slices.Equal(got.Statistics, want.Statistics) {
		t.Errorf("got %v, want %v", got, want)
	}
	model.Data.Values[0] += 0.01
	_, err := model.Fit(t.Context())
	testenv.WantError(t, err, "another problem")
}

func TestParametersAtFaultAreNamed(t *testing.T) {
	data := workers(3)
	x, y := rowsOf(data, "x"), testenv.Must(data.Numbers("owns"))
	sound := testenv.Must(logitLikelihood(x, y, false).Fit(t.Context()))
	shows(t, sound.Result)
	for i, row := range x {
		x[i] = append(row, 3*row[1], 0)
	}
	redundant := logitLikelihood(x, y, false)
	redundant.Free = []string{"level", "slope", "twin", "idle"}
	fit := testenv.Must(redundant.Fit(t.Context()))
	noted(t, fit.Result, "without standard errors: slope, twin, idle", "rank 2 for 4")
	near(t, "the identified parameter keeps its error", fit.Errors[:1], sound.Errors[:1], 1e-5)
	if verdicts := testenv.Must(fit.Identification().Texts("verdict")); !slices.Equal(verdicts, []string{"identified", "not identified", "not identified", "no effect"}) || !math.IsNaN(fit.Errors[1]) {
		t.Error(verdicts, fit.Errors)
	}

	model := byHand()
	model.Simulate = func(_ context.Context, p pair) ([]float64, error) {
		both := (1 + p.First) * (1 + p.Second)
		return []float64{both, 2 * both, 3 * both}, nil
	}
	product := testenv.Must(model.Fit(t.Context()))
	noted(t, product.Result, "without standard errors: first, second")
	near(t, "degrees of freedom follow the rank", statistics(product.Result, "j_df"), []float64{2}, 0)
}

// Only the ratio of the two parameters matters, but jumps make their slopes differ.
func TestJumpsDoNotPassForIdentification(t *testing.T) {
	owners := func(p []float64, seed uint64, households int) *frame.Frame {
		random, rows := numeric.Stream(seed), frame.Build("age", "owns")
		for h := range households {
			rows.Add(h%8, p[0]*float64(1+h%8) > p[1]*math.Exp(random.NormFloat64()))
		}
		return rows.Frame()
	}
	target := testenv.Must(estimate.Means(owners([]float64{1, 4}, 99, 800), "", []string{"age"}, "owns"))
	fit := testenv.Must(estimate.SimulatedMoments[[]float64]{Start: []float64{1, 4}, Data: target, Ratio: 2, Search: estimate.Search{Skip: true, Steps: map[string]float64{"x1": 0.01, "x2": 0.1}},
		Simulate: func(_ context.Context, p []float64) ([]float64, error) { return target.Of(owners(p, 1, 1600)) }}.Fit(t.Context()))
	noted(t, fit.Result, "Do not trust the standard errors of x1, x2")
}

func TestBoundsAndUnfinishedSearchesAreReported(t *testing.T) {
	model := byHand()
	model.Data.Values = []float64{30, 1.9, 32}
	fit := testenv.Must(model.Fit(t.Context()))
	noted(t, fit.Result, "do not hold: first")
	if !(fit.Params.First < 10 && fit.Params.First > 9.999) {
		t.Errorf("an excluded bound of 10 gave %v", fit.Params.First)
	}
	model.Search.Methods = []optimize.Method{optimize.Simplex{Iterations: 3}}
	fit, err := model.Fit(t.Context())
	noted(t, fit.Result, "NOT CONVERGED")
	if !errors.Is(err, optimize.ErrNotConverged) || fit.Converged {
		t.Error(err)
	}
}

func TestBadModelsAreRefused(t *testing.T) {
	type model = estimate.SimulatedMoments[pair]
	var calls atomic.Int64
	for want, change := range map[string]func(*model){
		"set either Ratio":      func(m *model) { m.Exact = false },
		`did you mean "first"`:  func(m *model) { m.Free = []string{"frist"} },
		"count cannot be":       func(m *model) { m.Free = []string{"count"} },
		"named twice":           func(m *model) { m.Free = []string{"first", "first"} },
		"finite number":         func(m *model) { m.Start.First = math.NaN() },
		"in Bounds or Steps":    func(m *model) { m.Search.Steps = map[string]float64{"third": 1} },
		"its bounds are [1, 2]": func(m *model) { m.Search.Bounds = map[string][2]float64{"first": {1, 2}} },
		"1 usable moments":      func(m *model) { m.Data.Values[0], m.Data.Values[1] = math.NaN(), math.NaN() },
		"no Covariance":         func(m *model) { m.Data.Covariance = nil },
		"not symmetric":         func(m *model) { m.Data.Covariance[0][1] = 0.01 },
		"negative variance":     func(m *model) { m.Data.Covariance[0][1], m.Data.Covariance[1][0] = 1, 1 },
		"involved are m1, m2": func(m *model) {
			m.Data.Covariance[0][1], m.Data.Covariance[1][0], m.Weighting = 0.02, 0.02, estimate.Optimal
		},
		"gives 0 moments":  func(m *model) { m.Simulate = func(context.Context, pair) ([]float64, error) { return nil, nil } },
		"the model's code": func(m *model) { m.Simulate = func(context.Context, pair) ([]float64, error) { panic("oops") } },
		"two simulations": func(m *model) {
			m.Exact, m.Ratio = false, 1
			m.Simulate = func(context.Context, pair) ([]float64, error) { return []float64{float64(calls.Add(1)), 0, 0}, nil }
		},
	} {
		m := byHand()
		change(&m)
		_, err := m.Fit(t.Context())
		testenv.WantError(t, err, want)
	}
	_, err := estimate.Likelihood[pair]{LogDensities: func(context.Context, pair) ([]float64, error) { return []float64{-5}, nil }}.Fit(t.Context())
	testenv.WantError(t, err, "not their sum")
	_, err = estimate.GMM[pair]{Conditions: func(context.Context, pair) ([][]float64, error) {
		return [][]float64{{1, 2}, {1, math.NaN()}, {0, 0}}, nil
	}}.Fit(t.Context())
	testenv.WantError(t, err, "m2 is NaN in row 2")

	x, y := rowsOf(workers(1), "x"), testenv.Must(workers(1).Numbers("owns"))
	wrong := logitLikelihood(x, y, true)
	wrong.Scores = logitLikelihood(rowsOf(workers(1), "z"), y, true).Scores
	_, err = wrong.Fit(t.Context())
	testenv.WantError(t, err, "Scores disagree")
}

// A normal outcome with a normal random effect is normal, so the exact answer is known.
func TestSimulatedLikelihoodApproachesTheExactOne(t *testing.T) {
	const n = 200
	random, y := numeric.Stream(7), make([]float64, n)
	var mean, square float64
	for i := range y {
		y[i] = 1 + math.Sqrt(2)*random.NormFloat64()
		mean, square = mean+y[i]/n, square+y[i]*y[i]/n
	}
	withDraws := func(count int) *estimate.Result {
		return testenv.Must(estimate.Likelihood[[]float64]{Start: []float64{0, 0.5}, Draws: func(ctx context.Context, p []float64) ([][]float64, error) {
			rows, random := make([][]float64, n), numeric.Stream(run.Seed(ctx))
			for i := range rows {
				for range count {
					rows[i] = append(rows[i], numeric.NormalLogPDF(y[i]-p[0]-p[1]*random.NormFloat64()))
				}
			}
			return rows, nil
		}}.Fit(t.Context())).Result
	}
	many := withDraws(200)
	near(t, "estimates", many.Estimates, []float64{mean, math.Sqrt(square - mean*mean - 1)}, 0.03)
	near(t, "error of the mean", many.Errors[:1], []float64{math.Sqrt((square - mean*mean) / n)}, 0.005)
	noted(t, withDraws(3), "Too few draws")
	if many.Notes != nil {
		t.Error(many.Notes)
	}
}
