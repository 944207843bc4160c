package lifecycle

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

// searcher is one worker's scratch space for finding best plans.
//
// Within a group of choices, a plan matters only through its spending now and
// its continuation value. That allows two exact shortcuts. A plan that costs more than
// another and has no higher value is never best. And since utility is concave, the
// best plan's spending rises with cash, so solving the middle level of cash
// halves the search for those above and below it.
type searcher[S, C comparable] struct {
	sol         *DiscreteSolution[S, C]
	expectation *expectation
	exhaustive  bool

	menu    menu
	orders  planOrders
	later   []float64 // by type, choice and next savings: bonus plus discounted value
	costs   []float64
	budgets []budget
	allowed []plan
	front   []candidate
	best    []int32

	// The part of the solution that belongs to the status at hand.
	values        []float64
	picked, saved []uint16

	// The same for each choice alone, and last for the fallback, under taste shocks.
	byChoice struct {
		values        []float64
		picked, saved []uint16
	}
}

// budget is the cash in one state; offset places its shock and savings.
type budget struct {
	cash   float64
	offset int
}

type candidate struct {
	plan
	later float64
}

// solve finds the best plan in every state of one status in period t.
func (w *searcher[S, C]) solve(ctx context.Context, t, status int) error {
	sol, m := w.sol, &w.sol.model
	age, s := m.Ages.First+t, m.Statuses[status]
	choices := m.Choices(age, s)
	sol.choices[t][status] = choices
	if err := sol.readMenu(&w.menu, age, s, choices); err != nil {
		return err
	}
	from, to := sol.point(status, 0, 0, 0).state, sol.point(status+1, 0, 0, 0).state
	w.values, w.picked, w.saved = sol.values[t][from:to], sol.picked[t][from:to], sol.saved[t][from:to]
	for i := range w.values {
		w.values[i], w.saved[i] = math.Inf(-1), noPlan
	}
	if sol.mixtures != nil {
		var err error
		sol.mixtures[t][status], err = w.solveWithTastes(ctx, age, s, choices)
		return err
	}
	for block, shocks := range w.expectation.blocks {
		w.valueLater(block)
		for _, group := range w.menu.groups {
			if err := w.searchGroup(ctx, group, shocks); err != nil {
				return err
			}
		}
		if err := w.fallBack(age, s, choices, shocks); err != nil {
			return err
		}
	}
	return nil
}

// searchGroup searches a group's plans under some shocks, for each range of savings with equal limits.
func (w *searcher[S, C]) searchGroup(ctx context.Context, group, shocks []int) error {
	m := &w.sol.model
	for low, high := 0, 0; low < len(m.Savings); low = high {
		for high = low + 1; high < len(m.Savings) && w.sameLimits(group, low, high); {
			high++
		}
		w.fillBudgets(group[0], shocks, low, high)
		w.listAllowed(group, low)
		for kind := range m.Types {
			w.search(kind, w.menu.weight[group[0]*m.Types+kind])
		}
	}
	if len(m.Savings) > 100 { // small grids finish a whole status in microseconds
		return ctx.Err()
	}
	return nil
}

func (w *searcher[S, C]) laterOf(kind int) []float64 {
	n := len(w.menu.cost) * len(w.sol.model.Savings)
	return w.later[kind*n:][:n]
}

func (w *searcher[S, C]) valueLater(block int) {
	m := &w.sol.model
	points := len(m.Savings)
	w.later = resized(w.later, m.Types*len(w.menu.cost)*points)
	for kind := range m.Types {
		all := w.laterOf(kind)
		for choice, outcomes := range w.menu.outcomes {
			later := all[choice*points:][:points]
			bonus, scale := w.menu.bonus[choice*m.Types+kind], m.Discount*outcomes[0].Chance
			for i, v := range w.expectation.at(outcomes[0].Status*m.Types+kind, block)[:len(later)] {
				later[i] = bonus + scale*v
			}
			for _, outcome := range outcomes[1:] {
				addScaled(later, m.Discount*outcome.Chance, w.expectation.at(outcome.Status*m.Types+kind, block))
			}
		}
	}
}

func (w *searcher[S, C]) sameLimits(group []int, a, b int) bool {
	points := len(w.sol.model.Savings)
	for _, choice := range group {
		if w.menu.limit[choice*points+a] != w.menu.limit[choice*points+b] {
			return false
		}
	}
	return true
}

// fillBudgets lists the cash at savings low to high-1 under each shock, poorest first.
func (w *searcher[S, C]) fillBudgets(choice int, shocks []int, low, high int) {
	m := &w.sol.model
	budgets := w.budgets[:0]
	for a := low; a < high; a++ {
		for _, shock := range shocks {
			p := budget{w.menu.income[choice*len(m.ShockChances)+shock] + m.Return*m.Savings[a], shock*len(m.Savings) + a}
			budgets = append(budgets, p)
			i := len(budgets) - 1
			for ; i > 0 && budgets[i-1].cash > p.cash; i-- { // they arrive nearly in order
				budgets[i] = budgets[i-1]
			}
			budgets[i] = p
		}
	}
	w.budgets = budgets
}

// listAllowed lists, cheapest first, the group's plans that respect the limits
// at savings point a and that the richest budget can afford.
func (w *searcher[S, C]) listAllowed(group []int, a int) {
	m := &w.sol.model
	points, richest := len(m.Savings), w.budgets[len(w.budgets)-1].cash
	open, only := 0, 0
	w.costs = w.costs[:0]
	for _, choice := range group {
		w.costs = append(w.costs, w.menu.cost[choice])
		if w.menu.limit[choice*points+a] <= m.Savings[points-1] {
			open, only = open+1, choice
		}
	}
	allowed := w.allowed[:0]
	switch {
	case open == 1:
		first, _ := slices.BinarySearch(m.Savings, w.menu.limit[only*points+a])
		for saved := first; saved < points; saved++ {
			spending := w.menu.cost[only] + m.Savings[saved]
			if (richest-spending)*w.menu.perPrice < m.MinConsumption {
				break
			}
			allowed = append(allowed, plan{spending, uint16(only), uint16(saved)})
		}
	case open > 1:
		for _, p := range w.orders.sorted(w.costs, m.Savings) {
			if (richest-p.spending)*w.menu.perPrice < m.MinConsumption {
				break
			}
			if choice := group[p.choice]; m.Savings[p.saved] >= w.menu.limit[choice*points+a] {
				allowed = append(allowed, plan{p.spending, uint16(choice), p.saved})
			}
		}
	}
	w.allowed = allowed
}

// search finds one type's best allowed plan for each budget, and keeps it where
// it beats those of earlier groups.
func (w *searcher[S, C]) search(kind int, weight float64) {
	m := &w.sol.model
	points, later := len(m.Savings), w.laterOf(kind)
	front, bar := w.front[:0], math.Inf(-1)
	for _, p := range w.allowed {
		if v := later[int(p.choice)*points+int(p.saved)]; v > bar {
			front = append(front, candidate{p, v})
			if !w.exhaustive {
				bar = v
			}
		}
	}
	w.front = front
	if len(front) == 0 {
		return
	}
	n, base := len(w.budgets), kind*len(m.ShockChances)*points
	curve, perPrice, least := m.Curve, w.menu.perPrice, m.MinConsumption
	w.best = resized(w.best, n)
	for step := 1 << (bits.Len(uint(n)) - 1); step > 0; step /= 2 {
		for i := step - 1; i < n; i += 2 * step {
			low, high := 0, len(front)-1
			if i >= step && !w.exhaustive {
				low = int(w.best[i-step])
			}
			if i+step < n && !w.exhaustive {
				high = int(w.best[i+step])
			}
			cash, best, top := w.budgets[i].cash, low, math.Inf(-1)
			for k := low; k <= high; k++ {
				consumption := (cash - front[k].spending) * perPrice
				if consumption < least {
					break
				}
				if v := weight*curve(consumption) + front[k].later; v > top {
					best, top = k, v
				}
			}
			w.best[i] = int32(best)
			if at := base + w.budgets[i].offset; top > w.values[at] {
				w.values[at], w.picked[at], w.saved[at] = top, front[best].choice, front[best].saved
			}
		}
	}
}
