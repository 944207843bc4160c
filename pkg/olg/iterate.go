package olg

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/optimize"
)

// Method is a way to iterate on the path of prices.
type Method int

// The methods. Both repeat one sweep: from a guess of prices, solve every
// cohort and add up the capital and labour that they supply.
const (
	Anderson    Method = iota // takes near-Newton steps, and combines the last few to choose the next guess
	GaussSeidel               // moves the guess a fixed step towards the result
)

// Settings are the numerical choices of a transition. A zero is the default.
type Settings struct {
	Periods   int     // the last period solved; 300 unless set
	Method    Method  // Anderson unless set
	Step      float64 // share of the way that a plain sweep moves the guess; 0.1 unless set, and halved up to twice if that fails
	Tolerance float64 // of the relative change in capital and labour in any period; 1e-10 unless set
}

// iterate sweeps until the guess stops moving, and leaves the totals at the solution.
func (tr *transition) iterate(ctx context.Context, start []float64, s Settings) error {
	settings := optimize.Settings{Tolerance: s.Tolerance, Iterations: 500, Label: "Transition", Name: func(i int) string {
		return fmt.Sprintf("%s in period %d", [...]string{"capital", "labour", "the budget"}[i%tr.width()], 1+i/tr.width())
	}}
	if s.Method == GaussSeidel {
		settings.Memory, settings.Iterations = -1, 5000
	} else if tr.quasiNewton(ctx, start, s.Tolerance) == nil {
		return nil
	}
	steps := []float64{s.Step}
	if s.Step == 0 {
		steps = []float64{0.1, 0.05, 0.025}
	}
	var err error
	for _, settings.Damping = range steps {
		var found *optimize.Solution
		found, err = optimize.FixedPoint(ctx, tr.sweep, start, settings)
		if err == nil {
			tr.change = found.Residual
			return nil
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return fmt.Errorf("olg: the transition was not found; try a milder or slower change, or a smaller Settings.Step: %w", err)
}

// quasiNewton tries near-Newton steps. Where they fail, the damped sweeps take over.
func (tr *transition) quasiNewton(ctx context.Context, start []float64, tolerance float64) error {
	newton, err := newNewtonStep(tr.sweep, start, tr.width())
	if err != nil {
		return err
	}
	_, err = optimize.FixedPoint(ctx, func(x, next []float64) error {
		if err := tr.sweep(x, next); err != nil {
			return err
		}
		// Both methods stop by the plain sweep's change, so that a tolerance has one meaning.
		tr.change = floats.Distance(x, next, math.Inf(1))
		if tr.change <= tolerance && !floats.HasNaN(next) {
			copy(next, x)
		} else {
			newton.improve(x, next)
		}
		return nil
	}, start, optimize.Settings{Tolerance: math.SmallestNonzeroFloat64, Iterations: 80, Memory: 6})
	return err
}
