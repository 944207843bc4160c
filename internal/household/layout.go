package household

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/hearth-econ/hearth/internal/household/statespace"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Grids are the ages and the points on which a problem is solved.
type Grids struct {
	First, Last int
	Forever     bool
	Blocks      int
	Axes        []statespace.Axis
	Savings     []float64
	Cash        []float64 // spare cash, from 0; nil means the spacing of Savings

	SameAtAllAges bool // the possible states do not depend on age
}

// Layout is all of a problem that prices leave alone.
type Layout struct {
	Grids
	Space *statespace.Space

	cash, savings *vecmath.Grid // the second counts from the first point of Savings
	smoothCash    *numeric.Axis
	ages          []*rows
	workers       sync.Pool
}

// rows are the states in which an age can end. Rows whose futures overlap form a
// group, which evaluates each arrival once. One worker takes a whole group.
type rows struct {
	statespace.Rows
	groups [][]int32
}

// NewLayout numbers the possible states of each age. Blocks of one family, and with
// equal continuous states, are expected to lead to the same arrivals.
func NewLayout(g Grids, possible func(age int, s State) bool, family func(block int) int) (*Layout, error) {
	cells := float64(g.Blocks)
	for _, axis := range g.Axes {
		cells *= float64(len(axis.Points))
	}
	if points := cells * float64(len(g.Savings)); points > 1e7 {
		err := work.CheckMemory(32*cells + 16*points)
		if err == nil && points > math.MaxInt32 {
			err = fmt.Errorf("the limit is %.3g", float64(math.MaxInt32))
		}
		if err != nil {
			return nil, fmt.Errorf("the model has %.3g points at each age: %w; use smaller grids", points, err)
		}
	}
	l := &Layout{Grids: g, Space: statespace.New(g.Blocks, g.Axes)}
	if err := l.setGrids(); err != nil {
		return nil, err
	}
	for age := g.First; age <= g.Last; age++ {
		if age > g.First && (possible == nil || g.SameAtAllAges) {
			l.ages = append(l.ages, l.ages[0])
			continue
		}
		r := &rows{Rows: l.Space.Select(func(s State) bool { return possible == nil || possible(age, s) })}
		if len(r.Cells) == 0 {
			return nil, fmt.Errorf("no state is Possible at age %d", age)
		}
		if age > g.First && slices.Equal(r.Cells, l.rowsAt(age-1).Cells) {
			r = l.rowsAt(age - 1)
		} else {
			r.group(l.Space.Size, family)
		}
		l.ages = append(l.ages, r)
	}
	return l, nil
}

func (l *Layout) setGrids() (err error) {
	l.Savings, l.Cash = slices.Clone(l.Savings), slices.Clone(l.Cash)
	above := make([]float64, len(l.Savings))
	for j, a := range l.Savings {
		above[j] = a - l.Savings[0]
	}
	l.savings, err = vecmath.NewGrid(above)
	if err != nil {
		return fmt.Errorf("Savings: %w", err)
	}
	l.cash = l.savings
	if len(l.Cash) == 0 && narrows(above) {
		span := above[len(above)-1]
		l.cash, err = vecmath.NewGrid(numeric.LogGrid(0, span, 2*len(above), span/1000))
		if err != nil {
			return fmt.Errorf("Savings: %w", err)
		}
	}
	if len(l.Cash) > 0 {
		if l.Cash[0] != 0 {
			return fmt.Errorf("the Cash grid starts at %v; it measures cash above the cost and the borrowing limit, so start it at 0", l.Cash[0])
		}
		l.cash, err = vecmath.NewGrid(l.Cash)
		if err != nil {
			return fmt.Errorf("Cash: %w", err)
		}
	}
	if len(l.Axes) > 0 {
		l.smoothCash, err = numeric.NewAxis(l.cash.Points(), numeric.Cubic)
	}
	return err
}

// narrows reports whether a grid is much finer somewhere than at its start, as one of
// debts often is near zero. Its spacing would not do for cash, which must be finest where
// a household at its limit has least to consume.
func narrows(grid []float64) bool {
	for j := 2; j < len(grid); j++ {
		if grid[j]-grid[j-1] < grid[1]/2 {
			return true
		}
	}
	return false
}

func (r *rows) group(size int, family func(block int) int) {
	order, keys := make([]int32, len(r.Cells)), make([]int, len(r.Cells))
	for row, cell := range r.Cells {
		order[row], keys[row] = int32(row), family(int(cell)/size)*size+int(cell)%size
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(keys[a], keys[b]) })
	r.groups = make([][]int32, 0, min(len(order), size))
	for first, end := 0, 1; first < len(order); end++ {
		if end == len(order) || keys[order[end]] != keys[order[first]] {
			r.groups = append(r.groups, order[first:end])
			first = end
		}
	}
}

// Fits reports whether the layout was made from equal grids.
func (l *Layout) Fits(g Grids) bool {
	return l.First == g.First && l.Last == g.Last && l.Forever == g.Forever && l.Blocks == g.Blocks &&
		slices.Equal(l.Savings, g.Savings) && slices.Equal(l.Cash, g.Cash) &&
		slices.EqualFunc(l.Axes, g.Axes, func(a, b statespace.Axis) bool {
			return a.Interpolation == b.Interpolation && slices.Equal(a.Points, b.Points)
		})
}

var noRows = &rows{}

// rowsAt are the rows at the end of an age.
func (l *Layout) rowsAt(age int) *rows {
	switch {
	case l.Forever:
		return l.ages[0]
	case age < l.First || age > l.Last:
		return noRows
	}
	return l.ages[age-l.First]
}

// Rows is the number of states in which an age can end.
func (l *Layout) Rows(age int) int { return len(l.rowsAt(age).Cells) }

// Row is one of those states.
func (l *Layout) Row(age, row int) State { return l.Space.At(int(l.rowsAt(age).Cells[row])) }

// CashGrid is the grid of spare cash.
func (l *Layout) CashGrid() []float64 { return l.cash.Points() }

// checkMemory refuses to keep so many bytes for each point of every age, beside a
// few copies of the largest age.
func (l *Layout) checkMemory(points int, bytes float64) error {
	total, most := 0.0, 0.0
	for _, r := range l.ages {
		total += float64(len(r.Cells))
		most = max(most, float64(len(r.Cells)))
	}
	need := total*(bytes*float64(points)+160) + 64*most*float64(max(points, len(l.Savings)))
	if need < 1<<24 {
		return nil
	}
	if err := work.CheckMemory(need); err != nil {
		return fmt.Errorf("the model has %.3g points at each of %d ages: %w; use smaller grids", most*float64(points), len(l.ages), err)
	}
	return nil
}

// The numbers that follow a row's values and marginal values in a continuation value.
const (
	tailShift    = iota // bounds the bonuses to come
	tailWeight          // the total weight of the utility to come
	tailBoundary        // the savings at which the future turns feasible
	tailCliffs          // positive if the value may jump
	tailLength
)

type continuation struct{ value, marginal, tail []float64 }

func (l *Layout) stride() int { return 2*len(l.Savings) + tailLength }

func (l *Layout) rowOf(flat []float64, row int) continuation {
	n := len(l.Savings)
	all := flat[row*l.stride():][:l.stride()]
	return continuation{all[:n], all[n : 2*n], all[2*n:]}
}
