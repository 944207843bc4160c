package optimize

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// A default step suits a parameter whose size is known. These limits tell when it is not.
const (
	lostInRounding = 1e5  // a change in the values, in rounding errors, below which a step is widened
	wellResolved   = 1e8  // and at which it is wide enough
	aJump          = 1e10 // a change this large, where a narrower step saw none, is no slope
	nearlyLinear   = 1e-4 // the second difference over the first
)

// secant is the change in the model's values across a step of one parameter.
type secant struct {
	step       float64   // each way, as asked for
	derivative []float64 // nil if the parameter could not be moved
	first      []float64 // the difference across the step
	second     []float64 // the second difference; nil if one side is missing
}

func (s *search) differenceStep(j int) float64 {
	if s.Steps[j] > 0 {
		return s.Steps[j]
	}
	return 6e-6 * max(math.Abs(s.x[j]), 1e-2*s.sizes[j])
}

// newSecant falls back on the centre where a side has no values.
func (s *search) newSecant(j int, step float64, points, values [][]float64) secant {
	for side := range 2 {
		if values[side] == nil {
			points[side], values[side] = s.x, s.known
		}
	}
	below, above := s.x[j]-points[0][j], points[1][j]-s.x[j]
	c := secant{step: step, first: linalg.Difference(values[1], values[0])}
	if width := points[1][j] - points[0][j]; width > 0 {
		c.derivative = floats.ScaleTo(make([]float64, len(c.first)), 1/width, c.first)
	}
	if math.Abs(above-below) < 1e-3*above {
		c.second = linalg.Difference(linalg.Difference(values[1], s.known), linalg.Difference(s.known, values[0]))
	}
	return c
}

// secantAt tries another step. Like a probe's, its failures are not counted.
func (s *search) secantAt(j int, step float64) secant {
	points := [][]float64{s.shifted(s.x, j, -step), s.shifted(s.x, j, step)}
	return s.newSecant(j, step, points, s.tentatively("values", points, s.values))
}

// resolution is the change in the values that moved, as a multiple of their rounding errors.
func (c secant) resolution(magnitudes []float64) float64 {
	var change, rounding float64
	for i, first := range c.first {
		moved := math.Abs(first)
		if c.second != nil {
			moved = max(moved, math.Abs(c.second[i]))
		}
		if moved > 0 {
			change, rounding = max(change, moved), max(rounding, epsilon*magnitudes[i])
		}
	}
	if change == 0 {
		return 0
	}
	return change / rounding
}

// magnitudes estimate the size of the terms that cancel in each value, on which its rounding depends.
func magnitudes(values, x []float64, derivative func(i, j int) float64) []float64 {
	sizes := make([]float64, len(values))
	for i, value := range values {
		sizes[i] = math.Abs(value)
		for j := range x {
			sizes[i] += math.Abs(derivative(i, j) * x[j])
		}
	}
	return sizes
}

// tune suits the default steps to the parameters' units.
func (s *search) tune(secants []secant) {
	trusted := make([]bool, len(secants)) // a step that is far too wide would overstate the magnitudes
	for j, c := range secants {
		trusted[j] = c.derivative != nil && !s.mayBeTooWide(j, c, absolute(s.known))
	}
	sizes := magnitudes(s.known, s.x, func(i, j int) float64 {
		if !trusted[j] {
			return 0
		}
		return secants[j].derivative[i]
	})
	for j, c := range secants {
		if s.Steps[j] == 0 || s.TuneSteps {
			secants[j] = s.tuned(j, c, sizes)
		}
	}
}

// mayBeTooWide reports a step that is no small share of its parameter, and across which the values curve.
func (s *search) mayBeTooWide(j int, c secant, magnitudes []float64) bool {
	if c.step <= 1e-4*math.Abs(s.x[j]) {
		return false
	}
	weights := s.rowWeights(c, magnitudes)
	return c.second == nil || weightedNorm(c.second, weights) > nearlyLinear*weightedNorm(c.first, weights)
}

// tuned replaces a secant whose step is lost in rounding, or too wide to give a derivative.
func (s *search) tuned(j int, c secant, magnitudes []float64) secant {
	switch {
	case c.derivative != nil && c.resolution(magnitudes) < lostInRounding:
		return s.widened(j, c, magnitudes)
	case s.mayBeTooWide(j, c, magnitudes):
		return s.narrowed(j, c, magnitudes)
	}
	return c
}

func (s *search) widened(j int, c secant, magnitudes []float64) secant {
	for range mostRungs {
		if c.step > s.Upper[j]-s.Lower[j] {
			break
		}
		wider := s.secantAt(j, rung*c.step)
		before, after := c.resolution(magnitudes), wider.resolution(magnitudes)
		if wider.derivative == nil || before == 0 && after > aJump {
			break
		}
		// Once rounding is small, a change in the derivative is the wider step's own error.
		if before > 100 && disagreement(c, wider, s.rowWeights(wider, magnitudes)) > max(30/before, nearlyLinear) {
			break
		}
		c = wider
		if after > wellResolved {
			break
		}
	}
	return c
}

// narrowed takes the widest step whose derivative a narrower one confirms.
func (s *search) narrowed(j int, c secant, magnitudes []float64) secant {
	best, least := c, math.Inf(1)
	for k := 0; k < mostRungs && c.step > 1e-6*math.Abs(s.x[j]); k++ {
		narrower := s.secantAt(j, c.step/rung)
		if narrower.derivative != nil && narrower.resolution(magnitudes) < 100 {
			break
		}
		gap := disagreement(c, narrower, s.rowWeights(narrower, magnitudes))
		if k == 0 && c.derivative != nil || gap < min(least/10, 1e-2) {
			best, least = c, gap
		}
		if gap < nearlyLinear {
			break
		}
		c = narrower
	}
	return best
}

// rowWeights put residuals of unlike units on a par. Terms have one unit, and get nil.
func (s *search) rowWeights(c secant, magnitudes []float64) []float64 {
	if s.Residuals == nil {
		return nil
	}
	weights := make([]float64, len(magnitudes))
	for i, size := range magnitudes {
		size += math.Abs(c.first[i])
		if size > 1e-300 {
			weights[i] = 1 / size
		}
	}
	return weights
}

func disagreement(a, b secant, weights []float64) float64 {
	if a.derivative == nil || b.derivative == nil {
		return math.Inf(1)
	}
	gap := weightedNorm(linalg.Difference(a.derivative, b.derivative), weights)
	if gap == 0 {
		return 0
	}
	return gap / max(weightedNorm(a.derivative, weights), weightedNorm(b.derivative, weights))
}
