package szabo

import (
	"context"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/score"
)

// small is quick to solve.
func small() Params {
	p := Defaults()
	p.PricePoints, p.SavingsPoints, p.Runs, p.Households = 2, 5, 3, 40
	return p
}

var fullSize = sync.OnceValue(func() *Solution { return testenv.Must(Solve(context.Background(), Defaults())) })

func TestLongScorecard(t *testing.T) {
	testenv.Long(t)
	sol := fullSize()
	scorecard := testenv.Must(sol.scorecard())
	scoretest.Guard(t, scorecard)
	checkPages(t, scorecard)
	card := score.New("szabo", published)
	for _, c := range []struct {
		name  string
		table *frame.Frame
		most  float64
	}{{"T6", sol.table6(), 0.030}, {"T7", sol.table7(), 0.108}, {"T8", sol.table8(), 0.057}} {
		printed, miss := card.Printed(c.name), 0.0
		for _, row := range testenv.Must(printed.Texts("row")) {
			for _, name := range Scenarios() {
				miss += math.Abs(testenv.Must(printed.Value(row, name))-testenv.Must(c.table.Value(row, name))) / float64(printed.Len()*len(scenarios))
			}
		}
		t.Logf("%s: mean absolute error %.4f", c.name, miss)
		if !(miss <= c.most) {
			t.Errorf("%s misses by more than %v", c.name, c.most)
		}
	}
}

func TestResultsDoNotDependOnWorkers(t *testing.T) {
	one, three := testenv.Must(Solve(run.WithWorkers(t.Context(), 1), small())), testenv.Must(Solve(run.WithWorkers(t.Context(), 3), small()))
	if !reflect.DeepEqual(one.outcomes, three.outcomes) {
		t.Error("one worker and three disagree")
	}
	alone := testenv.Must(SolveScenarios(t.Context(), small(), "extra_supply"))
	if !reflect.DeepEqual(alone.under("extra_supply"), one.under("extra_supply")) || reflect.DeepEqual(alone.outcomes[0], alone.outcomes[1]) {
		t.Error("extra supply depends on which other scenarios are solved, or does nothing")
	}
}

// An allowance that nobody may claim adds states but must not disturb the random numbers.
func TestScenariosShareTheirRandomNumbers(t *testing.T) {
	p := small()
	p.Allowance.AlreadyBorn, p.Allowance.LastAge = 3, 25
	for _, group := range p.entrants() {
		group.Children = 0
	}
	sol := testenv.Must(SolveScenarios(t.Context(), p, "allowance"))
	if !reflect.DeepEqual(sol.outcomes[0], sol.outcomes[1]) {
		t.Error("an empty policy changed the simulation")
	}
}

// With one pair of prices on offer, the market's simulation estimates the exact distribution.
func TestMarketSimulationAgreesWithExactDistribution(t *testing.T) {
	p := economyOf(Defaults(), "allowance")
	p.PricePoints, p.SavingsPoints, p.Runs = 2, 11, 60
	m := testenv.Must(solveMarket(t.Context(), p))
	m.grid = testenv.Must(lifecycle.NewDiscreteMarket([][]float64{{350}, {250}}, nil))
	for i := range m.groups {
		m.groups[i].policies = []*policy{testenv.Must(m.groups[i].solve(t.Context(), p.fixedPrices()))}
	}
	o := testenv.Must(m.simulate(t.Context(), [2]float64{}, nil))
	for e, life := range testenv.Must(atFixedPrices(t.Context(), p))[:2] {
		final := life.ByPeriod[p.reportPeriod()]
		for name, c := range map[string]struct {
			measure func(*family) float64
			want    float64
		}{"children": {children, final.Children}, "owners": {owners, final.Owned}, "utility": {utility, life.Value},
			"claims": {claimants, life.Claimed}, "cost": {publicCost, life.Cost}} {
			if got := o.mean(firstCohortOf(education(e)), c.measure); !(math.Abs(got.mean-c.want) < 4*got.se()) {
				t.Errorf("%s %s: simulated %v ± %v, exact %v", educations[e], name, got.mean, got.se(), c.want)
			}
		}
	}
	panel := testenv.Must(Lives(t.Context(), Defaults(), "baseline", 5000))
	exact := testenv.Must(testenv.Must(FixedPriceEffects(t.Context(), Defaults(), "baseline")).Value("baseline", "children"))
	if got := testenv.Must(panel.MeanBy("age").Value(43, "children")); !(math.Abs(got-exact) < 0.04) {
		t.Errorf("the panel has %v children at 43 and the exact distribution %v", got, exact)
	}
}

func TestEveryExhibitIsMade(t *testing.T) {
	p := small()
	sol := testenv.Must(Solve(t.Context(), p))
	spec := describe(func(context.Context, Params) (*Solution, error) { return sol, nil })
	withoutMarket := []string{"fixed_prices", "fixed_price_effects", "omitted_constants", "savings_grids", "moments", "observed_series"}
	for _, table := range spec.Tables {
		// The slow tables have tests of their own, and figures 10 and 11 draw the last two.
		if slices.Contains([]string{"robustness", "robustness_recorded", "recovery", "recovery_recorded", "sensitivity", "loss_slices"}, table.Name) || slices.Contains(clearedTables, table.Name) {
			continue
		}
		if made, err := spec.Table(t.Context(), p, table.Name); err != nil || made.Len() == 0 {
			t.Errorf("table %s: %v", table.Name, err)
		} else if strings.Contains(made.String(), notCleared) == slices.Contains(withoutMarket, table.Name) {
			t.Errorf("table %s warns of %q", table.Name, made.Warnings())
		}
	}
	for _, figure := range Paper.Figures {
		if _, err := testenv.Must(spec.Figure(t.Context(), p, figure.Name)).SVG(); err != nil {
			t.Errorf("figure %s: %v", figure.Name, err)
		}
	}
	card := testenv.Must(sol.scorecard())
	if printed := strings.Count(published, "\n") - 1; card.Len()-score.Claims(card).Len() != printed {
		t.Errorf("the scorecard does not cover the %d printed numbers", printed)
	}
}

func TestStudyEveryParameterAtItsBounds(t *testing.T) {
	testenv.Study(t)
	for _, info := range testenv.Must(param.List(small())) {
		if math.IsNaN(info.Value) {
			continue
		}
		for _, bound := range []float64{info.Min, info.Max} {
			p := small()
			if err := param.Set(&p, info.Name+"="+strconv.FormatFloat(bound, 'f', -1, 64)); err != nil {
				t.Fatal(err)
			}
			sol, err := SolveScenarios(t.Context(), p, "allowance")
			if err != nil {
				t.Errorf("%s=%v: %v", info.Name, bound, err)
			} else if u := sol.change("allowance", firstCohortOf(everyone), utility).mean; math.IsNaN(u - u) {
				t.Errorf("%s=%v: the change in utility is %v", info.Name, bound, u)
			}
		}
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	huge, nan, barren := Defaults(), Defaults(), Defaults()
	barren.InfertilityScale, barren.InfertilityDegree = 3, 3
	huge.PricePoints, huge.SavingsPoints, nan.Rent = 11, 81, math.NaN()
	for want, p := range map[string]Params{"limit": huge, "rent": nan, "beta": {}, "infertility_degree": barren} {
		if _, err := Solve(t.Context(), p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error about %s, got %v", want, err)
		}
	}
	if _, err := FixedPriceEffects(t.Context(), Defaults(), "alowance"); err == nil || !strings.Contains(err.Error(), "allowance") {
		t.Errorf("a misspelt scenario gave %v", err)
	}
}

func BenchmarkSixScenarios(b *testing.B) {
	for b.Loop() {
		testenv.Must(Solve(run.WithoutCache(b.Context()), Defaults()))
	}
}
