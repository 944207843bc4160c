package lifecycle

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// audit counts what some simulated households meet.
type audit struct {
	eulerErrors            []float64
	periods, limited, rich int
	edges                  [2]int // of the grids of continuous states
}

// add counts one decision. An Euler equation holds only off the borrowing limit.
func (a *audit) add(sol *household.Solution, chooser *household.Chooser, age int, d *household.Decision) error {
	cash := sol.CashGrid()
	a.periods++
	a.rich += count(d.Saved > sol.Savings[len(sol.Savings)-1] || d.Slack+d.Consumption > cash[len(cash)-1])
	if d.Slack < 0.02*d.Consumption {
		a.limited++
		return nil
	}
	euler, err := chooser.EulerError(sol, age, d)
	a.eulerErrors = append(a.eulerErrors, euler)
	return err
}

// auditLives reports on some lives. Edges adds the rows on the grids of continuous states.
func auditLives(ctx context.Context, sol *household.Solution, households, periods int, life func(i int, random *rand.Rand, a *audit) error, edges func(r report, all *audit)) (*frame.Frame, error) {
	if err := checkHouseholds(households); err != nil {
		return nil, err
	}
	if err := work.CheckMemory(24 * float64(households) * float64(periods+4)); err != nil {
		return nil, fmt.Errorf("%d households are too many: %w; a few hundred suffice", households, err)
	}
	audits := make([]audit, households)
	if err := EachHousehold(ctx, households, func(i int, random *rand.Rand) error { return life(i, random, &audits[i]) }); err != nil {
		return nil, err
	}
	var all audit
	for _, a := range audits {
		all.eulerErrors = append(all.eulerErrors, a.eulerErrors...)
		all.periods, all.limited, all.rich = all.periods+a.periods, all.limited+a.limited, all.rich+a.rich
		all.edges = [2]int{all.edges[0] + a.edges[0], all.edges[1] + a.edges[1]}
	}
	r := newReport()
	r.addEulerErrors(all.eulerErrors)
	r.addShare("at_limit_pct", all.limited, all.periods, "percent of household-years at the borrowing limit, or above it by under 2% of consumption")
	r.addShare("above_cash_grid_pct", all.rich, all.periods, "percent beyond the top of the savings or cash grid, where policy functions are extended along a line")
	edges(r, &all)
	if sol.Forever {
		r.add("iterations", float64(sol.Iterations), "steps until values changed by less than 1e-9")
	}
	r.add("household_years", float64(all.periods), "simulated for this table")
	return r.frame().Decimals(2), nil
}

// Accuracy follows a population and reports how far to trust the policy functions
// that it uses: their Euler errors, and how often households reach the edge of a grid.
// The columns are measure, value and meaning. A few hundred households suffice.
func (sol *Solution) Accuracy(ctx context.Context, who Population) (*frame.Frame, error) {
	periods, err := horizon(sol.core, who.Periods)
	if err != nil {
		return nil, err
	}
	life := func(i int, random *rand.Rand, a *audit) error {
		return sol.live(&who, periods, i, random, func(y *year) error {
			a.edges[0] += count(sol.stockAtEdge(y))
			a.edges[1] += count(sol.levelAxis >= 0 && sol.problem.Axes[sol.levelAxis].Outside(y.Level))
			o, p := sol.held(&y.Decision)
			return a.add(sol.core, y.chooser, y.Age, &household.Decision{State: sol.chosen(o, &p), Consumption: y.Consumption, Saved: y.slack, Slack: y.slack})
		})
	}
	return auditLives(ctx, sol.core, who.Households, periods, life, func(r report, all *audit) {
		if sol.stockAxis >= 0 {
			r.addShare("stock_at_edge_pct", all.edges[0], all.periods, "percent who buy at a nonzero end of the stock grid, or arrive with a stock outside it")
		}
		if sol.levelAxis >= 0 {
			r.addShare("level_outside_pct", all.edges[1], all.periods, "percent outside the level grid, who follow the policy functions of its nearest end")
		}
	})
}

func count(is bool) int {
	if is {
		return 1
	}
	return 0
}

func (sol *Solution) stockAtEdge(y *year) bool {
	if sol.stockAxis < 0 {
		return false
	}
	unit := sol.stockUnit(y.Level)
	low, high, arrived := unit*sol.stocks[0], unit*sol.stocks[len(sol.stocks)-1], y.arrival.Stock
	return arrived != 0 && (arrived < low || arrived > high) ||
		sol.options[y.option].Then != "" && y.Stock != 0 && (y.Stock <= low || y.Stock >= high)
}
