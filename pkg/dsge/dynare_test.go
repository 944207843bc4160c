package dsge_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/dynaretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// A comparison holds one file's results against Dynare's, to 1e-6 of the larger
// of one and Dynare's number.
type comparison struct {
	*testing.T
	theirs        *dynaretest.Result
	count, faults int
	worst         float64
}

func (c *comparison) number(what string, ours, theirs float64) {
	gap := math.Abs(ours-theirs) / max(1, math.Abs(theirs))
	if math.IsNaN(ours) && math.IsNaN(theirs) {
		return
	}
	c.count++
	if !(gap <= 1e-6) {
		c.faults++
		if c.faults <= 5 {
			c.Errorf("%s is %.10g, but Dynare has %.10g", what, ours, theirs)
		}
	}
	c.worst = max(c.worst, gap)
}

func (c *comparison) series(what string, ours, theirs []float64) {
	if len(theirs) < len(ours) {
		c.Errorf("%s has %d values, but Dynare has %d", what, len(ours), len(theirs))
		return
	}
	for i, value := range ours {
		c.number(fmt.Sprintf("%s[%d]", what, i), value, theirs[i])
	}
}

// byVariable compares each row of a table with Dynare's row of one kind.
func (c *comparison) byVariable(table *frame.Frame, kind string, columns ...string) {
	for _, name := range testenv.Must(table.Texts("variable")) {
		var row []float64
		for _, column := range columns {
			row = append(row, testenv.Must(table.Value(name, column)))
		}
		c.series(kind+" of "+name, row, c.theirs.Rows[kind+" "+name])
	}
}

func (c *comparison) rule(table *frame.Frame) {
	found := 0
	for _, term := range testenv.Must(table.Texts("term")) {
		for _, name := range table.Names()[1:] {
			if theirs, ok := c.theirs.Rule[term+" "+name]; ok {
				found++
				c.number("the coefficient of "+name+" on "+term, testenv.Must(table.Value(term, name)), theirs)
			}
		}
	}
	if found < 2*(len(table.Names())-1) {
		c.Errorf("only %d coefficients have a counterpart", found)
	}
}

func (c *comparison) moments(report *dsge.Report, table *frame.Frame) {
	c.byVariable(table, "mean", "mean")
	names, sd := testenv.Must(table.Texts("variable")), testenv.Must(table.Numbers("sd"))
	correlations := testenv.Must(report.Table("correlations"))
	for i, name := range names {
		c.number("the sd of "+name, sd[i], math.Sqrt(c.theirs.Rows["var "+name][i]))
		for j, other := range names {
			if sd[i] > 1e-5 && sd[j] > 1e-5 {
				c.number("a correlation of "+name, testenv.Must(correlations.Value(name, other)), c.theirs.Rows["var "+name][j]/sd[i]/sd[j])
			}
		}
	}
	lags, shares := testenv.Must(report.Table("autocorrelations")), testenv.Must(report.Table("variance_decomposition"))
	c.byVariable(lags, "autocorrelation", lags.Names()[1:]...)
	if c.theirs.Rows["decomposition "+names[0]] != nil {
		c.byVariable(shares.Complete(), "decomposition", shares.Names()[1:]...)
	}
}

// compare checks all that does not depend on random draws. In Dynare, impulse
// responses at second order do.
func compare(t *testing.T, report *dsge.Report, theirs *dynaretest.Result) {
	if theirs.Failure != "" {
		t.Fatalf("Dynare: %s", theirs.Failure)
	}
	c := &comparison{T: t, theirs: theirs}
	rule, _ := report.Table("rule")
	simulation, _ := report.Table("simulation")
	for _, table := range report.Tables() {
		switch name, _, _ := table.Caption(); name {
		case "steady_state":
			for _, v := range testenv.Must(table.Texts("variable")) {
				if rule == nil && theirs.Rows["fit values"] == nil {
					c.number("the steady state of "+v, testenv.Must(table.Value(v, "value")), theirs.Steady[v])
				}
			}
		case "linear_path":
			for _, v := range table.Names()[1:] {
				c.series("linear "+v, testenv.Must(table.Numbers(v))[1:], theirs.Rows["linear "+v])
			}
		case "smoothed_shocks", "smoothed_variables", "shock_decomposition", "forecast", "fit":
			c.onData(name, table)
		case "path":
			for _, v := range table.Names()[1:] {
				ours, path := testenv.Must(table.Numbers(v)), theirs.Path[v]
				if piecewise := theirs.Rows["piecewise "+v]; piecewise != nil {
					ours, path = ours[1:], piecewise
				}
				if math.IsNaN(path[0]) {
					ours, path = ours[1:], path[1:]
				}
				c.series(v, ours, path)
			}
		case "rule":
			c.rule(table)
		case "moments":
			if simulation == nil {
				c.moments(report, table)
			}
		case "conditional_variance_decomposition":
			for _, v := range slices.Compact(testenv.Must(table.Sort("variable").Texts("variable"))) {
				var ours []float64
				for _, shock := range table.Drop("variable", "horizon").Names() {
					ours = append(ours, testenv.Must(table.Where("variable", v).Numbers(shock))...)
				}
				c.series("forecast errors of "+v, ours, theirs.Rows["conditional "+v])
			}
		case "irf":
			if rule.Where("term", "risk_correction").Len() > 0 {
				continue
			}
			for _, shock := range slices.Compact(testenv.Must(table.Texts("shock"))) {
				for _, v := range table.Names()[2:] {
					c.series(v+" after "+shock, testenv.Must(table.Where("shock", shock).Numbers(v)), theirs.Rows["irf "+v+"_"+shock])
				}
			}
		}
	}
	t.Logf("%d numbers agree to %.1e", c.count, c.worst)
	if c.count == 0 {
		t.Error("nothing was compared")
	}
}

func compareAll(t *testing.T, names, texts []string) {
	for i, theirs := range dynaretest.RunAll(t, texts...) {
		t.Run(names[i], func(t *testing.T) {
			report, err := testenv.Must(dsge.Parse(texts[i])).Run(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			compare(t, report, theirs)
			if t.Failed() {
				t.Log(texts[i][:min(len(texts[i]), 1500)])
			}
		})
	}
}

var refusals = map[string]string{
	"Gali_2015.mod":            "prior_function",
	"NK_baseline.mod":          "a MATLAB steady-state file",
	"Ramsey_Example.mod":       "planner_objective",
	"Ramsey_steady_file.mod":   "planner_objective",
	"example3.mod":             "the function example3_steady_state_helper",
	"fs2000_nonstationary.mod": "trend_var",
}

func example(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join(dynaretest.Examples, name))
	if err != nil {
		testenv.Missing(t, "Dynare's examples (on Debian, apt-get install dynare-doc)")
	}
	return string(text)
}

func before(text, end string) string {
	start, _, _ := strings.Cut(text, end)
	return start
}

func TestLongDynareExamplesAgreeOrAreRefused(t *testing.T) {
	testenv.Long(t)
	example(t, "ramst.mod")
	var names, texts []string
	var reports []*dsge.Report
	for _, path := range testenv.Must(filepath.Glob(filepath.Join(dynaretest.Examples, "*.mod"))) {
		name := filepath.Base(path)
		if name == "fs2000.mod" { // it has a test of its own
			continue
		}
		m, err := dsge.Load(path)
		if refusals[name] != "" {
			testenv.WantError(t, err, ", line ", refusals[name]+" is not supported")
			continue
		}
		// The report that one example goes on to typeset would need LaTeX.
		names, texts = append(names, name), append(texts, before(before(example(t, name), "shocke = dseries"), "\noccbin_graph"))
		reports = append(reports, testenv.Must(testenv.Must(m, err).Run(t.Context())))
	}
	for i, theirs := range dynaretest.RunAll(t, texts...) {
		t.Run(names[i], func(t *testing.T) { compare(t, reports[i], theirs) })
	}
}

func TestLongLanguageFeaturesAgreeWithDynare(t *testing.T) {
	testenv.Long(t)
	first := before(example(t, "example1.mod"), "\nstoch_simul")
	names := []string{"pruning", "relative", "unit root", "fs2000", "taylor rule"}
	texts := []string{
		first + "stoch_simul(order=2, pruning, irf=0);",
		first + "stoch_simul(order=1, relative_irf, irf_shocks=(u), conditional_variance_decomposition=[1 4 20]) c y;",
		before(example(t, "Gali_2015.mod"), "% simulate data") + "shocks; var eps_a = 1; end; stoch_simul(order=1) y pi p w i;",
		before(example(t, "fs2000.mod"), "\nestimated_params") + "stoch_simul(order=1, loglinear);",
		"@#define Optimal_policy=0\n" + strings.ReplaceAll(example(t, "Ramsey_Example.mod"), "order=2", "order=2, irf=0"),
	}
	for _, path := range testenv.Must(filepath.Glob("testdata/*.mod")) {
		names, texts = append(names, filepath.Base(path)), append(texts, string(testenv.Must(os.ReadFile(path))))
	}
	compareAll(t, names, texts)
}

func TestLongRandomModelsAgreeWithDynare(t *testing.T) {
	testenv.Long(t)
	var names, texts []string
	for seed := range 10 {
		names, texts = append(names, strconv.Itoa(seed)), append(texts, randomModel(seed)+randomCommands[seed%len(randomCommands)])
	}
	compareAll(t, names, texts)
}

func TestLongWrittenExperimentsRunInDynare(t *testing.T) {
	testenv.Long(t)
	m := testenv.Must(dsge.Parse(growth))
	experiments := []dsge.Experiment{
		{Periods: 40, Shocks: dsge.Shocks{"a": {0, -0.05}}, LastEquations: map[string]string{"Euler": "k = steady_state(k)"}},
		{Periods: 40, Permanent: dsge.Values{"a": 0.1}, Initial: dsge.Values{"k": 20}, Terminal: map[string]string{"c": "1.001*c"}},
	}
	texts := []string{testenv.Must(m.Mod(t.Context(), &experiments[0])), testenv.Must(m.Mod(t.Context(), &experiments[1]))}
	for i, theirs := range dynaretest.RunAll(t, texts...) {
		c, path := &comparison{T: t}, testenv.Must(m.Path(t.Context(), experiments[i]))
		c.series("k"+theirs.Failure, testenv.Must(path.Series("k")), theirs.Path["k"])
	}
}

func TestLongIncompleteRuleIsDynaresForDeterministicShocks(t *testing.T) {
	testenv.Long(t)
	text := strings.NewReplacer("varexo e g;", "varexo_det e g; varexo unused;", " - g(+1)", "", "0.2*z(-3)", "unused").Replace(twoShocks)
	theirs := dynaretest.Run(t, text+`
		shocks; var e; periods 1 2 3 4; values 0.05 0 -0.1 0.08; var g; periods 2 3 4; values 0.03 0.05 -0.02; var unused = 1e-30; end;
		stoch_simul(order=2, irf=0, nomoments);
		forecast(periods=12);
		oo_.irfs.c_forecast = oo_.forecast.Mean.c;`)
	shocks := dsge.Shocks{"e": {0.05, 0, -0.1, 0.08}, "g": {0, 0.03, 0.05, -0.02}}
	rule, forecast := testenv.Must(testenv.Must(dsge.Parse(text)).SecondOrder(t.Context())), theirs.Rows["irf c_forecast"]
	c := &comparison{T: t}
	c.series("c", testenv.Must(testenv.Must(rule.WithIncompleteAnnouncements().Announced(shocks, 12)).Series("c"))[1:], forecast)
	if complete := testenv.Must(testenv.Must(rule.Announced(shocks, 12)).Series("c")); math.Abs(complete[1]-forecast[0]) < 1e-5 {
		t.Error("the complete rule agrees too, so the comparison shows nothing")
	}
}
