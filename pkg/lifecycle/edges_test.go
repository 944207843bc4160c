package lifecycle_test

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func wage(x float64) func(state, draw) float64 { return func(state, draw) float64 { return x } }

func TestTheImpatientEndAtTheLimit(t *testing.T) {
	model := lifecycle.Model{Forever: true, Discount: 0.95, RiskAversion: 2, Return: 1.04, Savings: numeric.PowerGrid(-0.5, 30, 60, 2), Income: wage(1.7)}
	for _, level := range [][]float64{nil, {0, 1}} {
		model.Level.Grid = level
		sol := testenv.Must(lifecycle.Solve(t.Context(), model))
		means := testenv.Must(testenv.Must(sol.Distribution(t.Context(), lifecycle.Population{Start: state{Cash: 9}})).By().Mean(t.Context()))
		testenv.Near(t, "savings", first(means, "saved"), -0.5, 1e-9)
	}
}

// Over two periods with βR = 1, a household consumes all it has until that is next period's income.
func TestTheKinkAtTheLimitIsExact(t *testing.T) {
	model := lifecycle.Model{Ages: lifecycle.Ages{Last: 1}, Discount: 1, RiskAversion: 4, Return: 1, Savings: numeric.LinearGrid(0, 9, 12), Income: wage(1.37)}
	for _, level := range [][]float64{nil, {0, 1}} {
		model.Level.Grid = level
		sol := testenv.Must(lifecycle.Solve(t.Context(), model))
		for _, cash := range []float64{1.2, 1.37, 1.5} {
			testenv.Near(t, "consumption", testenv.Must(sol.Decide(state{Cash: cash, Level: 0.4})).Consumption, min(cash, (cash+1.37)/2), 1e-9)
		}
	}
	limited := testenv.Must(lifecycle.Household[struct{}]{
		Ages: model.Ages, Discount: 1, RiskAversion: 4, Return: 1, Savings: numeric.LinearGrid(-1, 9, 12),
		Income: func(int, struct{}) float64 { return 2 }, Limit: func(int, struct{}) float64 { return -0.3 },
	}.Solve(t.Context()))
	for _, cash := range []float64{1, 1.4, 1.6} {
		testenv.Near(t, "saved", testenv.Must(limited.Decide(0, struct{}{}, cash)).Saved, max(-0.3, (cash-2)/2), 1e-9)
	}
}

func TestACapOnANewStockBindsExactly(t *testing.T) {
	const most = 0.9
	beyond := func(penalty func(excess float64) float64) func(state) float64 {
		return func(s state) float64 {
			if s.Stock > most {
				return penalty(s.Stock-most) - s.Stock
			}
			return -s.Stock
		}
	}
	for name, purchase := range map[string]func(state) float64{
		"not on offer": beyond(func(float64) float64 { return math.Inf(1) }),
		"a fine":       beyond(func(float64) float64 { return 300 }),
		"a steep rate": beyond(func(excess float64) float64 { return 15 * excess }),
		"not allowed":  beyond(func(float64) float64 { return 0 }),
	} {
		for _, points := range []int{3, 8} {
			options := []lifecycle.Option{
				{Name: "owe", Keeps: true, Cost: func(s state) float64 { return 0.1 * s.Stock }},
				{Name: "draw", Then: "owe", Cost: func(s state) float64 { return s.Stock }, Purchase: purchase},
			}
			for i := 0; i < 2 && name == "not allowed"; i++ {
				options[i].Allowed = func(s state) bool { return s.Stock <= most }
			}
			d := testenv.Must(testenv.Must(lifecycle.Solve(t.Context(), lifecycle.Model{
				Ages: lifecycle.Ages{Last: 1}, Discount: 0.6, RiskAversion: 3, Return: 1, Savings: numeric.PowerGrid(0, 10, 50, 2), Income: wage(4),
				Stock: lifecycle.Dimension{Grid: numeric.LinearGrid(0, 4, points)}, Options: options,
			})).Decide(state{Cash: 0.4}))
			testenv.Near(t, name, d.Stock, most, 1e-8)
			testenv.Near(t, "consumption", d.Consumption, 0.4+most, 1e-8)
		}
	}
}

// In one period with Cobb-Douglas utility, the stock takes its share of cash.
func TestAChosenStockConvergesAtSecondOrder(t *testing.T) {
	worst := func(points int) (gap float64) {
		sol := testenv.Must(lifecycle.Solve(t.Context(), lifecycle.Model{
			Discount: 1, RiskAversion: 2, Return: 1, Savings: numeric.PowerGrid(0, 12, points, 2), Bundle: lifecycle.CES{Share: 0.4, Elasticity: 1},
			Stock: lifecycle.Dimension{Grid: numeric.LinearGrid(0.1, 4, points)},
			Options: []lifecycle.Option{
				{Name: "hold", Keeps: true, Services: func(s state) float64 { return s.Stock }},
				{Name: "order", Then: "hold", Purchase: func(s state) float64 { return 0.5 * s.Stock }},
			},
		}))
		for _, cash := range numeric.LinearGrid(1, 3, 41) {
			gap = max(gap, math.Abs(testenv.Must(sol.Decide(state{Cash: cash})).Stock/(0.8*cash)-1))
		}
		return gap
	}
	if coarse, fine := worst(20), worst(80); coarse > 0.01 || fine > coarse/14 {
		t.Errorf("the error is %.2g with 20 points and %.2g with 80", coarse, fine)
	}
}

// With no income and βR = 1, three periods above a subsistence of 0.55 need cash of more than 1.65.
func TestInfeasibleStatesStayInfeasible(t *testing.T) {
	for _, rho := range []float64{0.5, 1, 3} {
		sol := testenv.Must(lifecycle.Solve(t.Context(), lifecycle.Model{
			Ages: lifecycle.Ages{Last: 2}, Discount: 1, RiskAversion: rho, Return: 1, Savings: numeric.LinearGrid(0, 5, 24),
			Options: []lifecycle.Option{{Name: "eat", Composite: func(_ state, c float64) float64 { return c - 0.55 }}},
		}))
		if d, err := sol.Decide(state{Cash: 1.649}); err == nil {
			t.Errorf("at ρ = %v a household that must starve %v", rho, d)
		}
		testenv.Near(t, "consumption", testenv.Must(sol.Decide(state{Cash: 1.66})).Consumption, 1.66/3, 1e-6)
	}
}

func TestABonusAddsNoGridError(t *testing.T) {
	for _, rho := range []float64{0.5, 1, 5} {
		solve := func(options ...lifecycle.Option) *lifecycle.Solution {
			return testenv.Must(lifecycle.Solve(t.Context(), lifecycle.Model{
				Ages: lifecycle.Ages{Last: 2}, Discount: 0.9, RiskAversion: rho, Return: 1, TasteShocks: 0.05,
				Savings: numeric.PowerGrid(0, 10, 15, 2), Income: wage(1), Options: options,
			}))
		}
		plain, both := solve(lifecycle.Option{Name: "walk"}), solve(lifecycle.Option{Name: "walk"}, lifecycle.Option{Name: "ride", Bonus: lifecycle.Constant(0.05)})
		policy := testenv.Must(both.Rules(state{}, []float64{1.7}))
		testenv.Near(t, "probability", first(policy, "ride"), 1/(1+math.Exp(-1)), 1e-9)
		if rho >= 1 {
			testenv.Near(t, "value", first(policy, "value"), testenv.Must(plain.Value(state{Cash: 1.7}))+2.71*0.05*math.Log(1+math.E), 1e-9)
		}
	}
}

// A benefit of 0.5 goes to those with cash of 1.5 at most, so savers just short of that stay there.
func TestSaversBunchAtAMeansTest(t *testing.T) {
	sol := testenv.Must(lifecycle.Household[struct{}]{
		Ages: lifecycle.Ages{Last: 1}, Discount: 1, RiskAversion: 2, Return: 1, Savings: numeric.LinearGrid(0, 4, 129),
		Choices: []lifecycle.Choice[struct{}]{{Name: "benefit", Options: func(age int, _ struct{}, menu *lifecycle.Menu[struct{}]) {
			menu.Add("claim").Transfer = func(cash float64) float64 {
				if age == 1 && cash <= 1.5 {
					return 0.5
				}
				return 0
			}
		}}},
	}.Solve(t.Context()))
	for cash, saved := range map[float64]float64{2.5: 1, 3.9: 1.5, 5: 1.5, 6.4: 3.2} {
		testenv.Near(t, "saved", testenv.Must(sol.Decide(0, struct{}{}, cash)).Saved, saved, 1e-6)
	}
}

// A renter of any size of home does as well as one who is handed the best size.
func TestRentBuysTheBestBundle(t *testing.T) {
	bundle := lifecycle.CES{Share: 0.3, Elasticity: 1}
	value := func(u lifecycle.Utility, cash float64) float64 {
		return testenv.Must(testenv.Must(lifecycle.Household[struct{}]{
			Discount: 1, RiskAversion: 2, Return: 1, Savings: numeric.LinearGrid(0, 4, 41), Bundle: bundle,
			Utility: func(int, struct{}) lifecycle.Utility { return u },
		}.Solve(t.Context())).Value(0, struct{}{}, cash))
	}
	testenv.Near(t, "value", value(lifecycle.Utility{Price: 1.5, Rent: 0.2}, 2), value(lifecycle.Utility{Price: 1.5, Services: 3}, 1.4), 1e-6)
}
