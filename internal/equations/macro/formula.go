package macro

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
	"github.com/hearth-econ/hearth/internal/suggest"
)

// A thunk computes a parsed formula from the variables as they then stand.
type thunk func() value

type function struct {
	parameters []string
	body       thunk
}

// A reader parses a formula, one token ahead.
type reader struct {
	*expander
	token, rest string
}

var tokenPattern = lazyregexp.New(`^(?s:[A-Za-z_]\w*|(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?|"[^"]*"|[<>=!]=|&&|\|\||//.*|.)`)

func (e *expander) reader(text string) *reader {
	r := &reader{expander: e, rest: text}
	r.next()
	return r
}

func (r *reader) next() string {
	left := r.token
	trimmed := strings.TrimLeft(r.rest, " \t")
	r.token = tokenPattern.FindString(trimmed)
	r.spend(1 + (len(r.rest)-len(trimmed)+len(r.token))/8)
	r.rest = trimmed[len(r.token):]
	if strings.HasPrefix(r.token, "//") {
		r.token = ""
	}
	return left
}

func (r *reader) accept(token string) bool {
	found := r.token == token
	if found {
		r.next()
	}
	return found
}

func (r *reader) expected(what string) {
	if r.token == "" {
		r.fail("the macro needs %s before the end of the line", what)
	}
	r.fail("the macro needs %s in place of %.40s", what, r.token)
}

func (r *reader) expect(token string) {
	if !r.accept(token) {
		r.expected(strconv.Quote(token))
	}
}

func (r *reader) end() {
	if r.token != "" {
		r.expected("the end of the line")
	}
}

func isName(token string) bool {
	return token != "" && (token[0] == '_' || 'a' <= token[0]|0x20 && token[0]|0x20 <= 'z')
}

func (r *reader) name() string {
	if !isName(r.token) {
		r.expected("a name")
	}
	return r.next()
}

// names reads a list of names up to a closing bracket.
func (r *reader) names() []string {
	var names []string
	for ; !r.accept(")"); r.accept(",") {
		names = append(names, r.name())
	}
	return names
}

func (e *expander) evaluate(text string) value {
	r := e.reader(text)
	formula := r.formula()
	r.end()
	return formula()
}

func (e *expander) defined(name string) bool {
	return e.variables[name] != nil || e.functions[name].body != nil
}

func (e *expander) define(text string) {
	r := e.reader(text)
	name := r.name()
	switch {
	case r.token == "":
		e.variables[name] = true
	case r.accept("("):
		parameters := r.names()
		r.expect("=")
		e.functions[name] = function{parameters, r.formula()}
	default:
		r.expect("=")
		e.variables[name] = r.formula()()
	}
	r.end()
}

// loop reads "name in array when condition". The result visits each item that
// passes, with the name or tuple of names set.
func (r *reader) loop() func(visit func(value)) {
	var names []string
	if r.accept("(") {
		names = r.names()
	} else {
		names = []string{r.name()}
	}
	r.expect("in")
	source, when := r.formula(), func() value { return true }
	if r.accept("when") {
		when = r.formula()
	}
	return func(visit func(value)) {
		for _, element := range r.items(source()) {
			r.spend(1 + len(names))
			parts := []value{element}
			if len(names) != 1 {
				parts = r.items(element)
				if len(parts) != len(names) {
					r.fail("the loop has %d names for a tuple of %d", len(names), len(parts))
				}
			}
			for i, name := range names {
				r.variables[name] = parts[i]
			}
			if r.truth(when()) {
				visit(element)
			}
		}
	}
}

// levels are the operators by how tightly they bind, loosest first.
var levels = [][]string{{"||"}, {"&&"}, {"==", "!="}, {"<", ">", "<=", ">="}, {"in"}, {":"}, {"|"}, {"&"}, {"+", "-"}, {"*", "/"}}

func (r *reader) formula() thunk { return r.binary(0) }

func (r *reader) binary(level int) thunk {
	if level == len(levels) {
		return r.unary()
	}
	operands, operators := []thunk{r.binary(level + 1)}, []string(nil)
	for slices.Contains(levels[level], r.token) {
		operators = append(operators, r.next())
		operands = append(operands, r.binary(level+1))
	}
	switch {
	case len(operators) == 0:
		return operands[0]
	case operators[0] == ":":
		return func() value { return r.sequence(force(operands)) }
	}
	return func() value {
		result := operands[0]()
		for i, operator := range operators {
			if operator != "&&" && operator != "||" {
				result = r.operate(operator, result, operands[i+1]())
				continue
			}
			result = r.truth(result)
			if result == (operator == "&&") {
				r.spend(1)
				result = r.truth(operands[i+1]())
			}
		}
		return result
	}
}

func force(thunks []thunk) []value {
	values := make([]value, len(thunks))
	for i, t := range thunks {
		values[i] = t()
	}
	return values
}

var cast = lazyregexp.New(`^\s*(bool|real|string|tuple|array)\s*\)`)

func (r *reader) unary() thunk {
	defer r.enter()()
	operator := r.token
	match := cast.FindStringSubmatch(r.rest[:min(len(r.rest), 20)])
	if operator == "(" && match != nil {
		operator, r.rest = match[1], r.rest[len(match[0]):]
	} else if operator != "-" && operator != "+" && operator != "!" {
		base := r.indexed()
		if !r.accept("^") {
			return base
		}
		exponent := r.unary()
		return func() value { return r.operate("^", base(), exponent()) }
	}
	r.next()
	operand := r.unary()
	return func() value { return r.convert(operator, operand()) }
}

func (r *reader) list(end string) []thunk {
	var items []thunk
	for !r.accept(end) {
		items = append(items, r.formula())
		if r.token != end {
			r.expect(",")
		}
	}
	return items
}

func (r *reader) indexed() thunk {
	operand := r.operand()
	var indices [][]thunk
	for r.accept("[") {
		indices = append(indices, r.list("]"))
	}
	return func() value {
		r.spend(1)
		result := operand()
		for _, index := range indices {
			result = r.index(result, force(index))
		}
		return result
	}
}

func (r *reader) operand() thunk {
	token := r.token
	switch {
	case r.accept("true"), r.accept("false"):
		return func() value { return token == "true" }
	case r.accept("defined"):
		r.expect("(")
		name := r.name()
		r.expect(")")
		return func() value { return r.defined(name) }
	case r.accept("("):
		items := r.list(")")
		if len(items) == 1 {
			return items[0]
		}
		return func() value { return r.checked(tuple(force(items))) }
	case r.accept("["):
		return r.array()
	case len(token) > 1 && token[0] == '"':
		r.next()
		return func() value { return token[1 : len(token)-1] }
	case isName(token):
		r.next()
		if r.accept("(") {
			arguments := r.list(")")
			return func() value { return r.call(token, force(arguments)) }
		}
		return func() value {
			if r.variables[token] == nil {
				r.fail("%w", suggest.Unknown("macro variable", token, slices.Sorted(maps.Keys(r.variables))))
			}
			return r.variables[token]
		}
	}
	number, err := strconv.ParseFloat(strings.ReplaceAll(strings.ToLower(token), "d", "e"), 64)
	if err != nil {
		r.expected("a value")
	}
	r.next()
	return func() value { return number }
}

var filter = lazyregexp.New(`^(\w+|\([\w\s,]*\))\s*\bin\b[^\[\]]*(\[[^\[\]]*\][^\[\]]*)*\bwhen\b`)
var mapping = lazyregexp.New(`^[^\]]*\bfor\b`)

// array reads a list or a comprehension, after its opening bracket.
func (r *reader) array() thunk {
	if r.accept("]") {
		return func() value { return array{} }
	}
	var element thunk
	ahead := r.token + r.rest[:min(len(r.rest), 500)]
	if !filter.MatchString(ahead) || mapping.MatchString(ahead) {
		element = r.formula()
		if !r.accept("for") {
			if r.token != "]" {
				r.expect(",")
			}
			items := append([]thunk{element}, r.list("]")...)
			return func() value { return r.checked(array(force(items))) }
		}
	}
	loop := r.loop()
	r.expect("]")
	return func() value {
		result := array{}
		loop(func(item value) {
			if element != nil {
				item = element()
			}
			result = append(result, item)
		})
		return r.checked(result)
	}
}

func (e *expander) call(name string, arguments []value) value {
	f, ok := e.functions[name]
	if !ok {
		return e.builtIn(name, arguments)
	}
	if len(arguments) != len(f.parameters) {
		e.fail("the macro function %s takes %d arguments, not %d", name, len(f.parameters), len(arguments))
	}
	defer e.enter()()
	for i, parameter := range f.parameters {
		outer := e.variables[parameter]
		defer func() { e.variables[parameter] = outer }()
		e.variables[parameter] = arguments[i]
	}
	return f.body()
}
