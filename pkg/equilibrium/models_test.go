package equilibrium_test

import (
	"math"

	eq "github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

type worker struct{ Skill float64 }

// savers live for ever, or die at a constant rate.
func savers(points int, survival float64) eq.Households[worker] {
	skills, grid := numeric.Rouwenhorst(0.8, 0.3, 3).Map(math.Exp), numeric.PowerGrid(0, 40, points, 2)
	return eq.Households[worker]{
		Inputs:  []string{"r", "w", "beta"},
		Outputs: map[string]string{"A": "saved", "C": "consumption", "L": "skill"},
		Model: func(in eq.Inputs) lifecycle.Household[worker] {
			h := lifecycle.Household[worker]{
				Forever: true, Discount: in.Get("beta"), RiskAversion: 2, Return: 1 + in.Get("r"), Savings: grid,
				States: func(s *worker) []lifecycle.Axis { return []lifecycle.Axis{lifecycle.Markov(&s.Skill, skills)} },
				Income: func(_ int, s worker) float64 { return in.Get("w") * s.Skill },
			}
			if survival < 1 {
				h.Survival = func(int, worker) float64 { return survival }
			}
			return h
		},
	}
}

// atGivenPrices is a model of households alone.
func atGivenPrices(households eq.Block, values eq.Values) eq.Model {
	return eq.Model{Blocks: []eq.Block{households}, Values: values, Tolerance: 1e-10}
}

func saversPrices() eq.Values { return eq.Values{"r": 0.03, "w": 1, "beta": 0.9} }

func aiyagari(households eq.Households[worker]) eq.Model {
	return eq.Model{
		Blocks: []eq.Block{households, eq.Equations(`
			r = alpha*Z*k^(alpha - 1) - delta;
			w = (1 - alpha)*Z*k^alpha;
			[name='capital_market'] A(-1) = k*L;
			[name='goods_market'] Z*k^alpha*L = C + A - (1 - delta)*A(-1);`)},
		Values:   eq.Values{"alpha": 0.3, "delta": 0.1, "beta": 0.9, "Z": 1, "k": 2.2},
		Unknowns: []string{"k"}, Targets: []string{"capital_market"}, Identities: []string{"goods_market"},
	}
}

type family struct {
	Skill        float64
	Owns, Parent bool
}

// families live for up to six periods. They choose a child while young, and whether to own.
// Owners live longer, so that prices move the number of the living too.
func families(points int) eq.Households[family] {
	skills, grid := numeric.Rouwenhorst(0.7, 0.25, 3).Map(math.Exp), numeric.PowerGrid(0, 8, points, 2)
	type move = lifecycle.Move[family]
	count := func(condition bool) float64 {
		if condition {
			return 1
		}
		return 0
	}
	return eq.Households[family]{
		Inputs: []string{"p", "p(+1)", "w"},
		Outputs: map[string]string{"A": "saved", "C": "consumption", "owners": "owns", "left": "estate", "births": "births",
			"V": "entrant_value", "n": "population_growth"},
		Model: func(in eq.Inputs) lifecycle.Household[family] {
			p := in.Get("p")
			return lifecycle.Household[family]{
				Ages: lifecycle.Ages{First: 2, Last: 7}, Discount: 0.95, RiskAversion: 2, Return: 1.04, Savings: grid,
				States: func(s *family) []lifecycle.Axis {
					return []lifecycle.Axis{lifecycle.Markov(&s.Skill, skills), lifecycle.Discrete(&s.Owns, false, true), lifecycle.Discrete(&s.Parent, false, true)}
				},
				Income: func(age int, s family) float64 { return 0.4 + count(age < 6)*in.Get("w")*s.Skill },
				Choices: []lifecycle.Choice[family]{
					{Name: "child", TasteShocks: 0.3, Options: func(age int, s family, menu *lifecycle.Menu[family]) {
						menu.Add("wait")
						if age < 5 && !s.Parent {
							menu.Add("child").To.Parent = true
						}
					}},
					{Name: "home", TasteShocks: 0.1, Options: func(_ int, s family, menu *lifecycle.Menu[family]) {
						rent, own := menu.Add("rent"), menu.Add("own")
						rent.To.Owns, rent.Cost = false, 1.1*p-in.Get("p(+1)")/1.04-0.95*p*count(s.Owns)
						own.To.Owns, own.Cost = true, p*count(!s.Owns)
					}},
				},
				Utility: func(_ int, s family) lifecycle.Utility {
					return lifecycle.Utility{Price: 1 + 0.2*count(s.Parent), Bonus: 0.1*count(s.Owns) + 0.2*count(s.Parent)}
				},
				Survival: func(_ int, s family) float64 { return 0.92 + 0.05*count(s.Owns) },
				Bequest:  0.5, BequestShifter: 0.5, Estate: func(_ int, s family) float64 { return p * count(s.Owns) },
				Outcomes: []lifecycle.Outcome[family]{{Name: "births", Of: func(m move) float64 { return 1.4 * count(m.To.Parent && !m.From.Parent) }}},
			}
		},
		Births: "births", Delay: 3,
	}
}

func familyPrices() eq.Values { return eq.Values{"p": 0.8, "w": 1} }

// town clears the families' market for houses.
func town(points int) eq.Model {
	return eq.Model{
		Blocks:   []eq.Block{families(points), eq.Equations(`[name='housing'] owners = land*p^2;`)},
		Values:   eq.Values{"p": 0.8, "w": 1, "land": 0.7},
		Unknowns: []string{"p"}, Targets: []string{"housing"},
	}
}
