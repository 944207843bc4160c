package modfile

import (
	"math"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/suggest"
)

// operators are by how tightly they bind, loosest first.
var operators = []map[string]expr.Op{
	{"==": expr.Equal, "!=": expr.NotEqual, "~=": expr.NotEqual},
	{"<": expr.Less, "<=": expr.LessEqual, ">": expr.Greater, ">=": expr.GreaterEqual},
	{"+": expr.Add, "-": expr.Sub},
	{"*": expr.Mul, "/": expr.Div},
}

func (p *parser) node(op expr.Op, a, b *expr.Node) *expr.Node {
	p.count(1)
	return &expr.Node{Op: op, A: a, B: b}
}

func (p *parser) count(terms int) {
	p.terms += terms
	if p.terms > MaxTerms {
		p.fail("the formulas have more than %d operations, which is the limit", MaxTerms)
	}
}

// nest enters one more level of a formula.
func (p *parser) nest() (leave func()) {
	if p.depth == MaxNesting {
		p.fail("the formula is nested more than %d deep, which is the limit", MaxNesting)
	}
	p.depth++
	return func() { p.depth-- }
}

func (p *parser) formula() *expr.Node { return p.binary(0) }

func (p *parser) binary(level int) *expr.Node {
	if level == len(operators) {
		return p.signed(p.power)
	}
	left := p.binary(level + 1)
	for {
		op, ok := operators[level][p.token.text]
		if !ok || p.token.kind != mark {
			return left
		}
		p.next()
		left = p.node(op, left, p.binary(level+1))
	}
}

func (p *parser) signed(operand func() *expr.Node) *expr.Node {
	defer p.nest()()
	switch {
	case p.accept("-"):
		return p.node(expr.Neg, p.signed(operand), nil)
	case p.accept("+"):
		return p.signed(operand)
	}
	return operand()
}

func (p *parser) power() *expr.Node {
	base := p.operand()
	if !p.accept("^") {
		return base
	}
	result := p.node(expr.Pow, base, p.signed(p.operand))
	if p.is("^") {
		p.fail("a^b^c is ambiguous; write (a^b)^c or a^(b^c)")
	}
	return result
}

func (p *parser) operand() *expr.Node {
	switch {
	case p.token.kind == number:
		return expr.Number(p.number())
	case p.is("("):
		return p.bracketed()
	}
	at := p.at()
	name := p.take(word, "a number, a name or a bracket")
	leaf := p.file.names[name]
	local := p.locals[name]
	if local != nil && p.inModel {
		leaf = local
	}
	matlabs := !p.inModel && (leaf == nil || leaf.Op == expr.Helper || p.inMATLAB)
	if matlabs && (p.isList(name) || leaf == nil && p.is("(") && listed(listFunctions, name)) {
		return p.single(p.listName(at, name, listScope{}), name)
	}
	if leaf == nil || leaf.Op == expr.Helper && (p.inModel || p.is("(")) {
		return p.builtIn(at, name)
	}
	p.checkKnown(at, name, leaf)
	shift := 0
	if p.accept("(") {
		shift = p.integer("the lead or lag of "+name, -MaxShift, MaxShift)
		p.expect(")")
	}
	switch {
	case shift != 0 && !p.inModel:
		failAt(at, "%s has a lead or lag outside the model block", name)
	case shift != 0 && leaf.Op == expr.Local:
		failAt(at, "the local variable %s cannot have a lead or lag", name)
	case shift != 0 && leaf.Op != expr.Param:
		return &expr.Node{Op: leaf.Op, Index: leaf.Index, Shift: shift}
	}
	return leaf
}

// checkKnown notes the use of a name, and refuses one whose value a skipped line has set.
func (p *parser) checkKnown(at Position, name string, leaf *expr.Node) {
	if leaf.Op == expr.Param && p.read != nil {
		p.read[name] = true
	}
	if leaf.Op != expr.Helper && !p.inMATLAB {
		return
	}
	if leaf.Op == expr.Endo || leaf.Op == expr.Exo {
		p.fail("to MATLAB, %s is a simulated series", name)
	}
	p.used[name] = true
	line, computed := p.unknowable[name]
	if computed {
		p.refuseComputed(at, name, line)
	}
}

func (p *parser) isParameter(name string) bool {
	leaf := p.file.names[name]
	return leaf != nil && leaf.Op == expr.Param
}

func (p *parser) refuseComputed(at Position, name string, line Position) {
	if p.unread != nil {
		refuse(p.unread.At, p.unread.Name+", on which "+name+" may rest,", p.unread.Advice)
	}
	refuse(at, name+", which MATLAB code computes at "+line.String()+",", "give its value as a formula")
}

func (p *parser) bracketed() *expr.Node {
	p.expect("(")
	inside := p.formula()
	p.expect(")")
	return inside
}

func (p *parser) builtIn(at Position, name string) *expr.Node {
	lower := strings.ToLower(name)
	if isFunction(lower) && p.is("(") {
		return p.call(at, lower)
	}
	switch {
	case lower == "inf":
		return expr.Number(math.Inf(1))
	case lower == "nan":
		return expr.Number(math.NaN())
	case name == "pi" && !p.inModel:
		return expr.Number(math.Pi)
	case name == "true" && p.inMATLAB:
		return expr.Number(1)
	case name == "false" && p.inMATLAB:
		return expr.Number(0)
	case lower == "steady_state" && p.inModel:
		return p.node(expr.Steady, p.bracketed(), nil)
	case lower == "expectation" && p.inModel:
		p.expect("(")
		shift := p.integer("the date of the expectation", -MaxShift, 0)
		p.expect(")")
		n := p.node(expr.Expectation, p.bracketed(), nil)
		n.Shift = shift
		return n
	}
	if line, ok := p.unknowable[name]; ok && !p.inModel {
		p.refuseComputed(at, name, line)
	}
	if p.unread != nil && !p.inModel {
		refuse(p.unread.At, p.unread.Name+", which may set "+name+",", p.unread.Advice)
	}
	if p.inMATLAB { // the line will be skipped, so nobody sees a suggestion
		p.fail("unknown name")
	}
	if (p.file.names[name] != nil || p.isList(name)) && p.inModel {
		failAt(at, "%s is not declared; add it to the parameters", name)
	}
	known := p.file.Names(expr.Endo, expr.Exo, expr.Param, expr.Local)
	if !p.inModel {
		known = append(known, p.file.Names(expr.Helper)...)
	}
	if p.is("(") {
		for function := range expr.Functions {
			known = append(known, function)
		}
		_, slip := suggest.Nearest(name, sorted(known))
		after := p.peek()
		if after.kind == word && (!slip || lower == "diff" || lower == "adl") {
			refuse(at, "the function "+name, "write it out with the built-in functions")
		}
	}
	failAt(at, "%w", suggest.Unknown("name", name, sorted(known)))
	return nil
}

func isFunction(name string) bool {
	_, ok := expr.Functions[name]
	return ok || listed(distributions, name)
}

// distributions take a value, and then may take a mean and a standard deviation.
const distributions = "normcdf normpdf norminv logncdf lognpdf"

func (p *parser) call(at Position, name string) *expr.Node {
	p.expect("(")
	args := []*expr.Node{p.formula()}
	for p.accept(",") {
		args = append(args, p.formula())
	}
	p.expect(")")
	return p.function(at, name, args)
}

func (p *parser) function(at Position, name string, args []*expr.Node) *expr.Node {
	switch op := expr.Functions[name]; {
	case listed(distributions, name) && (len(args) == 1 || len(args) == 3):
		return p.distribution(name, args)
	case op >= expr.Add && len(args) == 2:
		return p.node(op, args[0], args[1])
	case op >= expr.Add:
		failAt(at, "%s takes two arguments, not %d", name, len(args))
	case len(args) != 1:
		failAt(at, "%s takes one argument, not %d", name, len(args))
	}
	return p.node(expr.Functions[name], args[0], nil)
}

// distribution writes a normal or lognormal function in terms of the standard normal's.
func (p *parser) distribution(name string, args []*expr.Node) *expr.Node {
	x, standard := args[0], len(args) == 1
	if name == "norminv" {
		z := p.node(expr.NormInv, x, nil)
		if standard {
			return z
		}
		return p.node(expr.Add, args[1], p.node(expr.Mul, args[2], z))
	}
	// What divides a density counts twice, or nested calls would double unseen at each level.
	var divisors []*expr.Node
	if strings.HasPrefix(name, "logn") {
		x, divisors = p.node(expr.Log, x, nil), append(divisors, x)
	}
	if !standard {
		x, divisors = p.node(expr.Div, p.node(expr.Sub, x, args[1]), args[2]), append(divisors, args[2])
	}
	if strings.HasSuffix(name, "cdf") {
		return p.node(expr.NormCDF, x, nil)
	}
	density := p.node(expr.NormPDF, x, nil)
	for _, divisor := range divisors {
		p.count(p.size(divisor))
		density = p.node(expr.Div, density, divisor)
	}
	return density
}

// externalFunction accepts the declaration of a function that is built in here.
func (p *parser) externalFunction(at Position, keyword string) {
	for p.expect("("); !p.accept(")"); p.accept(",") {
		option := p.take(word, "an option")
		if p.accept("=") && option == "name" && !isFunction(p.token.text) {
			refuse(at, keyword+" "+p.token.text, "write it out with the built-in functions")
		}
		p.skipValue()
	}
	p.expect(";")
}

// size counts a formula's nodes as they would be written.
func (p *parser) size(n *expr.Node) int {
	if n == nil || n.Op == expr.Local {
		return 0
	}
	return 1 + p.size(n.A) + p.size(n.B)
}
