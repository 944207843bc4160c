package estimate_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

func warned(t *testing.T, r *estimate.Result, want string) {
	t.Helper()
	if warnings := r.Table().Warnings(); !strings.Contains(strings.Join(warnings, " "), want) {
		t.Errorf("no warning has %q: %q", want, warnings)
	}
}

// homes is a panel of homes in towns, with a treatment in the last town only.
func homes(seed uint64) *frame.Frame {
	random, rows := numeric.Stream(seed), frame.Build("home", "town", "year", "town_year", "row", "x", "y", "treated", "owns")
	for home := range 160 {
		for year := range 5 {
			x, town := random.NormFloat64(), home/4
			rows.Add(home, town, year, 5*town+year, 5*home+year, x, x+random.NormFloat64(), town == 39 && year > 2, (home+year)%3 == 0)
		}
	}
	return rows.Frame()
}

func TestRedundantEffectsCostNothingInAnyOrder(t *testing.T) {
	data := homes(1).Between("town", 0, 7).Derive("cohort", func(row frame.Row) float64 { return row.Number("year") - math.Mod(row.Number("home"), 3) })
	for _, sets := range [][]string{{"home", "year", "town_year"}, {"town", "cohort", "year", "home"}, {"cohort", "town_year", "home", "year", "town"}} {
		dummies := testenv.Must(estimate.OLS(data, "y ~ x + C("+strings.Join(sets, ") + C(")+")"))
		var clustered []float64
		for seed := range uint64(6) {
			numeric.Stream(seed).Shuffle(len(sets), reflect.Swapper(sets))
			effects := estimate.FixedEffects(sets[0], sets[1:]...)
			fit := testenv.Must(estimate.OLS(data, "y ~ x", effects))
			near(t, fmt.Sprint(sets), []float64{fit.Estimates[0], fit.Errors[0], fit.Freedom}, []float64{dummies.Estimates[1], dummies.Errors[1], dummies.Freedom}, 1e-10)
			clustered = append(clustered, testenv.Must(estimate.OLS(data, "y ~ x", effects, estimate.Cluster("home"))).Errors[0])
		}
		near(t, "clustered", clustered[1:], clustered[:5], 1e-10)
	}
}

func TestNoErrorWhereTheVarianceIsZeroByConstruction(t *testing.T) {
	data := homes(2)
	constant := data.Derive("y", func(row frame.Row) float64 { return 1e6 + 0.1 + row.Number("year")*row.Number("y") })
	exact := data.Derive("y", func(row frame.Row) float64 { return 0.3*row.Number("x") + math.Sqrt(row.Number("town")) })
	for name, fit := range map[string]*estimate.Result{
		"a dummy for each cluster": testenv.Must(estimate.OLS(data, "y ~ C(town)", estimate.Cluster("town"))),
		"with weights":             testenv.Must(estimate.OLS(data, "y ~ C(town)", estimate.Cluster("town"), estimate.Weights("row"))),
		"a slope for each cluster": testenv.Must(estimate.OLS(data, "y ~ C(town):x", estimate.FixedEffects("town"), estimate.Cluster("town"))),
		"two towns":                testenv.Must(estimate.OLS(data.Between("town", 38, 39), "y ~ treated", estimate.FixedEffects("town", "year"), estimate.Cluster("town"))),
		"a probit":                 testenv.Must(estimate.Probit(data, "owns ~ C(town)", estimate.Cluster("town"))),
		"a constant cell":          testenv.Must(estimate.OLS(constant, "y ~ C(year)", estimate.Robust())),
		"an exact fit":             testenv.Must(estimate.OLS(exact, "y ~ x", estimate.FixedEffects("town", "year"), estimate.Robust())),
	} {
		if !math.IsNaN(fit.Errors[0]) || !math.IsNaN(testenv.Must(fit.Table().Numbers("p"))[0]) {
			t.Errorf("%s: the error is %g", name, fit.Errors[0])
		}
		warned(t, fit, "zero by construction")
	}
	if fit := testenv.Must(estimate.OLS(constant, "y ~ C(year)", estimate.Robust())); !(fit.Errors[1] > 0.01) {
		t.Errorf("the other cells lost their errors: %v", fit.Errors)
	}
	warned(t, testenv.Must(estimate.OLS(exact, "y ~ x", estimate.FixedEffects("town"))), "The fit is exact")
}

func TestOwnModelsHaveNoErrorForOneClustersParameter(t *testing.T) {
	data := homes(3)
	y, towns := testenv.Must(data.Numbers("y")), testenv.Must(data.Texts("town"))
	misses := func(p []float64, i int) []float64 {
		if towns[i] == "0" {
			return []float64{y[i] - p[0], 0}
		}
		return []float64{0, y[i] - p[1]}
	}
	likelihood := estimate.Likelihood[[]float64]{Start: []float64{1, 1}, Clusters: towns, LogDensities: func(_ context.Context, p []float64) (logs []float64, _ error) {
		for i := range y {
			logs = append(logs, -math.Pow(floats.Sum(misses(p, i)), 2)/2)
		}
		return logs, nil
	}}
	gmm := estimate.GMM[[]float64]{Start: []float64{1, 1}, Clusters: towns, Updating: estimate.OneStep, Conditions: func(_ context.Context, p []float64) (rows [][]float64, _ error) {
		for i := range y {
			rows = append(rows, misses(p, i))
		}
		return rows, nil
	}}
	for _, fit := range []*estimate.Fitted[[]float64]{testenv.Must(likelihood.Fit(t.Context())), testenv.Must(gmm.Fit(t.Context()))} {
		warned(t, fit.Result, "No standard error for x1:")
		if !math.IsNaN(fit.Errors[0]) || !(fit.Errors[1] > 0.02) {
			t.Errorf("%s: %v", fit.Method, fit.Errors)
		}
	}
}

func TestErrorsThatRestOnOneClusterAreDoubted(t *testing.T) {
	data := homes(4)
	warned(t, testenv.Must(estimate.OLS(data, "y ~ x + treated", estimate.FixedEffects("town", "year"), estimate.Cluster("town"))), "of treated are far too small")
	warned(t, testenv.Must(estimate.OLS(data, "y ~ x + I(row == 7)", estimate.Robust())), "of I(row==7) are far too small")
	if fit := testenv.Must(estimate.OLS(data, "y ~ x + I(town > 30) + C(year)", estimate.Cluster("town"))); fit.Notes != nil {
		t.Error(fit.Notes)
	}
}

// markets has two endogenous prices. The instruments move them apart by the share distinct.
func markets(seed uint64, distinct float64) *frame.Frame {
	random, rows := numeric.Stream(seed), frame.Build("town", "y", "price", "rent", "income", "a", "b", "c", "w")
	for i := range 400 {
		z := normals(random, 1, 7)[0]
		shared := z[0] - z[1] + 0.5*z[2]
		rows.Add(i%50, z[3]+z[4]+z[5]*(1+math.Abs(z[0])), shared+z[3]+z[6], -shared+distinct*(z[1]+z[2])+z[4], z[6], z[0], z[1], z[2], 0.2+random.Float64())
	}
	return rows.Frame()
}

const twoPrices = "y ~ price + rent + income | a + b + c + income"

func TestInstrumentsAreJudgedJointly(t *testing.T) {
	for _, errors := range []estimate.Option{nil, estimate.Robust(), estimate.Cluster("town"), estimate.FixedEffects("town")} {
		weak := testenv.Must(estimate.IV(markets(1, 0), twoPrices, errors))
		warned(t, weak, "jointly weak")
		f := statistics(weak, "first_stage_f:price", "first_stage_f:rent", "cragg_donald_f", "sanderson_windmeijer_f:price", "sanderson_windmeijer_f:rent")
		if slices.Min(f[:2]) < 100 || slices.Max(f[2:]) > 5 {
			t.Errorf("the statistics are %v", f)
		}
		if strong := testenv.Must(estimate.IV(markets(1, 1), twoPrices, errors)); strings.Contains(strong.String(), "weak") {
			t.Error(strong)
		}
	}
	one := testenv.Must(estimate.IV(markets(1, 1), "y ~ price + income | a + b + income"))
	near(t, "with one regressor, Cragg and Donald's is the first-stage F", statistics(one, "cragg_donald_f"), statistics(one, "first_stage_f:price"), 1e-8)
	few := markets(1, 1).Derive("half", func(row frame.Row) float64 { return math.Mod(row.Number("town"), 2) })
	warned(t, testenv.Must(estimate.IV(few, twoPrices, estimate.Cluster("half"))), "no first-stage F")
}

// With first held at its bound of 2, the other two moments give second = 3.1 and 2.9, with variances 0.04 and 0.09.
func TestAnEstimateOnItsBoundHasNoErrorAndIsHeldForTheOthers(t *testing.T) {
	model := byHand()
	model.Start.First, model.Data.Values = 3, []float64{1, 3.1, 4.9}
	model.Weighting, model.Search.Bounds = estimate.Identity, map[string][2]float64{"first": {2, 9}}
	for _, method := range []optimize.Method{optimize.GaussNewton{}, optimize.Simplex{}, optimize.BFGS{}, optimize.TrustRegion{}} {
		model.Search.Methods = []optimize.Method{method}
		fit := testenv.Must(model.Fit(t.Context()))
		near(t, "second", []float64{fit.Params.Second, fit.Errors[1]}, []float64{3, math.Sqrt(0.13) / 2}, 1e-5)
		near(t, "degrees of freedom", statistics(fit.Result, "j_df"), []float64{2}, 0)
		if !math.IsNaN(fit.Errors[0]) || !math.IsNaN(testenv.Must(fit.Table().Value("first", "low"))) || !strings.Contains(fit.Identification().String(), "on a bound") {
			t.Errorf("%v:\n%v", method, fit)
		}
	}

	// A slope held at zero leaves the plain mean.
	data := workers(4)
	x, y := rowsOf(data, "x"), testenv.Must(data.Numbers("owns"))
	search := estimate.Search{Bounds: map[string][2]float64{"x2": {-1, 0}}}
	for _, errors := range []estimate.ErrorMethod{estimate.Hessian, estimate.OuterProduct, estimate.Sandwich} {
		bounded := logitLikelihood(x, y, false)
		bounded.Search, bounded.ErrorMethod = search, errors
		fit, share := testenv.Must(bounded.Fit(t.Context())), stat.Mean(y, nil)
		near(t, "the log odds' error", fit.Errors[:1], []float64{1 / math.Sqrt(float64(len(y))*share*(1-share))}, 1e-5)
		if !math.IsNaN(fit.Errors[1]) {
			t.Error(fit)
		}
	}
	gmm := testenv.Must(estimate.GMM[[]float64]{Start: []float64{0, 0}, Search: search, Conditions: func(_ context.Context, b []float64) (rows [][]float64, _ error) {
		for i := range y {
			rows = append(rows, []float64{y[i] - b[0], x[i][1] + 5 - b[1]})
		}
		return rows, nil
	}, Updating: estimate.OneStep}.Fit(t.Context()))
	near(t, "the mean's error", gmm.Errors[:1], []float64{stat.PopStdDev(y, nil) / math.Sqrt(float64(len(y)))}, 1e-8)
	if !math.IsNaN(gmm.Errors[1]) {
		t.Error(gmm)
	}
}

func TestABoundDoesNotIdentifyARidge(t *testing.T) {
	model := byHand()
	model.Start.Second = 10
	model.Search.Skip = true
	model.Simulate = func(_ context.Context, p pair) ([]float64, error) {
		return []float64{p.First + p.Second, 2 * (p.First + p.Second), 3 * (p.First + p.Second)}, nil
	}
	warned(t, testenv.Must(model.Fit(t.Context())).Result, "without standard errors: first, second")
}

func TestOnlyDoubtsAtTheEstimatesJoinTheResult(t *testing.T) {
	model := byHand()
	simulate := model.Simulate
	model.Simulate = func(ctx context.Context, p pair) ([]float64, error) {
		warn.Doubt(ctx, "first is about %.0f", p.First)
		return simulate(ctx, p)
	}
	ctx, log := warn.Hold(t.Context())
	if got := testenv.Must(model.Fit(ctx)).Warnings(); !slices.Equal(got, []string{"At the estimates: first is about 1."}) || len(log.Doubts()) > 0 {
		t.Errorf("%q, and beside the result %q", got, log.Doubts())
	}
}
