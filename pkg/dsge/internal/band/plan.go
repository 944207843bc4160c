package band

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

const (
	// A new pivot is at least this share of the largest entry in its column.
	pivotShare = 0.1
	// A replayed pivot may be this many times smaller than an entry below it.
	largestFactor = 200
	// A pivot that has cancelled to this share of its column's size is zero.
	cancelled = 2e-14
)

// A shape is the pattern of the rows that a period inherits.
type shape struct {
	rows  Pattern
	plans [closing + 1][]*plan
}

// The first and last periods have plans of their own.
const (
	opening = iota
	middle
	closing
)

func (lu *LU) shapeOf(rows Pattern) *shape {
	var key []byte
	for _, row := range rows {
		key = binary.AppendUvarint(key, uint64(len(row)))
		for _, column := range row {
			key = binary.AppendUvarint(key, uint64(column))
		}
	}
	s := lu.shapes[string(key)]
	if s == nil {
		s = &shape{rows: rows}
		lu.shapes[string(key)] = s
	}
	return s
}

// A plan is one period's elimination. Its numbers live in one array, row
// after row, each row in the order in which its columns are eliminated.
type plan struct {
	size, work int
	inputs     []int32 // the slot of each entry given
	pivots     []pivot
	targets    []int32 // slots changed by the updates that are not one run
	left       []span  // the rows handed to the next period
	leaves     *shape
}

type pivot struct {
	row, column, slot int32
	floor             float64
	columns           []int32 // of the entries that follow the slot
	lower             []int32 // the earlier pivots behind the entries before it
	below             []update
}

// An update clears one entry below a pivot. It changes the slots from run on,
// or if run is negative the next of the plan's targets.
type update struct{ row, slot, run int32 }

type span struct {
	row, from, to int32
	lower         []int32
}

type entry struct {
	column int32
	value  float64
}

// A search is a sparse elimination that chooses pivots by Markowitz's rule.
type search struct {
	rows    [][]entry // not yet eliminated
	cleared [][]int32 // the columns eliminated from each row, in order
	holders [][]int32 // the live rows with an entry in each column to eliminate
	sizes   []float64 // the largest entry that each of those columns has had
	costs   []int     // of each column's best pivot; 0 when out of date
	best    []int32
	pending []bool // the columns still to eliminate
	place   []int32
}

// makePlan chooses pivots for the marked columns. If one has none, it returns
// the plan so far and that column; otherwise the column is -1.
func (lu *LU) makePlan(rows Pattern, input []float64, marked []bool) (*plan, int) {
	n := 2 * lu.n
	s := search{
		rows: make([][]entry, len(rows)), cleared: make([][]int32, len(rows)),
		holders: make([][]int32, n), sizes: make([]float64, n), costs: make([]int, n),
		best: make([]int32, n), pending: marked, place: make([]int32, len(marked)),
	}
	for i, row := range rows {
		s.rows[i] = make([]entry, len(row), 2*len(row))
		for k, column := range row {
			s.rows[i][k] = entry{column, input[k]}
			if marked[column] {
				s.holders[column] = append(s.holders[column], int32(i))
				s.sizes[column] = max(s.sizes[column], math.Abs(input[k]))
			}
		}
		input = input[len(row):]
	}
	p, free := &plan{}, -1
	for slices.Contains(s.pending, true) {
		row, column := s.choose()
		if row < 0 {
			free = int(column)
			break
		}
		p.pivots = append(p.pivots, s.eliminate(row, column))
	}
	p.leaves = lu.shapeOf(s.layOut(p, rows))
	return p, free
}

func (s *search) at(row, column int32) float64 {
	for _, e := range s.rows[row] {
		if e.column == column {
			return e.value
		}
	}
	return 0
}

// choose returns the stable pivot that makes least fill, or row -1 and a column
// that has vanished.
func (s *search) choose() (row, column int32) {
	least := math.MaxInt
	var sizes []float64
	for c, holders := range s.holders {
		if !s.pending[c] {
			continue
		}
		if s.costs[c] == 0 {
			sizes = sizes[:0]
			largest := 0.0
			for _, r := range holders {
				sizes = append(sizes, math.Abs(s.at(r, int32(c))))
				largest = max(largest, sizes[len(sizes)-1])
			}
			if !(largest > cancelled*s.sizes[c]) {
				return -1, int32(c)
			}
			s.sizes[c] = max(s.sizes[c], largest)
			shortest, size := math.MaxInt, 0.0
			for k, r := range holders {
				length := len(s.rows[r])
				if sizes[k] >= pivotShare*largest && (length < shortest || length == shortest && sizes[k] > size) {
					shortest, size, s.best[c] = length, sizes[k], r
				}
			}
			s.costs[c] = 1 + (shortest-1)*(len(holders)-1)
		}
		if s.costs[c] < least {
			least, row, column = s.costs[c], s.best[c], int32(c)
		}
	}
	return row, column
}

func (s *search) eliminate(row, column int32) pivot {
	p := pivot{row: row, column: column, floor: cancelled * pivotShare * s.sizes[column]}
	s.pending[column] = false
	value := s.remove(row, column)
	upper := s.rows[row]
	for _, e := range upper {
		if s.pending[e.column] {
			s.holders[e.column] = slices.DeleteFunc(s.holders[e.column], func(r int32) bool { return r == row })
			s.costs[e.column] = 0
		}
	}
	for _, r := range s.holders[column] {
		if r == row {
			continue
		}
		p.below = append(p.below, update{row: r, slot: int32(len(s.cleared[r]))})
		factor := s.remove(r, column) / value
		for k, e := range s.rows[r] {
			s.place[e.column] = int32(k + 1)
		}
		for _, e := range upper {
			if k := s.place[e.column]; k > 0 {
				s.rows[r][k-1].value -= factor * e.value
				continue
			}
			s.rows[r] = append(s.rows[r], entry{e.column, -factor * e.value})
			if s.pending[e.column] {
				s.holders[e.column] = append(s.holders[e.column], r)
			}
		}
		for _, e := range s.rows[r] {
			s.place[e.column] = 0
		}
	}
	return p
}

func (s *search) remove(row, column int32) float64 {
	entries := s.rows[row]
	k := slices.IndexFunc(entries, func(e entry) bool { return e.column == column })
	value, last := entries[k].value, len(entries)-1
	entries[k], s.rows[row] = entries[last], entries[:last]
	s.cleared[row] = append(s.cleared[row], column)
	return value
}

// layOut gives every entry its slot, and returns the pattern left over.
func (s *search) layOut(p *plan, given Pattern) Pattern {
	n := int32(len(s.place) / 3)
	rank := make([]int32, 3*n)
	for c := range rank {
		rank[c] = 3*n + int32(c)
	}
	// Rows are stored in the order in which a solution reads them.
	order, pivoted := make([]int32, 0, len(given)), make([]bool, len(given))
	for k, pivot := range p.pivots {
		rank[pivot.column], pivoted[pivot.row] = int32(k), true
		order = append(order, pivot.row)
	}
	for i := range given {
		if !pivoted[i] {
			order = append(order, int32(i))
		}
	}
	columns, starts := make(Pattern, len(given)), make([]int32, len(given))
	for k, i := range order {
		lower := make([]int32, len(s.cleared[i]))
		for j, column := range s.cleared[i] {
			lower[j] = rank[column]
		}
		columns[i] = s.cleared[i]
		for _, e := range s.rows[i] {
			columns[i] = append(columns[i], e.column)
		}
		rest := columns[i][len(lower):]
		slices.SortFunc(rest, func(a, b int32) int { return cmp.Compare(rank[a], rank[b]) })
		starts[i] = int32(p.size)
		p.size += len(columns[i])
		if from := int32(p.size - len(rest)); pivoted[i] {
			p.pivots[k].slot, p.pivots[k].columns, p.pivots[k].lower = from-1, rest, lower[:len(lower)-1]
		} else {
			p.left = append(p.left, span{i, from, int32(p.size), lower})
		}
	}
	for i, row := range given {
		for k, column := range columns[i] {
			s.place[column] = starts[i] + int32(k)
		}
		for _, column := range row {
			p.inputs = append(p.inputs, s.place[column])
		}
	}
	for _, pivot := range p.pivots {
		for b := range pivot.below {
			below := &pivot.below[b]
			from, k := len(p.targets), below.slot
			for _, column := range pivot.columns {
				for columns[below.row][k] != column {
					k++
				}
				p.targets = append(p.targets, starts[below.row]+k)
			}
			below.slot, below.run = below.slot+starts[below.row], -1
			if count := len(pivot.columns); count > 0 && int(p.targets[from+count-1]-p.targets[from]) == count-1 {
				below.run, p.targets = p.targets[from], p.targets[:from]
			}
			p.work += len(pivot.columns) + 1
		}
	}
	// A fixed order of the rows lets a later period recognise the shape.
	tail := func(s span) []int32 { return columns[s.row][s.from-starts[s.row]:] }
	slices.SortStableFunc(p.left, func(a, b span) int { return slices.Compare(tail(a), tail(b)) })
	left := make(Pattern, len(p.left))
	for i, span := range p.left {
		for _, column := range tail(span) {
			left[i] = append(left[i], column-n)
		}
	}
	return left
}
