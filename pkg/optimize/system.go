package optimize

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/finite"
)

// System finds an x at which all the residuals that f fills in are zero, by
// Newton's method with differenced derivatives. A step that fails or does not
// help is shortened, and then turned downhill. Calls of f never overlap.
func System(ctx context.Context, f func(x, residuals []float64) error, start []float64, settings Settings) (*Solution, error) {
	s, err := newSolver(ctx, f, start, settings, 100)
	if err != nil {
		return nil, err
	}
	defer s.close()
	x := slices.Clone(start)
	r, err := s.evaluate(x)
	if err != nil {
		return nil, fmt.Errorf("at the starting point: %w", err)
	}
	for ; !s.solved(x, r); s.iterations++ {
		if s.iterations == s.Iterations {
			return nil, s.failure("allow more iterations, or start nearer the solution")
		}
		jacobian, err := s.jacobian(x, r)
		if err != nil {
			return nil, s.failure("the equations fail on both sides of the last point (%v)", err)
		}
		if x, r = s.newtonStep(jacobian, x, r); x == nil {
			return nil, s.failure("no step reduces the residuals: there may be no solution near this start, or the tolerance is finer than the equations are computed")
		}
	}
	return &s.best, nil
}

func (s *solver) jacobian(x, r []float64) (*mat.Dense, error) {
	jacobian := mat.NewDense(len(x), len(x), nil)
	for j := range x {
		moved := slices.Clone(x)
		h := 1e-7 * max(math.Abs(x[j]), 0.1)
		moved[j] = x[j] + h
		column, err := s.evaluate(moved)
		if err != nil {
			moved[j] = x[j] - h
			if column, err = s.evaluate(moved); err != nil {
				return nil, err
			}
		}
		floats.Sub(column, r)
		floats.Scale(1/(moved[j]-x[j]), column)
		jacobian.SetCol(j, column)
	}
	return jacobian, nil
}

// newtonStep returns a better point and its residuals, or nil.
func (s *solver) newtonStep(jacobian *mat.Dense, x, r []float64) (next, residuals []float64) {
	size := floats.Norm(r, 2)
	helps := func(length float64, step []float64) bool {
		next = moved(x, length, step)
		var err error
		residuals, err = s.evaluate(next)
		return err == nil && floats.Norm(residuals, 2) < size*(1-1e-6)
	}
	var lu mat.LU
	lu.Factorize(jacobian)
	newton := mat.NewVecDense(len(x), nil)
	_ = lu.SolveVecTo(newton, false, mat.NewVecDense(len(r), r)) // a poor step shows when it is tried
	if step := newton.RawVector().Data; finite.All(step...) {
		for length := 1.0; length > 1e-3; length /= 2 {
			if helps(-length, step) {
				return next, residuals
			}
		}
	}
	model := linearModel{jacobian: jacobian, residuals: r, scale: columnNorms(jacobian)}
	for radius := size; radius > 1e-8*size; radius /= 4 {
		if helps(1, model.step(radius, nil, nil)) {
			return next, residuals
		}
	}
	return nil, nil
}

// moved is x + length·step.
func moved(x []float64, length float64, step []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, length, step)
}

func difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }
