package foresight

import (
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// CheckHorizon warns if a state ends far from its terminal value, compared with
// how far from it the state ever is.
func (s *System) CheckHorizon(levels dense.Matrix, terminal []float64) []string {
	const tolerated = 1e-3
	worst, share := 0, 0.0
	for i := range s.File.Endo {
		gap := math.Abs(levels.Row(levels.Rows - 1)[i] - terminal[i])
		if !s.Lagged[i] || gap < 1e-8*max(1, math.Abs(terminal[i])) {
			continue
		}
		series := levels.PickColumns([]int{i}).Data
		furthest := max(slices.Max(series)-terminal[i], terminal[i]-slices.Min(series))
		if gap/furthest > share {
			worst, share = i, gap/furthest
		}
	}
	if share <= tolerated {
		return nil
	}
	last := levels.Rows - 1
	return []string{fmt.Sprintf("The horizon may be too short: in period %d, %s is %.6g against a terminal value of %.6g, "+
		"a gap that is %.3g%% of its largest. Solve over more periods, unless it has a unit root.",
		last, s.File.Endo[worst].Name, levels.Row(last)[worst], terminal[worst], 100*share)}
}
