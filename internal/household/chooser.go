package household

import (
	"math"

	"github.com/hearth-econ/hearth/internal/household/stage"
)

// Chooser takes one household through a period, in any state. It is for one
// goroutine, which releases it when done.
type Chooser struct {
	worker *worker
	menus  [MaxChoices]Menu
}

// Menu is a choice as one household sees it.
type Menu struct {
	Options     []Option
	Values      []float64 // −Inf for an option that is infeasible
	Cash        []float64 // that each option leaves
	TasteShocks float64
	Risky       int // the option that may not be on offer, or −1

	shares []float64 // of a pick's range, where it was solved for this household
}

// Chooser borrows a chooser.
func (sol *Solution) Chooser() *Chooser {
	w := sol.borrow(nil)
	w.chooser.worker = w
	return &w.chooser
}

// Release gives the chooser back.
func (c *Chooser) Release() { c.worker.release() }

// Front is the model, as the chooser's worker sees it.
func (c *Chooser) Front() Front { return c.worker.front }

// Weigh values the options of a choice. The menu lasts until that choice is weighed again.
func (c *Chooser) Weigh(policy *Policy, choice int, s State, cash float64) (m *Menu, err error) {
	w := c.worker
	w.functions, m = policy.functions, &c.menus[choice]
	m.Options, err = w.front.Options(w.functions.age, choice, s, m.Options[:0])
	if err != nil {
		return nil, err
	}
	n := len(m.Options)
	m.Values, m.Cash, m.shares = stage.Resized(m.Values, n), stage.Resized(m.Cash, n), stage.Resized(m.shares, n)
	m.TasteShocks, m.Risky = w.TasteShocks[choice], -1
	for i := range m.Options {
		o := &m.Options[i]
		m.Cash[i], err = w.cashAfter(o, &s, cash)
		if err != nil {
			return nil, err
		}
		if choice == len(w.TasteShocks)-1 {
			m.Values[i], m.shares[i], err = c.valueOf(o, m.Cash[i])
		} else {
			var later *Menu
			later, err = c.Weigh(policy, choice+1, o.To, m.Cash[i])
			if err == nil {
				m.Values[i] = later.Probabilities(nil)
			}
		}
		if err != nil {
			return nil, err
		}
		m.Values[i] += o.Bonus
		if o.Unavailable > 0 {
			m.Risky = i
		}
	}
	return m, nil
}

func (c *Chooser) valueOf(o *Option, cash float64) (value, share float64, err error) {
	w := c.worker
	f, s := w.target(o)
	if f != nil && f.schedule == 0 {
		function, err := w.pickOnce(f, &s, cash)
		if err != nil || !(cash > function.Origin) {
			return math.Inf(-1), 0, err
		}
		return w.functions.Value(function.Value[0], function.Shift), function.Policy[0], nil
	}
	stored, err := w.readAt(f, &s, stage.Value, cash)
	if err != nil || !(stored.spare > 0) {
		return math.Inf(-1), 0, err
	}
	return w.functions.Value(stored.number, stored.shift), math.NaN(), nil
}

// Probabilities adds each option's probability to probabilities, which may be nil, and returns the
// value of the choice before offers and tastes are drawn.
func (m *Menu) Probabilities(probabilities []float64) float64 {
	if m.Risky < 0 {
		value, _ := stage.LogitAt(m.TasteShocks, m.Values, -1, 1, probabilities)
		return value
	}
	miss := m.Options[m.Risky].Unavailable
	with, _ := stage.LogitAt(m.TasteShocks, m.Values, -1, 1-miss, probabilities)
	without, _ := stage.LogitAt(m.TasteShocks, m.Values, m.Risky, miss, probabilities)
	return (1-miss)*with + miss*without
}

// Best is the option of the highest value, leaving one out, or −1 if none is feasible.
func (m *Menu) Best(without int) int {
	_, best := stage.LogitAt(0, m.Values, without, 0, nil)
	return best
}

// Finish carries out an option of the last choice, which was weighed last. If the option
// turns out to be beyond the household's means, it marks it infeasible and is false.
func (c *Chooser) Finish(m *Menu, i int, d *Decision) (bool, error) {
	w := c.worker
	f, s := w.target(&m.Options[i])
	done, err := w.finish(f, s, m.Cash[i], m.shares[i], d)
	if !done {
		m.Values[i] = math.Inf(-1)
	}
	return done, err
}

// Save splits cash for a household that has nothing else to choose, and so no option to value.
// It is false if the cash is too little.
func (c *Chooser) Save(policy *Policy, s State, cash float64, d *Decision) (bool, error) {
	c.worker.functions = policy.functions
	return c.worker.finish(nil, s, cash, math.NaN(), d)
}

// Stranded is the error for a household that can afford nothing in the period last weighed.
func (c *Chooser) Stranded(s State, cash float64) error { return c.worker.stranded(s, cash) }
