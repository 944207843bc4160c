package expr

import "math"

// Powers and exponentials take most of a model's time. A path changes little from one
// period to the next, so most of them follow from an earlier one by a short Taylor series.

// A series holds the coefficients of x to x⁸.
type series [8]float64

func (c *series) at(x float64) float64 {
	square := x * x
	low := c[0] + c[1]*x + square*(c[2]+c[3]*x)
	high := c[4] + c[5]*x + square*(c[6]+c[7]*x)
	return x * (low + square*square*high)
}

// radius bounds x so that a series with coefficients up to one is exact to rounding.
// Where a formula jumps, equal arguments must give equal results, so it is zero.
func (p *Program) radius() float64 {
	if p.jumps {
		return 0
	}
	return 1.0 / 64
}

var expSeries = series{1, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320}

// expandable reports whether a value's neighbours are safe from overflow and underflow.
func expandable(value float64) bool { return value > 1e-290 && value < 1e290 }

func exponential(to, exponents []float64, radius float64) {
	radius *= 4 // the factorials allow it
	centre, value := math.NaN(), 0.0
	for t, exponent := range exponents {
		distance := exponent - centre
		if math.Abs(distance) <= radius {
			to[t] = value + value*expSeries.at(distance)
			continue
		}
		centre, value = exponent, math.Exp(exponent)
		if !expandable(value) {
			centre = math.NaN()
		}
		to[t] = value
	}
}

// power raises each base to one exponent.
func power(to, bases []float64, exponent, radius float64) {
	whole := int(exponent)
	if math.Abs(exponent) <= 8 && float64(whole) == exponent {
		wholePower(to, bases, whole)
		return
	}
	var binomial series
	falling := 1.0
	for k := range binomial {
		falling *= exponent - float64(k)
		binomial[k] = falling * expSeries[k]
	}
	radius /= max(1, math.Abs(exponent))
	centre, inverse, value := math.NaN(), 0.0, 0.0
	for t, base := range bases {
		distance := (base - centre) * inverse
		if math.Abs(distance) < radius {
			to[t] = value + value*binomial.at(distance)
			continue
		}
		if base == centre {
			to[t] = value
			continue
		}
		if base > 0 {
			value = math.Exp(exponent * math.Log(base)) // a third of the time of math.Pow
		} else {
			value = math.Pow(base, exponent)
		}
		centre, inverse = base, 1/base
		if !expandable(value) || !expandable(base) || !expandable(math.Abs(falling)) {
			inverse = math.NaN()
		}
		to[t] = value
	}
}

func wholePower(to, bases []float64, exponent int) {
	for t, base := range bases {
		product := 1.0
		for range max(exponent, -exponent) {
			product *= base
		}
		if exponent < 0 {
			product = 1 / product
		}
		to[t] = product
	}
}
