package makarski

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/olg"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

func with(t *testing.T, settings ...string) Params {
	t.Helper()
	p := Defaults()
	return testenv.Must(p, param.Set(&p, settings...))
}

// The figures come from a separate solution of the same equations.
func TestSteadyState(t *testing.T) {
	o := testenv.Must(open(t.Context(), Defaults()))
	for name, pair := range map[string][2]float64{
		"phi": {o.economy.Household.Leisure, 0.79794878}, "beta": {o.economy.Household.Beta, 0.96072126},
		"d": {o.economy.Firm.Depreciation, 0.14735968}, "transfer": {o.Transfer, -0.02123905},
		"n": {1 + o.PopulationGrowth, 0.98370895}, "k": {o.Capital / o.Labour, 1.74096367}, "w": {o.Wage, 0.80451733},
		"L": {o.Labour, 68.62974977}, "Y": {o.Output, 82.40869159}, "A/Y": {o.Assets / o.Output, 2.00125915}, "B/Y": {o.Pensions / o.Output, 0.06590427},
	} {
		testenv.Near(t, name, pair[0], pair[1], 1e-8)
	}
	life := o.Life().Where("family", familyNames[0]).Drop("family")
	couple := func(age int, column string) float64 { return 2 * testenv.Must(life.Value(age-1, column)) }
	testenv.Near(t, "consumption at 21", couple(21, "consumption"), 0.532184, 1e-6)
	testenv.Near(t, "hours at 21", couple(21, "hours"), 1.241018, 1e-6)
	testenv.Near(t, "assets at 65", couple(65, "assets")/math.Pow(1.014, 44), 4.387433, 1e-6)
	testenv.Near(t, "pension at 65", couple(65, "pension")/math.Pow(1.014, 44), 0.215430, 1e-6)
	testenv.Near(t, "expected pensions", couple(65, "account")/couple(65, "pension"), 15.91931502, 1e-8)

	printed := testenv.Must(open(t.Context(), with(t, "calibrate=false")))
	testenv.Near(t, "hours as printed", printed.hoursPct(), 78.57, 0.005)
	testenv.Near(t, "interest as printed", 100*printed.Interest, 6.82, 0.005)
	testenv.Near(t, "investment as printed", printed.ofGDP(printed.Investment), 21.79, 0.005)
}

func TestEveryScenarioClearsAndSettles(t *testing.T) {
	base := testenv.Must(solveBaseline(t.Context(), Defaults()))
	var mixed []string
	for _, scenario := range scenarios() {
		s := testenv.Must(base.under(t.Context(), scenario))
		for check, limit := range map[string]float64{"goods_market": 1e-8, "final_wealth": 1e-8, "end_gap": 1e-6} {
			for _, path := range []string{"baseline", "reform"} {
				testenv.Near(t, scenario.label()+" "+check, testenv.Must(testenv.Must(s.Accuracy(t.Context())).Value(check, path)), 0, limit)
			}
		}
		if scenario.Duration == transitory {
			testenv.Near(t, "final interest", s.Reform.End.Interest, s.Baseline.End.Interest, 1e-12)
		}
		for year := range 60 { // the newborn of a year are the children of those who come of age in it
			way := min(float64(year)/20, 1)
			if scenario.Duration == transitory {
				way = max(0, 1-math.Abs(float64(year)-20)/20)
			}
			parents := 2 * math.Pow(0.72, float64(year)/20)
			if year >= 20 {
				parents = s.Reform.Periods[year-20].Births
			}
			testenv.Near(t, "fertility", 2*s.Reform.Periods[year].Births/parents, 1.44*math.Pow(1+scenario.Change, way), 1e-10)
		}
		if _, pure := s.params.target(s.people, generation); !pure && scenario.Duration == permanent {
			mixed = append(mixed, fmt.Sprint(scenario.Change, " ", scenario.Margin))
		}
	}
	if want := []string{"-0.6 intensive", "0.6 intensive", "0.6 extensive"}; !slices.Equal(mixed, want) {
		t.Errorf("both margins are needed for %v, want %v", mixed, want)
	}
}

func TestNoReformIsWorthNothing(t *testing.T) {
	s := testenv.Must(Solve(t.Context(), with(t, "change=0", "mortality_2060=1")))
	for _, w := range []olg.Worth{s.Gain.PerAdult, s.Gain.Aggregate, s.Gain.PerHead} {
		testenv.Near(t, "gain", math.Abs(w.OfOutput)+math.Abs(w.PerBirth), 0, 1e-12)
	}
	testenv.Near(t, "welfare", testenv.Must(olg.Welfare(s.Baseline, s.Reform)).Overall, 0, 1e-12)
	for _, a := range s.Reform.Periods {
		testenv.Near(t, "interest", a.Interest, 0.065/0.81, 1e-10)
		testenv.Near(t, "spending", a.Spending/a.Output, 0.2, 1e-10)
	}
}

func sameGains(t *testing.T, setting string, tolerance float64) {
	t.Helper()
	usual, other := testenv.Must(Table(t.Context(), Defaults(), "fiscal_gain")), testenv.Must(Table(t.Context(), with(t, setting), "fiscal_gain"))
	largest := 0.0
	for _, reading := range readings {
		for i, gain := range testenv.Must(other.Numbers(reading)) {
			largest = max(largest, math.Abs(gain-testenv.Must(usual.Numbers(reading))[i]))
		}
	}
	t.Logf("%s moves a gain by %.2g points at most", setting, largest)
	testenv.Near(t, setting, largest, 0, tolerance)
}

func TestALongerHorizonMovesNoGain(t *testing.T) { sameGains(t, "horizon=600", 0.001) }

func TestBothMethodsAgree(t *testing.T) {
	fast, plain := testenv.Must(Solve(t.Context(), Defaults())), testenv.Must(Solve(t.Context(), with(t, "method=gauss_seidel")))
	for i, a := range fast.Reform.Periods {
		testenv.Near(t, "interest", plain.Reform.Periods[i].Interest, a.Interest, 1e-9)
	}
}

func TestLongBothMethodsAgreeInEveryScenario(t *testing.T) {
	testenv.Long(t)
	sameGains(t, "method=gauss_seidel", 1e-7)
}

func TestMarginsDifferOnlyByTimeCosts(t *testing.T) {
	table := testenv.Must(Table(t.Context(), Defaults(), "sensitivity"))
	for _, v := range variations {
		gap := testenv.Must(table.Value(v[0], "intensive")) - testenv.Must(table.Value(v[0], "extensive"))
		if (math.Abs(gap) < 1e-8) != (v[1] == "time_cost=0") {
			t.Errorf("%s: the margins differ by %g", v[0], gap)
		}
	}
	if testenv.Must(table.Value("retirement at 70", "phi")) == testenv.Must(table.Value("as given", "phi")) {
		t.Error("the variations are not recalibrated")
	}
}

func TestEquivalenceScalesChangeOnlyExAnteWelfare(t *testing.T) {
	a, b := testenv.Must(Table(t.Context(), Defaults(), "welfare")), testenv.Must(Table(t.Context(), with(t, "varpi=0.9"), "welfare"))
	testenv.Near(t, "mean", testenv.Must(a.Value(2030, "mean")), testenv.Must(b.Value(2030, "mean")), 1e-10)
	if !(testenv.Must(b.Value(2030, "ex_ante")) < testenv.Must(a.Value(2030, "ex_ante"))-0.1) {
		t.Error("dearer children must lower the ex ante gain")
	}
}

func TestRandomMixes(t *testing.T) {
	for _, change := range []string{"-0.6", "0.3", "0.6"} {
		p, random := with(t, "change="+change), numeric.Stream(3)
		for range 200 {
			s := testenv.Must(p.randomTarget(population{}, random))
			testenv.Near(t, "fertility", s.dot(p.children()), 1.44*(1+p.Change), 1e-12)
			testenv.Near(t, "shares", s.dot(mix{1, 1, 1, 1})+min(slices.Min(s[:]), 0), 1, 1e-12)
		}
	}
	draws := func(workers int, seed uint64) []float64 {
		ctx := run.WithSeed(run.WithWorkers(t.Context(), workers), seed)
		return testenv.Must(testenv.Must(Table(ctx, with(t, "draws=4"), "draws")).Numbers("per_adult"))
	}
	if first := draws(1, 1); !slices.Equal(first, draws(3, 1)) || slices.Equal(first, draws(1, 2)) {
		t.Error("the draws must depend on the seed and not on the workers")
	}
}

func TestSimulatedHouseholds(t *testing.T) {
	s := testenv.Must(Solve(t.Context(), Defaults()))
	panel := testenv.Must(s.Simulate(t.Context(), 4000))
	testenv.Near(t, "childless", float64(panel.Where("age", 21).Where("family", familyNames[0]).Len())/4000, 0.35, 0.03)
	// These households reach 40 only in 2053, so nearly all their deaths are at the final rates.
	testenv.Near(t, "adult years", float64(panel.Len())/4000, testenv.Must(s.economy.Demography.LifeExpectancy(20, 46))+0.5, 0.8)
	if _, err := s.Simulate(t.Context(), 0); err == nil {
		t.Error("no households must be an error")
	}
}

func TestEstimateTakesTargets(t *testing.T) {
	estimate := func(name string, value float64) ([]*frame.Frame, error) {
		return Estimate(t.Context(), Defaults(), paper.Estimation{Data: []*frame.Frame{frame.Build("target", "value").Add(name, value).Frame()}})
	}
	testenv.Near(t, "hours", testenv.Must(testenv.Must(estimate("hours", 0.5))[1].Value("hours_pct", "calibrated")), 50, 1e-8)
	_, unknown := estimate("hour", 0.5)
	_, percent := estimate("hours", 56.8)
	if unknown == nil || percent == nil {
		t.Errorf("got %v and %v, want errors", unknown, percent)
	}
}

func TestSettingsThatCannotWorkAreExplained(t *testing.T) {
	for want, p := range map[string]Params{
		"calibrate=false": with(t, "phi=0.5"), "lower one": with(t, "s1=0.5", "s2=0.5"),
		"raise children_3": with(t, "s1=0.01", "s2=0.49", "s3=0.5", "change=0.6"), "alpha": {},
	} {
		if _, err := Solve(t.Context(), p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestEveryExhibit(t *testing.T) {
	p := with(t, "draws=3", "horizon=200")
	for _, table := range Paper.Tables {
		if testenv.Must(Table(t.Context(), p, table.Name)).Len() == 0 {
			t.Errorf("table %s is empty", table.Name)
		}
	}
	for _, figure := range Paper.Figures {
		if svg := testenv.Must(testenv.Must(Figure(t.Context(), p, figure.Name)).SVG()); strings.Contains(svg, "NaN") {
			t.Errorf("figure %s has a NaN", figure.Name)
		}
	}
}

func TestScorecard(t *testing.T) { scoretest.Guard(t, testenv.Must(Scorecard(t.Context()))) }

func TestLongPagesAgreeWithTheScorecard(t *testing.T) {
	testenv.Long(t)
	checkPages(t, testenv.Must(Scorecard(t.Context())))
}

func TestLongEveryParameterSolvesAtItsBounds(t *testing.T) {
	testenv.Long(t)
	for _, info := range testenv.Must(param.List(Defaults())) {
		if math.IsNaN(info.Value) || math.IsInf(info.Max, 0) {
			continue
		}
		for _, value := range []float64{info.Min, info.Max} {
			p := with(t, fmt.Sprint("calibrate=", !slices.Contains([]string{"phi", "beta", "d"}, info.Name)))
			err := param.SetNumbers(&p, []string{info.Name}, []float64{value})
			s, errSolve := Solve(t.Context(), p)
			if err := errors.Join(err, errSolve); err != nil {
				t.Errorf("%s = %g: %v", info.Name, value, err)
				continue
			}
			testenv.Near(t, info.Name, testenv.Must(testenv.Must(s.Accuracy(t.Context())).Value("goods_market", "reform")), 0, 1e-8)
		}
	}
}
