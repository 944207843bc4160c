package expr

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

var symbols = map[Op]struct {
	text, latex string
	binding     int
}{
	Equal: {" == ", " = ", 1}, NotEqual: {" != ", ` \neq `, 1},
	Less: {" < ", " < ", 2}, LessEqual: {" <= ", ` \leq `, 2},
	Greater: {" > ", " > ", 2}, GreaterEqual: {" >= ", ` \geq `, 2},
	Add: {" + ", " + ", 3}, Sub: {" - ", " - ", 3},
	Mul: {"*", `\,`, 4}, Div: {"/", "", 4},
	Neg: {"-", "-", 5}, Pow: {"^", "", 6},
}

const tightest = 7

func binding(n *Node) int {
	if n.Op == Const && math.Signbit(n.Value) {
		return symbols[Neg].binding
	}
	if s, ok := symbols[n.Op]; ok {
		return s.binding
	}
	return tightest
}

func functionName(op Op) string {
	switch op {
	case Max:
		return "max"
	case Min:
		return "min"
	case Steady:
		return "steady_state"
	}
	return unary[op].name
}

type printer struct {
	strings.Builder
	name func(*Node) string
}

// Text writes a parsed formula in Dynare's syntax. The function writes a leaf
// or local variable, with its lead or lag.
func Text(n *Node, name func(*Node) string) string {
	p := printer{name: name}
	p.text(n, 0)
	return p.String()
}

func (p *printer) text(n *Node, least int) {
	own := binding(n)
	if own < least {
		p.WriteString("(")
		defer p.WriteString(")")
	}
	switch {
	case n.Op == Const:
		p.WriteString(strings.TrimPrefix(strconv.FormatFloat(n.Value, 'g', -1, 64), "+"))
	case n.Leaf() || n.Op == Local:
		p.WriteString(p.name(n))
	case n.Op == Neg:
		p.WriteString("-")
		p.text(n.A, own+1)
	case own == tightest:
		if n.Op == Expectation {
			fmt.Fprintf(p, "expectation(%d)(", n.Shift)
		} else {
			p.WriteString(functionName(n.Op) + "(")
		}
		p.text(n.A, 0)
		if n.B != nil {
			p.WriteString(", ")
			p.text(n.B, 0)
		}
		p.WriteString(")")
	default:
		if n.Op == Pow {
			p.text(n.A, tightest)
		} else {
			p.text(n.A, own)
		}
		p.WriteString(symbols[n.Op].text)
		p.text(n.B, own+1)
	}
}

// LaTeX typesets a parsed formula. The function typesets a leaf or local
// variable; it is given SteadyEndo for the steady state of a variable.
func LaTeX(n *Node, name func(*Node) string) string {
	p := printer{name: name}
	p.latex(n, 0)
	return p.String()
}

func (p *printer) wrap(open string, n *Node, least int, end string) {
	p.WriteString(open)
	p.latex(n, least)
	p.WriteString(end)
}

// leftmost is the node that a typeset formula starts with.
func leftmost(n *Node) *Node {
	for n.Op == Mul || n.Op == Pow {
		n = n.A
	}
	return n
}

func (p *printer) latex(n *Node, least int) {
	own := binding(n)
	if own < least && (n.Op != Div || least == tightest) {
		p.wrap(`\left(`, n, 0, `\right)`)
		return
	}
	switch {
	case n.Op == Const:
		digits, exponent, scientific := strings.Cut(strconv.FormatFloat(n.Value, 'g', -1, 64), "e")
		p.WriteString(digits)
		if power, err := strconv.Atoi(exponent); scientific && err == nil {
			fmt.Fprintf(p, `\times{10^{%d}}`, power)
		}
	case n.Leaf() || n.Op == Local:
		p.WriteString(p.name(n))
	case n.Op == Steady && n.A.Op == Endo:
		p.WriteString(p.name(&Node{Op: SteadyEndo, Index: n.A.Index}))
	case n.Op == Steady:
		p.wrap(`\overline{`, n.A, 0, `}`)
	case n.Op == Expectation:
		p.wrap(fmt.Sprintf(`\mathbb{E}_{t%+d}\left[`, n.Shift), n.A, 0, `\right]`)
	case n.Op == Neg:
		p.wrap("-", n.A, symbols[Mul].binding, "")
	case n.Op == Sqrt:
		p.wrap(`\sqrt{`, n.A, 0, `}`)
	case n.Op == Abs:
		p.wrap(`\left|`, n.A, 0, `\right|`)
	case n.Op == Div:
		p.wrap(`\frac{`, n.A, 0, `}`)
		p.wrap(`{`, n.B, 0, `}`)
	case n.Op == Pow:
		p.wrap(`{`, n.A, tightest, `}`)
		p.wrap(`^{`, n.B, 0, `}`)
	case own == tightest:
		p.wrap(`\operatorname{`+functionName(n.Op)+`}\left(`, n.A, 0, "")
		if n.B != nil {
			p.wrap(", ", n.B, 0, "")
		}
		p.WriteString(`\right)`)
	default:
		p.latex(n.A, own)
		between, right, start := symbols[n.Op].latex, own+1, leftmost(n.B)
		switch {
		case n.B.Op == Neg && own >= symbols[Add].binding:
			right = tightest
		case n.Op == Mul && start.Op == Const:
			between = ` \cdot `
		}
		p.wrap(between, n.B, right, "")
	}
}
