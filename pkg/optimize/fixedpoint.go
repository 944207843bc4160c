package optimize

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// FixedPoint finds an x that f leaves unchanged; f fills in next. It iterates
// with Anderson's acceleration, which combines recent updates so that their
// errors cancel. Where f fails or the error grows tenfold, it forgets them and takes a
// shorter plain step. The tolerance applies to the undamped change, next − x.
// Calls of f never overlap. If it fails or is cancelled, it returns its best
// iterate with the error; the solution is nil only if f fails at the start.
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
	largest, leastSize := absolute(x), 1.0
	largestGap := 0.0
	for ; !s.solved(x, gap, absolute(x)); s.iterations++ {
		raise(largest, absolute(x))
		largestGap = max(largestGap, floats.Norm(gap, math.Inf(1)))
		// An element that is small beside its earlier values may be zero but for
		// noise, or in small units. Only a long stall tells the two apart.
		atRounding, atNoise := s.stalled > 3 && s.acceptable(absolute(x)), s.stalled > 20 && s.acceptable(largest)
		if s.iterations == s.Iterations || atRounding || atNoise {
			return s.finish(largest, "allow more iterations, or lower the damping from %g", s.Damping)
		}
		const blowUp = 10
		if s.stalled == 4 && s.acceptable(largest) {
			past, leastSize = history{}, acceptedFloor
		}
		weights := s.elementWeights(x, gap, leastSize)
		next := past.extrapolate(x, gap, weights, s.Damping)
		nextGap, err := s.gap(next)
		if err != nil || len(past.moves) > 0 && weightedNorm(nextGap, weights) > blowUp*weightedNorm(gap, weights) {
			past = history{}
			next, nextGap, err = s.plainStep(x, gap)
			if err != nil {
				return s.finish(largest, "even a short step fails (%v); lower the damping from %g, or start nearer the solution", err, s.Damping)
			}
		}
		past.add(linalg.Difference(next, x), linalg.Difference(nextGap, gap), weights, min(s.Memory, len(x)))
		if ranOff(start, next, max(largestGap, floats.Norm(nextGap, math.Inf(1)))) {
			return s.finish(absolute(s.best.X), "the iterates ran off to %.2g, where rounding hides their change; there may be no fixed point", floats.Norm(next, math.Inf(1)))
		}
		x, gap = next, nextGap
	}
	return &s.best, nil
}

// ranOff reports iterates that have grown until every change seen so far is near their rounding.
func ranOff(start, x []float64, largestGap float64) bool {
	size := floats.Norm(x, math.Inf(1))
	return size > 1e3*floats.Norm(start, math.Inf(1)) && largestGap < 100*epsilon*size
}

// elementWeights keep the rounding of large elements from hiding small ones. Elements
// below leastSize count alike, and the weights are nil if none is far above it.
func (s *solver) elementWeights(x, gap []float64, leastSize float64) []float64 {
	const large = 1e3
	if !s.automatic || floats.Norm(x, math.Inf(1)) <= large*leastSize {
		return nil
	}
	weights := make([]float64, len(x))
	for i := range x {
		weights[i] = 1 / max(leastSize, math.Abs(x[i]), math.Abs(gap[i]))
	}
	return weights
}

func weighted(values, weights []float64) []float64 {
	if weights == nil {
		return values
	}
	return floats.MulTo(make([]float64, len(values)), values, weights)
}

func weightedNorm(values, weights []float64) float64 {
	return floats.Norm(weighted(values, weights), 2)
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
		nextGap, err = s.gap(next)
		if err == nil {
			break
		}
	}
	return next, nextGap, err
}

// history holds recent moves and the changes in the gap that they caused,
// scaled so that each change has length one.
type history struct{ moves, changes [][]float64 }

func (h *history) add(move, change, weights []float64, memory int) {
	size := weightedNorm(change, weights)
	if memory <= 0 || !finite.All(size, 1/size) {
		return
	}
	floats.Scale(1/size, move)
	floats.Scale(1/size, change)
	oldest := max(len(h.moves)+1-memory, 0)
	h.moves, h.changes = append(h.moves[oldest:], move), append(h.changes[oldest:], change)
}

func (h *history) extrapolate(x, gap, weights []float64, damping float64) []float64 {
	next := moved(x, damping, gap)
	if len(h.moves) == 0 {
		return next
	}
	changes := make([][]float64, len(h.changes))
	for k, change := range h.changes {
		changes[k] = weighted(change, weights)
	}
	var svd mat.SVD
	if !svd.Factorize(linalg.FromRows(changes).T(), mat.SVDThin) {
		return next
	}
	var mix mat.VecDense
	svd.SolveVecTo(&mix, mat.NewVecDense(len(gap), weighted(gap, weights)), svd.Rank(1e-10))
	for k, move := range h.moves {
		floats.AddScaled(next, -mix.AtVec(k), move)
		floats.AddScaled(next, -mix.AtVec(k)*damping, h.changes[k])
	}
	return next
}
