package equilibrium_test

import (
	"fmt"
	"slices"
	"testing"

	eq "github.com/hearth-econ/hearth/pkg/equilibrium"
)

// againstBruteForce compares columns of the fake-news Jacobians with paths in which one input moves in one period.
func againstBruteForce(t *testing.T, model eq.Model, inputs, outputs []string, periods int, columns []int) {
	t.Helper()
	const h = 1e-6
	ctx := quiet(t)
	steady := must(model.Steady(ctx))
	flat := must(steady.Path(ctx, eq.Experiment{Periods: periods})).Frame()
	for _, input := range inputs {
		for _, s := range columns {
			path := must(steady.Path(ctx, eq.Experiment{Shocks: []eq.Shock{eq.Temporary(input, h, 0).Announced(s)}, Periods: periods})).Frame()
			moves := false
			for _, output := range outputs {
				jacobian, base := must(steady.Jacobian(ctx, output, input, periods)), must(flat.Numbers(output))
				var got, want []float64
				for period, level := range must(path.Numbers(output)) {
					got, want = append(got, jacobian[period][s]), append(want, (level-base[period])/h)
				}
				size := max(slices.Max(want), -slices.Min(want))
				moves = moves || size > 0.01
				nearAll(t, fmt.Sprintf("d %s / d %s in period %d", output, input, s), got, want, 1e-4*max(size, 0.1))
			}
			if !moves {
				t.Errorf("%s in period %d moves nothing, so the test shows nothing", input, s)
			}
		}
	}
}

func TestFakeNewsEqualsBruteForce(t *testing.T) {
	ofFamilies := []string{"A", "C", "owners", "left", "births", "V", "n"}
	for _, static := range []bool{false, true} {
		t.Run(fmt.Sprint("static=", static), func(t *testing.T) {
			t.Run("own births", func(t *testing.T) {
				h := families(40)
				h.StaticExpectations, h.Outputs["g"] = static, "cohort_growth"
				againstBruteForce(t, atGivenPrices(h, familyPrices()), []string{"p", "w"}, append(ofFamilies, "g"), 20, []int{0, 1, 4, 11})
			})
			t.Run("given growth", func(t *testing.T) {
				h := families(40)
				h.StaticExpectations, h.Births, h.Delay, h.Growth = static, "", 0, "g"
				againstBruteForce(t, atGivenPrices(h, familyPrices()).With(eq.Values{"g": 1.1}), []string{"p", "g"}, ofFamilies, 14, []int{0, 3, 8})
			})
			for _, survival := range []float64{1, 0.9} {
				t.Run(fmt.Sprint("survival=", survival), func(t *testing.T) {
					h := savers(50, survival)
					h.StaticExpectations = static
					if static {
						againstBruteForceStatic(t, atGivenPrices(h, saversPrices()))
						return
					}
					againstBruteForce(t, atGivenPrices(h, saversPrices()), []string{"r", "w", "beta"}, []string{"A", "C"}, 25, []int{0, 1, 10, 24})
				})
			}
		})
	}
}

// againstBruteForceStatic takes a wider step, since every period then has a fixed point of its own.
func againstBruteForceStatic(t *testing.T, model eq.Model) {
	ctx := quiet(t)
	steady := must(model.Steady(ctx))
	experiment := eq.Experiment{Shocks: []eq.Shock{eq.Temporary("w", 1e-4, 0.5).Announced(3)}, Periods: 20}
	path := must(steady.Path(ctx, experiment)).Deviations()
	nearPath(t, must(steady.Linear(ctx, experiment)).Deviations(), path, 1e-7, "A", "C")
	nearAll(t, "C before the change", must(path.Head(3).Numbers("C")), make([]float64, 3), 1e-9)
}

func TestSmallShocksHaveTheLinearResponse(t *testing.T) {
	for name, c := range map[string]struct {
		model eq.Model
		shock eq.Shock
		names []string
	}{
		"for ever":     {aiyagari(savers(60, 1)), eq.Temporary("Z", 1e-4, 0.7).Announced(2), []string{"k", "r", "C"}},
		"temporary":    {town(40), eq.Temporary("w", 1e-4, 0.7), []string{"p", "owners", "births"}},
		"lasting wage": {town(40), eq.Permanent("w", 1.0001), []string{"p", "owners", "births", "n", "V"}},
		"permanent":    {town(40), eq.Permanent("land", 0.7001), []string{"p", "owners", "births", "n"}},
	} {
		t.Run(name, func(t *testing.T) {
			c.model.Tolerance = 1e-10
			steady := must(c.model.Steady(t.Context()))
			experiment := eq.Experiment{Shocks: []eq.Shock{c.shock}, Periods: 100}
			path, response := must(steady.Path(t.Context(), experiment)), must(steady.Linear(t.Context(), experiment))
			if first := must(path.Deviations().Numbers(c.names[0])); slices.Max(first)-slices.Min(first) < 1e-6 {
				t.Errorf("%s hardly moves", c.names[0])
			}
			nearPath(t, response.Deviations(), path.Deviations(), 2e-7, c.names...)
			wantNoDoubt(t, path.Accuracy())
			wantNoDoubt(t, response.Accuracy())
		})
	}
}
