package dsge_test

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
)

func checkSeries(t *testing.T, path *dsge.Path, name string, want map[int]float64, tolerance float64) {
	t.Helper()
	series := testenv.Must(path.Series(name))
	for period, value := range want {
		testenv.Near(t, name, series[period], value, tolerance)
	}
}

const brockMirman = `
var c k z V; varexo e; parameters alpha beta rho;
alpha = 0.36; beta = 0.96; rho = 0.9;
model;
  c + k = exp(z)*k(-1)^alpha;
  [name='Euler'] 1/c = beta*alpha*exp(z(+1))*k^(alpha-1)/c(+1);
  z = rho*z(-1) + e;
  V = log(c) + beta*V(+1);
end;
initval; k = 0.3; c = 0.3; end;
`

func TestBrockMirmanPathIsItsClosedForm(t *testing.T) {
	m := testenv.Must(dsge.Parse(brockMirman))
	testenv.Near(t, "steady k", testenv.Must(m.Steady(t.Context())).Values["k"], 0.190117221707, 1e-12)
	path := testenv.Must(m.Path(t.Context(), dsge.Experiment{Periods: 300, Initial: dsge.Values{"k": 0.1}, Shocks: dsge.Shocks{"e": {0.05}}}))
	checkSeries(t, path, "c", map[int]float64{1: 0.300301854905}, 1e-10)
	checkSeries(t, path, "V", map[int]float64{1: -25.3335718564}, 1e-8)
	k, z := testenv.Must(path.Series("k")), testenv.Must(path.Series("z"))
	for period := 1; period <= 300; period++ {
		testenv.Near(t, "k", k[period], 0.36*0.96*math.Exp(z[period])*math.Pow(k[period-1], 0.36), 1e-10)
	}
	if len(path.Warnings) > 0 {
		t.Errorf("a long horizon warns: %v", path.Warnings)
	}
}

const ramsey = `
var c k; varexo x; parameters alpha gamma delta b A;
alpha = 0.5; gamma = 0.5; A = 0.5; delta = 0.02; b = 0.05;
model;
  c + k = A*x*k(-1)^alpha + (1-delta)*k(-1);
  c^(-gamma) = c(+1)^(-gamma)*(A*alpha*x(+1)*k^(alpha-1) + 1 - delta)/(1+b);
end;
initval; x = 1; k = 10; c = 1; end;
`

func TestTemporaryShockInRamseyModel(t *testing.T) {
	m := testenv.Must(dsge.Parse(ramsey))
	path := testenv.Must(m.Path(t.Context(), dsge.Experiment{Periods: 200, Shocks: dsge.Shocks{"x": {1.2}}}))
	checkSeries(t, path, "c", map[int]float64{0: 1.530612244898, 1: 1.56974169258, 2: 1.56718138799, 10: 1.55191234300, 50: 1.53205393904}, 1e-8)
	checkSeries(t, path, "k", map[int]float64{0: 12.755102040816, 1: 13.0731154503, 2: 13.0523099271, 10: 12.9282231925, 50: 12.7668205382}, 1e-8)
	roots := testenv.Must(m.Roots(t.Context()))
	testenv.Near(t, "stable root", cmplx.Abs(roots.Values[0]), 0.934973408017, 1e-10)
	testenv.Near(t, "unstable root", cmplx.Abs(roots.Values[1]), 1.12302659198, 1e-10)
	if !roots.Determinate() {
		t.Error("the model is not determinate")
	}
}

const growth = `
var c k; varexo a; parameters alpha beta delta;
alpha = 0.33; beta = 0.99; delta = 0.025;
model;
  k = exp(a)*k(-1)^alpha + (1-delta)*k(-1) - c;
  [name='Euler'] 1/c = beta/c(+1)*(alpha*exp(a(+1))*k^(alpha-1) + 1 - delta);
end;
initval; k = 20; c = 2; end;
`

// The figures are Dynare 6.0's, as recorded in the tests of the R package dsge.
func TestPermanentRiseInProductivity(t *testing.T) {
	path := testenv.Must(testenv.Must(dsge.Parse(growth)).Path(t.Context(), dsge.Experiment{Periods: 100, Permanent: dsge.Values{"a": 0.1}}))
	checkSeries(t, path, "c", map[int]float64{1: 2.453436260101, 2: 2.462025442352, 10: 2.519845828378, 50: 2.644784899034}, 1e-9)
	checkSeries(t, path, "k", map[int]float64{0: 28.348419061048, 1: 28.518724816338, 2: 28.682777099393, 10: 29.795089833737, 50: 32.232999526409, 100: 32.698363143}, 1e-9)
	if len(path.Warnings) != 1 || !strings.Contains(path.Warnings[0], "horizon may be too short: in period 100, k is 32.6984") {
		t.Errorf("warnings are %q", path.Warnings)
	}
}

// Galí (2015), Monetary Policy, Inflation, and the Business Cycle, section 5.4.1.
const lowerBound = `
var pi x i xi; varexo r; parameters beta kappa vartheta;
beta = 0.99; kappa = 103/600; vartheta = kappa/9;
model;
  pi = beta*pi(+1) + kappa*x;
  x = x(+1) - (i - pi(+1) - r);
  xi = -kappa*pi - vartheta*x;
  [mcp='i > 0'] xi = 0;
end;
initval; r = 1; i = 1; end;
`

func checkLowerBound(t *testing.T, x, pi, i []float64) {
	t.Helper()
	wantX := []float64{-13.7720230293, -9.0636156645, -5.8893866991, -3.7144194444, -2.1716666667, -1}
	wantPi := []float64{-6.0355205779, -3.7084073648, -2.1742289654, -1.1749672546, -0.5427527778, -0.1716666667}
	for period := 1; period <= 20; period++ {
		want := [3]float64{0, 0, 1}
		if period <= 6 {
			want = [3]float64{wantX[period-1], wantPi[period-1], 0}
		}
		testenv.Near(t, "x", x[period], want[0], 1e-8)
		testenv.Near(t, "pi", pi[period], want[1], 1e-8)
		testenv.Near(t, "i", i[period], want[2], 1e-8)
	}
}

func TestZeroLowerBoundBindsWhereItShould(t *testing.T) {
	shocks := dsge.Shocks{"r": slices.Repeat([]float64{-1}, 6)}
	path := testenv.Must(testenv.Must(dsge.Parse(lowerBound)).Path(t.Context(), dsge.Experiment{Periods: 20, Shocks: shocks}))
	checkLowerBound(t, testenv.Must(path.Series("x")), testenv.Must(path.Series("pi")), testenv.Must(path.Series("i")))
}

const twoShocks = `
var c k z n; varexo e g; parameters alpha beta delta;
alpha = 0.33; beta = 0.97; delta = 0.1;
model;
  c + k + g*k(-1) = exp(z)*k(-1)^alpha*n^(1-alpha) + (1-delta)*k(-1);
  c^-2 = beta*c(+1)^-2*(alpha*exp(z(+1))*(k/n(+1))^(alpha-1) + 1 - delta - g(+1));
  n*c^2 = (1-alpha)*exp(z)*(k(-1)/n)^alpha;
  z = 0.5*z(-1) + 0.2*z(-3) + e;
end;
initval; k = 3; c = 1; n = 1; end;
`

func distance(m *dsge.Model, a, b *dsge.Path, periods int) float64 {
	gap := 0.0
	for _, name := range m.Variables() {
		x, y := testenv.Must(a.Series(name)), testenv.Must(b.Series(name))
		for period := range periods + 1 {
			gap = max(gap, math.Abs(x[period]-y[period]))
		}
	}
	return gap
}

func TestErrorFallsWithThePowerOfTheOrder(t *testing.T) {
	m := testenv.Must(dsge.Parse(twoShocks))
	second := testenv.Must(m.SecondOrder(t.Context()))
	for name, c := range map[string]struct {
		rule  *dsge.Rule
		power float64
	}{"first": {testenv.Must(m.FirstOrder(t.Context())), 2}, "complete": {second, 3}, "incomplete": {second.WithIncompleteAnnouncements(), 2}} {
		gap := func(size float64) float64 {
			shocks := dsge.Shocks{"e": {size, 0, -2 * size, size, 3 * size}, "g": {0, size, size, -size}}
			exact := testenv.Must(m.Path(t.Context(), dsge.Experiment{Periods: 300, Shocks: shocks, Tolerance: 1e-13}))
			return distance(m, exact, testenv.Must(c.rule.Announced(shocks, 60)), 60)
		}
		testenv.Near(t, name+" rule's power", math.Log10(gap(1e-3)/gap(1e-4)), c.power, 0.05)
	}
}
