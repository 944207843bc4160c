package scoretest

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/score"
)

type page struct{ path, text string }

func open(t *testing.T, name string) *page {
	t.Helper()
	path := filepath.Join(testenv.Root(t), filepath.FromSlash(name))
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return &page{path, string(text)}
}

func (p *page) save(t *testing.T, text string) {
	t.Helper()
	if text == p.text {
		return
	}
	p.text = text
	err := atomicfile.Stream(p.path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// prose is a Markdown file's text, or that of a notebook's Markdown cells.
func (p *page) prose(t *testing.T) string {
	t.Helper()
	if filepath.Ext(p.path) != ".ipynb" {
		return p.text
	}
	var book struct {
		Cells []struct {
			Type   string `json:"cell_type"`
			Source []string
		}
	}
	if err := json.Unmarshal([]byte(p.text), &book); err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for _, cell := range book.Cells {
		if cell.Type == "markdown" {
			text.WriteString(strings.Join(cell.Source, "") + "\n\n")
		}
	}
	return text.String()
}

// Prose is a paper's page in the manual and its notebook. When the test ends, each
// number in their text must be one that the test has computed ([Prose.Says]), one that
// the paper prints, a default of a parameter, or one named as a constant ([Prose.Quotes]).
type Prose struct {
	t       *testing.T
	pages   []*page
	known   map[string]bool
	checked []*regexp.Regexp
}

// Pages opens a paper's pages, and checks that the README has its finding.
func Pages[P any](t *testing.T, spec *paper.Spec[P], scorecard *frame.Frame) *Prose {
	t.Helper()
	if spec.Finding == "" || !strings.Contains(open(t, "README.md").text, spec.Finding) {
		t.Errorf("the README lacks the finding %q", spec.Finding)
	}
	p := &Prose{t: t, known: map[string]bool{}}
	p.pages = []*page{open(t, "docs/papers/"+spec.Name+".md"), open(t, "notebooks/papers/"+spec.Name+".ipynb")}
	for _, printed := range testenv.Must(scorecard.Numbers("published")) {
		p.known[plain(printed)] = true
	}
	for _, info := range testenv.Must(param.List(spec.Defaults())) {
		p.known[plain(info.Value)], p.known[plain(100*info.Value)] = true, true
	}
	checkEvidence(t, scorecard, testenv.Must(spec.Contents().Where("kind", "table").Texts("name")), p.pages[1].text)
	t.Cleanup(p.checkTheRest)
	return p
}

var namedTable = regexp.MustCompile(`\btable (\w+)`)

// checkEvidence wants a source for each printed number, and an exhibit for each test. The
// notebook must show every table that the scorecard names.
func checkEvidence(t *testing.T, scorecard *frame.Frame, tables []string, notebook string) {
	t.Helper()
	named := map[string]bool{}
	scorecard.Filter(func(r frame.Row) bool {
		key := score.Key{Table: r.Text("table"), Row: r.Text("row"), Column: r.Text("column")}
		if key.Table != "claims" && r.Text("source") == "" {
			t.Errorf("%v has no Source", key)
		}
		if r.Text("exhibit") != "" {
			named[r.Text("exhibit")] = true
		} else if rank[score.Verdict(r.Text("verdict"))] > 0 {
			t.Errorf("%v is a test, and has no Exhibit", key)
		}
		for _, match := range namedTable.FindAllStringSubmatch(r.Text("note"), -1) {
			if slices.Contains(tables, match[1]) {
				named[match[1]] = true
			}
		}
		return false
	})
	for name := range named {
		if !slices.Contains(tables, name) || !strings.Contains(notebook, `table(\"`+name+`\")`) {
			t.Errorf("the scorecard names the table %s, which the notebook does not show", name)
		}
	}
}
func plain(x float64) string { return strconv.FormatFloat(math.Abs(x), 'g', 10, 64) }

const numeral = `\d+(?:,\d{3})*(?:\.\d+)?`

var verb = regexp.MustCompile(`%\+?\.\d+f`)

// Says wants the phrase in a page, with these numbers wherever it stands. Its verbs
// are %.Nf and %+.Nf, and any other % is itself. With -update-scorecard it writes the numbers in.
func (p *Prose) Says(phrase string, numbers ...float64) {
	p.t.Helper()
	verbs := verb.FindAllString(phrase, -1)
	if len(verbs) != len(numbers) {
		p.t.Fatalf("%q takes %d numbers, not %d", phrase, len(verbs), len(numbers))
	}
	pattern, found := p.account(phrase), false
	for _, page := range p.pages {
		text := pattern.ReplaceAllStringFunc(page.text, func(match string) string {
			found = true
			written := match
			places := pattern.FindStringSubmatchIndex(match)
			for i := len(verbs) - 1; i >= 0; i-- {
				written = written[:places[2*i+2]] + typeset(verbs[i], numbers[i]) + written[places[2*i+3]:]
			}
			if written != match && !*update {
				p.t.Errorf("%s says %q, and the computation %q; %s", filepath.Base(page.path), match, written, renewal)
			}
			return written
		})
		if *update {
			page.save(p.t, text)
		}
	}
	if !found {
		p.t.Errorf("no page says %q", phrase)
	}
}

// Quotes accounts for phrases whose numbers are no result, such as a setting or a citation.
func (p *Prose) Quotes(phrases ...string) {
	for _, phrase := range phrases {
		p.account(phrase)
	}
}

func (p *Prose) account(phrase string) *regexp.Regexp {
	parts := verb.Split(phrase, -1)
	for i, part := range parts {
		// A space may be a line's end, in a notebook's JSON too.
		parts[i] = strings.ReplaceAll(regexp.QuoteMeta(part), " ", `(?:\s|\\n",\s*")+`)
	}
	pattern := regexp.MustCompile(strings.Join(parts, `([−+]?`+numeral+`)`))
	p.checked = append(p.checked, pattern)
	return pattern
}

var thousands = regexp.MustCompile(`^(\D?\d+)(\d{3})`)

func typeset(verb string, x float64) string {
	text := strings.Replace(fmt.Sprintf(verb, x), "-", "−", 1)
	for thousands.MatchString(text) {
		text = thousands.ReplaceAllString(text, "$1,$2")
	}
	return text
}

var (
	// notQuantities are code, mathematics, addresses, years, and the numbers of tables and equations.
	notQuantities = regexp.MustCompile("(?s)```.*?```|`[^`]*`|" + `\$\$.*?\$\$|\$[^$\n]*\$|\]\([^)]*\)|doi:\S+|\b(?:19|20)\d\d(?:s|[–-]\d\d)?\b|` +
		`(?:Tables?|Figures?|[Ss]ections?|[Ee]quations?|Eq\.|Step|[Rr]ows?|§)\s?A?[\d.]+(?:(?:,| and| to| or)\sA?[\d.]+)*|\(\d+\)|\pL\d+|(?m:^\d+\. )`)
	numerals = regexp.MustCompile(`.{0,25}?(` + numeral + `)[^\d\n]{0,15}`)
)

func (p *Prose) checkTheRest() {
	for _, page := range p.pages {
		text := page.prose(p.t)
		for _, pattern := range p.checked {
			text = pattern.ReplaceAllString(text, "…")
		}
		for _, match := range numerals.FindAllStringSubmatch(notQuantities.ReplaceAllString(text, "…"), -1) {
			value, _ := strconv.ParseFloat(strings.ReplaceAll(match[1], ",", ""), 64) // a numeral always parses
			if !p.known[plain(value)] {
				p.t.Errorf("%s: nothing checks the %s in %q", filepath.Base(page.path), match[1], match[0])
			}
		}
	}
}
