package score

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Key names one printed number.
type Key struct{ Table, Row, Column string }

func (k Key) String() string { return k.Table + "," + k.Row + "," + k.Column }

// prose is the table of the numbers in a paper's text. They stand in no column,
// so each has its own last digit.
const prose = "text"

type entry struct {
	Key
	printed             string
	published, computed float64
	role                Verdict // set where the rule does not apply
	note, explanation   string
	baseline            *entry
	origin              *float64 // a constant baseline
	bound               float64  // +1 if the printed number is a lower bound, -1 if an upper
	measure             string   // the unit in which its effect is averaged with others
	source, exhibit     string
}

// Card is a scorecard being filled in. Mistakes are kept and reported by [Card.Frame].
type Card struct {
	paper   string
	entries []*entry
	byKey   map[Key]*entry
	errs    []error
}

// New starts a card from a paper's printed numbers: CSV text with the header
// table,row,column,value and each value written as the paper prints it.
func New(paper, published string) *Card {
	card := &Card{paper: paper, byKey: map[Key]*entry{}}
	records, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(published, "\ufeff"))).ReadAll()
	if err != nil {
		card.fail("reading the printed numbers: %w", err)
		return card
	}
	if len(records) == 0 || !slices.Equal(records[0], []string{"table", "row", "column", "value"}) {
		card.fail("the printed numbers must start with the header table,row,column,value")
		return card
	}
	for _, r := range records[1:] {
		printed := strings.TrimSpace(r[3])
		value, err := strconv.ParseFloat(printed, 64)
		if err != nil || !finite.Is(value) {
			card.fail("the printed value of %v is %q, which is not a number", Key{r[0], r[1], r[2]}, printed)
		}
		card.add(&entry{Key: Key{r[0], r[1], r[2]}, printed: printed, published: value, computed: math.NaN()})
	}
	return card
}

func (c *Card) add(e *entry) {
	if c.byKey[e.Key] != nil {
		c.fail("%v is listed twice", e.Key)
	}
	c.entries = append(c.entries, e)
	c.byKey[e.Key] = e
}

func (c *Card) fail(format string, args ...any) { c.errs = append(c.errs, fmt.Errorf(format, args...)) }

// Printed is one of the paper's tables as printed: a column "row" (of numbers,
// if all its keys are), then the table's own columns.
func (c *Card) Printed(table string) *frame.Frame {
	var rows, columns []string
	for _, e := range c.Cells(table, "*", "*").entries {
		if !slices.Contains(rows, e.Row) {
			rows = append(rows, e.Row)
		}
		if !slices.Contains(columns, e.Column) {
			columns = append(columns, e.Column)
		}
	}
	if err := errors.Join(c.errs...); err != nil {
		return frame.Failed(err)
	}
	out := frame.Build(append([]string{"row"}, columns...)...)
	for _, row := range rows {
		values := make([]any, 1+len(columns))
		if n, err := strconv.Atoi(row); err == nil && strconv.Itoa(n) == row {
			values[0] = n
		} else {
			values[0] = row
		}
		for j, column := range columns {
			if e := c.byKey[Key{table, row, column}]; e != nil {
				values[1+j] = e.published
			}
		}
		out.Add(values...)
	}
	return out.Frame()
}

// Set gives the computed value of one printed number.
func (c *Card) Set(table, row, column string, computed float64) {
	if e := c.byKey[Key{table, row, column}]; e != nil {
		e.computed = computed
	} else {
		c.fail("the paper prints no number %v", Key{table, row, column})
	}
}

// SetTable takes computed values from a frame shaped like [Card.Printed].
// Cells that the paper does not print are passed over.
func (c *Card) SetTable(table string, computed *frame.Frame) {
	rows, err := computed.Texts("row")
	if err != nil {
		c.fail("table %s: %w", table, err)
		return
	}
	for _, column := range computed.Columns() {
		for i, row := range rows {
			if e := c.byKey[Key{table, row, column.Name()}]; e != nil {
				e.computed = column.Number(i)
			}
		}
	}
}

// Claim adds a row to the table "claims": Close if the claim holds and Differs
// if not. The statement gives the claim and the evidence, and computed is the
// figure that it turns on.
func (c *Card) Claim(name string, holds bool, computed float64, statement string) {
	e := &entry{Key: Key{"claims", name, "holds"}, published: math.NaN(), computed: computed, role: Differs, note: statement}
	if holds {
		e.role = Close
	}
	c.add(e)
}

// Frame returns the scorecard, with the columns paper, table, row, column,
// published, computed, verdict and note. Where the change from a baseline is
// judged, published_change and computed_change follow, and measure names its unit.
// Last come exhibit, the name of the table that shows the computed number, and
// source, the place in the paper that prints it.
func (c *Card) Frame() (*frame.Frame, error) {
	units := map[Key]float64{}
	for _, e := range c.entries {
		column := Key{Table: e.Table, Column: e.Column}
		if unit, seen := units[column]; !seen || lastDigit(e.printed) < unit {
			units[column] = lastDigit(e.printed)
		}
	}
	errs := slices.Clone(c.errs)
	out := frame.Build("paper", "table", "row", "column", "published", "computed", "verdict", "note", "published_change", "computed_change", "measure",
		"exhibit", "source")
	for _, e := range c.entries {
		unit := units[Key{Table: e.Table, Column: e.Column}]
		if e.Table == prose {
			unit = lastDigit(e.printed)
		}
		verdict, note := e.verdictAndNote(unit)
		unexplained := e.note == "" && e.explanation == ""
		switch {
		case math.IsNaN(e.computed) && (e.role == "" || e.role == Fitted || e.role == Implied):
			errs = append(errs, fmt.Errorf("%v has no computed value; Set it, or mark it Input or Unavailable", e.Key))
		case verdict == Differs && unexplained, e.note == "" && (e.role == Unavailable || e.role == Implied):
			errs = append(errs, fmt.Errorf("%v has the verdict %s (printed %s, computed %.6g) and needs a note; Explain it", e.Key, verdict, e.printed, e.computed))
		}
		moved, hasBaseline := e.change(unit)
		measure := e.measure
		if !hasBaseline || e.role != "" {
			moved, measure = change{published: math.NaN(), computed: math.NaN()}, ""
		}
		out.Add(c.paper, e.Table, e.Row, e.Column, e.published, e.computed, string(verdict), note, moved.published, moved.computed, measure,
			e.shownIn(), e.printedIn())
	}
	if len(errs) > 0 {
		const mostShown = 20
		return nil, fmt.Errorf("the scorecard of %s has %d faults:\n%w", c.paper, len(errs), errors.Join(errs[:min(len(errs), mostShown)]...))
	}
	return out.Frame().Titled("Scorecard: " + c.paper), nil
}

// numbered matches the name of a printed table, such as T7 or TA1.
var numbered = regexp.MustCompile(`^T(A?\d+)$`)

func (e *entry) printedIn() string {
	if e.source == "" && numbered.MatchString(e.Table) {
		return "Table " + e.Table[1:]
	}
	return e.source
}

func (e *entry) shownIn() string {
	if e.exhibit == "" && numbered.MatchString(e.Table) && !math.IsNaN(e.computed) {
		return e.Table
	}
	return e.exhibit
}

// verdictAndNote gives the verdict and the note of the number's row.
func (e *entry) verdictAndNote(unit float64) (Verdict, string) {
	if e.role != "" && e.role != Implied {
		return e.role, e.note
	}
	ruled := e.rule(unit)
	switch {
	case e.role == Implied && ruled.verdict == Differs: // no test, but a miss is not hidden
		return Implied, sentences(e.note, "As a test it would fail.", ruled.reason, e.explanation)
	case e.role == Implied:
		return Implied, e.note
	case ruled.verdict == Differs:
		return Differs, sentences(ruled.reason, e.note, e.explanation)
	case ruled.verdict == Close && ruled.reason+e.note == "" && unit < lastDigit(e.printed) && within(e.computed-e.published, lastDigit(e.printed)):
		return Close, "Agrees to this cell's last digit; other cells in its column print more decimals."
	}
	return ruled.verdict, sentences(ruled.reason, e.note)
}

func sentences(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
}
