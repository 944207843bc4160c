package lifecycle_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/classics"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func first(f *frame.Frame, column string) float64 { return testenv.Must(f.Numbers(column))[0] }

func TestRisklessLifeMatchesTheClosedForm(t *testing.T) {
	for rho, want := range map[float64][4]float64{
		2: {1.20727635047, 0.865976679439, 7.72266499774, -21.0544909188},
		1: {1.34350523936, 0.691255136389, 5.64513170857, 2.02914436114},
	} {
		sol, start := testenv.Must(lifecycle.Solve(t.Context(), classics.Riskless(rho, 300))), lifecycle.State{Cash: 6}
		life := testenv.Must(sol.Simulate(t.Context(), lifecycle.Population{Households: 1, Start: start})).Drop("household")
		got := [4]float64{testenv.Must(life.Value(0, "consumption")), testenv.Must(life.Value(59, "consumption")), testenv.Must(life.Value(39, "saved")), testenv.Must(sol.Value(start))}
		for i, name := range []string{"first consumption", "last consumption", "wealth at retirement", "value"} {
			testenv.Near(t, name, got[i], want[i], 1e-4*math.Abs(want[i]))
		}
	}
}

func TestBrockMirmanMatchesTheClosedForm(t *testing.T) {
	model := classics.BrockMirman(200)
	sol := testenv.Must(lifecycle.Solve(t.Context(), model))
	for _, z := range model.Persistent.Values {
		for _, k := range []float64{0.1, 0.4} {
			s := lifecycle.State{Cash: math.Exp(z) * math.Pow(k, 0.36), Persistent: z}
			testenv.Near(t, "capital", testenv.Must(sol.Decide(s)).Saved, 0.36*0.96*s.Cash, 1e-5)
			testenv.Near(t, "value", testenv.Must(sol.Value(s)), -24.6286764183+0.550122249389*math.Log(k)+11.2361570545*z, 1e-3)
		}
	}
}

// switchPoint bisects for the cash at which a condition turns true.
func switchPoint(low, high float64, holds func(cash float64) bool) float64 {
	for range 40 {
		if middle := (low + high) / 2; holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

func TestRetirementKeepsThresholdsAndJumps(t *testing.T) {
	for _, search := range []bool{false, true} {
		model := classics.Retirement(5, 2001, numeric.LogNormal(0, 1))
		model.GridSearch = search
		sol := testenv.Must(lifecycle.Solve(t.Context(), model))
		at := func(age int, cash float64) lifecycle.Decision {
			return testenv.Must(sol.Decide(lifecycle.State{Age: age, Cash: cash}))
		}
		for left, want := range []float64{30.438193930, 49.373726664, 68.060742865, 86.425888894} {
			testenv.Near(t, "threshold", switchPoint(1, 200, func(m float64) bool { return at(4-left, m).Choice == "retire" }), want, 0.01)
		}
		for _, jump := range []float64{32.408793709, 50.373795243, 68.379764949, 86.425888894} {
			testenv.Near(t, "drop", at(1, jump-0.01).Consumption-at(1, jump+0.01).Consumption, 20/4.80396016, 0.02)
		}
		for _, want := range [][3]float64{{1, 1, 7.514054219}, {10, 10, 9.816639312}, {25, 21.856967273, 10.746132710},
			{40, 20.816159308, 11.452938706}, {60, 20.816159308, 12.413338706}, {100, 20.816159308, 14.393338706}, {400, 83.264637232, 21.053041586}} {
			testenv.Near(t, "consumption", at(1, want[0]).Consumption, want[1], 1e-4)
			testenv.Near(t, "value", testenv.Must(sol.Value(lifecycle.State{Age: 1, Cash: want[0]})), want[2], 1e-4)
		}
	}
}

func TestBufferStockMatchesHARK(t *testing.T) {
	grid := numeric.PowerGrid(0, 400, 1500, 3)
	finite := testenv.Must(lifecycle.Solve(t.Context(), classics.BufferStock(101, grid)))
	for left, want := range map[int]float64{1: 2.92274, 5: 1.73506, 10: 1.49914, 100: 1.40081} {
		testenv.Near(t, "consumption", testenv.Must(finite.Decide(lifecycle.State{Age: 100 - left, Cash: 9.5 * 500 / 999})).Consumption, want, 1e-4)
	}
	forever := testenv.Must(lifecycle.Solve(t.Context(), classics.BufferStock(0, grid)))
	for cash, want := range map[float64]float64{1: 0.85279, 1.37735: 1.00363, 25 * 500.0 / 999: 1.89021, 25 * 700.0 / 999: 2.15915} {
		testenv.Near(t, "consumption", testenv.Must(forever.Decide(lifecycle.State{Cash: cash})).Consumption, want, 1e-4)
	}
}

func TestKrusellSmithSteadyState(t *testing.T) {
	sol := testenv.Must(lifecycle.Solve(t.Context(), classics.KrusellSmith(0.98195279)))
	groups := testenv.Must(sol.Stationary(t.Context()))
	means := groups.By().Weighted("mass").Mean()
	testenv.Near(t, "assets", first(means, "saved"), 22.0/7, 1e-3)
	testenv.Near(t, "consumption", first(means, "consumption"), 0.921428571429, 1e-5)
	testenv.Near(t, "mass at the limit", first(groups.Where("saved", 0).By().Sum("mass"), "mass"), 0.210778, 1e-3)
}

func checkDurables(t *testing.T, states, cash, households int, want [6]float64, euler float64) *lifecycle.Solution {
	sol := testenv.Must(lifecycle.Solve(t.Context(), classics.Durables(states, cash)))
	panel := testenv.Must(sol.Simulate(t.Context(), classics.DurablesPopulation(households))).Derive("utility", func(r frame.Row) float64 {
		return -50 * math.Pow(0.965, r.Number("age")) / (math.Pow(r.Number("consumption"), 0.9) * math.Pow(r.Number("stock")+0.01, 0.1))
	})
	means, spreads := panel.By().Mean("adjust", "consumption", "stock", "utility"), panel.By().SD("consumption", "stock")
	noise := math.Sqrt(100_000 / float64(households))
	testenv.Near(t, "adjusters", first(means, "adjust"), want[0], 0.002)
	testenv.Near(t, "mean consumption", first(means, "consumption"), want[1], 0.006*noise)
	testenv.Near(t, "its variance", math.Pow(first(spreads, "consumption"), 2), want[2], 0.006*noise)
	testenv.Near(t, "mean stock", first(means, "stock"), want[3], 0.004*noise)
	testenv.Near(t, "its variance", math.Pow(first(spreads, "stock"), 2), want[4], 0.004*noise)
	testenv.Near(t, "utility", first(means, "utility"), want[5], 0.2*noise)
	got := testenv.Must(testenv.Must(sol.Accuracy(t.Context(), classics.DurablesPopulation(200))).Value("euler_mean", "value"))
	t.Log("Euler error", got)
	if got > euler {
		t.Errorf("the mean Euler error is %.2f, above %.2f", got, euler)
	}
	return sol
}

func TestLongDurablesMatchConSav(t *testing.T) {
	testenv.Long(t)
	checkDurables(t, 50, 100, 20_000, [6]float64{0.1728, 0.981, 0.258, 0.561, 0.112, -32.15}, -3.85)
}

// The published grid means of −1/v involve no random draws.
func TestStudyDurablesAtFullSize(t *testing.T) {
	testenv.Study(t)
	sol := checkDurables(t, 150, 300, 100_000, [6]float64{0.172, 0.979, 0.256, 0.562, 0.112, -32.213}, -4.6)
	testenv.Near(t, "grid mean of -1/v for keepers", lifecycle.MeanInverseValue(sol), 0.03967627, 1e-6)
}

func BenchmarkDurables(b *testing.B) {
	for b.Loop() {
		testenv.Must(lifecycle.Solve(b.Context(), classics.Durables(50, 100)))
	}
}

func BenchmarkBufferStock(b *testing.B) {
	for b.Loop() {
		testenv.Must(lifecycle.Solve(b.Context(), classics.BufferStock(65, numeric.PowerGrid(0, 40, 200, 3))))
	}
}

func BenchmarkRetirement(b *testing.B) {
	for b.Loop() {
		testenv.Must(lifecycle.Solve(b.Context(), classics.Retirement(50, 2000, numeric.LogNormal(0.2, 5))))
	}
}

func BenchmarkSimulateBufferStock(b *testing.B) {
	sol := testenv.Must(lifecycle.Solve(b.Context(), classics.BufferStock(0, numeric.PowerGrid(0, 20, 48, 3))))
	for b.Loop() {
		testenv.Must(sol.Simulate(b.Context(), lifecycle.Population{Households: 10_000, Periods: 100, Start: lifecycle.State{Cash: 1}}))
	}
}

// A model without options is simulated by a shorter route than one whose single option changes nothing.
func TestAPlainSaverLivesAsOneWithAnIdleOption(t *testing.T) {
	borrower := classics.KrusellSmith(0.98)
	borrower.Forever, borrower.Ages, borrower.Cash = false, lifecycle.Ages{First: 1, Last: 12}, nil
	borrower.Savings = numeric.LinearGrid(-0.1, 20, 60)
	for _, plain := range []lifecycle.Model{classics.BufferStock(0, numeric.PowerGrid(0, 20, 48, 3)), borrower} {
		idle := plain
		idle.Options = []lifecycle.Option{{Name: "idle"}}
		saved := func(model lifecycle.Model) []float64 {
			people := lifecycle.Population{Households: 40, Periods: 12, Start: lifecycle.State{Cash: 1}}
			sol := testenv.Must(lifecycle.Solve(t.Context(), model))
			return testenv.Must(testenv.Must(sol.Simulate(t.Context(), people)).Numbers("saved"))
		}
		if got, want := saved(plain), saved(idle); !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("savings differ by up to %g", floats.Distance(got, want, math.Inf(1)))
		}
	}
}
