package dsge_test

import (
	"errors"
	"math"
	"runtime/debug"
	"strings"
	"sync"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Saving at the rate of time preference: wealth has a unit root.
const permanentIncome = `
var c b; varexo y; parameters r; r = 0.05;
model;
  c + b = y + (1 + r)*b(-1);
  [name='Euler'] c = c(+1);
end;
initval; y = 1; c = 1; end;
`

func TestTerminalConditionsHandleAUnitRoot(t *testing.T) {
	m := testenv.Must(dsge.Parse(permanentIncome))
	if warnings := testenv.Must(m.Steady(t.Context())).Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "one of many") {
		t.Errorf("the steady state's warnings are %q", warnings)
	}
	e := dsge.Experiment{Periods: 20, Shocks: dsge.Shocks{"y": {2}}, LastEquations: map[string]string{"Euler": "b = b(-1)"}}
	checkSeries(t, testenv.Must(m.Path(t.Context(), e)), "c", map[int]float64{1: 1 + 0.05/1.05, 20: 1 + 0.05/1.05}, 1e-12)
	e.LastEquations, e.Terminal = nil, map[string]string{"c": "y(+1) + r*b"}
	checkSeries(t, testenv.Must(m.Path(t.Context(), e)), "c", map[int]float64{1: 1 + 0.05/1.05, 20: 1 + 0.05/1.05}, 1e-12)
	e.Terminal = map[string]string{"c": "c"}
	_, err := m.Path(t.Context(), e)
	testenv.WantError(t, err, "singular", "do not determine b and c")
}

func TestASurpriseRestartsFromWhereTheEconomyIs(t *testing.T) {
	m := testenv.Must(dsge.Parse(growth))
	e := dsge.Experiment{Periods: 200, Shocks: dsge.Shocks{"a": {0.1, 0.1, 0.1, 0.1, 0.1, 0.1}}}
	expected := testenv.Must(testenv.Must(m.Path(t.Context(), e)).Series("k"))
	e.Surprises = []dsge.Surprise{{Period: 4, Shocks: dsge.Shocks{"a": {-0.2}}, Permanent: dsge.Values{"a": 0.05}}}
	actual := testenv.Must(testenv.Must(m.Path(t.Context(), e)).Series("k"))
	restart := dsge.Experiment{Periods: 197, Initial: dsge.Values{"k": expected[3]}, Shocks: e.Surprises[0].Shocks, Permanent: e.Surprises[0].Permanent}
	want := append(expected[:3], testenv.Must(testenv.Must(m.Path(t.Context(), restart)).Series("k"))...)
	for period := range actual {
		testenv.Near(t, "k", actual[period], want[period], 1e-8)
	}
}

func TestContinuationSolvesWhatNewtonCannot(t *testing.T) {
	// From zero, full Newton steps on an arctangent diverge beyond 1.39.
	m := testenv.Must(dsge.Parse("var x; varexo e; model; atan(x - e) = 0; end;"))
	checkSeries(t, testenv.Must(m.Path(t.Context(), dsge.Experiment{Periods: 3, Shocks: dsge.Shocks{"e": {20}}})), "x", map[int]float64{1: 20, 2: 0}, 1e-9)
}

func TestUnitsDoNotMatter(t *testing.T) {
	m := testenv.Must(dsge.Parse(growth))
	e := dsge.Experiment{Periods: 100, Initial: dsge.Values{"k": 10}}
	want := testenv.Must(testenv.Must(m.Path(t.Context(), e)).Series("c"))[1]
	for _, scale := range []float64{1e-3, 1e8} {
		scaled := testenv.Must(testenv.Must(m.With(dsge.Values{"a": 0.67 * math.Log(scale)})).WithGuess(dsge.Values{"k": 20 * scale, "c": 2 * scale}))
		e.Initial["k"] = 10 * scale
		testenv.Near(t, "c", testenv.Must(testenv.Must(scaled.Path(t.Context(), e)).Series("c"))[1]/scale, want, 1e-7)
		testenv.Near(t, "the stable root", testenv.Must(testenv.Must(scaled.FirstOrder(t.Context())).Frame().Value("k(-1)", "k")), 0.962061480457, 1e-9)
	}
}

func TestAnUpperBoundBinds(t *testing.T) {
	m := testenv.Must(dsge.Parse("var x; varexo e; parameters cap; cap = 1; model; [mcp='x < cap'] x = 0.5*x(-1) + e; end;"))
	checkSeries(t, testenv.Must(m.Path(t.Context(), dsge.Experiment{Periods: 50, Shocks: dsge.Shocks{"e": {0.8, 0.8}}})), "x", map[int]float64{1: 0.8, 2: 1, 3: 0.5}, 1e-12)
}

func TestSteadyStateFromAFarGuessOrNone(t *testing.T) {
	want := math.Pow(0.33/(1/0.99-0.975), 1/0.67)
	testenv.Near(t, "k with no guess", testenv.Must(testenv.Must(dsge.Parse(before(growth, "initval"))).Steady(t.Context())).Values["k"], want, 1e-10)
	// At a = 12 the text's guess is too small by a factor of sixty million.
	far := testenv.Must(testenv.Must(testenv.Must(dsge.Parse(growth)).With(dsge.Values{"a": 12})).Steady(t.Context()))
	testenv.Near(t, "k far away", far.Values["k"]/math.Exp(12/0.67), want, 1e-8)
}

func TestHomotopyFollowsParametersWhereTheGuessIsUndefined(t *testing.T) {
	m := testenv.Must(dsge.Parse("var x; parameters a; a = 0; model; log(x - a) = 3; end; initval; x = 1; end;"))
	testenv.Near(t, "x", testenv.Must(testenv.Must(m.With(dsge.Values{"a": 100})).Steady(t.Context())).Values["x"], 100+math.Exp(3), 1e-9)
}

func TestWithLeavesTheOriginalAndMovesDerivedParameters(t *testing.T) {
	m := testenv.Must(dsge.Parse("var x; parameters beta r; beta = 0.5; r = 1/beta - 1; model; x = r; end;"))
	var all sync.WaitGroup
	for _, beta := range []float64{0.2, 0.25, 0.8} {
		all.Go(func() {
			testenv.Near(t, "x", testenv.Must(testenv.Must(m.With(dsge.Values{"beta": beta})).Steady(t.Context())).Values["x"], 1/beta-1, 1e-14)
		})
	}
	all.Wait()
	testenv.Near(t, "the original", testenv.Must(m.Steady(t.Context())).Values["x"], 1, 0)
}

func TestContinuationScalesShocksFromTheirTerminalLevel(t *testing.T) {
	// The root is lost at e = 5, which is 40% of the way from the baseline of 3 to 8.
	m := testenv.Must(dsge.Parse("var x; varexo e; model; x^2 = 5 - e; end; initval; e = 3; x = 1; end;"))
	_, err := m.Path(t.Context(), dsge.Experiment{Periods: 4, Shocks: dsge.Shocks{"e": {3, 8}}})
	failure, ok := errors.AsType[*dsge.ConvergenceError](err)
	if !ok {
		t.Fatal(err)
	}
	testenv.Near(t, "the share reached", failure.Reached, 0.4, 0.003)
}

func TestWorkTooLargeForMemoryIsRefusedFirst(t *testing.T) {
	m := testenv.Must(dsge.Parse("@#for i in 1:60\nvar x@{i};\nmodel; x@{i} = 0.5*x@{i}(-1) + 0.1*x@{i}(+1); end;\n@#endfor"))
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(200 << 20))
	_, err := m.Path(t.Context(), dsge.Experiment{Periods: 100_000})
	testenv.WantError(t, err, "the path: ", "memory")
}

func TestABoundedVariableMayDropOutOfTheModel(t *testing.T) {
	// Once the rule is off, the transfer enters no equation.
	m := testenv.Must(dsge.Parse(`var gap transfer paid; varexo need active;
		model; paid = active*transfer + (1 - active)*(2 + gap); gap = need - paid; [mcp='transfer > 0'] 0 = gap; end;
		initval; need = 2; transfer = 2; paid = 2; end;`))
	path := testenv.Must(m.Path(t.Context(), dsge.Experiment{Periods: 5, Shocks: dsge.Shocks{"need": {-3, 1}, "active": {1, 1}}}))
	checkSeries(t, path, "gap", map[int]float64{1: -3, 2: 0, 3: 0}, 1e-9)
	checkSeries(t, path, "paid", map[int]float64{1: 0, 2: 1, 3: 2}, 1e-9)
	wantWarning(t, path.Warnings, "do not determine transfer in period 3")
}

func TestALargeModelHasTheSamePathByChordsAsByElimination(t *testing.T) {
	m := testenv.Must(dsge.Parse(`
		@#for j in 1:60
		var c@{j} k@{j};
		@#endfor
		varexo a;
		@#for j in 1:60
		model;
		  c@{j} + k@{j} = exp(a*@{j}/60)*k@{j}(-1)^0.35 + 0.95*k@{j}(-1) + 0.01*(k@{mod(j, 60) + 1}(-1) - k@{j}(-1));
		  c@{j}(+1) = 0.98*c@{j}*(0.35*exp(a(+1)*@{j}/60)*k@{j}^-0.65 + 0.95);
		end;
		initval; k@{j} = 12; c@{j} = 1.8; end;
		@#endfor`))
	e := dsge.Experiment{Periods: 45, Shocks: dsge.Shocks{"a": {0.2, -0.1}}, Permanent: dsge.Values{"a": 0.05}, Initial: dsge.Values{"k3": 8}}
	byChords := testenv.Must(m.Path(run.WithWorkers(t.Context(), 3), e))
	testenv.Near(t, "the gap from one worker", distance(m, byChords, testenv.Must(m.Path(run.WithWorkers(t.Context(), 1), e)), 45), 0, 0)
	// A last equation of its own, though the same in effect, calls for the elimination.
	e.LastEquations = map[string]string{"2": "c1(+1)/0.98 = c1*(0.35*exp(a(+1)/60)*k1^-0.65 + 0.95)"}
	byElimination := testenv.Must(m.Path(t.Context(), e))
	testenv.Near(t, "the gap", distance(m, byChords, byElimination, 45), 0, 1e-8)
	if byChords.Iterations != 1 || byChords.Residual > 1e-10 {
		t.Errorf("the chords take %d Jacobians to a residual of %g", byChords.Iterations, byChords.Residual)
	}
}
