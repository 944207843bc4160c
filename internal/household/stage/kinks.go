package stage

import "math"

// bend is how far f at the middle of a range lies from its chord, or 0 within rounding.
func bend(f func(float64) float64, low, high float64) float64 {
	a, middle, b := f(low), f((low+high)/2), f(high)
	gap := math.Abs(middle - (a+b)/2)
	switch {
	case math.IsInf(min(a, middle, b), 1), gap <= 1e-14*(math.Abs(a)+math.Abs(b)) && !math.IsInf(gap, 1):
		return 0
	case math.IsNaN(gap):
		return math.Inf(1)
	}
	return gap
}

// bendsAt reports a kink or a jump of f at x. Halving the range halves the bend of a
// kink, and quarters that of a smooth function.
func bendsAt(f func(float64) float64, x, step float64) bool {
	wide := bend(f, x-step, x+step)
	return wide > 0 && bend(f, x-step/2, x+step/2) > 0.4*wide
}

// findKink looks for a kink or a jump of f strictly between two points, by closing
// in on where it bends most. At a jump it returns a point just on the lower side.
func findKink(f func(float64) float64, low, high float64) (x float64, found bool) {
	first, last, width := low, high, high-low
	start := bend(f, low, high)
	if start == 0 {
		return 0, false
	}
	for high-low > 1e-10*width {
		quarter := (high - low) / 4
		from, most := low+quarter, 0.0
		for k := range 3 {
			a := low + float64(k)*quarter
			if b := bend(f, a, min(a+2*quarter, high)); b > most {
				from, most = a, b
			}
		}
		if most == 0 {
			break
		}
		low, high = from, min(from+2*quarter, high)
		if most/(high-low) < 1e-3*start/width {
			return 0, false
		}
	}
	if high-low > 1e-6*width {
		return 0, false
	}
	x = low - (high - low)
	if f(high) < f(low) {
		x = high + (high - low)
	}
	return x, x > first && x < last
}

// Edge is the last point from inside towards outside at which a condition holds,
// to the last bit. It holds at inside, and not at outside.
func Edge(holds func(float64) bool, inside, outside float64) float64 {
	for range 200 {
		middle := inside + (outside-inside)/2
		switch {
		case middle == inside || middle == outside:
			return inside
		case holds(middle):
			inside = middle
		default:
			outside = middle
		}
	}
	return inside
}

// Range is the widest range within a grid at whose ends a condition holds. If it
// holds at no point of the grid, low is above high.
func Range(holds func(float64) bool, grid []float64) (low, high float64) {
	first, last := 0, len(grid)-1
	for first <= last && !holds(grid[first]) {
		first++
	}
	if first > last {
		return 1, 0
	}
	for last > first && !holds(grid[last]) {
		last--
	}
	low, high = grid[first], grid[last]
	if first > 0 {
		low = Edge(holds, low, grid[first-1])
	}
	if last < len(grid)-1 {
		high = Edge(holds, high, grid[last+1])
	}
	return low, high
}

// Survey calls an outlay wherever a pick over a grid would look for its bounds and
// kinks, so that two outlays which differ in those are seen to differ.
func Survey(outlay func(float64) float64, grid []float64) {
	Range(func(x float64) bool { return !math.IsInf(outlay(x), 1) }, grid)
	for i := 1; i < len(grid); i++ {
		findKink(outlay, grid[i-1], grid[i])
	}
}
