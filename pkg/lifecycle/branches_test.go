package lifecycle_test

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// lastYear has one period, in which the option "dear" costs a share of all consumption.
func lastYear(riskAversion, loss float64) lifecycle.Model {
	return lifecycle.Model{
		Ages: lifecycle.Ages{First: 1, Last: 1}, Discount: 1, RiskAversion: riskAversion, Return: 1, Savings: numeric.LinearGrid(0, 4, 20),
		Options: []lifecycle.Option{{Name: "cheap", Chance: lifecycle.Constant(0.9)}, {Name: "dear", Price: lifecycle.Constant(1 + loss)}},
	}
}

func TestBranchesSplitAHouseholdOnlyNearATie(t *testing.T) {
	const bandwidth = 0.001
	dearShare := func(model lifecycle.Model, offer float64) (share float64) {
		total := 0.0
		for _, b := range testenv.Must(testenv.Must(lifecycle.Solve(t.Context(), model)).Branches(nil, lifecycle.State{Age: 1, Cash: 2}, offer, bandwidth)) {
			total += b.Share
			if b.Choice == "dear" {
				share = b.Share
			}
		}
		testenv.Near(t, "sum of the shares", total, 1, 1e-12)
		return share
	}
	for _, riskAversion := range []float64{0.5, 1, 6} {
		for loss, want := range map[float64]float64{-2 * bandwidth: 1, -bandwidth / 2: 0.8, 0: 0.5, bandwidth / 2: 0.2, 2 * bandwidth: 0} {
			testenv.Near(t, "share of the dear option", dearShare(lastYear(riskAversion, loss), 0.5), want, 0.001)
		}
	}
	testenv.Near(t, "share when the other is not on offer", dearShare(lastYear(2, 0.1), 0.95), 1, 0)

	tastes := lastYear(1, 0.1)
	tastes.TasteShocks = 1
	testenv.Near(t, "logit share", dearShare(tastes, 0.5), 1/2.1, 1e-6)

	_, err := testenv.Must(lifecycle.Solve(t.Context(), tastes)).Branches(nil, lifecycle.State{Age: 1, Cash: 2}, 0.5, math.NaN())
	testenv.WantError(t, err, "bandwidth")
}

// In one period a buyer with Cobb-Douglas utility spends a fixed share on the stock, whatever its grid's unit.
func TestAStockUnitChangesNoResult(t *testing.T) {
	model := lifecycle.Model{
		Ages: lifecycle.Ages{First: 1, Last: 1}, Discount: 1, RiskAversion: 2, Return: 1, Savings: numeric.LinearGrid(0, 4, 80),
		Bundle:    lifecycle.CES{Share: 0.25, Elasticity: 1},
		Stock:     lifecycle.Dimension{Grid: numeric.LogGrid(0.2, 1.2, 20, 0), Interpolation: numeric.LogCubic},
		Level:     lifecycle.Dimension{Grid: numeric.LogGrid(0.1, 10, 12, 0), Interpolation: numeric.LogCubic},
		StockUnit: func(level float64) float64 { return 1 / level },
		Options: []lifecycle.Option{
			{Name: "keep", Keeps: true, Services: func(s lifecycle.State) float64 { return s.Stock }},
			{Name: "buy", Then: "keep", Purchase: func(s lifecycle.State) float64 { return s.Level * s.Stock }},
		},
	}
	sol := testenv.Must(lifecycle.Solve(t.Context(), model))
	for _, price := range []float64{0.15, 1, 7} {
		buyer, wanted := lifecycle.State{Age: 1, Cash: 2, Level: price}, 0.5/price
		testenv.Near(t, "stock bought", testenv.Must(sol.Decide(buyer)).Stock/wanted, 1, 0.005)
		all := testenv.Must(sol.Distribution(t.Context(), lifecycle.Population{Start: buyer}))
		means := testenv.Must(all.By("age").Mean(t.Context(), "stock"))
		testenv.Near(t, "stock in the distribution", testenv.Must(means.Value(1, "stock"))/wanted, 1, 0.005)

		keeper := lifecycle.State{Age: 1, Cash: 2, Level: price, Stock: wanted}
		testenv.Near(t, "stock kept", testenv.Must(sol.Decide(keeper)).Stock/wanted, 1, 1e-12)
		testenv.Near(t, "value of keeping it", testenv.Must(sol.Value(keeper))*math.Pow(2, 0.75)*math.Pow(wanted, 0.25), -1, 0.001)
	}
	model.StockUnit = func(level float64) float64 { return 1 - level }
	_, err := lifecycle.Solve(t.Context(), model)
	testenv.WantError(t, err, "StockUnit")
}
