package symbolic

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/band"
)

// A Builder turns parsed equations into a system.
type Builder struct {
	*Layout
	Graph *expr.Graph
	// Written copies a parsed formula into the graph, in end-of-period timing.
	Written func(*expr.Node) *expr.Node
	// inOwnTerms writes the auxiliaries out.
	inOwnTerms func(*expr.Node) *expr.Node
	known      map[*expr.Node]int
	gradients  map[*expr.Node][]expr.Partial
}

func NewBuilder(file *modfile.File) *Builder {
	g := expr.NewGraph()
	b := &Builder{Layout: &Layout{File: file}, Graph: g, known: map[*expr.Node]int{}, gradients: map[*expr.Node][]expr.Partial{}}
	steady := g.Rewriter(func(n *expr.Node) *expr.Node {
		if n.Op == expr.Endo || n.Op == expr.Exo {
			return g.Ref(n.Op-expr.Endo+expr.SteadyEndo, n.Index, 0)
		}
		return nil
	})
	b.Written = g.Rewriter(func(n *expr.Node) *expr.Node {
		switch {
		case n.Op == expr.Steady:
			return steady(n.A)
		case n.Op == expr.Expectation && n.Shift != 0:
			return b.auxiliaryFor(g.Shifted(b.Written(n.A), -n.Shift), n.Shift)
		case n.Op == expr.Endo && file.Endo[n.Index].Predetermined:
			return g.Ref(expr.Endo, n.Index, n.Shift-1)
		}
		return nil
	})
	b.inOwnTerms = g.Rewriter(func(n *expr.Node) *expr.Node {
		if n.Op == expr.Endo && n.Index >= len(file.Endo) {
			return g.Shifted(b.Meaning(n.Index), n.Shift)
		}
		return nil
	})
	return b
}

func (b *Builder) Residual(e modfile.Equation) *expr.Node {
	return b.Graph.Binary(expr.Sub, b.Written(e.Left), b.Written(e.Right))
}

// auxiliaryFor returns, at a lead or lag, the auxiliary that equals a formula.
func (b *Builder) auxiliaryFor(formula *expr.Node, shift int) *expr.Node {
	i, ok := b.known[formula]
	if !ok {
		i = b.Size()
		b.known[formula] = i
		b.auxiliaries = append(b.auxiliaries, auxiliary{b.inOwnTerms(formula), b.Graph.Binary(expr.Sub, b.Graph.Ref(expr.Endo, i, 0), formula)})
	}
	return b.Graph.Ref(expr.Endo, i, shift)
}

// Shorten brings the leads and lags of some formulas within one period, and
// returns them with the equations of the auxiliaries.
func (b *Builder) Shorten(formulas []*expr.Node, stochastic bool) (own, added []*expr.Node, err error) {
	g := b.Graph
	var rewrite func(*expr.Node) *expr.Node
	rewrite = g.Rewriter(func(n *expr.Node) *expr.Node {
		switch {
		case b.Size() > maxUnknowns:
			return n
		case n.Op == expr.Exo && n.Shift != 0 && stochastic:
			return rewrite(b.auxiliaryFor(g.Ref(expr.Exo, n.Index, 0), n.Shift))
		case n.Op == expr.Endo && n.Shift > 1:
			return rewrite(b.auxiliaryFor(g.Ref(expr.Endo, n.Index, 1), n.Shift-1))
		case n.Op == expr.Endo && n.Shift < -1:
			return rewrite(b.auxiliaryFor(g.Ref(expr.Endo, n.Index, -1), n.Shift+1))
		}
		return nil
	})
	nearer := func(n *expr.Node) *expr.Node { return n }
	if stochastic {
		nearer = b.expectations()
	}
	for _, formula := range formulas {
		own = append(own, rewrite(nearer(formula)))
	}
	for i := 0; i < len(b.auxiliaries); i++ {
		if b.Size() > maxUnknowns {
			return nil, nil, fmt.Errorf("the leads and lags need more than %d variables, which is the limit", maxUnknowns)
		}
		if g.Size() > MaxNodes {
			return nil, nil, ErrTooLarge
		}
		added = append(added, rewrite(nearer(b.auxiliaries[i].equation)))
	}
	return own, added, nil
}

// expectations returns a function that replaces each term that is nonlinear in
// variables two or more periods ahead by tomorrow's expectation of it. Replacing
// only the variables would lose the variance of the later shocks.
func (b *Builder) expectations() func(*expr.Node) *expr.Node {
	leads := map[*expr.Node]int{nil: 0}
	var lead func(*expr.Node) int
	lead = func(n *expr.Node) int {
		most, ok := leads[n]
		if !ok {
			most = max(n.Shift, lead(n.A), lead(n.B))
			leads[n] = most
		}
		return most
	}
	return b.Graph.Rewriter(func(n *expr.Node) *expr.Node {
		switch {
		case lead(n) < 2 || n.Leaf():
			return n
		case n.Op == expr.Add, n.Op == expr.Sub, n.Op == expr.Neg,
			n.Op == expr.Mul && min(lead(n.A), lead(n.B)) < 2, n.Op == expr.Div && lead(n.B) < 2:
			return nil
		}
		return b.auxiliaryFor(b.Graph.Shifted(n, -1), 1)
	})
}

func (b *Builder) column(leaf *expr.Node) int32 {
	if leaf.Op == expr.Exo {
		return int32(3*b.Size() + leaf.Index)
	}
	return int32((leaf.Shift+1)*b.Size() + leaf.Index)
}

func IsEndo(leaf *expr.Node) bool { return leaf.Op == expr.Endo }

func IsVariable(leaf *expr.Node) bool { return leaf.Op == expr.Endo || leaf.Op == expr.Exo }

func (b *Builder) gradient(formula *expr.Node, wanted func(*expr.Node) bool) []expr.Partial {
	gradient, ok := b.gradients[formula]
	if !ok {
		gradient = b.Graph.Gradient(formula, wanted)
		slices.SortFunc(gradient, func(x, y expr.Partial) int { return cmp.Compare(b.column(x.Leaf), b.column(y.Leaf)) })
		b.gradients[formula] = gradient
	}
	return gradient
}

func (b *Builder) Differentiate(equations []*expr.Node, wanted func(*expr.Node) bool) (*System, error) {
	s := &System{Layout: b.Layout, Pattern: make(band.Pattern, len(equations)), Residuals: expr.Compile(equations), Formulas: equations}
	var entries []*expr.Node
	for i, equation := range equations {
		for _, partial := range b.gradient(equation, wanted) {
			s.Pattern[i] = append(s.Pattern[i], b.column(partial.Leaf))
			entries = append(entries, partial.Formula)
		}
		if b.Graph.Size() > MaxNodes {
			return nil, ErrTooLarge
		}
	}
	s.Jacobian = expr.Compile(entries)
	return s, nil
}

// Magnitude is the size of the terms that a formula adds up, which sets the scale
// of its rounding error in any units.
func Magnitude(g *expr.Graph) func(*expr.Node) *expr.Node {
	var magnitude func(*expr.Node) *expr.Node
	magnitude = g.Rewriter(func(n *expr.Node) *expr.Node {
		switch n.Op {
		case expr.Add, expr.Sub:
			return g.Binary(expr.Add, magnitude(n.A), magnitude(n.B))
		case expr.Neg:
			return magnitude(n.A)
		case expr.Mul:
			return nil
		case expr.Div:
			return g.Binary(expr.Div, magnitude(n.A), g.Unary(expr.Abs, n.B))
		case expr.Log:
			return g.Binary(expr.Add, g.Unary(expr.Abs, n), g.Number(1))
		}
		return g.Unary(expr.Abs, n)
	})
	return magnitude
}
