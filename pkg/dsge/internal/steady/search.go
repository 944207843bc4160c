package steady

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/band"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

const (
	steadyTolerance = 1e-10
	// largestDense is the largest block for which damped steps are tried.
	largestDense = 300
)

// A search moves a block's variables, in a calibration, until its residuals
// equal a target.
type search struct {
	*Block
	at                     *symbolic.Calibration
	residuals, derivatives *expr.Machine
	lu                     *band.LU
	r, j, target           []float64
	// weights, unless nil, bring the equations to one scale when residuals are compared.
	weights    []float64
	Iterations int
}

func newSearch(b *Block, at *symbolic.Calibration) *search {
	n := len(b.variables)
	return &search{
		Block: b, at: at, residuals: b.Residuals.Machine(1, at.Value), derivatives: b.jacobian.Machine(1, at.Value),
		lu: band.New(b.pattern, b.pattern, 1), r: make([]float64, n), target: make([]float64, n),
		j: make([]float64, b.pattern.Size()),
	}
}

func (s *search) point() []float64 {
	x := make([]float64, len(s.variables))
	for k, v := range s.variables {
		x[k] = s.at.Endo[v]
	}
	return x
}

// move goes to x less a share of step, and returns the length of the residuals.
func (s *search) move(x, step []float64, share float64) float64 {
	for k, v := range s.variables {
		s.at.Endo[v] = x[k]
		if step != nil {
			s.at.Endo[v] -= share * step[k]
		}
	}
	s.residuals.Run(0, 1, s.at.Load, s.r)
	floats.Sub(s.r, s.target)
	if s.weights == nil {
		return floats.Norm(s.r, 2)
	}
	sum := 0.0
	for i, residual := range s.r {
		sum = math.Hypot(sum, s.weights[i]*residual)
	}
	return sum
}

func (s *search) differentiate() bool {
	s.derivatives.Run(0, 1, s.at.Load, s.j)
	_, size := dense.Largest(s.j)
	return finite.Is(size)
}

func (s *search) factor(ctx context.Context) error {
	return s.lu.Factor(ctx, func(int) ([]float64, error) { return s.j, nil }, nil)
}

// sizes gives each equation the size of its terms, and of the change that a unit
// of its variables makes. Neither depends on a factor common to the equation.
func (s *search) sizes() []float64 {
	s.differentiate()
	sizes, entries, n := s.at.Run(s.magnitudes), s.j, len(s.variables)
	for i, row := range s.pattern {
		for k, column := range row {
			term := math.Abs(entries[k]) * max(1, math.Abs(s.at.Endo[s.variables[int(column)-n]]))
			if finite.Is(term) {
				sizes[i] += term
			}
		}
		if !finite.Is(sizes[i]) || sizes[i] == 0 {
			sizes[i] = 1
		}
		entries = entries[len(row):]
	}
	return sizes
}

// worst returns the equation that is furthest from holding, and its residual as a
// share of its size, which counts as at least floor. With a floor of 0, an equation
// does not pass merely because its terms vanish, as 1/c does when c runs off.
func (s *search) worst(floor float64) (int, float64) {
	shares := s.sizes()
	for i, size := range shares {
		shares[i] = s.r[i] / max(size, floor)
	}
	return dense.Largest(shares)
}

func (s *search) solved() bool { return s.holds() && s.collapsed() == nil }

// collapsed lists the variables that have run to zero, if the equations have no derivative there and
// hold only because their terms vanish. Newton's method is drawn to such a point, as to k = 0 in k = s·k^α.
func (s *search) collapsed() (vanishing []int) {
	x, n := s.point(), len(s.variables)
	isTiny := func(value float64) bool { return value != 0 && math.Abs(value) < 1e-8 }
	if !slices.ContainsFunc(x, isTiny) {
		return nil
	}
	atZero := slices.Clone(x)
	for i, terms := range s.at.Run(s.magnitudes) {
		for _, column := range s.pattern[i] {
			if k := int(column) - n; math.Abs(s.r[i]) > 1e-6*terms && isTiny(atZero[k]) {
				vanishing = append(vanishing, k)
				atZero[k] = 0
			}
		}
	}
	if vanishing == nil {
		return nil
	}
	s.move(atZero, nil, 0)
	smooth := s.differentiate()
	s.move(x, nil, 0)
	if smooth {
		return nil
	}
	return vanishing
}

func (s *search) holds() bool {
	_, share := s.worst(0)
	if share <= steadyTolerance || !(share <= 1e3*steadyTolerance) {
		return share <= steadyTolerance
	}
	_, residual := s.worst(1)
	return residual <= steadyTolerance
}

// weighted is [search.newton] on equations of one scale, where those in small
// units are not swamped by the rounding of those in large ones.
func (s *search) weighted(ctx context.Context, most int) bool {
	s.weights = s.sizes()
	for i, size := range s.weights {
		s.weights[i] = 1 / size
	}
	defer func() { s.weights = nil }()
	return s.newton(ctx, most)
}

// newton takes Newton steps, shortened until they help, and damped steps where
// those fail. It goes on to the limit of rounding, and reports success.
func (s *search) newton(ctx context.Context, most int) bool {
	x := s.point()
	norm := s.move(x, nil, 0)
	for ; most > 0 && norm > 0 && finite.Is(norm) && ctx.Err() == nil && s.differentiate(); most-- {
		s.Iterations++
		r, next := slices.Clone(s.r), math.Inf(1)
		if s.factor(ctx) == nil {
			step := slices.Clone(r)
			s.lu.Solve(step)
			for share := 1.0; share > 1e-4; share /= 2 {
				next = s.move(x, step, share)
				if next < (1-1e-4*share)*norm || norm < 1e-13 {
					break
				}
			}
		}
		if !(next < norm) && norm > 1e-13 {
			next = s.levenbergMarquardt(x, r, norm)
		}
		if !(next < norm) {
			s.move(x, nil, 0)
			break
		}
		moved := s.point()
		settled := floats.EqualApprox(moved, x, 1e-14)
		x, norm = moved, next
		if settled {
			break
		}
	}
	return s.solved()
}

// levenbergMarquardt takes a damped step, which exists even where the Jacobian
// is singular, and returns the new length of the residuals.
func (s *search) levenbergMarquardt(x, r []float64, norm float64) float64 {
	n := len(x)
	if n > largestDense {
		return norm
	}
	jacobian, entries := dense.New(n, n), s.j
	for i, row := range s.pattern {
		weight := 1.0
		if s.weights != nil {
			weight = s.weights[i]
		}
		for k, column := range row {
			jacobian.Row(i)[int(column)-n] = weight * entries[k]
		}
		r[i] *= weight
		entries = entries[len(row):]
	}
	transposed := jacobian.Transposed()
	normal, gradient := transposed.Times(jacobian), transposed.Times(dense.Of(n, 1, r))
	for damping := 1e-10; damping < 1e9; damping *= 30 {
		system := normal.Clone()
		for i := range n {
			system.Row(i)[i] += damping * max(normal.Row(i)[i], 1e-12)
		}
		next := s.move(x, dense.Factor(system).Solve(gradient).Data, 1)
		if next < (1-1e-6)*norm {
			return next
		}
	}
	return math.Inf(1)
}

// restartAboveZero follows a search that has collapsed with one in which those variables start higher.
func (s *search) restartAboveZero(ctx context.Context, start []float64) bool {
	collapsed := s.collapsed()
	for level := 1.0; collapsed != nil && level < 1e13; level *= 1e3 {
		higher := slices.Clone(start)
		for _, k := range collapsed {
			higher[k] = level
		}
		s.move(higher, nil, 0)
		if s.newton(ctx, 200) {
			return true
		}
	}
	return false
}

// solve tries Newton's method, then other starts for variables that were given
// none, then a homotopy that shrinks the starting residuals to zero.
func (s *search) solve(ctx context.Context) bool {
	given := s.point()
	starts := [][]float64{given}
	for _, fill := range []float64{1, 0.5, 0.1} {
		start := slices.Clone(given)
		for k, v := range s.variables {
			if !s.at.Guessed[v] {
				start[k] = fill
			}
		}
		if !slices.Equal(start, given) {
			starts = append(starts, start)
		}
	}
	best, least := given, math.Inf(1)
	for _, start := range starts {
		s.move(start, nil, 0)
		if s.newton(ctx, 200) {
			return true
		}
		reached := s.point()
		norm := floats.Norm(s.r, 2)
		if s.restartAboveZero(ctx, start) {
			return true
		}
		if norm < least {
			best, least = reached, norm
		}
		for _, from := range [][]float64{reached, start} {
			if finite.Is(s.move(from, nil, 0)) && s.weighted(ctx, 50) {
				return true
			}
		}
	}
	for _, x := range starts {
		if !finite.Is(s.move(x, nil, 0)) {
			continue
		}
		initial := slices.Clone(s.r)
		reached := Continuation(ctx, func(share float64) bool {
			floats.ScaleTo(s.target, 1-share, initial)
			s.move(x, nil, 0)
			solved := s.newton(ctx, 15)
			if solved {
				x = s.point()
			}
			return solved
		})
		clear(s.target)
		if reached == 1 {
			return true
		}
		break
	}
	s.move(best, nil, 0)
	return false
}
