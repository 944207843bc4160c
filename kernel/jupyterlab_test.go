package kernel

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

const (
	panel     = `jupyterapp.shell.currentWidget`
	active    = panel + `.content.activeCell`
	liveChart = active + `.node.querySelector(".hearth-chart[data-drawn=live]")`
)

func (b *browser) openInLab(address string) {
	b.t.Helper()
	b.open(address)
	const shown = `[...window.jupyterapp?.shell.widgets("main") ?? []].find(w => w.isVisible && w.sessionContext)`
	b.waitFor(shown + `?.sessionContext.session?.kernel?.connectionStatus === "connected" && !$("#jupyterlab-splash")`)
	b.run(`jupyterapp.shell.activateById(` + shown + `.id)`)
	b.waitFor(panel + `?.sessionContext`)
}

func (b *browser) command(name string) {
	b.t.Helper()
	b.run(fmt.Sprintf(`jupyterapp.commands.execute(%q).then(() => {})`, name))
}

// choose makes the cell active and brings it into view.
func (b *browser) choose(cell int) {
	b.t.Helper()
	b.run(fmt.Sprintf(`%[1]s.content.activeCellIndex = %[2]d; %[1]s.content.scrollToItem(%[2]d, "start")`, panel, cell))
}

func (b *browser) edit(source string) {
	b.t.Helper()
	quoted, err := json.Marshal(source)
	check(b.t, err)
	b.run(active + `.model.sharedModel.setSource(` + string(quoted) + `)`)
}

// pressUntil presses a key at the end of the source until the condition holds.
// gopls gives no answer while it is still loading.
func (b *browser) pressUntil(condition, source, key string, options ...chromedp.KeyOption) {
	b.t.Helper()
	for end := time.Now().Add(patience); time.Now().Before(end) && !evaluate[bool](b, "Boolean("+condition+")"); time.Sleep(3 * time.Second) {
		b.edit(source)
		b.run(panel + `.content.mode = "edit"; (e => { e.focus(); e.setCursorPosition(e.getPositionAt(` + fmt.Sprint(len(source)) + `)) })(` + active + `.editor)`)
		act(b, chromedp.KeyEvent(key, options...))
	}
	b.expect(condition)
}

func TestAPaperInJupyterLab(t *testing.T) {
	testenv.Study(t)
	l, b := newRealLab(t), newBrowser(t)
	const paper = "notebooks/papers/janicko.ipynb"
	cells := readBook(t, l.workspace, paper).Cells
	showChart := func(text string) (source string) {
		i := slices.IndexFunc(cells, func(c *notebook.Cell) bool {
			return c.Type == notebook.Code && strings.Contains(string(c.Source), text)
		})
		if i < 0 {
			t.Fatalf("no cell of %s holds %s", paper, text)
		}
		b.choose(i)
		b.waitFor(liveChart)
		b.run(active + `.node.scrollIntoView()`)
		b.hover(liveChart)
		return string(cells[i].Source)
	}
	address, token := l.serve(t)
	b.openInLab(address + "lab/tree/" + paper + "?token=" + token)
	for i, cell := range cells {
		if cell.Type == notebook.Code {
			b.choose(i)
			b.command("notebook:run-cell")
			b.expect(active + `.model.executionCount && ` + active + `.model.outputs.toJSON().every(o => o.output_type !== "error")`)
		}
	}
	showChart(`figure("productivity")`)
	b.screenshot("lab")

	source := showChart("LTV: []float64{0.02")
	before := evaluate[string](b, curvesOf(liveChart))
	b.edit(strings.Replace(source, "{0.02", "{-0.01", 1))
	b.command("notebook:run-cell")
	b.waitFor(liveChart + " && ![``, `" + before + "`].includes(" + curvesOf(liveChart) + ")")
	b.screenshot("changed")
}

func TestLifeInJupyterLab(t *testing.T) {
	testenv.Study(t)
	l, b := newRealLab(t), newBrowser(t)
	const draw = "%%\nshow.Chart(chart.Lines(models.Mortgage(100, 0.04, 30), \"year\", \"debt\").Title(\"Debt\"))"
	book := notebook.New("import \"workspace/models\"", draw, draw+"\nshow.Table(models.Mortgage(100, 0.04, 3))", "%%")
	check(t, book.Write(filepath.Join(l.workspace, "mine.ipynb")))
	address, token := l.serve(t)

	b.openInLab(address + "?token=" + token)
	b.expect(panel + `.context.path === "` + startNotebook + `"`)
	b.screenshot("start")
	b.openInLab(address + "lab/tree/mine.ipynb?reset")
	b.command("notebook:run-all-cells")
	b.choose(1)
	b.waitFor(liveChart)
	b.edit(strings.Replace(draw, "0.04", "0.09", 1))
	started := time.Now()
	b.command("notebook:run-cell")
	b.waitFor(liveChart)
	t.Logf("a warm cell drew its chart in %v", time.Since(started))

	// A saved notebook is small, and its charts come back with no cell run.
	b.command("docmanager:save")
	b.waitFor(`!` + panel + `.context.model.dirty`)
	if size := len(readText(t, l.workspace, "mine.ipynb")); size < 10_000 || size > 200_000 {
		t.Errorf("the saved notebook has %d bytes; want two charts, and no ECharts", size)
	}
	b.openInLab(address + "lab/tree/mine.ipynb")
	b.choose(2)
	b.waitFor(liveChart)

	b.run(`jupyterapp.commands.execute("apputils:change-theme", {theme: "JupyterLab Dark"})`)
	b.waitFor(`/^(#fff|rgba?\(255, ?255, ?255)/.test(` + liveChart + `.querySelector("svg text").getAttribute("fill")) && !$("#jupyterlab-splash")`)
	b.screenshot("dark")

	b.choose(3)
	const outputs = active + `.outputArea.node`
	b.edit("%%\nbar := show.Progress(\"solving\", 1e6)\nfor ctx.Err() == nil {\n\tbar.Add(1)\n\ttime.Sleep(time.Millisecond)\n}\ncell.Check(ctx.Err())")
	b.run(`void jupyterapp.commands.execute("notebook:run-cell")`)
	b.waitFor(outputs + `.querySelector("progress")?.value > 1500`)
	b.expect(outputs + `.querySelectorAll("progress").length === 1`)
	started = time.Now()
	b.command("notebook:interrupt-kernel")
	b.waitFor(outputs + `.textContent.includes("stopped at your request")`)
	t.Logf("the stop button took %v", time.Since(started))
	b.screenshot("stopped")

	b.edit("%%\nshow.Chart(chart.Lines(models.Mortgage(100, 0.04, 3), \"year\", \"dept\"))")
	b.command("notebook:run-cell")
	b.waitFor(outputs + `.textContent.includes("dept")`)
	b.screenshot("error")
	if text := evaluate[string](b, outputs+".innerText"); strings.Count(text, "dept") != 1 || strings.Contains(text, "goroutine") {
		t.Errorf("an error should be one message, but the cell shows %q", text)
	}

	b.pressUntil(`$(".jp-Completer")?.textContent.includes("Lines") || `+active+`.model.sharedModel.source.endsWith("Lines")`, "%%\nchart.L", kb.Tab)
	act(b, chromedp.KeyEvent(kb.Escape))
	b.pressUntil(`$(".jp-Tooltip")?.textContent.includes("Lines draws")`, "%%\nchart.Lines", kb.Tab, chromedp.KeyModifiers(kb.ModifierShift))
	b.screenshot("help")

	_, requests := b.seen()
	for _, request := range requests {
		if !strings.HasPrefix(request, address) && !strings.HasPrefix(request, "blob:") {
			t.Errorf("the lab asked for %s", request)
		}
	}
}
