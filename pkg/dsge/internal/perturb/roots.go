package perturb

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/band"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

const (
	// maxLinearised bounds the dense matrices of perturbation.
	maxLinearised = 2000
)

// A Linearised model is A x(-1) + B y + C f(+1) + D u = 0, where x are the
// States among y, and f the variables that look ahead.
type Linearised struct {
	*symbolic.System
	Steady          []float64
	States, Forward []int
	A, B, C, D      dense.Matrix
	// Scales bring the equations to similar size, when the variables are in Units.
	Scales, Units []float64
}

// Roots are the eigenvalues of a linearised model, in rising order of modulus.
type Roots struct {
	Values            []complex128
	Unstable, Forward int
	// FullRank says that the two counts are equal and the rank condition holds.
	FullRank bool
}

// Residuals are those of the equations at the steady state.
func (l *Linearised) Residuals(steadyState *symbolic.Calibration) []float64 {
	return l.withAuxiliaries(steadyState).Run(l.System.Residuals)
}

// withAuxiliaries is the calibration with the auxiliaries' steady state added.
func (l *Linearised) withAuxiliaries(steadyState *symbolic.Calibration) *symbolic.Calibration {
	extended := *steadyState
	extended.Endo = l.Steady
	return &extended
}

// Linearise takes the derivatives at a steady state. What has a lag or a lead in
// one of the other systems counts as having it here.
func Linearise(system *symbolic.System, steadyState *symbolic.Calibration, others ...*symbolic.System) (*Linearised, error) {
	n := system.Size()
	if n > maxLinearised {
		return nil, fmt.Errorf("the model has %d variables, counting long leads and lags; decision rules take at most %d", n, maxLinearised)
	}
	if err := dense.Afford("the decision rule", 12*n*n); err != nil {
		return nil, err
	}
	present := make([]bool, 3*n+len(steadyState.Exo))
	for _, s := range append(slices.Clip(others), system) {
		for _, column := range slices.Concat(s.Pattern...) {
			present[column] = true
		}
	}
	shape := &Linearised{System: system}
	for i := range n {
		if present[i] {
			shape.States = append(shape.States, i)
		}
		if present[2*n+i] {
			shape.Forward = append(shape.Forward, i)
		}
	}
	l, err := shape.At(steadyState)
	if err == nil {
		l.balance()
	}
	return l, err
}

// At is the same model at another steady state, with the same balance.
func (l *Linearised) At(steadyState *symbolic.Calibration) (*Linearised, error) {
	n, next := l.Size(), *l
	next.Steady = l.Extend(steadyState)
	entries := next.withAuxiliaries(steadyState).Run(l.Jacobian)
	k, size := dense.Largest(entries)
	if !finite.Is(size) {
		row, column := l.Entry(k)
		return nil, fmt.Errorf("the derivative of %s with respect to %s is %g at the steady state", l.Equation(row), l.ColumnName(column), entries[k])
	}
	next.A, next.B, next.C, next.D = dense.New(n, len(l.States)), dense.New(n, n), dense.New(n, len(l.Forward)), dense.New(n, len(steadyState.Exo))
	for i, row := range l.Pattern {
		for k, column := range row {
			switch j := int(column); {
			case j < n:
				place, _ := slices.BinarySearch(l.States, j)
				next.A.Row(i)[place] = entries[k]
			case j < 2*n:
				next.B.Row(i)[j-n] = entries[k]
			case j < 3*n:
				place, _ := slices.BinarySearch(l.Forward, j-2*n)
				next.C.Row(i)[place] = entries[k]
			default:
				next.D.Row(i)[j-3*n] = entries[k]
			}
		}
		entries = entries[len(row):]
	}
	return &next, nil
}

// StableSpace finds the roots and, if the model is determinate, the forward
// variables as a function of last period's states.
//
// The roots λ solve a generalised eigenproblem with singular matrices on both
// sides. For any shift σ that is not a root, 1/(λ-σ) are the eigenvalues of an
// ordinary matrix with the same invariant subspaces, over the states and
// forward variables alone, so an ordered Schur form does the work of QZ.
func (l *Linearised) StableSpace(ctx context.Context) (*Roots, dense.Matrix, error) {
	a, b, c, units := l.balanced(l.A, l.States), l.balanced(l.B, dense.Indices(0, l.Size())), l.balanced(l.C, l.Forward), l.Units
	s, f := len(l.States), len(l.Forward)
	pencil := func(shift float64) dense.Matrix {
		return b.Clone().AddColumns(l.States, 1/shift, a).AddColumns(l.Forward, shift, c)
	}
	var shifted dense.Factors
	shift, health := -0.61, 0.0
	for _, candidate := range []float64{-0.61, 0.37, -1.73, 2.29} {
		lu := dense.Factor(pencil(candidate))
		if lu.Conditioning() > health {
			shift, shifted, health = candidate, lu, lu.Conditioning()
		}
		if health > 1e-6 {
			break
		}
	}
	if health < 1e-15 {
		return nil, dense.Matrix{}, l.singular(ctx, pencil(shift))
	}
	response := shifted.Solve(dense.New(b.Rows, s+f).AddColumns(dense.Indices(0, s), 1/shift, a).AddColumns(dense.Indices(s, s+f), -1, c))
	k := dense.Stack(response.PickRows(l.States).AddColumns(dense.Indices(0, s), -1, dense.Identity(s)).Scale(1/shift), response.PickRows(l.Forward))
	root := func(z complex128) complex128 {
		if cmplx.Abs(z) < 1e-12 {
			return complex(math.Inf(1), 0)
		}
		return complex(shift, 0) + 1/z
	}
	stable := func(z complex128) bool { return cmplx.Abs(root(z)) < 1+dense.UnitRootMargin }
	values, basis, err := dense.OrderedSchur(k, stable)
	err = cmp.Or(ctx.Err(), err)
	if err != nil {
		return nil, dense.Matrix{}, err
	}
	roots := &Roots{Forward: f}
	for _, z := range values {
		roots.Values = append(roots.Values, root(z))
		if !stable(z) {
			roots.Unstable++
		}
	}
	slices.SortStableFunc(roots.Values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
	if roots.Unstable != f {
		return roots, dense.Matrix{}, nil
	}
	basis = basis.PickColumns(dense.Indices(0, s))
	onStates := dense.Factor(basis.Slice(0, s).Transposed())
	roots.FullRank = s == 0 || onStates.Conditioning()*onStates.Norm > 1e-11
	if !roots.FullRank {
		return roots, dense.Matrix{}, nil
	}
	rule := onStates.Solve(basis.Slice(s, s+f).Transposed()).Transposed()
	for i, v := range l.Forward {
		for j, state := range l.States {
			rule.Row(i)[j] *= units[v] / units[state]
		}
	}
	return roots, rule, nil
}

func (l *Linearised) singular(ctx context.Context, m dense.Matrix) error {
	n := m.Rows
	pattern, entries := make(band.Pattern, n), []float64(nil)
	for i := range n {
		for j, v := range m.Row(i) {
			if v != 0 {
				pattern[i], entries = append(pattern[i], int32(n+j)), append(entries, v)
			}
		}
	}
	err := band.New(pattern, pattern, 1).Factor(ctx, func(int) ([]float64, error) { return entries, nil }, nil)
	names, _, ok := symbolic.Undetermined(err, n, func(i int) string { return l.Name(i, 0) })
	if !ok {
		names = "every variable"
	}
	return cmp.Or(ctx.Err(), fmt.Errorf("the linearised model is singular: the equations do not determine %s; look for one that repeats others", names))
}
