package estimate_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

// randomUnit is a power of ten from 1e-6 to 1e9.
func randomUnit(random *rand.Rand) float64 { return math.Pow(10, float64(random.IntN(16)-6)) }

func scaled(data *frame.Frame, column string, unit float64) *frame.Frame {
	return data.Derive(column, func(row frame.Row) float64 { return unit * row.Number(column) })
}

func shuffled(data *frame.Frame, random *rand.Rand) *frame.Frame {
	return data.With(frame.Ints("order", random.Perm(data.Len()))).Sort("order").Drop("order")
}

// figures in a warning may round either way. They are compared as statistics.
var figures = regexp.MustCompile(`= [-+.e\d]+`)

// sameFit wants a fit to equal another but for the parameters' units, to a share of a standard error.
func sameFit(t *testing.T, what string, got, want *estimate.Result, units []float64, share float64) {
	t.Helper()
	wording := func(r *estimate.Result) string { return figures.ReplaceAllString(fmt.Sprint(r.Warnings()), "") }
	if !slices.Equal(got.Names, want.Names) || got.Freedom != want.Freedom || wording(got) != wording(want) {
		t.Errorf("%s: got\n%v\nwant\n%v", what, got, want)
		return
	}
	for j, se := range want.Errors {
		tolerance := share * se
		if math.IsNaN(se) {
			tolerance = share
		}
		if !(math.Abs(got.Estimates[j]/units[j]-want.Estimates[j]) <= tolerance) || math.IsNaN(se) != math.IsNaN(got.Errors[j]) || math.Abs(got.Errors[j]/units[j]-se) > tolerance {
			t.Errorf("%s, %s: got %g (%g) in units of %g, want %g (%g)", what, want.Names[j], got.Estimates[j], got.Errors[j], units[j], want.Estimates[j], se)
		}
	}
	for _, s := range want.Statistics {
		if s.Name == "j" || s.Name == "rho" || strings.HasSuffix(s.Name, "r_squared") || strings.Contains(s.Name, "_f") {
			value := testenv.Must(got.Statistic(s.Name))
			if math.IsNaN(value) != math.IsNaN(s.Value) || math.Abs(value-s.Value) > 10*share*max(1, math.Abs(s.Value)) {
				t.Errorf("%s: %s is %g, want %g", what, s.Name, value, s.Value)
			}
		}
	}
}

// Each regression has the columns y, x and z rescaled, its rows and options reordered, and a row of no weight added.
func TestRegressionsDoNotDependOnUnitsOrOrder(t *testing.T) {
	type regression func(*frame.Frame, string, ...estimate.Option) (*estimate.Result, error)
	heckman := func(data *frame.Frame, formula string, options ...estimate.Option) (*estimate.Result, error) {
		return estimate.Heckman(data, formula, "owns ~ x + z", options...)
	}
	polynomial := func(data *frame.Frame, controls string, options ...estimate.Option) (*estimate.Result, error) {
		curve, err := estimate.Polynomial(data, "y", "x", 2, controls, options...)
		if err != nil {
			return nil, err
		}
		return curve.Result, nil
	}
	for seed := range uint64(12) {
		random, data := numeric.Stream(seed, 1), workers(seed)
		y, x, z := randomUnit(random), randomUnit(random), randomUnit(random)
		idle := data.Head(1).Tagged("w", 0).Tagged("id", 999).Tagged("firm", 999).Tagged("area", "moon")
		other := shuffled(scaled(scaled(scaled(scaled(frame.Stack(data, idle), "y", y), "x", x), "z", z), "w", randomUnit(random)), random)
		for _, c := range []struct {
			fit     regression
			formula string
			effects []string
			units   []float64
		}{
			{estimate.OLS, "y ~ x + z + I(x^2) + area", nil, []float64{y, y / x, y / z, y / x / x, y, y}},
			{estimate.OLS, "y ~ x + z + area", []string{"id", "year", "firm"}, []float64{y / x, y / z}},
			{estimate.OLS, "y ~ C(year):x", []string{"year"}, slices.Repeat([]float64{y / x}, 7)},
			{estimate.IV, "y ~ x | z + I(z^2)", []string{"firm", "year"}, []float64{y / x}},
			{estimate.IV, "y ~ x + I(x^2) | z + I(z^2) + owns", nil, []float64{y, y / x, y / x / x}},
			{estimate.Probit, "owns ~ x + z", nil, []float64{1, 1 / x, 1 / z}},
			{estimate.Logit, "owns ~ x + area", nil, []float64{1, 1 / x, 1, 1}},
			{heckman, "y ~ x", nil, []float64{y, y / x, y, 1, 1 / x, 1 / z}},
			{polynomial, "z", nil, []float64{y, y, y, y / z}},
		} {
			errors := []estimate.Option{nil, estimate.Robust(), estimate.Cluster("id"), estimate.Cluster("year", "id")}[seed%4]
			options := []estimate.Option{estimate.Weights("w"), errors}
			for _, effect := range c.effects {
				options = append(options, estimate.FixedEffects(effect))
			}
			want := testenv.Must(c.fit(data, c.formula, options...))
			random.Shuffle(len(options), reflect.Swapper(options))
			sameFit(t, fmt.Sprint("seed ", seed, ", ", want.Method), testenv.Must(c.fit(other, c.formula, options...)), want, c.units, 1e-6)
		}
		risk := testenv.Must(estimate.IncomeRisk(data, "id", "year", "y", 1, 4))
		sameFit(t, "income risk", testenv.Must(estimate.IncomeRisk(other.Between("id", 0, 99), "id", "year", "y", 1, 4)), risk, []float64{y * y, y * y}, 1e-8)
	}
}

// prices are normal, with the mean Level and the standard deviation Spread.
type prices struct {
	Level  float64 `param:"level"`
	Spread float64 `param:"spread" range:"(0,inf)"`
}

// ownModels fit a sample of prices by each estimator that takes a model.
func ownModels(sample []float64, start prices, search estimate.Search) map[string]func(context.Context) (*estimate.Fitted[prices], error) {
	table := frame.New(frame.Numbers("price", sample)).Derive("square", func(row frame.Row) float64 { return math.Pow(row.Number("price"), 2) }).
		Derive("cube", func(row frame.Row) float64 { return math.Pow(row.Number("price"), 3) })
	data := testenv.Must(estimate.Means(table, "", nil, "price", "square", "cube"))
	exact := func(p prices) []float64 {
		return []float64{p.Level, p.Level*p.Level + p.Spread*p.Spread, p.Level * (p.Level*p.Level + 3*p.Spread*p.Spread)}
	}
	conditions := func(count int) func(context.Context, prices) ([][]float64, error) {
		return func(_ context.Context, p prices) (rows [][]float64, _ error) {
			for _, y := range sample {
				rows = append(rows, floats.SubTo(make([]float64, 3), []float64{y, y * y, y * y * y}, exact(p))[:count])
			}
			return rows, nil
		}
	}
	draws := normals(numeric.Stream(5), 1, 200)[0]
	return map[string]func(context.Context) (*estimate.Fitted[prices], error){
		"likelihood": estimate.Likelihood[prices]{Start: start, Search: search, LogDensities: func(_ context.Context, p prices) (logs []float64, _ error) {
			for _, y := range sample {
				logs = append(logs, numeric.NormalLogPDF((y-p.Level)/p.Spread)-math.Log(p.Spread))
			}
			return logs, nil
		}}.Fit,
		"GMM":          estimate.GMM[prices]{Start: start, Search: search, Conditions: conditions(2)}.Fit,
		"iterated GMM": estimate.GMM[prices]{Start: start, Search: search, Conditions: conditions(3), Updating: estimate.Iterated}.Fit,
		"minimum distance": estimate.SimulatedMoments[prices]{Start: start, Search: search, Data: data, Exact: true, Weighting: estimate.Optimal,
			Simulate: func(_ context.Context, p prices) ([]float64, error) { return exact(p), nil }}.Fit,
		"simulated moments": estimate.SimulatedMoments[prices]{Start: start, Search: search, Data: data, Ratio: 4,
			Simulate: func(_ context.Context, p prices) ([]float64, error) {
				moments := make([]float64, 3)
				for _, draw := range draws {
					y := p.Level + p.Spread*draw
					floats.AddScaled(moments, 1/float64(len(draws)), []float64{y, y * y, y * y * y})
				}
				return moments, nil
			}}.Fit,
	}
}

func priceSample(seed uint64, unit float64) []float64 {
	sample := normals(numeric.Stream(seed), 1, 50)[0]
	floats.AddConst(1.5, sample)
	floats.Scale(unit, sample)
	return sample
}

// A start in the data's units must give the same fit. A start of 1 may instead fail to converge.
func ownModelsInUnits(t *testing.T, seeds uint64) {
	gaveUp := map[string]int{}
	for seed := range seeds {
		unit := math.Pow(10, float64(seed*7%16)-6)
		sample := priceSample(seed, unit)
		numeric.Stream(seed).Shuffle(len(sample), reflect.Swapper(sample))
		nearby := ownModels(sample, prices{unit, 2 * unit}, estimate.Search{})
		farOff := ownModels(sample, []prices{{1, 1}, {0, 1}, {1e5, 1e5}}[seed%3], estimate.Search{})
		for name, fit := range ownModels(priceSample(seed, 1), prices{1, 2}, estimate.Search{}) {
			want, what := testenv.Must(fit(t.Context())), fmt.Sprintf("seed %d, %s in units of %g", seed, name, unit)
			share := 1e-3
			if name == "simulated moments" { // its search stops once the gain is small beside sampling error
				share = 0.02
			}
			got, err := nearby[name](t.Context())
			if err != nil {
				t.Errorf("%s: %v", what, err)
				continue
			}
			sameFit(t, what, got.Result, want.Result, []float64{unit, unit}, share)
			got, err = farOff[name](t.Context())
			switch {
			case errors.Is(err, optimize.ErrNotConverged):
				gaveUp[name]++
			case err != nil:
				t.Errorf("%s, from far off: %v", what, err)
			default:
				sameFit(t, what+", from far off", got.Result, want.Result, []float64{unit, unit}, share)
			}
		}
	}
	t.Logf("of %d far starts, these did not converge: %v", seeds, gaveUp)
}

func TestOwnModelsDoNotDependOnUnits(t *testing.T) { ownModelsInUnits(t, 9) }

func TestLongOwnModelsDoNotDependOnUnits(t *testing.T) {
	testenv.Long(t)
	ownModelsInUnits(t, 144)
}

// From a start far too wide, every simulated share is a half, and neither parameter helps alone.
// From one far too narrow, the search may overshoot into a local minimum, and must then say so.
func TestSimulatedChoicesInOtherUnits(t *testing.T) {
	draws := normals(numeric.Stream(8), 1, 2000)[0]
	data := &estimate.Moments{Values: []float64{0.2, 0.5, 0.8}, Covariance: [][]float64{{2e-4, 0, 0}, {0, 3e-4, 0}, {0, 0, 2e-4}}}
	for _, unit := range []float64{1e-6, 1e-3, 1e5, 1e9} {
		fit, err := estimate.SimulatedMoments[prices]{Start: prices{1, 1}, Data: data, Ratio: 2, Simulate: func(_ context.Context, p prices) ([]float64, error) {
			shares := make([]float64, 3)
			for _, draw := range draws {
				for k := range shares {
					if p.Level+p.Spread*draw < unit*float64(4+k) {
						shares[k] += 1 / float64(len(draws))
					}
				}
			}
			return shares, nil
		}}.Fit(t.Context())
		if unit > 1 && errors.Is(err, optimize.ErrNotConverged) && !fit.Converged {
			continue
		} else if err != nil {
			t.Fatalf("in units of %g: %v", unit, err)
		}
		near(t, fmt.Sprint("in units of ", unit), []float64{fit.Params.Level / unit, fit.Params.Spread / unit}, []float64{5, 1 / numeric.NormalQuantile(0.8)}, 0.1)
	}
}

func TestCancelledFitsKeepTheirBestPoint(t *testing.T) {
	for name, fit := range ownModels(priceSample(1, 1), prices{3, 4}, estimate.Search{}) {
		moved := false
		for patience := int64(0); patience < 5000; patience += 1 + patience/4 {
			got, err := fit(cancelledAfter(t.Context(), patience))
			if err == nil {
				break
			}
			if !errors.Is(err, context.Canceled) || got == nil && moved || got != nil && len(got.Warnings()) == 0 {
				t.Fatalf("%s, cancelled after %d checks: %v, %v", name, patience, got, err)
			}
			moved = moved || got != nil && !got.Converged && got.Params.Spread < 3
		}
		if !moved {
			t.Errorf("%s never returned its progress", name)
		}
	}
}

// impatient is a context that is cancelled once it has been asked often enough.
type impatient struct {
	context.Context
	left *atomic.Int64
}

func cancelledAfter(ctx context.Context, checks int64) context.Context {
	left := new(atomic.Int64)
	left.Store(checks)
	return impatient{ctx, left}
}

func (c impatient) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func fromTheMemo[T any](t *testing.T, key string, value T) T {
	t.Helper()
	calls := 0
	compute := func(context.Context) (T, error) {
		calls++
		return value, nil
	}
	testenv.Must(run.Memo(t.Context(), "fit", key, compute))
	stored := testenv.Must(run.Memo(t.Context(), "fit", key, compute))
	if calls != 1 {
		t.Errorf("%s was not kept", key)
	}
	return stored
}

func TestResultsComeBackFromTheMemoWithTheirWarnings(t *testing.T) {
	t.Setenv("HEARTH_CACHE", t.TempDir())
	data := workers(6)
	same := func(got, want *estimate.Result) {
		if fmt.Sprint(got.Tables(), got.Warnings()) != fmt.Sprint(want.Tables(), want.Warnings()) {
			t.Errorf("got\n%v\nwant\n%v", got, want)
		}
	}
	for _, fit := range []*estimate.Result{
		testenv.Must(estimate.OLS(data, "y ~ log(x) + area", estimate.Cluster("area"))),
		testenv.Must(estimate.IV(data, "y ~ x | w")),
		testenv.Must(estimate.Probit(data, "owns ~ x + C(year)")),
		testenv.Must(estimate.Heckman(data, "y ~ x", "owns ~ x")),
	} {
		stored := fromTheMemo(t, fit.Method, fit)
		same(stored, fit)
		if fmt.Sprint(stored.Predict(data)) != fmt.Sprint(fit.Predict(data)) || fmt.Sprint(stored.Slices(t.Context(), 3)) != fmt.Sprint(fit.Slices(t.Context(), 3)) {
			t.Errorf("%s lost its model", fit.Method)
		}
	}
	for name, fit := range ownModels(priceSample(1, 1), prices{1, 2}, estimate.Search{Bounds: map[string][2]float64{"spread": {1.5, 3}}}) {
		want := testenv.Must(fit(t.Context()))
		stored := fromTheMemo(t, name, want)
		same(stored.Result, want.Result)
		warned(t, stored.Result, "On a bound")
		if stored.Params != want.Params {
			t.Errorf("%s: got %v, want %v", name, stored.Params, want.Params)
		}
	}
}
