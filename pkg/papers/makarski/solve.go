package makarski

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/olg"
)

// Solution is the baseline and one reform, from period 0, which is 2014 in the paper.
type Solution struct {
	Baseline, Reform *olg.Path
	// Gain is the reform's worth to the budget. Gain.PerAdult.PerBirth is the
	// headline gain for each extra birth, in years of GDP per head.
	Gain olg.Gain

	params  Params
	people  population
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
	o, err := open(ctx, p)
	if err != nil {
		return nil, err
	}
	return o.solve(ctx, p)
}

// solve carries the opening economy forward with no reform.
func (o opening) solve(ctx context.Context, p Params) (*Solution, error) {
	path, err := o.economy.Solve(ctx, p.settings())
	if err != nil {
		return nil, fmt.Errorf("baseline: %w", err)
	}
	return &Solution{Baseline: path, params: p, people: o.people, economy: o.economy}, nil
}

// under solves a scenario against the same baseline.
func (s Solution) under(ctx context.Context, scenario Scenario) (*Solution, error) {
	s.params.Scenario = scenario
	return s.towards(ctx, s.params.onMargin(s.people))
}

// towards solves the solution's scenario with any target mix of families.
func (s Solution) towards(ctx context.Context, target func(cohort int) mix) (_ *Solution, err error) {
	if err := s.params.checkFertility(s.people); err != nil {
		return nil, err
	}
	s.Reform, err = s.params.reformed(s.economy, s.people, target).Solve(ctx, s.params.settings())
	if err != nil {
		return nil, fmt.Errorf("fertility %s: %w", s.params.label(), err)
	}
	s.Gain, err = olg.FiscalGain(s.Baseline, s.Reform)
	if err != nil {
		return nil, err
	}
	return &s, nil
}

// doubts says which of a gain's present values cannot be trusted, and why.
func doubts(scenario Scenario, g olg.Gain) (all []string) {
	if doubt := g.PerAdult.Warning; doubt != "" && doubt == g.Aggregate.Warning {
		return []string{"In every reading, " + doubt + "."}
	}
	total, perAdult := g.Aggregate.Warning, g.PerAdult.Warning
	if math.IsNaN(g.ExtraBirths) { // the extra births grow as the total does
		total, perAdult = total+". No reading has a gain for each birth", ""
	}
	for _, reading := range [][2]string{{"in total", total}, {"for each adult or person", perAdult}} {
		if reading[1] != "" {
			all = append(all, fmt.Sprintf("With fertility %+.4g%%, %s, and spending counted %s, %s.", 100*scenario.Change, scenario.Duration, reading[0], reading[1]))
		}
	}
	return all
}

// Accuracy says how far to trust the two paths.
func (s *Solution) Accuracy(context.Context) (*frame.Frame, error) {
	report := s.Baseline.Accuracy().Rename("value", "baseline").
		Join(s.Reform.Accuracy().Rename("value", "reform").Drop("meaning"), "measure").
		Select("measure", "baseline", "reform", "meaning").Warned(doubts(s.params.Scenario, s.Gain)...)
	return report, report.Err()
}
