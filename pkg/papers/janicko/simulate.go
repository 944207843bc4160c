package janicko

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

const mostHouseholds = 100_000

// Simulate draws synthetic households and follows them through the paper's first
// experiment, a loan-to-value limit that is 1% higher for a year. Chance decides only
// who is constrained; for other shocks, [Solution.Path] gives each type's path.
// There is a row for each household and period from 0 to 10, with the columns
// household, type, period, consumption, housing, bonds and utility.
func (s *Solution) Simulate(ctx context.Context, households int) (*frame.Frame, error) {
	if households < 1 || households > mostHouseholds {
		return nil, fmt.Errorf("cannot simulate %d households; choose from 1 to %d", households, mostHouseholds)
	}
	path, err := s.Path(ctx, looserCredit.shocks(s.params))
	if err != nil {
		return nil, err
	}
	byName := seriesOf(path)
	panel := frame.Build("household", "type", "period", "consumption", "housing", "bonds", "utility")
	for h := range households {
		kind, suffix := "unconstrained", "_u"
		if numeric.Stream(run.Seed(ctx), h).Float64() < 1/(1+s.params.G) {
			kind, suffix = "constrained", "_c"
		}
		for t := range looserCredit.rows + 1 {
			panel.Add(h+1, kind, t, byName["c"+suffix][t], byName["h"+suffix][t], byName["b"+suffix][t], byName["u"+suffix][t])
		}
	}
	return panel.Frame().Noted("Synthetic households, drawn from the model."), ctx.Err()
}
