package kernel

import (
	"os"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// TestPapersInTheImage talks to the server that ".ci/image start" has started.
func TestPapersInTheImage(t *testing.T) {
	testenv.Study(t)
	address, token := os.Getenv("HEARTH_TEST_LAB"), os.Getenv("HEARTH_TEST_TOKEN")
	if address == "" {
		testenv.Skip(t, "needs the image; see docs/binder.md")
	}
	for _, p := range catalog.All() {
		t.Run(p.About().Name, func(t *testing.T) {
			b, path := newBrowser(t), "notebooks/papers/"+p.About().Name+".ipynb"
			b.openInLab(address + "lab/tree/" + path + "?reset&token=" + token)
			started, chart := time.Now(), -1
			for i, cell := range readBook(t, "..", path).Cells {
				if cell.Type != notebook.Code {
					continue
				}
				b.choose(i)
				b.command("notebook:run-cell")
				b.expect(active + `.model.executionCount && ` + active + `.model.outputs.toJSON().every(o => o.output_type !== "error")`)
				if chart < 0 && evaluate[bool](b, `Boolean(`+active+`.node.querySelector(".hearth-chart"))`) {
					chart = i
				}
			}
			t.Logf("its cells took %.0f s", time.Since(started).Seconds())
			if chart < 0 {
				t.Fatal("no cell drew a chart")
			}
			b.choose(chart)
			b.waitFor(liveChart)
			b.run(liveChart + `.scrollIntoView({block: "center"})`)
			b.hover(liveChart)
			b.screenshot("image-" + p.About().Name)
			b.run(panel + `.sessionContext.shutdown()`)
		})
	}
}
