package dsge_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
)

func TestLowerBoundFromAFile(t *testing.T) {
	report := testenv.Must(testenv.Must(dsge.Load("testdata/lower_bound.mod")).Run(t.Context()))
	path := testenv.Must(report.Table("path"))
	checkLowerBound(t, testenv.Must(path.Numbers("x")), testenv.Must(path.Numbers("pi")), testenv.Must(path.Numbers("i")))
	if charts := report.Charts(); len(charts) != 1 || !strings.Contains(testenv.Must(charts[0].SVG()), "Output gap") {
		t.Error("the path has no chart with the long names")
	}
	testenv.WantError(t, report.Charts("pie")[0].Err(), `did you mean "pi"`)

	unbounded := testenv.Must(runText(t.Context(), strings.Replace(string(testenv.Must(os.ReadFile("testdata/lower_bound.mod"))), "(lmmcp)", "", 1)))
	testenv.Near(t, "i without the bound", testenv.Must(testenv.Must(unbounded.Table("path")).Value(1, "i")), -1, 1e-12)
	if !strings.Contains(strings.Join(unbounded.Warnings, ""), "lmmcp") {
		t.Errorf("the warnings are %q", unbounded.Warnings)
	}
}

func TestEncodingsAndLineEndings(t *testing.T) {
	const text = "var x (long_name='Galí'); // é\nmodel; % one\nx = 2; /* two\n*/ end;\n"
	for name, data := range map[string]string{
		"latin1": strings.NewReplacer("í", "\xed", "é", "\xe9").Replace(text),
		"bom":    "\ufeff" + text,
		"crlf":   strings.ReplaceAll(text, "\n", "\r\n"),
		"cr":     strings.ReplaceAll(text, "\n", "\r"),
	} {
		path := filepath.Join(t.TempDir(), name+".mod")
		if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
		table := testenv.Must(testenv.Must(dsge.Load(path)).Steady(t.Context())).Frame()
		if testenv.Must(table.Value("x", "value")) != 2 || testenv.Must(table.Texts("meaning"))[0] != "Galí" {
			t.Errorf("%s gives\n%v", name, table)
		}
	}
}

func TestMATLABLinesAreSkippedWithOneWarning(t *testing.T) {
	marker := filepath.Join(t.TempDir(), "marker")
	report := testenv.Must(runText(t.Context(), "close all; clc\nhalf = 1/2\n"+small+`rho = half/2;
		stoch_simul(order=1, irf=3, nograph) x;
		system('touch `+marker+`');
		for j = 1:2, plot(x_e(1:end)', 'it''s 5% ...'); end
		title(['a', ...
		   rho]);
		if true
		   disp(oo_.mean)
		end
		verbatim;
		x = magic(3);
		end;
		write_latex_dynamic_model;
		steady;`))
	if len(report.Warnings) != 1 || !strings.Contains(report.Warnings[0], "line 1, 8 to 10, 13, 16 and 18.") {
		t.Errorf("the warnings are %q", report.Warnings)
	}
	testenv.Near(t, "the response", testenv.Must(testenv.Must(report.Table("irf")).Value(3, "x")), 1.0/16, 1e-14)
	if _, err := os.Stat(marker); err == nil {
		t.Error("a line of the file was run")
	}
}

func TestCommandsRunInOrder(t *testing.T) {
	m := testenv.Must(dsge.Parse(small + "resid; stoch_simul(order=1, irf=2, nomoments); rho = rho/2; stoch_simul;"))
	report := testenv.Must(testenv.Must(m.With(dsge.Values{"rho": 0.8})).Run(t.Context()))
	var names []string
	for _, table := range report.Tables() {
		name, _, _ := table.Caption()
		names = append(names, name)
	}
	if want := strings.Fields("residuals steady_state rule_1 irf_1 rule irf"); !slices.Equal(names, want) {
		t.Errorf("the tables are %v, want %v", names, want)
	}
	testenv.Near(t, "the first response", testenv.Must(testenv.Must(report.Table("irf_1")).Value(2, "x")), 0.8, 1e-14)
	testenv.Near(t, "the second response", testenv.Must(testenv.Must(report.Table("irf")).Value(2, "x")), 0.4, 1e-14)
}

func TestShockValuesFromAVector(t *testing.T) {
	report := testenv.Must(runText(t.Context(), small+"v = [1, -2]'; % two\nshocks; var e; periods 1:2 3; values (v) 4; end; simul(periods=3);"))
	if x := testenv.Must(testenv.Must(report.Table("path")).Numbers("x")); !slices.Equal(x, []float64{0, 1, -1.5, 3.25}) {
		t.Errorf("the path is %v", x)
	}
}

func TestStaticEquationPinsAUnitRoot(t *testing.T) {
	m := testenv.Must(dsge.Parse("var p; varexo e; model; [dynamic] p = p(-1) + e; [static] p = 3; end;"))
	checkSeries(t, testenv.Must(m.Path(t.Context(), dsge.Experiment{Periods: 4, Shocks: dsge.Shocks{"e": {1}}})), "p", map[int]float64{0: 3, 4: 4}, 1e-14)
}

func TestLaTeX(t *testing.T) {
	m := testenv.Must(dsge.Parse(`var c_u k $\hat k$; parameters beta_1 long $}$; model;
		[name='50% & <b>_'] 1/c_u = beta_1*(1 - k(-1))^-2/c_u(+1); k - (long - 1) = 2*3*steady_state(k); end;`))
	for _, want := range []string{
		`\frac{1}{{c}_{u,t}} = \frac{{\beta}_{1}\,{\left(1 - {\hat k}_{t-1}\right)}^{-2}}{{c}_{u,t+1}}`,
		`{\hat k}_{t} - \left({\mathit{long}} - 1\right) = 2 \cdot 3\,\overline{\hat k}`,
		`50\% \& <b>\_`,
	} {
		if !strings.Contains(m.LaTeX(), want) {
			t.Errorf("%s\nlacks\n%s", m.LaTeX(), want)
		}
	}
}

func TestTheOrderDoesNotStayInForce(t *testing.T) {
	report := testenv.Must(runText(t.Context(), "var x y; varexo e; model; x = e; y = x^2; end; shocks; var e = 3; end; stoch_simul(order=1); stoch_simul;"))
	testenv.Near(t, "the first mean", testenv.Must(testenv.Must(report.Table("moments_1")).Value("y", "mean")), 0, 0)
	testenv.Near(t, "the second mean", testenv.Must(testenv.Must(report.Table("moments")).Value("y", "mean")), 3, 1e-12)
}
