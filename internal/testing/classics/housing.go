package classics

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Family is the state of [Housing].
type Family struct {
	Z, Size, Debt float64
	Children      int
	Trying, Owns  bool
}

// Housing is a life of twenty periods of three years, with births, two sizes of home to
// rent and two to own, and mortgages under limits on loan to value and payment to income.
func Housing(savingsPoints, debtPoints int) lifecycle.Household[Family] {
	const price, tax, inheritance, rent = 1.0, 0.225, 0.76, 1.08 - 1/1.06
	loan := lifecycle.Mortgage{Rate: 0.1, RepaidBy: 19, LoanToValue: 0.8, PaymentToIncome: 0.25}
	upTo := func(last, age int, x float64) float64 { return x * float64(min(max(last+1-age, 0), 1)) }
	gross := func(age int, s Family) float64 {
		j := float64(age)
		if age >= 14 {
			return 0.5
		}
		return math.Exp(0.12*j-0.006*j*j-0.35+0.5*s.Z) * (1 - 0.05*upTo(9, age, float64(s.Children)))
	}
	birth := func(age int, s Family, menu *lifecycle.Menu[Family]) {
		menu.Add("wait")
		if age < 6 && s.Children < 3 {
			menu.Add("try").To.Trying = true
		}
	}
	home := func(age int, s Family, menu *lifecycle.Menu[Family]) {
		sale, income := 0.94*price*s.Size-s.Debt, gross(age, s)
		if s.Owns {
			o := menu.Add("stay")
			o.Cost = 0.06 * price * s.Size
			o.PayMortgage(loan, &o.To.Debt)
		} else {
			sale = 0
		}
		for _, size := range []float64{0.6, 1.1} {
			o := menu.Add("rent")
			o.To.Owns, o.To.Size, o.To.Debt = false, size, 0
			o.Proceeds, o.Floor, o.Cost = sale, 0.2, rent*size
		}
		for _, size := range []float64{1.1, 1.8} {
			name, cost, limit := "buy", 1.02*price*size-sale, loan.Limit(age, price*size, income)
			if s.Owns && size == s.Size {
				name, cost = "refinance", s.Debt+0.02
			}
			for _, share := range []float64{0, 0.5, 1} {
				o := menu.Add(name)
				o.To.Owns, o.To.Size, o.To.Debt = true, size, share*limit
				o.Cost = cost + 0.06*price*size - o.To.Debt
				o.PayMortgage(loan, &o.To.Debt)
			}
		}
	}
	return lifecycle.Household[Family]{
		Ages: lifecycle.Ages{Last: 19}, Discount: 0.92, RiskAversion: 2, Return: 1.06,
		Savings: numeric.PowerGrid(0, 6, savingsPoints, 2), Bundle: lifecycle.CES{Share: 0.25, Elasticity: 1},
		States: func(s *Family) []lifecycle.Axis {
			return []lifecycle.Axis{
				lifecycle.Markov(&s.Z, numeric.Rouwenhorst(0.9, math.Sqrt(0.095), 3)), lifecycle.Discrete(&s.Children, 0, 1, 2, 3),
				lifecycle.Discrete(&s.Trying, false, true), lifecycle.Discrete(&s.Owns, false, true),
				lifecycle.Discrete(&s.Size, 0.6, 1.1, 1.8), lifecycle.Continuous(&s.Debt, numeric.PowerGrid(0, 1.44, debtPoints, 1.3)),
			}
		},
		Possible: func(age int, s Family) bool {
			return (!s.Trying || age < 6 && s.Children < 3) && (s.Owns && s.Size > 1 || !s.Owns && s.Size < 1.5 && s.Debt == 0)
		},
		Entrants: []lifecycle.Entrant[Family]{{State: Family{Size: 0.6}}},
		Income: func(age int, s Family) float64 {
			return gross(age, s)*(1-upTo(13, age, tax)) + upTo(9, age, inheritance) - upTo(8, age, inheritance)
		},
		Choices: []lifecycle.Choice[Family]{{Name: "birth", TasteShocks: 0.4, Options: birth}, {Name: "home", TasteShocks: 0.03, Options: home}},
		Utility: func(age int, s Family) lifecycle.Utility {
			atHome, services := upTo(9, age, float64(s.Children)), s.Size
			if s.Owns {
				services *= 1.2
			}
			return lifecycle.Utility{Price: 1 + 0.1*atHome, Services: services / (1 + 0.3*atHome), Bonus: 0.38 * math.Log(float64(1+s.Children))}
		},
		Next: func(age int, s Family, next *lifecycle.Lottery[Family]) {
			if success := 0.9 - 0.1*float64(age); s.Trying {
				s.Trying = false
				next.Add(1-success, s)
				s.Children++
				next.Add(success, s)
			}
		},
		Bequest: 3, BequestShifter: 1,
		Estate: func(_ int, s Family) float64 {
			if !s.Owns {
				return 0
			}
			return 0.94 * price * s.Size
		},
	}
}
