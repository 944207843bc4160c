package kernel

import (
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/hearth-econ/hearth"
	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

func writtenManual(t *testing.T) string {
	t.Helper()
	out := filepath.Join(t.TempDir(), "my manual é")
	check(t, Docs(t.Context(), out, DocsSettings{}))
	return out
}

func TestTheManualHasEveryPageAndNoDeadLink(t *testing.T) {
	out := writtenManual(t)
	checkLinks(t, out)
	for file, want := range map[string]string{
		"index.html":            `href="notebooks/start.html"`,
		"docs/charts.html":      `href="../api/chart.html#Histogram"`,
		"api/chart.html":        `func</span> Histogram(data *frame.<a href="frame.html#Frame">Frame</a>`,
		"api/frame.html":        "[15, 30]  0.3333",
		"notebooks/index.html":  "course/04-rent-or-buy.html",
		"api/papers/szabo.html": `id="Params"`,
	} {
		if !strings.Contains(readText(t, out, file), want) {
			t.Errorf("%s lacks %s", file, want)
		}
	}
	for _, page := range pagesUnder(t, filepath.Join(out, "notebooks")) {
		if strings.Contains(readText(t, page), "Shift+Enter") {
			t.Errorf("%s says to press Shift+Enter; move that to a cell tagged jupyter-only", filepath.Base(page))
		}
	}
}

func TestTheManualRunsNotebooksAndJoinsAReplication(t *testing.T) {
	source := fstest.MapFS{
		"README.md":      {Data: []byte("# Front\n[a paper](notebooks/papers/sound.ipynb)")},
		"pkg/new/new.go": {Data: []byte("// Package new is found unasked.\npackage new")},
	}
	for name, cell := range map[string]string{"extra/works": "6 * 7", "extra/fails": "forgot()", "papers/sound": "forgot()"} {
		source["notebooks/"+name+".ipynb"] = &fstest.MapFile{Data: []byte(readText(t, saved(t, cell)))}
	}
	site := t.TempDir()
	check(t, os.WriteFile(filepath.Join(site, "scorecard.html"), []byte(`<meta name="generator" content="hearth">`), 0o644))
	check(t, os.WriteFile(filepath.Join(site, "sound.html"), []byte(`<meta name="notebook" content="0">`), 0o644))
	out := filepath.Join(site, "manual")
	err := writeDocs(t.Context(), source, out, DocsSettings{Run: true})
	testenv.WantError(t, err, "fails.ipynb")
	if err != nil && strings.Contains(err.Error(), "sound.ipynb") {
		t.Error("the replicated notebook was run again")
	}
	for file, want := range map[string]string{
		"index.html": `<a href="../sound.html">a paper`, "api/index.html": "Is found unasked",
		"notebooks/extra/works.html": ">42<", "notebooks/extra/fails.html": `class="failure"`,
	} {
		if !strings.Contains(readText(t, out, file), want) {
			t.Errorf("%s lacks %s", file, want)
		}
	}
}

func TestTheManualReplacesOnlyItsOwnFiles(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "index.html"), []byte("mine"), 0o644))
	testenv.WantError(t, Docs(t.Context(), dir, DocsSettings{}), "would replace", "--out")
	if readText(t, dir, "index.html") != "mine" {
		t.Error("the file was replaced")
	}
}

var (
	codeOrMaths  = regexp.MustCompile("(?s)```.*?```|`[^`]*`|\\$\\$.*?\\$\\$|\\$[^$\n]*\\$")
	markdownLink = regexp.MustCompile(`\]\(([^)\s:#]+)[)#]`)
)

// The site turns a link to a missing file into plain text, so the sources are checked too.
func TestLinksOpenInTheCheckoutAndInAWorkspace(t *testing.T) {
	t.Setenv("HEARTH_CACHE", t.TempDir())
	workspace := t.TempDir()
	check(t, Init(workspace, io.Discard))
	links := 0
	check(t, fs.WalkDir(hearth.Source(), ".", func(name string, _ fs.DirEntry, err error) error {
		for _, root := range []string{testenv.Root(t), workspace} {
			file, text := filepath.Join(root, name), ""
			if _, err := os.Stat(file); err == nil && filepath.Ext(name) == ".md" {
				text = readText(t, file)
			} else if err == nil && filepath.Ext(name) == ".ipynb" {
				for _, cell := range readBook(t, file).Cells {
					if cell.Type == notebook.Markdown {
						text += string(cell.Source) + "\n"
					}
				}
			}
			for _, found := range markdownLink.FindAllStringSubmatch(codeOrMaths.ReplaceAllString(text, ""), -1) {
				links++
				if _, err := os.Stat(filepath.Join(filepath.Dir(file), found[1])); err != nil {
					t.Errorf("%s links to %s, which %s lacks", name, found[1], root)
				}
			}
		}
		return err
	}))
	if _, err := os.Stat(filepath.Join(workspace, "docs", "charts.md")); err != nil || links < 100 {
		t.Errorf("found %d links, and of the workspace's manual: %v", links, err)
	}
}

func TestExportedNotebooksLinkToEachOther(t *testing.T) {
	dir, out := t.TempDir(), t.TempDir()
	export := func(name, text string) {
		book := notebook.New()
		book.Cells = append(book.Cells, &notebook.Cell{Type: notebook.Markdown, ID: "text", Source: notebook.Text(text)})
		check(t, book.Write(filepath.Join(dir, name)))
		check(t, Run(t.Context(), filepath.Join(dir, name), out, io.Discard))
		checkLinks(t, out)
	}
	export("one.ipynb", "[next](two%20b.ipynb#End) [answers](solutions/one.ipynb)")
	export("two b.ipynb", "[back](one.ipynb)\n\n## End")
	one, two := readText(t, out, "one.html"), readText(t, out, "two b.html")
	if !strings.Contains(one, ` href="two%20b.html#End"`) || strings.Contains(one, ` href="one.html"`) || !strings.Contains(two, ` href="one.html"`) {
		t.Errorf("the links are %q and %q", reference.FindAllString(one, -1), reference.FindAllString(two, -1))
	}
}

func TestLongSearchFindsTheRightPage(t *testing.T) {
	testenv.Long(t)
	b, out := newBrowser(t), writtenManual(t)
	for query, right := range map[string][]string{
		"policy function":  {"docs/lifecycle.html"},
		"zero lower bound": {"docs/dsge.html", "docs/dynare.html"},
		"SMM":              {"docs/estimation.html"},
		"histogramm":       {"docs/charts.html", "api/chart.html"},
		"HPFilter":         {"api/frame.html"},
		"szabo":            {"docs/papers/szabo.html", "api/papers/szabo.html"},
	} {
		b.open(fileAddress(filepath.Join(out, "search.html")) + "?q=" + url.QueryEscape(query))
		found := evaluate[[]string](b, `$$("#results h2 a").map(a => a.getAttribute("href").split("#")[0]).filter(page => !page.includes("glossary"))`)
		if len(found) == 0 || !slices.Contains(right, found[0]) {
			t.Errorf("a search for %q finds %q, and not one of %q first", query, found, right)
		}
	}
	b.open(fileAddress(filepath.Join(out, "search.html")) + "?q=" + url.QueryEscape("<img src=x onerror=alert(1)> qqqzzz"))
	b.expect(`$("#found").textContent.startsWith("No page") && !$("main img")`)
	if complaints, _ := b.seen(); len(complaints) > 0 {
		t.Errorf("the console says %q", complaints)
	}
}

func TestLongJupyterLabOpensTheManual(t *testing.T) {
	testenv.Long(t)
	l, b := newRealLab(t), newBrowser(t)
	address, token := l.serve(t)
	b.openInLab(address + "lab/tree/notebooks/guides/your-own-life-cycle-model.ipynb?token=" + token)
	b.run(`window.open = url => { window.asked = new URL(url, location).href }`)
	const entry = `[...jupyterapp.shell.widgets("menu")].flatMap(bar => bar.menus ?? []).flatMap(menu => menu.items).find(item => item.label === "hearth manual")`
	b.waitFor(entry)
	b.run(`(item => jupyterapp.commands.execute(item.command, item.args))(` + entry + `).then(() => {})`)
	manual := evaluate[string](b, "asked")

	cells := readBook(t, l.workspace, "notebooks/guides/your-own-life-cycle-model.ipynb").Cells
	b.choose(slices.IndexFunc(cells, func(c *notebook.Cell) bool { return strings.Contains(string(c.Source), "](../../docs/") }))
	b.waitFor(active + `.node.querySelector("a[href*='/files/docs/']")`)
	b.run(active + `.node.querySelector("a[href*='/files/docs/']").click()`)
	b.waitFor(`$(".jp-MarkdownViewer h1")`)
	b.screenshot("manual-in-lab")

	b.open(strings.Replace(manual, "index.html", "search.html?q=Histogram", 1))
	b.open(evaluate[string](b, `$("#results a").href`))
	b.expect(`$("h1").textContent.toLowerCase().includes("chart") && getComputedStyle($(".menu")).display === "flex"`)
	if status := evaluate[int](b, `fetch(location.href, {credentials: "omit", redirect: "manual", cache: "no-store"}).then(answer => answer.status)`); status == 200 {
		t.Error("the manual is served without the token")
	}
}
