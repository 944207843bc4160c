package lifecycle_test

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

// A renter who may not borrow, and expects a rise, spends all. So the share who
// take a treat has a closed form, however coarse the grid is among its debts.
func TestAGridOfDebtsDoesNotBlurAChoiceAtTheLimit(t *testing.T) {
	type renter struct{}
	const cost, joy, scale = 0.4, 0.7, 0.5
	h := lifecycle.Household[renter]{
		Ages: lifecycle.Ages{First: 0, Last: 1}, Discount: 1, RiskAversion: 2, Return: 1,
		Savings: []float64{-20, -12, -6, -2, -0.5, 0, 0.1, 0.2, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 15, 20},
		Limit:   func(int, renter) float64 { return 0 },
		Income:  func(age int, _ renter) float64 { return 1 + 4*float64(age) },
		Choices: []lifecycle.Choice[renter]{{Name: "treat", TasteShocks: scale, Options: func(age int, _ renter, menu *lifecycle.Menu[renter]) {
			menu.Add("no")
			if age == 0 {
				yes := menu.Add("yes")
				yes.Cost, yes.Bonus = cost, joy
			}
		}}},
		Outcomes: []lifecycle.Outcome[renter]{{Name: "treated", Of: func(m lifecycle.Move[renter]) float64 {
			if m.Took("yes") {
				return 1
			}
			return 0
		}}},
	}
	everyone := testenv.Must(testenv.Must(h.Solve(t.Context())).Distribution(t.Context()))
	got := testenv.Must(testenv.Must(everyone.By("age").Mean(t.Context(), "treated")).Value(0, "treated"))
	testenv.Near(t, "the share who take it", got, 1/(1+math.Exp((1/(1-cost)-1-joy)/scale)), 0.002)
}
