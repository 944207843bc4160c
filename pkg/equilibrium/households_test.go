package equilibrium_test

import (
	"math"
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	eq "github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/olg"
	"github.com/hearth-econ/hearth/pkg/run"
)

func TestNoShockGivesAFlatPath(t *testing.T) {
	for _, model := range []eq.Model{aiyagari(savers(60, 1)), atGivenPrices(savers(60, 0.9), saversPrices()), town(40)} {
		steady := must(model.Steady(t.Context()))
		// A shock too small to see makes every household solve its problem again.
		for _, shocks := range [][]eq.Shock{nil, {eq.Temporary(map[bool]string{true: "beta", false: "w"}[model.Values["beta"] > 0], 1e-13, 0.99)}} {
			changes := must(steady.Path(t.Context(), eq.Experiment{Shocks: shocks, Periods: 30})).Deviations()
			for _, name := range changes.Names()[1:] {
				nearAll(t, name, must(changes.Numbers(name)), make([]float64, 30), 1e-7)
			}
		}
	}
}

func TestWithoutRiskThePathAndWelfareAreThoseOfOLG(t *testing.T) {
	const periods = 120
	closedForm := func(fertility, contribution olg.Schedule) *olg.Path {
		return must(olg.Economy{
			Demography: olg.Demography{Adult: 1, Last: 6, Fertility: fertility}, Retirement: olg.Schedule{5},
			Household: olg.Household{Beta: 0.9}, Firm: olg.Firm{Alpha: 0.3, Depreciation: 0.4},
			Pension: olg.Pension{Scheme: olg.PayAsYouGo, Contribution: contribution},
		}.Solve(t.Context(), olg.Settings{Periods: periods}))
	}
	baseline, reform := closedForm(olg.Schedule{2.2}, olg.Schedule{0.02}), closedForm(olg.Schedule{2.2, 1.9}, olg.Schedule{0.02, 0.02, 0.08})

	type adult struct{}
	works := func(age int) float64 { return float64(min(max(5-age, 0), 1)) }
	households := eq.Households[adult]{
		Inputs: []string{"r", "w", "tau", "pension"}, Growth: "g",
		Outputs: map[string]string{"A": "saved", "C": "consumption", "L": "works", "n": "population_growth"},
		Model: func(in eq.Inputs) lifecycle.Household[adult] {
			return lifecycle.Household[adult]{
				Ages: lifecycle.Ages{First: 1, Last: 6}, Discount: 0.9, RiskAversion: 1, Return: 1 + in.Get("r"),
				Savings: numeric.LinearGrid(0, 2, 400),
				Income: func(age int, _ adult) float64 {
					return works(age)*(1-in.Get("tau"))*in.Get("w") + (1-works(age))*in.Get("pension")
				},
				Outcomes: []lifecycle.Outcome[adult]{{Name: "works", Of: func(m lifecycle.Move[adult]) float64 { return works(m.Age) }}},
			}
		},
	}
	steady := must(eq.Model{
		Blocks: []eq.Block{households, eq.Equations(`
			r = 0.3*k^(-0.7) - 0.4;  w = 0.7*k^0.3;
			[name='capital'] k*L = A(-1)/n;
			[name='pensions'] pension*(1 - L) = tau*w*L;
			[name='goods'] k^0.3*L + 0.6*k*L = C + A;`)},
		Values:   eq.Values{"k": 0.4, "pension": 0.03, "tau": 0.02, "g": 1.1},
		Unknowns: []string{"k", "pension"}, Targets: []string{"capital", "pensions"}, Identities: []string{"goods"},
		Tolerance: 1e-10,
	}.Steady(t.Context()))
	// Package olg breaks its news in period 1, and children come of age a period after their birth.
	path := must(steady.Path(t.Context(), eq.Experiment{Periods: periods,
		Shocks: []eq.Shock{eq.Permanent("g", 0.95).Announced(1), eq.Permanent("tau", 0.08).Announced(1)}}))
	wantNoDoubt(t, path.Accuracy())
	want := reform.Frame().Between("period", 1, periods)
	nearPath(t, path.Frame().Rename("r", "interest").Rename("w", "wage"), want, 1e-8, "interest", "wage")

	gains := must(households.Welfare(t.Context(), path, eq.Cohorts[adult]{Later: 20}))
	nearAll(t, "the gain by cohort", must(gains.Numbers("equivalent")), must(must(olg.Welfare(baseline, reform)).ByCohort.Head(26).Numbers("gain")), 2e-5)
}

func TestCohortsFollowTheirOwnBirths(t *testing.T) {
	households := families(40)
	households.Outputs["g"] = "cohort_growth"
	steady := must(atGivenPrices(households, familyPrices()).Steady(t.Context()))
	path := must(steady.Path(quiet(t), eq.Experiment{Shocks: []eq.Shock{eq.Permanent("w", 1.5)}, Periods: 150}))
	levels := path.Frame()
	growth, births := must(levels.Numbers("n")), must(levels.Numbers("births"))
	entering := must(path.ByAge().Where("age", 2).Numbers("share"))
	for period := range 20 {
		later := growth[period+1] * growth[period+2] * growth[period+3]
		testenv.Near(t, "the entrants three periods after their birth", entering[period+3]*later, births[period], 1e-12)
	}
	testenv.Near(t, "growth in the end", must(levels.Value(149, "g")), must(path.End.Value("g")), 1e-6)
	if must(path.End.Value("g")) < must(steady.Value("g"))+1e-3 {
		t.Error("higher wages bring no more children")
	}
}

func TestAPathStartedFromItsOwnMiddleGoesOnAsBefore(t *testing.T) {
	static := town(40)
	households := families(40)
	households.StaticExpectations = true
	static.Blocks[0] = households
	for name, c := range map[string]struct {
		model eq.Model
		shock eq.Shock
		names []string
	}{
		"for ever":   {aiyagari(savers(60, 1)), eq.Permanent("Z", 1.1), []string{"k", "C"}},
		"life cycle": {town(40), eq.Permanent("w", 1.2), []string{"p", "A", "n", "left"}},
		"static":     {static, eq.Permanent("w", 1.2), []string{"p", "A", "n", "left"}},
	} {
		t.Run(name, func(t *testing.T) {
			ctx := quiet(t)
			first := must(must(c.model.Steady(ctx)).Path(ctx, eq.Experiment{Shocks: []eq.Shock{c.shock}, Periods: 60}))
			second := must(first.End.Path(ctx, eq.Experiment{Initial: must(first.Snapshot(ctx, 4)), Periods: 56}))
			nearPath(t, second.Frame(), first.Frame().Between("period", 4, 59), 1e-6, c.names...)
		})
	}
}

func TestAnotherModelsSteadyStateIsAStart(t *testing.T) {
	old, changed := must(town(40).Steady(t.Context())), must(town(40).With(eq.Values{"land": 0.8}).Steady(t.Context()))
	shocked := must(old.Path(t.Context(), eq.Experiment{Shocks: []eq.Shock{eq.Permanent("land", 0.8)}, Periods: 80}))
	started := must(changed.Path(t.Context(), eq.Experiment{Initial: old.Snapshot(), Periods: 80}))
	nearPath(t, started.Frame(), shocked.Frame(), 1e-6, "p", "A", "n")

	_, err := must(town(41).Steady(t.Context())).Path(t.Context(), eq.Experiment{Initial: old.Snapshot()})
	testenv.WantError(t, err, "the snapshot does not fit")
}

func TestAStartWithAnyDistribution(t *testing.T) {
	households := savers(60, 1)
	steady := must(atGivenPrices(households, saversPrices()).Steady(t.Context()))
	grid := must(households.At(steady)).Savings
	start := households.Redistribute(steady.Snapshot(), func(_ int, _ worker, savings, _ float64) float64 {
		if savings == grid[20] {
			return 7
		}
		return 0
	})
	levels := must(steady.Path(t.Context(), eq.Experiment{Initial: start, Periods: 200})).Frame()
	first := func(name string) float64 { return must(levels.Value(0, name)) }
	testenv.Near(t, "the first period's budget", first("A")+first("C"), 1.03*grid[20]+first("L"), 1e-10)
	testenv.Near(t, "savings in the end", must(levels.Value(199, "A")), must(steady.Value("A")), 1e-6)

	cohorts := families(40)
	steady = must(atGivenPrices(cohorts, familyPrices()).Steady(t.Context()))
	start = cohorts.Redistribute(steady.Snapshot(), func(age int, _ family, _, share float64) float64 {
		if age == 4 {
			return 2 * share
		}
		return share
	})
	now, usual := must(steady.Path(quiet(t), eq.Experiment{Initial: start, Periods: 5})).ByAge().Where("period", 0).Drop("period"), steady.ByAge()
	relative := func(ages *frame.Frame) float64 { return must(ages.Value(5, "share")) / must(ages.Value(6, "share")) }
	testenv.Near(t, "the doubled cohort, a period older", relative(now), 2*relative(usual), 1e-12)

	start = cohorts.Redistribute(steady.Snapshot(), func(int, family, float64, float64) float64 { return -1 })
	_, err := steady.Path(t.Context(), eq.Experiment{Initial: start})
	testenv.WantError(t, err, "cannot be -1")
}

// With no savings, a wage 10% higher for ever is 10% more consumption for ever.
func TestAHigherWageIsWorthItselfToThoseWithNoSavings(t *testing.T) {
	households := savers(300, 1)
	steady := must(atGivenPrices(households, saversPrices()).Steady(t.Context()))
	experiment := eq.Experiment{Shocks: []eq.Shock{eq.Permanent("w", 1.1)}, Periods: 120}
	who := eq.Cohorts[worker]{Group: func(_ worker, savings float64) string {
		if savings == 0 {
			return "none"
		}
		return "some"
	}}
	for _, result := range []eq.Transition{must(steady.Path(t.Context(), experiment)), must(steady.Linear(t.Context(), experiment))} {
		gains := must(households.Welfare(t.Context(), result, who))
		testenv.Near(t, "the gain with no savings", must(gains.Value("none", "equivalent")), 0.1, 2e-4)
		testenv.Near(t, "the shares", must(gains.Value("none", "share"))+must(gains.Value("some", "share")), 1, 1e-12)
		if savers := must(gains.Value("some", "equivalent")); !(savers > 0.05 && savers < 0.099) {
			t.Errorf("savers, whose wealth does not rise, gain %g", savers)
		}
	}
}

func TestCoarseBlocksAndWorkersDoNotChangeTheAnswer(t *testing.T) {
	solve := func(model eq.Model, workers int) *frame.Frame {
		ctx := run.WithWorkers(t.Context(), workers)
		return must(must(model.Steady(ctx)).Path(ctx, eq.Experiment{Shocks: []eq.Shock{eq.Permanent("w", 1.1)}, Periods: 70})).Frame()
	}
	guided := town(60)
	guided.Coarse = town(20).Blocks
	plain := solve(town(60), 1)
	nearPath(t, solve(guided, 2), plain, 1e-6, "p", "A")
	if !slices.Equal(must(solve(town(60), 3).Numbers("p")), must(plain.Numbers("p"))) {
		t.Error("three workers give other bits than one")
	}
}

func TestTwoBlocksOfHouseholdsShareAMarket(t *testing.T) {
	first, second := families(40), families(40)
	second.Name, second.Outputs = "others", map[string]string{"other_owners": "owns"}
	twice := town(40)
	twice.Blocks = []eq.Block{first, second, eq.Equations(`[name='housing'] 0.3*owners + 0.7*other_owners = land*p^2;`)}
	experiment := eq.Experiment{Shocks: []eq.Shock{eq.Temporary("w", 0.1, 0.5)}, Periods: 60}
	steady := must(twice.Steady(t.Context()))
	nearPath(t, must(steady.Path(t.Context(), experiment)).Frame(), must(must(town(40).Steady(t.Context())).Path(t.Context(), experiment)).Frame(), 1e-7, "p")
	testenv.WantError(t, steady.ByAge().Err(), "name one of the blocks")
	nearAll(t, "owners by age", must(steady.ByAge("others").Numbers("other_owners")), must(steady.ByAge("households").Numbers("owners")), 1e-12)
}

func TestAShortGridIsADoubt(t *testing.T) {
	steady := must(atGivenPrices(savers(40, 1), eq.Values{"r": 0.108, "w": 3, "beta": 0.9}).Steady(quiet(t)))
	wantDoubt(t, steady.Frame(), "the end of a grid")
}

func TestWrongHouseholdsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*eq.Households[family]){
		"give a Model":         func(h *eq.Households[family]) { h.Model = nil },
		"savd":                 func(h *eq.Households[family]) { h.Outputs["A"] = "savd" },
		"must name an outcome": func(h *eq.Households[family]) { h.Outputs["A"] = "" },
		"not both":             func(h *eq.Households[family]) { h.Growth = "w" },
		"Delay is 0":           func(h *eq.Households[family]) { h.Delay = 0 },
		"is no variable":       func(h *eq.Households[family]) { h.Inputs = []string{"p, w"} },
		"Inputs do not list":   func(h *eq.Households[family]) { h.Inputs = []string{"p", "w"} },
		"dies out":             func(h *eq.Households[family]) { h.Births = "at_edge" },
		"write 1.01":           func(h *eq.Households[family]) { h.Births, h.Delay, h.Growth = "", 0, "tiny" },
	} {
		households := families(20)
		spoil(&households)
		model := atGivenPrices(households, familyPrices())
		model.Blocks = append(model.Blocks, eq.Equations("tiny = w/100;"))
		_, err := model.Steady(t.Context())
		testenv.WantError(t, err, want)
	}

	moving := savers(40, 1)
	fixed := moving.Model
	moving.Model = func(in eq.Inputs) lifecycle.Household[worker] {
		h := fixed(in)
		h.Savings = numeric.PowerGrid(0, 40*math.Abs(in.Get("w")), 40, 2)
		return h
	}
	_, err := aiyagari(moving).Steady(t.Context())
	testenv.WantError(t, err, "grid")
}
