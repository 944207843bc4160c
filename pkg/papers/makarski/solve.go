package makarski

import (
	"context"
	"errors"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/olg"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Solution is the baseline and one reform, from 2014, which is period 0.
type Solution struct {
	Baseline, Reform *olg.Path
	// Gain is the reform's worth to the budget. Gain.PerAdult.PerBirth is the
	// headline gain for each extra birth, in years of GDP per head.
	Gain olg.Gain

	params  Params
	economy olg.Economy // the baseline
}

// Solve calibrates the economy, and solves the baseline and the reform of p.Scenario.
func Solve(ctx context.Context, p Params) (*Solution, error) {
	base, err := solveBaseline(ctx, p)
	if err != nil {
		return nil, err
	}
	return base.under(ctx, p.Scenario)
}

// solveBaseline gives a solution that has no reform yet.
func solveBaseline(ctx context.Context, p Params) (*Solution, error) {
	economy, err := p.baseline(ctx)
	if err != nil {
		return nil, err
	}
	path, err := economy.Solve(ctx, p.settings())
	if err != nil {
		return nil, fmt.Errorf("baseline: %w", err)
	}
	return &Solution{Baseline: path, params: p, economy: economy}, nil
}

// under solves a scenario against the same baseline.
func (s Solution) under(ctx context.Context, scenario Scenario) (*Solution, error) {
	s.params.Scenario = scenario
	target, _, err := s.params.target()
	if err != nil {
		return nil, err
	}
	return s.towards(ctx, target)
}

// towards solves the solution's scenario with any target mix of families.
func (s Solution) towards(ctx context.Context, target mix) (_ *Solution, err error) {
	if s.Reform, err = s.params.reformed(s.economy, target).Solve(ctx, s.params.settings()); err != nil {
		return nil, fmt.Errorf("fertility %s: %w", s.params.label(), err)
	}
	if s.Gain, err = olg.FiscalGain(s.Baseline, s.Reform); err != nil {
		return nil, err
	}
	return &s, nil
}

// Accuracy says how far to trust the two paths.
func (s *Solution) Accuracy() *frame.Frame {
	return s.Baseline.Accuracy().Rename("value", "baseline").
		Join(s.Reform.Accuracy().Rename("value", "reform").Drop("meaning"), "check").
		Select("check", "baseline", "reform", "meaning")
}

// maxHouseholds keeps a simulated panel under about 5 million rows.
const maxHouseholds = 100_000

// Simulate draws synthetic households who come of age in 2034, at the height of
// the reform. Chance decides only their family and when they die. There is a row
// for each year of life, with the columns household, family, year, age,
// consumption, hours, assets and pension, the last four for the couple together.
func (s *Solution) Simulate(ctx context.Context, households int) (*frame.Frame, error) {
	const cohort, ages = adultAge - 1, lastAge - adultAge + 1
	if households < 1 || households > maxHouseholds {
		return nil, fmt.Errorf("cannot simulate %d households; choose from 1 to %d", households, maxHouseholds)
	}
	life := s.Reform.Life(cohort)
	target, _, err := s.params.target()
	if err := errors.Join(life.Err(), err); err != nil {
		return nil, err
	}
	survival := s.economy.Demography.Survival
	var household, year, age, source []int
	var family []string
	for h := range households {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		random := numeric.Stream(run.Seed(ctx), h)
		k, draw := 0, random.Float64()
		for ; k < len(target)-1 && draw >= target[k]; k++ {
			draw -= target[k]
		}
		for j := 0; j < ages && (j == 0 || random.Float64() < survival[min(cohort+j-1, len(survival)-1)][adultAge+j-2]); j++ {
			household, family, source = append(household, h+1), append(family, familyNames[k]), append(source, k*ages+j)
			year, age = append(year, firstYear+cohort+j), append(age, adultAge+j)
		}
	}
	columns := []frame.Column{frame.Ints("household", household), frame.Texts("family", family), frame.Ints("year", year), frame.Ints("age", age)}
	for _, c := range life.Select("consumption", "hours", "assets", "pension").Columns() {
		values := make([]float64, len(source))
		for i, row := range source {
			values[i] = 2 * c.Number(row)
		}
		columns = append(columns, frame.Numbers(c.Name(), values))
	}
	return frame.New(columns...).Noted("Synthetic households, drawn from the model."), nil
}
