package lifecycle_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/classics"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

type (
	state = lifecycle.State
	draw  = lifecycle.Draw
)

// jobOffers uses most features at once, in a life of two periods.
func jobOffers(rho, taste float64) lifecycle.Model {
	return lifecycle.Model{
		Ages: lifecycle.Ages{First: 1, Last: 2}, Discount: 0.9, RiskAversion: rho, Return: 1.05, TasteShocks: taste, Floor: 0.5,
		Savings:  numeric.PowerGrid(0, 8, 800, 2),
		Shocks:   []numeric.Distribution{{Values: []float64{0.2, 1.4}, Chances: []float64{0.3, 0.7}}},
		Statuses: []string{"well", "ill"},
		Options: []lifecycle.Option{
			{Name: "work", From: "well", Chance: lifecycle.Constant(0.6), Cost: lifecycle.Constant(-0.7), Bonus: lifecycle.Constant(-0.2)},
			{Name: "rest", Weight: lifecycle.Constant(1.2), Price: lifecycle.Constant(1.1), Bonus: lifecycle.Constant(0.1)},
		},
		NextStatus: func(state) []float64 { return []float64{0.8, 0.2} },
		Income:     func(_ state, e draw) float64 { return e.Shock[0] },
		Yield:      func(_ state, saved float64, _ draw) float64 { return -0.02 * saved * saved },
		Survival:   lifecycle.Constant(0.85), Bequest: lifecycle.Constant(0.5), Estate: func(state, draw) float64 { return 1 },
	}
}

// jobOffersByBruteForce values the same problem by recursion, with no grid of states.
func jobOffersByBruteForce(rho, taste float64, age int, cash float64, well bool) float64 {
	u := func(c float64) float64 {
		if rho == 1 {
			return math.Log(c)
		}
		return math.Pow(c, 1-rho) / (1 - rho)
	}
	later := func(saved float64) float64 {
		wealth := 1.05*saved - 0.02*saved*saved
		if age == 2 {
			return 0.9 * 0.5 * u(wealth+1)
		}
		alive := 0.0
		for _, income := range [][2]float64{{0.2, 0.3}, {1.4, 0.7}} {
			next := max(wealth+income[0], 0.5)
			alive += income[1] * (0.8*jobOffersByBruteForce(rho, taste, 2, next, true) + 0.2*jobOffersByBruteForce(rho, taste, 2, next, false))
		}
		return 0.9 * (0.85*alive + 0.15*0.5*u(wealth+1))
	}
	best := func(cash, weight, price float64) float64 {
		most, at := math.Inf(-1), 0.0
		for step, low, high := cash/12, 0.0, cash; step > cash/1000; step, low, high = step/4, max(at-step, 0), min(at+step, cash) {
			for saved := low; saved < high; saved += step {
				if v := weight*u((cash-saved)/price) + later(saved); v > most {
					most, at = v, saved
				}
			}
		}
		return most
	}
	rest := best(cash, 1.2, 1.1) + 0.1
	if !well {
		return rest
	}
	work := best(cash+0.7, 1, 1) - 0.2
	both := max(work, rest)
	if taste > 0 {
		both = taste * math.Log(math.Exp(work/taste)+math.Exp(rest/taste))
	}
	return 0.6*both + 0.4*rest
}

func TestEveryFeatureAgreesWithBruteForce(t *testing.T) {
	for _, rho := range []float64{0.5, 1, 3} {
		for _, taste := range []float64{0, 0.2} {
			sol := testenv.Must(lifecycle.Solve(t.Context(), jobOffers(rho, taste)))
			for _, cash := range []float64{0.6, 2, 4} {
				testenv.Near(t, "value", testenv.Must(sol.Value(state{Age: 1, Cash: cash})), jobOffersByBruteForce(rho, taste, 1, cash, true), 1e-4)
			}
			report := testenv.Must(sol.Accuracy(t.Context(), lifecycle.Population{Households: 50, Start: state{Cash: 4}}))
			if euler := testenv.Must(report.Value("euler_mean", "value")); euler > -4.5 {
				t.Errorf("at ρ = %v and taste %v the Euler error is %.1f", rho, taste, euler)
			}
		}
	}
}

func TestSimulatedChoicesAndDeathsFollowTheirChances(t *testing.T) {
	sol := testenv.Must(lifecycle.Solve(t.Context(), jobOffers(2, 0.2)))
	panel := testenv.Must(sol.Simulate(t.Context(), lifecycle.Population{Households: 20_000, Start: state{Cash: 2}}))
	testenv.Near(t, "share who work", testenv.Must(panel.MeanBy("age").Value(1, "work")), first(testenv.Must(sol.Rules(state{Age: 1}, []float64{2})), "work"), 0.012)
	testenv.Near(t, "survivors", float64(panel.Where("age", 2).Len())/20_000, 0.85, 0.01)
	testenv.Near(t, "the ill", float64(panel.Where("status", "ill").Len())/20_000, 0.85*0.2, 0.01)
}

func TestResultsDoNotDependOnTheWorkers(t *testing.T) {
	model := classics.Durables(12, 20)
	model.Ages.Last = 7
	var panels [][]float64
	for _, workers := range []int{1, 5} {
		ctx := run.WithWorkers(t.Context(), workers)
		panels = append(panels, testenv.Must(testenv.Must(testenv.Must(lifecycle.Solve(ctx, model)).Simulate(ctx, classics.DurablesPopulation(700))).Numbers("consumption")))
	}
	if !slices.Equal(panels[0], panels[1]) {
		t.Error("one worker and five give different panels")
	}
}

func TestCompositeAgreesWithTheBundle(t *testing.T) {
	model := classics.Durables(8, 30)
	model.Ages.Last = 3
	s := state{Cash: 2, Stock: 0.5, Level: 1}
	want := testenv.Must(testenv.Must(lifecycle.Solve(t.Context(), model)).Decide(s))
	model.Options[0].Services = nil
	model.Options[0].Composite = func(s state, c float64) float64 { return math.Pow(c, 0.9) * math.Pow(s.Stock+0.01, 0.1) }
	testenv.Near(t, "consumption", testenv.Must(testenv.Must(lifecycle.Solve(t.Context(), model)).Decide(s)).Consumption, want.Consumption, 1e-5)
}

// With βR = 1 and no risk, a household that may borrow consumes a constant amount.
func TestBorrowingSmoothsConsumption(t *testing.T) {
	sol := testenv.Must(lifecycle.Solve(t.Context(), lifecycle.Model{
		Ages: lifecycle.Ages{Last: 3}, Discount: 1, RiskAversion: 2, Return: 1, Savings: numeric.LinearGrid(0, 8, 400),
		Income:  func(state, draw) float64 { return 2 },
		Options: []lifecycle.Option{{Name: "live", Limit: func(s state) float64 { return -0.9 * float64(3-s.Age) }}},
	}))
	d := testenv.Must(sol.Decide(state{Cash: 0.4}))
	testenv.Near(t, "consumption", d.Consumption, 1.6, 1e-6)
	testenv.Near(t, "saved", d.Saved, -1.2, 1e-6)
}

// A price of consumption that is 10% lower for life is worth 1/0.9 − 1.
func TestConsumptionEquivalentOfCheaperGoods(t *testing.T) {
	for _, rho := range []float64{1, 3} {
		for _, bonus := range []float64{0, -0.3} {
			solve := func(price float64) *lifecycle.Solution {
				model := classics.BufferStock(6, numeric.PowerGrid(0, 20, 200, 2))
				model.RiskAversion, model.Options = rho, []lifecycle.Option{{Name: "live", Price: lifecycle.Constant(price), Bonus: lifecycle.Constant(bonus)}}
				return testenv.Must(lifecycle.Solve(t.Context(), model))
			}
			gain := testenv.Must(lifecycle.ConsumptionEquivalent(t.Context(), solve(1), solve(0.9), lifecycle.Population{Households: 2000, Start: state{Cash: 2}}))
			testenv.Near(t, "gain", gain, 1/0.9-1, 1e-3)
		}
	}
}

func TestAccuracyNoticesAShortGrid(t *testing.T) {
	model := classics.Riskless(2, 50)
	model.Savings = numeric.LinearGrid(0, 4, 50)
	report := testenv.Must(testenv.Must(lifecycle.Solve(t.Context(), model)).Accuracy(t.Context(), lifecycle.Population{Households: 1, Start: state{Cash: 6}}))
	if beyond := testenv.Must(report.Value("above_cash_grid_pct", "value")); beyond < 50 {
		t.Errorf("only %v%% are reported beyond the grid", beyond)
	}
}

func TestAllocationsDoNotGrowWithTheGrid(t *testing.T) {
	ctx := run.WithWorkers(t.Context(), 1)
	allocations := func(points int) float64 {
		model := classics.Durables(points, 20)
		model.Ages.Last = 4
		return testing.AllocsPerRun(1, func() { testenv.Must(lifecycle.Solve(ctx, model)) })
	}
	if few, many := allocations(6), allocations(24); many > few+50 {
		t.Errorf("%v allocations for 36 rows and %v for 576", few, many)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for want, spoil := range map[string]func(*lifecycle.Model){
		"Discount is 96":      func(m *lifecycle.Model) { m.Discount = 96 },
		"Discount":            func(m *lifecycle.Model) { m.Discount = math.NaN() },
		"RiskAversion":        func(m *lifecycle.Model) { m.RiskAversion = 0 },
		"Savings":             func(m *lifecycle.Model) { m.Savings = numeric.LinearGrid(1, 0, 9) },
		"standard deviation":  func(m *lifecycle.Model) { m.Shocks[0] = numeric.LogNormal(-1, 3) },
		"persistence":         func(m *lifecycle.Model) { m.Persistent = numeric.Rouwenhorst(1, 0.1, 3) },
		`no status "welll"`:   func(m *lifecycle.Model) { m.Options[0].From = "welll" },
		"only one option":     func(m *lifecycle.Model) { m.Options[1].Chance = lifecycle.Constant(0.5) },
		"Income is NaN at ag": func(m *lifecycle.Model) { m.Income = func(s state, _ draw) float64 { return s.Cash } },
		"Survival is 1.5":     func(m *lifecycle.Model) { m.Survival = lifecycle.Constant(1.5) },
		"sum to 0.9":          func(m *lifecycle.Model) { m.NextStatus = func(state) []float64 { return []float64{0.9, 0} } },
		"index out of range":  func(m *lifecycle.Model) { m.Survival = func(s state) float64 { return []float64{1}[s.Age] } },
		"gross return, 1.02":  func(m *lifecycle.Model) { m.Return = 0.02 },
		"changes with Cash":   func(m *lifecycle.Model) { m.Options[0].Allowed = func(s state) bool { return !(s.Cash > 2) } },
		"state a means test": func(m *lifecycle.Model) {
			m.Income = func(s state, _ draw) float64 {
				if s.Cash < 2 {
					return 2
				}
				return 1
			}
		},
		"GB": func(m *lifecycle.Model) {
			m.Level.Grid, m.Stock.Grid, m.Options[1].Keeps = numeric.LinearGrid(0, 1, 50_000), numeric.LinearGrid(0, 1, 50_000), true
		},
	} {
		model := jobOffers(2, 0)
		spoil(&model)
		if _, err := lifecycle.Solve(t.Context(), model); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
	sol := testenv.Must(lifecycle.Solve(t.Context(), classics.Riskless(2, 20)))
	for _, s := range []state{{Age: 60, Cash: 1}, {Cash: math.NaN()}, {Cash: -1}, {Cash: 1, Status: "x"}, {Cash: 1, Choice: "x"}} {
		if d, err := sol.Decide(s); err == nil {
			t.Errorf("%v passed", d)
		}
	}
}

func TestSolveStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	model := classics.BufferStock(0, numeric.PowerGrid(0, 20, 50, 2))
	model.Income = func(state, draw) float64 { cancel(); return 1 }
	if _, err := lifecycle.Solve(ctx, model); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestNobodyBorrowsAtTheLastAge(t *testing.T) {
	sol := testenv.Must(lifecycle.Solve(t.Context(), lifecycle.Model{
		Ages: lifecycle.Ages{Last: 3}, Discount: 1, RiskAversion: 2, Return: 1, Savings: numeric.LinearGrid(-3, 8, 400),
		Income: func(state, draw) float64 { return 2 },
	}))
	life := testenv.Must(sol.Simulate(t.Context(), lifecycle.Population{Households: 1, Start: state{Cash: 0.4}})).Drop("household")
	testenv.Near(t, "first consumption", testenv.Must(life.Value(0, "consumption")), 1.6, 1e-6)
	testenv.Near(t, "last saving", testenv.Must(life.Value(3, "saved")), 0, 1e-12)
}

func TestAStockThatCannotBeBoughtMayLeaveItsGrid(t *testing.T) {
	model := classics.Riskless(2, 100)
	want := testenv.Must(testenv.Must(lifecycle.Solve(t.Context(), model)).Decide(state{Cash: 6}))
	model.Options = []lifecycle.Option{{Name: "learn", Keeps: true}}
	model.Stock = lifecycle.Dimension{Grid: []float64{0, 5}, Next: func(s state, _ draw) float64 { return s.Stock + 1 }}
	testenv.Near(t, "consumption", testenv.Must(testenv.Must(lifecycle.Solve(t.Context(), model)).Decide(state{Cash: 6})).Consumption, want.Consumption, 1e-9)
}
