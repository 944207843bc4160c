package kernel

import (
	"context"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/score"
)

func madeUpPaper(name string) catalog.Paper {
	return catalog.Of(&paper.Spec[struct{}]{
		Info:     paper.Info{Name: name, Authors: "Authors of " + name, Title: "<Title>", Data: "Made-up data."},
		Defaults: func() struct{} { return struct{}{} },
		Tables: []paper.Table[struct{}]{{Name: "T2", Title: "Unshown", Make: func(context.Context, struct{}) (*frame.Frame, error) {
			return frame.New(frame.Sequence("unshown", 7, 7)), nil
		}}},
		Score: func(context.Context) (*frame.Frame, error) {
			card := score.New(name, "table,row,column,value\nT1,a,x,1.00\nT1,b,x,2.00\nT1,c,x,3.00\nT2,d,x,7\n")
			card.Set("T1", "a", "x", 1)
			card.Set("T1", "b", "x", 2.1)
			card.Cells("T1", "c", "x").Input("given")
			card.Cells("T2", "d", "x").Input("given")
			card.Claim("rises", true, 1, "Prices rise.")
			card.Claim("falls", false, 1, "Rents fall.")
			return card.Frame()
		},
	})
}

// replicated writes a site of a sound paper, a broken one and a policy lab.
func replicated(t *testing.T) (out string, err error) {
	folder, out := t.TempDir(), t.TempDir()
	for name, source := range map[string]string{
		"sound":   "%%\nshow.Table(frame.New(frame.Sequence(\"row\", 1, 2)).Named(\"T1\").Titled(\"Rents\"))\nshow.Text(\"So: Rents fall.\")\nshow.Markdown(\"[sliders](../../docs/charts.md#sliders)\")",
		"broken":  "forgot()",
		policyLab: "%env LAB ran",
	} {
		check(t, notebook.New("%env FIRST cell", source).Write(filepath.Join(folder, name+".ipynb")))
	}
	r := replication{outDir: out, folder: folder, papers: []catalog.Paper{madeUpPaper("broken"), madeUpPaper("sound")}}
	r.report.Everything = true
	_, err = r.run(run.WithSeed(t.Context(), 77))
	return out, err
}

func TestOnePapersFailureSparesTheOthers(t *testing.T) {
	out, err := replicated(t)
	testenv.WantError(t, err, "broken.ipynb: cell 2")
	checkLinks(t, out)
	for file, parts := range map[string][]string{
		"index.html":      {"The run failed", "2 of 2", "&lt;Title&gt;", "does not hold</b><span>Rents fall.", "policy-lab.html"},
		"statement.html":  {"hearth replicate --seed 77", "Made-up data.", `sound.html#cell-2">2</a></td><td>table</td><td>Rents`},
		"scorecard.csv":   {"paper,table,row,column,published,computed,verdict,note,published_change,computed_change,measure", "\nsound,T1,a,x,1,1,exact,"},
		"scorecard.html":  {`<td>Authors of sound</td>`, `href="sound.html#table-T1"`, `href="sound.html#table-T2"`, `href="sound.html#sentence-1"`},
		"sound.html":      {`id="table-T1"`, "In the scorecard: 1 exact, 1 close, 1 input", "Further tables", `href="manual/docs/charts.html#sliders"`},
		"sound/T2.csv":    {"unshown\n7\n"},
		"sound/T1.csv":    {"row\n1\n2\n"},
		"policy-lab.html": {"Set: LAB"},
	} {
		for _, part := range parts {
			if !strings.Contains(readText(t, out, file), part) {
				t.Errorf("%s lacks %q", file, part)
			}
		}
	}
}

func TestLongScorecardFilters(t *testing.T) {
	testenv.Long(t)
	b := newBrowser(t)
	out, _ := replicated(t) // one paper fails by design
	const shown = `$$("#scorecard tbody tr").filter(r => r.offsetHeight).map(r => r.cells[2].textContent).join()`
	b.openOffline(filepath.Join(out, "index.html"))
	link := evaluate[string](b, `$("a[href$='verdict=close']").href`)
	b.openOffline(filepath.Join(out, "scorecard.html"))
	b.expect(shown + ` === "a,b,c,d,rises,falls"`)
	b.run(`$("[name=search]").focus()`)
	act(b, chromedp.KeyEvent("rents"))
	b.waitFor(shown + ` === "falls"`)
	b.run("location.href = `" + link + "`")
	b.waitFor(shown + ` === "b"`)
	b.checkLayout("the scorecard")

	b.open(evaluate[string](b, `$("#scorecard tr:not([hidden]) a").href`))
	b.expect(`$(":target").textContent.includes("Rents")`)
	b.open(evaluate[string](b, `$(":target a[href^=scorecard]").href`))
	b.expect(shown + ` === "a,b,c"`)
}
