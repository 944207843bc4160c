package equilibrium

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
)

// Equations is a block in Dynare's syntax, with nothing to declare. Each equation
// ends in a semicolon and computes one variable, in one of two ways:
//
//	Y = Z * K(-1)^alpha;                  // Y is the right side
//	[name='goods_market'] Y = C + I + G;  // goods_market is the left side less the right
type Equations string

var (
	namePattern    = regexp.MustCompile(`\b[A-Za-z_]\w*`)
	numberPattern  = regexp.MustCompile(`(^|[^\w.])(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?`)
	commentPattern = regexp.MustCompile(`(//|%).*|(?s:/\*.*?\*/)`)
	tagPattern     = regexp.MustCompile(`^\[\s*name\s*=\s*['"](\w+)['"]\s*\]`)
)

func (e Equations) nodes() ([]*node, error) {
	var nodes []*node
	for text := range strings.SplitSeq(commentPattern.ReplaceAllString(string(e), " "), ";") {
		text = strings.Join(strings.Fields(text), " ")
		if text == "" {
			continue
		}
		n, err := parseEquation(text)
		if err != nil {
			return nil, fmt.Errorf("in the equation %q: %w", text, err)
		}
		nodes = append(nodes, n)
	}
	return nodes, nil
}

func parseEquation(text string) (*node, error) {
	var output string
	if tag := tagPattern.FindStringSubmatch(text); tag != nil {
		output, text = tag[1], text[len(tag[0]):]
	}
	file, err := declare(text)
	if err != nil {
		return nil, err
	}
	sides, err := file.Equation(text)
	if err != nil {
		return nil, fmt.Errorf("%w (each equation must end in a semicolon)", err)
	}
	formula := &expr.Node{Op: expr.Sub, A: sides.Left, B: sides.Right}
	if output == "" {
		if sides.Left.Op != expr.Endo || sides.Left.Shift != 0 || !strings.Contains(text, "=") {
			return nil, errors.New("put one variable alone on the left, or name the gap between the sides, as in [name='goods_market'] Y = C + I")
		}
		output, formula = file.Name(sides.Left), sides.Right
	}
	return compileEquation(file, output, formula)
}

// declare makes a file in which every name in the text is a variable.
func declare(text string) (*modfile.File, error) {
	var names []string
	for _, name := range namePattern.FindAllString(numberPattern.ReplaceAllString(text, "$1 "), -1) {
		lower := strings.ToLower(name)
		if lower == "steady_state" || lower == "expectation" {
			return nil, fmt.Errorf("%s() is not supported; give a steady value as a parameter, and write a lead as x(+1)", lower)
		}
		if _, function := expr.Functions[name]; !function && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return modfile.Parse("var "+strings.Join(names, " ")+";", nil)
}

// equation is a formula, with its derivative with respect to each leaf.
type equation struct {
	formula  *expr.Node
	leaves   []*expr.Node
	gradient []expr.Partial
}

func compileEquation(file *modfile.File, output string, formula *expr.Node) (*node, error) {
	graph := expr.NewGraph()
	e := equation{formula: graph.Rewriter(func(*expr.Node) *expr.Node { return nil })(formula)}
	n := &node{label: "the equation for " + output, outputs: []string{output}}
	for _, leaf := range expr.Order(e.formula) {
		if leaf.Op == expr.Endo {
			e.leaves = append(e.leaves, leaf)
			n.inputs = append(n.inputs, dated{file.Name(leaf), leaf.Shift})
		}
	}
	e.gradient = graph.Gradient(e.formula, func(leaf *expr.Node) bool { return leaf.Op == expr.Endo })
	n.mapping = pointwise{n, e}
	return n, nil
}

func (e equation) eval(formula *expr.Node, inputs []float64) float64 {
	return expr.Eval(formula, func(leaf *expr.Node) float64 { return inputs[slices.Index(e.leaves, leaf)] })
}

func (e equation) compute(inputs, outputs []float64) error {
	outputs[0] = e.eval(e.formula, inputs)
	return nil
}

func (e equation) derivativesAt(at []float64) func(input int) ([]float64, error) {
	return func(input int) ([]float64, error) {
		for _, partial := range e.gradient {
			if partial.Leaf == e.leaves[input] {
				return []float64{e.eval(partial.Formula, at)}, nil
			}
		}
		return []float64{0}, nil
	}
}

func (e equation) scales(at []float64) []float64 { return []float64{e.largestTerm(e.formula, at)} }

// largestTerm is the size of the largest thing that a formula adds or subtracts.
func (e equation) largestTerm(formula *expr.Node, at []float64) float64 {
	if formula.Op == expr.Add || formula.Op == expr.Sub {
		return max(e.largestTerm(formula.A, at), e.largestTerm(formula.B, at))
	}
	return math.Abs(e.eval(formula, at))
}
