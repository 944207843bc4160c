package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/progress"
)

// ErrNotConverged is the cause of every error that reports an unfinished search.
var ErrNotConverged = errors.New("did not converge")

// Settings tune [System] and [FixedPoint]. The zero value works.
type Settings struct {
	// Tolerance bounds the largest residual. Unless it is set, it is 1e-10 in units
	// near 1, tighter in small units, and no tighter than rounding allows in large ones.
	Tolerance  float64
	Iterations int                // at most; 100 for a system and 1000 for a fixed point unless set
	Name       func(i int) string // names equation i in errors
	Label      string             // shows a progress bar with this label

	Damping float64 // FixedPoint: the share of each update that is taken; 1 unless set
	Memory  int     // FixedPoint: past updates that are combined; 10 unless set, negative for none
}

// Solution is a root or a fixed point. The last call of the function was at X,
// so whatever that call left behind belongs to the solution. One that comes with
// an error is the best iterate, and need not have been the last.
type Solution struct {
	X                       []float64
	Residual                float64 // the largest, in absolute value
	Iterations, Evaluations int
}

// ConvergenceError reports a system or a fixed point that was not solved.
type ConvergenceError struct {
	Best      Solution // the nearest that the search came
	Equation  string   // the one that is furthest off there
	Tolerance float64
	Advice    string
}

func (e *ConvergenceError) Error() string {
	return fmt.Sprintf("%v: %s is off by %.2g after %d iterations (tolerance %.2g); %s",
		ErrNotConverged, e.Equation, e.Best.Residual, e.Best.Iterations, e.Tolerance, e.Advice)
}

func (e *ConvergenceError) Unwrap() error { return ErrNotConverged }

// solver is the bookkeeping that System and FixedPoint share.
type solver struct {
	Settings
	ctx                     context.Context
	f                       func(x, out []float64) error
	bar                     *progress.Bar
	best                    Solution
	worst                   int // the equation furthest off at best
	iterations, evaluations int

	automatic bool      // no Tolerance was given, so it follows the units
	ceilings  []float64 // on those tolerances, or nil
	residuals []float64 // at best
	last      []float64 // where f was last called
	stalled   int       // iterations since best last improved
}

func newSolver(ctx context.Context, f func(x, out []float64) error, start []float64, s Settings, iterations int) (*solver, error) {
	switch {
	case f == nil || len(start) == 0 || !finite.All(start...):
		return nil, errors.New("solving needs a function, and a start of one or more finite numbers")
	case !finite.Is(s.Tolerance) || s.Tolerance < 0 || s.Iterations < 0:
		return nil, fmt.Errorf("the tolerance (%g) and the iterations (%d) must be positive, or 0 for the default", s.Tolerance, s.Iterations)
	case !(s.Damping >= 0 && s.Damping <= 1):
		return nil, fmt.Errorf("the damping is %g, but must be above 0 and at most 1", s.Damping)
	}
	automatic := s.Tolerance == 0
	s.Tolerance, s.Iterations = cmp.Or(s.Tolerance, 1e-10), cmp.Or(s.Iterations, iterations)
	s.Damping, s.Memory = cmp.Or(s.Damping, 1), cmp.Or(s.Memory, 10)
	if s.Name == nil {
		s.Name = func(i int) string { return fmt.Sprint("equation ", i+1) }
	}
	v := &solver{Settings: s, ctx: ctx, f: f, automatic: automatic}
	if s.Label != "" {
		v.bar = progress.Start(s.Label, 0)
	}
	return v, nil
}

func (s *solver) close() {
	s.bar.Done()
}

func (s *solver) evaluate(x []float64) ([]float64, error) {
	if err := s.ctx.Err(); err != nil {
		return nil, err
	}
	s.evaluations++
	s.last = x
	out := make([]float64, len(x))
	if err := s.f(append([]float64(nil), x...), out); err != nil {
		return nil, err
	}
	for i, v := range out {
		if !finite.Is(v) {
			return nil, fmt.Errorf("%s is %v", s.Name(i), v)
		}
	}
	return out, nil
}

// tolerances gives each equation one, from the size of the terms that cancel in it.
// floor is the tightest that an equation in small units may get.
func (s *solver) tolerances(sizes []float64, floor float64) []float64 {
	tolerances := slices.Repeat([]float64{s.Tolerance}, len(sizes))
	for i, size := range sizes {
		if s.automatic {
			tolerances[i] = max(min(s.Tolerance, 100*s.Tolerance*size), 16*epsilon*size, floor)
		}
		if s.automatic && s.ceilings != nil {
			tolerances[i] = min(tolerances[i], s.ceilings[i])
		}
	}
	return tolerances
}

// Residuals are driven below the first floor while that is possible. The second
// suffices when it is not, since a term that is zero may hide a cancellation.
const (
	hopedFloor    = 1e-24
	acceptedFloor = 1e-15
)

// furthestOff is the equation whose residual is the greatest multiple of its tolerance.
func furthestOff(residuals, tolerances []float64) (equation int, multiple float64) {
	for i, r := range residuals {
		if m := math.Abs(r) / tolerances[i]; m > multiple {
			equation, multiple = i, m
		}
	}
	return equation, multiple
}

// solved notes an iterate, and reports whether it meets the tolerances.
func (s *solver) solved(x, residuals, sizes []float64) bool {
	tolerances := s.tolerances(sizes, hopedFloor)
	worst, multiple := furthestOff(residuals, tolerances)
	least := math.Inf(1)
	if s.best.X != nil { // the tolerances move with the iterates
		_, least = furthestOff(s.residuals, tolerances)
	}
	s.stalled++
	largest := floats.Norm(residuals, math.Inf(1))
	if multiple < least || multiple <= 1 || s.best.X == nil {
		s.best.X, s.best.Residual, s.residuals = slices.Clone(x), largest, slices.Clone(residuals)
		s.worst, s.stalled = worst, 0
	}
	s.best.Iterations, s.best.Evaluations = s.iterations, s.evaluations
	s.bar.Status("iteration %d, largest gap %.1e", s.iterations, largest)
	return multiple <= 1
}

// acceptable reports whether the best iterate will do, now that no better one can be
// had. It is judged against the largest sizes seen, as a solution at zero must be.
func (s *solver) acceptable(largestSizes []float64) bool {
	_, multiple := furthestOff(s.residuals, s.tolerances(largestSizes, acceptedFloor))
	return s.automatic && multiple <= 1
}

// finish returns the best iterate: as a solution if it is acceptable, and otherwise with an error.
func (s *solver) finish(largestSizes []float64, advice string, args ...any) (*Solution, error) {
	s.best.Evaluations = s.evaluations
	if err := s.ctx.Err(); err != nil {
		return &s.best, err
	}
	if s.acceptable(largestSizes) {
		_, err := s.evaluate(s.best.X) // the last call must be at the solution
		s.best.Evaluations = s.evaluations
		return &s.best, err
	}
	return &s.best, &ConvergenceError{Best: s.best, Equation: s.Name(s.worst), Tolerance: s.tolerances(largestSizes, acceptedFloor)[s.worst], Advice: fmt.Sprintf(advice, args...)}
}

// raise lifts each of largest to the matching size.
func raise(largest, sizes []float64) {
	for i, size := range sizes {
		largest[i] = max(largest[i], size)
	}
}
