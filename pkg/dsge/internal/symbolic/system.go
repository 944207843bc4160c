// Package symbolic turns a parsed file into equations that reach one period back
// and one ahead, with their derivatives, and holds the numbers given to its names.
package symbolic

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/band"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

const (
	// maxUnknowns bounds the variables, with those added for long leads and lags.
	maxUnknowns = 5000
	// MaxNodes bounds the formulas with their derivatives.
	MaxNodes = 3_000_000
)

var ErrTooLarge = fmt.Errorf("the equations and their derivatives have more than %d operations, which is the limit", MaxNodes)

// A System is a model whose equations reach one period back and one ahead, with
// its derivatives. Columns follow band.Pattern; shocks come after them, from 3n.
type System struct {
	*Layout
	Pattern             band.Pattern
	Residuals, Jacobian *expr.Program
	Formulas            []*expr.Node
	hessian             Lazy[*Hessian]
}

// A Layout names the unknowns and equations: the model's own, then auxiliaries.
type Layout struct {
	File        *modfile.File
	auxiliaries []auxiliary
	meanings    Lazy[*expr.Program]
}

// An auxiliary is a variable that equals a formula, usually another variable at
// some lead or lag.
type auxiliary struct{ meaning, equation *expr.Node }

func (l *Layout) Size() int { return len(l.File.Endo) + len(l.auxiliaries) }

// Meaning is what an unknown stands for, in the model's own variables.
func (l *Layout) Meaning(i int) *expr.Node {
	own := len(l.File.Endo)
	if i >= own {
		return l.auxiliaries[i-own].meaning
	}
	return &expr.Node{Op: expr.Endo, Index: i}
}

// Name writes an unknown at a lead or lag.
func (l *Layout) Name(i, shift int) string {
	meaning := l.Meaning(i)
	name := fmt.Sprintf("auxiliary_%d", i-len(l.File.Endo)+1)
	// An old expectation of a variable is not that variable.
	if IsVariable(meaning) && (meaning.Shift <= 0 || shift >= 0) {
		name, shift = l.File.Name(meaning), shift+meaning.Shift
	}
	if shift != 0 {
		name += fmt.Sprintf("(%+d)", shift)
	}
	return name
}

func (l *Layout) Equation(i int) string {
	if i >= len(l.File.Equations) {
		return "the definition of " + l.Name(i, 0)
	}
	return Describe(l.File.Equations[i], i)
}

func Describe(e modfile.Equation, i int) string {
	if e.Name != "" {
		return fmt.Sprintf("equation %q (%v)", e.Name, e.At)
	}
	return fmt.Sprintf("equation %d (%v)", i+1, e.At)
}

// Extend adds the steady state of the auxiliaries to that of the variables.
func (l *Layout) Extend(c *Calibration) []float64 {
	program, _ := l.meanings.Get(func() (*expr.Program, error) {
		meanings := make([]*expr.Node, len(l.auxiliaries))
		for i, a := range l.auxiliaries {
			meanings[i] = a.meaning
		}
		return expr.Compile(meanings), nil
	})
	return append(slices.Clone(c.Endo), c.Run(program)...)
}

// A Hessian computes the second derivatives that are not always zero,
// each pair of columns once.
type Hessian struct {
	*expr.Program
	Places []HessianEntry
}

type HessianEntry struct {
	Row, First, Second int32
	Value              float64
}

// NewStochastic differentiates each of some versions of the file's equations, with
// respect to the shocks too. The systems share their auxiliaries.
func NewStochastic(file *modfile.File, versions ...[]modfile.Equation) ([]*System, error) {
	b := NewBuilder(file)
	var formulas []*expr.Node
	for _, e := range slices.Concat(versions...) {
		formulas = append(formulas, b.Residual(e))
	}
	formulas, added, err := b.Shorten(formulas, true)
	if err != nil {
		return nil, err
	}
	var systems []*System
	for own := range slices.Chunk(formulas, len(file.Equations)) {
		s, err := b.Differentiate(slices.Concat(own, added), IsVariable)
		if err != nil {
			return nil, err
		}
		systems = append(systems, s)
	}
	return systems, nil
}

// Hessian differentiates a stochastic system twice.
func (s *System) Hessian() (*Hessian, error) {
	return s.hessian.Get(func() (*Hessian, error) {
		b := NewBuilder(s.File)
		b.Layout = s.Layout
		copied := b.Graph.Rewriter(func(*expr.Node) *expr.Node { return nil })
		var places []HessianEntry
		var entries []*expr.Node
		for i, equation := range s.Formulas {
			for _, first := range b.gradient(copied(equation), IsVariable) {
				for _, second := range b.gradient(first.Formula, IsVariable) {
					p, q := b.column(first.Leaf), b.column(second.Leaf)
					if p <= q {
						places = append(places, HessianEntry{Row: int32(i), First: p, Second: q})
						entries = append(entries, second.Formula)
					}
				}
				if b.Graph.Size()+len(entries) > MaxNodes {
					return nil, ErrTooLarge
				}
			}
		}
		return &Hessian{expr.Compile(entries), places}, nil
	})
}

// Entry returns the equation and column of one of the Jacobian's entries.
func (s *System) Entry(k int) (row, column int) {
	for k >= len(s.Pattern[row]) {
		k -= len(s.Pattern[row])
		row++
	}
	return row, int(s.Pattern[row][k])
}

func (s *System) ColumnName(column int) string {
	n := s.Size()
	if column >= 3*n {
		return s.File.Exo[column-3*n].Name
	}
	return s.Name(column%n, column/n-1)
}

// Undetermined names the variables that move along a null vector, most first.
func Undetermined(err error, n int, name func(int) string) (names string, period int, ok bool) {
	var singular *band.SingularError
	if !errors.As(err, &singular) {
		return "", 0, false
	}
	place, most := dense.Largest(singular.Null)
	sizes, order := make([]float64, n), make([]int, 0, n)
	for k, v := range singular.Null {
		sizes[k%n] = max(sizes[k%n], v, -v)
	}
	for i, size := range sizes {
		if !(size < 1e-6*most) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	var moving []string
	for _, i := range order {
		moving = append(moving, name(i))
	}
	return List(moving), place/n + 1, true
}
