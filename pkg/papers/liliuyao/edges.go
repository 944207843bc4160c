package liliuyao

import (
	"context"

	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

// mostOffGrid is the share of simulated years that may lie beyond a grid without a warning.
const mostOffGrid = 0.01

var gridNames = [...]string{"wealth", "house values", "house prices"}

// gridLimits are the ends of the solver's grids.
type gridLimits struct {
	savings, house, lowestPrice, highestPrice float64
	houseUnit                                 func(price float64) float64
}

func limitsOf(model lifecycle.Model) gridLimits {
	last := func(grid []float64) float64 { return grid[len(grid)-1] }
	l := gridLimits{last(model.Savings), last(model.Stock.Grid), model.Level.Grid[0], last(model.Level.Grid), model.StockUnit}
	if l.houseUnit == nil {
		l.houseUnit = func(float64) float64 { return 1 }
	}
	return l
}

// exceeded says which of gridNames a decision lies beyond.
func (l *gridLimits) exceeded(d *lifecycle.Decision) [len(gridNames)]bool {
	return [...]bool{d.Cash-d.Consumption > l.savings, d.Stock >= l.house*l.houseUnit(d.Level), d.Level < l.lowestPrice || d.Level > l.highestPrice}
}

// doubtGrids takes the share of simulated years beyond each grid.
func doubtGrids(ctx context.Context, shares []float64) {
	for i, share := range shares {
		if share > mostOffGrid {
			warn.Doubt(ctx, "More than %g%% of the simulated households lie beyond the grid of %s, where decisions are extrapolated. "+
				"To widen it, edit Model and call SolveModel.", 100*mostOffGrid, gridNames[i])
		}
	}
}
