package gobillon

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// The three printed numbers that are targets.
const (
	targetIncome       = 25_000  // Table 1's mean, in euros
	targetOwners       = 614_159 // Table 11's simulated total
	targetMaxValueRise = 6616    // Table 13's mean over all households, in euros
)

// Calibrate fits the three numbers that the paper misprints or leaves out: the
// constant of income to Table 1's mean, kappa to Table 11's total of owners, and
// subsidy_scale to Table 13's mean rise in maximum value before any caps.
// [Defaults] holds the result, and nothing is fitted again unless this is called.
func Calibrate(ctx context.Context, p Params) (Params, error) {
	if err := p.validate(); err != nil {
		return p, err
	}
	fitted := p
	if !p.AsPrinted.IncomeConstant {
		all, err := p.meanUnder(ctx, uniformRise(0))
		if err != nil {
			return p, err
		}
		fitted.Income.Constant += math.Log(targetIncome * all.Count / all.Income)
	}

	unit := fitted
	unit.SubsidyScale, unit.LoanCaps = 1, "none"
	all, err := unit.meanUnder(ctx, unit.programme().subsidy)
	if err != nil {
		return p, err
	}
	if all.gain() <= 0 {
		return p, errors.New("no household gains from this loan schedule, so subsidy_scale cannot be fitted; raise its ceilings or loans")
	}
	fitted.SubsidyScale = targetMaxValueRise * all.Count / all.gain()

	fitted.Kappa, err = fitted.fitKappa(ctx)
	if err != nil {
		return p, err
	}
	if err := fitted.validate(); err != nil {
		return p, fmt.Errorf("the paper's targets are out of reach at these parameters: %w", err)
	}
	return fitted, nil
}

func (p Params) meanUnder(ctx context.Context, gain policy) (totals, error) {
	crosstabs, err := p.simulation().evaluate(ctx, gain)
	if err != nil {
		return totals{}, err
	}
	return merge(crosstabs[0]).sum(anyAge, anyChoice, anyChoice), nil
}

// fitKappa needs no search: each household buys once kappa passes a threshold of
// its own, so the answer is a quantile of those thresholds.
func (p Params) fitKappa(ctx context.Context) (float64, error) {
	var parts [batches][]float64
	err := p.simulation().visit(ctx, func(batch int, s *situation) {
		shortfall := max(math.Log(s.desired/s.maxValue), 0)
		parts[batch] = append(parts[batch], p.Kappa+s.owningLoss+p.Theta2*shortfall)
	})
	if err != nil {
		return 0, err
	}
	thresholds := slices.Concat(parts[:]...)
	slices.Sort(thresholds)
	return thresholds[int(float64(len(thresholds))*targetOwners/renters1992)], nil
}
