package expr

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// along computes a formula of one variable over a path.
func along(formula *Node, path []float64) []float64 {
	out := make([]float64, len(path))
	load := func(_ *Node, first int, values []float64) { copy(values, path[first:]) }
	Compile([]*Node{formula}).Machine(32, nil).Run(0, len(path), load, out)
	return out
}

func TestPowersAndExponentialsAlongAPathAreExactToRounding(t *testing.T) {
	random := numeric.Stream(5)
	for trial := range 300 {
		g := NewGraph()
		x, exponent := g.Ref(Endo, 0, 0), 4*random.NormFloat64()
		path := []float64{0, 0, -1, -1.001, math.Inf(1), math.Inf(1), math.NaN(), 800, 800, -800, -800.001, 1}
		for range 80 {
			path = append(path, path[len(path)-1]*math.Exp(0.02*random.NormFloat64()/float64(1+trial%7)))
		}
		for _, formula := range []*Node{g.Binary(Pow, x, g.Number(exponent)), g.Unary(Exp, x)} {
			for k, got := range along(formula, path) {
				want := Eval(formula, func(*Node) float64 { return path[k] })
				// The logarithm of a result magnifies its rounding.
				allowed := 1.5e-15 * math.Abs(want) * max(1, math.Abs(math.Log(want)))
				if got != want && !(math.IsNaN(got) && math.IsNaN(want)) && !(math.Abs(got-want) <= allowed) {
					t.Fatalf("operator %d with exponent %g gives %.17g at %g, not %.17g", formula.Op, exponent, got, path[k], want)
				}
			}
		}
	}
}

func TestAComparisonSeesExactValues(t *testing.T) {
	g := NewGraph()
	isOne := g.Binary(Equal, g.Unary(Exp, g.Ref(Endo, 0, 0)), g.Number(1))
	for shock := 0.001; shock < 0.06; shock += 0.001 {
		if got := along(isOne, []float64{shock, 0}); got[0] != 0 || got[1] != 1 {
			t.Fatalf("after a shock of %g, exp(x) == 1 is %v", shock, got)
		}
	}
}
