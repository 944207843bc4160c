package utility

import (
	"math"

	"github.com/hearth-econ/hearth/internal/household/vecmath"
)

// Flow is the utility of spending c in one state: Weight·u(C) + Bonus, where C is
// c/Price, passed through the Bundle or the Composite if there is one.
type Flow struct {
	Curve                          *CRRA
	Weight, Price, Services, Bonus float64 // Services is 1 without a Bundle
	Bundle                         *Bundle
	Composite                      func(c float64) float64

	perMoney float64 // from spending to the argument of the bundle or composite
	unit     float64 // of inverse marginal utility
}

// Prepare must follow any change to the fields.
func (f *Flow) Prepare() {
	f.perMoney, f.unit = 1/(f.Price*f.Services), f.Services
	if f.Weight != f.Price {
		f.unit *= f.Curve.InverseMarginal.At(f.Weight / f.Price)
	}
}

// size is the argument of u.
func (f *Flow) size(c float64) float64 {
	x := c * f.perMoney
	switch {
	case f.Bundle != nil && x > 0:
		x = f.Services * f.Bundle.size.at(x)
	case f.Composite != nil:
		x = f.Composite(x)
	}
	if !(x > 0) {
		return 0
	}
	return x
}

// At is the utility of spending c, without the bonus.
func (f *Flow) At(c float64) float64 { return f.Weight * f.Curve.At(f.size(c)) }

// Each is [Flow.At] for each c.
func (f *Flow) Each(out, cs []float64) {
	switch {
	case f.Bundle != nil:
		f.Bundle.size.each(out, f.Services, cs, f.perMoney)
	case f.Composite != nil:
		for i, c := range cs {
			out[i] = f.size(c)
		}
	default:
		vecmath.Affine(out, 0, f.perMoney, cs)
	}
	f.Curve.Each(out, 0, f.Weight, out)
}

// Subsistence is the most that can be spent for no utility at all. It is 0 unless
// a Composite starts at or below 0, and +Inf if no spending up to the ceiling helps.
func (f *Flow) Subsistence(ceiling float64) float64 {
	low, high := ceiling*1e-18, ceiling
	if f.Composite == nil || f.size(low) > 0 {
		return 0
	}
	for f.size(high) == 0 { // it may also fail far beyond the grid
		high /= 2
		if high < low {
			return math.Inf(1)
		}
	}
	for range 120 {
		if middle := (low + high) / 2; f.size(middle) > 0 {
			high = middle
		} else {
			low = middle
		}
	}
	return low
}

// InverseMarginal is marginal utility at c, to the power −1/ρ.
func (f *Flow) InverseMarginal(c float64) float64 {
	x := c * f.perMoney
	switch {
	case x <= 0:
		return 0
	case f.Bundle != nil:
		x = f.Bundle.inverseMarginal.at(x)
	case f.Composite != nil:
		const step = 1e-5
		size := f.Composite(x)
		slope := (f.Composite(x*(1+step)) - f.Composite(x*(1-step))) / (2 * step * x)
		if !(size > 0) || math.IsNaN(slope) {
			return 0
		}
		x = size * f.Curve.InverseMarginal.At(max(slope, 1e-30))
	}
	return f.unit * x
}

// InverseMarginals is [Flow.InverseMarginal] for each c.
func (f *Flow) InverseMarginals(out, cs []float64) {
	switch {
	case f.Bundle != nil:
		f.Bundle.inverseMarginal.each(out, f.unit, cs, f.perMoney)
	case f.Composite != nil:
		for i, c := range cs {
			out[i] = f.InverseMarginal(c)
		}
	default:
		vecmath.Affine(out, 0, f.unit*f.perMoney, cs)
	}
}

// Spending sets out to the spending at which inverse marginal utility is each z, up to a ceiling.
func (f *Flow) Spending(out, zs []float64, ceiling float64) {
	switch {
	case f.Bundle != nil:
		f.Bundle.spending.each(out, 1/f.perMoney, zs, 1/f.unit)
	case f.Composite != nil:
		for i, z := range zs {
			out[i] = f.bisect(z, ceiling)
		}
	default:
		vecmath.Affine(out, 0, 1/(f.unit*f.perMoney), zs)
	}
	vecmath.Clamp(out, 0, ceiling)
}

func (f *Flow) bisect(z, ceiling float64) float64 {
	low, high := ceiling*1e-18, ceiling
	for range 44 {
		if middle := math.Sqrt(low * high); f.InverseMarginal(middle) < z {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
