package files

import (
	"math"
	"slices"
)

// rawColumn gathers a column's cells. While they are all plain numbers it keeps
// just those. Otherwise it keeps each distinct spelling once, to be interpreted
// when all are known.
type rawColumn struct {
	request
	name    string
	spelled bool
	numbers []float64
	marks   []string // of the missing values among those numbers

	spellings []spelling
	codes     []int32 // each row's spelling
	index     [2]map[string]int32
	distinct  bool // spellings so seldom repeat that the index is no longer worth keeping
}

type spelling struct {
	text     string
	typed    bool
	firstRow int32
	count    int32
}

// newColumns has nil for a column that is not wanted.
func (r *reading) newColumns(names []string) ([]*rawColumn, error) {
	requests, err := r.requests(names)
	columns := make([]*rawColumn, len(requests))
	for j, q := range requests {
		if !q.skip {
			columns[j] = &rawColumn{request: q, name: names[j], spelled: q.asText}
		}
	}
	return columns, err
}

func (c *rawColumn) isEmpty() bool {
	return !slices.ContainsFunc(c.numbers, func(x float64) bool { return !math.IsNaN(x) }) &&
		!slices.ContainsFunc(c.spellings, func(s spelling) bool { return s.text != "" })
}

func (c *rawColumn) spell(field cell, rowNumber int) {
	index := &c.index[0]
	if field.typed {
		index = &c.index[1]
	}
	const trial = 1 << 15
	if len(c.codes) == trial && len(c.spellings) > trial*9/10 {
		c.distinct, c.spellings = true, slices.Grow(c.spellings, cap(c.codes)-len(c.spellings))
	}
	if c.distinct {
		c.codes = append(c.codes, int32(len(c.spellings)))
		c.spellings = append(c.spellings, spelling{string(field.text), field.typed, int32(rowNumber), 1})
		return
	}
	code, seen := (*index)[string(field.text)]
	if !seen {
		if *index == nil {
			*index = map[string]int32{}
		}
		code = int32(len(c.spellings))
		c.spellings = append(c.spellings, spelling{text: string(field.text), typed: field.typed, firstRow: int32(rowNumber)})
		(*index)[c.spellings[code].text] = code
	}
	c.spellings[code].count++
	c.codes = append(c.codes, code)
}

// fill reads the table's body into the columns. Those that prove to hold more
// than plain numbers only after the first rows take a second pass.
func (r *reading) fill(g *grid, p *plan, columns []*rawColumn) error {
	var waiting []int
	sample := slices.DeleteFunc(slices.Clone(p.sample), func(line row) bool { return line.filled() < 2 })
	for j, c := range columns {
		if c == nil {
			continue
		}
		waiting = append(waiting, j)
		for _, line := range sample {
			if j < len(line.cells) && !c.spelled {
				_, plain := r.plainCell(line.cells[j], p.notation)
				c.spelled = !plain
			}
		}
	}
	// Lines may be empty, so room is set aside only up to a point.
	room := min(g.rowsHint+1, maxCells/max(len(waiting), 1))
	if r.area.bottom > 0 {
		room = min(room, r.area.bottom)
	} else if err := checkShape(int64(g.rowsHint-p.firstRow), int64(len(waiting))); err != nil {
		return err
	}
	for len(waiting) > 0 {
		var err error
		waiting, err = r.fillOnce(g, p, columns, waiting, room)
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *reading) fillOnce(g *grid, p *plan, columns []*rawColumn, waiting []int, room int) (again []int, err error) {
	for _, j := range waiting {
		if c := columns[j]; c.spelled {
			c.codes = make([]int32, 0, room)
		} else {
			c.numbers = make([]float64, 0, room)
		}
	}
	var rows int64
	givenUp := make([]bool, len(columns))
	err = r.eachDataRow(g, p, func(line *row) error {
		for _, j := range waiting {
			c, field := columns[j], cell{}
			if j < len(line.cells) {
				field = line.cells[j]
			}
			if givenUp[j] {
				continue
			} else if c.spelled {
				c.spell(field, line.number)
			} else if x, plain := r.plainCell(field, p.notation); plain {
				c.numbers = append(c.numbers, x)
				if math.IsNaN(x) && len(field.text) > 0 {
					c.marks = withMark(c.marks, string(field.text))
				}
			} else {
				c.spelled, c.numbers, givenUp[j], again = true, nil, true, append(again, j)
			}
		}
		rows++
		return checkShape(rows, int64(len(waiting)))
	})
	for _, j := range waiting {
		columns[j].index = [2]map[string]int32{}
	}
	return again, err
}

func (r *reading) plainCell(field cell, n notation) (float64, bool) {
	if len(field.text) == 0 {
		return math.NaN(), true
	}
	for _, missing := range r.Missing {
		if string(field.text) == missing {
			return math.NaN(), true
		}
	}
	mark := n.plainMark
	if field.typed {
		mark = '.'
	}
	if x, plain := plainNumber(field.text, mark); plain {
		return x, true
	}
	return math.NaN(), len(field.text) < 12 && isMissing(string(field.text))
}
