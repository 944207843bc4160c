package frame

import (
	"math"
	"slices"
	"strconv"
)

// layout is a frame as people read it: rounded, with standard errors in
// brackets under their estimates.
type layout struct {
	columns []Column
	rows    [][]string
}

func (f *Frame) layout() layout {
	var l layout
	var values, beneath [][]string
	for _, c := range f.columns {
		if c.errorsOf != "" && f.Has(c.errorsOf) {
			continue
		}
		cells, errors := c.readable(), []string(nil)
		if j := slices.IndexFunc(f.columns, func(e Column) bool { return e.errorsOf == c.name && e.errorsOf != "" }); j >= 0 {
			cells, errors = c.readableWith(f.columns[j])
		} else if f.Has("meaning") { // each row is a quantity of its own, and a count needs no decimals
			c.bareWholes(cells, func(int) bool { return true })
		}
		l.columns, values, beneath = append(l.columns, c), append(values, cells), append(beneath, errors)
	}
	for i := range f.Len() {
		row, below := make([]string, len(values)), []string(nil)
		for j := range values {
			row[j] = values[j][i]
			if beneath[j] != nil && beneath[j][i] != "" {
				if below == nil {
					below = make([]string, len(values))
				}
				below[j] = "(" + beneath[j][i] + ")"
			}
		}
		if l.rows = append(l.rows, row); below != nil {
			l.rows = append(l.rows, below)
		}
	}
	return l
}

// readableWith rounds estimates and their errors alike. A whole number with no
// error, such as a count of observations, shows no decimals.
func (c Column) readableWith(errors Column) (estimates, beneath []string) {
	joint := c
	joint.numbers = slices.Concat(c.numbers, errors.numbers)
	cells := joint.readable()
	estimates, beneath = cells[:c.Len()], cells[c.Len():]
	c.bareWholes(estimates, errors.Missing)
	return estimates, beneath
}

// bareWholes rewrites the chosen cells that hold whole numbers without decimals.
func (c Column) bareWholes(cells []string, chosen func(row int) bool) {
	for i, x := range c.numbers {
		if c.kind == Number && chosen(i) && x == math.Trunc(x) && math.Abs(x) < 1e15 {
			cells[i] = strconv.FormatInt(int64(x), 10)
		}
	}
}

// eachLine passes the header as row -1, then each row.
func (l layout) eachLine(visit func(row int, cells []string)) {
	names := make([]string, len(l.columns))
	for j, c := range l.columns {
		names[j] = c.name
	}
	visit(-1, names)
	for i, cells := range l.rows {
		visit(i, cells)
	}
}
