package janicko

import (
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/paper"
)

func TestEstimatesCarryTheirDoubts(t *testing.T) {
	// Productivity that explodes, with a cycle that one lag cannot fit.
	series, random, z := frame.Build("year", "z_m", "zc", "q"), numeric.Stream(3), 1.0
	for year := range 120 {
		z = 1.04*z + math.Sin(float64(year)/2) + 0.1*random.NormFloat64()
		series.Add(1900+year, z, 1, 2)
	}
	tables := testenv.Must(Estimate(t.Context(), Defaults(), paper.Estimation{Data: []*frame.Frame{series.Frame()}}))
	got := strings.Join(tables[0].Warnings(), "\n")
	for _, want := range []string{"test rejects", "takes a_m only", "not used: zc", " q"} {
		if strings.Count(got, want) != 1 {
			t.Errorf("want one warning with %q, got\n%s", want, got)
		}
	}
}
