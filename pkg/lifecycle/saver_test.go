package lifecycle_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/internal/classics"
	"github.com/hearth-econ/hearth/internal/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// untabulated keeps the draws as they are, but makes Simulate take the general path.
func untabulated(who lifecycle.Population) lifecycle.Population {
	who.Redraw = func(_ int, _ lifecycle.Decision, e lifecycle.Draw, _ *rand.Rand) lifecycle.Draw { return e }
	return who
}

func TestPlainSaversLiveAsOnTheGeneralPath(t *testing.T) {
	grid := numeric.PowerGrid(0, 20, 60, 3)
	mortal := lifecycle.Model{
		Ages: lifecycle.Ages{First: 20, Last: 35}, Discount: 0.96, RiskAversion: 3, Return: 1.02, Floor: 0.6,
		Savings:    numeric.PowerGrid(-0.3, 20, 60, 2),
		Shocks:     []numeric.Distribution{{Values: []float64{0.2, 9, 1, 1.4}, Chances: []float64{0.25, 0, 0.5, 0.25}}},
		Persistent: numeric.Chain{Values: []float64{-0.3, 0, 0.3}, Chances: [][]float64{{0.8, 0.2, 0}, {0.1, 0.8, 0.1}, {0, 0.3, 0.7}}},
		Survival:   func(s lifecycle.State) float64 { return 0.9 + s.Persistent/10 },
		Income: func(s lifecycle.State, e lifecycle.Draw) float64 {
			return float64(s.Age) / 30 * e.Shock[0] * math.Exp(e.Persistent+s.Persistent/5)
		},
	}
	spread := func(i int, random *rand.Rand) lifecycle.State {
		return lifecycle.State{Age: 20 + i%16, Cash: 0.1 + 30*random.Float64(), Persistent: random.NormFloat64() / 3}
	}
	for name, c := range map[string]struct {
		model lifecycle.Model
		who   lifecycle.Population
	}{
		"forever":  {classics.BufferStock(0, grid), lifecycle.Population{Periods: 30, Start: lifecycle.State{Cash: 1}}},
		"finite":   {classics.BufferStock(12, grid), lifecycle.Population{Start: lifecycle.State{Cash: 1}}},
		"mortal":   {mortal, lifecycle.Population{StartEach: spread}},
		"immortal": {mortal, lifecycle.Population{StartEach: spread, Immortal: true, Periods: 9}},
	} {
		c.who.Households = 300
		sol := testenv.Must(lifecycle.Solve(t.Context(), c.model))
		if !lifecycle.Tabulates(t.Context(), sol, c.who) || lifecycle.Tabulates(t.Context(), sol, untabulated(c.who)) {
			t.Fatalf("%s does not compare the two paths", name)
		}
		got, want := testenv.Must(sol.Simulate(t.Context(), c.who)), testenv.Must(sol.Simulate(t.Context(), untabulated(c.who)))
		for _, column := range want.Names() {
			if !slices.EqualFunc(testenv.Must(got.Numbers(column)), testenv.Must(want.Numbers(column)), func(a, b float64) bool {
				return math.Abs(a-b) < 1e-11 || math.IsNaN(a) && math.IsNaN(b)
			}) {
				t.Errorf("%s: the column %s differs", name, column)
			}
		}
		c.who.StartEach, c.who.Start.Cash = nil, -1
		_, fast := sol.Simulate(t.Context(), c.who)
		_, general := sol.Simulate(t.Context(), untabulated(c.who))
		if fast == nil || general == nil || fast.Error() != general.Error() {
			t.Errorf("%s: a start with nothing to consume gives %v, and on the general path %v", name, fast, general)
		}
	}
}

func TestLeapEndsWherePlainIterationDoes(t *testing.T) {
	for _, rho := range []float64{1, 2, 5} {
		model := classics.BufferStock(0, numeric.PowerGrid(0, 20, 50, 3))
		model.RiskAversion = rho
		leaping := testenv.Must(lifecycle.Solve(t.Context(), model))
		model.Options = []lifecycle.Option{{Name: "save"}} // the same problem, which then takes no leap
		plain := testenv.Must(lifecycle.Solve(t.Context(), model))
		for _, cash := range []float64{0.1, 1, 3, 15} {
			s := lifecycle.State{Cash: cash}
			testenv.Near(t, "consumption", testenv.Must(leaping.Decide(s)).Consumption/testenv.Must(plain.Decide(s)).Consumption, 1, 1e-6)
			testenv.Near(t, "value", testenv.Must(leaping.Value(s))/testenv.Must(plain.Value(s)), 1, 1e-6)
		}
		steps := func(sol *lifecycle.Solution) float64 {
			who := lifecycle.Population{Households: 1, Periods: 1, Start: lifecycle.State{Cash: 1}}
			return testenv.Must(testenv.Must(sol.Accuracy(t.Context(), who)).Value("iterations", "value"))
		}
		if t.Log(steps(leaping), steps(plain)); steps(leaping) > steps(plain)/2 {
			t.Errorf("at risk aversion %v the leap takes %v steps, against %v", rho, steps(leaping), steps(plain))
		}
	}
}
