package lifecycle

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// DiscreteMarket is a set of markets whose prices lie on grids. With lumpy
// choices no prices may clear them, so it finds those that come nearest.
//
// To clear markets exactly, give a [Household]'s choices taste shocks and use package equilibrium.
type DiscreteMarket struct {
	grids   [][]float64
	weights []float64
	points  [][]float64
}

// DiscreteClearing is the best point of a [DiscreteMarket].
type DiscreteClearing struct {
	Point  int       // its position in Points
	Prices []float64 // by market
	Excess []float64 // demand less supply that remains, by market
	AtEdge []bool    // whether the price is at an end of its grid, by market
}

// NewDiscreteMarket makes a market from one increasing grid of prices for each good.
// The weights say how much each good's squared excess demand counts; nil is equal.
func NewDiscreteMarket(grids [][]float64, weights []float64) (*DiscreteMarket, error) {
	const mostPoints = 1 << 20
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(grids))
	}
	if len(grids) == 0 {
		return nil, errors.New("a market needs at least one grid of prices")
	}
	if len(weights) != len(grids) {
		return nil, fmt.Errorf("there are %d grids of prices and %d weights; give one weight for each", len(grids), len(weights))
	}
	market := &DiscreteMarket{weights: slices.Clone(weights), points: [][]float64{nil}}
	for good, grid := range grids {
		switch {
		case len(grid) == 0:
			return nil, fmt.Errorf("grid %d has no prices", good)
		case !(weights[good] > 0 && finite.Is(weights[good])):
			return nil, fmt.Errorf("weight %d is %v; it must be positive", good, weights[good])
		case len(grid)*len(market.points) > mostPoints:
			return nil, fmt.Errorf("the grids have more than %d combinations of prices; use fewer points", mostPoints)
		}
		for i, price := range grid {
			if !finite.Is(price) || i > 0 && price <= grid[i-1] {
				return nil, fmt.Errorf("grid %d must be finite and increasing, but its price %d is %v", good, i, price)
			}
		}
		var points [][]float64
		for _, earlier := range market.points {
			for _, price := range grid {
				points = append(points, append(slices.Clone(earlier), price))
			}
		}
		market.grids, market.points = append(market.grids, slices.Clone(grid)), points
	}
	return market, nil
}

// Points lists every combination of prices, with the last good's changing fastest.
func (m *DiscreteMarket) Points() [][]float64 {
	points := slices.Clone(m.points)
	for i := range points {
		points[i] = slices.Clone(points[i])
	}
	return points
}

// Clear finds the point with the least weighted sum of squared excess demand,
// the first if several tie. For each point, excess fills in demand less supply
// by good, in a slice that starts at zero.
func (m *DiscreteMarket) Clear(excess func(point int, byGood []float64)) (DiscreteClearing, error) {
	best := DiscreteClearing{Excess: make([]float64, len(m.grids))}
	gaps, least := make([]float64, len(m.grids)), math.Inf(1)
	for point, prices := range m.points {
		clear(gaps)
		excess(point, gaps)
		loss := 0.0
		for good, gap := range gaps {
			loss += m.weights[good] * gap * gap
		}
		if !finite.Is(loss) {
			return DiscreteClearing{}, fmt.Errorf("excess demand is %v at prices %v; it must be finite", gaps, prices)
		}
		if loss < least {
			best.Point, least = point, loss
			copy(best.Excess, gaps)
		}
	}
	best.Prices = slices.Clone(m.points[best.Point])
	for good, grid := range m.grids {
		best.AtEdge = append(best.AtEdge, best.Prices[good] == grid[0] || best.Prices[good] == grid[len(grid)-1])
	}
	return best, nil
}
