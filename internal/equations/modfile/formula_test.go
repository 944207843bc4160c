package modfile

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func declared(t testing.TB) *File {
	file, err := Parse("var x y z; parameters p;", nil)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

var functions = slices.Sorted(maps.Keys(expr.Functions))

func randomFormula(random *rand.Rand, depth int) string {
	inner := func() string { return randomFormula(random, depth-1) }
	switch pick := random.IntN(10); {
	case depth == 0 || pick == 0:
		return []string{"x", "y", "z", "x", "y", "p", "2", "0.5", "1", "0"}[random.IntN(10)]
	case pick == 1:
		return "-" + inner()
	case pick == 2:
		return "(" + inner() + ")^(" + inner() + ")"
	case pick < 7:
		return "(" + inner() + []string{"+", "-", "*", "/", "*", " - p*"}[random.IntN(6)] + inner() + ")"
	}
	name := functions[random.IntN(len(functions))]
	switch {
	case expr.Functions[name] >= expr.Add:
		return name + "(" + inner() + ", " + inner() + ")"
	case strings.HasPrefix(name, "norm") && random.IntN(2) == 0:
		return name + "(" + inner() + ", " + inner() + ", y)"
	}
	return name + "(" + inner() + ")"
}

type point [3]float64

func (at point) leaf(n *expr.Node) float64 {
	if n.Op == expr.Param {
		return 1.3
	}
	return at[n.Index]
}

func compiled(formula *expr.Node) func(point) float64 {
	machine := expr.Compile([]*expr.Node{formula}).Machine(1, point{}.leaf)
	return func(at point) float64 {
		var out [1]float64
		machine.Run(0, 1, func(n *expr.Node, _ int, to []float64) { to[0] = at.leaf(n) }, out[:])
		return out[0]
	}
}

func agree(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(b)) }

// difference is a central difference, and whether the function is smooth enough to trust it.
func difference(f func(point) float64, at point, i int) (float64, bool) {
	derivative := func(up, down float64) float64 {
		high, low := at, at
		high[i], low[i] = at[i]+up, at[i]-down
		return (f(high) - f(low)) / (up + down)
	}
	central := derivative(1e-5, 1e-5)
	return central, math.Abs(f(at)) < 1e3 && agree(derivative(2e-5, 2e-5), central, 1e-7) && agree(derivative(1e-5, 0), central, 1e-3)
}

func TestDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	file, checked := declared(t), [3]int{}
	for seed := range 3000 {
		random := numeric.Stream(2, seed)
		text := randomFormula(random, 1+random.IntN(4))
		e, err := file.Equation(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		g, at := expr.NewGraph(), point{0.1 + 0.8*random.Float64(), 1.1 + random.Float64(), random.NormFloat64()}
		// A part that is undefined can vanish from the value, but not from the derivative.
		if slices.ContainsFunc(expr.Order(e.Left), func(n *expr.Node) bool {
			value := expr.Eval(n, at.leaf)
			return !(math.Abs(value) < 1e6) || !n.Leaf() && (value == 0 || math.Abs(value) == 1 && n.Op != expr.Sign)
		}) {
			continue
		}
		var check func(formula *expr.Node, f func(point) float64, order int)
		check = func(formula *expr.Node, f func(point) float64, order int) {
			derivatives := [3]*expr.Node{g.Number(0), g.Number(0), g.Number(0)}
			for _, partial := range g.Gradient(formula, func(n *expr.Node) bool { return n.Op == expr.Endo }) {
				derivatives[partial.Leaf.Index] = partial.Formula
			}
			for i, derivative := range derivatives {
				exact := compiled(derivative)
				if want, smooth := difference(f, at, i); smooth {
					checked[order]++
					if !agree(exact(at), want, 1e-5) {
						t.Fatalf("%s at %v: derivative %d of order %d is %g, want %g", text, at, i, order, exact(at), want)
					}
					if order == 1 && derivative.Op != expr.Const {
						check(derivative, exact, 2)
					}
				}
			}
		}
		simplified := g.Rewriter(func(*expr.Node) *expr.Node { return nil })(e.Left)
		written := func(at point) float64 { return expr.Eval(e.Left, at.leaf) }
		if got := compiled(simplified)(at); !agree(got, written(at), 1e-9) {
			t.Fatalf("%s at %v is %g compiled and %g as written", text, at, got, written(at))
		}
		check(simplified, written, 1)

		printed := expr.Text(e.Left, file.Name)
		if again, err := file.Equation(printed); err != nil || expr.Eval(again.Left, at.leaf) != written(at) {
			t.Fatalf("%s is printed as %s, which differs (%v)", text, printed, err)
		}
	}
	if checked[1] < 3000 || checked[2] < 3000 {
		t.Errorf("only %v first and second derivatives were checked", checked[1:])
	}
}

func TestPrecedenceIsDynares(t *testing.T) {
	file := declared(t)
	for text, want := range map[string]float64{
		"-2^2": -4, "2^-1*4": 2, "8/4/2": 1, "1-2-3": -4, "2*-3": -6, "1+1 == 2": 1, "(1 < 2) + (2 <= 1) + (3 != 3)": 1,
		"1d2 + .5 + 2.": 102.5, "LN(EXP(2))": 2, "normcdf(3, 3, 2)": 0.5, "1 /* two */ + % three\n 4 // five": 5,
	} {
		if e, err := file.Equation(text); err != nil || !agree(expr.Eval(e.Left, nil), want, 1e-15) {
			t.Errorf("%s is not %g (%v)", text, want, err)
		}
	}
}

func TestLimitsAreRefused(t *testing.T) {
	var names strings.Builder
	for i := range MaxVariables + 1 {
		fmt.Fprint(&names, " v", i)
	}
	for want, text := range map[string]string{
		"nested more than 200":        "var x; model; x = " + strings.Repeat("(", 1e6),
		"nested more than 200 deep":   "var x; model; x = " + strings.Repeat("-", 1e6),
		"more than 500000 operations": "var x; model; x = " + strings.Repeat("x+", MaxTerms+5),
		"500000 operations":           "var x; model; x = " + strings.Repeat("normpdf(x, 0, ", 60) + "x" + strings.Repeat(")", 60),
		"more than 3000 variables":    "var" + names.String() + ";",
		"from -1000 to 1000":          "var x; model; x = x(-1001); end;",
		"from 0 to 100000":            "var x; model; x = 1; end; simul(periods=1e9);",
	} {
		if _, err := Parse(text, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error is %.200v, want %q", err, want)
		}
	}
}

func FuzzFormula(f *testing.F) {
	file := declared(f)
	for seed := range 20 {
		f.Add(randomFormula(numeric.Stream(3, seed), 3))
	}
	f.Add("x(-2)^-p = steady_state(y) + expectation(-1)(z(+1) >= 1e3)")
	f.Fuzz(func(t *testing.T, text string) {
		e, err := file.Equation(text)
		if err != nil {
			return
		}
		name := func(n *expr.Node) string { return fmt.Sprintf("%s(%d)", file.Name(n), n.Shift) }
		printed := expr.Text(e.Left, name)
		if again, err := file.Equation(printed); err == nil && expr.Text(again.Left, name) != printed {
			t.Errorf("%q prints as %q, and that as %q", text, printed, expr.Text(again.Left, name))
		} else if err != nil && !strings.Contains(err.Error(), "nested") {
			t.Errorf("%q prints as %q: %v", text, printed, err)
		}
		g := expr.NewGraph()
		g.Gradient(g.Rewriter(func(*expr.Node) *expr.Node { return nil })(e.Left), (*expr.Node).Leaf)
		expr.LaTeX(e.Left, name)
	})
}
