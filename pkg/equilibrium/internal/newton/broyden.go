// Package newton solves equations whose every evaluation solves the households'
// problem, so it spends as few evaluations as it can, and keeps what each one found.
package newton

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/internal/work"
)

// Point is an evaluation of the equations at X, with whatever else it computed.
type Point[T any] struct {
	X, Gaps []float64
	Scales  []float64 // the size against which each gap is judged
	Found   T
}

// Worst is the largest gap as a share of its scale, and its index.
func (p *Point[T]) Worst() (gap float64, index int) {
	for i, g := range p.Gaps {
		if relative := math.Abs(g) / p.Scales[i]; relative > gap {
			gap, index = relative, i
		}
	}
	return gap, index
}

func (p *Point[T]) norm(scales []float64) float64 {
	return floats.Norm(floats.DivTo(make([]float64, len(scales)), p.Gaps, scales), 2)
}

// ErrStalled says that no step reduced the gaps, and ErrIterations that too many were needed.
var (
	ErrStalled    = errors.New("no step reduces the gaps")
	ErrIterations = errors.New("the gaps shrink too slowly")
)

// SingularError says that the equations do not determine the unknowns. Unknown is one that
// moves no gap and Gap is one that no unknown moves; each is -1 if there is none.
type SingularError struct{ Unknown, Gap int }

func (SingularError) Error() string { return "the Jacobian is singular" }

// Broyden solves a few equations by Broyden's method with a line search. It takes
// derivatives by differences at the start, and again only when a step fails.
type Broyden[T any] struct {
	// Evaluate may start from a point near x, and may be called from several goroutines.
	Evaluate        func(ctx context.Context, x []float64, near *Point[T]) (*Point[T], error)
	Tolerance, Step float64
	Report          func(*Point[T])

	Jacobian   *mat.Dense // a first guess, or nil; Solve leaves its last one here
	Iterations int
}

// Solve returns the best point that it found, with an error unless that is a solution.
func (b *Broyden[T]) Solve(ctx context.Context, at *Point[T]) (*Point[T], error) {
	const maxIterations = 100
	for {
		b.Report(at)
		if gap, _ := at.Worst(); gap <= b.Tolerance {
			return at, nil
		}
		if b.Iterations == maxIterations {
			return at, ErrIterations
		}
		fresh := b.Jacobian == nil
		if fresh {
			if err := b.differentiate(ctx, at); err != nil {
				return at, err
			}
		}
		next, err := b.lineSearch(ctx, at, fresh)
		switch {
		case ctx.Err() != nil:
			return at, ctx.Err()
		case err != nil && fresh:
			return at, err
		case err != nil:
			b.Jacobian = nil
		default:
			b.update(at, next)
			at = next
			b.Iterations++
		}
	}
}

func (b *Broyden[T]) differentiate(ctx context.Context, at *Point[T]) error {
	columns, err := work.Map(ctx, len(at.X), func(ctx context.Context, j int) ([]float64, error) { return b.column(ctx, at, j) })
	if err != nil {
		return err
	}
	b.Jacobian = mat.NewDense(len(at.X), len(at.X), nil)
	for j, column := range columns {
		b.Jacobian.SetCol(j, column)
	}
	return nil
}

// column is the derivative of the gaps with respect to one unknown, by a step up or, failing that, down.
func (b *Broyden[T]) column(ctx context.Context, at *Point[T], j int) ([]float64, error) {
	tried := map[float64]*Point[T]{}
	var failure error
	h := Widen(b.Step*Size(at.X[j]), b.Step/10, func(h float64) (float64, error) {
		for _, step := range []float64{h, -h} {
			x := slices.Clone(at.X)
			x[j] += step
			moved, err := b.Evaluate(ctx, x, at)
			if err == nil {
				tried[h] = moved
				return LargestChange(moved.Gaps, at.Gaps, at.Scales), nil
			}
			failure = err
		}
		return 0, failure
	})
	moved := tried[h]
	if moved == nil {
		return nil, failure
	}
	column := linalg.Difference(moved.Gaps, at.Gaps)
	floats.Scale(1/(moved.X[j]-at.X[j]), column)
	return column, nil
}

// lineSearch halves Newton's step until it helps. A stale Jacobian gets two tries only.
func (b *Broyden[T]) lineSearch(ctx context.Context, at *Point[T], fresh bool) (*Point[T], error) {
	step, err := Factorize(b.Jacobian, 1).Step(at.Gaps)
	if err != nil {
		return nil, err
	}
	tries := 2
	if fresh {
		tries = 16
	}
	length := 1.0
	for ; tries > 0 && ctx.Err() == nil; tries-- {
		var next *Point[T]
		next, err = b.Evaluate(ctx, floats.AddScaledTo(make([]float64, len(step)), at.X, length, step), at)
		if err == nil && next.norm(at.Scales) < (1-1e-3*length)*at.norm(at.Scales) {
			return next, nil
		}
		length /= 2
	}
	if err != nil {
		return nil, fmt.Errorf("even a short step fails: %w", err)
	}
	return nil, ErrStalled
}

// update makes the Jacobian agree with the last step, changing it as little as it can.
func (b *Broyden[T]) update(from, to *Point[T]) {
	n := len(from.X)
	move := linalg.Difference(to.X, from.X)
	direction := make([]float64, n)
	for j, x := range from.X {
		direction[j] = move[j] / (Size(x) * Size(x))
	}
	floats.Scale(1/floats.Dot(direction, move), direction)
	for i := range n {
		row := b.Jacobian.RawRowView(i)
		floats.AddScaled(row, to.Gaps[i]-from.Gaps[i]-floats.Dot(row, move), direction)
	}
}

// Factors is a factorized Jacobian.
type Factors struct {
	lu  mat.LU
	err error
}

// Factorize prepares a Jacobian whose unknowns and gaps each span some periods.
func Factorize(jacobian *mat.Dense, periods int) *Factors {
	n, _ := jacobian.Dims()
	idle := func(m mat.Matrix) int {
		for k := 0; k < n; k += periods {
			if isZero(m, k, k+periods) {
				return k / periods
			}
		}
		return -1
	}
	f := &Factors{}
	if singular := (SingularError{Unknown: idle(jacobian.T()), Gap: idle(jacobian)}); singular.Unknown >= 0 || singular.Gap >= 0 {
		f.err = singular
		return f
	}
	f.lu.Factorize(jacobian)
	return f
}

func isZero(m mat.Matrix, fromRow, toRow int) bool {
	_, columns := m.Dims()
	for i := fromRow; i < toRow; i++ {
		for j := range columns {
			if m.At(i, j) != 0 {
				return false
			}
		}
	}
	return true
}

// Step is Newton's step, which would close the gaps if the equations were linear.
func (f *Factors) Step(gaps []float64) ([]float64, error) {
	if f.err != nil {
		return nil, f.err
	}
	step := make([]float64, len(gaps))
	err := f.lu.SolveVecTo(mat.NewVecDense(len(step), step), false, mat.NewVecDense(len(gaps), gaps))
	// Units alone can make the condition number large, so only the worst counts.
	var condition mat.Condition
	if errors.As(err, &condition) && condition > 1e30 || !finite.All(step...) {
		return nil, SingularError{-1, -1}
	}
	floats.Scale(-1, step)
	return step, nil
}
