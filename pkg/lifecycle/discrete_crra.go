package lifecycle

import "math"

// DiscreteCRRA returns the curve ((c − subsistence)^(1−gamma) − 1)/(1 − gamma), which
// is the logarithm at gamma = 1. A discrete solve spends most of its time in this
// function, so the power comes from tables, with a relative error near 1e-14.
func DiscreteCRRA(gamma, subsistence float64) func(consumption float64) float64 {
	const (
		bits   = 9  // of the mantissa, which pick a knot
		octave = 32 // the tables serve powers of two from -octave up to octave
	)
	p := 1 - gamma
	plain := func(c float64) float64 {
		if p == 0 {
			return math.Log(c - subsistence)
		}
		return math.Expm1(p*math.Log(c-subsistence)) / p
	}
	if !(math.Abs(p) >= 0.01 && math.Abs(p) <= 5) { // the tables lose digits near the logarithm and for steep curves
		return plain
	}
	var table struct {
		knots  [1 << bits]struct{ inverse, power float64 }
		scales [2 * octave]float64
	}
	for i := range table.knots {
		knot := 1 + (float64(i)+0.5)/(1<<bits)
		table.knots[i].inverse, table.knots[i].power = 1/knot, math.Pow(knot, p)/p
	}
	for i := range table.scales {
		table.scales[i] = math.Pow(2, p*float64(i-octave))
	}
	b2 := p * (p - 1) / 2 // the binomial series of (1+r)^p, with r below 2^-10
	b3 := b2 * (p - 2) / 3
	b4 := b3 * (p - 3) / 4
	shift := 1 / p
	return func(c float64) float64 {
		x := math.Float64bits(c - subsistence)
		exponent := x>>52 - (1023 - octave)
		if exponent >= 2*octave {
			return plain(c)
		}
		knot := &table.knots[x>>(52-bits)&(1<<bits-1)]
		r := math.Float64frombits(x&(1<<52-1)|1023<<52)*knot.inverse - 1
		r2 := r * r
		return table.scales[exponent]*knot.power*(1+p*r+r2*(b2+b3*r+b4*r2)) - shift
	}
}
