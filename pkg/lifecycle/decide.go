package lifecycle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hearth-econ/hearth/internal/finite"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Decision is what a household does. Its State has the option taken and the
// stock then held.
type Decision struct {
	State
	Consumption, Saved float64

	option, status, persistent int
	slack                      float64 // savings above the limit
}

// String describes the decision.
func (d Decision) String() string {
	return fmt.Sprintf("%v: consumes %.4g and saves %.4g", d.State, d.Consumption, d.Saved)
}

// choice is a household's view of its options in one state.
type choice struct {
	place
	cash         float64
	stage        *stage
	level, stock numeric.Stencil
	worth, spare [mostOptions]float64 // spare is the cash above an option's needs
	risky        int                  // the option that may not be on offer, or −1
	chance       float64              // that it is
}

// locate checks a state and finds its place.
func (sol *Solution) locate(s *State, p *place) error {
	p.State, p.status, p.persistent = *s, 0, 0
	if !finite.Is(s.Cash + s.Stock + s.Level + s.Persistent) {
		return fmt.Errorf("a state must be finite, and this one has cash %v, stock %v, level %v and persistent shock %v", s.Cash, s.Stock, s.Level, s.Persistent)
	}
	if s.Status != "" {
		if p.status = slices.Index(sol.statuses, s.Status); p.status < 0 {
			return fmt.Errorf("there is no status %q; the Statuses are %q", s.Status, sol.model.Statuses)
		}
	}
	p.persistent = sol.nearestPersistent(s.Persistent)
	p.Cash, p.Status, p.Persistent = math.NaN(), sol.statuses[p.status], sol.chain.Values[p.persistent]
	return nil
}

func (sol *Solution) nearestPersistent(x float64) (nearest int) {
	values := sol.chain.Values
	for i, value := range values {
		if math.Abs(value-x) < math.Abs(values[nearest]-x) {
			nearest = i
		}
	}
	return nearest
}

// weigh values every option in a state.
func (sol *Solution) weigh(s *State, c *choice) error {
	t, err := sol.model.Ages.period(s.Age)
	if err != nil {
		return err
	}
	if err := sol.locate(s, &c.place); err != nil {
		return err
	}
	c.cash, c.stage, c.risky, c.chance = s.Cash, &sol.stages[t], -1, 1
	stencilOn(sol.level, s.Level, &c.level)
	stencilOn(sol.stock, s.Stock, &c.stock)
	for i := range sol.options {
		o := &sol.options[i]
		chance, needs, err := sol.terms(o, &c.place)
		if err != nil {
			return err
		}
		if c.worth[i], c.spare[i] = unaffordable, s.Cash-needs; chance == 0 || c.spare[i] <= 0 {
			continue
		}
		c.worth[i], _ = sol.lookUp(c, o, c.spare[i], true, false)
		if chance < 1 {
			c.risky, c.chance = i, chance
		}
	}
	return nil
}

// lookUp reads an option's worth, its policy, or both.
func (sol *Solution) lookUp(c *choice, o *option, spare float64, wantWorth, wantPolicy bool) (worth, policy float64) {
	t, stock := &c.stage.tables[o.index], &onlyPoint
	if o.Keeps {
		stock = &c.stock
	}
	cell, share := sol.cash.Cell(spare)
	at, stride := sol.row(o, c.status, c.persistent, 0, 0)+cell, len(o.stocks)*sol.points
	if c.level.Width == 1 && stock.Width == 1 && cell > 0 && cell+2 < sol.points {
		row := at + c.level.First*stride + stock.First*sol.points
		if worth, policy, jumps := acrossJump(t.worth[row-1:], t.policy[row-1:], sol.cash.Points()[cell-1:], spare); jumps && o.Then == "" {
			return worth, policy
		}
	}
	if wantWorth {
		worth = max(sol.read(t.worth[at:], stride, &c.level, stock, share), unaffordable)
	}
	if wantPolicy {
		policy = sol.read(t.policy[at:], stride, &c.level, stock, share)
	}
	return worth, policy
}

// acrossJump reads between the middle two of four points if consumption drops
// there. A mix of the two plans would be worse than either, so it extends each
// side and takes the better.
func acrossJump(worth, policy, grid []float64, x float64) (m, c float64, jumps bool) {
	if !(policy[2] < policy[1] && policy[0] < policy[1] && policy[2] < policy[3]) {
		return 0, 0, false
	}
	for _, i := range [...]int{0, 2} {
		share := (x - grid[i]) / (grid[i+1] - grid[i])
		if side := worth[i] + share*(worth[i+1]-worth[i]); side > m {
			m, c = side, policy[i]+share*(policy[i+1]-policy[i])
		}
	}
	return m, c, m > 0 && c > 0
}

// best is the option of the highest worth, leaving one out.
func (sol *Solution) best(c *choice, without int) (int, error) {
	best, most := -1, 0.0
	for i, worth := range c.worth[:len(sol.options)] {
		if worth > most && i != without {
			best, most = i, worth
		}
	}
	if best < 0 {
		s := c.State
		s.Choice = ""
		return 0, fmt.Errorf("at %v, with cash %.4g, no option leaves anything to consume now and in every future; give the household more Cash at the Start, check that Income cannot be negative, or give the model a Floor or a cubic grid more points", s, c.cash)
	}
	return best, nil
}

// addOdds adds share times each option's chance of being taken, leaving one out,
// and returns the value of the choice.
func (sol *Solution) addOdds(c *choice, without int, share float64, odds *[mostOptions]float64) (float64, error) {
	best, err := sol.best(c, without)
	if err != nil {
		return 0, err
	}
	top, taste := c.stage.scale*sol.curve.at(c.worth[best]), sol.model.TasteShocks
	if taste == 0 {
		odds[best] += share
		return top + c.stage.shift, nil
	}
	var weights [mostOptions]float64
	total := 0.0
	for i, worth := range c.worth[:len(sol.options)] {
		if worth > 0 && i != without {
			weights[i] = math.Exp((c.stage.scale*sol.curve.at(worth) - top) / taste)
			total += weights[i]
		}
	}
	for i := range sol.options {
		odds[i] += share * weights[i] / total
	}
	return top + taste*math.Log(total) + c.stage.shift, nil
}

// odds gives each option's chance and the state's value, before offers and tastes
// are drawn.
func (sol *Solution) odds(s *State, c *choice) (odds [mostOptions]float64, value float64, err error) {
	if err = sol.weigh(s, c); err != nil {
		return odds, 0, err
	}
	if value, err = sol.addOdds(c, -1, c.chance, &odds); err != nil || c.risky < 0 {
		return odds, value, err
	}
	otherwise, err := sol.addOdds(c, c.risky, 1-c.chance, &odds)
	return odds, c.chance*value + (1-c.chance)*otherwise, err
}

// take carries out an option.
func (sol *Solution) take(c *choice, i int, d *Decision) error {
	o, spare := &sol.options[i], c.spare[i]
	d.State, d.option, d.status, d.persistent = c.State, i, c.status, c.persistent
	if !o.Keeps {
		d.Stock = 0
	}
	_, policy := sol.lookUp(c, o, spare, false, true)
	if o.Then != "" {
		stocks := o.acts.stocks
		d.Stock = min(max(policy, stocks[0]), stocks[len(stocks)-1])
		for tries := 0; ; tries++ {
			outlay, err := sol.outlay(o, d.State)
			if err != nil {
				return err
			}
			if outlay < spare {
				spare -= outlay
				break
			}
			// Interpolation has overshot what the household can pay for.
			if d.Stock = stocks[0] + 0.9*(d.Stock-stocks[0]); tries == 100 {
				c.worth[i] = unaffordable
				other, err := sol.best(c, c.risky)
				if err != nil {
					return err
				}
				return sol.take(c, other, d)
			}
		}
		status, stock := c.status, c.stock
		c.status = o.statusUnder(status)
		sol.stock.Stencil(d.Stock, &c.stock)
		_, policy = sol.lookUp(c, o.acts, spare, false, true)
		c.status, c.stock = status, stock
	}
	d.Consumption = min(max(policy, 1e-6*spare), spare) // cubic weights can overshoot either end
	d.slack = spare - d.Consumption
	if d.Saved = d.slack + sol.model.Savings[0]; o.acts.Limit != nil || sol.model.Savings[0] < 0 {
		_, held := sol.held(d)
		d.Saved = d.slack + sol.limit(o.acts, &held.State)
	}
	d.Cash, d.Choice = c.cash, o.Name
	return nil
}

// held is the option and the state that the model's functions see after a decision.
func (sol *Solution) held(d *Decision) (*option, place) {
	o := &sol.options[d.option]
	p := place{d.State, o.statusUnder(d.status), d.persistent}
	p.Cash, p.Status, p.Choice = math.NaN(), sol.statuses[p.status], o.acts.Name
	return o.acts, p
}

// Decide is the best decision in a state, with every option on offer and no taste
// shock. If the state names a Choice, it is the best decision under that option.
func (sol *Solution) Decide(s State) (d Decision, err error) {
	var c choice
	if err := sol.weigh(&s, &c); err != nil {
		return d, err
	}
	i, err := sol.best(&c, -1)
	if s.Choice != "" {
		if i = sol.model.optionNamed(s.Choice); i < 0 || c.worth[i] == unaffordable {
			return d, fmt.Errorf("at %v there is no such option, or the household cannot afford it", s)
		}
	}
	if err != nil {
		return d, err
	}
	err = sol.take(&c, i, &d)
	return d, err
}

// Choose draws offers and tastes, and decides. It always takes two numbers from
// random, so that a household meets the same luck under any rules.
func (sol *Solution) Choose(s State, random *rand.Rand) (d Decision, err error) {
	var c choice
	offer, taste := random.Float64(), random.Float64()
	if err := sol.weigh(&s, &c); err != nil {
		return d, err
	}
	without := -1
	if offer >= c.chance {
		without = c.risky
	}
	i, err := sol.best(&c, without)
	if err == nil && sol.model.TasteShocks > 0 {
		var odds [mostOptions]float64
		_, err = sol.addOdds(&c, without, 1, &odds)
		i = numeric.Pick(odds[:len(sol.options)], taste)
	}
	if err != nil {
		return d, err
	}
	err = sol.take(&c, i, &d)
	return d, err
}

// Value is the expected discounted utility from a state on.
func (sol *Solution) Value(s State) (float64, error) {
	var c choice
	_, value, err := sol.odds(&s, &c)
	return value, err
}
