package stage

import (
	"math"
	"slices"
)

// polyline is a policy function in the making, by knot of spare cash.
type polyline struct{ cash, saved, value, inverseMarginal []float64 }

func (l *polyline) columns() [4]*[]float64 {
	return [...]*[]float64{&l.cash, &l.saved, &l.value, &l.inverseMarginal}
}

// resize keeps the knots that there are.
func (l *polyline) resize(n int) {
	if n > cap(l.cash) {
		for _, column := range l.columns() {
			*column = append(make([]float64, 0, 2*n), *column...)
		}
	}
	l.cash, l.saved, l.value, l.inverseMarginal = l.cash[:n], l.saved[:n], l.value[:n], l.inverseMarginal[:n]
}

// extend appends the knots of another line, from first up to end.
func (l *polyline) extend(other *polyline, first, end int) {
	n := len(l.cash)
	l.resize(n + end - first)
	copy(l.cash[n:], other.cash[first:])
	copy(l.saved[n:], other.saved[first:])
	copy(l.value[n:], other.value[first:])
	copy(l.inverseMarginal[n:], other.inverseMarginal[first:])
}

type knot [4]float64

func (l *polyline) add(k knot) {
	n := len(l.cash)
	l.resize(n + 1)
	l.cash[n], l.saved[n], l.value[n], l.inverseMarginal[n] = k[0], k[1], k[2], k[3]
}

// within is the knot at cash x on the segment that starts at knot i.
func (l *polyline) within(i int, x float64) (k knot) {
	share := (x - l.cash[i]) / (l.cash[i+1] - l.cash[i])
	for c, column := range l.columns() {
		k[c] = (*column)[i] + share*((*column)[i+1]-(*column)[i])
	}
	k[0] = x
	return k
}

func (l *polyline) valueWithin(i int, x float64) float64 {
	return l.value[i] + (x-l.cash[i])/(l.cash[i+1]-l.cash[i])*(l.value[i+1]-l.value[i])
}

// below is the segment that reaches x from the left, searched downwards from segment i.
func (l *polyline) below(i int, x float64) int {
	for i > 0 && l.cash[i] >= x {
		i--
	}
	return i
}

// merge takes the upper envelope with a run that saves more. The best saving rises
// with cash, so the run takes over at one point, or not at all.
func (l *polyline) merge(run *polyline) {
	end, runEnd := l.cash[len(l.cash)-1], run.cash[len(run.cash)-1]
	if run.cash[0] >= end {
		l.extend(run, 0, len(run.cash))
		return
	}
	low, x := max(run.cash[0], l.cash[0]), min(end, runEnd)
	if x <= low {
		return
	}
	i, k := l.below(len(l.cash)-2, x), run.below(len(run.cash)-2, x)
	gain := run.valueWithin(k, x) - l.valueWithin(i, x)
	if gain <= 0 && runEnd <= end {
		return
	}
	for gain > 0 {
		next := max(l.cash[i], run.cash[k], low)
		gainThere := run.valueWithin(k, next) - l.valueWithin(i, next)
		if gainThere < 0 {
			x = next + (x-next)*gainThere/(gainThere-gain)
			break
		}
		x = next
		if x == low {
			break
		}
		i, k = l.below(i, x), run.below(k, x)
		gain = run.valueWithin(k, x) - l.valueWithin(i, x)
	}
	left, right := l.within(i, x), run.within(k, x)
	if x == l.cash[0] {
		l.resize(0)
	} else {
		l.resize(i + 1)
		l.add(left)
	}
	l.add(right)
	l.extend(run, k+1, len(run.cash))
}

// close makes the last segment safe to extend: it has a width, and consumption rises along it.
func (l *polyline) close() {
	last := len(l.cash) - 1
	if last > 0 {
		width := l.cash[last] - l.cash[last-1]
		if width > 1e-9*l.cash[last] && l.saved[last]-l.saved[last-1] <= width && l.inverseMarginal[last] >= l.inverseMarginal[last-1] {
			return
		}
	}
	l.add(knot{max(2*l.cash[last], 1e-300), 2 * l.saved[last], 2 * l.value[last], 2 * l.inverseMarginal[last]})
}

// sample reads the envelope at increasing levels of cash.
func (s *Saver) sample(cash []float64, out *PolicyFunction) {
	l := &s.envelope
	s.places.Search(l.cash, cash, 0)
	s.places.Read(out.Policy, l.saved)
	s.places.Read(out.Value, l.value)
	s.places.Read(out.InverseMarginal, l.inverseMarginal)
	if s.Smooth {
		s.falling = s.falling[:0]
		for i := range len(l.cash) - 1 {
			if l.falls(i) {
				s.falling = append(s.falling, i)
			}
		}
		s.spread(cash, out)
	}
}

// window is the range of cash over which segment i is spread. It is wider than the
// segment only if consumption falls there, and by a whole cell of the grid at a jump.
func (s *Saver) window(i int) (low, high float64) {
	l, grid := &s.envelope, s.Cash.Points()
	low, high = l.cash[i], l.cash[i+1]
	step := func(k int) float64 {
		below, above := max(k-1, 0), min(k+1, len(grid)-1)
		return (grid[above] - grid[below]) / float64(above-below)
	}
	cell, share := s.Cash.Cell((low + high) / 2)
	width := step(cell) + min(share, 1)*(step(cell+1)-step(cell))
	extra := min(width*(1-(high-low)/(l.saved[i+1]-l.saved[i]))/2, low)
	return low - extra, high + extra
}

// falls reports whether consumption falls along segment i.
func (l *polyline) falls(i int) bool { return l.saved[i+1]-l.saved[i] > l.cash[i+1]-l.cash[i] }

// spread replaces each fall of consumption by a ramp over its window. A jump read
// only at fixed points would make totals jump as prices move it past one of them.
func (s *Saver) spread(cash []float64, out *PolicyFunction) {
	l := &s.envelope
	ramp := func(x, low, high float64) float64 {
		if x >= high {
			return 1
		}
		return max(x-low, 0) / max(high-low, 1e-300)
	}
	for _, i := range s.falling {
		low, high := s.window(i)
		j, _ := slices.BinarySearch(cash, low)
		if j == len(cash) || cash[j] >= high {
			continue
		}
		// Of the value, only the part that its slope does not explain is a jump.
		slope := s.Curve.Marginal.At((l.inverseMarginal[i]+l.inverseMarginal[i+1])/(l.value[i]+l.value[i+1])) / s.Scale
		jump := l.value[i+1] - l.value[i] - slope*(l.cash[i+1]-l.cash[i])
		if !(jump-jump == 0) {
			jump = 0
		}
		for ; j < len(cash) && cash[j] < high; j++ {
			change := ramp(cash[j], low, high) - ramp(cash[j], l.cash[i], l.cash[i+1])
			out.Policy[j] += change * (l.saved[i+1] - l.saved[i])
			out.InverseMarginal[j] = max(out.InverseMarginal[j]+change*(l.inverseMarginal[i+1]-l.inverseMarginal[i]), out.InverseMarginal[j]/4)
			out.Value[j] = max(out.Value[j]+change*jump, out.Value[j]/4)
		}
	}
}

// store writes the envelope into a policy function, on its own knots or on the shared grid.
func (s *Saver) store(out *PolicyFunction) {
	if s.Tables {
		s.sample(s.Cash.Points(), out)
		s.keepKink(out)
		return
	}
	l, knots, falls := &s.envelope, s.envelope.cash, false
	for i := 0; s.Smooth && !s.SkipValues && i < len(l.cash)-1; i++ {
		if l.falls(i) {
			if !falls {
				s.spent, falls = append(s.spent[:0], l.cash...), true
			}
			low, high := s.window(i)
			s.spent = append(s.spent, low, high)
		}
	}
	if falls {
		slices.Sort(s.spent)
		knots = slices.Compact(s.spent)
	}
	n := len(knots)
	room := out.Knots[:cap(out.Knots)] // the four parts lie in one piece of memory
	if len(room) < 4*n {
		room = make([]float64, 4*n+4*min(len(room)/16, n))
	}
	out.Knots, out.Policy, out.Value, out.InverseMarginal = room[:n], room[n:2*n], room[2*n:3*n], room[3*n:4*n]
	copy(out.Knots, knots)
	if falls {
		s.sample(knots, out)
		return
	}
	copy(out.Policy, l.saved)
	copy(out.InverseMarginal, l.inverseMarginal)
	if s.SkipValues {
		out.Value = out.InverseMarginal // positive where feasible, which is all that is asked of it
	} else {
		copy(out.Value, l.value)
	}
}

// keepKink continues the policy below 0 to the left of the cash at which the
// borrowing limit stops binding. Read linearly and cut off at 0, the policy then has
// its kink in the right place, between grid points and between policy functions.
func (s *Saver) keepKink(out *PolicyFunction) {
	l, grid, policy := &s.envelope, s.Cash.Points(), out.Policy
	k := 0
	for k+1 < len(l.saved) && l.saved[k+1] == 0 {
		k++
	}
	kink := l.cash[k]
	cell, share := s.Cash.Cell(kink)
	if k == 0 || kink >= grid[cell+1] {
		return
	}
	slope := min(max(policy[cell+1], 0)/(grid[cell+1]-kink), 1)
	for i := range cell + 1 {
		policy[i] -= slope * min(kink-grid[i], grid[cell+1]-grid[cell])
	}
	at := &s.atKink
	at[0], at[3] = math.Nextafter(kink, 0), l.inverseMarginal[k] // before any jump
	if s.Smooth {
		s.spread(at[:1], &PolicyFunction{Policy: at[1:2], Value: at[2:3], InverseMarginal: at[3:]})
	}
	z := out.InverseMarginal[cell:]
	out.Kink = Kink{int32(cell), share, at[3] - z[0] - share*(z[1]-z[0])}
}
