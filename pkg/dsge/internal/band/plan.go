package band

import (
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
	// Updates of this many consecutive slots are worth a vector operation.
	shortestRun = 8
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
	later      []int32 // the columns that remain, ranked after the pivots
}

type pivot struct {
	row, column, slot int32
	floor             float64
	lower, upper      strip // the row before and after the slot, by rank
	below             []update
}

// An update clears one entry below a pivot. It changes the slots from run on,
// or if run is negative the next of the plan's targets.
type update struct{ row, slot, run int32 }

type span struct {
	row, from, to int32
	lower         strip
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
		p.below = append(p.below, update{row: r})
		factor := s.remove(r, column) / value
		for k, e := range s.rows[r] {
			s.place[e.column] = int32(k + 1)
		}
		for _, e := range upper {
			k := s.place[e.column]
			if k > 0 {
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
