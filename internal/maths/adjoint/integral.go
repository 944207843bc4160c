package adjoint

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Rule is the nodes and weights of an expectation over a standard normal: those
// of Gauss and Hermite, or random draws of equal weight.
type Rule struct{ Nodes, Weights []float64 }

func legendre(n int) Rule {
	r := Rule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.Nodes, r.Weights, 0, 1)
	return r
}

// Mean is the expectation of f.
func (r Rule) Mean(t *Tape, f func(z Number) Number) Number {
	sum := t.Constant(0)
	for i, node := range r.Nodes {
		sum = sum.PlusTimes(f(t.Constant(node)), t.Constant(r.Weights[i]))
	}
	return sum
}

// MeanCDF is the expectation over z of Φ(level + curvature (centre − z)²).
func (r Rule) MeanCDF(level, curvature, centre Number) Number {
	var value, dLevel, dCurvature, dCentre float64
	for i, node := range r.Nodes {
		gap, weight := centre.Value-node, r.Weights[i]
		cdf, pdf := normal(level.Value + curvature.Value*gap*gap)
		value += weight * cdf
		dLevel += weight * pdf
		dCentre += weight * pdf * gap
		dCurvature += weight * pdf * gap * gap
	}
	return level.tape.record(value, level.at, dLevel, curvature.at, dCurvature, centre.at, 2*curvature.Value*dCentre)
}

// HalfLine integrates against the normal density on one side of a limit. Its
// nodes follow the limit into the tail, and it is exact for a constant.
type HalfLine struct {
	unit  Rule
	reach float64
}

// NewHalfLine has n Gauss–Legendre nodes, which stop where the density has
// fallen as much as it does between 0 and reach.
func NewHalfLine(n int, reach float64) HalfLine { return HalfLine{legendre(n), reach} }

// Above is the integral of φ(z) f(z) over z > limit.
func (h HalfLine) Above(limit Number, f func(z Number) Number) Number {
	return h.integrate(limit, 1, f)
}

// Below is the integral of φ(z) f(z) over z < limit.
func (h HalfLine) Below(limit Number, f func(z Number) Number) Number {
	return h.integrate(limit.Neg(), -1, f)
}

func (h HalfLine) integrate(limit Number, side float64, f func(z Number) Number) Number {
	t, peak := limit.tape, max(limit.Value, 0)
	low, dLow := limit.Value, 1.0
	if low < -h.reach {
		low, dLow = -h.reach, 0
	}
	high := math.Sqrt(peak*peak + h.reach*h.reach)
	dHigh := peak / high

	sum := t.Constant(0)
	var total, dTotal float64
	for i, node := range h.unit.Nodes {
		z, dz := low+node*(high-low), dLow+node*(dHigh-dLow)
		weight := h.unit.Weights[i] * exp((peak-z)*(peak+z)/2)
		dWeight := weight * (peak - z*dz)
		total, dTotal = total+weight, dTotal+dWeight
		y := f(limit.apply(side*z, side*dz))
		sum = t.record(sum.Value+weight*y.Value, sum.at, 1, y.at, weight, limit.at, dWeight*y.Value)
	}
	mass, density := normal(-limit.Value)
	return sum.Times(limit.apply(mass/total, -(density+mass*dTotal/total)/total))
}

// DrawBelow turns a uniform draw into a standard normal known to be below limit.
func DrawBelow(limit Number, uniform float64) Number {
	p := uniform * numeric.NormalCDF(limit.Value)
	if p < 1e-300 { // so far out, the draws crowd against the limit
		return limit
	}
	z := numeric.NormalQuantile(p)
	return limit.apply(z, uniform*math.Exp((z-limit.Value)*(z+limit.Value)/2))
}
