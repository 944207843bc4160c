package liliuyao

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// The positions of the shocks in a lifecycle.Draw.
const (
	permanentShock = iota
	houseReturn
	transitoryShock
)

// Model states the household's problem of Appendix A, in units of permanent income.
//
// Cash is wealth with this year's income, as if the house were sold. Stock is the
// value of the house owned, and Level the price of a square foot. An owner holds
// the largest mortgage, (1 − DownPayment)·Stock, and saves beside it at the same
// rate, so net debt is that mortgage less what is saved. The options are "rent",
// "stay" and "buy"; a renter's consumption includes the rent. A draw's shocks are
// the permanent one, the gross return on housing, and the transitory one.
func Model(p Params) (lifecycle.Model, error) {
	if err := p.validate(); err != nil {
		return lifecycle.Model{}, err
	}
	type (
		state = lifecycle.State
		draw  = lifecycle.Draw
	)
	profiles, bundle, rent := p.profiles(), p.bundle(), p.Rent()
	var trend, needs [ageCount]float64
	for t := range ageCount - 1 {
		trend[t], needs[t] = math.Exp(profiles.LogIncome[t+1]-profiles.LogIncome[t]), math.Pow(profiles.FamilySize[t], p.Gamma)
	}
	weight := func(s state) float64 { return needs[s.Age-firstAge] }
	owning := math.Pow(1+p.OwningTaste, 1-p.Gamma) // 1 in the paper
	bequest, err := bequestWeight(p)
	if err != nil {
		return lifecycle.Model{}, err
	}
	upFront, owed := p.DownPayment+p.Psi, (1-p.DownPayment)*(1+p.Rate)
	income := func(s state, e draw) float64 { // equation (14)
		equity := s.Stock * (e.Shock[houseReturn]*(1-p.Phi) - owed) / e.Growth
		if s.Age+1 >= retireAge {
			return equity + p.Theta
		}
		return equity + e.Shock[transitoryShock]
	}
	return lifecycle.Model{
		Ages:     lifecycle.Ages{First: firstAge, Last: lastAge - 1},
		Discount: p.Beta, RiskAversion: p.Gamma, Return: 1 + p.Rate, Bundle: bundle, Floor: p.Floor,
		Savings: p.Grid.savings(), Cash: p.Grid.cash(),
		Shocks: []numeric.Distribution{
			permanentShock:  numeric.LogNormal(p.SigmaPerm, p.Nodes),
			houseReturn:     numeric.GaussHermite(1, p.SigmaHouse, p.Nodes),
			transitoryShock: numeric.LogNormal(p.SigmaTrans, p.Nodes),
		},
		Income: income,
		Growth: func(s state, e draw) float64 {
			if s.Age >= retireAge {
				return 1
			}
			return trend[s.Age-firstAge] * e.Shock[permanentShock]
		},
		// Renting and owning are nearly tied for the young, and linear interpolation
		// would tip the balance towards renting.
		Stock: lifecycle.Dimension{
			Grid: p.Grid.houses(), Interpolation: numeric.LogCubic,
			Next: func(s state, e draw) float64 { return s.Stock * e.Shock[houseReturn] / e.Growth },
		},
		Level: lifecycle.Dimension{
			Grid: p.Grid.prices(), Interpolation: numeric.LogCubic,
			Next: func(s state, e draw) float64 { return s.Level * e.Shock[houseReturn] },
		},
		StockUnit: houseUnit,
		Options: []lifecycle.Option{ // equation (17)
			{Name: "rent", Weight: weight, Price: func(s state) float64 { return bundle.Price(rent * s.Level) }},
			{
				Name: "stay", Keeps: true,
				Weight:   func(s state) float64 { return owning * weight(s) },
				Chance:   func(s state) float64 { return 1 - profiles.Moving[s.Age-firstAge] },
				Cost:     func(s state) float64 { return (upFront - p.Phi) * s.Stock },
				Services: func(s state) float64 { return s.Stock / s.Level },
			},
			{Name: "buy", Then: "stay", Purchase: func(s state) float64 { return upFront * s.Stock }},
		},
		Survival: func(s state) float64 { return 1 - profiles.Mortality[s.Age+1-firstAge] },
		Estate:   income,
		Bequest:  func(next state) float64 { return bequest(next.Level) },
	}, nil
}

// bequestWeight is equation (11), in which the heirs rent, as a function of the
// house price. It is tabulated because the solver asks for it at every shock.
func bequestWeight(p Params) (func(price float64) float64, error) {
	prices := numeric.LogGrid(1, 10_000, 600, 0)
	weights := make([]float64, len(prices))
	for i, price := range prices {
		weights[i] = math.Pow(p.Bequest, p.Gamma) * math.Pow(p.bundle().Price(p.Rent()*price), p.Gamma-1)
	}
	return numeric.Interpolate(prices, weights, numeric.Cubic, numeric.Hold)
}
