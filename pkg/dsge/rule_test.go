package dsge_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/run"
)

const risky = brockMirman + "shocks; var e; stderr 0.02; end;"

func TestBrockMirmanRuleIsTheTaylorSeriesOfItsClosedForm(t *testing.T) {
	const alpha, rho, k = 0.36, 0.9, 0.190117221707
	m := testenv.Must(dsge.Parse(risky))
	table := testenv.Must(m.SecondOrder(t.Context())).Frame()
	for term, want := range map[string]float64{
		"steady_state": k, "risk_correction": 0, "k(-1)": alpha, "z(-1)": rho * k, "e": k,
		"k(-1)*k(-1)": alpha * (alpha - 1) / k / 2, "k(-1)*z(-1)": alpha * rho, "k(-1)*e": alpha, "z(-1)*e": rho * k, "e*e": k / 2,
	} {
		testenv.Near(t, term, testenv.Must(table.Value(term, "k")), want, 1e-10)
	}
	logs := testenv.Must(testenv.Must(dsge.Parse("var k; varexo e; model; k = 0.3*exp(e)*k(-1)^0.36; end; initval; k = 0.2; end;")).FirstOrder(t.Context()))
	testenv.Near(t, "the elasticity", testenv.Must(testenv.Must(logs.InLogs()).Frame().Value("k(-1)", "k")), alpha, 1e-12)
	testenv.Near(t, "the response in logs", testenv.Must(testenv.Must(logs.InLogs()).Frame().Value("e", "k")), 1, 1e-12)
}

func TestRiskCountsEveryShockUpToALongLead(t *testing.T) {
	m := testenv.Must(dsge.Parse("var x p; varexo e; model; x = 0.5*x(-1) + e; p = exp(x(+3)); end; shocks; var e = 0.04; end;"))
	testenv.Near(t, "the correction", testenv.Must(testenv.Must(m.SecondOrder(t.Context())).Frame().Value("risk_correction", "p")), 0.04*(1+0.25+0.0625)/2, 1e-14)
}

func TestMomentsOfAnAutoregression(t *testing.T) {
	m := testenv.Must(dsge.Parse(`var x y level square; varexo e u;
		model; x = 0.8*x(-1) + e; y = x + u; level = level(-1) + e; square = x^2; end;
		shocks; var e = 0.36; var u = 3; end;`))
	moments := testenv.Must(testenv.Must(m.SecondOrder(t.Context())).Moments(t.Context(), 0))
	testenv.Near(t, "variance", testenv.Must(moments.Summary.Value("y", "variance")), 4, 1e-12)
	testenv.Near(t, "mean", testenv.Must(moments.Summary.Value("square", "mean")), 1, 1e-12)
	testenv.Near(t, "correlation", testenv.Must(moments.Correlations.Value("x", "y")), 0.5, 1e-12)
	testenv.Near(t, "autocorrelation", testenv.Must(moments.Autocorrelations.Value("y", "lag_2")), 0.64/4, 1e-12)
	testenv.Near(t, "share", testenv.Must(moments.Decomposition.Value("y", "u")), 75, 1e-10)
	if sd := testenv.Must(moments.Summary.Value("level", "sd")); !math.IsNaN(sd) {
		t.Errorf("a random walk has the deviation %g", sd)
	}
}

func TestExactMomentsAgreeWithALongSimulation(t *testing.T) {
	const model = "var x y; varexo e; model; x = 0.6*x(-1) + e; y = 0.5*y(-1) + x + x(-1)^2 + x*e; end; shocks; var e = 0.5; end;"
	for _, options := range []string{"order=2, pruning", "order=1, hp_filter=10"} {
		exact, sample := testenv.Must(runText(t.Context(), model+"stoch_simul("+options+");")), testenv.Must(runText(t.Context(), model+"stoch_simul(periods=100000, "+options+");"))
		for _, place := range [][2]string{{"moments", "mean"}, {"moments", "sd"}, {"autocorrelations", "lag_1"}, {"correlations", "x"}} {
			want := testenv.Must(testenv.Must(exact.Table(place[0])).Value("y", place[1]))
			testenv.Near(t, options+": "+place[1], testenv.Must(testenv.Must(sample.Table(place[0])).Value("y", place[1])), want, 0.04*max(1, want))
		}
	}
}

func TestSimulationFollowsItsSeed(t *testing.T) {
	rule := testenv.Must(testenv.Must(dsge.Parse(risky)).SecondOrder(t.Context()))
	draw := func(seed uint64) []float64 {
		return testenv.Must(testenv.Must(rule.Simulate(run.WithSeed(t.Context(), seed), 20000)).Series("z"))
	}
	if !slices.Equal(draw(1), draw(1)) || slices.Equal(draw(1), draw(2)) {
		t.Error("the seed does not decide the draws")
	}
	testenv.Near(t, "the deviation of z", stat.StdDev(draw(1), nil), 0.02/math.Sqrt(1-0.81), 0.003)
}

func TestResponsesAreThoseToAnUnexpectedShock(t *testing.T) {
	rule := testenv.Must(testenv.Must(dsge.Parse(risky)).FirstOrder(t.Context()))
	want := testenv.Must(testenv.Must(rule.Unexpected(dsge.Shocks{"e": {0, 0.02}}, 11)).Deviations().Numbers("c"))
	for period, response := range testenv.Must(testenv.Must(rule.Responses(10)).Numbers("c")) {
		testenv.Near(t, "c", response, want[period+2], 1e-14)
	}
}

func TestAnExplodingSimulationIsAnError(t *testing.T) {
	m := testenv.Must(dsge.Parse("var x; varexo e; model; x = 0.9*x(-1) + x(-1)^2 + e; end;"))
	_, err := testenv.Must(m.SecondOrder(t.Context())).Unexpected(dsge.Shocks{"e": {1}}, 100)
	testenv.WantError(t, err, "explodes: x")
}
