package lifecycle

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Accuracy follows a population and reports how far to trust the rules that it
// uses: their Euler errors, and how often households reach the edge of a grid.
// The columns are measure, value and meaning. A few hundred households suffice.
func (sol *Solution) Accuracy(ctx context.Context, who Population) (*frame.Frame, error) {
	periods, err := sol.horizon(&who)
	if err != nil {
		return nil, err
	}
	if err := checkHouseholds(who.Households); err != nil {
		return nil, err
	}
	if err := work.CheckMemory(24 * float64(who.Households) * float64(periods+4)); err != nil {
		return nil, fmt.Errorf("%d households are too many: %w; a few hundred suffice", who.Households, err)
	}
	type tally struct {
		errors                             []float64
		years, limited, rich, stock, level int
	}
	tallies := make([]tally, who.Households)
	top := min(sol.savings[len(sol.savings)-1], sol.cash.Points()[sol.points-1])
	err = EachHousehold(ctx, who.Households, func(i int, random *rand.Rand) error {
		t := &tallies[i]
		var nodes []node
		return sol.live(&who, periods, i, random, func(y *year) (err error) {
			t.years++
			t.rich += count(y.slack > top || y.slack+y.Consumption > sol.cash.Points()[sol.points-1])
			t.stock += count(sol.stockAtEdge(y))
			t.level += count(sol.level != nil && (y.Level < sol.levels[0] || y.Level > sol.levels[len(sol.levels)-1]))
			if y.slack < 0.02*y.Consumption {
				t.limited++
				return nil
			}
			var wanted float64
			if wanted, nodes, err = sol.eulerConsumption(&y.Decision, nodes); err == nil {
				t.errors = append(t.errors, math.Log10(math.Abs(1-wanted/y.Consumption)+1e-16))
			}
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	var all tally
	for _, t := range tallies {
		all = tally{append(all.errors, t.errors...), all.years + t.years, all.limited + t.limited, all.rich + t.rich, all.stock + t.stock, all.level + t.level}
	}
	r := newReport()
	r.addEulerErrors(all.errors)
	r.addShare("at_limit_pct", all.limited, all.years, "percent of household-years at the borrowing limit, or above it by under 2% of consumption")
	r.addShare("above_cash_grid_pct", all.rich, all.years, "percent beyond the top of the savings or cash grid, where rules are extended along a line")
	if sol.stock != nil {
		r.addShare("stock_at_edge_pct", all.stock, all.years, "percent who buy at a nonzero end of the stock grid, or arrive with a stock outside it")
	}
	if sol.level != nil {
		r.addShare("level_outside_pct", all.level, all.years, "percent outside the level grid, who follow the rules of its nearest end")
	}
	if sol.model.Forever {
		r.add("iterations", float64(sol.iterations), "steps until values changed by less than 1e-9")
	}
	r.add("household_years", float64(all.years), "simulated for this table")
	return r.frame().Decimals(2), nil
}

func count(is bool) int {
	if is {
		return 1
	}
	return 0
}

func (sol *Solution) stockAtEdge(y *year) bool {
	if sol.stock == nil {
		return false
	}
	grid := sol.stock.Points()
	low, high, arrived := grid[0], grid[len(grid)-1], y.arrival.Stock
	return arrived != 0 && (arrived < low || arrived > high) ||
		sol.options[y.option].Then != "" && y.Stock != 0 && (y.Stock <= low || y.Stock >= high)
}

// eulerConsumption is the consumption that the Euler equation asks for, given
// what is saved and the rules of the next period.
func (sol *Solution) eulerConsumption(d *Decision, nodes []node) (float64, []node, error) {
	o, p := sol.held(d)
	alive, err := sol.survival(&p.State)
	if err != nil {
		return 0, nil, err
	}
	if nodes, err = sol.nodesAfter(o, &p, nodes); err != nil {
		return 0, nil, err
	}
	u, marginal := sol.curve, 0.0
	for i := range nodes {
		n := &nodes[i]
		proceeds := sol.proceeds(&p.State, d.Saved, &n.draw)
		share := sol.model.Discount * n.chance * u.growthFactor(n.draw.Growth) * sol.marginalProceeds(&p.State, d.Saved, d.Saved-d.slack, &n.draw)
		bequest, err := sol.bequest(&n.next.State)
		if err != nil {
			return 0, nil, err
		}
		if estate := proceeds + n.estate; bequest > 0 && alive < 1 && estate >= sol.floor() {
			marginal += share * (1 - alive) * bequest * u.slope.at(estate)
		}
		if n.next.Cash = proceeds + n.income; alive > 0 && n.next.Cash >= sol.floor() {
			next, err := sol.marginalValue(&n.next.State)
			if err != nil {
				return 0, nil, err
			}
			marginal += share * alive * next
		}
	}
	var f felicity
	if err := f.set(sol, o, &p.State); err != nil {
		return 0, nil, err
	}
	return f.spending(u.slopeInverse.at(marginal), 1e6*d.Consumption), nodes, nil
}

// eachDecision visits every decision that may be taken in a state.
func (sol *Solution) eachDecision(s *State, visit func(d *Decision, chance float64) error) error {
	var c choice
	var d Decision
	odds, _, err := sol.odds(s, &c)
	for i := 0; i < len(sol.options) && err == nil; i++ {
		if odds[i] > 0 {
			if err = sol.take(&c, i, &d); err == nil {
				err = visit(&d, odds[i])
			}
		}
	}
	return err
}

func (sol *Solution) marginalValue(s *State) (marginal float64, err error) {
	err = sol.eachDecision(s, func(d *Decision, chance float64) error {
		var f felicity
		o, p := sol.held(d)
		if err := f.set(sol, o, &p.State); err != nil {
			return err
		}
		marginal += chance * sol.curve.slope.at(f.thrift(d.Consumption))
		return nil
	})
	return marginal, err
}
