package dsge_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// A rescaling writes the model twoShocks in other units and another order.
type rescaling struct {
	text  string
	units map[string]float64
}

func rescaled(seed int) rescaling {
	random := numeric.Stream(11, seed)
	size := func() float64 { return math.Pow(10, float64(random.IntN(16)-6)) }
	r := rescaling{units: map[string]float64{}}
	names := []string{"c", "k", "z", "n"}
	equations := []string{
		"c + k + g*k(-1) - exp(z)*k(-1)^alpha*n^(1-alpha) - (1-delta)*k(-1)",
		"c^-2 - beta*c(+1)^-2*(alpha*exp(z(+1))*(k/n(+1))^(alpha-1) + 1 - delta - g(+1))",
		"n*c^2 - (1-alpha)*exp(z)*(k(-1)/n)^alpha",
		"z - 0.5*z(-1) - 0.2*z(-3) - e",
	}
	for _, name := range names {
		r.units[name] = size()
	}
	variable := regexp.MustCompile(`\b[ckzn]\b(\([-+]\d\))?`)
	for i, equation := range equations {
		equation = variable.ReplaceAllStringFunc(equation, func(v string) string { return fmt.Sprintf("(%s/%g)", v, r.units[v[:1]]) })
		equations[i] = fmt.Sprintf("%g*(%s) = 0;", size(), equation)
	}
	random.Shuffle(4, func(i, j int) { names[i], names[j] = names[j], names[i] })
	random.Shuffle(4, func(i, j int) { equations[i], equations[j] = equations[j], equations[i] })
	r.text = fmt.Sprintf(`var %s; varexo e g; parameters alpha beta delta; alpha = 0.33; beta = 0.97; delta = 0.1;
		model; %s end; initval; k = %g; c = %g; n = %g; end;`,
		strings.Join(names, " "), strings.Join(equations, "\n"), 3*r.units["k"], r.units["c"], r.units["n"]) + twoVariances
	return r
}

const twoVariances = "shocks; var e; stderr 0.01; var g; stderr 0.002; end;"

// outcomes lists what each solver gives, by variable, in that variable's units; and then what has none.
func outcomes(ctx context.Context, text string) (numbers map[string][]float64, warnings int, err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("%v", failure)
		}
	}()
	m := testenv.Must(dsge.Parse(text))
	steady, rule := testenv.Must(m.Steady(ctx)), testenv.Must(m.SecondOrder(ctx))
	shocks := dsge.Shocks{"e": {0.1, -0.05}, "g": {0, 0.02}}
	short := testenv.Must(m.Path(ctx, dsge.Experiment{Periods: 8, Shocks: shocks}))
	long := testenv.Must(m.Path(ctx, dsge.Experiment{Periods: 120, Shocks: shocks, Permanent: dsge.Values{"g": 0.01}}))
	moments := testenv.Must(rule.Moments(ctx, 0))
	numbers = map[string][]float64{}
	for _, name := range m.Variables() {
		numbers[name] = slices.Concat(
			[]float64{steady.Values[name], testenv.Must(moments.Summary.Value(name, "mean")), testenv.Must(moments.Summary.Value(name, "sd"))},
			testenv.Must(short.Series(name)), testenv.Must(long.Series(name)),
			testenv.Must(testenv.Must(rule.Announced(shocks, 10)).Series(name)))
		numbers["shares of "+name] = []float64{testenv.Must(moments.Decomposition.Value(name, "e")), testenv.Must(moments.Correlations.Value(name, "k"))}
	}
	return numbers, 100*len(steady.Warnings) + 10*len(short.Warnings) + len(long.Warnings), nil
}

func TestUnitsAndOrderChangeNothingElse(t *testing.T) {
	want, warnings, err := outcomes(t.Context(), twoShocks+twoVariances)
	if err != nil || warnings != 10 {
		t.Fatal(warnings, err)
	}
	for seed := range 130 {
		r := rescaled(seed)
		got, warned, err := outcomes(t.Context(), r.text)
		if err != nil || warned != warnings {
			t.Errorf("seed %d, units %v: warnings %d, %v", seed, r.units, warned, err)
			continue
		}
		for name, series := range want {
			unit := cmp.Or(r.units[name], 1)
			for i, value := range series {
				if !(math.Abs(got[name][i]/unit-value) <= 1e-7*max(1, math.Abs(value))) {
					t.Errorf("seed %d, units %v: number %d of %s is %g, want %g", seed, r.units, i, name, got[name][i]/unit, value)
					break
				}
			}
		}
	}
}

func TestAVariableThatRunsOffIsNoSteadyState(t *testing.T) {
	for _, equation := range []string{"1/x^3 = 0.97/x(+1)^3", "exp(-x) = 0", "1e12/x = 0", "exp(x) = 1.01*exp(x(+1))"} {
		_, err := runText(t.Context(), "var x; model; "+equation+"; end; initval; x = 2; end; steady;")
		testenv.WantError(t, err, "no steady state found")
	}
	// With no gap between the rates, every level is a steady state.
	m := testenv.Must(dsge.Parse("var x; parameters b r; b = 0.97; r = 1/b; model; 1/x^3 = b*r/x(+1)^3; end; initval; x = 2; end;"))
	testenv.Near(t, "x", testenv.Must(m.Steady(t.Context())).Values["x"], 2, 0)
}

func TestAClosedFormThatIsWrongInSmallUnitsIsDoubted(t *testing.T) {
	report := testenv.Must(runText(t.Context(), "var x; model; 1e-9*x = 2e-9; end; steady_state_model; x = 3; end; steady;"))
	wantWarning(t, report.Warnings, "steady_state_model leaves equation 1")
}

// From below, Newton's method heads for k = 0, where the interest rate is infinite.
func TestALowGuessDoesNotCollapseTheEconomy(t *testing.T) {
	want := math.Pow(0.7/3, 1/0.7)
	for _, guess := range []float64{0.1, 0.02, 0.001, 1e-6} {
		model := testenv.Must(dsge.Parse(fmt.Sprintf(`var k y w r;
			model; y = k(-1)^0.3; w = 0.7*y; r = 0.3*y/k(-1) - 1; k = w/3; end;
			initval; k = %g; y = 0.01; w = 0.01; end;`, guess)))
		steady := testenv.Must(model.Steady(t.Context()))
		testenv.Near(t, fmt.Sprint("capital from ", guess), steady.Values["k"], want, 1e-10)
	}
	// Here zero is the only fixed point, and the return has no value there.
	_, err := testenv.Must(dsge.Parse(`var k r; model; k = 0.5*k(-1) - k(-1)^0.3; r = k^-0.7; end; initval; k = 1; end;`)).Steady(t.Context())
	testenv.WantError(t, err, "no steady state")
}

func TestDataInTheWrongUnitsOrCaseAreNoticed(t *testing.T) {
	model := testenv.Must(dsge.Parse(`var rent rate; varexo e u; model; rent = 0.5*rent(-1) + e; rate = u; end;
		shocks; var e; stderr 1; var u; stderr 1; end;`))
	rule := testenv.Must(model.FirstOrder(t.Context()))
	data := testenv.Must(rule.Simulate(t.Context(), 50)).Frame().Tail(50).Select("rent", "rate")
	likelihood := func(data *frame.Frame) float64 {
		return testenv.Must(rule.LogLikelihood(t.Context(), dsge.Observations{Data: data}))
	}
	testenv.Near(t, "with a capital letter", likelihood(data.Rename("rate", "Rate")), likelihood(data), 0)

	shares := data.Select("rent").Derive("rent", func(r frame.Row) float64 { return r.Number("rent") / 100 })
	wantWarning(t, testenv.Must(rule.Smooth(t.Context(), dsge.Observations{Data: shares})).Warnings, "the model's units")
}
