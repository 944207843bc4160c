package kernel

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// firstTasks go from a data file to a figure, and from a model to a chart.
var firstTasks = []string{
	`df := files.Read(ctx, "~/data/mroz.csv")`,
	`df = df.Where("city", 1)`,
	`df.Head(5)`,
	`estimate.OLS(df, "lwage ~ educ + exper", estimate.Robust())`,
	`chart.Histogram(df, "wage")`,
	`files.WriteChart("wage.png", chart.Histogram(df, "wage"))`,
	`model := lifecycle.Model{
	Ages: lifecycle.Ages{First: 25, Last: 80}, Discount: 0.96, RiskAversion: 2, Return: 1.03,
	Savings: numeric.PowerGrid(0, 40, 100, 2), Shocks: []numeric.Distribution{numeric.LogNormal(0.2, 5)},
	Income: func(s lifecycle.State, e lifecycle.Draw) float64 { return e.Shock[0] },
}`,
	`solution := lifecycle.Solve(ctx, model)`,
	`model.Discount = 0.9`,
	`people := lifecycle.Population{Households: 200, Start: lifecycle.State{Cash: 1}}
chart.Lines(solution.Simulate(ctx, people).MeanBy("age"), "age", "saved").Named("patient").
	Lines(lifecycle.Solve(ctx, model).Simulate(ctx, people).MeanBy("age"), "age", "saved").Named("impatient")`,
}

// withSurvey makes ~ a folder with a synthetic survey, for cells only: Go keeps its own.
func withSurvey(t *testing.T) (setHome string) {
	t.Helper()
	home, survey := t.TempDir(), "city,educ,exper,wage,lwage\n"
	for i := range 200 {
		survey += fmt.Sprintf("%d,%d,%d,%d,%g\n", i%2, 8+i%9, i%23, 1+i*i%19, 0.1*float64(8+i%9)+0.01*float64(i%23+i%5))
	}
	check(t, atomicfile.Write(filepath.Join(home, "data", "mroz.csv"), []byte(survey)))
	return fmt.Sprintf("func init() { os.Setenv(\"HOME\", %q) }", home)
}

func TestLongFirstTasksUnderTheRunner(t *testing.T) {
	testenv.Long(t)
	path := saved(t, append([]string{withSurvey(t)}, firstTasks...)...)
	var transcript strings.Builder
	check(t, Run(t.Context(), path, t.TempDir(), &transcript))
	if got := transcript.String(); !strings.Contains(got, "100 observations") || strings.Count(got, "[chart") != 2 {
		t.Errorf("the cells showed\n%s", got)
	}
	if !strings.HasPrefix(readText(t, filepath.Dir(path), "wage.png"), "\x89PNG") {
		t.Error("wage.png is no picture")
	}
}

func TestFirstTasksInJupyterLab(t *testing.T) {
	testenv.Study(t)
	l, b := newRealLab(t), newBrowser(t)
	check(t, notebook.New("").Write(filepath.Join(l.workspace, "Untitled.ipynb")))
	address, token := l.serve(t)
	b.openInLab(address + "lab/tree/Untitled.ipynb?token=" + token)
	const outputs = active + `.outputArea.node`
	enter := func(source string) {
		b.command("notebook:insert-cell-below")
		b.edit(source)
		b.command("notebook:run-cell")
		b.expect(active + `.model.executionCount && ` + active + `.model.outputs.toJSON().every(o => o.output_type !== "error")`)
	}
	enter(withSurvey(t))
	for i, source := range firstTasks {
		enter(source)
		if strings.Contains(source, "\nchart") || strings.HasPrefix(source, "chart") {
			b.waitFor(liveChart)
			b.run(active + `.node.scrollIntoView({block: "end"})`)
			b.screenshot(fmt.Sprint("short-", i))
		}
	}
	if _, err := os.Stat(filepath.Join(l.workspace, "wage.png")); err != nil {
		t.Error(err)
	}
	enter("pie := charts.NewPie()\npie.AddSeries(\"tenure\", []opts.PieData{{Name: \"own\", Value: 2}, {Name: \"rent</script>\", Value: 1}, {Value: math.NaN()}})\nshow.Image(\"wage.png\")\npie")
	b.waitFor(liveChart + `?.textContent.includes("rent</script>") && ` + outputs + `.querySelector("img").naturalWidth > 0`)
	b.screenshot("short-pie")

	enter(`large := frame.New(frame.Numbers("x", make([]float64, 100<<17)))`)
	enter(firstTasks[4])
	started := time.Now()
	b.edit(`chart.Histogram(df, "educ")`)
	b.command("notebook:run-cell")
	b.waitFor(liveChart)
	t.Logf("with 100 MB kept, a warm short cell drew its chart in %v", time.Since(started))

	b.edit("show.Text(\"begun\")\nfor {}")
	b.run(`void jupyterapp.commands.execute("notebook:run-cell")`)
	b.waitFor(outputs + `.textContent.includes("begun")`)
	started = time.Now()
	b.command("notebook:interrupt-kernel")
	b.waitFor(outputs + `.textContent.includes("stopped at your request")`)
	t.Logf("the stop button took %v, in a loop that never looks at ctx", time.Since(started))

	b.edit(`df.Select("wgae")`)
	b.command("notebook:run-cell")
	b.waitFor(outputs + `.textContent.includes("wgae")`)
	if text := evaluate[string](b, outputs+".innerText"); strings.Count(strings.TrimSpace(text), "\n") > 0 {
		t.Errorf("an error should be one line, but the cell shows %q", text)
	}
	b.screenshot("short-error")
	b.pressUntil(`$(".jp-Completer")?.textContent.includes("Describe")`, "df.D", kb.Tab)
	act(b, chromedp.KeyEvent(kb.Escape))
	b.pressUntil(`$(".jp-Tooltip")?.textContent.includes("Simulate(ctx")`, "solution.Simulate", kb.Tab, chromedp.KeyModifiers(kb.ModifierShift))
	b.screenshot("short-help")
}
