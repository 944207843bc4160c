package kernel

import (
	"bytes"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

const allDrawn = `$$(".hearth-chart").every(c => c.dataset.drawn === "live" && c.querySelector("svg path, canvas"))`

func fileAddress(path string) string {
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
}

// openOffline opens a page from disk, and finds its charts and maths drawn with
// no complaint and no request, but for the manual's shared files.
func (b *browser) openOffline(path string) {
	b.t.Helper()
	address := fileAddress(path)
	oldComplaints, oldRequests := b.seen()
	b.open(address)
	b.waitFor(allDrawn)
	b.run(`document.fonts.ready.then(() => {})`)
	for _, formula := range evaluate[[]string](b, `$$(".maths").filter(m => !m.querySelector(".katex") || m.querySelector("[style*='cc0000'], [mathcolor='#cc0000']")).map(m => m.textContent)`) {
		b.t.Errorf("%s: this formula was not typeset: %s", path, formula)
	}
	complaints, requests := b.seen()
	complaints = complaints[len(oldComplaints):]
	requests = slices.DeleteFunc(requests[len(oldRequests):], func(r string) bool { return strings.HasPrefix(r, "file:") && strings.Contains(r, "/assets/") })
	if len(complaints) > 0 || !slices.Equal(requests, []string{address}) {
		b.t.Errorf("%s: the console says %q, and the page asked for %q", path, complaints, requests)
	}
}

func TestLongPageWorksFromDisk(t *testing.T) {
	testenv.Long(t)
	b, out := newBrowser(t), t.TempDir()
	const title = `</script><img src=x onerror="window.broken=1"><!--`
	path := saved(t, "const title = `"+title+"`", `%%
data := frame.New(frame.Sequence("x", 1, 5), frame.Numbers(title, []float64{1, 2, math.NaN(), 4, 3}))
show.Chart(chart.Lines(data, "x", title).Title(title))
show.Table(data.Titled(title))
show.Math("\\frac{a}{b}")
fmt.Println(title)`, `type P struct{ Power float64 `+"`"+`param:"power" range:"[1,3]" meaning:"curvature"`+"`"+` }
%%
show.Chart(chart.Sliders(P{1}, func(p P) (*chart.Chart, error) {
	return chart.Lines(frame.New(frame.Sequence("x", 0, 4)).Derive("y", func(r frame.Row) float64 { return math.Pow(r.Number("x"), p.Power) }), "x", "y"), nil
}, chart.Over("power", 1, 2, 3)))
wide := frame.New(frame.Sequence("n", 1, 120)).Tagged("a", "first"+"Cell")
for i := range 12 {
	wide = wide.Tagged(fmt.Sprint("column", i), 123456789)
}
show.Table(wide.Tagged("z", "last"+"Cell"))`)
	book := readBook(t, path)
	book.Cells = append(book.Cells, &notebook.Cell{Type: notebook.Markdown, ID: "text", Source: "# Title\n$a_1 * b_2 * c$ <script>window.broken=1</script>"})
	check(t, book.Write(path))
	check(t, Run(t.Context(), path, out, io.Discard))

	b.openOffline(filepath.Join(out, "book.html"))
	b.expect(`$$(".hearth-chart").length === 2 && $$(".katex").length === 2 && $(".code .keyword")`)
	b.expect(`[...document.fonts].some(f => f.family.includes("KaTeX") && f.status === "loaded")`)
	b.run(`$(".hearth-chart").scrollIntoView()`)
	b.hover(`$(".hearth-chart")`)
	b.expect("!window.broken && $$('.hearth-chart, .hearth-table, .stdout').filter(e => e.textContent.includes(`" + title + "`)).length === 3")

	if line := evaluate[string](b, curvesOf(`$(".hearth-chart")`)); strings.Count(line, "M") != 2 {
		t.Errorf("a NaN should cut the line in two, but its path is %q", line)
	}

	sliding := curvesOf(`$$(".hearth-chart")[1]`)
	before := evaluate[string](b, sliding)
	b.run(`$("input[type=range]").focus()`)
	act(b, chromedp.KeyEvent(kb.ArrowRight))
	b.waitFor(sliding + " !== `" + before + "`")
	b.expect(`$("input[type=range]").parentNode.textContent.endsWith("= 2")`)
	b.expect(`echarts.getInstanceByDom($$("[_echarts_instance_]")[1]).getOption().series[0].data.map(p => p[1]).join() === "0,1,4,9,16"`)

	if data := b.save("CSV"); !strings.HasPrefix(data, "power,series,x,y\n2,y,0,0\n") || !strings.HasSuffix(data, "2,y,4,16\n") {
		t.Errorf("the saved data do not follow the slider:\n%s", data)
	}
	if picture := b.save("SVG"); !strings.HasPrefix(picture, "<svg") || !strings.Contains(picture, "(curvature) = 2") || !strings.Contains(picture, `stroke="#0072b2"`) {
		t.Errorf("the saved picture does not follow the slider:\n%s", picture)
	}
	if picture := b.save("PNG"); !strings.Contains(picture[:8], "PNG") || len(picture) < 10_000 {
		t.Errorf("the saved PNG starts with %.8q and has %d bytes", picture, len(picture))
	}

	b.checkLayout("the page")
	printed, err := chromedp.Call(b.ctx, page.PrintToPDF, page.PrintToPDFParams{})
	check(t, err)
	reader := exec.Command(testenv.Program(t, "pdftotext"), "-", "-")
	reader.Stdin = bytes.NewReader(printed.Data)
	text := string(testenv.Must(reader.Output()))
	if first, last := strings.Count(text, "firstCell"), strings.Count(text, "lastCell"); first != 120 || last != 120 {
		t.Errorf("of a table's 120 rows, %d are printed in its first column and %d in its last", first, last)
	}
}

// save presses the last chart's button for a format, and returns the file that it offers.
func (b *browser) save(format string) string {
	b.t.Helper()
	return evaluate[string](b, `new Promise(resolve => {
		URL.createObjectURL = file => { resolve(file.text()); return "#"; };
		HTMLAnchorElement.prototype.click = () => {};
		for (const name of ["Save", "`+format+`"]) $$(".hearth-save button").findLast(button => button.textContent === name).click();
	})`)
}

// curvesOf is the outline of a chart's lines, as drawn.
func curvesOf(chart string) string {
	return `[...` + chart + `.querySelectorAll("svg path[fill=none][stroke-width]")].map(p => p.getAttribute("d")).filter(d => !d.endsWith("Z")).join()`
}

// CI names the folder that it has run every notebook into.
func TestLongEveryPageWorksFromDisk(t *testing.T) {
	dir := os.Getenv("HEARTH_TEST_PAGES")
	if dir == "" {
		t.Skip("set HEARTH_TEST_PAGES to a folder that hearth replicate, docs or run wrote")
	}
	checkLinks(t, dir)
	b := newBrowser(t)
	for _, page := range pagesUnder(t, dir) {
		b.openOffline(page)
		b.checkLayout(strings.TrimPrefix(page, dir))
	}
}
