package estimate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// Profile is what [SimulatedMoments.Profile] finds.
type Profile struct {
	// Path has a row for each step, with a column for each free parameter, then loss,
	// converged, and z: how many standard errors the step lies from the best one.
	Path *frame.Frame
	// Intervals has the columns parameter, estimate, se, low and high. The last two bound
	// the 95% interval, within the bounds of the search. se is its longer arm over 1.96,
	// whatever the bounds.
	Intervals *frame.Frame
	// Better is the free parameters at the best step, if that lies over half a standard
	// error from the estimates: the search stopped short, and should go on from there.
	Better []float64
}

// valley is the floor of the loss along one parameter.
type valley struct {
	names     []string
	held      int
	estimates []float64
	spread    *mat.Dense    // the covariance of the weighted gaps
	points    []valleyPoint // in order of the held parameter
	notes     []string
}

// valleyPoint is the best fit at one value of the held parameter.
type valleyPoint struct {
	x, errors []float64 // the errors take that value as known
	residuals []float64
	links     [][]float64 // minus the covariance of each estimate with the residuals
	loss      float64
	converged bool
}

func (v *valley) note(format string, args ...any) {
	v.notes = append(v.notes, fmt.Sprintf(format, args...))
}

func (v *valley) add(p valleyPoint) {
	v.points = append(v.points, p)
	slices.SortFunc(v.points, func(a, b valleyPoint) int { return cmp.Compare(a.x[v.held], b.x[v.held]) })
}

func (v *valley) best() valleyPoint {
	return slices.MinFunc(v.points, func(a, b valleyPoint) int { return cmp.Compare(a.loss, b.loss) })
}

// chord is the change in the residuals between two points, scaled so that chance
// moves the residuals along it with a variance of one. It is 0 if they are the same.
func (v *valley) chord(from, to valleyPoint) []float64 {
	u := floats.SubTo(make([]float64, len(to.residuals)), to.residuals, from.residuals)
	if variance := floats.Dot(u, times(v.spread, u)); variance > 0 {
		floats.Scale(1/math.Sqrt(variance), u)
	}
	return u
}

// distance is how far a point lies from the best, in standard errors. With weights
// that are not efficient, a rise in the loss is χ² only when divided by the variance
// of the residuals in the direction in which they changed.
func (v *valley) distance(p valleyPoint) float64 {
	best := v.best()
	return math.Sqrt(p.loss-best.loss) * floats.Norm(v.chord(best, p), 2)
}

// section is the valley seen across at one point: given z, a parameter is about
// normal with this centre and this standard deviation.
type section struct {
	z              float64
	centre, spread []float64
}

func (v *valley) section(i int) section {
	p, best := v.points[i], v.best()
	sign, u := math.Copysign(1, p.x[v.held]-best.x[v.held]), v.chord(best, p)
	if p.x[v.held] == best.x[v.held] {
		u = v.chord(v.points[max(i-1, 0)], v.points[min(i+1, len(v.points)-1)])
	}
	z := v.distance(p)
	s := section{z: sign * z}
	for j, x := range p.x {
		shared := floats.Dot(p.links[j], u)
		s.centre, s.spread = append(s.centre, x+shared*z), append(s.spread, math.Sqrt(max(0, p.errors[j]*p.errors[j]-shared*shared)))
	}
	return s
}

// intervals are the extremes of each parameter over the points that lie within 1.96
// standard errors, along the valley and across it together.
func (v *valley) intervals() (low, high []float64) {
	const pieces = 500
	low, high = slices.Clone(v.estimates), slices.Clone(v.estimates)
	for i := 1; i < len(v.points); i++ {
		a, b := v.section(i-1), v.section(i)
		from, to := 0.0, 1.0
		if a.z != b.z {
			first, second := (-reach95-a.z)/(b.z-a.z), (reach95-a.z)/(b.z-a.z)
			from, to = max(from, min(first, second)), min(to, max(first, second))
		} else if math.Abs(a.z) > reach95 {
			continue
		}
		for k := 0.0; from <= to && k <= pieces; k++ {
			share := from + (to-from)*k/pieces
			between := func(a, b float64) float64 { return a + share*(b-a) }
			room := math.Sqrt(max(0, reach95*reach95-math.Pow(between(a.z, b.z), 2)))
			for j := range low {
				centre, reach := between(a.centre[j], b.centre[j]), room*between(a.spread[j], b.spread[j])
				low[j], high[j] = min(low[j], centre-reach), max(high[j], centre+reach)
			}
		}
	}
	return low, high
}

func (v *valley) profile(lower, upper []float64) *Profile {
	name := v.names[v.held]
	path := frame.Build(append(slices.Clone(v.names), "loss", "z", "converged")...)
	var stalled []string
	var better []float64
	for i, p := range v.points {
		var row []any
		for _, x := range p.x {
			row = append(row, x)
		}
		z := v.section(i).z
		if path.Add(append(row, p.loss, z, p.converged)...); !p.converged {
			stalled = append(stalled, fmt.Sprintf("%.4g", p.x[v.held]))
		}
		if p.x[v.held] == v.estimates[v.held] && math.Abs(z) > 0.5 {
			better = v.best().x
			v.note("The fit is better at %s = %.4g than at the estimates, by %.1f standard errors; search again from there.", name, v.best().x[v.held], math.Abs(z))
		}
	}
	if stalled != nil {
		v.note("The refit did NOT CONVERGE at %s = %s, so the intervals may be too short.", name, listed(stalled))
	}
	low, high := v.intervals()
	intervals := frame.Build("parameter", "estimate", "se", "low", "high")
	var cut []string
	for j, x := range v.estimates {
		intervals.Add(v.names[j], x, max(x-low[j], high[j]-x)/reach95, max(low[j], lower[j]), min(high[j], upper[j]))
		if math.IsNaN(low[j]) {
			v.note("Somewhere along the profile %s is not identified, so it has no interval.", v.names[j])
		} else if j != v.held && (low[j] < lower[j] || high[j] > upper[j]) {
			cut = append(cut, v.names[j])
		}
	}
	if cut != nil {
		v.note("A bound of the search cuts the interval of %s.", listed(cut))
	}
	noted := func(first string) string { return strings.Join(append([]string{first}, v.notes...), " ") }
	return &Profile{
		Better: better,
		Path:   path.Frame().Decimals(2, "z").Titled("The best fit at each value of " + name).Noted(noted("z is the distance from the best row, in standard errors.")),
		Intervals: intervals.Frame().Titled("Intervals from the profile of " + name).
			Noted(noted("low and high bound the 95% interval along the profile of " + name + "; se is its longer arm over 1.96.")),
	}
}
