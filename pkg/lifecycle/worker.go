package lifecycle

import (
	"context"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// worker solves rows, in scratch space of its own.
type worker struct {
	sol       *Solution
	now, next *stage
	felicity  felicity
	place     place
	nodes     []node
	planes    []planes // by option

	// The post-decision value is value + constant, and marginal is its slope.
	// weight is the total weight of the utilities in value.
	value, marginal  []float64
	constant, weight float64

	// By point of savings.
	cash, slopes      []float64
	cells             []int32
	shares            []float64
	offers            []line // by option; without taste shocks, the first holds the best
	endogenous, worth []float64

	// By point of cash.
	best []float64
	pick []int

	trials trials
}

func newWorker(sol *Solution) *worker {
	n, longest := len(sol.savings), max(len(sol.savings), sol.points)
	w := &worker{sol: sol, planes: make([]planes, len(sol.options))}
	for _, scratch := range []*[]float64{&w.value, &w.marginal, &w.cash, &w.slopes, &w.endogenous, &w.worth} {
		*scratch = make([]float64, n)
	}
	w.cells, w.shares = make([]int32, longest), make([]float64, longest)
	w.best, w.pick = make([]float64, sol.points), make([]int, sol.points)
	for range sol.options {
		w.offers = append(w.offers, newLine(n))
	}
	return w
}

func (w *worker) solve(ctx context.Context, b batch, age int, now, next *stage) error {
	w.now, w.next = now, next
	for i := range w.planes {
		w.planes[i].used = 0
	}
	sol, o, p := w.sol, b.option, &w.place
	for row := b.first; row < b.first+b.rows; row++ {
		*p = sol.placeAt(age, o, row)
		t, from, to := &now.tables[o.index], row*sol.points, (row+1)*sol.points
		out := table{t.worth[from:to], t.policy[from:to], t.thrift[from:to]}
		if o.Then != "" {
			if err := w.buy(o, p, row%len(sol.levels), out); err != nil {
				return err
			}
			continue
		}
		if err := w.felicity.set(sol, o, &p.State); err != nil {
			return err
		}
		if err := w.expect(o, p); err != nil {
			return err
		}
		if err := w.save(ctx, p, out); err != nil {
			return err
		}
	}
	return nil
}

// plane is next period's table of one option, interpolated to one level. Rows
// are filled as they are needed, and the stock last asked for is remembered.
type plane struct {
	status, persistent int
	level, stock       float64
	stencil            numeric.Stencil
	rows               line
	filled             []bool
	blended, current   line
}

// planes are those that a batch has used so far.
type planes struct {
	list []plane
	used int
}

const mostPlanes = 32

// lineAt is next period's worth and thrift under an option, by point of cash.
func (w *worker) lineAt(o *option, p *place) line {
	sol, n := w.sol, w.sol.points
	t := &w.next.tables[o.index]
	if sol.level == nil && !o.Keeps {
		at := sol.row(o, p.status, p.persistent, 0, 0)
		return line{t.worth[at : at+n], t.thrift[at : at+n]}
	}
	pl := w.planeAt(o, p)
	if pl.current.worth != nil && (pl.stock == p.Stock || !o.Keeps) {
		return pl.current
	}
	stock := onlyPoint
	if o.Keeps {
		sol.stock.Stencil(p.Stock, &stock)
	}
	for k := stock.First; k < stock.First+stock.Width; k++ {
		if !pl.filled[k] {
			at, stride := sol.row(o, p.status, p.persistent, pl.stencil.First, k), len(o.stocks)*n
			blend(pl.rows.worth[k*n:(k+1)*n], t.worth[at:], stride, &pl.stencil)
			blend(pl.rows.thrift[k*n:(k+1)*n], t.thrift[at:], stride, &pl.stencil)
			pl.filled[k] = true
		}
	}
	at := stock.First * n
	if pl.stock, pl.current = p.Stock, (line{pl.rows.worth[at : at+n], pl.rows.thrift[at : at+n]}); stock.Width > 1 {
		blend(pl.blended.worth, pl.rows.worth[at:], n, &stock)
		blend(pl.blended.thrift, pl.rows.thrift[at:], n, &stock)
		pl.current = pl.blended
	}
	return pl.current
}

func (w *worker) planeAt(o *option, p *place) *plane {
	ps := &w.planes[o.index]
	for i := range ps.list[:ps.used] {
		if pl := &ps.list[i]; pl.level == p.Level && pl.status == p.status && pl.persistent == p.persistent {
			return pl
		}
	}
	ps.used = min(ps.used+1, mostPlanes)
	if ps.used > len(ps.list) {
		ps.list = append(ps.list, plane{rows: newLine(len(o.stocks) * w.sol.points), filled: make([]bool, len(o.stocks)), blended: newLine(w.sol.points)})
	}
	pl := &ps.list[ps.used-1]
	pl.status, pl.persistent, pl.level, pl.current = p.status, p.persistent, p.Level, line{}
	stencilOn(w.sol.level, p.Level, &pl.stencil)
	clear(pl.filled)
	return pl
}
