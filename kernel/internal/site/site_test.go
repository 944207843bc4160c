package site

import (
	"crypto/sha256"
	"crypto/sha512"
	"fmt"
	"html"
	"io/fs"
	"net/url"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func TestVendoredFilesAreThePinnedReleases(t *testing.T) {
	sums := file("vendored/SHA256SUMS")
	err := fs.WalkDir(files, "vendored", func(path string, entry fs.DirEntry, err error) error {
		if name := strings.TrimPrefix(path, "vendored/"); !entry.IsDir() && strings.Contains(name, "/") &&
			!strings.Contains(sums, fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(file(path))), name)) {
			t.Errorf("%s does not have its checksum", name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	live, err := chart.Lines(frame.New(frame.Sequence("x", 1, 2)), "x", "x").HTML()
	if sum := sha512.Sum384(ECharts()); err != nil || !strings.Contains(live, "sha384-"+encoded(sum[:])) {
		t.Errorf("charts would refuse this ECharts (%v)", err)
	}
}

func onlyA(target *url.URL) string {
	if target.Path == "../x/a.ipynb" {
		return "a.html#" + target.Fragment
	}
	return ""
}

func noPicture(string) ([]byte, error) { return nil, fs.ErrNotExist }

func TestMarkdown(t *testing.T) {
	attached := map[string]map[string]notebook.Text{"a b.png": {"image/png": "AAAA"}}
	for source, want := range map[string]string{
		"$a_1 * b_2 * c < d$":                 `<p><span class="maths">a_1 * b_2 * c &lt; d</span></p>`,
		"$$\na\n- b\n$$":                      "<p><span class=\"maths displayed\">\na\n- b\n</span></p>",
		`\begin{align}a\\b\end{align}`:        `<p><span class="maths displayed">\begin{align}a\\b\end{align}</span></p>`,
		"`$a$` costs \\\\$5 or \\$6":          "<p><code>$a$</code> costs $5 or $6</p>",
		"$5\n\n$6":                            "<p>$5</p>\n<p>$6</p>",
		"a<script>b()</script><i onclick=x>c": "<p>a<i>c</p>",
		"## Two words":                        `<h2 id="Two-words">Two words</h2>`,
		"[a](../x/a.ipynb#z) [b](b.ipynb)":    `<p><a href="a.html#z">a</a> b</p>`,
		"![](attachment:a%20b.png)":           `<p><img src="data:image/png;base64,AAAA" alt=""></p>`,
		"```go\nvar x\n```":                   "<pre><code><span class=\"keyword\">var</span> x\n</code></pre>",
	} {
		if got := strings.TrimSpace(string(newProse(onlyA, noPicture).render(source, attached))); got != want {
			t.Errorf("%q gives\n%s, want\n%s", source, got, want)
		}
	}
}

func TestAPageCarriesOnlyTheLibrariesThatItNeeds(t *testing.T) {
	var page strings.Builder
	if err := (Notebook{Name: "a", Book: notebook.New(`x := "class=\"maths"`)}).Write(&page); err != nil || page.Len() > 20_000 {
		t.Errorf("a plain page has %d bytes (%v)", page.Len(), err)
	}
}

func TestCodeThatIsFoldedInJupyterIsFoldedOnThePage(t *testing.T) {
	book := notebook.New("shown", "hidden")
	book.Cells[1].Metadata = map[string]any{"jupyter": map[string]any{"source_hidden": true}}
	var page strings.Builder
	err := Notebook{Name: "a", Book: book}.Write(&page)
	if err != nil || strings.Count(page.String(), "Folded code") != 1 || !strings.Contains(page.String(), "<code>hidden</code></pre></details>") {
		t.Errorf("only the second cell should be folded (%v):\n%s", err, &page)
	}
}

func FuzzTextStaysText(f *testing.F) {
	for _, seed := range []string{"%%\nx := `<b>\n%y` // \"", "/* open", "'\\", "$$a$ `", "\\begin{a}$", "<script>a</script>"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		if got := html.UnescapeString(anyTag.ReplaceAllString(string(highlight(source)), "")); got != strings.ReplaceAll(source, "\r", "") {
			t.Errorf("highlighting changed %q to %q", source, got)
		}
		if page := newProse(onlyA, noPicture).render(source, nil); strings.Contains(string(page), "<script") {
			t.Errorf("%q kept a script: %s", source, page)
		}
	})
}
