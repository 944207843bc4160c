package numeric

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// BivariateNormalCDF is the probability that two standard normals with
// correlation r are below h and k. Its absolute error is about 1e-15, so a
// probability smaller than that has no correct digits. It returns NaN if r is
// outside [−1, 1].
func BivariateNormalCDF(h, k, r float64) float64 {
	const (
		certain      = 38.5  // Φ is 0 or 1 beyond this, to the last bit
		nearlyLinear = 0.925 // where Genz (2004) changes method
	)
	if math.IsNaN(h) || math.IsNaN(k) || !(math.Abs(r) <= 1) {
		return math.NaN()
	}
	belowH, belowK := NormalCDF(h), NormalCDF(k)
	lowest, highest := max(belowH-NormalCDF(-k), 0), min(belowH, belowK) // at r = −1 and r = 1
	var p float64
	switch {
	case math.Abs(h) > certain || math.Abs(k) > certain:
		return highest
	case r >= nearlyLinear:
		p = highest - massFromPerfectCorrelation(h, k, r)
	case r <= -nearlyLinear:
		p = lowest + massFromPerfectCorrelation(h, -k, -r)
	default:
		p = belowH*belowK + massFromIndependence(h, k, r)
	}
	return min(max(p, lowest), highest) // rounding alone can cross these bounds
}

// bivariateRule holds Gauss–Legendre nodes and weights on [0, 1].
var bivariateRule = sync.OnceValues(func() (nodes, weights []float64) {
	nodes, weights = make([]float64, 20), make([]float64, 20)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
})

// massFromIndependence integrates the density at (h, k) over correlations from
// 0 to r, since that density is the probability's slope in the correlation.
func massFromIndependence(h, k, r float64) float64 {
	nodes, weights := bivariateRule()
	angle, sum := math.Asin(r), 0.0
	for i, node := range nodes {
		sine := math.Sin(angle * node)
		sum += weights[i] * math.Exp((h*k*sine-(h*h+k*k)/2)/(1-sine*sine))
	}
	return sum * angle / (2 * math.Pi)
}

// massFromPerfectCorrelation integrates it from r to 1, in x = √(1−r²). The
// integrand is a sharp factor exp(−(h−k)²/2x²) times a smooth one. The smooth
// one's series up to x⁴ integrates exactly, and quadrature takes the remainder.
func massFromPerfectCorrelation(h, k, r float64) float64 {
	end, gap, product := math.Sqrt((1-r)*(1+r)), math.Abs(h-k), h*k
	if end == 0 || gap > 15 { // the sharp factor underflows
		return 0
	}
	second := (4 - product) / 8
	fourth := second * (12 - product) / 16

	edge := end * math.Exp(-gap*gap/(2*end*end))
	moment0 := edge - gap*NormalCDF(-gap/end)/normalPeak
	moment2 := (edge*end*end - gap*gap*moment0) / 3
	moment4 := (edge*end*end*end*end - gap*gap*moment2) / 5
	sum := math.Exp(-product/2) * (moment0 + second*moment2 + fourth*moment4)

	nodes, weights := bivariateRule()
	for i, node := range nodes {
		square := end * node * end * node
		correlation := math.Sqrt(1 - square)
		smooth := math.Exp(-product/(1+correlation)) / correlation
		series := math.Exp(-product/2) * (1 + square*(second+square*fourth))
		sum += end * weights[i] * math.Exp(-gap*gap/(2*square)) * (smooth - series)
	}
	return sum / (2 * math.Pi)
}
