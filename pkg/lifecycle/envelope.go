package lifecycle

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/finite"
)

// save splits cash between consumption and saving at every point of a row.
func (w *worker) save(ctx context.Context, p *place, out table) error {
	sol, f, u := w.sol, &w.felicity, w.sol.curve
	grid := sol.cash.Points()
	for i, x := range grid {
		w.best[i], out.policy[i] = math.Inf(-1), x
	}
	if w.weight == 0 {
		for i, x := range grid {
			w.best[i] = f.utility(x)
		}
	} else {
		copy(w.endogenous, w.value)
		u.invert(w.worth, 1/w.weight, w.endogenous)
		if !sol.model.GridSearch {
			w.envelope(out.policy)
		} else if err := w.searchSavings(ctx, out.policy); err != nil {
			return err
		}
	}
	rest, perScale, total := w.constant+f.bonus-w.now.shift, 1/w.now.scale, 0.0
	if rest*u.degree < 0 { // the shift bounds it, up to rounding
		rest = 0
	}
	for i := range w.best {
		w.best[i] += rest
	}
	hopeless := 0
	for hopeless < len(grid) && math.IsInf(w.best[hopeless], -1) {
		hopeless++
	}
	u.invert(out.worth, perScale, w.best)
	clear(out.worth[:hopeless])
	f.thrifts(out.thrift, out.policy)
	for i, worth := range out.worth {
		total += worth + out.thrift[i]
	}
	if !finite.Is(total) {
		return fmt.Errorf("values overflow at %v; state money in units near 1, and move a RiskAversion that is almost 1 to 1", p.State)
	}
	return nil
}

// envelope is the endogenous grid method. The Euler equation gives the cash at
// which each saving is a local optimum. Where the value has kinks that cash folds
// back, so each stretch offers its plan to the points that it covers, and each
// point keeps the best.
func (w *worker) envelope(consumption []float64) {
	sol, t := w.sol, &w.trials
	grid, savings, cash, worths := sol.cash.Points(), sol.savings, w.endogenous, w.worth
	ceiling := 1e6 * grid[len(grid)-1] // consumption where saving is worthless
	for j, marginal := range w.marginal {
		if cash[j] = 0; marginal < 0 {
			w.marginal[j] = 0
		}
	}
	sol.curve.slopeInverse.add(cash, 1, w.marginal)
	w.felicity.spendings(cash, ceiling)
	for j, a := range savings {
		cash[j] += a
	}
	i := 0
	for ; i < len(grid) && grid[i] <= cash[0]; i++ {
		w.try(i, grid[i], worths[0], consumption)
	}
	last := len(savings) - 1
	for j := range last {
		low, high := cash[j], cash[j+1]
		if high <= low {
			continue
		}
		for i > 0 && grid[i-1] >= low {
			i--
		}
		for ; i < len(grid) && (grid[i] <= high || j == last-1); i++ {
			share := (grid[i] - low) / (high - low)
			c, worth := grid[i]-savings[j]-share*(savings[j+1]-savings[j]), worths[j]+share*(worths[j+1]-worths[j])
			if share >= 0 && c > 0 && worth >= 0 {
				w.try(i, c, worth, consumption)
			}
		}
	}
	// Past the last stretch, the top of the grid is always possible.
	for i := len(grid) - 1; i >= 0 && grid[i] > cash[last]; i-- {
		w.try(i, grid[i]-savings[last], worths[last], consumption)
	}
	if t.count > 0 {
		w.judge(consumption)
	}
}

const mostTrials = 256

// trials are plans that wait to be valued together, which is faster than singly.
type trials struct {
	count                           int
	point                           [mostTrials]int
	consumption, worth, size, value [mostTrials]float64
}

func (w *worker) try(point int, c, worth float64, consumption []float64) {
	t := &w.trials
	k := uint8(t.count)
	t.point[k], t.consumption[k], t.worth[k] = point, c, worth
	if t.count++; t.count == mostTrials {
		w.judge(consumption)
	}
}

// judge keeps the best of the trials at each point.
func (w *worker) judge(consumption []float64) {
	t, f, u := &w.trials, &w.felicity, w.sol.curve
	n := t.count
	clear(t.value[:n])
	f.sizes(t.size[:n], t.consumption[:n])
	u.add(t.value[:n], f.weight, t.size[:n])
	u.add(t.value[:n], w.weight, t.worth[:n])
	for k, i := range t.point[:n] {
		if t.value[k] > w.best[i] {
			w.best[i], consumption[i] = t.value[k], t.consumption[k]
		}
	}
	t.count = 0
}

// searchSavings tries every saving at every cash, and refines the best between
// its neighbours.
func (w *worker) searchSavings(ctx context.Context, consumption []float64) error {
	f, u, savings := &w.felicity, w.sol.curve, w.sol.savings
	for i, x := range w.sol.cash.Points() {
		if err := ctx.Err(); err != nil {
			return err
		}
		best := 0
		for j := 0; j < len(savings) && savings[j] <= x; j++ {
			if v := f.utility(x-savings[j]) + w.value[j]; v > w.best[i] {
				w.best[i], consumption[i], best = v, x-savings[j], j
			}
		}
		value := func(a float64) float64 {
			j := min(best, len(savings)-2)
			if a < savings[j] {
				j--
			}
			worth := w.worth[j] + (a-savings[j])/(savings[j+1]-savings[j])*(w.worth[j+1]-w.worth[j])
			return f.utility(x-a) + w.weight*u.at(max(worth, 0))
		}
		low, high := savings[max(best-1, 0)], x
		if best+1 < len(savings) {
			high = min(x, savings[best+1])
		}
		if a, v := goldenSection(value, low, high); v > w.best[i] {
			w.best[i], consumption[i] = v, x-a
		}
	}
	return nil
}

const goldenShare = 0.3819660112501051

func goldenSection(f func(float64) float64, low, high float64) (at, most float64) {
	at = low + goldenShare*(high-low)
	most = f(at)
	for range 36 {
		x := at + goldenShare*(high-at)
		if at-low > high-at {
			x = at - goldenShare*(at-low)
		}
		v := f(x)
		if v > most {
			x, at, most = at, x, v
		}
		if x < at {
			low = x
		} else {
			high = x
		}
	}
	return at, most
}
