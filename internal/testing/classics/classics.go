// Package classics states well-known household problems for the life-cycle
// engine. Their answers are known, so they serve its tests and benchmarks.
package classics

import (
	"math"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

type (
	state = lifecycle.State
	draw  = lifecycle.Draw
)

// Riskless is a life of 60 periods with a wage of 1 for 40 and a pension of 0.4.
func Riskless(riskAversion float64, points int) lifecycle.Model {
	return lifecycle.Model{
		Ages: lifecycle.Ages{Last: 59}, Discount: 0.96, RiskAversion: riskAversion, Return: 1.03,
		Savings: numeric.PowerGrid(0, 20, points, 2),
		Income: func(s state, _ draw) float64 {
			if s.Age+1 < 40 {
				return 1
			}
			return 0.4
		},
	}
}

// BrockMirman is the growth model of Brock and Mirman (1972), with log utility
// and full depreciation. Savings are capital and cash is output.
func BrockMirman(points int) lifecycle.Model {
	return lifecycle.Model{
		Forever: true, Discount: 0.96, RiskAversion: 1,
		Savings: numeric.LinearGrid(0.05, 0.5, points), Cash: numeric.LinearGrid(0, 1, points),
		Persistent: numeric.Rouwenhorst(0.9, 0.02, 3),
		Yield:      func(_ state, capital float64, e draw) float64 { return math.Exp(e.Persistent + 0.36*math.Log(capital)) },
	}
}

// Retirement is the model of Iskhakov, Jørgensen, Rust and Schjerning (2017).
// The wage arrives a period after the work, and has the given risk.
func Retirement(periods, points int, wageRisk numeric.Distribution) lifecycle.Model {
	return lifecycle.Model{
		Ages: lifecycle.Ages{First: 1, Last: periods}, Discount: 0.98, RiskAversion: 1, Return: 1,
		Savings:  numeric.LinearGrid(0, 400, points),
		Shocks:   []numeric.Distribution{wageRisk},
		Statuses: []string{"worker", "retired"},
		Options: []lifecycle.Option{
			{Name: "work", From: "worker", Bonus: lifecycle.Constant(-1)},
			{Name: "retire", To: "retired"},
		},
		Income: func(s state, e draw) float64 {
			if s.Choice == "work" {
				return 20 * e.Shock[0]
			}
			return 0
		},
	}
}

// BufferStock is Carroll's model with the parameters of HARK's buffer-stock test.
// Zero periods mean an infinite horizon.
func BufferStock(periods int, savings []float64) lifecycle.Model {
	const jobless = 0.005
	risk := numeric.EquiprobableLogNormal(0.1, 7)
	return lifecycle.Model{
		Ages: lifecycle.Ages{Last: periods - 1}, Forever: periods == 0,
		Discount: 0.96, RiskAversion: 2, Return: 1.04, Savings: savings,
		Shocks: []numeric.Distribution{risk, risk.Map(func(x float64) float64 { return x / (1 - jobless) }).Or(0, jobless)},
		Growth: func(_ state, e draw) float64 { return 1.03 * e.Shock[0] },
		Income: func(_ state, e draw) float64 { return e.Shock[1] },
	}
}

// KrusellSmith is the household of the sequence-jacobian package's example, at
// its steady-state prices.
func KrusellSmith(discount float64) lifecycle.Model {
	chain := numeric.Rouwenhorst(0.966, 0.5*math.Sqrt(1-0.966*0.966), 7).Map(math.Exp)
	mean := chain.Stationary().Expect(func(e float64) float64 { return e })
	return lifecycle.Model{
		Forever: true, Discount: discount, RiskAversion: 1, Return: 1.01,
		Savings: numeric.LogGrid(0, 200, 500, 0.25), Cash: numeric.LogGrid(0, 210, 5000, 0.25),
		Persistent: chain,
		Income:     func(_ state, e draw) float64 { return 0.89 * e.Persistent / mean },
	}
}

// Durables is the benchmark of Druedahl (2021), whose grids have 150 points for
// permanent income and the stock and 300 for cash.
func Durables(statePoints, cashPoints int) lifecycle.Model {
	risk := numeric.LogNormal(0.1, 5)
	permanent := func(s state, e draw) float64 { return min(max(s.Level*e.Shock[0], 1e-4), 3) }
	return lifecycle.Model{
		Ages: lifecycle.Ages{Last: 49}, Discount: 0.965, RiskAversion: 2, Return: 1.03,
		Savings: druedahlGrid(0, 11, cashPoints), Cash: druedahlGrid(0, 10, cashPoints),
		Shocks: []numeric.Distribution{risk, risk},
		Income: func(s state, e draw) float64 { return permanent(s, e) * e.Shock[1] },
		Level:  lifecycle.Dimension{Grid: druedahlGrid(1e-4, 3, statePoints), Next: permanent},
		Stock:  lifecycle.Dimension{Grid: druedahlGrid(0, 3, statePoints), Next: func(s state, _ draw) float64 { return 0.85 * s.Stock }},
		Bundle: lifecycle.CES{Share: 0.1, Elasticity: 1},
		Options: []lifecycle.Option{
			{Name: "keep", Keeps: true, Services: func(s state) float64 { return s.Stock + 0.01 }},
			{Name: "adjust", Then: "keep", Cost: func(s state) float64 { return -0.9 * s.Stock }, Purchase: func(s state) float64 { return s.Stock }},
		},
	}
}

// DurablesPopulation is the population that the benchmark simulates.
func DurablesPopulation(households int) lifecycle.Population {
	risk := numeric.LogNormal(0.1, 5)
	return lifecycle.Population{Households: households, StartEach: func(_ int, random *rand.Rand) state {
		shock := func() float64 { return risk.Values[numeric.Pick(risk.Chances, random.Float64())] }
		spread := func(sd float64) float64 { return math.Exp(sd * random.NormFloat64()) }
		permanent := min(spread(0.2)*shock(), 3)
		return state{Level: permanent, Stock: min(0.85*0.8*spread(0.2), 3), Cash: 1.03*0.2*spread(0.1) + permanent*shock()}
	}}
}

func druedahlGrid(low, high float64, n int) []float64 {
	grid := []float64{low}
	for i := 1; i < n; i++ {
		grid = append(grid, grid[i-1]+(high-grid[i-1])/math.Pow(float64(n-i), 1.1))
	}
	return grid
}
