package economy

import (
	"fmt"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
)

// The known answers here come from a separate solver of the same model, which tries every
// option in every state on grids of 200 to 480 points of savings and 24 to 48 of debt.

func must[T any](value T, err error) T { return testenv.Must(value, err) }

func with(t testing.TB, settings ...string) Params {
	t.Helper()
	p := Defaults()
	if err := param.Set(&p, settings...); err != nil {
		t.Fatal(err)
	}
	return p
}

var tolerances = map[string]float64{
	"price": 0.002, "space": 0.002, "fertility": 0.002, "tax": 0.0005, "growth": 0.0005, "owners": 0.005,
	"consumption": 0.005, "debt": 0.008, "entrant_value": 0.008, "value_gain": 0.008, "inheritance": 0.015,
}

func wantRow(t *testing.T, table *frame.Frame, key any, columns []string, want ...float64) {
	t.Helper()
	for i, column := range columns {
		testenv.Near(t, fmt.Sprint(column, " at ", key), must(table.Value(key, column)), want[i], tolerances[column])
	}
	if doubts := table.Warnings(); len(doubts) > 0 {
		t.Errorf("doubts: %q", doubts)
	}
}

var steadyColumns = []string{"price", "tax", "inheritance", "owners", "debt", "consumption", "space", "fertility", "entrant_value", "growth"}

func TestTheBenchmarksSteadyStates(t *testing.T) {
	table := must(Table(t.Context(), with(t, "preset=benchmark", "new_ltv=0.6"), "steady"))
	wantRow(t, table, "before", steadyColumns, 0.9926, 0.2248, 0.762, 0.652, 0.254, 0.653, 1.2606, 1.6383, -13.108, 0.9825)
	wantRow(t, table, "after", steadyColumns, 0.9864, 0.2242, 0.787, 0.611, 0.176, 0.659, 1.2528, 1.6443, -13.084, 0.9829)
}

func TestLongTheBenchmarksTransitions(t *testing.T) {
	testenv.Long(t)
	table := must(Table(t.Context(), with(t, "preset=benchmark", "allowance=0.08"), "steady"))
	wantRow(t, table, "before", steadyColumns, 0.9976, 0.2254, 0.749, 0.648, 0.259, 0.651, 1.2670, 1.6458, -13.138, 0.9829)

	for reform, want := range map[string]struct {
		periods map[int][]float64
		gains   map[int]float64
	}{
		"new_ltv=0.6": {
			map[int][]float64{
				0: {0.9784, 0.2248, 0.633, 0.218, 1.6450}, 1: {0.9798, 0.2248, 0.623, 0.201, 1.6445}, 3: {0.9836, 0.2248, 0.614, 0.186, 1.6435},
				10: {0.9850, 0.2247, 0.609, 0.177, 1.6439}, 20: {0.9862, 0.2242, 0.610, 0.176, 1.6442},
			},
			map[int]float64{24: 0.026, 33: 0.021, 45: 0.013, 57: 0.006, 66: -0.001, 75: -0.004},
		},
		"new_allowance=0.08": {
			map[int][]float64{
				0: {0.9982, 0.2262, 0.652, 0.256, 1.6497}, 1: {0.9984, 0.2261, 0.652, 0.258, 1.6478}, 3: {0.9988, 0.2261, 0.650, 0.258, 1.6454},
				10: {0.9978, 0.2260, 0.648, 0.258, 1.6455}, 20: {0.9977, 0.2252, 0.648, 0.259, 1.6459},
			},
			map[int]float64{24: -0.038, 33: -0.023, 45: -0.013, 57: -0.007, 66: 0.003, 75: 0.004},
		},
	} {
		t.Run(reform, func(t *testing.T) {
			s := must(Solve(t.Context(), with(t, "preset=benchmark", reform)))
			for period, row := range want.periods {
				wantRow(t, s.Transition, period, []string{"price", "tax", "owners", "debt", "fertility"}, row...)
			}
			for age, gain := range want.gains {
				wantRow(t, s.Cohorts, age, []string{"value_gain"}, gain)
			}
			t.Log(s.Accuracy)
		})
	}
}

func BenchmarkSteadyState(b *testing.B) {
	for b.Loop() {
		must(Table(b.Context(), Benchmark(), "steady"))
	}
}

// The two steady states and the gains by age are timed too.
func BenchmarkTransition(b *testing.B) {
	for _, settings := range [][]string{
		{"preset=benchmark", "new_ltv=0.6"}, {"preset=benchmark", "new_allowance=0.08"}, {"preset=us", "new_buyer_subsidy=0.1"},
	} {
		b.Run(fmt.Sprint(settings), func(b *testing.B) {
			for b.Loop() {
				must(Solve(b.Context(), with(b, settings...)))
			}
		})
	}
}
