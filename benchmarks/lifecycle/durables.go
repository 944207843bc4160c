package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/internal/testing/classics"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

const eulerHouseholds = 2000

func durables(ctx context.Context) ([]row, error) {
	const states, cash = 50, 100 // the peer's defaults
	model := classics.Durables(states, cash)
	var points [][3]int
	for k := 2; k <= 8; k++ {
		points = append(points, [3]int{states * k / 10, states * k / 20, cash * k / 20})
	}
	r := row{work: fmt.Sprintf("durables solve (%dx%dx%d)", states, states, cash), peer: "ConSav NEGM", target: 2}
	var err error
	r.theirs, err = askPeer(ctx, "consav", "durables.py", map[string]any{
		"notebooks": *notebooks, "states": states, "cash": cash, "households": eulerHouseholds, "points": points,
	})
	if err != nil {
		return nil, err
	}
	r.peerAccuracy = math.Pow(10, r.theirs.Euler)
	linear, err := timeDurables(ctx, r, model, points)
	if err != nil || linear.accuracy <= r.peerAccuracy {
		return []row{linear}, err
	}
	r.work += " with cubic interpolation"
	model.Level.Interpolation, model.Stock.Interpolation = numeric.Cubic, numeric.Cubic
	cubic, err := timeDurables(ctx, r, model, points)
	return []row{linear, cubic}, err
}

// timeDurables completes a row, and checks the values at some points of the grids
// against the peer's.
func timeDurables(ctx context.Context, r row, model lifecycle.Model, points [][3]int) (_ row, err error) {
	var sol *lifecycle.Solution
	r.seconds, err = best(1, func() (err error) { sol, err = lifecycle.Solve(ctx, model); return err })
	if err != nil {
		return r, err
	}
	values := make([]float64, len(points))
	for i, p := range points {
		values[i], err = sol.Value(lifecycle.State{Level: model.Level.Grid[p[0]], Stock: model.Stock.Grid[p[1]], Cash: model.Cash[p[2]]})
		if err != nil {
			return r, err
		}
	}
	gap, err := distance(r.theirs.Answers, values)
	if err != nil {
		return r, err
	}
	log.Printf("%s: the two programs' values differ by %.1e", r.work, gap)
	euler, err := eulerError(ctx, &model, sol)
	r.accuracy = math.Pow(10, euler)
	return r, err
}

// eulerError is the mean log10 Euler error as ConSav defines it: over simulated
// households that save 0.02 or more.
func eulerError(ctx context.Context, model *lifecycle.Model, sol *lifecycle.Solution) (float64, error) {
	const power = -1.9 // of consumption, in marginal utility
	marginal := func(d lifecycle.Decision) float64 {
		return math.Pow(d.Consumption, power) * math.Pow(d.Stock+0.01, -0.1)
	}
	who, risk := classics.DurablesPopulation(eulerHouseholds), model.Shocks[0]
	means, err := lifecycle.SimulateMeans(ctx, who.Households, 1, func(i int, random *rand.Rand, tally *lifecycle.Tally) error {
		now, err := sol.Decide(who.StartEach(i, random))
		for err == nil && now.Age < model.Ages.Last {
			var drawn lifecycle.Decision
			expected, luck := 0.0, random.Float64()
			for k := range len(risk.Values) * len(risk.Values) {
				a, b := k/len(risk.Values), k%len(risk.Values)
				arrival, _, err := sol.Advance(now, lifecycle.Draw{Shock: [6]float64{risk.Values[a], risk.Values[b]}})
				if err != nil {
					return err
				}
				next, err := sol.Decide(arrival)
				if err != nil {
					return err
				}
				if luck >= 0 {
					drawn = next
				}
				chance := risk.Chances[a] * risk.Chances[b]
				expected, luck = expected+chance*marginal(next), luck-chance
			}
			if now.Saved >= 0.02 {
				wanted := math.Pow(model.Discount*model.Return*expected/marginal(now), 1/power)
				tally.Add(0, math.Log10(math.Abs(1-wanted)+1e-8), 1)
			}
			now = drawn
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	return means[0], nil
}
