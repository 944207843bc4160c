package modfile

import (
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
)

// A listScope is what the brackets around a formula on lists change.
type listScope struct {
	// inRow says that a space may part two items, as in [1 -2].
	inRow bool
	// end is the last place of the list that is being indexed.
	end int
}

// listFormula reads a formula on lists, which may be a range such as 1:2:9.
func (p *parser) listFormula(scope listScope) list {
	parts := []list{p.listSum(scope)}
	for len(parts) < 3 && p.accept(":") {
		parts = append(parts, p.listSum(scope))
	}
	if len(parts) == 1 {
		return parts[0]
	}
	ends := p.plain(p.beside(slices.Clone(parts)), "a range")
	switch {
	case len(ends) != len(parts):
		p.fail("a range takes single numbers")
	case len(ends) == 2:
		return p.sequence(ends[0], 1, ends[1])
	}
	return p.sequence(ends[0], ends[1], ends[2])
}

// spaced reports whether blank space comes before the token.
func (s *scanner) spaced() bool { return s.token.from > 0 && s.source[s.token.from-1] <= ' ' }

func (p *parser) listSum(scope listScope) list {
	sum := p.listProduct(scope)
	for p.is("+") || p.is("-") {
		isSign := p.spaced() && p.offset < len(p.source) && p.source[p.offset] > ' '
		if scope.inRow && (isSign || p.startsLine()) {
			break
		}
		sum = p.combine(operators[2][p.next()], sum, p.listProduct(scope))
	}
	return sum
}

// startsLine reports whether the token opens a line that does not continue the last.
func (s *scanner) startsLine() bool {
	return s.token.line > s.previous.line && !strings.Contains(s.source[s.previous.from:s.token.from], "...")
}

// dotted reads an operator that may have a dot before it, and reports whether it has.
func (p *parser) dotted(marks string) (operator string, itemwise bool) {
	if p.is(".") && p.offset < len(p.source) && strings.IndexByte(marks, p.source[p.offset]) >= 0 {
		p.next()
		return p.next(), true
	}
	if p.token.kind != mark || !strings.Contains(marks, p.token.text) {
		return "", false
	}
	// In 1./x the dot was read with the number.
	itemwise = p.previous.kind == number && strings.HasSuffix(p.previous.text, ".")
	return p.next(), itemwise
}

func (p *parser) listProduct(scope listScope) list {
	product := p.listSigned(scope, p.listPower)
	for {
		operator, itemwise := p.dotted("*/")
		if operator == "" {
			return product
		}
		right := p.listSigned(scope, p.listPower)
		if !itemwise && right.size() != 1 && (operator == "/" || product.size() != 1) {
			p.fail("products of matrices are not computed")
		}
		product = p.combine(operators[3][operator], product, right)
	}
}

func (p *parser) listSigned(scope listScope, operand func(listScope) list) list {
	defer p.nest()()
	switch {
	case p.accept("-"):
		return p.combine(expr.Mul, scalar(-1), p.listSigned(scope, operand))
	case p.accept("+"):
		return p.listSigned(scope, operand)
	}
	return operand(scope)
}

func (p *parser) listPower(scope listScope) list {
	base := p.listOperand(scope)
	for {
		if !p.spaced() && strings.HasPrefix(p.source[p.token.from:], "'") {
			p.offset, p.line = p.token.from+1, p.token.line
			p.next()
			base = p.transposed(base)
			continue
		}
		operator, itemwise := p.dotted("^")
		if operator == "" {
			return base
		}
		exponent := p.listSigned(scope, p.listOperand)
		if !itemwise && base.size()*exponent.size() != 1 {
			p.fail("powers of matrices are not computed")
		}
		base = p.combine(expr.Pow, base, exponent)
	}
}

func (p *parser) listOperand(scope listScope) list {
	switch {
	case p.token.kind == number:
		return scalar(p.number())
	case p.accept("("):
		inside := p.listFormula(listScope{end: scope.end})
		p.expect(")")
		return inside
	case p.accept("["):
		return p.listRows(listScope{true, scope.end})
	case scope.end > 0 && p.accept("end"):
		return scalar(float64(scope.end))
	}
	return p.listName(p.at(), p.take(word, "a number, a name or a bracket"), scope)
}

func (p *parser) listRows(scope listScope) list {
	var rows, row []list
	for {
		closed := p.is("]")
		if closed || p.is(";") || p.startsLine() {
			rows, row = append(rows, p.transposed(p.beside(row))), nil
		}
		switch {
		case p.accept("]"):
			return p.transposed(p.beside(rows))
		case !p.accept(";") && !p.accept(","):
			row = append(row, p.listFormula(scope))
		}
	}
}

// isList reports whether a name stands for a list, or for a struct of them.
func (p *parser) isList(name string) bool {
	_, ok := p.lists[name]
	return ok || p.is(".") && p.structs[name]
}

// listName reads what follows a name: its fields, and its indices or arguments.
func (p *parser) listName(at Position, name string, scope listScope) list {
	p.used[name] = true
	for p.structs[name] && p.is(".") && p.peek().kind == word {
		p.next()
		name += "." + p.next()
	}
	called := p.is("(") && (!scope.inRow || !p.spaced())
	l, known := p.lists[name]
	leaf := p.file.names[name]
	if leaf != nil && (leaf.Op == expr.Param && (!known || !p.inMATLAB) || leaf.Op == expr.Helper && !known) {
		p.checkKnown(at, name, leaf)
		l, known = p.makeList(1, 1, func(list, int) *expr.Node { return leaf }), true
	}
	switch {
	case known && called:
		return p.pick(name, l, p.indices(l))
	case known:
		return l
	case called && (listed(listFunctions, name) || isFunction(name)):
		var arguments []list
		for p.next(); len(arguments) == 0 || p.accept(","); {
			arguments = append(arguments, p.listFormula(listScope{end: scope.end}))
		}
		p.expect(")")
		return p.apply(name, arguments)
	}
	return p.makeList(1, 1, func(list, int) *expr.Node { return p.builtIn(at, name) })
}

func (p *parser) indices(l list) (places []list) {
	p.expect("(")
	ends := []int{l.size()}
	if p.commaAhead() {
		ends = []int{l.rows, l.cols}
	}
	for k, end := range ends {
		if k > 0 {
			p.expect(",")
		}
		switch {
		case len(ends) == 1 && l.rows == 1 && p.is(":"):
			p.fail("(:) on a row is not computed")
		case p.accept(":"):
			places = append(places, p.transposed(p.sequence(1, 1, float64(end))))
		default:
			places = append(places, p.listFormula(listScope{end: end}))
		}
	}
	p.expect(")")
	return places
}

// commaAhead reports whether a comma comes before the bracket that is open closes.
func (s *scanner) commaAhead() bool {
	depth := 0
	for _, c := range s.source[s.token.from:min(len(s.source), s.token.from+1000)] {
		switch {
		case c == '(' || c == '[':
			depth++
		case depth == 0 && (c == ',' || c == ')'):
			return c == ','
		case c == ')' || c == ']':
			depth--
		}
	}
	return false
}
