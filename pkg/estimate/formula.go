package estimate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// variable is one name or call in a formula, such as educ, C(educ) or log(wage).
type variable struct {
	label    string
	column   string // if the variable is just that column, which may then hold text
	value    expression
	category bool
}

// term is a product of variables; the empty product is the intercept.
type term []*variable

func (t term) key() string {
	labels := make([]string, len(t))
	for i, v := range t {
		labels[i] = v.label
	}
	slices.Sort(labels)
	return strings.Join(labels, "\x00")
}

func hasTerm(terms []term, t term) bool {
	key := t.key()
	return slices.ContainsFunc(terms, func(u term) bool { return len(u) == len(t) && u.key() == key })
}

// formula is "outcome ~ regressors", with "| instruments" for IV.
type formula struct {
	outcome                 *variable
	regressors, instruments []term
	variables               []*variable // each once, in order of appearance
	rest                    tokens
}

func parseFormula(text string) (*formula, error) {
	if len(text) > maxFormulaLength {
		return nil, fmt.Errorf("the formula has %d characters, and the limit is %d", len(text), maxFormulaLength)
	}
	f := &formula{rest: formulaToken.FindAllString(text, -1)}
	if err := f.parse(); err != nil {
		return nil, fmt.Errorf("the formula %q: %w", text, err)
	}
	return f, nil
}

func (f *formula) parse() (err error) {
	if !slices.Contains(f.rest, "~") {
		return errors.New(`it has no "~"; write it like "log(wage) ~ age + I(age^2) + C(educ)"`)
	}
	if f.outcome, err = f.variable(); err != nil {
		return err
	}
	if err := f.rest.expect("~"); err != nil {
		return fmt.Errorf("%w; put arithmetic inside I(...)", err)
	}
	if f.regressors, err = f.sum([]term{{}}); err != nil {
		return err
	}
	if f.rest.accept("|") != "" {
		if f.instruments, err = f.sum([]term{{}}); err != nil {
			return err
		}
	}
	if len(f.rest) > 0 {
		return fmt.Errorf("%w; put arithmetic inside I(...), as in I(age^2), and a name with spaces between backticks", f.rest.unexpected(`"+"`))
	}
	return nil
}

// sum adds terms to those given, and takes away those after a minus sign.
func (f *formula) sum(terms []term) ([]term, error) {
	for sign := cmp.Or(f.rest.accept("-"), "+"); sign != ""; sign = f.rest.accept("+", "-") {
		var next []term
		switch f.rest.accept("0", "1") {
		case "0":
			next, sign = []term{{}}, map[string]string{"+": "-", "-": "+"}[sign]
		case "1":
			next = []term{{}}
		default:
			var err error
			if next, err = f.product("*"); err != nil {
				return nil, err
			}
		}
		if sign == "+" {
			terms = union(terms, next)
		} else {
			terms = slices.DeleteFunc(terms, func(t term) bool { return hasTerm(next, t) })
		}
	}
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(len(a), len(b)) })
	return terms, nil
}

func union(terms, more []term) []term {
	for _, t := range more {
		if !hasTerm(terms, t) {
			terms = append(terms, t)
		}
	}
	return terms
}

// product reads a:b, the interaction alone, or a*b, which is a + b + a:b.
func (f *formula) product(operator string) ([]term, error) {
	operand := f.bracket
	if operator == "*" {
		operand = func() ([]term, error) { return f.product(":") }
	}
	left, err := operand()
	for err == nil && f.rest.accept(operator) != "" {
		var right, all []term
		if right, err = operand(); len(left)*len(right) > maxRegressors/4 {
			return nil, fmt.Errorf("its interactions make more than %d terms", maxRegressors/4)
		}
		if operator == "*" {
			all = union(slices.Clone(left), right)
		}
		for _, a := range left {
			for _, b := range right {
				fresh := slices.DeleteFunc(slices.Clone(b), func(v *variable) bool { return slices.Contains(a, v) })
				all = union(all, []term{slices.Concat(a, fresh)})
			}
		}
		left = all
	}
	return left, err
}

func (f *formula) bracket() ([]term, error) {
	if f.rest.accept("(") == "" {
		v, err := f.variable()
		return []term{{v}}, err
	}
	terms, err := f.sum(nil)
	if err != nil {
		return nil, err
	}
	return terms, f.rest.expect(")")
}

func (f *formula) variable() (v *variable, err error) {
	from := f.rest
	if !nameToken.MatchString(from.peek()) {
		return nil, from.unexpected("a column")
	}
	v = &variable{category: len(from) > 1 && from[1] == "(" && (from[0] == "C" || from[0] == "factor")}
	if v.category {
		f.rest = from[2:]
		v.value, err = f.rest.closed()
	} else {
		v.value, err = f.rest.operand()
	}
	if err != nil {
		return nil, err
	}
	read := from[:len(from)-len(f.rest)]
	if v.label = strings.ReplaceAll(strings.Join(read, ""), "`", ""); len(read) == 1 {
		v.column = v.label
	} else if v.category && len(read) == 4 {
		v.column = strings.Trim(read[2], "`")
	}
	if i := slices.IndexFunc(f.variables, func(u *variable) bool { return u.label == v.label }); i >= 0 {
		return f.variables[i], nil
	}
	f.variables = append(f.variables, v)
	return v, nil
}
