package equilibrium_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/warn"
	eq "github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

func must[T any](value T, err error) T { return testenv.Must(value, err) }

// quiet keeps the doubts that a test provokes off the terminal.
func quiet(t testing.TB) context.Context {
	ctx, _ := warn.Hold(t.Context())
	return ctx
}

func nearPath(t *testing.T, got, want *frame.Frame, tolerance float64, names ...string) {
	t.Helper()
	for _, name := range names {
		nearAll(t, name, must(got.Numbers(name)), must(want.Numbers(name)), tolerance)
	}
}

func nearAll(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || len(got) == 0 {
		t.Fatalf("%s has %d values, and should have %d", what, len(got), len(want))
	}
	worst := 0
	for i := range got {
		if !(math.Abs(got[i]-want[i]) <= math.Abs(got[worst]-want[worst])) {
			worst = i
		}
	}
	testenv.Near(t, fmt.Sprintf("%s[%d]", what, worst), got[worst], want[worst], tolerance)
}

func wantDoubt(t *testing.T, table *frame.Frame, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(table.Warnings(), "\n"), part) {
		t.Errorf("no doubt mentions %q: %q", part, table.Warnings())
	}
}

func wantNoDoubt(t *testing.T, table *frame.Frame) {
	t.Helper()
	if len(table.Warnings()) > 0 || table.Err() != nil {
		t.Errorf("doubts: %q, error: %v", table.Warnings(), table.Err())
	}
}

// growth has log utility and full depreciation, so that K = alpha·beta·Y in every period, whatever Z does.
func growth() eq.Model {
	return eq.Model{
		Blocks: []eq.Block{eq.Equations(`
			[name='euler'] 1/C = beta*R(+1)/C(+1); // out of order on purpose
			C = Y - K;
			R = alpha*Y/K(-1);
			Y = Z*K(-1)^alpha;
			[name='incomes'] Y = R*K(-1) + (1 - alpha)*Y;`)},
		Values:   eq.Values{"alpha": 0.3, "beta": 0.9, "Z": 1, "K": 0.2},
		Unknowns: []string{"K"}, Targets: []string{"euler"}, Identities: []string{"incomes"},
		Tolerance: 1e-11,
	}
}

func TestTransitionsFollowTheClosedForm(t *testing.T) {
	steady := must(growth().Steady(t.Context()))
	capital := math.Pow(0.27, 1/0.7)
	testenv.Near(t, "K", must(steady.Value("K")), capital, 1e-10)
	for name, c := range map[string]struct {
		shocks []eq.Shock
		start  float64
	}{
		"temporary":      {[]eq.Shock{eq.Temporary("Z", 0.3, 0.5)}, capital},
		"permanent":      {[]eq.Shock{eq.Permanent("Z", 2)}, capital},
		"announced":      {[]eq.Shock{eq.Permanent("Z", 0.7).Announced(5)}, capital},
		"scheduled":      {[]eq.Shock{eq.Schedule("Z", 1.5, 0.8, 1.1)}, capital},
		"far below":      {nil, capital / 1000},
		"far above":      {nil, capital * 50},
		"nothing at all": {nil, capital},
	} {
		t.Run(name, func(t *testing.T) {
			start := steady.Snapshot().With(eq.Values{"K": c.start})
			path := must(steady.Path(t.Context(), eq.Experiment{Shocks: c.shocks, Periods: 60, Initial: start}))
			want, k := []float64{}, c.start
			for _, z := range must(path.Frame("Z").Numbers("Z")) {
				k = 0.27 * z * math.Pow(k, 0.3)
				want = append(want, k)
			}
			nearAll(t, "K", must(path.Frame().Numbers("K")), want, 1e-8)
			wantNoDoubt(t, path.Accuracy())
		})
	}
}

func TestAnAnnouncedShockBeginsWhenItSays(t *testing.T) {
	steady := must(growth().Steady(t.Context()))
	path := must(steady.Path(t.Context(), eq.Experiment{Shocks: []eq.Shock{eq.Temporary("Z", 0.1, 0.5).Announced(2)}, Periods: 40}))
	nearAll(t, "Z", must(path.Frame().Head(4).Numbers("Z")), []float64{1, 1, 1.1, 1.05}, 1e-15)
}

func TestLinearResponsesAreTheDerivativesOfTheClosedForm(t *testing.T) {
	steady := must(growth().Steady(t.Context()))
	capital := must(steady.Value("K"))
	for _, shock := range []eq.Shock{eq.Temporary("Z", 0.01, 0.6), eq.Permanent("Z", 1.01)} {
		response := must(steady.Linear(t.Context(), eq.Experiment{Shocks: []eq.Shock{shock}, Periods: 50}))
		want, change := []float64{}, 0.0
		for _, z := range must(response.Deviations().Numbers("Z")) {
			change = capital*z + 0.3*change
			want = append(want, change)
		}
		nearAll(t, "K", must(response.Deviations().Numbers("K")), want, 1e-10)
		parts := response.Decomposition("Y").Derive("sum", func(r frame.Row) float64 { return r.Number("Z") + r.Number("K") })
		nearAll(t, "Y's parts", must(parts.Numbers("sum")), must(response.Deviations().Numbers("Y")), 1e-14)
		testenv.Near(t, "the part due to K at first", must(parts.Value(0, "K")), 0, 0)
		wantNoDoubt(t, response.Accuracy())
	}
}

func TestAGoFunctionStandsForEquations(t *testing.T) {
	model := growth()
	model.Blocks = []eq.Block{
		eq.Equations(`[name='euler'] 1/C = beta*R(+1)/C(+1); C = Y - K;`),
		eq.Function{Inputs: []string{"Z", "K(-1)", "alpha"}, Outputs: []string{"Y", "R"}, Compute: func(in eq.Inputs) eq.Values {
			y := in.Get("Z") * math.Pow(in.Get("K(-1)"), in.Get("alpha"))
			return eq.Values{"Y": y, "R": in.Get("alpha") * y / in.Get("K(-1)")}
		}},
	}
	model.Identities = nil
	experiment := eq.Experiment{Shocks: []eq.Shock{eq.Temporary("Z", 0.1, 0.7)}, Periods: 80}
	mine, reference := must(model.Steady(t.Context())), must(growth().Steady(t.Context()))
	nearPath(t, must(mine.Linear(t.Context(), experiment)).Deviations(), must(reference.Linear(t.Context(), experiment)).Deviations(), 1e-8, "K", "C", "R")
	nearPath(t, must(mine.Path(t.Context(), experiment)).Frame(), must(reference.Path(t.Context(), experiment)).Frame(), 1e-9, "K", "C", "R")
}

func TestCalibrationInAnyUnits(t *testing.T) {
	for _, output := range []float64{1, 0.02, 5000} {
		guess := eq.Values{"K": 0.2 * output, "Z": math.Pow(output, 0.7)}
		steady := must(growth().With(guess).Calibrate(t.Context(), eq.Values{"R": 1.05, "Y": output}, "beta", "Z"))
		testenv.Near(t, "beta", must(steady.Value("beta")), 1/1.05, 1e-7)
		testenv.Near(t, "K/Y", must(steady.Value("K"))/output, 0.3/1.05, 1e-7)
	}
}

func TestASecondSurpriseOfNothingContinuesThePath(t *testing.T) {
	steady := must(growth().Steady(t.Context()))
	first := must(steady.Path(t.Context(), eq.Experiment{Shocks: []eq.Shock{eq.Permanent("Z", 1.5)}, Periods: 50}))
	second := must(first.End.Path(t.Context(), eq.Experiment{Initial: must(first.Snapshot(t.Context(), 2)), Periods: 48}))
	nearPath(t, second.Frame(), first.Frame().Between("period", 2, 49), 1e-9, "K", "C")
}

func TestHoldDropsAMarket(t *testing.T) {
	steady := must(growth().Steady(t.Context()))
	path := must(steady.Path(t.Context(), eq.Experiment{Shocks: []eq.Shock{eq.Permanent("Z", 1.5)}, Periods: 5, Hold: []string{"K"}}))
	testenv.Near(t, "K", must(path.Deviations().Value(4, "K")), 0, 0)
	testenv.Near(t, "Y", must(path.Frame().Value(4, "Y")), 1.5*must(steady.Value("Y")), 1e-12)
}

func TestDoubts(t *testing.T) {
	steady := must(growth().With(eq.Values{"alpha": 0.9}).Steady(t.Context()))
	short := eq.Experiment{Shocks: []eq.Shock{eq.Permanent("Z", 1.01)}, Periods: 10}
	ctx, log := warn.Hold(t.Context())
	wantDoubt(t, must(steady.Path(ctx, short)).Frame("K"), "has not settled")
	if len(log.Doubts()) != 1 {
		t.Errorf("the context heard %q", log.Doubts())
	}
	wantDoubt(t, must(steady.Linear(ctx, short)).Deviations("K"), "has not settled")

	wrong := growth()
	wrong.Blocks, wrong.Identities = append(wrong.Blocks, eq.Equations(`[name='goods'] Y = C + 0.9*K;`)), []string{"goods"}
	wantDoubt(t, must(wrong.Steady(ctx)).Frame(), "the identity goods is off")
}

func TestAFailedTransitionNamesItsMarketAndPeriodAndKeepsThePath(t *testing.T) {
	model := eq.Model{
		Blocks: []eq.Block{eq.Equations(`[name='fish'] p^2 = demand;`)},
		Values: eq.Values{"p": 1, "demand": 1}, Unknowns: []string{"p"}, Targets: []string{"fish"},
	}
	steady := must(model.Steady(t.Context()))
	_, err := steady.Path(t.Context(), eq.Experiment{Shocks: []eq.Shock{eq.Schedule("demand", 1, 1, 1, -1, 1)}, Periods: 8})
	testenv.WantError(t, err, "fish", "period 3")
	var failure *eq.ConvergenceError
	if !errors.As(err, &failure) || failure.Equation != "fish" || failure.Period != 3 || !errors.Is(err, optimize.ErrNotConverged) {
		t.Fatalf("the error is %#v", err)
	}
	wantDoubt(t, failure.Last.Frame(), "no equilibrium")

	_, err = model.With(eq.Values{"demand": -1}).Steady(t.Context())
	testenv.WantError(t, err, "no steady state", "fish")

	stopped, stop := context.WithCancel(t.Context())
	stop()
	_, err = steady.Path(stopped, eq.Experiment{Shocks: []eq.Shock{eq.Temporary("demand", 1, 0.5)}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("after Ctrl-C: %v", err)
	}
}

func TestWrongModelsAreRefusedInTheirOwnTerms(t *testing.T) {
	add := func(text string) func(*eq.Model) {
		return func(m *eq.Model) { m.Blocks = append(m.Blocks, eq.Equations(text)) }
	}
	for want, spoil := range map[string]func(*eq.Model){
		"no Blocks":                func(m *eq.Model) { m.Blocks = nil },
		"is nil":                   func(m *eq.Model) { m.Blocks = append(m.Blocks, nil) },
		"come in pairs":            func(m *eq.Model) { m.Targets = nil },
		"needs a first guess":      func(m *eq.Model) { delete(m.Values, "K") },
		"no block reads the value": func(m *eq.Model) { m.Values["betta"] = 1 },
		"the value of Z is NaN":    func(m *eq.Model) { m.Values["Z"] = math.NaN() },
		"both in Values":           func(m *eq.Model) { m.Values["Y"] = 1 },
		"must compute each target": func(m *eq.Model) { m.Targets = []string{"eular"} },
		"at the first guess":       func(m *eq.Model) { m.Values["K"] = -1 },
		"Tolerance is -1":          func(m *eq.Model) { m.Tolerance = -1 },
		"among the Coarse blocks":  func(m *eq.Model) { m.Coarse = []eq.Block{eq.Equations("x = 1;")} },
		"computed twice":           add("Y = 1;"),
		"reads gamma":              add("x = gamma;"),
		"none can be computed":     add("a = b(-1); b = a;"),
		"alone on the left":        add("2*x = Y;"),
		"end in a semicolon":       add("x = Y z = C;"),
		"steady_state() is not":    add("x = steady_state(Y);"),
		"cannot name a variable":   add("period = Y;"),
		"Inputs do not list": func(m *eq.Model) {
			m.Blocks = append(m.Blocks, eq.Function{Outputs: []string{"x"}, Compute: func(in eq.Inputs) eq.Values { return eq.Values{"x": in.Get("Y")} }})
		},
		"moves none of": func(m *eq.Model) {
			add("x = idle; [name='gap'] Y = 2;")(m)
			m.Values["idle"], m.Unknowns, m.Targets = 1, []string{"K", "idle"}, []string{"euler", "gap"}
		},
	} {
		model := growth()
		spoil(&model)
		_, err := model.Steady(t.Context())
		testenv.WantError(t, err, want)
	}
}

func TestWrongExperimentsAreRefused(t *testing.T) {
	steady := must(growth().Steady(t.Context()))
	shock := func(s ...eq.Shock) eq.Experiment { return eq.Experiment{Shocks: s, Periods: 10} }
	for want, experiment := range map[string]eq.Experiment{
		"it is an unknown":   shock(eq.Permanent("K", 1)),
		"computes it":        shock(eq.Permanent("Y", 1)),
		"betta":              shock(eq.Permanent("betta", 1)),
		"appears twice":      shock(eq.Permanent("Z", 1), eq.Permanent("Z", 2)),
		"never ends":         shock(eq.Temporary("Z", 1, 1)),
		"not a finite":       shock(eq.Permanent("Z", math.Inf(1))),
		"raise Periods":      shock(eq.Permanent("Z", 2).Announced(10)),
		"before it is known": shock(eq.Permanent("Z", 2).Announced(-1)),
		"choose from 1 to":   {Periods: 1 << 30},
		"cannot hold":        {Hold: []string{"Z"}},
		"Tolerance":          {Tolerance: math.NaN()},
	} {
		_, err := steady.Path(t.Context(), experiment)
		testenv.WantError(t, err, want)
		_, err = steady.Linear(t.Context(), experiment)
		testenv.WantError(t, err, want)
	}
	for want, start := range map[string]*eq.Snapshot{"is empty": {}, "capital": steady.Snapshot().With(eq.Values{"capital": 1})} {
		_, err := steady.Path(t.Context(), eq.Experiment{Initial: start})
		testenv.WantError(t, err, want)
	}
}
