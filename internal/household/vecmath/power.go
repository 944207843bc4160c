package vecmath

import "math"

const (
	knotBits     = 9
	mantissaMask = 1<<52 - 1
	exponentOf1  = 1023 << 52
)

// Power raises numbers to one exponent, with a relative error below 1e-10. It
// splits x into 2^e·knot·(1+r), takes the first two factors from tables and sums
// the binomial series for the third. The sign of x is ignored.
type Power struct {
	exponent   float64
	steep      bool // too steep for the series
	b2, b3, b4 float64
	knots      [1 << knotBits]struct{ inverse, power float64 }
	octaves    [2048]float64
}

// NewPower fills the tables for an exponent.
func NewPower(exponent float64) *Power {
	p := &Power{exponent: exponent, steep: math.Abs(exponent) > 20}
	p.b2 = exponent * (exponent - 1) / 2
	p.b3 = p.b2 * (exponent - 2) / 3
	p.b4 = p.b3 * (exponent - 3) / 4
	for i := range p.knots {
		knot := 1 + (float64(i)+0.5)/(1<<knotBits)
		p.knots[i].inverse, p.knots[i].power = 1/knot, math.Exp(exponent*math.Log(knot))
	}
	for i := range p.octaves {
		p.octaves[i] = math.Exp(exponent * math.Ln2 * float64(i-1023))
	}
	p.octaves[0], p.octaves[2047] = math.Pow(0, exponent), math.Pow(math.Inf(1), exponent)
	return p
}

// At is x^exponent.
func (p *Power) At(x float64) float64 {
	if p.steep {
		return math.Pow(math.Abs(x), p.exponent)
	}
	bits := math.Float64bits(x)
	knot := &p.knots[bits>>(52-knotBits)&(1<<knotBits-1)]
	r := math.Float64frombits(bits&mantissaMask|exponentOf1)*knot.inverse - 1
	r2 := r * r
	return p.octaves[bits>>52&2047] * knot.power * (1 + p.exponent*r + r2*(p.b2+p.b3*r+p.b4*r2))
}

// Each sets out to offset + scale·x^exponent.
func (p *Power) Each(out []float64, offset, scale float64, xs []float64) {
	xs = xs[:len(out)]
	if wide(len(out)) {
		widePowerKernel(&out[0], &xs[0], len(out), offset, scale, p.exponent, &widePowerTables)
		return
	}
	done := wholeVectors(len(out))
	if done > 0 {
		powerKernel(&out[0], &xs[0], done, offset, scale, p.exponent, &powerSeries)
	}
	for i := done; i < len(out); i++ {
		out[i] = offset + scale*p.At(xs[i])
	}
}
