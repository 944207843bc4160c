package optimize

import (
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

const epsilon = 0x1p-52

// Root finds an x between low and high at which f changes sign, by Brent's
// method. The answer is within tolerance of that point; 0 asks for every digit.
// Where f jumps across zero, the answer is the place of the jump. With an
// error it returns the point at which f came nearest to zero.
func Root(f func(x float64) (float64, error), low, high, tolerance float64) (float64, error) {
	if !finite.All(low, high, high-low, tolerance) || low > high || tolerance < 0 {
		return 0, fmt.Errorf("a root needs finite ends, the lower first, and a tolerance of 0 or more, not [%g, %g] and %g", low, high, tolerance)
	}
	nearest := sample{low, math.Inf(1)}
	at := func(x float64) (sample, error) {
		y, err := f(x)
		if err != nil {
			return sample{}, fmt.Errorf("looking for a root, at %g: %w", x, err)
		}
		if math.IsNaN(y) {
			return sample{}, fmt.Errorf("looking for a root: the function is NaN at %g; narrow [%g, %g] to where it is defined", x, low, high)
		}
		if math.Abs(y) < math.Abs(nearest.y) {
			nearest = sample{x, y}
		}
		return sample{x, y}, nil
	}
	previous, err := at(low)
	if err != nil || previous.y == 0 {
		return low, err
	}
	best, err := at(high)
	if err != nil || best.y == 0 {
		return nearest.x, err
	}
	if (previous.y > 0) == (best.y > 0) {
		return nearest.x, fmt.Errorf("no root is bracketed: the function is %.4g at %g and %.4g at %g; widen the interval until the signs differ", previous.y, low, best.y, high)
	}
	opposite, step, stepBefore := previous, high-low, high-low
	for {
		if math.Abs(opposite.y) < math.Abs(best.y) {
			previous, best, opposite = best, opposite, best
		}
		least := 2*epsilon*math.Abs(best.x) + max(tolerance/2, 1e-300)
		half := (opposite.x - best.x) / 2
		if math.Abs(half) <= least || best.y == 0 {
			return best.x, nil
		}
		// Interpolation is trusted only inside the bracket, and while its steps keep halving.
		guess := interpolatedStep(previous, best, opposite)
		if share := guess / half; share > 0 && share < 1.5 && math.Abs(stepBefore) > least && math.Abs(guess) < math.Abs(stepBefore)/2 {
			stepBefore, step = step, guess
		} else {
			stepBefore, step = half, half
		}
		previous = best
		best, err = at(best.x + math.Copysign(max(math.Abs(step), least), half))
		if err != nil {
			return nearest.x, err
		}
		if (best.y > 0) == (opposite.y > 0) {
			opposite, step, stepBefore = previous, best.x-previous.x, best.x-previous.x
		}
	}
}

type sample struct{ x, y float64 }

// interpolatedStep goes from b to the zero of the inverse parabola through the
// samples, or of the secant if there are only two.
func interpolatedStep(a, b, c sample) float64 {
	if a.y == c.y {
		return (a.x - b.x) * b.y / (b.y - a.y)
	}
	return (a.x-b.x)*(b.y/(a.y-b.y))*(c.y/(a.y-c.y)) + (c.x-b.x)*(a.y/(c.y-a.y))*(b.y/(c.y-b.y))
}
