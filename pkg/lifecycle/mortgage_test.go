package lifecycle_test

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

type owner struct{ Wage, House, Debt float64 }

func buyersLoan(loanToValue float64) lifecycle.Mortgage {
	return lifecycle.Mortgage{Rate: 0.08, RepaidBy: 5, LoanToValue: loanToValue, PaymentToIncome: 0.5, Fee: 0.01, PrepaymentPenalty: 0.01}
}

// buyer chooses a house and a mortgage together: a house of any size, or of two.
func buyer(loanToValue float64, anySize bool) lifecycle.Household[owner] {
	loan, income := buyersLoan(loanToValue), func(age int, s owner) float64 { return math.Exp(s.Wage) * (1 + 0.15*float64(age)) }
	return lifecycle.Household[owner]{
		Ages: lifecycle.Ages{Last: 5}, Discount: 0.9, RiskAversion: 2, Return: 1.03, Savings: numeric.PowerGrid(0, 12, 40, 2),
		Bundle: lifecycle.CES{Share: 0.3, Elasticity: 1},
		States: func(s *owner) []lifecycle.Axis {
			return []lifecycle.Axis{
				lifecycle.Markov(&s.Wage, numeric.Rouwenhorst(0.8, 0.15, 2)),
				lifecycle.Continuous(&s.House, numeric.LinearGrid(0, 4, 9)), lifecycle.Continuous(&s.Debt, numeric.LinearGrid(0, 3, 7)),
			}
		},
		Income: income,
		Choices: []lifecycle.Choice[owner]{{Name: "home", TasteShocks: 0.02, Options: func(age int, s owner, menu *lifecycle.Menu[owner]) {
			o := menu.Add("stay")
			o.Cost, o.Floor = 0.05*s.House, 0.01
			o.PrepayMortgage(loan, &o.To.Debt)
			o = menu.Add("default")
			o.To.House, o.To.Debt, o.Bonus = 0, 0, -3
			for _, size := range []float64{1, 2} {
				o = menu.Add("buy")
				o.Proceeds = 0.93 * s.House
				if anySize {
					o.Pick(&o.To.House, 0.5, 4, 1.05)
					o.NewMortgage(loan, &o.To.Debt, 1, income(age, s))
					return
				}
				o.To.House, o.Cost = size, 1.05*size
				o.NewMortgage(loan, &o.To.Debt, size, income(age, s))
			}
		}}},
		Utility:  func(_ int, s owner) lifecycle.Utility { return lifecycle.Utility{Services: 0.1 + s.House} },
		Estate:   func(_ int, s owner) float64 { return s.House },
		Bequest:  0.5,
		Entrants: []lifecycle.Entrant[owner]{{Savings: 0.1}},
	}
}

func TestLevelPaymentsClearTheLoan(t *testing.T) {
	loan := lifecycle.Mortgage{Rate: 0.05, RepaidBy: 29}
	balance, payment := 100.0, 100*loan.Payment(0)
	testenv.Near(t, "payment", payment, 100*0.05/1.05/(1-math.Pow(1.05, -30)), 1e-12)
	for age := range 30 {
		testenv.Near(t, "later payment", balance*loan.Payment(age), payment, 1e-9)
		balance = (balance - payment) * 1.05
	}
	testenv.Near(t, "last balance", balance, 0, 1e-9)
}

func TestNewLoansBunchAtTheCapAndNeverPassIt(t *testing.T) {
	for _, anySize := range []bool{false, true} {
		model, loan := buyer(0.7, anySize), buyersLoan(0.7)
		sol := testenv.Must(model.Solve(t.Context()))
		var buyers, atCap, spent, paid float64
		err := testenv.Must(sol.Distribution(t.Context())).Each(t.Context(), func(p lifecycle.HouseholdDecision[owner], mass float64) {
			if !p.Took("buy") || p.Age > 0 {
				return
			}
			borrowed := loan.Loan(p.Age, p.To.Debt)
			share := borrowed / loan.Limit(p.Age, p.To.House, model.Income(p.Age, p.From))
			if share > 1+1e-12 {
				t.Fatalf("%+v borrows %v of the cap", p, share)
			}
			if share > 1-1e-12 {
				atCap += mass
			}
			buyers, spent = buyers+mass, spent+mass*(p.Cash-p.Consumption-p.Saved)
			paid += mass * (1.05*p.To.House + loan.Fee - borrowed*(1-loan.Payment(0)))
		})
		if err != nil || buyers < 0.5 || atCap < 0.9*buyers {
			t.Errorf("%v of %v young buyers are at the cap; %v", atCap, buyers, err)
		}
		testenv.Near(t, "the buyers' budget", spent, paid, 1e-12)
	}
}

func TestALooserLimitLowersNoValue(t *testing.T) {
	for _, anySize := range []bool{false, true} {
		tight, loose := testenv.Must(buyer(0.5, anySize).Solve(t.Context())), testenv.Must(buyer(0.8, anySize).Solve(t.Context()))
		random, gained := numeric.Stream(5), 0.0
		for range 300 {
			age, s, cash := random.IntN(6), owner{Wage: 0.25, House: 3 * random.Float64(), Debt: random.Float64()}, 0.3+3*random.Float64()
			gain := testenv.Must(loose.Value(age, s, cash)) - testenv.Must(tight.Value(age, s, cash))
			if gain < -1e-3 { // the two limits put the grid of cash in different places
				t.Errorf("at age %d, %+v with cash %v loses %v", age, s, cash, -gain)
			}
			gained = max(gained, gain)
		}
		if gained < 0.05 {
			t.Errorf("the looser limit gains at most %v", gained)
		}
	}
}

// With Cobb-Douglas utility and a loan that is never repaid, a household borrows the most
// and spends the share 0.3 of its cash on down payments, unless the cap on the loan binds.
func TestHouseAndLoanArePickedTogether(t *testing.T) {
	type state struct{ House, Debt float64 }
	sol := testenv.Must(lifecycle.Household[state]{
		Discount: 1, RiskAversion: 3, Return: 1, Savings: numeric.PowerGrid(0, 10, 200, 2), Bundle: lifecycle.CES{Share: 0.3, Elasticity: 1},
		States: func(s *state) []lifecycle.Axis {
			return []lifecycle.Axis{lifecycle.Continuous(&s.House, numeric.LinearGrid(0.1, 5, 50)), lifecycle.Continuous(&s.Debt, []float64{0, 2, 4})}
		},
		Choices: []lifecycle.Choice[state]{{Name: "home", Options: func(_ int, _ state, menu *lifecycle.Menu[state]) {
			o := menu.Add("buy")
			o.Pick(&o.To.House, 0, math.Inf(1), 1)
			o.PickSecured(&o.To.Debt, 1.5, 0.75, -1)
		}}},
		Utility:  func(_ int, s state) lifecycle.Utility { return lifecycle.Utility{Services: s.House} },
		Entrants: []lifecycle.Entrant[state]{{State: state{House: 1}}},
	}.Solve(t.Context()))
	for cash, house := range map[float64]float64{0.7: 0.84, 1.3: 1.56, 8: 0.3 * 9.5} {
		plan := testenv.Must(sol.Decide(0, state{House: 1}, cash))
		testenv.Near(t, "house", plan.To.House, house, 1e-3)
		testenv.Near(t, "loan", plan.To.Debt, min(0.75*plan.To.House, 1.5), 1e-12)
	}
}
