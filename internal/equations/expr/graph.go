package expr

import (
	"math"
	"slices"
)

// Graph makes simplified nodes, and makes each only once, so that formulas
// share their common parts. It is not safe for concurrent use.
type Graph struct{ nodes map[key]*Node }

// A key is a node with no floats and no padding, which a map hashes in one piece.
type key struct {
	a, b      *Node
	number    uint64 // a constant's bits, or else the index
	op, shift int32
}

// NewGraph returns an empty graph.
func NewGraph() *Graph { return &Graph{nodes: map[key]*Node{}} }

// Size is the number of distinct nodes.
func (g *Graph) Size() int { return len(g.nodes) }

func (g *Graph) intern(n Node) *Node {
	k := key{n.A, n.B, uint64(n.Index), int32(n.Op), int32(n.Shift)}
	if n.Value != 0 {
		k.number = math.Float64bits(n.Value)
	}
	if known, ok := g.nodes[k]; ok {
		return known
	}
	made := n
	g.nodes[k] = &made
	return &made
}

// Number makes a constant.
func (g *Graph) Number(value float64) *Node { return g.intern(Node{Value: value}) }

// Ref makes a leaf that stands for a variable or parameter.
func (g *Graph) Ref(op Op, index, shift int) *Node {
	return g.intern(Node{Op: op, Index: index, Shift: shift})
}

// Unary applies an operator of one argument.
func (g *Graph) Unary(op Op, a *Node) *Node {
	switch {
	case a.Op == Const:
		return g.Number(apply(op, a.Value, 0))
	case op == Neg && a.Op == Neg:
		return a.A
	}
	return g.intern(Node{Op: op, A: a})
}

// Binary applies an operator of two arguments.
func (g *Graph) Binary(op Op, a, b *Node) *Node {
	if op == Gate && a.Op == Const {
		op = Mul
	}
	switch {
	case a.Op == Const && b.Op == Const:
		return g.Number(apply(op, a.Value, b.Value))
	case op == Add && a.is(0), op == Mul && a.is(1):
		return b
	case (op == Add || op == Sub) && b.is(0), (op == Mul || op == Div || op == Pow || op == Gate) && b.is(1):
		return a
	case op == Sub && a.is(0), op == Mul && a.is(-1):
		return g.Unary(Neg, b)
	case op == Mul && b.is(-1):
		return g.Unary(Neg, a)
	case op == Sub && a == b, op == Mul && (a.is(0) || b.is(0)):
		return g.Number(0)
	case op == Pow && b.is(0):
		return g.Number(1)
	}
	return g.intern(Node{Op: op, A: a, B: b})
}

// Rewriter returns a function that copies formulas into the graph, with local
// variables written out. Where replace returns a node, that takes the place of
// the one it was given.
func (g *Graph) Rewriter(replace func(*Node) *Node) func(*Node) *Node {
	done := map[*Node]*Node{}
	var rewrite func(*Node) *Node
	rewrite = func(n *Node) *Node {
		result, ok := done[n]
		if ok {
			return result
		}
		result = replace(n)
		switch {
		case result != nil:
		case n.Leaf():
			result = g.intern(*n)
		case n.Op == Local || n.Op == Steady || n.Op == Expectation:
			result = rewrite(n.A)
		case n.B == nil:
			result = g.Unary(n.Op, rewrite(n.A))
		default:
			result = g.Binary(n.Op, rewrite(n.A), rewrite(n.B))
		}
		done[n] = result
		return result
	}
	return rewrite
}

// Shifted is the formula some periods later.
func (g *Graph) Shifted(n *Node, periods int) *Node {
	return g.Rewriter(func(n *Node) *Node {
		if n.Op == Endo || n.Op == Exo {
			return g.Ref(n.Op, n.Index, n.Shift+periods)
		}
		return nil
	})(n)
}

// Partial is a derivative with respect to one leaf.
type Partial struct{ Leaf, Formula *Node }

// Gradient differentiates a formula of the graph with respect to each wanted
// leaf in it, in one backward sweep.
func (g *Graph) Gradient(root *Node, wanted func(leaf *Node) bool) []Partial {
	l := list(root)
	varies := make([]bool, len(l.nodes))
	argumentVaries := func(number int32) bool { return number != absent && varies[number] }
	// The branch of max or min that is not taken must not leak a NaN.
	times := Mul
	for i, n := range l.nodes {
		varies[i] = n.Leaf() && wanted(n) || argumentVaries(l.arguments[i][0]) || argumentVaries(l.arguments[i][1])
		if n.Op == Max || n.Op == Min {
			times = Gate
		}
	}
	var gradient []Partial
	adjoints := make([]*Node, len(l.nodes))
	adjoints[len(adjoints)-1] = g.Number(1)
	for i, n := range slices.Backward(l.nodes) {
		adjoint := adjoints[i]
		if adjoint == nil || !varies[i] || adjoint.is(0) {
			continue
		}
		if n.Leaf() {
			gradient = append(gradient, Partial{n, adjoint})
		}
		for side, argument := range l.arguments[i] {
			if !argumentVaries(argument) {
				continue
			}
			derivative := g.derivative(n, side == 0)
			term := g.Binary(Mul, adjoint, derivative)
			if times == Gate && derivative.Op != Const {
				term = g.Binary(Gate, adjoint, derivative)
			}
			if adjoints[argument] != nil {
				term = g.Binary(Add, adjoints[argument], term)
			}
			adjoints[argument] = term
		}
	}
	return gradient
}

// derivative differentiates a node with respect to its first or second argument.
func (g *Graph) derivative(n *Node, first bool) *Node {
	if n.B == nil {
		return g.unaryDerivative(n)
	}
	a, b, one := n.A, n.B, g.Number(1)
	switch n.Op {
	case Add:
		return one
	case Sub:
		if first {
			return one
		}
		return g.Number(-1)
	case Mul, Gate:
		if first {
			return b
		}
		return a
	case Div:
		if first {
			return g.Binary(Div, one, b)
		}
		return g.Unary(Neg, g.Binary(Div, n, b))
	case Pow:
		if first {
			return g.Binary(Gate, b, g.Binary(Pow, a, g.Binary(Sub, b, one)))
		}
		return g.Binary(Gate, n, g.Unary(Log, a))
	case Max, Min:
		// A tie goes to the second argument, as in Dynare.
		if n.Op == Min {
			a, b = b, a
		}
		if first {
			return g.Binary(Greater, a, b)
		}
		return g.Binary(LessEqual, a, b)
	}
	return g.Number(0)
}

func (g *Graph) unaryDerivative(n *Node) *Node {
	a, one := n.A, g.Number(1)
	over := func(top float64, x *Node) *Node { return g.Binary(Div, g.Number(top), x) }
	square := func(x *Node) *Node { return g.Binary(Mul, x, x) }
	bell := func(height float64) *Node {
		return g.Binary(Mul, g.Number(height), g.Unary(Exp, g.Unary(Neg, square(a))))
	}
	switch n.Op {
	case Neg:
		return g.Number(-1)
	case Exp:
		return n
	case Log:
		return over(1, a)
	case Log10:
		return over(math.Log10E, a)
	case Sqrt:
		return over(0.5, n)
	case Cbrt:
		return over(1.0/3, square(n))
	case Abs:
		return g.Unary(Sign, a)
	case Sin:
		return g.Unary(Cos, a)
	case Cos:
		return g.Unary(Neg, g.Unary(Sin, a))
	case Tan:
		return g.Binary(Add, one, square(n))
	case Asin:
		return over(1, g.Unary(Cos, n))
	case Acos:
		return over(-1, g.Unary(Sin, n))
	case Atan:
		return over(1, g.Binary(Add, one, square(a)))
	case Sinh:
		return g.Unary(Cosh, a)
	case Cosh:
		return g.Unary(Sinh, a)
	case Tanh:
		return g.Binary(Sub, one, square(n))
	case Asinh:
		return over(1, g.Unary(Cosh, n))
	case Acosh:
		return over(1, g.Unary(Sinh, n))
	case Atanh:
		return over(1, g.Binary(Sub, one, square(a)))
	case Erf:
		return bell(2 / math.SqrtPi)
	case Erfc:
		return bell(-2 / math.SqrtPi)
	case NormCDF:
		return g.Unary(NormPDF, a)
	case NormInv:
		return over(1, g.Unary(NormPDF, n))
	case NormPDF:
		return g.Unary(Neg, g.Binary(Mul, a, n))
	}
	return g.Number(0)
}
