package szabo

import (
	"context"
	"errors"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

// calibrateSupply is the paper's second step: given tastes, it chooses new supply
// so that the baseline's prices average the estimation prices.
func calibrateSupply(ctx context.Context, p Params) (*frame.Frame, error) {
	if p.Reading == cleared {
		return nil, errors.New("reading=cleared sets the stock to the baseline's demand, so there is no supply to calibrate; the table clearing shows its markets")
	}
	if err := p.check(); err != nil {
		return nil, err
	}
	economy := scenarios[0].economy(p)
	return run.Memo(ctx, "szabo/supply", economy, func(ctx context.Context) (*frame.Frame, error) {
		market, err := solveMarket(ctx, economy)
		if err != nil {
			return nil, err
		}
		misses := func(ctx context.Context, alpha []float64) ([]float64, error) {
			o, err := market.simulate(ctx, [2]float64(alpha), nil)
			if err != nil {
				return nil, err
			}
			return []float64{o.meanPrice(0) - p.PriceCentral, o.meanPrice(1) - p.PriceRural}, nil
		}
		given := []float64{p.SupplyCentral, p.SupplyRural}
		best, err := optimize.Minimize(ctx, optimize.Problem{Names: []string{"alpha_central", "alpha_rural"},
			Start: given, Lower: []float64{0, 0}, Upper: []float64{1, 1}, Residuals: misses}, optimize.TrustRegion{Tolerance: 0.01})
		if err != nil {
			return nil, fmt.Errorf("calibrating supply: %w", err)
		}
		o, err := market.simulate(ctx, [2]float64(best.X), nil)
		if err != nil {
			return nil, err
		}
		calibrated := Solution{p, scenarios[:1], []*outcome{o}}
		calibrated.params.SupplyCentral, calibrated.params.SupplyRural = best.X[0], best.X[1]
		table := frame.Build("supply", "alpha_central", "alpha_rural", "mean_central", "mean_rural")
		for i, alpha := range [][]float64{given, best.X} {
			miss, err := misses(ctx, alpha)
			if err != nil {
				return nil, err
			}
			table.Add([]string{"as given", "calibrated"}[i], alpha[0], alpha[1], p.PriceCentral+miss[0], p.PriceRural+miss[1])
		}
		note := fmt.Sprintf("Mean baseline prices over runs and periods, against targets of %g and %g kHUF per m².", p.PriceCentral, p.PriceRural)
		if len(best.AtBound) > 0 {
			note += fmt.Sprintf(" The search ended on a bound of %v, so the targets may be out of reach.", best.AtBound)
		}
		return table.Frame().Decimals(4).Decimals(1, "mean_central", "mean_rural").Noted(note).Warned(calibrated.doubts()...), nil
	})
}
