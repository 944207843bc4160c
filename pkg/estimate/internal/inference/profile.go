package inference

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Critical95 is the normal law's 97.5th percentile.
var Critical95 = numeric.NormalQuantile(0.975)

// Profile is the least loss at each value of one parameter, with the others refitted.
type Profile struct {
	Held      int
	Estimates []float64
	Spread    *mat.Dense // the covariance of the weighted gaps
	Points    []Point    // in order of the held parameter
}

// Point is the best fit at one value of the held parameter.
type Point struct {
	X, Errors []float64 // the errors take that value as known
	Residuals []float64
	Links     [][]float64 // minus the covariance of each estimate with the residuals
	Loss      float64
	Converged bool
}

// Add keeps the points in order.
func (v *Profile) Add(p Point) {
	v.Points = append(v.Points, p)
	slices.SortFunc(v.Points, func(a, b Point) int { return cmp.Compare(a.X[v.Held], b.X[v.Held]) })
}

// Best is the point of least loss.
func (v *Profile) Best() Point {
	return slices.MinFunc(v.Points, func(a, b Point) int { return cmp.Compare(a.Loss, b.Loss) })
}

// chord is the change in the residuals between two points, scaled so that chance
// moves the residuals along it with a variance of one. It is 0 if they are the same.
func (v *Profile) chord(from, to Point) []float64 {
	u := linalg.Difference(to.Residuals, from.Residuals)
	if variance := floats.Dot(u, linalg.Times(v.Spread, u)); variance > 0 {
		floats.Scale(1/math.Sqrt(variance), u)
	}
	return u
}

// Distance is how far a point lies from the best, in standard errors. With weights
// that are not efficient, a rise in the loss is χ² only when divided by the variance
// of the residuals in the direction in which they changed.
func (v *Profile) Distance(p Point) float64 {
	best := v.Best()
	return math.Sqrt(p.Loss-best.Loss) * floats.Norm(v.chord(best, p), 2)
}

// section is the profile seen across at one point: given z, a parameter is about
// normal with this centre and this standard deviation.
type section struct {
	z              float64
	centre, spread []float64
}

func (v *Profile) section(i int) section {
	p, best := v.Points[i], v.Best()
	sign, u := math.Copysign(1, p.X[v.Held]-best.X[v.Held]), v.chord(best, p)
	if p.X[v.Held] == best.X[v.Held] {
		u = v.chord(v.Points[max(i-1, 0)], v.Points[min(i+1, len(v.Points)-1)])
	}
	z := v.Distance(p)
	s := section{z: sign * z}
	for j, x := range p.X {
		shared := floats.Dot(p.Links[j], u)
		s.centre, s.spread = append(s.centre, x+shared*z), append(s.spread, math.Sqrt(max(0, p.Errors[j]*p.Errors[j]-shared*shared)))
	}
	return s
}

// Intervals are the extremes of each parameter over the points that lie within 1.96
// standard errors, along the profile and across it together.
func (v *Profile) Intervals() (low, high []float64) {
	const pieces = 500
	low, high = slices.Clone(v.Estimates), slices.Clone(v.Estimates)
	for i := 1; i < len(v.Points); i++ {
		a, b := v.section(i-1), v.section(i)
		from, to := 0.0, 1.0
		if a.z != b.z {
			first, second := (-Critical95-a.z)/(b.z-a.z), (Critical95-a.z)/(b.z-a.z)
			from, to = max(from, min(first, second)), min(to, max(first, second))
		} else if math.Abs(a.z) > Critical95 {
			continue
		}
		for k := 0.0; from <= to && k <= pieces; k++ {
			share := from + (to-from)*k/pieces
			between := func(a, b float64) float64 { return a + share*(b-a) }
			room := math.Sqrt(max(0, Critical95*Critical95-math.Pow(between(a.z, b.z), 2)))
			for j := range low {
				centre, reach := between(a.centre[j], b.centre[j]), room*between(a.spread[j], b.spread[j])
				low[j], high[j] = min(low[j], centre-reach), max(high[j], centre+reach)
			}
		}
	}
	return low, high
}

// Z is the signed distance of point i from the best.
func (v *Profile) Z(i int) float64 { return v.section(i).z }
