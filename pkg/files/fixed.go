package files

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/hearth-econ/hearth/pkg/frame"
)

var errHasNoLayout = fmt.Errorf("it is not a fixed-width text file; leave out the option %s", optionLayout)

// field is a column of a fixed-width file.
type field struct {
	name, label string
	span
	decimals int // implied: 1234 with two is 12.34
	scale    int // a power of ten that divides the number, even if it has a point
	isText   bool
}

func (r *reading) readFixedWidth(open func() io.Reader, lines int) (*frame.Frame, error) {
	if r.area.left > 0 || r.area.right > 0 {
		return nil, fmt.Errorf("with a layout, the option %s takes only rows, such as 3: or 1:1000; pick columns with the option %s", optionRange, optionColumns)
	}
	fields, err := r.readLayout()
	if err != nil {
		return nil, fmt.Errorf("its layout %q: %w", brief(r.Layout), err)
	}
	if r.Names != nil && len(r.Names) != len(fields) {
		return nil, wrongNames(len(fields), len(r.Names))
	}
	p := &plan{firstRow: max(r.area.top, 1), exact: true, notation: r.findNotation(nil, ',')}
	for j, f := range fields {
		if r.Names != nil {
			f.name = r.Names[j]
		}
		p.written, p.labels = append(p.written, f.name), append(p.labels, f.label)
		if f.isText && !slices.ContainsFunc(r.Dates, func(name string) bool { return tidyName(name) == tidyName(f.name) }) {
			r.Text = append(slices.Clip(r.Text), f.name)
		}
	}
	cutter := &cutter{fields: fields, wanted: make([]bool, len(fields)), pointed: decimalMarks[r.Decimal] != ','}
	requests, err := r.requests(r.tidyNames(p.written))
	if err != nil {
		return nil, err
	}
	for j, q := range requests {
		cutter.wanted[j], fields[j].isText = !q.skip, q.asText
	}
	g := &grid{separator: inColumns, rowsHint: lines, scan: func(visit func(*row) bool) error { return cutter.scan(open(), r.area, visit) }}
	p.sample, err = r.head(g, r.area)
	if err != nil {
		return nil, err
	}
	last := slices.MaxFunc(fields, func(a, b field) int { return cmp.Compare(a.end, b.end) })
	table, err := r.readTable(g, p)
	switch {
	case cutter.longest == 0:
		return nil, errors.New("it is empty; export the data again")
	case err == nil && cutter.longest <= last.start:
		return nil, fmt.Errorf("its lines have at most %d characters, but the layout starts %s at %d; check that the two belong together", cutter.longest, last.name, last.start+1)
	case cutter.longest > last.end:
		r.remark("The lines have up to %d characters, and the layout covers only %d.", cutter.longest, last.end)
	}
	return table, err
}

// cutter cuts lines into fields.
type cutter struct {
	fields  []field
	wanted  []bool
	pointed bool // a point in the file is a decimal point
	longest int  // of the lines so far, without the blanks at their ends

	row    row
	texts  []byte // of the row's numbers
	places []int  // of each character in a line beyond ASCII
}

func (c *cutter) scan(text io.Reader, rows area, visit func(*row) bool) (fault error) {
	err := scanLines(text, func(number int, line []byte) bool {
		if number < rows.top {
			return true
		}
		fault = c.cut(number, line)
		return fault == nil && visit(&c.row) && number != rows.bottom
	})
	return cmp.Or(fault, err)
}

func (c *cutter) cut(number int, line []byte) error {
	length := utf8.RuneCount(line)
	c.places = c.places[:0]
	if length < len(line) {
		for i := range string(line) {
			c.places = append(c.places, i)
		}
	}
	at := func(i int) int {
		if i >= length {
			return len(line)
		} else if length < len(line) {
			return c.places[i]
		}
		return i
	}
	c.row, c.texts = row{number, c.row.cells[:0]}, c.texts[:0]
	for j, f := range c.fields {
		raw := line[at(f.start):at(f.end)]
		isPadded := len(raw) > 1 && (raw[0] == '0' && raw[1] != '.' || raw[0] == ' ')
		if !f.isText && f.start < length && length < f.end && len(trim(raw)) > 0 && (isPadded || f.decimals+f.scale > 0 && bytes.IndexByte(raw, '.') < 0) {
			return fmt.Errorf("row %d ends inside %s, at character %d of %d; the file is cut short, or the layout is another's", number, f.name, length, f.end)
		}
		if f.isText || !c.wanted[j] {
			c.row.cells = append(c.row.cells, cell{text: trim(raw)})
		} else {
			c.row.cells = append(c.row.cells, c.number(trim(raw), f))
		}
	}
	c.longest = max(c.longest, length-len(line)+len(bytes.TrimRight(line, " ")))
	return nil
}

// number drops the zeros that pad a field, and applies its implied decimals.
func (c *cutter) number(text []byte, f field) cell {
	const mostDigits = 15
	digits := bytes.TrimLeft(text, "+-")
	whole, fraction, hasPoint := bytes.Cut(digits, []byte("."))
	isDigits := func(part []byte) bool { return !slices.ContainsFunc(part, func(b byte) bool { return b-'0' > 9 }) }
	if len(whole)+len(fraction) == 0 || len(text)-len(digits) > 1 || hasPoint && !c.pointed || !isDigits(whole) || !isDigits(fraction) {
		return cell{text: text}
	}
	whole = bytes.TrimLeft(whole, "0")
	shift := f.scale
	if !hasPoint {
		shift += f.decimals
	}
	if len(whole) > mostDigits && shift == 0 && !hasPoint {
		return cell{text: text} // an identifier
	}
	start := len(c.texts)
	c.texts = append(c.texts, text[:len(text)-len(digits)]...)
	if len(whole) <= shift {
		c.texts = append(c.texts, '0')
	}
	c.texts = append(c.texts, whole[:max(len(whole)-shift, 0)]...)
	if shift > 0 || hasPoint {
		c.texts = append(c.texts, '.')
		for range shift - len(whole) {
			c.texts = append(c.texts, '0')
		}
		c.texts = append(append(c.texts, whole[max(len(whole)-shift, 0):]...), fraction...)
	}
	return cell{text: c.texts[start:], typed: true}
}
