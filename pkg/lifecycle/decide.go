package lifecycle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/stage"
	"github.com/hearth-econ/hearth/internal/maths/finite"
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

// locate checks a state and finds its place.
func (c *compiledModel) locate(s *State, p *place) error {
	p.State, p.status = *s, 0
	if _, err := c.model.Ages.period(s.Age); err != nil {
		return err
	}
	if !finite.Is(s.Cash + s.Stock + s.Level + s.Persistent) {
		return fmt.Errorf("a state must be finite, and this one has cash %v, stock %v, level %v and persistent shock %v", s.Cash, s.Stock, s.Level, s.Persistent)
	}
	if s.Status != "" {
		p.status = slices.Index(c.statuses, s.Status)
		if p.status < 0 {
			return fmt.Errorf("there is no status %q; the Statuses are %q", s.Status, c.model.Statuses)
		}
	}
	p.persistent = c.nearestPersistent(s.Persistent)
	p.Status, p.Persistent = c.statuses[p.status], c.chain.Values[p.persistent]
	return nil
}

func (c *compiledModel) nearestPersistent(x float64) (nearest int) {
	values := c.chain.Values
	for i, value := range values {
		if math.Abs(value-x) < math.Abs(values[nearest]-x) {
			nearest = i
		}
	}
	return nearest
}

// decisionProblem is one household's view of its options.
type decisionProblem struct {
	sol     *Solution
	chooser *household.Chooser
	place   place // with its cash
	menu    *household.Menu
}

func (sol *Solution) deliberate() decisionProblem {
	return decisionProblem{sol: sol, chooser: sol.core.Chooser()}
}

// weigh values every option in a state.
func (d *decisionProblem) weigh(s *State) (err error) {
	if err := d.sol.locate(s, &d.place); err != nil {
		return err
	}
	d.menu, err = d.chooser.Weigh(d.sol.core.Policy(s.Age), 0, d.sol.arriving(&d.place), s.Cash)
	return err
}

func (d *decisionProblem) stranded() error {
	return d.chooser.Stranded(d.sol.arriving(&d.place), d.place.Cash)
}

// take carries out an option of the menu, or the best other if that proves beyond the household's means.
func (d *decisionProblem) take(i int, out *Decision) error {
	var end household.Decision
	for ; i >= 0; i = d.menu.Best(d.menu.Risky) {
		done, err := d.chooser.Finish(d.menu, i, &end)
		if err != nil {
			return err
		}
		if done {
			d.sol.describeDecision(&d.place, d.menu.Options[i].Index, &end, out)
			return nil
		}
	}
	return d.stranded()
}

// describeDecision restates the solver's decision.
func (c *compiledModel) describeDecision(p *place, option int, end *household.Decision, d *Decision) {
	o := &c.options[option]
	d.State, d.option, d.status, d.persistent = p.State, option, p.status, p.persistent
	d.Choice, d.Stock, d.Consumption, d.slack = o.Name, 0, end.Consumption, end.Saved
	if o.acts.Keeps {
		d.Stock = end.X[c.stockAxis] * c.stockUnit(p.Level)
	}
	d.Saved = d.slack + c.model.Savings[0]
	if o.acts.Limit != nil || c.model.Savings[0] < 0 {
		_, held := c.held(d)
		d.Saved = d.slack + c.limit(o.acts, &held.State)
	}
}

// held is the option and the state that the model's functions see after a decision.
func (c *compiledModel) held(d *Decision) (*option, place) {
	o := &c.options[d.option]
	p := place{d.State, o.statusUnder(d.status), d.persistent}
	p.Cash, p.Status, p.Choice = math.NaN(), c.statuses[p.status], o.acts.Name
	return o.acts, p
}

// best decides with every option on offer and no taste shock, or under the state's Choice.
func (d *decisionProblem) best(s *State, out *Decision) error {
	i := d.menu.Best(-1)
	if s.Choice != "" {
		i = slices.IndexFunc(d.menu.Options, func(o household.Option) bool { return o.Name == s.Choice })
		if i < 0 || math.IsInf(d.menu.Values[i], -1) {
			return fmt.Errorf("at %v there is no such option, or the household cannot afford it", *s)
		}
	}
	return d.take(i, out)
}

// withheld is the option that a uniform draw takes off the menu, or −1.
func (d *decisionProblem) withheld(offer float64) int {
	m := d.menu
	if m.Risky >= 0 && offer >= 1-m.Options[m.Risky].Unavailable {
		return m.Risky
	}
	return -1
}

// choose draws offers and tastes, and decides.
func (d *decisionProblem) choose(s *State, random *rand.Rand, out *Decision) error {
	offer, taste := random.Float64(), random.Float64()
	if err := d.weigh(s); err != nil {
		return err
	}
	m, without := d.menu, d.withheld(offer)
	i := m.Best(without)
	if i >= 0 && m.TasteShocks > 0 {
		var probabilities [mostOptions]float64
		stage.LogitAt(m.TasteShocks, m.Values, without, 1, probabilities[:len(m.Options)])
		i = numeric.Pick(probabilities[:len(m.Options)], taste)
	}
	return d.take(i, out)
}

// value also adds the probability of each option of the menu to probabilities, which may be nil.
func (d *decisionProblem) value(probabilities []float64) (float64, error) {
	if value := d.menu.Probabilities(probabilities); !math.IsInf(value, -1) {
		return value, nil
	}
	return 0, d.stranded()
}

// Decide is the best decision in a state, with every option on offer and no taste
// shock. If the state names a Choice, it is the best decision under that option.
func (sol *Solution) Decide(s State) (decision Decision, err error) {
	d := sol.deliberate()
	defer d.chooser.Release()
	if err := d.weigh(&s); err != nil {
		return decision, err
	}
	err = d.best(&s, &decision)
	return decision, err
}

// Choose draws offers and tastes, and decides. It always takes two numbers from
// random, which gives common random numbers under any policy.
func (sol *Solution) Choose(s State, random *rand.Rand) (decision Decision, err error) {
	d := sol.deliberate()
	defer d.chooser.Release()
	err = d.choose(&s, random, &decision)
	return decision, err
}

// Value is the expected discounted utility from a state on.
func (sol *Solution) Value(s State) (float64, error) {
	d := sol.deliberate()
	defer d.chooser.Release()
	if err := d.weigh(&s); err != nil {
		return 0, err
	}
	return d.value(nil)
}
