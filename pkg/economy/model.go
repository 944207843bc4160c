package economy

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// markets is the economy around the households. Quantities are means over the living.
const markets = equilibrium.Equations(`
	// Outside landlords break even.
	rent = price*(1 + maintenance + rental_cost) - price(+1)/(1 + r);

	[name='building'] stock = stock(-1) + supply_speed*(supply_scale*(price*(1 + building_subsidy))^supply_elasticity - stock(-1));
	[name='housing_market'] space = stock;

	// Lenders are paid in advance for any interest that they forgo.
	outlay = support
		+ (market_rate - mortgage_rate)*debt/((1 + mortgage_rate)*(1 + market_rate))
		+ building_subsidy*price*(stock - (1 - maintenance)*stock(-1)/population_growth);
	[name='budget'] tax*earnings = pensions + outlay;

	[name='estates'] inheritance*heirs = estate;
	births = 2*entrants;

	// Taxes, pensions and inheritances only move money among households, so they cancel in the total of their cash.
	equity_left = ((1 - selling_cost)*price*houses(-1) - debt(-1))/population_growth - equity;
	[name='resources'] cash = (1 + r)*saved(-1)/population_growth + earnings + equity_left - outlay;
`)

// grids lays out the states for prices up to highestPrice, under the first policy and the reformed one.
func (p Params) grids(savingsPoints, debtPoints int, highestPrice float64, reformed Policy) layout {
	income := numeric.Rouwenhorst(p.IncomePersistence, math.Sqrt((1-p.IncomePersistence*p.IncomePersistence)/2), p.IncomeStates)
	return layout{
		savings:     numeric.PowerGrid(0, p.SavingsTop, savingsPoints, p.savingsPower()),
		leverage:    numeric.LinearGrid(0, max(p.LTV, reformed.LTV, 0.1)*highestPrice, debtPoints),
		income:      income,
		firstTimers: p.BuyerSubsidy > 0 || reformed.BuyerSubsidy > 0,
	}
}

// savingsPower crowds the grid's points towards 0, more so the longer it is.
func (p Params) savingsPower() float64 { return max(2, 0.7*math.Log(p.SavingsTop)) }

// households is the block of households, with the given outcomes as outputs beside those that the markets need.
func (p Params) households(grids layout, outcomes ...string) equilibrium.Households[State] {
	outputs := map[string]string{"growth": "cohort_growth"}
	for _, name := range append(outcomes, "space", "earnings", "pensions", "support", "heirs", "estate", "entrants", "owners", "debt",
		"consumption", "cash", "saved", "houses", "equity", "entrant_value", "population_growth") {
		outputs[name] = name
	}
	return equilibrium.Households[State]{
		Inputs: []string{"price", "rent", "tax", "inheritance", "ltv", "pti", "mortgage_rate", "buyer_subsidy", "allowance", "deduction"},
		Model: func(in equilibrium.Inputs) lifecycle.Household[State] {
			h := &household{
				Params: &p, layout: grids,
				price: in.Get("price"), rent: in.Get("rent"), tax: in.Get("tax"), inheritance: in.Get("inheritance"),
				policy: Policy{
					LTV: in.Get("ltv"), PTI: in.Get("pti"), MortgageRate: in.Get("mortgage_rate"),
					BuyerSubsidy: in.Get("buyer_subsidy"), Allowance: in.Get("allowance"), Deduction: in.Get("deduction"),
				},
			}
			return h.model()
		},
		Outputs: outputs,
		// Children arrive a period after the try, and enter at the first age, two to a household.
		Births: "entrants", Delay: 1 + int(math.Round(float64(p.FirstAge)/float64(p.PeriodYears))),
	}
}

// model closes a block of households with the markets.
func (p Params) model(households equilibrium.Households[State]) equilibrium.Model {
	tax, inheritance := 0.22, 0.75 // first guesses
	if p.Preset == "us" {
		tax, inheritance = 0.136, 0.066
	}
	model := equilibrium.Model{
		Blocks:     []equilibrium.Block{households, markets},
		Values:     p.values(),
		Unknowns:   []string{"price", "tax", "inheritance", "stock"},
		Targets:    []string{"housing_market", "budget", "estates", "building"},
		Identities: []string{"resources"},
		Tolerance:  min(1e-7, p.Tolerance), DifferenceStep: 1e-4,
	}
	return model.With(equilibrium.Values{
		"price": 1, "tax": tax, "inheritance": inheritance, "stock": p.SupplyScale,
		"r": p.R, "maintenance": p.Maintenance, "rental_cost": p.RentalCost, "selling_cost": p.SellingCost,
		"market_rate": p.MortgageRate, "supply_speed": p.SupplySpeed, "supply_elasticity": p.SupplyElasticity,
	})
}
