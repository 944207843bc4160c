package lifecycle

import "math"

const (
	knotBits     = 9
	mantissaMask = 1<<52 - 1
	exponentOf1  = 1023 << 52
)

// power raises numbers to one exponent, with a relative error below 1e-10. A
// solve spends most of its time here, so it splits x into 2^e·knot·(1+r), takes
// the first two factors from tables and sums the binomial series for the third.
// The sign of x is ignored.
type power struct {
	exponent   float64
	steep      bool // too steep for the series
	b2, b3, b4 float64
	knots      [1 << knotBits]struct{ inverse, power float64 }
	octaves    [2048]float64
}

func newPower(exponent float64) *power {
	p := &power{exponent: exponent, steep: math.Abs(exponent) > 20}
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

func (p *power) at(x float64) float64 {
	if p.steep {
		return math.Pow(math.Abs(x), p.exponent)
	}
	bits := math.Float64bits(x)
	knot := &p.knots[bits>>(52-knotBits)&(1<<knotBits-1)]
	r := math.Float64frombits(bits&mantissaMask|exponentOf1)*knot.inverse - 1
	r2 := r * r
	return p.octaves[bits>>52&2047] * knot.power * (1 + p.exponent*r + r2*(p.b2+p.b3*r+p.b4*r2))
}

// add adds scale·x^exponent to sum, for each x.
func (p *power) add(sum []float64, scale float64, xs []float64) {
	done := addPowersFast(sum, xs, scale, p.exponent)
	sum, xs = sum[done:len(xs)], xs[done:]
	if p.steep {
		for i, x := range xs {
			sum[i] += scale * p.at(x)
		}
		return
	}
	b1, b2, b3, b4 := scale*p.exponent, scale*p.b2, scale*p.b3, scale*p.b4
	for i, x := range xs {
		bits := math.Float64bits(x)
		knot := &p.knots[bits>>(52-knotBits)&(1<<knotBits-1)]
		r := math.Float64frombits(bits&mantissaMask|exponentOf1)*knot.inverse - 1
		sum[i] += p.octaves[bits>>52&2047] * knot.power * (scale + r*(b1+r*(b2+r*(b3+r*b4))))
	}
}

// curve is u(c) = c^(1−ρ)/(1−ρ), its slope, and the inverses of both.
type curve struct {
	rho, degree         float64 // degree is 1−ρ, which is 0 for the logarithm
	perDegree           float64
	level, levelInverse *power
	slope, slopeInverse *power
}

func newCurve(rho float64) *curve {
	u := &curve{rho: rho, slope: newPower(-rho), slopeInverse: newPower(-1 / rho)}
	if math.Abs(rho-1) > 1e-6 {
		u.degree, u.perDegree = 1-rho, 1/(1-rho)
		u.level, u.levelInverse = newPower(u.degree), newPower(u.perDegree)
	}
	return u
}

func (u *curve) at(c float64) float64 {
	if u.degree == 0 {
		return math.Log(c)
	}
	return u.level.at(c) * u.perDegree
}

func (u *curve) inverse(utility float64) float64 {
	if u.degree == 0 {
		return math.Exp(utility)
	}
	return u.levelInverse.at(utility * u.degree)
}

// add adds scale·u(c) to sum, for each c.
func (u *curve) add(sum []float64, scale float64, cs []float64) {
	if u.degree != 0 {
		u.level.add(sum, scale*u.perDegree, cs)
		return
	}
	for i, c := range cs {
		sum[i] += scale * math.Log(c)
	}
}

// invert sets out to the inverse of scale·v, for each v, which it overwrites.
func (u *curve) invert(out []float64, scale float64, vs []float64) {
	if u.degree == 0 {
		for i, v := range vs {
			out[i] = math.Exp(scale * v)
		}
		return
	}
	for i := range vs {
		vs[i] *= scale * u.degree
	}
	clear(out)
	u.levelInverse.add(out, 1, vs)
}

// growthFactor converts a value in next period's units into this period's.
func (u *curve) growthFactor(growth float64) float64 {
	if u.degree == 0 || growth == 1 {
		return 1
	}
	return u.level.at(growth)
}
