package formula

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
)

const maxFormulaLength = 20_000

var formulaToken = regexp.MustCompile("`[^`]+`" + `|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[\pL_][\pL\pN_.]*|[<>=!]=|\S`)

// tokens is what remains to be read of a formula.
type tokens []string

func (t *tokens) peek() string {
	if len(*t) == 0 {
		return ""
	}
	return (*t)[0]
}

// accept takes the next token if it is one of those given, and otherwise returns "".
func (t *tokens) accept(choices ...string) string {
	next := t.peek()
	if next == "" || !slices.Contains(choices, next) {
		return ""
	}
	*t = (*t)[1:]
	return next
}

func (t *tokens) expect(token string) error {
	if t.accept(token) == "" {
		return t.unexpected(strconv.Quote(token))
	}
	return nil
}

func (t *tokens) unexpected(wanted string) error {
	if len(*t) == 0 {
		return fmt.Errorf("it ends where %s should follow", wanted)
	}
	return fmt.Errorf("%q stands where %s should", t.peek(), wanted)
}

// expression computes a column of numbers from a frame.
type expression func(*frame.Frame) ([]float64, error)

var functions = map[string]func(float64) float64{
	"I": func(x float64) float64 { return x }, "log": math.Log, "log1p": math.Log1p, "log10": math.Log10,
	"exp": math.Exp, "sqrt": math.Sqrt, "abs": math.Abs, "asinh": math.Asinh, "floor": math.Floor,
}

// operatorLevels go from the loosest binding to the tightest.
var operatorLevels = [][]string{{"<", "<=", ">", ">=", "==", "!="}, {"+", "-"}, {"*", "/"}}

func operate(operator string, a, b float64) float64 {
	switch operator {
	case "+":
		return a + b
	case "-":
		return a - b
	case "*":
		return a * b
	case "/":
		return a / b
	}
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case operator == "^":
		return linalg.Power(a, b)
	case a < b && (operator[0] == '<' || operator == "!="), a > b && (operator[0] == '>' || operator == "!="),
		a == b && strings.HasSuffix(operator, "=") && operator != "!=":
		return 1
	}
	return 0
}

func combined(operator string, left, right expression) expression {
	return func(data *frame.Frame) ([]float64, error) {
		a, err := left(data)
		if err != nil {
			return nil, err
		}
		b, err := right(data)
		if err != nil {
			return nil, err
		}
		for i := range a {
			a[i] = operate(operator, a[i], b[i])
		}
		return a, nil
	}
}

func constant(value float64) expression {
	return func(data *frame.Frame) ([]float64, error) { return slices.Repeat([]float64{value}, data.Len()), nil }
}

func (t *tokens) arithmetic(level int) (expression, error) {
	if level == len(operatorLevels) {
		return t.signed()
	}
	left, err := t.arithmetic(level + 1)
	for err == nil {
		operator := t.accept(operatorLevels[level]...)
		if operator == "" {
			break
		}
		var right expression
		right, err = t.arithmetic(level + 1)
		left = combined(operator, left, right)
	}
	return left, err
}

func (t *tokens) signed() (expression, error) {
	if sign := t.accept("-", "+"); sign != "" {
		operand, err := t.signed()
		return combined(sign, constant(0), operand), err
	}
	base, err := t.operand()
	if err != nil || t.accept("^") == "" {
		return base, err
	}
	exponent, err := t.signed()
	return combined("^", base, exponent), err
}

var nameToken = regexp.MustCompile("^(`.+`$|[\\pL_])")

// operand reads a number, a column, a call or a bracket.
func (t *tokens) operand() (expression, error) {
	token := t.peek()
	if t.accept("(") != "" {
		return t.closed()
	}
	if !nameToken.MatchString(token) {
		value, err := strconv.ParseFloat(token, 64)
		if err != nil {
			return nil, t.unexpected("a column or a number")
		}
		t.accept(token)
		return constant(value), nil
	}
	t.accept(token)
	if t.accept("(") == "" {
		return func(data *frame.Frame) ([]float64, error) { return data.Numbers(strings.Trim(token, "`")) }, nil
	}
	f, known := functions[token]
	if !known {
		return nil, suggest.Unknown("function", token, slices.Sorted(maps.Keys(functions)))
	}
	argument, err := t.closed()
	return func(data *frame.Frame) ([]float64, error) {
		values, err := argument(data)
		for i, v := range values {
			values[i] = f(v)
		}
		return values, err
	}, err
}

// closed reads an expression and the bracket that ends it.
func (t *tokens) closed() (expression, error) {
	inside, err := t.arithmetic(0)
	if err != nil {
		return nil, err
	}
	return inside, t.expect(")")
}
