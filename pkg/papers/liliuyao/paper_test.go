package liliuyao

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/param"
)

func small() Params {
	p := Defaults()
	p.Grid, p.PerYear = Grid{20, 8, 5}, 30
	return p
}

func TestScorecard(t *testing.T) { scoretest.Guard(t, testenv.Must(Scorecard(t.Context()))) }

func TestEveryFigureAndItsTable(t *testing.T) {
	for _, figure := range Paper.Figures {
		if figure.Name == "scf" { // a whole estimation; see scf_test.go
			continue
		}
		if _, err := testenv.Must(Figure(t.Context(), small(), figure.Name)).SVG(); err != nil {
			t.Errorf("%s: %v", figure.Name, err)
		}
	}
	for _, name := range []string{"accuracy", "T2", "T3", "T4", "cobb_douglas"} {
		if testenv.Must(Table(t.Context(), small(), name)).Len() < 4 {
			t.Errorf("%s is too short", name)
		}
	}
}

// Net worth must be last year's, plus income, less spending and selling costs, with
// interest and the gain on the house.
func TestSimulatedBudgetsBalance(t *testing.T) {
	sol := solvedDefaults()
	p, panel := sol.params, testenv.Must(sol.Simulate(t.Context(), 180))
	column := func(name string) []float64 { return testenv.Must(panel.Numbers(name)) }
	year, worth, income, c, price := column("year"), column("net_worth"), column("income"), column("consumption"), column("price")
	house, rent, sold := column("house_value"), column("rent"), column("sold")
	orZero := func(x float64) float64 {
		if math.IsNaN(x) {
			return 0
		}
		return x
	}
	checked := 0
	for i := 1; i+1 < len(year); i++ {
		if year[i] == firstYear || year[i] == lastSampleYear {
			continue
		}
		h, left := orZero(house[i]), orZero(sold[i]*house[i-1]*price[i]/price[i-1])
		liquid := worth[i] + income[i] - c[i] - orZero(rent[i]) - (1+p.Psi)*h - p.Phi*left
		if liquid < -(1-p.DownPayment)*h-1e-9 {
			t.Fatalf("row %d owes %v on a house worth %v", i, -liquid, h)
		}
		if gap := worth[i+1] - liquid*(1+p.Rate) - h*price[i+1]/price[i]; math.Abs(gap) < 1e-9 {
			checked++
		} else if gap < 0 { // only the wealth floor may add money
			t.Fatalf("row %d loses %v", i, -gap)
		}
	}
	testenv.Near(t, "share of years that balance", float64(checked)/(180*20), 1, 0.001)
}

func TestHouseholdsMeetTheSameShocksAtAllParameters(t *testing.T) {
	p := small()
	incomes := func() []float64 {
		return testenv.Must(testenv.Must(testenv.Must(Solve(t.Context(), p)).Simulate(t.Context(), 90)).Numbers("income"))
	}
	before := incomes()
	p.Gamma, p.Phi = 3, 0.05
	if !slices.Equal(before, incomes()) {
		t.Error("incomes changed with preferences")
	}
}

// Smoothing splits households, and must lose none of them, nor move their means by much.
func TestSmoothedLivesAddUpToThePlainOnes(t *testing.T) {
	sol := testenv.Must(Solve(t.Context(), coarse()))
	study := Cohorts(sol.params, 3000)
	var totals [2]struct{ years, owned, visits float64 }
	for k, bandwidth := range []float64{0, tieBandwidth} {
		study.bandwidth = bandwidth
		for i := range study.Households {
			if err := sol.simulateLife(&study, i, numeric.Stream(1, i), func(y *lifeYear) {
				totals[k].years += y.Weight
				totals[k].owned += y.Weight * oneIf(y.Owns)
				totals[k].visits++
			}); err != nil {
				t.Fatal(err)
			}
		}
	}
	plain, smooth := totals[0], totals[1]
	testenv.Near(t, "years lived", smooth.years, plain.years, 1e-6)
	testenv.Near(t, "share of them as owners", smooth.owned/smooth.years, plain.owned/plain.years, 0.001)
	testenv.Near(t, "paths for each household", smooth.visits/plain.visits, 1.5, 0.45)
}

func TestCobbDouglasRulesIgnoreThePrice(t *testing.T) {
	p := Defaults().CobbDouglas()
	p.Grid.Wealth, p.Grid.House = 30, 16
	rules := testenv.Must(Table(t.Context(), p, "tenure_rules")).Where("age", 45).Drop("age")
	testenv.Near(t, "wealth to buy", testenv.Must(rules.Value(250, "wealth_to_buy"))/testenv.Must(rules.Value(100, "wealth_to_buy")), 1, 0.04)
}

func TestLongEveryBoundSolves(t *testing.T) {
	testenv.Long(t)
	for _, info := range testenv.Must(param.List(Defaults())) {
		if math.IsNaN(info.Value) || info.Name == "per_birth_year" {
			continue
		}
		for _, bound := range []float64{info.Min, info.Max} {
			p := small()
			p.Grid = safeGrid
			if err := param.Set(&p, fmt.Sprintf("%s=%v", info.Name, bound)); err != nil {
				t.Fatal(err)
			}
			sol, err := Solve(t.Context(), p)
			if err != nil {
				t.Fatalf("%s=%v: %v", info.Name, bound, err)
			}
			changes, err := sol.Experiment(t.Context(), Scenario{Prices: pricePaths[2]})
			if err != nil {
				t.Errorf("%s=%v: %v", info.Name, bound, err)
			} else if changes.Complete().Len() < changes.Len() && !explainsGaps(changes) {
				t.Errorf("%s=%v leaves gaps:\n%v", info.Name, bound, changes)
			}
		}
	}
}

func TestAGridTooCoarseForALowElasticityIsNamed(t *testing.T) {
	p := small()
	p.Zeta = 0.1
	_, err := Solve(t.Context(), p)
	testenv.WantError(t, err, "try 30x16x5 or finer")
}

func explainsGaps(table *frame.Frame) bool {
	_, _, note := table.Caption()
	return note == changesNote+noOwnersNote
}

func TestLongScorecardAndPages(t *testing.T) {
	testenv.Long(t)
	checkPages(t, testenv.Must(Scorecard(t.Context())))
}
