package adjoint

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

const (
	tableReach   = 8.5 // Φ is 1 beyond this, to the last bit
	tableDensity = 64  // points in each unit of z
)

// taylor holds the series of Φ about evenly spaced points.
var taylor = func() (table [2*tableReach*tableDensity + 1][6]float64) {
	for i := range table {
		z := float64(i)/tableDensity - tableReach
		f := numeric.NormalPDF(z)
		table[i] = [6]float64{numeric.NormalCDF(z), f, -f * z / 2, f * (z*z - 1) / 6, -f * z * (z*z - 3) / 24, f * (z*z*(z*z-6) + 3) / 120}
	}
	return table
}()

// normal is Φ(z) and φ(z), several times faster than erfc and exp. Φ has an
// absolute error under 2e-15, and a relative one under 1e-9.
func normal(z float64) (cdf, pdf float64) {
	if z > tableReach {
		return 1, 0
	}
	if !(z > -tableReach) {
		return numeric.NormalCDF(z), numeric.NormalPDF(z)
	}
	i := int((z+tableReach)*tableDensity + 0.5)
	c, d := &taylor[i], z-(float64(i)/tableDensity-tableReach)
	return c[0] + d*(c[1]+d*(c[2]+d*(c[3]+d*(c[4]+d*c[5])))), c[1] + d*(2*c[2]+d*(3*c[3]+d*(4*c[4]+d*5*c[5])))
}

// CDF is Φ(z).
func CDF(z Number) Number { return z.apply(normal(z.Value)) }

// LogDensity is the log density of a normal with standard deviation sd, at z
// standard deviations from its mean.
func LogDensity(z, sd Number) Number {
	value := numeric.NormalLogPDF(z.Value) - math.Log(sd.Value)
	return z.tape.record(value, step{x: z.at, y: sd.at, dx: -z.Value, dy: -1 / sd.Value})
}

// Both is the probability that two standard normals with correlation r are below h and k.
func Both(h, k, r Number) Number {
	a, b, rho := h.Value, k.Value, r.Value
	rest := math.Sqrt((1 - rho) * (1 + rho))
	_, atH := normal(a)
	_, atK := normal(b)
	kGivenH, density := normal((b - rho*a) / rest)
	hGivenK, _ := normal((a - rho*b) / rest)
	return h.tape.record(numeric.BivariateNormalCDF(a, b, rho), step{h.at, k.at, r.at, atH * kGivenH, atK * hGivenK, atH * density / rest})
}

// Pair is two standard normals of one correlation, prepared for many probabilities.
type Pair struct {
	r                      Number
	rest                   float64 // √(1 − r²)
	sine, secant2, weights [pairNodes]float64
}

// Up to this correlation, so few nodes give an error under 1e-8.
const (
	pairNodes       = 6
	mildCorrelation = 0.7
)

var pairRule = legendre(pairNodes)

// NewPair prepares normals with correlation r.
func NewPair(r Number) Pair {
	p, angle := Pair{r: r, rest: math.Sqrt(1 - r.Value*r.Value)}, math.Asin(r.Value)
	for i, node := range pairRule.Nodes {
		sine := math.Sin(angle * node)
		p.sine[i], p.secant2[i], p.weights[i] = sine, 1/(1-sine*sine), pairRule.Weights[i]*angle/(2*math.Pi)
	}
	return p
}

// Either is the probability that the first is below h or the second below k.
func (p *Pair) Either(h, k Number) Number {
	if math.Abs(p.r.Value) > mildCorrelation {
		return CDF(h).Plus(CDF(k)).Minus(Both(h, k, p.r))
	}
	a, b := h.Value, k.Value
	belowH, atH := normal(a)
	belowK, atK := normal(b)
	value, dh, dk := belowH+belowK-belowH*belowK, atH*(1-belowK), atK*(1-belowH)
	// The departure from independence is the density's integral over correlations.
	for i, sine := range p.sine {
		mass := p.weights[i] * math.Exp((a*b*sine-(a*a+b*b)/2)*p.secant2[i])
		value -= mass
		dh -= mass * (b*sine - a) * p.secant2[i]
		dk -= mass * (a*sine - b) * p.secant2[i]
	}
	_, density := normal((b - p.r.Value*a) / p.rest)
	return h.tape.record(value, step{h.at, k.at, p.r.at, dh, dk, -atH * density / p.rest})
}
