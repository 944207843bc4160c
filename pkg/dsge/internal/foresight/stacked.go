// Package foresight finds a model's path under perfect foresight, by Newton's
// method on the equations of all periods at once.
package foresight

import (
	"fmt"
	"maps"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// A System is the model as solved under perfect foresight.
type System struct {
	*symbolic.Layout
	body, last *symbolic.System
	sizes      symbolic.Lazy[*expr.Program]
	// ExoLag and ExoLead are the longest on any exogenous variable.
	ExoLag, ExoLead int
	Lagged          []bool
	bounded         bool // some equation gives way at a bound
}

// A Terminal is a terminal condition, parsed.
type Terminal struct {
	Equations map[int]modfile.Equation
	Values    map[int]*expr.Node
}

// withBound turns an equation with an mcp tag into one that also holds at its bound.
func withBound(b *symbolic.Builder, e modfile.Equation) *expr.Node {
	if e.Bound == nil {
		return b.Residual(e)
	}
	op := expr.Min
	if e.Bound.Upper {
		op = expr.Max
	}
	slack := b.Graph.Binary(expr.Sub, b.Graph.Ref(expr.Endo, e.Bound.Variable, 0), b.Written(e.Bound.Limit))
	return b.Graph.Binary(op, slack, b.Residual(e))
}

// NewSystem differentiates the equations; if bounded, their mcp tags hold.
func NewSystem(file *modfile.File, end Terminal, bounded bool) (*System, error) {
	b := symbolic.NewBuilder(file)
	residual := b.Residual
	if bounded {
		residual = func(e modfile.Equation) *expr.Node { return withBound(b, e) }
	}
	// The formulas are the equations, those of the last period, then the terminal values.
	n, ended := len(file.Equations), slices.Sorted(maps.Keys(end.Values))
	formulas := make([]*expr.Node, 2*n)
	for i, e := range file.Equations {
		formulas[i] = residual(e)
		formulas[n+i] = formulas[i]
		if replacement, ok := end.Equations[i]; ok {
			formulas[n+i] = residual(replacement)
		}
	}
	for _, v := range ended {
		formula := b.Written(end.Values[v])
		if slices.ContainsFunc(expr.Order(formula), func(n *expr.Node) bool { return n.Op == expr.Endo && n.Shift > 0 }) {
			return nil, fmt.Errorf("Terminal[%q] may use the last period and earlier ones, but no lead", file.Endo[v].Name)
		}
		formulas = append(formulas, formula)
	}
	formulas, added, err := b.Shorten(formulas, false)
	if err != nil {
		return nil, err
	}
	body, last := slices.Concat(formulas[:n], added), slices.Concat(formulas[n:2*n], added)
	used := make([]bool, len(ended))
	finish := b.Graph.Rewriter(func(leaf *expr.Node) *expr.Node {
		if leaf.Op == expr.Endo && leaf.Shift == 1 && b.Meaning(leaf.Index).Op == expr.Endo {
			if k, ok := slices.BinarySearch(ended, b.Meaning(leaf.Index).Index); ok {
				used[k] = true
				return formulas[2*n+k]
			}
		}
		return nil
	})
	for i := range last {
		if len(ended) > 0 {
			last[i] = finish(last[i])
		}
	}
	unused := slices.Index(used, false)
	if unused >= 0 {
		return nil, fmt.Errorf("%s has no lead, so it has no terminal value; to fix it in the last period use LastEquations", file.Endo[ended[unused]].Name)
	}
	s := &System{Layout: b.Layout, Lagged: make([]bool, b.Size())}
	s.bounded = bounded && slices.ContainsFunc(file.Equations, func(e modfile.Equation) bool { return e.Bound != nil })
	for _, leaf := range expr.Order(slices.Concat(body, last)...) {
		if leaf.Op == expr.Exo {
			s.ExoLag, s.ExoLead = max(s.ExoLag, -leaf.Shift), max(s.ExoLead, leaf.Shift)
		} else if leaf.Op == expr.Endo && leaf.Shift < 0 {
			s.Lagged[leaf.Index] = true
		}
	}
	s.body, err = b.Differentiate(body, symbolic.IsEndo)
	if err != nil {
		return nil, err
	}
	s.last = s.body
	if !slices.Equal(body, last) {
		s.last, err = b.Differentiate(last, symbolic.IsEndo)
	}
	return s, err
}

// magnitudes compute the size of each equation's terms.
func (s *System) magnitudes() *expr.Program {
	program, _ := s.sizes.Get(func() (*expr.Program, error) {
		sizes, magnitude := slices.Clone(s.body.Formulas), symbolic.Magnitude(expr.NewGraph())
		for i, equation := range sizes {
			sizes[i] = magnitude(equation)
		}
		return expr.Compile(sizes), nil
	})
	return program
}
