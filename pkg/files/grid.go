package files

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// cell is a field of a text file or a cell of a sheet.
type cell struct {
	text  []byte
	typed bool // a sheet's own number, so its point is a decimal point
}

// row is valid only until the next one is read, unless it is cloned.
type row struct {
	number int // in the file, from 1
	cells  []cell
}

func (r *row) clone() row {
	cells := slices.Clone(r.cells)
	for j := range cells {
		cells[j].text = bytes.Clone(cells[j].text)
	}
	return row{r.number, cells}
}

func (r *row) text(j int) string {
	if j >= len(r.cells) {
		return ""
	}
	return string(r.cells[j].text)
}

func (r *row) filled() (n int) {
	for _, c := range r.cells {
		if len(c.text) > 0 {
			n++
		}
	}
	return n
}

// first is the position of the first cell with anything in it, or -1.
func (r *row) first() int {
	return slices.IndexFunc(r.cells, func(c cell) bool { return len(c.text) > 0 })
}

// extent is the number of cells up to the last with anything in it.
func (r *row) extent() int {
	n := len(r.cells)
	for n > 0 && len(r.cells[n-1].text) == 0 {
		n--
	}
	return n
}

func (r *row) count(of class) (n int) {
	for j := range r.cells {
		if classify(r.text(j)) == of {
			n++
		}
	}
	return n
}

func (r *row) joined() string {
	var words []string
	for j := range r.cells {
		words = append(words, strings.Fields(r.text(j))...)
	}
	return strings.Join(words, " ")
}

// class is what a cell looks like on its own.
type class int

const (
	absent class = iota
	value        // a number or a date
	word
)

func classify(text string) class {
	if _, plain := plainNumber([]byte(text), '.'); plain {
		return value
	} else if isMissing(text) {
		return absent
	}
	// (1) and (2) are the names of a regression table's columns.
	if n := parseNumber(text); n.valid() && (!n.bracketed || len(text) > len("(12)")) || isDate(text) {
		return value
	}
	return word
}

// grid is rows of cells, from text or a sheet, that can be read many times, so
// that they need never all be in memory.
type grid struct {
	scan      func(visit func(*row) bool) error
	separator byte   // 0 for a sheet
	rowsHint  int    // about how many rows there are, or 0
	doubt     string // for a remark, if the grid is read
}

// within visits the rows of an area, the empty ones too.
func (r *reading) within(g *grid, a area, visit func(*row) bool) error {
	seen := 0
	err := g.scan(func(line *row) bool {
		seen++
		if seen%1024 == 0 && r.ctx.Err() != nil || a.bottom > 0 && line.number > a.bottom {
			return false
		}
		if line.number < a.top {
			return true
		}
		if a.left <= 1 && a.right == 0 {
			return visit(line)
		}
		part := *line
		if a.right > 0 {
			part.cells = part.cells[:min(a.right, len(part.cells))]
		}
		part.cells = part.cells[min(max(a.left-1, 0), len(part.cells)):]
		return visit(&part)
	})
	return errors.Join(err, r.ctx.Err())
}

// head is the first rows that have anything in them: enough to see the layout.
func (r *reading) head(g *grid, a area) ([]row, error) {
	const mostRows, fewestRows, mostCells = 200, 25, 20_000
	var rows []row
	cells := 0
	err := r.within(g, a, func(line *row) bool {
		if line.first() >= 0 {
			rows = append(rows, line.clone())
			cells += len(line.cells)
		}
		return len(rows) < fewestRows || len(rows) < mostRows && cells < mostCells
	})
	return rows, err
}

func (r *reading) readGrid(g *grid) (*frame.Frame, error) {
	if g.doubt != "" {
		r.remark("%s", g.doubt)
	}
	head, err := r.head(g, r.area)
	if err != nil {
		return nil, err
	}
	if len(head) == 0 && r.Range != "" {
		return nil, errors.New("the range " + r.Range + " is empty; choose another")
	} else if len(head) == 0 {
		return nil, errors.New("it is empty; export the data again")
	}
	var table *frame.Frame
	p, err := r.findTable(g, head)
	if err == nil {
		table, err = r.readTable(g, p)
	}
	if r.area == (area{}) && (err != nil || r.sawGap || mayHoldBlocks(head)) {
		err = cmp.Or(r.severalBlocks(g), r.ctx.Err(), err)
	}
	return table, err
}

func (r *reading) readTable(g *grid, p *plan) (*frame.Frame, error) {
	if !r.Raw && r.Names == nil && isEurostat(p.written) {
		return r.readEurostat(g, p)
	}
	names := r.tidyNames(p.written)
	if !r.Raw && r.Names == nil {
		nameAsPublished(p, names)
	}
	gathered, err := r.newColumns(names)
	if err != nil {
		return nil, err
	}
	if err := r.fill(g, p, gathered); err != nil {
		return nil, err
	}
	var columns []frame.Column
	for j, c := range gathered {
		if c == nil || p.isSpare(j) && c.isEmpty() {
			continue
		}
		column, err := r.interpret(c, p.notation)
		if err != nil {
			return nil, err
		}
		columns, gathered[j] = append(columns, column.Labelled(p.label(j))), nil
	}
	table := frame.New(columns...).Titled(p.title)
	if !r.Raw && r.Columns == nil {
		table = tidyPublished(table)
	}
	return r.inChosenOrder(table), nil
}
