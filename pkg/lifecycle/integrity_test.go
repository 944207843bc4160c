package lifecycle_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/classics"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func smallDurables() lifecycle.Model {
	model := classics.Durables(6, 20)
	model.Ages.Last = 3
	return model
}

func TestSolveOnceServesOnlyTheSameModel(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("HEARTH_CACHE", folder)
	entries := func() (files []os.FileInfo) {
		_ = filepath.Walk(folder, func(_ string, info os.FileInfo, _ error) error {
			if info.Mode().IsRegular() && info.Size() > 2000 {
				files = append(files, info)
			}
			return nil
		})
		return files
	}
	s, offers := state{Age: 1, Cash: 3, Stock: 0.1, Level: 1}, func() lifecycle.Model { return jobOffers(2, 0.2) }
	for i, c := range []struct {
		model func() lifecycle.Model
		edit  func(*lifecycle.Model)
	}{
		{offers, func(*lifecycle.Model) {}},
		{offers, func(m *lifecycle.Model) { m.Discount = 0.7 }},
		{offers, func(m *lifecycle.Model) { m.Shocks[0].Chances = []float64{0.5, 0.5} }},
		{offers, func(m *lifecycle.Model) { m.Yield = func(_ state, a float64, _ draw) float64 { return -0.03 * a * a } }},
		{smallDurables, func(*lifecycle.Model) {}},
		{smallDurables, func(m *lifecycle.Model) { m.Options[1].Purchase = func(s state) float64 { return 1.1 * s.Stock } }},
	} {
		model := c.model()
		c.edit(&model)
		want := testenv.Must(testenv.Must(lifecycle.Solve(t.Context(), model)).Decide(s))
		var written [2][]os.FileInfo
		for call := range written {
			if got := testenv.Must(testenv.Must(lifecycle.SolveOnce(t.Context(), "one name", nil, model)).Decide(s)); got != want {
				t.Errorf("model %d gives %v, want %v", i, got, want)
			}
			written[call] = entries()
		}
		if len(written[0]) != i+1 || !slices.EqualFunc(written[0], written[1], os.SameFile) {
			t.Errorf("model %d left %d entries, or was solved twice", i, len(written[1]))
		}
	}
}

func TestASolutionSharesNoSliceWithItsModel(t *testing.T) {
	model := smallDurables()
	model.Persistent, model.Statuses = numeric.Rouwenhorst(0.5, 0.1, 2), []string{"only"}
	sol := testenv.Must(lifecycle.Solve(t.Context(), model))
	panel := func() string { return testenv.Must(sol.Simulate(t.Context(), classics.DurablesPopulation(5))).String() }
	want := panel()
	for _, numbers := range [][]float64{model.Savings, model.Cash, model.Stock.Grid, model.Level.Grid, model.Shocks[0].Values, model.Shocks[0].Chances, model.Persistent.Values, model.Persistent.Chances[0]} {
		slices.Reverse(numbers)
	}
	model.Statuses[0], model.Options[0].Name = "other", "hold"
	if panel() != want {
		t.Error("changing the model changed its solution")
	}
}

func TestATestOfCashIsFoundInAnyFunction(t *testing.T) {
	tested := func(s state, x float64) float64 {
		if s.Cash > 1 && s.Cash < 3 {
			return 0.9 * x
		}
		return x
	}
	ofState := func(s state) float64 { return tested(s, 1) }
	ofDraw := func(s state, e draw) float64 {
		if e.Shock[0] > 1.1 {
			return tested(s, 1)
		}
		return 1
	}
	for name, spoil := range map[string]func(*lifecycle.Model){
		"Income":     func(m *lifecycle.Model) { m.Income = ofDraw },
		"Growth":     func(m *lifecycle.Model) { m.Growth = ofDraw },
		"Estate":     func(m *lifecycle.Model) { m.Bequest, m.Estate = lifecycle.Constant(1), ofDraw },
		"Stock.Next": func(m *lifecycle.Model) { m.Stock.Next = ofDraw },
		"Level.Next": func(m *lifecycle.Model) { m.Level.Next = ofDraw },
		"Bequest":    func(m *lifecycle.Model) { m.Bequest = ofState },
		"Services":   func(m *lifecycle.Model) { m.Options[0].Services = ofState },
		"Purchase":   func(m *lifecycle.Model) { m.Options[1].Purchase = ofState },
		"Yield": func(m *lifecycle.Model) {
			m.Yield = func(s state, a float64, _ draw) float64 { return tested(s, 0.01*a) }
		},
		"Composite": func(m *lifecycle.Model) { m.Options[0].Services, m.Options[0].Composite = nil, tested },
		"NextStatus": func(m *lifecycle.Model) {
			m.Statuses, m.NextStatus = []string{"a", "b"}, func(s state) []float64 { return []float64{tested(s, 0.5), 1 - tested(s, 0.5)} }
		},
	} {
		model := smallDurables()
		spoil(&model)
		if _, err := lifecycle.Solve(t.Context(), model); err == nil || !strings.HasPrefix(err.Error(), name+" at") {
			t.Errorf("a test of Cash in %s gives %v", name, err)
		}
	}
}

func TestStationarySaysWhenItIsNotUnique(t *testing.T) {
	model := lifecycle.Model{
		Forever: true, Discount: 0.9, RiskAversion: 2, Return: 1.02, Savings: numeric.PowerGrid(0, 15, 30, 2),
		Statuses: []string{"north", "south"}, Shocks: []numeric.Distribution{numeric.LogNormal(0.3, 3)},
		Income: func(_ state, e draw) float64 { return e.Shock[0] },
	}
	sol := testenv.Must(lifecycle.Solve(t.Context(), model))
	if doubts := testenv.Must(sol.Stationary(t.Context())).Warnings(); len(doubts) != 1 || !strings.Contains(doubts[0], "not unique") {
		t.Errorf("two regions that nobody leaves give %q", doubts)
	}
	dist := testenv.Must(sol.Distribution(t.Context(), lifecycle.Population{Start: state{Cash: 1, Status: "south"}}))
	testenv.Near(t, "southerners", first(testenv.Must(dist.By().Shares(t.Context(), "status")).Where("status", "south"), "share"), 1, 1e-12)

	model.Options = []lifecycle.Option{{Name: "move", To: "south"}}
	groups := testenv.Must(testenv.Must(lifecycle.Solve(t.Context(), model)).Stationary(t.Context()))
	if doubts := groups.Warnings(); len(doubts) > 0 {
		t.Errorf("a region that all leave gives %q", doubts)
	}
	testenv.Near(t, "savings", first(groups.By().Weighted("mass").Mean("saved"), "saved"), first(testenv.Must(dist.By().Mean(t.Context())), "saved"), 1e-9)
}

func TestAModelsDistributionAgreesWithItsSimulation(t *testing.T) {
	durables := classics.Durables(16, 40)
	durables.Ages.Last, durables.Survival = 4, lifecycle.Constant(0.9)
	durables.Options[0].Limit = func(s state) float64 { return -0.1 * s.Stock }
	for _, c := range []struct {
		model   lifecycle.Model
		columns []string
	}{{durables, []string{"cash", "saved", "stock", "stock_before", "level"}}, {jobOffers(2, 0.2), []string{"cash", "saved", "consumption", "work"}}} {
		sol := testenv.Must(lifecycle.Solve(t.Context(), c.model))
		who, last := lifecycle.Population{Households: 20_000, Start: state{Cash: 2, Stock: 0.4, Level: 1}}, c.model.Ages.Last
		exact, panel := testenv.Must(testenv.Must(sol.Distribution(t.Context(), who)).By("age").Mean(t.Context())), testenv.Must(sol.Simulate(t.Context(), who))
		for _, column := range c.columns {
			testenv.Near(t, column, at(panel.MeanBy("age"), last, column), at(exact, last, column), 0.015)
		}
		testenv.Near(t, "mass", at(exact, last, "mass"), math.Pow(c.model.Survival(state{}), float64(last-c.model.Ages.First)), 1e-12)
	}
}
