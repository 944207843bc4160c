// Package broyden solves a run of systems of equations that differ little from one
// another, such as the markets of successive periods, when each evaluation is dear.
// It carries one Jacobian through them all, with Broyden's (1965) updates.
package broyden

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// Solver holds the Jacobian, which the caller starts from a fair guess.
type Solver struct {
	Jacobian    *mat.Dense
	LongestStep float64 // in any unknown; 0 is no limit
}

// Solve finds an x at which no residual exceeds the tolerance. The last call of f
// is at that x. Where its own steps do not reach it, Newton's method takes over from the best.
func (s *Solver) Solve(ctx context.Context, f func(x, residuals []float64) error, start []float64, settings optimize.Settings) ([]float64, error) {
	const mostSteps = 20
	x, r := slices.Clone(start), make([]float64, len(start))
	if err := f(x, r); err != nil {
		return nil, err
	}
	best, leastGap := x, math.Inf(1)
	for range mostSteps {
		gap := floats.Norm(r, math.Inf(1))
		if floats.HasNaN(r) || ctx.Err() != nil {
			break
		}
		if gap <= settings.Tolerance {
			return x, nil
		}
		if gap < leastGap {
			best, leastGap = x, gap
		}
		step := s.step(r)
		if step == nil {
			break
		}
		next, residuals := floats.AddTo(make([]float64, len(x)), x, step), make([]float64, len(r))
		if f(next, residuals) != nil {
			break
		}
		s.update(step, linalg.Difference(residuals, r))
		x, r = next, residuals
	}
	found, err := optimize.System(ctx, f, best, settings)
	if err != nil {
		return nil, err
	}
	return found.X, nil
}

// step is Newton's, cut to the longest allowed. It is nil if the Jacobian is singular.
func (s *Solver) step(residuals []float64) []float64 {
	var solved mat.VecDense
	if solved.SolveVec(s.Jacobian, vector(residuals)) != nil {
		return nil
	}
	step, scale := solved.RawVector().Data, 1.0
	if length := floats.Norm(step, math.Inf(1)); s.LongestStep > 0 && length > s.LongestStep {
		scale = s.LongestStep / length
	}
	floats.Scale(-scale, step)
	return step
}

// update is the least change to the Jacobian by which it explains the last step.
func (s *Solver) update(step, change []float64) {
	var miss mat.VecDense
	miss.MulVec(s.Jacobian, vector(step))
	miss.SubVec(vector(change), &miss)
	if size := mat.Norm(&miss, 1); !math.IsNaN(size) && !math.IsInf(size, 0) {
		s.Jacobian.RankOne(s.Jacobian, 1/floats.Dot(step, step), &miss, vector(step))
	}
}

func vector(values []float64) *mat.VecDense { return mat.NewVecDense(len(values), values) }
