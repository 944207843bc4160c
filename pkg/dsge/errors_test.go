package dsge_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
)

func runText(ctx context.Context, text string) (*dsge.Report, error) {
	m, err := dsge.Parse(text)
	if err != nil {
		return nil, err
	}
	return m.Run(ctx)
}

const small = "var x; varexo e; parameters rho; rho = 0.5;\nmodel; x = rho*x(-1) + e; end;\nshocks; var e = 1; end;\n"

func TestErrorsExplain(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "there are no equations",
		"var cons; model;\ncosn = 1; end;": `line 2: unknown name "cosn"; did you mean "cons"`,
		"var c; model; c = epx(c); end;":   `did you mean "exp"`,
		"var c k; model; c = 1; end;":      "1 equation for 2 variables; no equation holds k",
		"var c\nparameters a;":             `line 2: the list of names before "parameters" needs a ";"`,
		"var c; model; c = 1\nend;":        `line 2: expected ";", but found "end"`,
		"var c; model; c = 1;":             `has no "end;"`,
		"var c; /* model":                  "no closing */",
		"var c; model; c = 2^c^2; end;":    "ambiguous",
		"var c; a = 2; model; c = a; end;": "a is not declared; add it to the parameters",
		"var c; parameters alpha; alpah = 1; model; c = alpha; end;":         "no value for the parameter alpha; the text assigns to alpah",
		"var c; model(linear); c = c(-1)^2; end;":                            "declared linear, but equation 1 (line 1) is not",
		"var c; model; [name='never'] c^2 = -1; end;":                        `no steady state found: equation "never" (line 1) is off by 1`,
		"var c; model; log(c) = 1; end; initval; c = -1; end;":               "is NaN at c = -1",
		"var c; model; c = 1; end; initval; c = log(-1); end;":               "initval gives c the value NaN",
		"var c k; model; c = 1; k = c; end; steady_state_model; c = 1; end;": "equation 2 (line 1) is off by -1; it gives no value to k",
		"var c; model; c = 1; end; steady_state_model; c = 1/0; end;":        "c comes out as +Inf",
		"var a b c; model; c = 1; a + b = 1; a + b = 2; end;":                "do not determine",
		"var a b; model; a + b = a(-1); 2*a + 2*b = 2*a(-1); end; check;":    "singular: the equations do not determine",
		"var x; model; x = 2*x(+1); end; stoch_simul;":                       "indeterminate, with 0 roots outside the unit circle for 1 forward-looking variable",
		"var x; model; x = 2*x(-1); end; stoch_simul;":                       "no stable solution",
		"var x y; model; x = 2*x(-1); y = 2*y(+1); end; stoch_simul;":        "rank condition",
		"var x; model; x = sqrt(x(-1)); end; stoch_simul;":                   "with respect to x(-1) is -Inf at the steady state",
		small + "stoch_simul(order=1, loglinear);":                           "x has no logarithm",
		small + "stoch_simul(periods=50);":                                   "leaves too few after drop=100",
		small + "stoch_simul y;":                                             `unknown variable "y"`,
		small + "shocks; var e = -1; end; stoch_simul;":                      "the var of e cannot be -1",
		small + "stoch_simull(order=1);":                                     `did you mean "stoch_simul"`,
		small + "v = [1 2]; \n shocks; var e; periods 1:3; values (v); end;": "v has 2 values for 3 periods",
		small + "simul;":                                                     "horizon is missing",
		small + "perfect_foresight_solver;":                                  "perfect_foresight_setup must come first",
		small + "shocks; var e; periods 1 2; values 1; end;":                 "2 periods or ranges but 1 values",
		small + "shocks; var e; periods 9; values 1; end; simul(periods=5);": "end by period 5",
		small + "histval; x(0) = 1; end; endval; x = 1; end; steady;":        "histval and endval",
	} {
		_, err := runText(t.Context(), text)
		testenv.WantError(t, err, want)
	}
}

func TestHabitsFromOtherLanguagesGetAHint(t *testing.T) {
	for equation, want := range map[string]string{
		"x = x(-1)**2;":         "write a power as a^b",
		"x = x(-1).^2;":         "write ^ without the dot",
		"x = x(t-1);":           "write dates as x(-1)",
		"x = x[-1];":            "write dates as x(-1)",
		"x = 2(1 - x);":         `a product needs its "*"`,
		"x = 1\nx = 2;":         `the line before may lack its ";"`,
		"# the law\nx = x(-1);": "a comment starts with // or %",
	} {
		_, err := dsge.Parse("var x; model; " + equation + " end;")
		testenv.WantError(t, err, want)
	}
}

func TestWhatWouldChangeResultsIsRefusedByLineAndName(t *testing.T) {
	for text, want := range map[string]string{
		"identification;":                                  "identification",
		"ramsey_model;":                                    "ramsey_model",
		"osr x;":                                           "osr",
		"stoch_simul(order=3);":                            "order=3",
		"stoch_simul(bandpass_filter);":                    "the option bandpass_filter of stoch_simul",
		"shocks(learnt_in=2); end;":                        "the option learnt_in of shocks",
		"estimation(order=2);":                             "estimation at second order",
		"rho = fzero(f, 1);":                               "the function fzero",
		"M_.params(1) = 0.9; \n stoch_simul;":              "the MATLAB code M_.params",
		"options_.order = 1; \n stoch_simul;":              "the MATLAB code options_.order",
		"oo_.exo_simul(2, :) = 1; \n simul(periods=3);":    "the MATLAB code oo_.exo_simul",
		"load values; \n steady;":                          "load values",
		"set_param_value('rho', grid(i)); \n steady;":      "the MATLAB code set_param_value",
		"for i = 1:3 \n rho = 0.1; \n stoch_simul; \n end": "MATLAB's for around rho",
	} {
		_, err := dsge.Parse(small + text)
		testenv.WantError(t, err, "line 4: "+want+" is not supported")
	}
	_, err := dsge.Parse(small + "a = 1;\na = rand(1);\nrho = a;")
	testenv.WantError(t, err, "line 6: a, which MATLAB code computes at line 5, is not supported")

	path := filepath.Join(t.TempDir(), "m.mod")
	if err := errors.Join(os.WriteFile(path, []byte(small), 0o600), os.WriteFile(path[:len(path)-4]+"_steadystate.m", nil, 0o600)); err != nil {
		t.Fatal(err)
	}
	_, err = dsge.Load(path)
	testenv.WantError(t, err, "m_steadystate.m, line 1: a MATLAB steady-state file is not supported")
}

func TestBadExperimentsAreRefused(t *testing.T) {
	m := testenv.Must(dsge.Parse(growth))
	for want, e := range map[string]dsge.Experiment{
		"periods is 0":                  {},
		"periods is 1000000":            {Periods: 1e6},
		`unknown shock "A"`:             {Periods: 9, Shocks: dsge.Shocks{"A": {1}}},
		"k is an endogenous variable":   {Periods: 9, Shocks: dsge.Shocks{"k": {1}}},
		"value 2 of the shock to a":     {Periods: 9, Shocks: dsge.Shocks{"a": {1, math.NaN()}}},
		"lasts 3 periods":               {Periods: 2, Shocks: dsge.Shocks{"a": {1, 1, 1}}},
		"a is +Inf":                     {Periods: 9, Permanent: dsge.Values{"a": math.Inf(1)}},
		"c has no lag":                  {Periods: 9, Initial: dsge.Values{"c": 1}},
		"surprise comes in period 10":   {Periods: 9, Surprises: []dsge.Surprise{{Period: 10}}},
		"tolerance is NaN":              {Periods: 9, Tolerance: math.NaN()},
		`did you mean "Euler"`:          {Periods: 9, LastEquations: map[string]string{"Eular": "k = 1"}},
		`LastEquations["Euler"]`:        {Periods: 9, LastEquations: map[string]string{"Euler": "k = "}},
		"k has no lead":                 {Periods: 9, Terminal: map[string]string{"k": "1"}},
		"but no lead":                   {Periods: 9, Terminal: map[string]string{"c": "c(+1)"}},
		"1 (line 5) is NaN in period 1": {Periods: 9, Initial: dsge.Values{"k": -1}},
	} {
		_, err := m.Path(t.Context(), e)
		testenv.WantError(t, err, want)
	}
	_, err := m.With(dsge.Values{"bta": 1})
	testenv.WantError(t, err, `did you mean "beta"`)
}

func TestContinuationReportsHowFarItGot(t *testing.T) {
	m := testenv.Must(dsge.Parse("var x; varexo e; model; [name='fold'] x^2 = 1 - e; end; initval; x = 1; end;"))
	_, err := m.Path(t.Context(), dsge.Experiment{Periods: 5, Shocks: dsge.Shocks{"e": {0, 0, 1 / 0.7}}})
	var failure *dsge.ConvergenceError
	if !errors.As(err, &failure) {
		t.Fatalf("error is %v", err)
	}
	testenv.WantError(t, err, `"fold"`, "in period 3", "69.")
	testenv.Near(t, "the share reached", failure.Reached, 0.7, 0.003)
	testenv.Near(t, "the last path", math.Pow(testenv.Must(failure.Last.Series("x"))[3], 2), 1-failure.Reached/0.7, 1e-9)
}

func TestCancelledWorkStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m := testenv.Must(dsge.Parse(growth))
	if _, err := m.Steady(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("Steady returns %v", err)
	}
	testenv.Must(m.Steady(t.Context()))
	if _, err := m.Path(ctx, dsge.Experiment{Periods: 50, Shocks: dsge.Shocks{"a": {0.1}}}); !errors.Is(err, context.Canceled) {
		t.Errorf("Path returns %v", err)
	}
}

func FuzzFile(f *testing.F) {
	for _, path := range testenv.Must(filepath.Glob("testdata/*.mod")) {
		f.Add(string(testenv.Must(os.ReadFile(path))))
	}
	f.Add(small + "stoch_simul(order=2, pruning, periods=110, hp_filter=9, conditional_variance_decomposition=[1:2]);\nfigure; % plot\nverbatim;\nx = 1;\nend;")
	f.Add("var x; model; x = 1; end; resid; check; stoch_simul; simul(periods=1);")
	f.Add(fmt.Sprintf(corridor, corridorRegimes) + "shocks(surprise); var r; periods 1; values -2; end; occbin_setup; occbin_solver(simul_periods=3);")
	f.Add(small + "v = cumprod([1 2; 3 4](:, 1));\nif 1 && ~0\nrho = mean([0.1, rho]);\nend\nstoch_simul(order=1, periods=110);\ndatatomfile('d', []);\n" +
		"varobs x; estimated_params; rho, 0.4, 0, 1, beta_pdf, 0.5, 0.2; end; estimation(datafile=d, mh_replic=0, forecast=2); shock_decomposition; forecast;")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := dsge.Parse(text)
		if err != nil {
			return
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		m.LaTeX()
		report, _ := m.Run(ctx)
		for _, table := range report.Tables() {
			if table.Err() != nil {
				t.Error(table.Err())
			}
		}
	})
}
