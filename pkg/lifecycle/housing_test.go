package lifecycle_test

import (
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/classics"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// The expected means come from a separate solver, with 480 points of savings and 48 of debt.
func TestHousingGivesTheKnownLifeCycle(t *testing.T) {
	sol := testenv.Must(classics.Housing(128, 12).Solve(t.Context()))
	dist := testenv.Must(sol.Distribution(t.Context()))
	columns := []string{"owns", "size", "debt", "saved", "consumption", "children"}
	means := testenv.Must(dist.By("age").Mean(t.Context(), columns...))
	for age, want := range map[int][]float64{
		0:  {0.074, 0.945, 0.064, 0.017, 0.416, 0},
		2:  {0.246, 1.029, 0.247, 0.031, 0.519, 0.603},
		5:  {0.401, 1.235, 0.435, 0.078, 0.622, 1.429},
		8:  {0.560, 1.316, 0.514, 0.102, 0.722, 1.636},
		9:  {0.974, 1.346, 0.471, 0.394, 0.773, 1.636},
		13: {0.999, 1.379, 0.211, 1.133, 0.683, 1.636},
		16: {0.894, 1.351, 0.139, 0.510, 0.669, 1.636},
		19: {0.230, 1.119, 0, 0.334, 0.754, 1.636},
	} {
		for i, column := range columns {
			testenv.Near(t, column, testenv.Must(means.Value(age, column)), want[i], 0.01)
		}
		testenv.Near(t, "mass", testenv.Must(means.Value(age, "mass")), 1, 1e-12)
	}
}

func BenchmarkHousing(b *testing.B) {
	for b.Loop() {
		sol := testenv.Must(classics.Housing(128, 12).Solve(b.Context()))
		testenv.Must(sol.Distribution(b.Context()))
	}
}
