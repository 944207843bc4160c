// Package expr holds a model's formulas: it evaluates, differentiates, compiles
// and prints them.
package expr

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Op is what a node does.
type Op uint8

// The leaves come first, then operators of one argument, then those of two.
const (
	Const      Op = iota
	Endo          // endogenous variable Index, Shift periods ahead
	Exo           // exogenous variable Index, Shift periods ahead
	Param         // parameter Index
	Helper        // a name given a value outside the model block
	SteadyEndo    // the steady state of endogenous variable Index
	SteadyExo     // the steady state of exogenous variable Index

	Local       // the model's local variable Index, defined as A
	Steady      // steady_state(A)
	Expectation // A as expected Shift periods ahead
	Neg
	Exp
	Log
	Log10
	Sqrt
	Cbrt
	Abs
	Sign
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Asinh
	Acosh
	Atanh
	Erf
	Erfc
	NormCDF
	NormPDF
	NormInv

	Add
	Sub
	Mul
	Div
	Pow
	Max
	Min
	Less
	LessEqual
	Greater
	GreaterEqual
	Equal
	NotEqual
	Gate // A times B, but zero where A is zero, whatever B is
)

// Node is a formula. It never changes once made.
type Node struct {
	Op           Op
	Index, Shift int
	Value        float64
	A, B         *Node
}

// Number makes a constant.
func Number(value float64) *Node { return &Node{Value: value} }

// Leaf reports whether the node has no arguments.
func (n *Node) Leaf() bool { return n.Op < Local }

func (n *Node) is(value float64) bool { return n.Op == Const && n.Value == value }

var unary = [...]struct {
	name string
	f    func(float64) float64
}{
	Neg: {"", func(x float64) float64 { return -x }},
	Exp: {"exp", math.Exp}, Log: {"log", math.Log}, Log10: {"log10", math.Log10},
	Sqrt: {"sqrt", math.Sqrt}, Cbrt: {"cbrt", math.Cbrt}, Abs: {"abs", math.Abs}, Sign: {"sign", sign},
	Sin: {"sin", math.Sin}, Cos: {"cos", math.Cos}, Tan: {"tan", math.Tan},
	Asin: {"asin", math.Asin}, Acos: {"acos", math.Acos}, Atan: {"atan", math.Atan},
	Sinh: {"sinh", math.Sinh}, Cosh: {"cosh", math.Cosh}, Tanh: {"tanh", math.Tanh},
	Asinh: {"asinh", math.Asinh}, Acosh: {"acosh", math.Acosh}, Atanh: {"atanh", math.Atanh},
	Erf: {"erf", math.Erf}, Erfc: {"erfc", math.Erfc},
	NormCDF: {"normcdf", numeric.NormalCDF}, NormPDF: {"normpdf", numeric.NormalPDF},
	NormInv: {"norminv", numeric.NormalQuantile},
}

// Functions maps the name of each built-in function to its operator.
var Functions = func() map[string]Op {
	ops := map[string]Op{"ln": Log, "max": Max, "min": Min}
	for op := Exp; op < Add; op++ {
		ops[unary[op].name] = op
	}
	return ops
}()

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

func apply(op Op, a, b float64) float64 {
	switch op {
	case Local, Steady, Expectation:
		return a
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Pow:
		return math.Pow(a, b)
	case Max:
		return max(a, b)
	case Min:
		return min(a, b)
	case Gate:
		if a == 0 {
			return 0
		}
		return a * b
	}
	if op < Add {
		return unary[op].f(a)
	}
	return compare(op, a, b)
}

func compare(op Op, a, b float64) float64 {
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case a < b && (op == Less || op == LessEqual || op == NotEqual),
		a > b && (op == Greater || op == GreaterEqual || op == NotEqual),
		a == b && (op == Equal || op == LessEqual || op == GreaterEqual):
		return 1
	}
	return 0
}

// Eval computes a formula that has no local variables, given its leaves.
func Eval(n *Node, leaf func(*Node) float64) float64 {
	switch {
	case n.Op == Const:
		return n.Value
	case n.Leaf():
		return leaf(n)
	case n.B == nil:
		return apply(n.Op, Eval(n.A, leaf), 0)
	}
	return apply(n.Op, Eval(n.A, leaf), Eval(n.B, leaf))
}

// Order lists the distinct nodes of some formulas, arguments before their users.
func Order(roots ...*Node) []*Node { return list(roots...).nodes }

// A listing numbers the distinct nodes of some formulas, so that a pass over them
// can keep its notes in slices. Maps would take most of its time.
type listing struct {
	nodes     []*Node
	arguments [][2]int32 // the numbers of each node's A and B, or absent
	numbers   map[*Node]int32
}

const absent = -1

func list(roots ...*Node) *listing {
	expected := 16 + 4*len(roots)
	l := &listing{make([]*Node, 0, expected), make([][2]int32, 0, expected), make(map[*Node]int32, expected)}
	for _, root := range roots {
		l.add(root)
	}
	return l
}

func (l *listing) add(n *Node) int32 {
	if n == nil {
		return absent
	}
	if number, ok := l.numbers[n]; ok {
		return number
	}
	arguments := [2]int32{l.add(n.A), l.add(n.B)}
	number := int32(len(l.nodes))
	l.nodes, l.arguments, l.numbers[n] = append(l.nodes, n), append(l.arguments, arguments), number
	return number
}
