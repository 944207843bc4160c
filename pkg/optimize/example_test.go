package optimize_test

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/pkg/optimize"
)

func ExampleMinimize() {
	// A loss with a dip at every whole number, the deepest at 2.
	best, err := optimize.Minimize(context.Background(), optimize.Problem{
		Start: []float64{-4}, Lower: []float64{-5}, Upper: []float64{5},
		Loss: func(_ context.Context, x []float64) (float64, error) {
			return math.Pow(x[0]-2, 2) - 5*math.Cos(2*math.Pi*x[0]), nil
		},
	}, optimize.Evolution{}, optimize.Simplex{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.4f by %s\n", best.X[0], best.Method)
	// Output: 2.0000 by differential evolution, then simplex
}

func ExampleRoot() {
	excessDemand := func(price float64) (float64, error) { return 8/price - price*price, nil }
	price, err := optimize.Root(excessDemand, 0.1, 10, 0)
	fmt.Printf("%.6f %v\n", price, err)
	// Output: 2.000000 <nil>
}
