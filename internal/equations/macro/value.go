package macro

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// A value is a bool, float64, string, tuple or array.
type (
	value any
	tuple []value
	array []value
)

func kindOf(v value) string {
	switch v.(type) {
	case bool:
		return "boolean"
	case float64:
		return "real"
	case string:
		return "string"
	case tuple:
		return "tuple"
	}
	return "array"
}

func elements(v value) ([]value, bool) {
	if t, ok := v.(tuple); ok {
		return t, true
	}
	a, ok := v.(array)
	return a, ok
}

// checked pays for the whole size of a value, shared parts included.
func (e *expander) checked(v value) value {
	if text, ok := v.(string); ok {
		e.spend(len(text) / 8)
	}
	if items, ok := elements(v); ok {
		defer e.enter()()
		e.limit(float64(len(items)))
		e.spend(len(items))
		for _, item := range items {
			e.checked(item)
		}
	}
	return v
}

func (e *expander) limit(items float64) {
	if !(items <= MaxItems) {
		e.fail("a macro array would have %g items; the limit is %d", items, MaxItems)
	}
}

func (e *expander) items(v value) []value {
	items, ok := elements(v)
	if !ok {
		e.fail("the macro needs an array here, not a %s", kindOf(v))
	}
	return items
}

func (e *expander) number(v value) float64 {
	x, ok := v.(float64)
	if !ok {
		e.fail("the macro needs a number here, not this %s", kindOf(v))
	}
	return x
}

func (e *expander) text(v value) string {
	s, ok := v.(string)
	if !ok {
		e.fail("the macro needs text in double quotes here, not this %s", kindOf(v))
	}
	return s
}

func (e *expander) truth(v value) bool {
	if b, ok := v.(bool); ok {
		return b
	}
	return e.number(v) != 0
}

func (e *expander) format(v value) string {
	e.spend(1)
	switch v := v.(type) {
	case bool:
		return strconv.FormatBool(v)
	case float64:
		return strconv.FormatFloat(v, 'g', 15, 64)
	case string:
		e.spend(len(v) / 8)
		return v
	}
	var parts []string
	for _, item := range e.items(v) {
		parts = append(parts, e.format(item))
	}
	if kindOf(v) == "tuple" {
		return "(" + strings.Join(parts, ", ") + ")"
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

func (e *expander) sequence(ends []value) value {
	first, step, last := e.number(ends[0]), 1.0, e.number(ends[len(ends)-1])
	if len(ends) > 2 {
		step = e.number(ends[1])
	}
	if len(ends) > 3 || step == 0 {
		e.fail("a range is first:last or first:step:last, with a step that is not zero")
	}
	count := max(0, math.Floor((last-first)/step+1e-12)+1)
	e.limit(count)
	result := make(array, int(count))
	for i := range result {
		result[i] = first + float64(i)*step
	}
	return e.checked(result)
}

func (e *expander) index(v value, indices []value) value {
	text, isText := v.(string)
	length := len(text)
	if !isText {
		length = len(e.items(v))
	}
	var picked array
	var letters []byte
	for _, index := range indices {
		for _, position := range e.items(e.convert("array", index)) {
			e.spend(1)
			i := e.number(position)
			if i < 1 || i > float64(length) || i != math.Trunc(i) {
				e.fail("the index %g is not a whole number from 1 to %d", i, length)
			}
			if isText {
				letters = append(letters, text[int(i)-1])
			} else {
				picked = append(picked, e.items(v)[int(i)-1])
			}
		}
	}
	switch {
	case isText:
		return string(letters)
	case len(picked) == 1:
		return picked[0]
	}
	return e.checked(picked)
}

// convert applies a sign, a negation or a cast.
func (e *expander) convert(operator string, v value) value {
	e.spend(1)
	items, isList := elements(v)
	if !isList {
		items = []value{v}
	}
	switch operator {
	case "-":
		return 0 - e.number(v)
	case "+":
		return e.number(v)
	case "!":
		return !e.truth(v)
	case "string":
		return e.format(v)
	case "tuple":
		return tuple(items)
	case "array":
		return array(items)
	}
	if len(items) != 1 {
		e.fail("only one item can be cast to %s", operator)
	}
	x, err := strconv.ParseFloat(strings.NewReplacer("true", "1", "false", "0").Replace(e.format(items[0])), 64)
	if err != nil {
		e.fail("this %s cannot be cast to %s", kindOf(v), operator)
	}
	if operator == "bool" {
		return x != 0
	}
	return x
}

func (e *expander) equal(a, b value) bool {
	e.spend(1)
	return reflect.DeepEqual(e.checked(a), b)
}

func (e *expander) contains(items []value, v value) bool {
	return slices.ContainsFunc(items, func(item value) bool { return e.equal(item, v) })
}

func (e *expander) operate(operator string, a, b value) value {
	e.spend(1)
	switch operator {
	case "==", "!=":
		return e.equal(a, b) == (operator == "==")
	case "in":
		return e.contains(e.items(b), a)
	case "<", ">", "<=", ">=":
		var order int
		if text, ok := e.checked(a).(string); ok {
			order = cmp.Compare(text, e.text(b))
		} else {
			order = cmp.Compare(e.number(a), e.number(b))
		}
		return strings.Contains(operator, "<=>"[order+1:order+2])
	}
	switch a := a.(type) {
	case string:
		if operator == "+" {
			return e.checked(a + e.text(b))
		}
	case array:
		if operator != "/" {
			return e.checked(e.combine(operator, a, b))
		}
	case float64:
		switch b := e.number(b); operator {
		case "+":
			return a + b
		case "-":
			return a - b
		case "*":
			return a * b
		case "/":
			return a / b
		case "^":
			return math.Pow(a, b)
		}
	}
	e.fail("the macro operator %s does not apply to this %s", operator, kindOf(a))
	return nil
}

// combine treats arrays as lists or sets.
func (e *expander) combine(operator string, a array, other value) array {
	if operator == "^" {
		result := a
		for k := 1.0; k < e.number(other); k++ {
			result = e.operate("*", result, a).(array)
		}
		return result
	}
	b, result := e.items(other), array{}
	switch operator {
	case "+":
		return slices.Concat(a, b)
	case "|":
		return slices.Concat(a, e.combine("-", b, a))
	case "*":
		e.limit(float64(len(a)) * float64(len(b)))
		for _, x := range a {
			for _, y := range b {
				result = append(result, e.checked(slices.Concat(e.convert("tuple", x).(tuple), e.convert("tuple", y).(tuple))))
			}
		}
		return result
	}
	for _, x := range a {
		if e.contains(b, x) == (operator == "&") {
			result = append(result, x)
		}
	}
	return result
}

var mathematics = map[string]func(float64) float64{
	"exp": math.Exp, "log": math.Log, "ln": math.Log, "log10": math.Log10, "sqrt": math.Sqrt, "cbrt": math.Cbrt,
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
	"floor": math.Floor, "ceil": math.Ceil, "trunc": math.Trunc, "round": math.Round, "abs": math.Abs,
	"erf": math.Erf, "erfc": math.Erfc, "gamma": math.Gamma, "normcdf": numeric.NormalCDF, "normpdf": numeric.NormalPDF,
	"lgamma": func(x float64) float64 { y, _ := math.Lgamma(x); return y },
	"sign":   func(x float64) float64 { return float64(cmp.Compare(x, 0)) },
}

var ofTwo = map[string]func(a, b float64) float64{"min": math.Min, "max": math.Max, "mod": math.Mod}

func (e *expander) builtIn(name string, arguments []value) value {
	if f, ok := ofTwo[name]; ok && len(arguments) == 2 {
		return f(e.number(arguments[0]), e.number(arguments[1]))
	}
	if (name == "normcdf" || name == "normpdf") && len(arguments) == 3 {
		deviation := e.number(arguments[2])
		result := mathematics[name]((e.number(arguments[0]) - e.number(arguments[1])) / deviation)
		if name == "normpdf" {
			result /= deviation
		}
		return result
	}
	if len(arguments) == 1 {
		v := arguments[0]
		if f, ok := mathematics[name]; ok {
			return f(e.number(v))
		}
		switch name {
		case "isboolean", "isreal", "isstring", "istuple", "isarray":
			return name == "is"+kindOf(v)
		case "isempty":
			return e.builtIn("length", arguments) == 0.0
		case "length":
			if text, ok := v.(string); ok {
				return float64(len(text))
			}
			return float64(len(e.items(v)))
		case "sum":
			total := 0.0
			for _, item := range e.items(e.checked(v)) {
				total += e.number(item)
			}
			return total
		}
	}
	e.fail("there is no macro function %.40s of %d arguments", name, len(arguments))
	return nil
}
