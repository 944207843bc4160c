package equilibrium_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Aiyagari's economy, calibrated to an interest rate of 3%, meets a fall in productivity.
func Example() {
	type Worker struct{ Skill float64 }
	skills := numeric.Rouwenhorst(0.9, 0.2, 5).Map(math.Exp)
	workers := equilibrium.Households[Worker]{
		Inputs:  []string{"r", "w", "beta"},
		Outputs: map[string]string{"A": "saved", "L": "skill"},
		Model: func(in equilibrium.Inputs) lifecycle.Household[Worker] {
			return lifecycle.Household[Worker]{
				Forever: true, Discount: in.Get("beta"), RiskAversion: 2, Return: 1 + in.Get("r"),
				Savings: numeric.LogGrid(0, 100, 100, 0.25),
				States:  func(s *Worker) []lifecycle.Axis { return []lifecycle.Axis{lifecycle.Markov(&s.Skill, skills)} },
				Income:  func(_ int, s Worker) float64 { return in.Get("w") * s.Skill },
			}
		},
	}
	model := equilibrium.Model{
		Blocks: []equilibrium.Block{workers, equilibrium.Equations(`
			r = alpha*Z*k^(alpha - 1) - delta;
			w = (1 - alpha)*Z*k^alpha;
			[name='capital_market'] k*L = A(-1);`)},
		Values:   equilibrium.Values{"alpha": 0.36, "delta": 0.08, "Z": 1, "beta": 0.95, "k": 6},
		Unknowns: []string{"k"}, Targets: []string{"capital_market"},
	}

	ctx := context.Background()
	steady, err := model.Calibrate(ctx, equilibrium.Values{"r": 0.03}, "beta")
	if err != nil {
		log.Fatal(err)
	}
	path, err := steady.Path(ctx, equilibrium.Experiment{Shocks: []equilibrium.Shock{equilibrium.Temporary("Z", -0.05, 0.8)}, Periods: 150})
	if err != nil {
		log.Fatal(err)
	}
	beta, _ := steady.Value("beta")
	rate, _ := path.Frame().Value(0, "r")
	fmt.Printf("beta is %.3f, and the interest rate falls to %.2f%%\n", beta, 100*rate)
	// Output: beta is 0.955, and the interest rate falls to 2.45%
}
