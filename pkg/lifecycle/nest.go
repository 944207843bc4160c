package lifecycle

import (
	"math"

	"github.com/hearth-econ/hearth/internal/finite"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// outlay is the cash that a household needs, before it can consume, to buy the
// stock of s under option o.
func (sol *Solution) outlay(o *option, s State) (float64, error) {
	s.Choice = o.Name
	price := o.Purchase(s)
	if s.Choice = o.Then; o.acts.from >= 0 {
		s.Status = o.acts.From
	}
	if price += sol.limit(o.acts, &s); !finite.Is(price) {
		return 0, misbehaved("Purchase or Limit", price, &s, "finite")
	}
	return price, nil
}

// buy solves a row of an option that picks a new stock. The problem of keeping
// each stock is solved already, so only the stock is left to choose: first among
// the points of its grid, then between the neighbours of the best.
func (w *worker) buy(o *option, p *place, level int, out table) error {
	sol, n := w.sol, w.sol.points
	kept, stocks, grid := &w.now.tables[o.acts.index], o.acts.stocks, sol.cash.Points()
	first, s := sol.row(o.acts, o.statusUnder(p.status), p.persistent, level, 0), p.State
	clear(w.best)
	clear(w.pick)
	for k, stock := range stocks {
		s.Stock = stock
		outlay, err := sol.outlay(o, s)
		if err != nil {
			return err
		}
		sol.ruler.locate(grid, outlay, w.cells, w.shares)
		row := kept.worth[first+k*n:][:n]
		for i, cell := range w.cells[:n] {
			share := w.shares[i]
			if m := row[cell] + share*(row[cell+1]-row[cell]); m > w.best[i] && share >= 0 {
				w.best[i], w.pick[i] = m, k
			}
		}
	}
	var failure error
	read := func(values []float64, cash, stock float64) float64 {
		s.Stock = stock
		outlay, err := sol.outlay(o, s)
		if err != nil {
			failure = err
		}
		if cash < outlay {
			return unaffordable
		}
		var across numeric.Stencil
		sol.stock.Stencil(stock, &across)
		cell, share := sol.cash.Cell(cash - outlay)
		return max(sol.read(values[first+cell:], 0, &onlyPoint, &across, share), unaffordable)
	}
	bonus := valueOr(o.Bonus, &p.State, 0)
	for i, k := range w.pick {
		out.policy[i], out.worth[i], out.thrift[i] = stocks[k], unaffordable, unaffordable
		if w.best[i] == unaffordable {
			continue
		}
		worthOf := func(stock float64) float64 { return read(kept.worth, grid[i], stock) }
		out.policy[i], out.worth[i] = climb(worthOf, stocks[max(k-1, 0)], stocks[k], stocks[min(k+1, len(stocks)-1)], w.best[i])
		out.thrift[i] = read(kept.thrift, grid[i], out.policy[i])
		if bonus != 0 {
			out.worth[i] = sol.curve.inverse(sol.curve.at(out.worth[i]) + bonus/w.now.scale)
		}
	}
	return failure
}

// climb improves on a point that beats both ends of its bracket, by a few
// parabolic steps. It keeps only values that f itself returns, since a parabola
// overshoots where a purchase is barely affordable.
func climb(f func(float64) float64, low, at, high, most float64) (float64, float64) {
	atLow, atHigh, fine := f(low), f(high), 2e-3*(high-low)
	for range 6 {
		left, right := (at-low)*(most-atHigh), (high-at)*(most-atLow)
		x := at + ((high-at)*right-(at-low)*left)/(2*(left+right))
		if !(x > low && x < high) || atLow == unaffordable || atHigh == unaffordable {
			if x = at + goldenShare*(high-at); at-low > high-at {
				x = at - goldenShare*(at-low)
			}
		}
		v, settled := f(x), math.Abs(x-at) < fine
		if v > most {
			x, at, v, most = at, x, most, v
		}
		if settled {
			break
		}
		if x < at {
			low, atLow = x, v
		} else {
			high, atHigh = x, v
		}
	}
	return at, most
}

// read interpolates a table, given from the cell of cash at the first level and
// stock, with stride between levels.
func (sol *Solution) read(values []float64, stride int, level, stock *numeric.Stencil, share float64) float64 {
	low, high, n := 0.0, 0.0, sol.points
	at := level.First*stride + stock.First*n
	for _, weight := range level.Weights[:level.Width] {
		across, p := &stock.Weights, (*[2]float64)(values[at:])
		a, b := across[0]*p[0], across[0]*p[1]
		if stock.Width == 4 {
			q, r, s := (*[2]float64)(values[at+n:]), (*[2]float64)(values[at+2*n:]), (*[2]float64)(values[at+3*n:])
			a += across[1]*q[0] + across[2]*r[0] + across[3]*s[0]
			b += across[1]*q[1] + across[2]*r[1] + across[3]*s[1]
		} else {
			for k := 1; k < stock.Width; k++ {
				a, b = a+across[k]*values[at+k*n], b+across[k]*values[at+k*n+1]
			}
		}
		low, high, at = low+weight*a, high+weight*b, at+stride
	}
	return low + share*(high-low)
}
