package optimize

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/finite"
)

// FixedPoint finds an x that f leaves unchanged; f fills in next. It iterates
// with Anderson's acceleration, which combines recent updates so that their
// errors cancel. Where f fails or the error leaps, it forgets them and takes a
// shorter plain step. The tolerance applies to the undamped change, next − x.
// Calls of f never overlap.
func FixedPoint(ctx context.Context, f func(x, next []float64) error, start []float64, settings Settings) (*Solution, error) {
	s, err := newSolver(ctx, f, start, settings, 1000)
	if err != nil {
		return nil, err
	}
	defer s.close()
	x := slices.Clone(start)
	gap, err := s.gap(x)
	if err != nil {
		return nil, fmt.Errorf("at the starting point: %w", err)
	}
	var past history
	for ; !s.solved(x, gap); s.iterations++ {
		if s.iterations == s.Iterations {
			return nil, s.failure("allow more iterations, or lower the damping from %g", s.Damping)
		}
		const leap = 10
		next := past.extrapolate(x, gap, s.Damping)
		nextGap, err := s.gap(next)
		if err != nil || len(past.moves) > 0 && floats.Norm(nextGap, 2) > leap*floats.Norm(gap, 2) {
			past = history{}
			if next, nextGap, err = s.plainStep(x, gap); err != nil {
				return nil, s.failure("even a short step fails (%v); lower the damping from %g, or start nearer the solution", err, s.Damping)
			}
		}
		past.add(difference(next, x), difference(nextGap, gap), min(s.Memory, len(x)))
		x, gap = next, nextGap
	}
	return &s.best, nil
}

func (s *solver) gap(x []float64) ([]float64, error) {
	next, err := s.evaluate(x)
	if err != nil {
		return nil, err
	}
	floats.Sub(next, x)
	return next, nil
}

func (s *solver) plainStep(x, gap []float64) (next, nextGap []float64, err error) {
	for length := s.Damping; length > s.Damping/2000; length /= 2 {
		next = moved(x, length, gap)
		if nextGap, err = s.gap(next); err == nil {
			break
		}
	}
	return next, nextGap, err
}

// history holds recent moves and the changes in the gap that they caused,
// scaled so that each change has length one.
type history struct{ moves, changes [][]float64 }

func (h *history) add(move, change []float64, memory int) {
	size := floats.Norm(change, 2)
	if memory <= 0 || !finite.All(size, 1/size) {
		return
	}
	floats.Scale(1/size, move)
	floats.Scale(1/size, change)
	oldest := max(len(h.moves)+1-memory, 0)
	h.moves, h.changes = append(h.moves[oldest:], move), append(h.changes[oldest:], change)
}

func (h *history) extrapolate(x, gap []float64, damping float64) []float64 {
	next := moved(x, damping, gap)
	if len(h.moves) == 0 {
		return next
	}
	var svd mat.SVD
	if !svd.Factorize(fromRows(h.changes).T(), mat.SVDThin) {
		return next
	}
	var weights mat.VecDense
	svd.SolveVecTo(&weights, mat.NewVecDense(len(gap), gap), svd.Rank(1e-10))
	for k, move := range h.moves {
		floats.AddScaled(next, -weights.AtVec(k), move)
		floats.AddScaled(next, -weights.AtVec(k)*damping, h.changes[k])
	}
	return next
}

func fromRows(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}
