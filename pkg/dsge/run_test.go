package dsge_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/pkg/dsge"
)

func TestLowerBoundFromAFile(t *testing.T) {
	report := must(must(dsge.Load("testdata/lower_bound.mod")).Run(t.Context()))
	path := must(report.Table("path"))
	checkLowerBound(t, must(path.Numbers("x")), must(path.Numbers("pi")), must(path.Numbers("i")))
	if charts := report.Charts(); len(charts) != 1 || !strings.Contains(must(charts[0].SVG()), "Output gap") {
		t.Error("the path has no chart with the long names")
	}
	wantError(t, report.Charts("pie")[0].Err(), `did you mean "pi"`)

	unbounded := must(runText(t.Context(), strings.Replace(string(must(os.ReadFile("testdata/lower_bound.mod"))), "(lmmcp)", "", 1)))
	near(t, "i without the bound", must(must(unbounded.Table("path")).Value(1, "i")), -1, 1e-12)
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
		table := must(must(dsge.Load(path)).Steady(t.Context())).Frame()
		if must(table.Value("x", "value")) != 2 || must(table.Texts("meaning"))[0] != "Galí" {
			t.Errorf("%s gives\n%v", name, table)
		}
	}
}

func TestMATLABLinesAreSkippedWithOneWarning(t *testing.T) {
	marker := filepath.Join(t.TempDir(), "marker")
	report := must(runText(t.Context(), "close all; clc\nhalf = 1/2\n"+small+`rho = half/2;
		stoch_simul(order=1, irf=3, nograph) x;
		system('touch `+marker+`');
		for j = 1:2, plot(x_e(1:end)', 'it''s 5% ...'); end
		title(['a', ...
		   rho]);
		if true
		   disp(oo_.mean)
		end
		verbatim;
		x = 3;
		end;
		write_latex_dynamic_model;
		steady;`))
	if len(report.Warnings) != 1 || !strings.Contains(report.Warnings[0], "line 1, 8 to 10, 12 to 14, 16 and 18.") {
		t.Errorf("the warnings are %q", report.Warnings)
	}
	near(t, "the response", must(must(report.Table("irf")).Value(3, "x")), 1.0/16, 1e-14)
	if _, err := os.Stat(marker); err == nil {
		t.Error("a line of the file was run")
	}
}

func TestCommandsRunInOrder(t *testing.T) {
	m := must(dsge.Parse(small + "resid; stoch_simul(order=1, irf=2, nomoments); rho = rho/2; stoch_simul;"))
	report := must(must(m.With(dsge.Values{"rho": 0.8})).Run(t.Context()))
	var names []string
	for _, table := range report.Tables() {
		name, _, _ := table.Caption()
		names = append(names, name)
	}
	if want := strings.Fields("residuals steady_state rule_1 irf_1 rule irf"); !slices.Equal(names, want) {
		t.Errorf("the tables are %v, want %v", names, want)
	}
	near(t, "the first response", must(must(report.Table("irf_1")).Value(2, "x")), 0.8, 1e-14)
	near(t, "the second response", must(must(report.Table("irf")).Value(2, "x")), 0.4, 1e-14)
}

func TestShockValuesFromAVector(t *testing.T) {
	report := must(runText(t.Context(), small+"v = [1, -2]'; % two\nshocks; var e; periods 1:2 3; values (v) 4; end; simul(periods=3);"))
	if x := must(must(report.Table("path")).Numbers("x")); !slices.Equal(x, []float64{0, 1, -1.5, 3.25}) {
		t.Errorf("the path is %v", x)
	}
}

func TestStaticEquationPinsAUnitRoot(t *testing.T) {
	m := must(dsge.Parse("var p; varexo e; model; [dynamic] p = p(-1) + e; [static] p = 3; end;"))
	checkSeries(t, must(m.Path(t.Context(), dsge.Experiment{Periods: 4, Shocks: dsge.Shocks{"e": {1}}})), "p", map[int]float64{0: 3, 4: 4}, 1e-14)
}

func TestLaTeX(t *testing.T) {
	m := must(dsge.Parse(`var c_u k $\hat k$; parameters beta_1 long $}$; model;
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
