package stage

import "math"

// search builds the policy function without the Euler equation: at each point of cash it tries
// every saving, and refines the best between its neighbours.
func (s *Saver) search(start int) {
	p, u, saved := &s.problem, s.Curve, s.plans.saved
	// The continuation value is interpolated as u⁻¹ of it, like a policy function's.
	weight := max(s.Scale-p.Flow.Weight, 1e-3*s.Scale)
	transformed := s.plans.value
	copy(transformed, s.later)
	u.Invert(transformed[start:], p.Shift, weight, s.zeros)
	s.envelope.resize(0)
	for _, spare := range s.Cash.Points() {
		cash := spare + s.subsistence
		best, most := start, math.Inf(-1)
		for j := start; j < len(saved) && saved[j] <= spare; j++ {
			if v := p.Flow.At(cash-saved[j]) + s.later[j]; v > most {
				best, most = j, v
			}
		}
		value := func(a float64) float64 {
			j := min(best, len(saved)-2)
			if a < saved[j] {
				j--
			}
			m := transformed[j] + (a-saved[j])/(saved[j+1]-saved[j])*(transformed[j+1]-transformed[j])
			return p.Flow.At(cash-a) + weight*u.At(max(m, 0)) + p.Shift
		}
		low, high, chosen := saved[max(best-1, start)], spare, saved[best]
		if best+1 < len(saved) {
			high = min(spare, saved[best+1])
		}
		if a, v := goldenSection(value, low, high); v > most {
			chosen, most = a, v
		}
		s.addSearched(knot{spare, chosen, u.Inverse((most - p.Shift) / s.Scale), p.Flow.InverseMarginal(cash - chosen)})
	}
	s.sharpenJumps()
}

func (s *Saver) addSearched(k knot) {
	if math.IsNaN(k[2]) {
		k[2] = 0
	}
	s.envelope.add(k)
}

// sharpenJumps finds each cell in which consumption drops. A mix of the plans at its
// ends would be worse than either, so it extends both sides to where their values cross.
func (s *Saver) sharpenJumps() {
	s.envelope, s.run = s.run, s.envelope
	from, to := &s.run, &s.envelope
	to.resize(0)
	for i := range from.cash {
		to.extend(from, i, i+1)
		if i == 0 || i+2 >= len(from.cash) || !from.falls(i) || from.falls(i-1) || from.falls(i+1) {
			continue
		}
		low, high := from.cash[i], from.cash[i+1]
		gainLow, gainHigh := from.valueWithin(i+1, low)-from.value[i], from.value[i+1]-from.valueWithin(i-1, high)
		if gainLow < 0 && gainHigh > 0 {
			x := low + (high-low)*gainLow/(gainLow-gainHigh)
			to.add(from.within(i-1, x))
			to.add(from.within(i+1, x))
		}
	}
}

const goldenShare = 0.3819660112501051

// goldenStep is the next point to try in the wider side of a bracket.
func goldenStep(low, at, high float64) float64 {
	if at-low > high-at {
		return at - goldenShare*(at-low)
	}
	return at + goldenShare*(high-at)
}

func goldenSection(f func(float64) float64, low, high float64) (at, most float64) {
	at = low + goldenShare*(high-low)
	most = f(at)
	for range 36 {
		x := goldenStep(low, at, high)
		if v := f(x); v > most {
			x, at, most = at, x, v
		}
		if x < at {
			low = x
		} else {
			high = x
		}
	}
	return at, most
}

// parabolicSearch improves on a point that beats both ends of its bracket, where f
// is 0 if infeasible. It keeps only values that f itself returns, since a parabola
// overshoots where a purchase is barely affordable.
func parabolicSearch(f func(float64) float64, x, y [3]float64) float64 {
	low, at, high := x[0], x[1], x[2]
	atLow, most, atHigh := y[0], y[1], y[2]
	fine := 2e-3 * (high - low)
	for range 7 {
		left, right := (at-low)*(most-atHigh), (high-at)*(most-atLow)
		next := at + ((high-at)*right-(at-low)*left)/(2*(left+right))
		if !(next > low && next < high) || atLow == 0 || atHigh == 0 {
			next = goldenStep(low, at, high)
		} else if math.Abs(next-at) < fine {
			return next
		}
		v := f(next)
		if v > most {
			next, at, v, most = at, next, most, v
		}
		if next < at {
			low, atLow = next, v
		} else {
			high, atHigh = next, v
		}
	}
	return at
}
