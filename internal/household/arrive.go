package household

import (
	"math"
	"math/bits"

	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
)

// arrivals are the distinct ways in which a group of rows begins the next period.
type arrivals struct {
	nodes []Node
	list  []arrival
	links []link
	slots []int32 // a hash table of positions in list, from 1
}

// arrival has a chain of links from the rows that lead to it.
type arrival struct {
	Arrival
	first, last      int32
	cash, derivative []float64 // with a Curve
}

type link struct {
	row, next   int32
	probability float64
}

func (a *Arrival) hash() uint64 {
	const odd = 0x9e3779b97f4a7c15
	sum := a.Income + 0.37*a.X[0] + 0.61*a.X[1] + 0.83*a.X[2] + a.Growth + a.Bequest
	return (math.Float64bits(sum)*odd>>7 + uint64(a.Block)) * odd
}

// listArrivals merges the nodes of a group's rows. With a mass, it skips the rows that have none.
func (w *worker) listArrivals(group []int32, immortal bool, mass []float64) (err error) {
	as, n := &w.arrivals, len(w.Savings)
	as.list, as.links = as.list[:0], as.links[:0]
	age := w.functions.age - 1
	if w.Forever {
		age = w.First
	}
	clear(as.slots)
	for _, row := range group {
		if mass != nil {
			if first, end := occupied(mass[int(row)*n:][:n]); first == end {
				continue
			}
		}
		as.nodes, err = w.front.Nodes(age, w.Row(age, int(row)), immortal, as.nodes[:0])
		if err != nil {
			return err
		}
		for i := range as.nodes {
			a, isNew := as.find(&as.nodes[i].Arrival)
			as.link(a, row, as.nodes[i].Probability)
			if isNew && a.Curve != 0 {
				a.cash, a.derivative = stage.Resized(a.cash, n), stage.Resized(a.derivative, n)
				if err := w.front.Proceeds(age, &a.Arrival, w.Savings, a.cash, a.derivative); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (as *arrivals) slot(a *Arrival) *int32 {
	mask := len(as.slots) - 1
	i := int(a.hash() >> bits.LeadingZeros64(uint64(mask)))
	for as.slots[i] != 0 && as.list[as.slots[i]-1].Arrival != *a {
		i = (i + 1) & mask
	}
	return &as.slots[i]
}

func (as *arrivals) find(a *Arrival) (found *arrival, isNew bool) {
	if 4*len(as.list) >= len(as.slots) {
		as.slots = make([]int32, max(64, 2*len(as.slots)))
		for i := range as.list {
			*as.slot(&as.list[i].Arrival) = int32(i + 1)
		}
	}
	slot := as.slot(a)
	if *slot != 0 {
		return &as.list[*slot-1], false
	}
	if len(as.list) == cap(as.list) {
		as.list = append(as.list, arrival{})
	} else {
		as.list = as.list[:len(as.list)+1] // with the memory of an earlier arrival
	}
	*slot = int32(len(as.list))
	found = &as.list[*slot-1]
	found.Arrival, found.first = *a, -1
	return found, true
}

func (as *arrivals) link(a *arrival, row int32, probability float64) {
	at := int32(len(as.links))
	switch {
	case a.first < 0:
		a.first = at
	case as.links[a.last].row == row:
		as.links[a.last].probability += probability
		return
	default:
		as.links[a.last].next = at
	}
	a.last, as.links = at, append(as.links, link{row, -1, probability})
}

// occupied is the range of points that have mass. It starts and ends on whole
// vectors, so that a point's arithmetic does not depend on it.
func occupied(mass []float64) (first, end int) {
	end = len(mass)
	for end > 0 && mass[end-1] == 0 {
		end--
	}
	for first < end && mass[first] == 0 {
		first++
	}
	if first == end {
		return 0, 0
	}
	return first &^ 3, min((end+3)&^3, len(mass))
}

// cashOf is an arrival's cash at the points from first up to end. The floor binds at
// the first floored of them, or with a Curve wherever it sets the slope to 0.
func (w *worker) cashOf(a *arrival, first, end int) (cash []float64, floored int) {
	if a.Curve != 0 {
		for j := first; j < end; j++ {
			if a.cash[j] < w.Floor {
				a.cash[j], a.derivative[j] = w.Floor, 0
			}
		}
		return a.cash[first:end], 0
	}
	cash = w.vector(end - first)
	vecmath.Affine(cash, a.Income, a.Return, w.Savings[first:end])
	for ; floored < len(cash) && cash[floored] < w.Floor; floored++ {
		cash[floored] = w.Floor
	}
	return cash, floored
}

// Derivative differences a function that may jump. At a jump it takes the side that is
// smooth, and at the least x the side above.
func Derivative(f func(float64) float64, x, value, least float64) float64 {
	step := 1e-6 * (1e-3 + math.Abs(x))
	right := (f(x+step) - value) / step
	if x-step < least {
		return right
	}
	left := (value - f(x-step)) / step
	gentle := left
	if !(math.Abs(left) < math.Abs(right)) {
		gentle = right
	}
	if !(math.Abs(left-right) < 100*(1+math.Abs(gentle))) {
		return gentle
	}
	return (left + right) / 2
}
