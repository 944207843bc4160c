package steady

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/band"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// A System is the model with every lead and lag dropped.
type System struct {
	Equations            []modfile.Equation
	formulas, magnitudes []*expr.Node
	gradients            [][]expr.Partial
	Parameters           []*expr.Node // those that the model block uses
	Whole                *Block
	parts                symbolic.Lazy[[]*Block]
}

// A Block is as many equations as variables.
type Block struct {
	equations, variables            []int
	pattern                         band.Pattern
	Residuals, jacobian, magnitudes *expr.Program
}

func newSystem(file *modfile.File) (*System, error) {
	g := expr.NewGraph()
	timeless := g.Rewriter(func(n *expr.Node) *expr.Node {
		if symbolic.IsVariable(n) {
			return g.Ref(n.Op, n.Index, 0)
		}
		return nil
	})
	s, magnitude := &System{}, symbolic.Magnitude(g)
	replacements := file.StaticOnly
	var written []*expr.Node
	var all []int
	for i, e := range file.Equations {
		written = append(written, e.Left, e.Right)
		if e.DynamicOnly {
			e, replacements = replacements[0], replacements[1:]
			written = append(written, e.Left, e.Right)
		}
		formula := g.Binary(expr.Sub, timeless(e.Left), timeless(e.Right))
		s.Equations, s.formulas = append(s.Equations, e), append(s.formulas, formula)
		s.magnitudes = append(s.magnitudes, magnitude(formula))
		s.gradients = append(s.gradients, g.Gradient(formula, symbolic.IsEndo))
		all = append(all, i)
		if g.Size() > symbolic.MaxNodes {
			return nil, symbolic.ErrTooLarge
		}
	}
	s.Parameters = slices.DeleteFunc(expr.Order(written...), func(n *expr.Node) bool { return n.Op != expr.Param })
	if err := checkLinear(file); err != nil {
		return nil, err
	}
	s.Whole = s.block(all, all)
	return s, nil
}

func checkLinear(file *modfile.File) error {
	if !file.Linear {
		return nil
	}
	b := symbolic.NewBuilder(file)
	for i, e := range file.Equations {
		for _, partial := range b.Graph.Gradient(b.Residual(e), symbolic.IsVariable) {
			if slices.ContainsFunc(expr.Order(partial.Formula), symbolic.IsVariable) {
				return fmt.Errorf("the model is declared linear, but %s is not; drop the option linear", symbolic.Describe(e, i))
			}
		}
	}
	return nil
}

func (s *System) block(equations, variables []int) *Block {
	b := &Block{equations: equations, variables: variables, pattern: make(band.Pattern, len(equations))}
	var formulas, entries, magnitudes []*expr.Node
	for row, i := range equations {
		formulas, magnitudes = append(formulas, s.formulas[i]), append(magnitudes, s.magnitudes[i])
		gradient := slices.SortedFunc(slices.Values(s.gradients[i]), func(a, b expr.Partial) int { return a.Leaf.Index - b.Leaf.Index })
		for _, partial := range gradient {
			if column, ok := slices.BinarySearch(variables, partial.Leaf.Index); ok {
				b.pattern[row] = append(b.pattern[row], int32(len(variables)+column))
				entries = append(entries, partial.Formula)
			}
		}
	}
	b.Residuals, b.jacobian, b.magnitudes = expr.Compile(formulas), expr.Compile(entries), expr.Compile(magnitudes)
	return b
}

// blocks can be solved one after another.
func (s *System) blocks() []*Block {
	blocks, _ := s.parts.Get(func() ([]*Block, error) { return s.split(), nil })
	return blocks
}

// split pairs each variable with an equation, and finds the smallest groups
// that must be solved together. With no pairing there are no blocks.
func (s *System) split() (blocks []*Block) {
	n := len(s.formulas)
	owner, seen := slices.Repeat([]int{-1}, n), make([]int, n)
	var pair func(equation, round int) bool
	pair = func(equation, round int) bool {
		for _, partial := range s.gradients[equation] {
			v := partial.Leaf.Index
			if seen[v] != round {
				seen[v] = round
				if owner[v] < 0 || pair(owner[v], round) {
					owner[v] = equation
					return true
				}
			}
		}
		return false
	}
	needs := simple.NewDirectedGraph()
	for i := range n {
		if !pair(i, i+1) {
			return nil
		}
		needs.AddNode(simple.Node(i))
	}
	for v, equation := range owner {
		for _, partial := range s.gradients[equation] {
			if partial.Leaf.Index != v {
				needs.SetEdge(simple.Edge{F: simple.Node(v), T: simple.Node(partial.Leaf.Index)})
			}
		}
	}
	// Tarjan's order is sound but varies from run to run. Sorting by the length
	// of the longest chain of needs makes it fixed.
	depths := make([]int, n)
	for _, component := range topo.TarjanSCC(needs) {
		var equations, variables []int
		depth := 0
		for _, node := range component {
			v := int(node.ID())
			equations, variables = append(equations, owner[v]), append(variables, v)
			for _, partial := range s.gradients[owner[v]] {
				depth = max(depth, depths[partial.Leaf.Index])
			}
		}
		for _, v := range variables {
			depths[v] = depth + 1
		}
		slices.Sort(equations)
		slices.Sort(variables)
		blocks = append(blocks, s.block(equations, variables))
	}
	rank := func(b *Block) int { return depths[b.variables[0]]*n + b.variables[0] }
	slices.SortFunc(blocks, func(a, b *Block) int { return rank(a) - rank(b) })
	return blocks
}
