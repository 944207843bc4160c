package dsge_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Both constraints are linear, so the piecewise-linear path is the exact one under mcp tags.
const corridor = `var pi x i shadow; varexo r; parameters beta kappa; beta = 0.99; kappa = 0.1;
	model;
	  pi = beta*pi(+1) + kappa*x;
	  x = 0.5*x(+1) + 0.3*x(-1) - 0.2*(i - 1 - pi(+1)) + r;
	  shadow = 1 + 1.5*pi + 0.5*x;
	  %s
	end;
	initval; i = 1; shadow = 1; end;`

const corridorRegimes = `[name='rate', relax='floor,cap'] i = shadow; [name='rate', bind='floor'] i = 0; [name='rate', bind='cap', relax='floor'] i = 2;
	end; occbin_constraints; name 'floor'; bind shadow < 0; name 'cap'; bind shadow > 2; relax shadow <= 2;`

func TestPiecewiseLinearPathsAreExactInALinearModel(t *testing.T) {
	m := testenv.Must(dsge.Parse(fmt.Sprintf(corridor, corridorRegimes)))
	exact := testenv.Must(dsge.Parse(fmt.Sprintf(corridor, "i = min(2, max(0, shadow));")))
	written := testenv.Must(dsge.Parse(testenv.Must(m.Mod(t.Context(), nil))))
	bound := [2]float64{}
	for seed := range 20 {
		random := numeric.Stream(4, seed)
		draw := func() dsge.Shocks { return dsge.Shocks{"r": {2 * random.NormFloat64(), 0, random.NormFloat64()}} }
		e := dsge.Experiment{Periods: 150, Shocks: draw(), Initial: dsge.Values{"x": random.NormFloat64()}, Surprises: []dsge.Surprise{
			{Period: 2, Shocks: dsge.Shocks{"r": {-0.5}}}, {Period: 9, Shocks: draw()},
		}}
		path := testenv.Must(m.Piecewise(t.Context(), e))
		testenv.Near(t, "the gap", distance(m, path, testenv.Must(exact.Path(t.Context(), e)), 40), 0, 1e-8)
		testenv.Near(t, "the written model's gap", distance(m, path, testenv.Must(written.Piecewise(t.Context(), e)), 40), 0, 1e-12)
		for k, name := range []string{"floor", "cap"} {
			for period, binds := range testenv.Must(path.Regimes().Numbers(name)) {
				bound[k] += binds
				if rate := testenv.Must(path.Series("i"))[period]; (binds == 1) != (math.Abs(rate-2*float64(k)) < 1e-12) {
					t.Errorf("%s is %g in period %d, where the rate is %g", name, binds, period, rate)
				}
			}
		}
	}
	if min(bound[0], bound[1]) < 5 {
		t.Errorf("the constraints bind in only %v periods", bound)
	}
}

const floored = "var x; varexo e; model; [name='x', relax='low'] x = %s + e; [name='x', bind='low'] x = -1; end; occbin_constraints; name 'low'; %s end;"

func TestAFilesSurprisesComeOneByOne(t *testing.T) {
	report := testenv.Must(runText(t.Context(), `var s x; varexo e;
		model; s = 0.99*s(-1) + e; [name='x', relax='low'] x = s; [name='x', bind='low'] x = -1; end;
		occbin_constraints; name 'low'; bind s < -1; end;
		shocks(surprise); var e; periods 1 3:4; values 5 -9; end; shocks(surprise, overwrite); var e; periods 2; values -50; end;
		occbin_setup; occbin_solver(simul_periods=5, simul_check_ahead_periods=10);`))
	if x := testenv.Must(testenv.Must(report.Table("path")).Numbers("x")); !slices.Equal(x, []float64{0, 0, -1, -1, -1, -1}) {
		t.Errorf("the path is %v", x)
	}
	testenv.Near(t, "the linear path", testenv.Must(testenv.Must(report.Table("linear_path")).Value(3, "x")), -49.5, 1e-12)
}

func TestFaultyConstraintsSayWhy(t *testing.T) {
	const run = "shocks(surprise); var e; periods 1; values -3; end; occbin_setup; occbin_solver;"
	usual := fmt.Sprintf(floored, "0", "bind x < -1;")
	for text, want := range map[string]string{
		usual + run: "in period 1: no sequence of regimes bears itself out: low keeps switching",
		fmt.Sprintf(floored, "0", "bind x < 1;") + run:         "holds in the steady state",
		fmt.Sprintf(floored, "x(-1)/2", "bind x(-1) < 1;"):     "give a lag, lead or shock a variable of its own",
		fmt.Sprintf(floored, "0", "relax x > 0;"):              "needs a bind condition",
		fmt.Sprintf(floored, "x(-1)", "bind x < -0.5;") + run:  "the economy must return",
		strings.Replace(usual, "bind='low'", "bind='lwo'", 1):  `did you mean "low"`,
		strings.Replace(usual, "bind='low'", "relax='low'", 1): `"x" has 2 versions for when low is relaxed`,
		strings.Replace(usual, "name='x', bind", "bind", 1):    "needs a name",
		strings.Replace(usual, "x = -1;", "0 = e;", 1) + run:   "when low binds, the equations do not determine",
		usual + "occbin_solver;":                               "occbin_setup must come first",
		usual + "varobs x; calib_smoother;":                    "calib_smoother with occbin_constraints is not supported",
	} {
		_, err := runText(t.Context(), text)
		testenv.WantError(t, err, want)
	}
	wantWarning(t, testenv.Must(testenv.Must(dsge.Parse(usual)).Path(t.Context(), dsge.Experiment{Periods: 3})).Warnings, "no account of occbin_constraints")
}
