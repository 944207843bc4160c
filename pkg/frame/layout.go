package frame

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// layout is a frame as people read it: rounded, with standard errors in
// brackets under their estimates.
type layout struct {
	columns  []Column
	rows     [][]string
	marks    map[[2]int]string // with which the cell in a row and a column ends
	starred  map[int]bool      // the columns in which some mark is stars
	labelled bool              // whether the headings are the columns' labels, or their names
}

func (f *Frame) layout(labelled bool) layout {
	l := layout{labelled: labelled, marks: map[[2]int]string{}, starred: map[int]bool{}}
	var values, beneath, marks [][]string
	errorsAt, hasMeanings := map[string]int{}, f.Has("meaning")
	for j, e := range f.columns {
		if e.errorsOf != "" {
			errorsAt[e.errorsOf] = j
		}
	}
	for _, c := range f.columns {
		if c.errorsOf != "" && f.Has(c.errorsOf) || c.marksOf != "" && f.Has(c.marksOf) {
			continue
		}
		cells, errors := c.readable(), []string(nil)
		if j, found := errorsAt[c.name]; found {
			cells, errors = c.readableWith(f.columns[j])
		} else if hasMeanings { // each row is a quantity of its own, and a count needs no decimals
			c.bareWholes(cells, func(int) bool { return true })
		}
		l.columns, values, beneath = append(l.columns, c), append(values, cells), append(beneath, errors)
		marks = append(marks, f.marksOf(c))
	}
	for i := range f.Len() {
		row, below := make([]string, len(values)), []string(nil)
		for j := range values {
			row[j] = values[j][i]
			if marks[j] != nil && marks[j][i] != "" {
				row[j] += marks[j][i]
				l.marks[[2]int{len(l.rows), j}] = marks[j][i]
				l.starred[j] = l.starred[j] || strings.HasSuffix(marks[j][i], "*")
			}
			if beneath[j] != nil && beneath[j][i] != "" {
				if below == nil {
					below = make([]string, len(values))
				}
				below[j] = "(" + beneath[j][i] + ")"
			}
		}
		l.rows = append(l.rows, row)
		if below != nil {
			l.rows = append(l.rows, below)
		}
	}
	return l
}

func (f *Frame) marksOf(c Column) []string {
	for _, m := range f.columns {
		if m.marksOf == c.name && m.marksOf != "" {
			return m.readable()
		}
	}
	return nil
}

// readableWith rounds estimates and their errors alike. A whole number with no
// error, such as a count of observations, shows no decimals.
func (c Column) readableWith(errors Column) (estimates, beneath []string) {
	joint := c
	joint.numbers = slices.Concat(c.numbers, errors.numbers)
	cells := joint.readable()
	estimates, beneath = cells[:c.Len()], cells[c.Len():]
	for i, e := range errors.numbers {
		// A wide error makes the estimate's decimals noise.
		if decimals, fits := c.decimalsFor(e); fits && math.Abs(c.numbers[i]) < 1e15 {
			estimates[i], beneath[i] = fixed(c.numbers[i], decimals), fixed(e, decimals)
		}
	}
	c.bareWholes(estimates, errors.Missing)
	return estimates, beneath
}

// decimalsFor fits the decimals to a standard error, where they should differ from the column's.
func (c Column) decimalsFor(standardError float64) (decimals int, fits bool) {
	switch {
	case c.hasDecimals || !(1e-4 <= standardError && standardError < 1e15):
		return 0, false
	case c.digits > 0:
		_, fraction, _ := strings.Cut(significant(standardError, c.digits), ".")
		return len(fraction), true
	}
	return 0, standardError >= 100
}

// bareWholes rewrites the chosen cells that hold whole numbers without decimals.
func (c Column) bareWholes(cells []string, chosen func(row int) bool) {
	for i, x := range c.numbers {
		if c.readsAsNumber() && !c.isPValue && chosen(i) && x == math.Trunc(x) && math.Abs(x) < 1e15 {
			cells[i] = strconv.FormatInt(int64(x), 10)
		}
	}
}

// overhang splits off what stands to the right of a number in a column with stars: its
// stars, or the bracket of a standard error. Writers give that part a fixed width, so that the digits line up.
func (l layout) overhang(row, j int, cell string) (number, rest string, width int) {
	if !l.starred[j] || row < 0 {
		return cell, "", 0
	}
	number = strings.TrimRight(cell, "*)")
	return number, cell[len(number):], len("***")
}

// eachLine passes the header as row -1, then each row.
func (l layout) eachLine(visit func(row int, cells []string)) {
	names := make([]string, len(l.columns))
	for j, c := range l.columns {
		names[j] = c.name
		if l.labelled {
			names[j] = c.Label()
		}
	}
	visit(-1, names)
	for i, cells := range l.rows {
		visit(i, cells)
	}
}
