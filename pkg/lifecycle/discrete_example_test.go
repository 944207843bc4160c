package lifecycle_test

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// A renter saves up for a house that costs 6, with no mortgage to be had.
func ExampleSolveDiscrete() {
	model := lifecycle.DiscreteModel[string, string]{
		Ages:     lifecycle.Ages{First: 25, Last: 64},
		Discount: 0.96,
		Statuses: []string{"rent", "own"},
		Savings:  numeric.LinearGrid(0, 8, 33),
		Return:   1.03,
		Choices: func(_ int, tenure string) []string {
			return map[string][]string{"rent": {"rent", "own"}, "own": {"own"}}[tenure]
		},
		Next: func(_ int, _, choice string) []lifecycle.DiscreteOutcome[string] {
			return []lifecycle.DiscreteOutcome[string]{{Status: choice, Chance: 1}}
		},
		Income: func(int, string, string, int) float64 { return 3 },
		Cost: func(_ int, tenure, choice string) float64 {
			switch {
			case choice == "rent":
				return 1
			case tenure == "rent":
				return 6
			}
			return 0
		},
		Curve:          lifecycle.DiscreteCRRA(2, 0),
		MinConsumption: 0.1,
	}
	ctx := context.Background()
	sol, err := lifecycle.SolveDiscrete(ctx, model, lifecycle.DiscreteSettings{})
	if err != nil {
		fmt.Println(err)
		return
	}
	start := lifecycle.DiscretePopulation[string]{{DiscreteState: lifecycle.DiscreteState[string]{Status: "rent"}, Share: 1}}
	_, err = sol.Propagate(ctx, start, func(d lifecycle.DiscreteDecision[string, string], _ float64) {
		if d.Status != d.Choice {
			fmt.Printf("buys at %d with savings of %.2f\n", d.Age, d.Savings)
		}
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output: buys at 32 with savings of 4.25
}
