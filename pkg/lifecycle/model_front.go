package lifecycle

import (
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/utility"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// modelFront answers the solver's questions about a [Model], for one worker, and checks
// what the model's functions return.
type modelFront struct {
	*compiledModel

	// With a Yield, each node has a curve of its own. These are the last row's.
	curves     []curve
	firstCurve int32
}

type curve struct {
	from          State
	draw          Draw
	limit, income float64
}

func (c *compiledModel) newFront() *modelFront {
	return &modelFront{compiledModel: c, firstCurve: 1}
}

// solverModel has the methods that the solver calls, which a [Solution] must not inherit.
type solverModel struct{ *compiledModel }

func (c solverModel) NewFront() household.Front { return c.newFront() }

// Decode is a state on arrival, without its age and cash.
func (c solverModel) Decode(s household.State) any {
	var p place
	c.arrivedAt(&p, 0, &s)
	p.Cash = 0
	return p.State
}

func (f *modelFront) Describe(age int, s household.State, chosen bool) string {
	var p place
	if chosen {
		f.heldAt(&p, age, &s)
	} else {
		f.arrivedAt(&p, age, &s)
	}
	return p.String()
}

func (f *modelFront) Terms(age int, s household.State, terms *household.Terms) error {
	var p place
	o := f.heldAt(&p, age, &s)
	flow := utility.Flow{
		Curve:  f.problem.Curve,
		Weight: valueOr(o.Weight, &p.State, 1), Price: valueOr(o.Price, &p.State, 1),
		Services: valueOr(o.Services, &p.State, 1), Bonus: valueOr(o.Bonus, &p.State, 0),
	}
	for i, x := range [...]float64{flow.Weight, flow.Price, flow.Services} {
		if !(x > 0) || !finite.Is(x) {
			return misbehaved([...]string{"Weight", "Price", "Services"}[i], x, &p.State, "positive")
		}
	}
	if !finite.Is(flow.Bonus) {
		return misbehaved("Bonus", flow.Bonus, &p.State, "finite")
	}
	if o.Services != nil {
		flow.Bundle = f.bundle
	}
	if o.Composite != nil {
		state := p.State
		flow.Composite = func(consumption float64) float64 { return o.Composite(state, consumption) }
	}
	*terms = household.Terms{Flow: flow, Discount: f.model.Discount}
	return nil
}

// limit is the least that may be saved in a state, which holds the stock chosen.
func (c *compiledModel) limit(o *option, s *State) float64 {
	m := &c.model
	limit := valueOr(o.Limit, s, m.Savings[0])
	if limit < 0 && s.Age == m.Ages.Last && !m.Forever && m.Estate == nil {
		return 0 // nothing could repay the debt
	}
	return limit
}

// canKeep is false for no stock at all, and for one outside the grid that could
// be replaced: reading it at the nearest end would be a free trade.
func (c *compiledModel) canKeep(o *option, s *household.State) bool {
	x := s.X[c.stockAxis]
	return x >= c.stocks[0] && x <= c.stocks[len(c.stocks)-1] || x != 0 && !o.bought
}

func (f *modelFront) Options(age, _ int, s household.State, options []household.Option) ([]household.Option, error) {
	var p place
	f.arrivedAt(&p, age, &s)
	arrived := p.Stock
	for i := range f.options {
		o := &f.options[i]
		p.Choice, p.Stock = o.Name, arrived
		if o.from >= 0 && o.from != p.status || o.Keeps && !f.canKeep(o, &s) || o.Allowed != nil && !o.Allowed(p.State) {
			continue
		}
		probability, cost := valueOr(o.Chance, &p.State, 1), valueOr(o.Cost, &p.State, 0)
		if !(probability >= 0 && probability <= 1) {
			return nil, misbehaved("Chance", probability, &p.State, "from 0 to 1")
		}
		if !o.Keeps {
			p.Stock = 0
		}
		var picks *household.Picks
		bonus := 0.0
		if o.Then == "" {
			cost += f.limit(o, &p.State)
		} else {
			picks, bonus = &f.picks[1+i*len(f.statuses)*len(f.chain.Values)+s.Block], valueOr(o.Bonus, &p.State, 0)
		}
		switch {
		case probability == 0 || math.IsInf(cost, 1):
			continue
		case !finite.Is(cost):
			p.Stock = arrived
			return nil, misbehaved("Cost or Limit", cost, &p.State, "a number, or +Inf to drop the option")
		case !finite.Is(bonus):
			return nil, misbehaved("Bonus", bonus, &p.State, "finite")
		}
		options = append(options, household.Option{})
		added := &options[len(options)-1]
		added.Name, added.Index, added.To = o.Name, i, f.chosen(o, &p)
		added.Cost, added.Bonus, added.Unavailable, added.Picks = cost, bonus, 1-probability, picks
	}
	return options, nil
}

// Outlay is the cash that a household needs, before it can consume, to buy the stock of s.
func (f *modelFront) Outlay(age, schedule int, s household.State) (float64, error) {
	arrivals := uint32(len(f.statuses) * len(f.chain.Values))
	o := &f.options[uint32(schedule-1)/arrivals]
	s.Block = int(uint32(schedule-1) % arrivals)
	var p place
	f.arrivedAt(&p, age, &s)
	p.Choice = o.Name
	price := o.Purchase(p.State)
	p.Choice, p.Status = o.Then, f.statuses[o.statusUnder(p.status)]
	price += f.limit(o.acts, &p.State)
	if math.IsNaN(price) || math.IsInf(price, -1) {
		return 0, misbehaved("Purchase or Limit", price, &p.State, "a number, or +Inf for a stock that is not on offer")
	}
	return price, nil
}

// transition is one way from the end of a period to the start of the next.
type transition struct {
	draw   Draw
	next   place
	income float64
}

// pass completes a passage whose draw is set, for a household that leaves s.
func (c *compiledModel) pass(s *State, n *transition) error {
	m, e, next := &c.model, &n.draw, &n.next
	e.Growth, n.income = 1, 0
	if m.Growth != nil {
		e.Growth = m.Growth(*s, *e)
		if !(e.Growth > 0) || !finite.Is(e.Growth) {
			return misbehaved("Growth", e.Growth, s, "positive")
		}
	}
	next.State = State{Age: s.Age, Cash: math.NaN(), Persistent: e.Persistent, Stock: s.Stock / e.Growth, Level: s.Level, Status: e.Status}
	if !m.Forever {
		next.Age++
	}
	if m.Income != nil {
		n.income = m.Income(*s, *e)
		if !finite.Is(n.income) {
			return misbehaved("Income", n.income, s, "finite")
		}
	}
	if m.Stock.Next != nil {
		next.Stock = m.Stock.Next(*s, *e)
		if !finite.Is(next.Stock) {
			return misbehaved("Stock.Next", next.Stock, s, "finite")
		}
	}
	if m.Level.Next != nil {
		next.Level = m.Level.Next(*s, *e)
		if !finite.Is(next.Level) {
			return misbehaved("Level.Next", next.Level, s, "finite")
		}
	}
	return nil
}

// statusProbabilities gives the probabilities of the statuses from first on, after option o.
func (c *compiledModel) statusProbabilities(o *option, p *place) (first int, probabilities []float64, err error) {
	switch {
	case o.to >= 0:
		return o.to, certainty, nil
	case c.model.NextStatus == nil:
		return p.status, certainty, nil
	}
	probabilities = c.model.NextStatus(p.State)
	if err := numeric.CheckChances(probabilities, len(c.statuses)); err != nil {
		return 0, nil, fmt.Errorf("NextStatus at %v: %w", p.State, err)
	}
	return 0, probabilities, nil
}

var certainty = []float64{1}

// survival is the probability of another period of choices.
func (c *compiledModel) survival(s *State) (float64, error) {
	if s.Age == c.model.Ages.Last && !c.model.Forever {
		return 0, nil
	}
	probability := valueOr(c.model.Survival, s, 1)
	if !(probability >= 0 && probability <= 1) {
		return 0, misbehaved("Survival", probability, s, "from 0 to 1")
	}
	return probability, nil
}

func (f *modelFront) Nodes(age int, s household.State, immortal bool, nodes []household.Node) ([]household.Node, error) {
	var p place
	o, m := f.heldAt(&p, age, &s), &f.model
	alive, err := f.survival(&p.State)
	if err != nil {
		return nil, err
	}
	if immortal && (m.Forever || age < m.Ages.Last) {
		alive = 1
	}
	bequeaths, limit := alive < 1 && m.Bequest != nil, f.limit(o, &p.State)
	switch {
	case alive == 0 && !bequeaths || math.IsInf(limit, 1):
		return nodes, nil
	case !finite.Is(limit):
		return nil, misbehaved("Limit", limit, &p.State, "finite")
	}
	first, statusProbabilities, err := f.statusProbabilities(o, &p)
	if err != nil {
		return nil, err
	}
	f.firstCurve, f.curves = 1+(f.firstCurve-1+int32(len(f.curves)))%(1<<30), f.curves[:0]
	var n transition
	heirs, bequest := household.State{Block: -1}, 0.0
	for k, statusProbability := range statusProbabilities {
		for persistent, chainProbability := range f.chain.Chances[p.persistent] {
			for d := 0; d < len(f.draws) && statusProbability*chainProbability > 0; d++ {
				n.draw.Shock, n.draw.Status, n.draw.Persistent = f.draws[d].Shock, f.statuses[first+k], f.chain.Values[persistent]
				n.next.status, n.next.persistent = first+k, persistent
				if err := f.pass(&p.State, &n); err != nil {
					return nil, err
				}
				probability, next := statusProbability*chainProbability*f.draws[d].probability, f.arriving(&n.next)
				if alive > 0 {
					nodes = f.appendNode(nodes, probability*alive, &p.State, &n.draw, limit, n.income)
					nodes[len(nodes)-1].State = next
				}
				if !bequeaths {
					continue
				}
				if next != heirs {
					heirs, bequest = next, m.Bequest(n.next.State)
				}
				estate := 0.0
				if m.Estate != nil {
					estate = m.Estate(p.State, n.draw)
				}
				switch {
				case !(bequest >= 0) || !finite.Is(bequest):
					return nil, misbehaved("Bequest", bequest, &n.next.State, "0 or more")
				case !finite.Is(estate):
					return nil, misbehaved("Estate", estate, &p.State, "finite")
				}
				nodes = f.appendNode(nodes, probability*(1-alive), &p.State, &n.draw, limit, estate)
				nodes[len(nodes)-1].Dead, nodes[len(nodes)-1].Bequest = true, bequest
			}
		}
	}
	return nodes, nil
}

func (f *modelFront) appendNode(nodes []household.Node, probability float64, from *State, e *Draw, limit, income float64) []household.Node {
	nodes = append(nodes, household.Node{})
	n := &nodes[len(nodes)-1]
	n.Probability, n.Growth, n.Return = probability, e.Growth, f.model.Return/e.Growth
	n.Income = income + n.Return*limit
	if f.model.Yield != nil {
		n.Curve, f.curves = f.firstCurve+int32(len(f.curves)), append(f.curves, curve{*from, *e, limit, income})
	}
	return nodes
}

// proceeds is what savings become by the next period, in its units.
func (c *compiledModel) proceeds(s *State, saved float64, e *Draw) float64 {
	gross := c.model.Return * saved
	if c.model.Yield != nil {
		gross += c.model.Yield(*s, saved, *e)
	}
	return gross / e.Growth
}

func (f *modelFront) Proceeds(_ int, a *household.Arrival, savings, cash, derivatives []float64) error {
	c := &f.curves[a.Curve-f.firstCurve]
	proceeds := func(saved float64) float64 { return f.proceeds(&c.from, saved, &c.draw) }
	for j, above := range savings {
		gross := proceeds(c.limit + above)
		cash[j], derivatives[j] = c.income+gross, household.Derivative(proceeds, c.limit+above, gross, c.limit)
		if !finite.Is(cash[j] + derivatives[j]) {
			return misbehaved("Yield", cash[j]+derivatives[j], &c.from, "finite at all savings")
		}
	}
	return nil
}
