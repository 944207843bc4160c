package statespace

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

func TestWeightsReproduceProductsOfPolynomials(t *testing.T) {
	var axes []Axis
	for n := range MaxAxes {
		axis, err := NewAxis(numeric.PowerGrid(0, 2, 5+n, 2), numeric.Linear)
		if err != nil {
			t.Fatal(err)
		}
		axes = append(axes, axis)
	}
	space, random := New(2, axes), numeric.Stream(3)
	for method, degree := range map[Method]float64{Linear: 1, Cubic: 3} {
		f := func(s State) float64 { return math.Pow((1+s.X[0])*(2-s.X[1])*s.X[2], degree) }
		for range 20 {
			s := State{X: [MaxAxes]float64{2 * random.Float64(), 2 * random.Float64(), 2 * random.Float64()}}
			var w Weights
			space.Weigh(&s, method, &w)
			got := 0.0
			for k, cell := range w.Cells[:w.Count] {
				got += w.Weights[k] * f(space.At(cell))
			}
			if math.Abs(got-f(s)) > 1e-9 {
				t.Fatalf("at %v the weights give %v, want %v", s, got, f(s))
			}
		}
	}
}
