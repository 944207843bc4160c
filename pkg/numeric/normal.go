package numeric

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

const (
	normalPeak    = 1 / (math.Sqrt2 * math.SqrtPi)
	logNormalPeak = -0.91893853320467274178
	normalFarTail = -20 // below this, Φ is reached through its ratio to φ
)

// NormalPDF is φ(z), the standard normal density.
func NormalPDF(z float64) float64 { return normalPeak * math.Exp(-z*z/2) }

// NormalLogPDF is ln φ(z).
func NormalLogPDF(z float64) float64 { return logNormalPeak - z*z/2 }

// NormalCDF is Φ(z), the probability that a standard normal is below z. It
// keeps its relative accuracy in the lower tail, so write 1 − Φ(z) as Φ(−z).
func NormalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// NormalLogCDF is ln Φ(z). It stays finite where Φ(z) underflows.
func NormalLogCDF(z float64) float64 {
	switch {
	case z < normalFarTail:
		return NormalLogPDF(z) - math.Log(NormalInverseMills(z))
	case z > 0:
		return math.Log1p(-NormalCDF(-z))
	}
	return math.Log(NormalCDF(z))
}

// NormalInverseMills is φ(z)/Φ(z): the slope of [NormalLogCDF], and the mean of
// a standard normal that is known to exceed −z. It stays finite where both
// φ and Φ underflow.
func NormalInverseMills(z float64) float64 {
	if z >= normalFarTail {
		return NormalPDF(z) / NormalCDF(z)
	}
	// Laplace's continued fraction; this far out, ten terms reach full precision.
	ratio := -z
	for k := 10.0; k > 0; k-- {
		ratio = -z + k/ratio
	}
	return ratio
}

// NormalQuantile is the z at which Φ(z) = p. Like the functions of package
// math, it returns NaN outside its domain, 0 ≤ p ≤ 1.
func NormalQuantile(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return mathext.NormalQuantile(p)
}
