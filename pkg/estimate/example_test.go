package estimate_test

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func ExampleOLS() {
	homes := frame.New(
		frame.Numbers("price", []float64{150, 210, 260, 200, 290, 330}),
		frame.Numbers("rooms", []float64{2, 3, 4, 2, 3, 4}),
		frame.Texts("area", []string{"rural", "rural", "rural", "town", "town", "town"}))
	fit, err := estimate.OLS(homes, "price ~ rooms + area")
	if err != nil {
		fmt.Println(err)
		return
	}
	for j, name := range fit.Names {
		fmt.Printf("%s %.1f (%.1f)\n", name, fit.Estimates[j], fit.Errors[j])
	}
	// Output:
	// intercept 26.7 (21.4)
	// rooms 60.0 (6.7)
	// area[town] 66.7 (10.9)
}

func ExampleLikelihood() {
	type Moves struct {
		Rate float64 `param:"rate" range:"(0,10]" meaning:"moves a year"`
	}
	stays := []float64{2, 9, 4, 1, 6, 3, 12, 3} // years
	fit, err := estimate.Likelihood[Moves]{
		Start: Moves{Rate: 1},
		LogDensities: func(_ context.Context, p Moves) (densities []float64, _ error) {
			for _, years := range stays {
				densities = append(densities, math.Log(p.Rate)-p.Rate*years)
			}
			return densities, nil
		},
	}.Fit(context.Background())
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.4f (%.4f)\n", fit.Params.Rate, fit.Errors[0])
	// Output: 0.2000 (0.0707)
}
