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

const expDensity = 64

var expTable = func() (table [40 * expDensity]float64) {
	for i := range table {
		table[i] = math.Exp(-float64(i) / expDensity)
	}
	return table
}()

// exp is math.Exp, but faster just below zero, with a relative error under 1e-15.
func exp(x float64) float64 {
	if !(x <= 0 && x > -39) {
		return math.Exp(x)
	}
	i := int(0.5 - x*expDensity)
	d := x + float64(i)/expDensity
	return expTable[i] * (1 + d + d*d*(1.0/2+d*(1.0/6)+d*d*(1.0/24+d*(1.0/120))))
}

// CDF is Φ(z).
func CDF(z Number) Number { return z.apply(normal(z.Value)) }

// LogDensity is the log density of a normal with standard deviation sd, at z
// standard deviations from its mean.
func LogDensity(z, sd Number) Number {
	value := numeric.NormalLogPDF(z.Value) - math.Log(sd.Value)
	return z.tape.record(value, z.at, -z.Value, sd.at, -1/sd.Value, 0, 0)
}

// Both is the probability that two standard normals with correlation r are below h and k.
func Both(h, k, r Number) Number {
	a, b, rho := h.Value, k.Value, r.Value
	rest := math.Sqrt((1 - rho) * (1 + rho))
	_, atH := normal(a)
	_, atK := normal(b)
	kGivenH, density := normal((b - rho*a) / rest)
	hGivenK, _ := normal((a - rho*b) / rest)
	return h.tape.record(numeric.BivariateNormalCDF(a, b, rho), h.at, atH*kGivenH, k.at, atK*hGivenK, r.at, atH*density/rest)
}

// Pair is two standard normals of one correlation, prepared for many probabilities.
type Pair struct {
	r                      Number
	rest                   float64 // √(1 − r²)
	nodes                  int     // none where the correlation is too strong for them
	sine, secant2, weights [mostPairNodes]float64
}

const mostPairNodes = 12

// Each rule has an error under 1e-8 up to its correlation.
var pairRules = []struct {
	upTo float64
	Rule
}{{0.6, legendre(5)}, {0.8, legendre(8)}, {0.925, legendre(mostPairNodes)}}

// NewPair prepares normals with correlation r.
func NewPair(r Number) Pair {
	p, angle := Pair{r: r, rest: math.Sqrt(1 - r.Value*r.Value)}, math.Asin(r.Value)
	for _, rule := range pairRules {
		if math.Abs(r.Value) > rule.upTo {
			continue
		}
		for i, node := range rule.Nodes {
			sine := math.Sin(angle * node)
			p.sine[i], p.secant2[i], p.weights[i] = sine, 1/(1-sine*sine), rule.Weights[i]*angle/(2*math.Pi)
		}
		p.nodes = len(rule.Nodes)
		break
	}
	return p
}

// Either is the probability that the first is below h or the second below k.
func (p *Pair) Either(h, k Number) Number {
	if p.nodes == 0 {
		return CDF(h).Plus(CDF(k)).Minus(Both(h, k, p.r))
	}
	a, b := h.Value, k.Value
	belowH, atH := normal(a)
	belowK, atK := normal(b)
	value, dh, dk := belowH+belowK-belowH*belowK, atH*(1-belowK), atK*(1-belowH)
	// The departure from independence is the density's integral over correlations.
	for i, sine := range p.sine[:p.nodes] {
		mass := p.weights[i] * exp((a*b*sine-(a*a+b*b)/2)*p.secant2[i])
		value -= mass
		dh -= mass * (b*sine - a) * p.secant2[i]
		dk -= mass * (a*sine - b) * p.secant2[i]
	}
	_, density := normal((b - p.r.Value*a) / p.rest)
	return h.tape.record(value, h.at, dh, k.at, dk, p.r.at, -atH*density/p.rest)
}
