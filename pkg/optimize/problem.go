package optimize

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// Problem is a loss to minimise. Give exactly one of Loss, Residuals and Terms.
//
// The functions are called from several goroutines at once, never outside the
// bounds, and must give the same answer whenever they get the same x. An error
// or a NaN marks a point where the model has no solution.
type Problem struct {
	Start        []float64
	Lower, Upper []float64 // nil or infinite for no bound
	Names        []string  // for messages; x1, x2, ... unless set

	Loss      func(ctx context.Context, x []float64) (float64, error)
	Residuals func(ctx context.Context, x []float64) ([]float64, error) // the loss is their sum of squares
	Terms     func(ctx context.Context, x []float64) ([]float64, error) // the loss is their sum: minus each observation's log likelihood

	// Derivatives has a row for each residual or term, or one row for Loss, and a
	// column for each parameter. Without it, central differences are used.
	Derivatives func(ctx context.Context, x []float64) ([][]float64, error)
	// Steps are the widths of those differences; nil or 0 suits a smooth model.
	// Widen them for a model with grids or simulated choices.
	Steps []float64
	// TuneSteps treats Steps as the defaults are treated: as first guesses, to be
	// widened where rounding hides their effect and narrowed where it is not linear.
	TuneSteps bool
	// Noise is a change in the loss too small to matter. A method that follows
	// derivatives has converged if it is stuck with less than this left to gain.
	Noise float64

	// Checkpoint is a file that keeps every evaluation. A rerun resumes from it.
	Checkpoint string
}

// completed checks the problem and fills in what was left out.
func (p Problem) completed() (Problem, error) {
	n, given := len(p.Start), 0
	for _, set := range []bool{p.Loss != nil, p.Residuals != nil, p.Terms != nil} {
		if set {
			given++
		}
	}
	switch {
	case n == 0:
		return p, errors.New("there is nothing to search over; give the problem a Start")
	case given != 1:
		return p, fmt.Errorf("give the problem exactly one of Loss, Residuals and Terms, not %d", given)
	case !finite.Is(p.Noise) || p.Noise < 0:
		return p, fmt.Errorf("the problem's Noise is %g, but must be 0 or more", p.Noise)
	}
	orAll := func(values []float64, value float64) []float64 {
		if values == nil {
			return slices.Repeat([]float64{value}, n)
		}
		return values
	}
	p.Lower, p.Upper, p.Steps = orAll(p.Lower, math.Inf(-1)), orAll(p.Upper, math.Inf(1)), orAll(p.Steps, 0)
	if p.Names == nil {
		for j := range n {
			p.Names = append(p.Names, fmt.Sprint("x", j+1))
		}
	}
	if len(p.Lower) != n || len(p.Upper) != n || len(p.Steps) != n || len(p.Names) != n {
		return p, fmt.Errorf("Start has %d values, so Lower, Upper, Steps and Names must each have %[1]d or be left out", n)
	}
	for j, x := range p.Start {
		switch {
		case !(p.Lower[j] < p.Upper[j]):
			return p, fmt.Errorf("%s has the bounds [%g, %g]; the lower must be below the upper", p.Names[j], p.Lower[j], p.Upper[j])
		case !finite.Is(x) || x < p.Lower[j] || x > p.Upper[j]:
			return p, fmt.Errorf("%s starts at %g; start it at a finite value within its bounds [%g, %g]", p.Names[j], x, p.Lower[j], p.Upper[j])
		case !finite.Is(p.Steps[j]) || p.Steps[j] < 0:
			return p, fmt.Errorf("the difference step of %s is %g; make it positive, or 0 for the default", p.Names[j], p.Steps[j])
		}
	}
	return p, nil
}

// values are the residuals, the terms, or the loss alone.
func (p *Problem) values(ctx context.Context, x []float64) (values []float64, err error) {
	switch {
	case p.Residuals != nil:
		values, err = p.Residuals(ctx, x)
	case p.Terms != nil:
		values, err = p.Terms(ctx, x)
	default:
		values = []float64{0}
		values[0], err = p.Loss(ctx, x)
	}
	switch {
	case err != nil:
		return nil, err
	case len(values) == 0:
		return nil, errors.New("the model returned no values")
	case !finite.Is(p.total(values)):
		return nil, fmt.Errorf("the loss is %v", p.total(values))
	}
	return slices.Clone(values), nil
}

// total is the loss, given the values; it is infinite where there are none.
func (p *Problem) total(values []float64) float64 {
	if values == nil {
		return math.Inf(1)
	}
	// A compensated sum lets line searches see small gains in a large sample.
	sum, lost := 0.0, 0.0
	for _, v := range values {
		if p.Residuals != nil {
			v = float64(v * v)
		}
		next := sum + v
		if !finite.Is(next) {
			return next
		}
		taken := next - sum
		lost += (sum - (next - taken)) + (v - taken)
		sum = next
	}
	return sum + lost
}

// typical guesses the size of each parameter from its start. A checkpoint's header depends on it.
func (p *Problem) typical() []float64 {
	sizes := make([]float64, len(p.Start))
	for j, x := range p.Start {
		sizes[j] = math.Abs(x)
		if sizes[j] < 1e-7 {
			sizes[j] = 1
		}
		sizes[j] = min(sizes[j], p.Upper[j]-p.Lower[j])
	}
	return sizes
}

// clip moves x, in place, to the nearest point within the bounds.
func (p *Problem) clip(x []float64) []float64 {
	for j := range x {
		x[j] = min(max(x[j], p.Lower[j]), p.Upper[j])
	}
	return x
}

// shifted is x with element j moved by h, or as far as its bounds allow.
func (p *Problem) shifted(x []float64, j int, h float64) []float64 {
	y := slices.Clone(x)
	y[j] += h
	return p.clip(y)
}

// neighbours are x moved along each axis in turn, away from any bound that is near.
func (p *Problem) neighbours(x, sizes []float64, share float64) [][]float64 {
	points := make([][]float64, len(x))
	for j := range x {
		h := share * sizes[j]
		if room := p.Upper[j] - x[j]; room < h && room < x[j]-p.Lower[j] {
			h = -h
		}
		points[j] = p.shifted(x, j, h)
	}
	return points
}
