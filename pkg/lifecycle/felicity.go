package lifecycle

import (
	"math"

	"github.com/hearth-econ/hearth/internal/finite"
)

// felicity is the utility of consumption in one state under one option.
//
// Marginal utility is handled as thrift, its power −1/ρ, which is consumption
// itself in the plainest case and nearly linear in cash in all.
type felicity struct {
	curve     *curve
	bundle    *bundle // nil without services
	composite func(State, float64) float64
	state     State

	weight, bonus float64
	services      float64 // 1 without a bundle
	perMoney      float64 // from spending to the argument of the bundle or composite
	thriftUnit    float64
}

func (f *felicity) set(sol *Solution, o *option, s *State) error {
	weight, price, services := valueOr(o.Weight, s, 1), valueOr(o.Price, s, 1), valueOr(o.Services, s, 1)
	for i, x := range [...]float64{weight, price, services} {
		if !(x > 0) || !finite.Is(x) {
			return misbehaved([...]string{"Weight", "Price", "Services"}[i], x, s, "positive")
		}
	}
	*f = felicity{curve: sol.curve, composite: o.Composite, state: *s, weight: weight, bonus: valueOr(o.Bonus, s, 0), services: services}
	f.perMoney, f.thriftUnit = 1/(price*services), services*sol.curve.slopeInverse.at(weight/price)
	if o.Services != nil {
		f.bundle = sol.bundle
	}
	if !finite.Is(f.bonus) {
		return misbehaved("Bonus", f.bonus, s, "finite")
	}
	return nil
}

// size is the argument of u.
func (f *felicity) size(c float64) float64 {
	x := c * f.perMoney
	switch {
	case f.bundle != nil && x > 0:
		x = f.services * f.bundle.size.at(x)
	case f.composite != nil:
		if x = f.composite(f.state, x); !(x > 0) {
			x = 0
		}
	}
	return x
}

// utility leaves out the bonus.
func (f *felicity) utility(c float64) float64 { return f.weight * f.curve.at(f.size(c)) }

// sizes is size for each c.
func (f *felicity) sizes(out, cs []float64) {
	if f.bundle != nil {
		f.bundle.size.each(out, f.services, cs, f.perMoney)
		return
	}
	for i, c := range cs {
		out[i] = f.size(c)
	}
}

// thrifts is thrift for each c.
func (f *felicity) thrifts(out, cs []float64) {
	if f.bundle != nil {
		f.bundle.thrift.each(out, f.thriftUnit, cs, f.perMoney)
		return
	}
	for i, c := range cs {
		out[i] = f.thrift(c)
	}
}

// spendings replaces each thrift by its spending.
func (f *felicity) spendings(thrifts []float64, ceiling float64) {
	if f.bundle == nil {
		for i, thrift := range thrifts {
			thrifts[i] = f.spending(thrift, ceiling)
		}
		return
	}
	f.bundle.inverse.each(thrifts, 1/f.perMoney, thrifts, 1/f.thriftUnit)
	for i, c := range thrifts {
		if c > ceiling {
			thrifts[i] = ceiling
		}
	}
}

func (f *felicity) thrift(c float64) float64 {
	x := c * f.perMoney
	switch {
	case x <= 0:
		return 0
	case f.bundle != nil:
		x = f.bundle.thrift.at(x)
	case f.composite != nil:
		const step = 1e-5
		size := f.composite(f.state, x)
		slope := (f.composite(f.state, x*(1+step)) - f.composite(f.state, x*(1-step))) / (2 * step * x)
		if !(size > 0) || math.IsNaN(slope) {
			return 0
		}
		x = size * f.curve.slopeInverse.at(max(slope, 1e-30))
	}
	return f.thriftUnit * x
}

// spending inverts thrift, up to a ceiling.
func (f *felicity) spending(thrift, ceiling float64) float64 {
	if thrift <= 0 {
		return 0
	}
	if f.composite != nil {
		low, high := ceiling*1e-18, ceiling
		for range 40 {
			if middle := math.Sqrt(low * high); f.thrift(middle) < thrift {
				low = middle
			} else {
				high = middle
			}
		}
		return high
	}
	x := thrift / f.thriftUnit
	if f.bundle != nil {
		x = f.bundle.inverse.at(x)
	}
	if c := x / f.perMoney; c < ceiling {
		return c
	}
	return ceiling
}
