package dsge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/hearth-econ/hearth/internal/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/band"
	"github.com/hearth-econ/hearth/pkg/frame"
)

const (
	// unitRootMargin is how far outside the unit circle a root still counts as stable.
	unitRootMargin = 1e-6
	// maxLinearised bounds the dense matrices of perturbation.
	maxLinearised = 2000
)

// Roots are the eigenvalues of the model, linearised at its steady state.
type Roots struct {
	// Values are in rising order of modulus; some may be infinite.
	Values []complex128
	// Unstable counts the roots outside the unit circle, and Forward the
	// variables that look ahead. Blanchard and Kahn's condition is that they are equal.
	Unstable, Forward int

	fullRank bool
}

// Determinate reports whether there is exactly one stable solution.
func (r *Roots) Determinate() bool { return r.Unstable == r.Forward && r.fullRank }

func (r *Roots) verdict() string {
	count := fmt.Sprintf("%s outside the unit circle for %s", plural(r.Unstable, "root"), plural(r.Forward, "forward-looking variable"))
	switch {
	case r.Unstable < r.Forward:
		return "is indeterminate, with " + count
	case r.Unstable > r.Forward:
		return "has no stable solution, with " + count
	case !r.fullRank:
		return "has " + count + ", but those variables cannot offset the roots (the rank condition fails)"
	}
	return "is determinate, with " + count
}

// Frame lists the roots: modulus, real and imaginary.
func (r *Roots) Frame() *frame.Frame {
	table := frame.Build("root", "modulus", "real", "imaginary")
	for i, z := range r.Values {
		table.Add(i+1, cmplx.Abs(z), real(z), imag(z))
	}
	return table.Frame().Named("roots").Titled("Roots of the linearised model").Noted("The model " + r.verdict() + ".")
}

// DeterminacyError reports a model with many stable solutions, or none.
type DeterminacyError struct{ Roots *Roots }

func (e *DeterminacyError) Error() string {
	message := "the model " + e.Roots.verdict()
	if len(e.Roots.Values) > 0 {
		distance := func(z complex128) float64 { return math.Abs(math.Log(cmplx.Abs(z))) }
		nearest := slices.MinFunc(e.Roots.Values, func(a, b complex128) int { return cmp.Compare(distance(a), distance(b)) })
		message += fmt.Sprintf("; the root nearest the circle has modulus %.5g", cmplx.Abs(nearest))
	}
	return message + ". Check the parameters, and that each stock carries the date at which it is chosen"
}

// Roots computes the roots, whether or not the model is determinate.
func (m *Model) Roots(ctx context.Context) (*Roots, error) {
	rest, err := m.rest(ctx)
	if err != nil {
		return nil, err
	}
	l, err := m.linearise(rest)
	if err != nil {
		return nil, err
	}
	roots, _, err := l.stableSpace(ctx)
	return roots, err
}

// A linearised model is A x(-1) + B y + C f(+1) + D u = 0, where x are the
// states among y, and f the variables that look ahead.
type linearised struct {
	*system
	steady          []float64
	states, forward []int
	a, b, c, d      matrix
}

// atRest is the calibration with the auxiliaries' steady state added.
func (l *linearised) atRest(rest *calibration) *calibration {
	extended := *rest
	extended.endo = l.steady
	return &extended
}

func (s *source) linearise(rest *calibration) (*linearised, error) {
	system, err := s.stochastic()
	if err != nil {
		return nil, err
	}
	n := system.size()
	if n > maxLinearised {
		return nil, fmt.Errorf("the model has %d variables, counting long leads and lags; decision rules take at most %d", n, maxLinearised)
	}
	l := &linearised{system: system, steady: system.extend(rest)}
	entries := l.atRest(rest).run(system.jacobian)
	if k, size := largest(entries); !finite.Is(size) {
		row, column := system.entry(k)
		return nil, fmt.Errorf("the derivative of %s with respect to %s is %g at the steady state",
			system.equation(row), system.columnName(column), entries[k])
	}
	whole := newMatrix(n, 3*n+len(rest.exo))
	present := make([]bool, whole.cols)
	for i, row := range system.pattern {
		for k, column := range row {
			whole.row(i)[column], present[column] = entries[k], true
		}
		entries = entries[len(row):]
	}
	for i := range n {
		if present[i] {
			l.states = append(l.states, i)
		}
		if present[2*n+i] {
			l.forward = append(l.forward, i)
		}
	}
	l.a, l.b = whole.pickColumns(l.states), whole.pickColumns(indices(n, 2*n))
	l.c, l.d = whole.pickColumns(indices(2*n, 3*n)).pickColumns(l.forward), whole.pickColumns(indices(3*n, whole.cols))
	return l, nil
}

// balanced returns A, B and C in units that make every equation and variable
// of similar size, with the unit of each variable.
func (l *linearised) balanced() (a, b, c matrix, units []float64) {
	a, b, c = l.a.clone(), l.b.clone(), l.c.clone()
	n := b.rows
	units = slices.Repeat([]float64{1}, n)
	parts := []struct {
		matrix
		variables []int
	}{{a, l.states}, {b, indices(0, n)}, {c, l.forward}}
	for range 6 {
		sizes := make([]float64, 2*n) // of rows, then columns
		for _, part := range parts {
			for i := range n {
				for k, v := range part.row(i) {
					if j := n + part.variables[k]; v != 0 {
						sizes[i], sizes[j] = max(sizes[i], v, -v), max(sizes[j], v, -v)
					}
				}
			}
		}
		for i, size := range sizes {
			_, exponent := math.Frexp(size)
			sizes[i] = math.Ldexp(1, -exponent/2)
		}
		for i := range n {
			units[i] *= sizes[n+i]
			for _, part := range parts {
				for k, j := range part.variables {
					part.row(i)[k] *= sizes[i] * sizes[n+j]
				}
			}
		}
	}
	return a, b, c, units
}

// stableSpace finds the roots and, if the model is determinate, the forward
// variables as a function of last period's states.
//
// The roots λ solve a generalised eigenproblem with singular matrices on both
// sides. For any shift σ that is not a root, 1/(λ-σ) are the eigenvalues of an
// ordinary matrix with the same invariant subspaces, over the states and
// forward variables alone, so an ordered Schur form does the work of QZ.
func (l *linearised) stableSpace(ctx context.Context) (*Roots, matrix, error) {
	a, b, c, units := l.balanced()
	s, f := len(l.states), len(l.forward)
	pencil := func(shift float64) matrix {
		return b.clone().addColumns(l.states, 1/shift, a).addColumns(l.forward, shift, c)
	}
	var shifted factors
	shift, health := -0.61, 0.0
	for _, candidate := range []float64{-0.61, 0.37, -1.73, 2.29} {
		if lu := factor(pencil(candidate)); lu.conditioning() > health {
			shift, shifted, health = candidate, lu, lu.conditioning()
		}
		if health > 1e-6 {
			break
		}
	}
	if health < 1e-15 {
		return nil, matrix{}, l.singular(ctx, pencil(shift))
	}
	response := shifted.solve(newMatrix(b.rows, s+f).addColumns(indices(0, s), 1/shift, a).addColumns(indices(s, s+f), -1, c))
	k := stack(response.pickRows(l.states).addColumns(indices(0, s), -1, identity(s)).scale(1/shift), response.pickRows(l.forward))
	root := func(z complex128) complex128 {
		if cmplx.Abs(z) < 1e-12 {
			return complex(math.Inf(1), 0)
		}
		return complex(shift, 0) + 1/z
	}
	stable := func(z complex128) bool { return cmplx.Abs(root(z)) < 1+unitRootMargin }
	values, basis, err := orderedSchur(k, stable)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, matrix{}, err
	}
	roots := &Roots{Forward: f}
	for _, z := range values {
		if roots.Values = append(roots.Values, root(z)); !stable(z) {
			roots.Unstable++
		}
	}
	slices.SortStableFunc(roots.Values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
	if roots.Unstable != f {
		return roots, matrix{}, nil
	}
	basis = basis.pickColumns(indices(0, s))
	onStates := factor(basis.slice(0, s).transposed())
	if roots.fullRank = s == 0 || onStates.conditioning()*onStates.norm > 1e-11; !roots.fullRank {
		return roots, matrix{}, nil
	}
	rule := onStates.solve(basis.slice(s, s+f).transposed()).transposed()
	for i, v := range l.forward {
		for j, state := range l.states {
			rule.row(i)[j] *= units[v] / units[state]
		}
	}
	return roots, rule, nil
}

func (l *linearised) singular(ctx context.Context, m matrix) error {
	n := m.rows
	pattern, entries := make(band.Pattern, n), []float64(nil)
	for i := range n {
		for j, v := range m.row(i) {
			if v != 0 {
				pattern[i], entries = append(pattern[i], int32(n+j)), append(entries, v)
			}
		}
	}
	err := band.New(pattern, pattern, 1).Factor(ctx, func(int) ([]float64, error) { return entries, nil }, nil)
	names, _, ok := undetermined(err, n, func(i int) string { return l.name(i, 0) })
	if !ok {
		names = "every variable"
	}
	return cmp.Or(ctx.Err(), fmt.Errorf("the linearised model is singular: the equations do not determine %s; look for one that repeats others", names))
}

// orderedSchur overwrites m with its real Schur form, with the wanted
// eigenvalues first, and returns the eigenvalues and the orthogonal basis.
func orderedSchur(m matrix, wanted func(complex128) bool) ([]complex128, matrix, error) {
	n := m.rows
	if n == 0 {
		return nil, m, nil
	}
	var impl gonum.Implementation
	tau, work := make([]float64, n-1), make([]float64, 64*n+5000)
	re, im := make([]float64, n), make([]float64, n)
	impl.Dgehrd(n, 0, n-1, m.data, n, tau, work, len(work))
	basis := m.clone()
	impl.Dorghr(n, 0, n-1, basis.data, n, tau, work, len(work))
	if impl.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, m.data, n, re, im, basis.data, n, work, len(work)) > 0 {
		return nil, m, errors.New("the eigenvalues did not converge; rescale the variables to be of similar size")
	}
	values, placed := make([]complex128, n), 0
	for i := range values {
		values[i] = complex(re[i], im[i])
	}
	for i := 0; i < n; {
		width := 1
		if im[i] != 0 {
			width = 2
		}
		if wanted(values[i]) {
			if _, _, ok := impl.Dtrexc(lapack.UpdateSchur, n, m.data, n, basis.data, n, i, placed, work); !ok {
				return nil, m, errors.New("a stable and an unstable root are too close to be told apart")
			}
			placed += width
		}
		i += width
	}
	return values, basis, nil
}
