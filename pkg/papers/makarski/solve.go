package makarski

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/olg"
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
func (s *Solution) Accuracy(context.Context) (*frame.Frame, error) {
	report := s.Baseline.Accuracy().Rename("value", "baseline").
		Join(s.Reform.Accuracy().Rename("value", "reform").Drop("meaning"), "measure").
		Select("measure", "baseline", "reform", "meaning")
	return report, report.Err()
}
