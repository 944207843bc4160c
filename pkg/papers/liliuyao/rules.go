package liliuyao

import (
	"context"
	"math"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// policyFunctions tabulates what a household of 45 does at $100 a square foot.
func (sol *Solution) policyFunctions(context.Context) (*frame.Frame, error) {
	const age, price = 45, 100
	p := sol.params
	rows := frame.Build("arrives_as", "wealth", "choice", "consumption", "house_value")
	for name, owned := range []float64{0, 3} {
		for _, wealth := range numeric.LinearGrid(0.2, 16, 159) {
			d, err := sol.Rules.Decide(lifecycle.State{Age: age, Cash: wealth, Stock: owned, Level: price})
			if err != nil {
				return nil, err
			}
			if rent := p.RentShare(price) * d.Consumption; d.Choice == "rent" {
				d.Consumption, d.Stock = d.Consumption-rent, rent/p.Rent()
			}
			rows.Add([...]string{"renter", "owner of a house worth 3"}[name], wealth, d.Choice, d.Consumption, d.Stock)
		}
	}
	return rows.Frame().Labelled("wealth", "Wealth / permanent income").Labelled("consumption", "Consumption / permanent income").
		Labelled("house_value", "House value / permanent income").Noted("Age 45, at 100 dollars a square foot."), nil
}

// buyingThresholds finds the least wealth at which a renter buys, by age and price.
func (sol *Solution) buyingThresholds(context.Context) (*frame.Frame, error) {
	rows, wealths := frame.Build("price", "age", "wealth_to_buy"), numeric.LogGrid(0.2, 20, 400, 0)
	for _, price := range []float64{60, 100, 250} {
		for age := firstAge; age <= 80; age++ {
			threshold := math.NaN()
			for _, wealth := range wealths {
				d, err := sol.Rules.Decide(lifecycle.State{Age: age, Cash: wealth, Level: price})
				if err != nil {
					return nil, err
				}
				if d.Choice == "buy" {
					threshold = wealth
					break
				}
			}
			rows.Add(price, age, threshold)
		}
	}
	return rows.Frame().Labelled("age", "Age (years)").Labelled("wealth_to_buy", "Wealth / permanent income").
		Noted("Missing where a renter does not buy even with wealth of 20 years' income."), nil
}
