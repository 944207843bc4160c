package szabo

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"strings"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/show"
)

const (
	unchanged = "as given"
	nextSeed  = "next seed"
)

// variations are settings, as on the command line. Nothing is fitted again.
var variations = []string{
	unchanged, nextSeed,
	"savings_points=41", "price_points=11",
	"utility_shift=0", "report=after_last_choice", "female_experience=max", "terminal_periods=10",
	"moving_cost_on=destination", "infertility_scale=1.5", "demand=owned", "old_may_buy=false", "central_weight=4",
	"infertility_degree=0.7", "unemployment_persistence=0.5",
	"reading=calibrated", "reading=calibrated savings_points=41", "reading=printed",
}

var robustnessColumns = []string{"variation", "children", "gain_fixed_prices_pct", "gain_allowance_pct", "gain_both_pct",
	"central_pct", "rural_pct", "poor_small_central_pp", "cost_per_birth"}

func vary(ctx context.Context, p Params, variation string) (context.Context, Params, error) {
	switch variation {
	case unchanged:
		return ctx, p, nil
	case nextSeed:
		return run.WithSeed(ctx, run.Seed(ctx)+1), p, nil
	}
	if err := param.Set(&p, strings.Fields(variation)...); err != nil {
		return ctx, p, err
	}
	return ctx, p, p.check()
}

// headline is the numbers in a row of the table robustness.
func (sol *Solution) headline(ctx context.Context) ([]any, error) {
	fixed, err := FixedPriceEffects(ctx, sol.params, "allowance")
	if err != nil {
		return nil, err
	}
	fixedGain, err := fixed.Value("allowance", "gain_pct")
	if err != nil {
		return nil, err
	}
	perBirth, err := sol.Effects().Value("allowance", "cost_per_birth")
	base, both := sol.under("baseline"), sol.under("allowance_low_rate")
	return []any{base.mean(firstCohortOf(everyone), children).mean, fixedGain,
		sol.gain("allowance", everyone), sol.gain("allowance_low_rate", everyone), both.peakRise(base, 0).mean, both.peakRise(base, 1).mean,
		100 * sol.change("allowance_low_rate", firstCohortOf(lowLow), livingIn("small_central")).mean, perBirth}, err
}

// change is a scenario's effect on a measure per household.
func (sol *Solution) change(scenario string, group func(*family) bool, measure func(*family) float64) simulatedMean {
	return sol.under(scenario).mean(group, measure).minus(sol.outcomes[0].mean(group, measure))
}

// gain is a scenario's effect on completed fertility, in per cent.
func (sol *Solution) gain(scenario string, e education) float64 {
	return sol.under(scenario).mean(firstCohortOf(e), children).percentAbove(sol.outcomes[0].mean(firstCohortOf(e), children)).mean
}

func variedHeadline(ctx context.Context, p Params, variation string) ([]any, error) {
	ctx, p, err := vary(ctx, p, variation)
	if err != nil {
		return nil, err
	}
	sol, err := SolveScenarios(ctx, p, "allowance", "allowance_low_rate")
	if err != nil {
		return nil, err
	}
	return sol.headline(ctx)
}

func robustness(ctx context.Context, p Params) (*frame.Frame, error) {
	if p.Reading == cleared {
		return nil, errors.New("this varies the paper's own model; under reading=cleared ask for the table cleared")
	}
	for _, variation := range variations {
		if _, _, err := vary(ctx, p, variation); err != nil {
			return nil, fmt.Errorf("variation %s: %w", variation, err)
		}
	}
	bar := show.Progress("Solving the market under each variation", len(variations))
	defer bar.Done()
	table := frame.Build(robustnessColumns...)
	for _, variation := range variations {
		bar.Status("%s", variation)
		row, err := variedHeadline(ctx, p, variation)
		if err != nil {
			return nil, fmt.Errorf("variation %s: %w", variation, err)
		}
		table.Add(append([]any{variation}, row...)...)
		bar.Add(1)
	}
	return captionRobustness(table.Frame()), nil
}

func captionRobustness(table *frame.Frame) *frame.Frame {
	return table.Decimals(1).Decimals(2, "children").Decimals(0, "central_pct", "rural_pct").Digits(2, "cost_per_birth").Noted(
		"Baseline children; the gain in completed fertility from the allowance at fixed prices, in the market, and with the low rate too (both); " +
			"under both, peak price rises in years 0 to 6 and the change in the share of couples without a degree in small central flats; " +
			"and the allowance's cost in kHUF per extra birth, missing where births do not rise.").
		Warned(notCleared + " exactly, since prices keep to a grid. The table accuracy says by how much, at any of these settings.")
}

// savingsGrids shows how the allowance's effect at fixed prices settles as the grid is refined.
func savingsGrids(ctx context.Context, p Params) (*frame.Frame, error) {
	var rows []*frame.Frame
	var doubts []string
	for _, p.SavingsPoints = range []int{21, 41, 81} {
		effects, err := FixedPriceEffects(ctx, p, "allowance")
		if err != nil {
			return nil, err
		}
		doubts = effects.Warnings() // those of the finest grid are kept
		rows = append(rows, frame.New(effects.Columns()...).Where("scenario", "allowance").Tagged("savings_points", p.SavingsPoints))
	}
	return frame.Stack(rows...).Select("savings_points", "children", "gain_pct", "take_up", "cost_per_birth").
		Decimals(3).Decimals(2, "gain_pct").Digits(3, "cost_per_birth").Noted("With the allowance, at fixed prices. Cost is in kHUF per extra birth, and missing where births do not rise.").
		Warned(doubts...), nil
}
