package stage

import (
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/household/statespace"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// PickProblem is the choice of a continuous state between bounds, given the policy function
// that follows at each point of its grid.
type PickProblem struct {
	Axis      *statespace.Axis
	Functions []*PolicyFunction // by point; those that the bounds do not need may be nil
	Low, High float64
	Outlay    func(x float64) float64 // +Inf where x is not on offer
	Irregular bool                    // the outlay may have kinks and jumps
}

// Point is the state that lies a share of the way from Low to High. It is exact at both,
// and at the points of the grid, beyond which nothing may be feasible.
func (p *PickProblem) Point(share float64) float64 {
	const rounding = 1e-12
	switch {
	case share < rounding:
		return p.Low
	case share > 1-rounding:
		return p.High
	}
	x := p.Low + share*(p.High-p.Low)
	if point := p.Axis.Nearest(x); math.Abs(x-point) < rounding*(p.High-p.Low) {
		return point
	}
	return x
}

// Picker solves pick problems: first among the bounds and the grid points between
// them, then between the neighbours of the best.
type Picker struct {
	Units
	SmoothCash *numeric.Axis // the grid of cash, for cubic interpolation

	problem    *PickProblem
	candidates []candidate
	breaks     []float64
	shift      float64
	best       []int
	read       []float64
	mix        Mix
	blended    PolicyFunction
	places     vecmath.Places
}

type candidate struct {
	x, needs float64
	corner   bool // a bound, or a kink of the outlay
}

// mixAt sets the mix to the policy function at x. A cubic gives way to a line beside an infeasible one.
func (k *Picker) mixAt(x float64, method statespace.Method) bool {
	var s numeric.Stencil
	k.problem.Axis.Stencil(x, method, &s)
	k.mix.Reset()
	for i, weight := range s.Weights[:s.Width] {
		k.mix.Add(k.problem.Functions[s.First+i], weight)
	}
	return k.mix.Feasible() || s.Width > 2 && k.mixAt(x, statespace.Linear)
}

func (k *Picker) listCandidates() {
	p := k.problem
	k.candidates = k.candidates[:0]
	add := func(x float64, corner bool) {
		if outlay := p.Outlay(x); !math.IsInf(outlay, 1) && k.mixAt(x, statespace.Own) {
			if len(k.candidates) == 0 {
				k.shift = k.mix.Shift
			}
			k.shift = k.Bound(k.shift, k.mix.Shift)
			k.candidates = append(k.candidates, candidate{x, outlay + k.mix.Origin, corner})
		}
	}
	k.breaks = append(k.breaks[:0], p.Low)
	for _, x := range p.Axis.Points {
		if x > p.Low && x < p.High {
			k.breaks = append(k.breaks, x)
		}
	}
	if p.High > p.Low {
		k.breaks = append(k.breaks, p.High)
	}
	for i, x := range k.breaks {
		corner := false
		if i > 0 && p.Irregular {
			if kink, found := findKink(p.Outlay, k.breaks[i-1], x); found {
				add(kink, true)
			}
			corner = i+1 < len(k.breaks) && bendsAt(p.Outlay, x, 1e-4*(x-k.breaks[i-1]))
		}
		add(x, corner)
	}
}

// Solve fills a policy function at some levels of cash, which count from its origin if
// they are spare. Its slices have their length; its marginal values may be nil.
func (k *Picker) Solve(p *PickProblem, cash []float64, spare bool, out *PolicyFunction) {
	k.problem = p
	k.listCandidates()
	out.Origin = math.Inf(1)
	cheapest := 0
	for i, c := range k.candidates {
		if c.needs < out.Origin {
			cheapest, out.Origin = i, c.needs
		}
	}
	if !out.Feasible() {
		return
	}
	out.Shift = k.shift
	origin := 0.0
	if spare {
		origin = out.Origin
	}
	k.compare(cash, origin, cheapest, out.Value)
	for i, best := range k.best {
		x, total := k.candidates[best].x, cash[i]+origin
		if out.Value[i] > 0 {
			refined := k.refine(best, total)
			if refined != x {
				if v := k.valueAt(refined, total); v > 0 {
					x, out.Value[i] = refined, max(out.Value[i], v)
				}
			}
		}
		out.Policy[i] = (x - p.Low) / max(p.High-p.Low, 1e-300)
		if out.InverseMarginal != nil {
			k.mixAt(x, statespace.Own)
			out.InverseMarginal[i] = max(k.mix.At(&k.Units, InverseMarginal, max(total-p.Outlay(x)-k.mix.Origin, 0)), 0)
		}
	}
}

// compare finds the best candidate at each level of cash.
func (k *Picker) compare(cash []float64, origin float64, cheapest int, values []float64) {
	k.best, k.read = Resized(k.best, len(cash)), Resized(k.read, len(cash))
	for i := range k.best {
		k.best[i], values[i] = cheapest, 0
	}
	for index, c := range k.candidates {
		k.mixAt(c.x, statespace.Own)
		k.places.Locate(k.Cash, cash, c.needs-origin)
		k.places.Read(k.read, k.mix.Blend(&k.blended, Value).Value)
		if gap := k.mix.Shift - k.shift; gap != 0 {
			for i, m := range k.read {
				k.read[i] = k.reshifted(m, gap)
			}
		}
		shares := k.places.Shares[:len(k.read)]
		for i, m := range k.read {
			if m > values[i] && shares[i] >= 0 {
				k.best[i], values[i] = index, m
			}
		}
	}
}

// valueAt is the stored value of picking x, read as the model asks.
func (k *Picker) valueAt(x, cash float64) float64 {
	if !k.mixAt(x, statespace.Own) {
		return 0
	}
	spare := cash - k.problem.Outlay(x) - k.mix.Origin
	if !(spare > 0) {
		return 0
	}
	return k.reshifted(k.mix.At(&k.Units, Value, spare), k.mix.Shift-k.shift)
}

// smoothValueAt reads the same value by cubics. The maximum of a function that is
// linear between points sticks to them, and so would converge only at first order.
func (k *Picker) smoothValueAt(x, cash float64) float64 {
	if !k.mixAt(x, statespace.Cubic) {
		return 0
	}
	grid := k.Cash.Points()
	spare, m := cash-k.problem.Outlay(x)-k.mix.Origin, 0.0
	switch {
	case !(spare > 0):
		return 0
	case spare >= grid[len(grid)-1]:
		m = k.mix.At(&k.Units, Value, spare)
	default:
		var s numeric.Stencil
		k.SmoothCash.Stencil(spare, &s)
		for r, function := range k.mix.functions {
			sum := 0.0
			for i, v := range function.Value[s.First : s.First+s.Width] {
				sum += s.Weights[i&3] * v
			}
			m += k.mix.weights[r] * sum
		}
	}
	return k.reshifted(max(m, 0), k.mix.Shift-k.shift)
}

// refine finds the maximum near a candidate. A corner stays exactly where it is
// unless a small step away from it gains.
func (k *Picker) refine(best int, cash float64) float64 {
	cs := k.candidates
	f := func(x float64) float64 { return k.smoothValueAt(x, cash) }
	valueOf := func(i int) float64 {
		if i < 0 || i >= len(cs) {
			return 0
		}
		return f(cs[i].x)
	}
	y := [3]float64{valueOf(best - 1), valueOf(best), valueOf(best + 1)}
	for y[0] > y[1] {
		best--
		y = [3]float64{valueOf(best - 1), y[0], y[1]}
	}
	for y[2] > y[1] {
		best++
		y = [3]float64{y[1], y[2], valueOf(best + 1)}
	}
	at := cs[best].x
	if best > 0 && best < len(cs)-1 && !cs[best].corner {
		return parabolicSearch(f, [3]float64{cs[best-1].x, at, cs[best+1].x}, y)
	}
	for _, side := range [...]int{-1, 1} {
		if best+side < 0 || best+side >= len(cs) {
			continue
		}
		far := cs[best+side].x
		near := at + 1e-3*(far-at)
		if v := f(near); v > y[1] {
			x, values := [3]float64{at, near, far}, [3]float64{y[1], v, y[1+side]}
			if side < 0 {
				slices.Reverse(x[:])
				slices.Reverse(values[:])
			}
			return parabolicSearch(f, x, values)
		}
	}
	return at
}
