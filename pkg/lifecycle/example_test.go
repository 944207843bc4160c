package lifecycle_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// A worker saves against wage risk and chooses when to retire.
func Example() {
	ctx := context.Background()
	sol, err := lifecycle.Solve(ctx, lifecycle.Model{
		Ages:     lifecycle.Ages{First: 25, Last: 85},
		Discount: 0.97, RiskAversion: 2, Return: 1.03,
		Savings:  numeric.PowerGrid(0, 40, 200, 2),
		Shocks:   []numeric.Distribution{numeric.LogNormal(0.2, 5)},
		Statuses: []string{"worker", "retired"},
		Options: []lifecycle.Option{
			{Name: "work", From: "worker", Bonus: func(s lifecycle.State) float64 { return -0.02 * float64(s.Age-25) }},
			{Name: "retire", To: "retired"},
		},
		Income: func(s lifecycle.State, e lifecycle.Draw) float64 {
			if s.Choice == "work" {
				return e.Shock[0]
			}
			return 0.4
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	life, err := sol.Simulate(ctx, lifecycle.Population{Households: 2000, Start: lifecycle.State{Cash: 1}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(life.MeanBy("age").Where("age", 30, 55, 80).Select("age", "consumption", "work").Decimals(1))
	// Output:
	// age  consumption  work
	//  30          0.9   1.0
	//  55          0.9   1.0
	//  80          0.9   0.0
}

// A household has one cake for two periods, and an even chance of a second cake later.
func ExampleHousehold() {
	type state struct{ Lucky bool }
	ctx := context.Background()
	sol, err := lifecycle.Household[state]{
		Ages: lifecycle.Ages{First: 1, Last: 2}, Discount: 1, RiskAversion: 1, Return: 1,
		Savings: numeric.LinearGrid(0, 4, 401),
		States: func(s *state) []lifecycle.Axis {
			return []lifecycle.Axis{lifecycle.Discrete(&s.Lucky, false, true)}
		},
		Next: func(_ int, _ state, next *lifecycle.Lottery[state]) {
			next.Add(0.5, state{Lucky: true})
			next.Add(0.5, state{Lucky: false})
		},
		Income: func(_ int, s state) float64 {
			if s.Lucky {
				return 1
			}
			return 0
		},
		Entrants: []lifecycle.Entrant[state]{{Savings: 1}},
	}.Solve(ctx)
	if err != nil {
		panic(err)
	}
	dist, err := sol.Distribution(ctx)
	if err != nil {
		panic(err)
	}
	means, err := dist.By("age").Mean(ctx, "consumption")
	if err != nil {
		panic(err)
	}
	consumption, err := means.Numbers("consumption")
	fmt.Printf("%.3f %v\n", consumption, err)
	// Output: [0.610 0.890] <nil>
}
