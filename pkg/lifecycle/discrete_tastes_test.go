package lifecycle_test

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// commuter picks one of three towns each year, and pays to move.
func commuter(tastes float64) lifecycle.DiscreteModel[int, int] {
	return lifecycle.DiscreteModel[int, int]{
		Ages: lifecycle.Ages{Last: 2}, Discount: 0.9, Statuses: []int{0, 1, 2}, TasteShocks: tastes,
		Savings: numeric.LinearGrid(0, 2, 5), Return: 1.1, ShockChances: [][]float64{{0.7, 0.3}, {0.4, 0.6}},
		Choices: func(int, int) []int { return []int{0, 1, 2} },
		Next: func(_, _, town int) []lifecycle.DiscreteOutcome[int] {
			return []lifecycle.DiscreteOutcome[int]{{Status: town, Chance: 1}}
		},
		Income: func(_, town, _, shock int) float64 { return 1 + 0.4*float64(town) + 0.7*float64(shock) },
		Cost:   func(_, from, to int) float64 { return 0.6 * math.Abs(float64(to-from)) },
		Curve:  math.Log, MinConsumption: 0.05,
	}
}

func commuterByRecursion(m *lifecycle.DiscreteModel[int, int], age, town, shock int, savings float64) float64 {
	if age > 2 {
		return 0
	}
	odds := 0.0
	for to := range 3 {
		best := math.Inf(-1)
		for _, saved := range m.Savings {
			if c := m.Income(age, town, to, shock) + m.Return*savings - m.Cost(age, town, to) - saved; c >= m.MinConsumption {
				probabilities := m.ShockChances[shock]
				best = max(best, math.Log(c)+0.9*(probabilities[0]*commuterByRecursion(m, age+1, to, 0, saved)+probabilities[1]*commuterByRecursion(m, age+1, to, 1, saved)))
			}
		}
		odds += math.Exp(best / m.TasteShocks)
	}
	return m.TasteShocks * math.Log(odds)
}

func TestDiscreteTastesAgreeWithRecursionAndSimulation(t *testing.T) {
	ctx, model := t.Context(), commuter(0.3)
	sol := testenv.Must(lifecycle.SolveDiscrete(ctx, model, lifecycle.DiscreteSettings{}))
	for _, s := range []lifecycle.DiscreteState[int]{{}, {Status: 1, Shock: 1, Savings: 1.5}} {
		testenv.Near(t, "value", testenv.Must(sol.Value(0, s)), commuterByRecursion(&model, 0, s.Status, s.Shock, s.Savings), 1e-12)
	}
	town := func(d lifecycle.DiscreteDecision[int, int]) float64 { return float64(d.Choice) }
	start := lifecycle.DiscretePopulation[int]{{Share: 1}}
	dist := testenv.Must(sol.Distribution(ctx, start)).With("town", town)
	exact := testenv.Must(dist.By("age").Mean(ctx))
	drawn := testenv.Must(sol.Simulate(ctx, start, 20_000, lifecycle.DiscreteColumn[int, int]{Name: "town", Value: town})).MeanBy("age")
	for _, column := range []string{"town", "consumption", "savings"} {
		testenv.Near(t, column, at(drawn, 2, column), at(exact, 2, column), 0.02)
	}
	testenv.Near(t, "mass", at(exact, 2, "mass"), 1, 1e-12)
	mean := 0.0
	sol.Probabilities(0, testenv.Must(sol.Locate(start[0].DiscreteState)), func(to int, p float64) { mean += p * float64(to) })
	testenv.Near(t, "first town", mean, at(exact, 0, "town"), 1e-12)
	resumed := testenv.Must(testenv.Must(sol.Continue(ctx, dist, 1, 0)).By("age").Mean(ctx))
	testenv.Near(t, "a run resumed", at(resumed, 2, "consumption"), at(exact, 2, "consumption"), 1e-12)
}

func TestVanishingTastesGiveTheBestPlan(t *testing.T) {
	var values []float64
	for _, tastes := range []float64{0, 1e-9} {
		model := commuter(tastes)
		model.MinConsumption, model.Fallback = 1.2, func(_, town int, _ float64) (int, float64) { return town, 0 }
		values = append(values, testenv.Must(testenv.Must(lifecycle.SolveDiscrete(t.Context(), model, lifecycle.DiscreteSettings{})).Value(0, lifecycle.DiscreteState[int]{})))
	}
	testenv.Near(t, "value", values[1], values[0], 1e-7)
}
