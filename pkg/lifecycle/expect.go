package lifecycle

import (
	"math"

	"github.com/hearth-econ/hearth/internal/finite"
)

// expect computes the post-decision value of a row, and its slope, at every
// point of savings.
func (w *worker) expect(o *option, p *place) error {
	sol, m := w.sol, &w.sol.model
	clear(w.value)
	clear(w.marginal)
	w.constant, w.weight = 0, 0
	alive, err := sol.survival(&p.State)
	if err != nil {
		return err
	}
	death := 1 - alive
	dies := m.Bequest != nil && death > 0
	if w.next == nil {
		alive = 0
	}
	if alive == 0 && !dies {
		return nil
	}
	limit := sol.limit(o, &p.State)
	if !finite.Is(limit) {
		return misbehaved("Limit", limit, &p.State, "finite")
	}
	if w.nodes, err = sol.nodesAfter(o, p, w.nodes); err != nil {
		return err
	}
	bequest := 0.0
	for i := range w.nodes {
		n := &w.nodes[i]
		share := m.Discount * n.chance * sol.curve.growthFactor(n.draw.Growth)
		var pass passage
		if alive > 0 {
			if pass, err = w.carry(p, limit, n, n.income); err != nil {
				return err
			}
			if err := w.addLife(n, share*alive, pass); err != nil {
				return err
			}
		}
		if !dies {
			continue
		}
		if i == 0 || !n.next.same(&w.nodes[i-1].next) {
			if bequest, err = sol.bequest(&n.next.State); err != nil {
				return err
			}
		}
		if alive == 0 || n.estate != n.income {
			if pass, err = w.carry(p, limit, n, n.estate); err != nil {
				return err
			}
		}
		for j := 0; j < len(w.cash) && (w.cash[j] < 0 || m.Yield != nil); j++ {
			w.cash[j] = max(w.cash[j], 0) // nobody may die in debt
		}
		w.accumulate(line{w.cash, w.cash}, share*death*bequest, 1, n, pass)
	}
	return nil
}

// passage is how next period's cash responds to savings: not at all below point
// from, where the floor binds, and by slope above. With a Yield, the worker's
// slopes hold it point by point.
type passage struct {
	from  int
	slope float64
}

// carry sets next period's cash at each point of savings.
func (w *worker) carry(p *place, limit float64, n *node, income float64) (passage, error) {
	sol, floor := w.sol, w.sol.floor()
	if sol.model.Yield == nil {
		pass := passage{slope: sol.model.Return / n.draw.Growth}
		cash, base := w.cash[:len(sol.savings)], income+pass.slope*limit
		for j, a := range sol.savings {
			cash[j] = base + pass.slope*a
		}
		for ; pass.from < len(cash) && cash[pass.from] < floor; pass.from++ {
			cash[pass.from] = floor
		}
		return pass, nil
	}
	for j, a := range sol.savings {
		w.cash[j], w.slopes[j] = income+sol.proceeds(&p.State, limit+a, &n.draw), sol.marginalProceeds(&p.State, limit+a, limit, &n.draw)
		if !finite.Is(w.cash[j] + w.slopes[j]) {
			return passage{}, misbehaved("Yield", w.cash[j]+w.slopes[j], &p.State, "finite at all savings")
		}
		if w.cash[j] < floor {
			w.cash[j], w.slopes[j] = floor, 0
		}
	}
	return passage{}, nil
}

// accumulate adds share·scale·u(worth) to the value, and the matching slope.
func (w *worker) accumulate(l line, share, scale float64, n *node, pass passage) {
	if share == 0 {
		return
	}
	u := w.sol.curve
	u.add(w.value, share*scale, l.worth)
	w.addWeight(share*scale, n)
	if w.sol.model.Yield == nil {
		u.slope.add(w.marginal[pass.from:], share*pass.slope, l.thrift[pass.from:])
		return
	}
	for j, slope := range w.slopes {
		if slope != 0 {
			w.marginal[j] += share * slope * u.slope.at(l.thrift[j])
		}
	}
}

func (w *worker) addWeight(weight float64, n *node) {
	w.weight += weight
	if w.sol.curve.degree == 0 && n.draw.Growth != 1 {
		w.constant += weight * math.Log(n.draw.Growth)
	}
}

// addLife adds the value of living on at a node. Options are interpolated one by
// one and compared after, which keeps the kinks where the best one changes.
func (w *worker) addLife(n *node, share float64, pass passage) error {
	sol := w.sol
	w.constant += share * (w.next.shift + sol.tasteBound())
	var risky *option
	var riskyChance, riskyNeeds float64
	offers, located := 0, math.NaN()
	offer := func(o *option, needs float64) {
		if needs != located {
			sol.ruler.locate(w.cash, needs, w.cells, w.shares)
			located = needs
		}
		if offers == 0 || sol.model.TasteShocks > 0 {
			w.offers[offers].reset()
			offers++
		}
		w.offers[offers-1].keepBetter(w.lineAt(o, &n.next), w.cells, w.shares)
	}
	for i := range sol.options {
		o := &sol.options[i]
		switch chance, needs, err := sol.terms(o, &n.next); {
		case err != nil:
			return err
		case chance == 1:
			offer(o, needs)
		case chance > 0:
			risky, riskyChance, riskyNeeds = o, chance, needs
		}
	}
	w.addBest(offers, share*(1-riskyChance), n, pass)
	if risky != nil {
		offer(risky, riskyNeeds)
		w.addBest(offers, share*riskyChance, n, pass)
	}
	return nil
}

// addBest adds the value of choosing among the first offers.
func (w *worker) addBest(offers int, share float64, n *node, pass passage) {
	if offers == 0 {
		w.offers[0].reset()
	}
	sol, u := w.sol, w.sol.curve
	taste, scale := sol.model.TasteShocks, w.next.scale
	if taste == 0 {
		w.accumulate(w.offers[0], share, scale, n, pass)
		return
	}
	w.addWeight(share*scale, n)
	offered, bound := w.offers[:max(offers, 1)], sol.tasteBound()
	for j := range w.value {
		top := 0.0
		for _, l := range offered {
			top = max(top, l.worth[j])
		}
		best, total, marginal := scale*u.at(top), 0.0, 0.0
		for _, l := range offered {
			odds := 1.0
			if l.worth[j] < top {
				if odds = math.Exp((scale*u.at(l.worth[j]) - best) / taste); !(odds > 0) || l.worth[j] == unaffordable {
					continue
				}
			}
			total, marginal = total+odds, marginal+odds*u.slope.at(l.thrift[j])
		}
		w.value[j] += share * (best + taste*math.Log(total) - bound)
		slope := pass.slope
		if sol.model.Yield != nil {
			slope = w.slopes[j]
		}
		if j >= pass.from && slope != 0 {
			w.marginal[j] += share * slope * marginal / total
		}
	}
}
