package szabo

import (
	"context"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

// clearedAgreement allows for another processor's ending elsewhere within the markets' tolerance.
const clearedAgreement = 0.01

var clearedTables = []string{"refit", "refit_baseline", "steps", "steps_recorded", "cleared", "cleared_recorded"}

func clearedWith(settings ...string) Params {
	p := Defaults().WithReading(cleared)
	if err := param.Set(&p, settings...); err != nil {
		panic(err)
	}
	return p
}

var fullSizeCleared = sync.OnceValue(func() *Solution { return testenv.Must(Solve(context.Background(), clearedWith())) })

type coupleDecision = lifecycle.HouseholdDecision[couple]

func TestTheClearedReadingIsNotMixedWithOthers(t *testing.T) {
	if clearedWith("w_h=2").WithReading("literal") != Defaults() {
		t.Error("another reading keeps something of cleared")
	}
	stray, changed := Defaults(), Defaults()
	stray.Foresight, changed.Crowding = true, 2
	for _, c := range []struct {
		p           Params
		table, want string
	}{
		{stray, "effects", "add --set reading=cleared"},
		{changed, "cleared", "add --set reading=cleared"},
		{clearedWith("w_h=2"), "cleared_recorded", "stored at the default"},
		{clearedWith("taste_shocks=0"), "effects", "moves in steps"},
		{clearedWith("taste_shocks=0"), "fixed_prices", "moves in steps"},
		{clearedWith("report=before_last_choice"), "T7", "report=after_last_choice"},
		{clearedWith("w_l=-4", "savings_points=5"), "effects", "hardly anyone lives in a central home"},
	} {
		_, err := Table(t.Context(), c.p, c.table)
		testenv.WantError(t, err, c.want)
	}
	_, err := Lives(t.Context(), clearedWith(), "baseline", 10)
	testenv.WantError(t, err, "choose another reading")
	_, err = Estimate(t.Context(), clearedWith(), paper.Estimation{})
	testenv.WantError(t, err, "choose another reading")
	p := clearedWith("runs=20")
	if !strings.Contains(p.unusedByCleared(), "runs") {
		t.Error("runs changes nothing, and nothing says so")
	}
}

// The solver counts savings from the borrowing limit. In forints, its couples must keep the paper's accounts.
func TestClearedCouplesKeepTheirBudgetAndLimits(t *testing.T) {
	p, at := clearedWith("savings_points=7", "unemployment_persistence=0.3"), prices{380, 230}
	h := newPlanners(p, scenarios[1])[lowHigh].household
	limits := h.borrowingLimits(at)
	dist := testenv.Must(testenv.Must(h.smoothModel(at, limits).Solve(t.Context())).Distribution(t.Context()))
	var carried, brought [periods + 1]float64
	var claims, worstBudget, worstLimit float64
	var mutex sync.Mutex
	err := dist.Each(t.Context(), func(d coupleDecision, mass float64) {
		if d.Age == terminalAge {
			return
		}
		mutex.Lock()
		defer mutex.Unlock()
		now, next, jobs := d.From.Home, d.To.Home, count(d.From.Jobless)
		pay := h.incomes[d.Age][d.From.Children][now.location()]
		saved, claimed := d.Saved+limits.of(d.Age, d.To), number(d.Took("claim"))
		spent := d.Consumption + saved + at.of(next)*pick(next.Owned, 1, 0.1) + 0.1*at.of(next)*number(!next.samePlace(now))
		got := d.Cash + at.of(now)*number(now.Owned) + 10000*claimed - number(d.To.Trying)*(pay[0][jobs]-pay[1][jobs])
		least := pick(d.Age == periods-1, p.Allowance.penalty(d.To.status()), -0.5*at.of(next)*number(next.Owned))
		if d.Consumption > 1.001*p.safetyNet() {
			worstBudget = max(worstBudget, math.Abs(spent-got))
		}
		worstLimit = max(worstLimit, least-saved)
		claims += mass * claimed
		carried[d.Age+1] += mass * 1.1025 * (saved - max(d.Saved-h.grid[len(h.grid)-1], 0))
		brought[d.Age] += mass * (d.Cash - pay[0][jobs])
	})
	if err != nil || claims < 0.1 {
		t.Fatal(claims, err)
	}
	testenv.Near(t, "the worst gap in a budget", worstBudget, 0, 1e-8)
	testenv.Near(t, "the worst breach of a limit", worstLimit, 0, 1e-8)
	for age := 1; age < periods; age++ {
		testenv.Near(t, "savings with interest", brought[age], carried[age], 1e-6)
	}
}

func TestAWorthlessGrantChangesNextToNothing(t *testing.T) {
	effects := testenv.Must(FixedPriceEffects(t.Context(), clearedWith("savings_points=5", "allowance=1"), "allowance"))
	testenv.Near(t, "the gain in births, in %", testenv.Must(effects.Value("allowance", "gain_pct")), 0, 0.05)
}

func TestClearedMarketsDoNotDependOnTheWorkers(t *testing.T) {
	p := clearedWith("savings_points=5")
	var demands [2][2]float64
	var residents [2]*residents
	for i, workers := range []int{1, 3} {
		ctx := run.WithWorkers(t.Context(), workers)
		steady := testenv.Must(solveSteadyState(ctx, p))
		var err error
		demands[i], residents[i], err = newPlanners(p, scenarios[1]).demand(ctx, prices{370, 260}, &steady.residents)
		if err != nil {
			t.Fatal(err)
		}
	}
	if demands[0] != demands[1] || !reflect.DeepEqual(residents[0], residents[1]) {
		t.Errorf("one worker gives %v, and three give %v", demands[0], demands[1])
	}
}

func TestLongEveryMarketClears(t *testing.T) {
	testenv.Long(t)
	sol := fullSizeCleared()
	table := sol.clearingTable()
	if table.Len() != len(scenarios)*periods*len(locations) || len(sol.Effects().Warnings()) > 0 {
		t.Errorf("there are %d markets, and the warnings %q", table.Len(), sol.Effects().Warnings())
	}
	for _, gap := range testenv.Must(table.Numbers("excess_demand")) {
		testenv.Near(t, "excess demand", gap, 0, 1e-4)
	}
	for _, market := range sol.outcomes[0].Markets[0] {
		testenv.Near(t, "the baseline's central price", market.Prices[0], 350, 1e-9)
		testenv.Near(t, "the baseline's rural price", market.Prices[1], 250, 1e-9)
	}
	for _, o := range sol.outcomes {
		testenv.Near(t, "couples at 45", o.Census.at(everyone, everyone, periods).Traits.Households, 1, 1e-6)
	}
	stored := testenv.Must(Table(t.Context(), Defaults(), "cleared_recorded")).Where("case", staticCase).Drop("case")
	for _, s := range studied {
		for i, value := range sol.studyRow(s) {
			column := studyColumns[2+i]
			sameNumber(t, s+", "+column, value.(float64), testenv.Must(stored.Value(s, column)), clearedAgreement)
		}
	}
}

func TestLongClearedEffectsConvergeWithTheGrid(t *testing.T) {
	testenv.Long(t)
	fine := testenv.Must(SolveScenarios(t.Context(), clearedWith("savings_points=42"), "allowance"))
	testenv.Near(t, "the gain in births on twice the grid", fine.gain("allowance", everyone), fullSizeCleared().gain("allowance", everyone), 0.2)
}

func TestLongEveryExhibitIsMadeOrRefusedUnderCleared(t *testing.T) {
	testenv.Long(t)
	p := clearedWith("savings_points=5")
	spec := describe(func(context.Context, Params) (*Solution, error) { return fullSizeCleared(), nil })
	refused := []string{"omitted_constants", "robustness", "robustness_recorded", "sensitivity", "loss_slices",
		"recovery", "recovery_recorded", "supply_calibration", "F10", "F11"}
	judge := func(name, shown string, err error) {
		switch {
		case slices.Contains(refused, name):
			if err == nil || !strings.Contains(err.Error(), "reading=cleared") && !strings.Contains(err.Error(), "stored at the default") {
				t.Errorf("%s is not refused with its reason: %v", name, err)
			}
		case err != nil || strings.Contains(shown, notCleared) || strings.Contains(shown, "NaN"):
			t.Errorf("%s: %v\n%s", name, err, shown)
		}
	}
	for _, table := range spec.Tables {
		if slices.Contains(clearedTables, table.Name) || table.Name == "savings_grids" { // slow, and checked with the pages
			continue
		}
		made, err := spec.Table(t.Context(), p, table.Name)
		shown := ""
		if err == nil {
			shown = made.String()
		}
		judge(table.Name, shown, err)
	}
	for _, figure := range spec.Figures {
		drawn, err := spec.Figure(t.Context(), p, figure.Name)
		if err == nil {
			_, err = drawn.SVG()
		}
		judge(figure.Name, "", err)
	}
}

func TestStudyTheTastesAreAtTheirFit(t *testing.T) {
	testenv.Study(t)
	fit := testenv.Must(Table(t.Context(), Defaults(), "refit"))
	for _, name := range refitted {
		testenv.Near(t, name, testenv.Must(fit.Value(name, "fitted")), testenv.Must(fit.Value(name, "start")), 0.01)
	}
}

func BenchmarkSixClearedScenarios(b *testing.B) {
	for b.Loop() {
		testenv.Must(Solve(run.WithoutCache(b.Context()), clearedWith()))
	}
}
