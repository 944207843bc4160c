package modfile

import (
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
)

// MaxList bounds the numbers in a list that a formula makes.
const MaxList = 200_000

// A list is a MATLAB matrix, stored column after column. Its items are numbers
// or, where they depend on parameters, helpers that hold their values.
type list struct {
	rows, cols int
	numbers    []float64
	helpers    map[int]*expr.Node
}

func scalar(value float64) list { return list{rows: 1, cols: 1, numbers: []float64{value}} }

func (l list) size() int { return len(l.numbers) }

// item is the one at a place; a single number stands for every place.
func (l list) item(place int) *expr.Node {
	if l.size() == 1 {
		place = 0
	}
	helper := l.helpers[place]
	if helper != nil {
		return helper
	}
	return expr.Number(l.numbers[place])
}

// makeList computes each item in turn, so that one may use those before it.
func (p *parser) makeList(rows, cols int, item func(made list, place int) *expr.Node) list {
	p.listed += rows * cols
	if rows*cols > MaxList || p.listed > 20*MaxList {
		p.fail("a list has more than %d numbers, or all have more than %d, which are the limits", MaxList, 20*MaxList)
	}
	l := list{rows, cols, make([]float64, rows*cols), map[int]*expr.Node{}}
	for place := range l.numbers {
		formula := item(l, place)
		value, known := p.constant(formula)
		switch {
		case known:
			l.numbers[place] = value
		case formula.Op == expr.Helper && p.file.Name(formula) == "":
			l.helpers[place] = formula
		default:
			l.helpers[place] = p.hold(formula)
		}
	}
	return l
}

// hold keeps a formula's present value in a helper with no name.
func (p *parser) hold(formula *expr.Node) *expr.Node {
	if p.inClosedForm {
		refuse(p.at(), "a list of formulas in steady_state_model", "write the formula out")
	}
	helper := p.node(expr.Helper, nil, nil)
	helper.Index = len(p.file.Helpers)
	p.file.Helpers = append(p.file.Helpers, Symbol{})
	p.file.Statements = append(p.file.Statements, Assignment{p.at(), helper, formula})
	return helper
}

// constant evaluates a formula that depends on no parameter or variable.
func (p *parser) constant(formula *expr.Node) (value float64, known bool) {
	known = true
	value = expr.Eval(formula, func(leaf *expr.Node) float64 {
		number, ok := p.constants[leaf.Index]
		known = known && ok && leaf.Op == expr.Helper
		return number
	})
	return value, known
}

func (p *parser) plain(l list, what string) []float64 {
	if len(l.helpers) > 0 {
		p.fail("%s must not depend on a parameter", what)
	}
	return l.numbers
}

func (p *parser) single(l list, what string) *expr.Node {
	if l.size() != 1 {
		p.fail("%s has %d numbers, where one is needed", what, l.size())
	}
	return l.item(0)
}

// combine applies an operator item by item.
func (p *parser) combine(op expr.Op, a, b list) list {
	shape := a
	if a.size() == 1 {
		shape = b
	} else if b.size() != 1 && (a.rows != b.rows || a.cols != b.cols) {
		p.fail("the lists have different shapes")
	}
	return p.makeList(shape.rows, shape.cols, func(_ list, k int) *expr.Node { return &expr.Node{Op: op, A: a.item(k), B: b.item(k)} })
}

func (p *parser) transposed(l list) list {
	return p.makeList(l.cols, l.rows, func(_ list, k int) *expr.Node { return l.item(k/l.cols + k%l.cols*l.rows) })
}

// beside joins lists that have as many rows.
func (p *parser) beside(parts []list) list {
	rows, cols := 0, 0
	parts = slices.DeleteFunc(parts, func(l list) bool { return l.size() == 0 })
	for _, part := range parts {
		if part.rows != parts[0].rows {
			p.fail("the rows of the list differ in length")
		}
		rows, cols = part.rows, cols+part.cols
	}
	start := 0
	return p.makeList(rows, cols, func(_ list, k int) *expr.Node {
		if k-start == parts[0].size() {
			start, parts = k, parts[1:]
		}
		return parts[0].item(k - start)
	})
}

func (p *parser) sequence(first, step, last float64) list {
	count := max(0, math.Floor((last-first)/step+1e-10)+1)
	if !(count <= MaxList) {
		p.fail("the range has more than %d numbers, which is the limit", MaxList)
	}
	return p.makeList(1, int(count), func(_ list, k int) *expr.Node { return expr.Number(first + float64(k)*step) })
}

// pick takes the items at one list of places, or at lists of rows and columns.
func (p *parser) pick(name string, l list, places []list) list {
	index := func(which, k, most int) int {
		value := p.plain(places[which], "an index")[k]
		if !(value >= 1 && value <= float64(most)) || value != math.Floor(value) {
			p.fail("%s has no item %g; it has %d", name, value, most)
		}
		return int(value) - 1
	}
	rows, cols := places[0].size(), 1
	if len(places) == 2 {
		return p.makeList(rows, places[1].size(), func(_ list, k int) *expr.Node {
			return l.item(index(0, k%rows, l.rows) + l.rows*index(1, k/rows, l.cols))
		})
	}
	if l.rows == 1 && l.cols > 1 || min(l.rows, l.cols) > 1 && places[0].rows == 1 {
		rows, cols = cols, rows
	}
	return p.makeList(rows, cols, func(_ list, k int) *expr.Node { return l.item(index(0, k, l.size())) })
}

const listFunctions = "mean sum prod cumsum cumprod diff length numel ones zeros"

// apply calls a built-in function on lists.
func (p *parser) apply(name string, arguments []list) list {
	l := arguments[0]
	switch {
	case name == "ones" || name == "zeros":
		return p.filled(name, arguments)
	case !listed(listFunctions, name):
		for _, argument := range arguments {
			if argument.size() != 1 && (len(arguments) > 1 || name == "max" || name == "min") {
				p.fail("%s takes no list", name)
			}
		}
		return p.makeList(l.rows, l.cols, func(_ list, k int) *expr.Node {
			var items []*expr.Node
			for _, argument := range arguments {
				items = append(items, argument.item(k))
			}
			return p.function(p.at(), name, items)
		})
	case len(arguments) > 1 || l.size() == 0 || min(l.rows, l.cols) > 1:
		p.fail("%s takes one row or column", name)
	case name == "length" || name == "numel":
		return scalar(float64(l.size()))
	case name == "diff":
		return p.makeList(max(l.rows-1, 1), max(l.cols-1, min(l.rows-1, 1)), func(_ list, k int) *expr.Node {
			return &expr.Node{Op: expr.Sub, A: l.item(k + 1), B: l.item(k)}
		})
	}
	op := expr.Add
	if strings.HasSuffix(name, "prod") {
		op = expr.Mul
	}
	running := p.makeList(l.rows, l.cols, func(made list, k int) *expr.Node {
		if k == 0 {
			return l.item(0)
		}
		return &expr.Node{Op: op, A: made.item(k - 1), B: l.item(k)}
	})
	if strings.HasPrefix(name, "cum") {
		return running
	}
	total := p.pick(name, running, []list{scalar(float64(l.size()))})
	if name == "mean" {
		return p.combine(expr.Div, total, scalar(float64(l.size())))
	}
	return total
}

func (p *parser) filled(name string, arguments []list) list {
	shape := p.plain(p.beside(arguments), "a size")
	if len(shape) != 2 || !(min(shape[0], shape[1]) >= 0 && max(shape[0], shape[1]) <= MaxList) {
		p.fail("%s takes the numbers of rows and columns, each up to %d", name, MaxList)
	}
	value := expr.Number(0)
	if name == "ones" {
		value.Value = 1
	}
	return p.makeList(int(shape[0]), int(shape[1]), func(list, int) *expr.Node { return value })
}
