package liliuyao

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

const (
	fewestFamilies = 100
	mostPanelRows  = 2_000_000
)

var panelColumns = []paper.Column{
	{Name: "household", Meaning: "its identifier, a number or text; one row for each household and year"},
	{Name: "year", Meaning: "1984 to 2005; every household needs a row for 1984, and later years may be missing"},
	{Name: "age", Meaning: "the head's, 25 to 54 in 1984; later ages are counted from that one"},
	{Name: "state", Meaning: "of residence, a number or text; the household keeps that of 1984"},
	{Name: "price", Meaning: "of housing in that state and year, in dollars of 2005 a square foot (20 to 1000)"},
	{Name: "income", Meaning: "real non-financial income after tax, a year, in the same unit as the three amounts below"},
	{Name: "net_worth", Meaning: "with the house at its full value; needed in 1984, and matched in 1989, 1994, 1999, 2001, 2003 and 2005"},
	{Name: "owns", Meaning: "1 for an owner, 0 for a renter"},
	{Name: "house_value", Meaning: "an owner's; needed in 1984"},
	{Name: "rent", Meaning: "a renter's, a year; 1988 and 1989 are not matched"},
	{Name: "sold", Meaning: "1 if last year's owner has moved since, 0 if not; missing for last year's renters"},
	{Name: "children", Meaning: "optional: in the household, for the profile of family size"},
}

// sample is a panel, ready for both stages.
type sample struct {
	rows     *frame.Frame // household is an index of families
	families []family
	remarks  []estimate.Remark

	forecast    *estimate.Result // of the change in income after 1984; see setPermanent
	regressors  *frame.Frame     // of that forecast
	permanentSD float64          // the s.d. of log permanent income in 1984, given those
}

// family is a household of the data.
type family struct {
	start  Household // its Group is its own index
	state  string
	kind   int
	growth *[sampleYears]float64 // of its state's prices
	seen   [sampleYears]bool
}

func (s *sample) note(format string, args ...any) {
	s.remarks = append(s.remarks, estimate.Remark{Topic: estimate.AboutData, Text: fmt.Sprintf(format, args...)})
}

func (s *sample) notes() (texts []string) {
	for _, remark := range s.remarks {
		if remark.Text != "" {
			texts = append(texts, remark.Text)
		}
	}
	return texts
}

// keep drops the rows that fail a test, and says how many and why.
func (s *sample) keep(why string, test func(frame.Row) bool) {
	before := s.rows.Len()
	s.rows = s.rows.Filter(test)
	if s.rows.Len() < before {
		s.note("Rows left out, %s: %d.", why, before-s.rows.Len())
	}
}

func newSample(panel *frame.Frame) (*sample, error) {
	rows, err := checkedPanel(panel)
	if err != nil {
		return nil, err
	}
	s := &sample{rows: rows, remarks: []estimate.Remark{estimate.UnusedColumns(panel, append(rows.Names(), "children")...)}}
	s.keep("outside 1984 to 2005", func(r frame.Row) bool { return r.Number("year") >= firstYear && r.Number("year") <= lastSampleYear })
	prices := s.rows.Complete("state", "price").By("state", "year").Mean("price")
	s.keep("without a tenure or a positive income", func(r frame.Row) bool { return r.Number("income") > 0 && r.Number("owns") >= 0 })

	index := map[string]int{}
	s.rows.Where("year", firstYear).Between("age", firstYear-sampleLastBorn, firstYear-sampleFirstBorn).Complete("state", "price", "net_worth").
		Sort("state", "age", "household").Filter(func(r frame.Row) bool {
		h := Household{Year: firstYear, Age: int(r.Number("age")), Group: len(s.families), Price: r.Number("price"), Income: r.Number("income"), NetWorth: r.Number("net_worth")}
		if r.Number("owns") == 1 {
			h.Owned = r.Number("house_value")
			if !(h.Owned > 0) {
				return false
			}
		}
		index[r.Text("household")], s.families = h.Group, append(s.families, family{start: h, state: r.Text("state")})
		return true
	})
	s.keep("of households that in 1984 were absent, not aged 25 to 54, or without a state, price, net worth or owner's house value", func(r frame.Row) bool {
		_, found := index[r.Text("household")]
		return found
	})
	if len(s.families) < fewestFamilies {
		return nil, fmt.Errorf("the panel has %d usable households, and needs %d, each aged 25 to 54 with a full row for 1984. %s", len(s.families), fewestFamilies, strings.Join(s.notes(), " "))
	}
	s.rows = s.rows.Derive("household", func(r frame.Row) float64 { return float64(index[r.Text("household")]) }).
		Derive("age", func(r frame.Row) float64 {
			f, t := &s.families[int(r.Number("household"))], int(r.Number("year"))-firstYear
			f.seen[t] = true
			return float64(f.start.Age + t)
		}).Sort("household", "year")
	if err := s.rows.Err(); err != nil {
		return nil, err
	}
	return s, s.setPrices(prices)
}

// checkedPanel keeps the documented columns, and refuses values that cannot be meant.
func checkedPanel(panel *frame.Frame) (*frame.Frame, error) {
	if err := panel.Err(); err != nil {
		return nil, err
	}
	if panel.Len() == 0 || panel.Len() > mostPanelRows {
		return nil, fmt.Errorf("the panel has %d rows; give from 1 to %d", panel.Len(), mostPanelRows)
	}
	var names, absent []string
	for _, column := range panelColumns {
		if panel.Has(column.Name) {
			names = append(names, column.Name)
		} else if column.Name != "children" {
			absent = append(absent, column.Name)
		}
	}
	if absent != nil {
		return nil, fmt.Errorf("the panel lacks the columns %s; \"hearth estimate liliuyao --columns\" describes them", strings.Join(absent, ", "))
	}
	panel = panel.Select(names...)
	const huge = 1e15
	limits := map[string]struct {
		low, high float64
		whole     bool
	}{
		"year": {1900, 2200, true}, "age": {0, 120, true}, "price": {20, 1000, false}, "owns": {0, 1, true}, "sold": {0, 1, true}, "children": {0, 30, false},
		"income": {-huge, huge, false}, "net_worth": {-huge, huge, false}, "house_value": {0, huge, false}, "rent": {0, huge, false},
	}
	for _, c := range panel.Columns() {
		limit, numeric := limits[c.Name()]
		for i := range c.Len() {
			switch x := c.Number(i); {
			case c.Missing(i) && (c.Name() == "household" || c.Name() == "year"):
				return nil, fmt.Errorf("row %d has no %s; fill it in, or drop the row", i+1, c.Name())
			case c.Missing(i) || !numeric:
			case c.Kind() == frame.Text:
				return nil, fmt.Errorf("the column %s holds text, such as %q; it must hold numbers, with missing ones left empty", c.Name(), firstWord(c))
			case x < limit.low || x > limit.high || limit.whole && x != math.Round(x):
				return nil, fmt.Errorf("%s is %v in row %d; it must be a %snumber from %g to %g, or empty if it is missing",
					c.Name(), x, i+1, map[bool]string{true: "whole "}[limit.whole], limit.low, limit.high)
			}
		}
		if numeric && c.Kind() == frame.Text { // wholly empty
			panel = panel.With(frame.Numbers(c.Name(), slices.Repeat([]float64{math.NaN()}, c.Len())))
		}
	}
	if twice := panel.By("household", "year").Count().Between("count", 2, math.Inf(1)); twice.Len() > 0 {
		keys := twice.Columns()
		return nil, fmt.Errorf("household %s has more than one row for %s; keep one for each household and year", keys[0].Text(0), keys[1].Text(0))
	}
	return panel, panel.Err()
}

// firstWord is the first value in a column of text that does not look like a number.
func firstWord(c frame.Column) (text string) {
	for i := range c.Len() {
		if c.Missing(i) {
			continue
		}
		text = c.Text(i)
		if strings.Trim(text, "0123456789.-") != "" {
			break
		}
	}
	return text
}
