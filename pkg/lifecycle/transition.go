package lifecycle

import (
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/finite"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// node is one way in which the next period can begin, whatever is saved.
type node struct {
	next           place
	draw           Draw
	chance         float64
	income, estate float64
}

// arrive completes a node whose draw is set, for a household that leaves s.
func (sol *Solution) arrive(s *State, n *node) error {
	m, e, next := &sol.model, &n.draw, &n.next
	if e.Growth = 1; m.Growth != nil {
		if e.Growth = m.Growth(*s, *e); !(e.Growth > 0) || !finite.Is(e.Growth) {
			return misbehaved("Growth", e.Growth, s, "positive")
		}
	}
	next.State = State{Age: s.Age, Cash: math.NaN(), Persistent: e.Persistent, Stock: s.Stock / e.Growth, Level: s.Level, Status: e.Status}
	if !m.Forever {
		next.Age++
	}
	if n.income = 0; m.Income != nil {
		if n.income = m.Income(*s, *e); !finite.Is(n.income) {
			return misbehaved("Income", n.income, s, "finite")
		}
	}
	if m.Stock.Next != nil {
		if next.Stock = m.Stock.Next(*s, *e); !finite.Is(next.Stock) {
			return misbehaved("Stock.Next", next.Stock, s, "finite")
		}
	}
	if m.Level.Next != nil {
		if next.Level = m.Level.Next(*s, *e); !finite.Is(next.Level) {
			return misbehaved("Level.Next", next.Level, s, "finite")
		}
	}
	return nil
}

// statusChances gives the chances of the statuses from first on, after option o.
func (sol *Solution) statusChances(o *option, p *place) (first int, chances []float64, err error) {
	switch {
	case o.to >= 0:
		return o.to, certainty, nil
	case sol.model.NextStatus == nil:
		return p.status, certainty, nil
	}
	chances = sol.model.NextStatus(p.State)
	if err := numeric.CheckChances(chances, len(sol.statuses)); err != nil {
		return 0, nil, fmt.Errorf("NextStatus at %v: %w", p.State, err)
	}
	return 0, chances, nil
}

var certainty = []float64{1}

// nodesAfter lists into nodes all that can follow option o at p.
func (sol *Solution) nodesAfter(o *option, p *place, nodes []node) ([]node, error) {
	first, statusChances, err := sol.statusChances(o, p)
	if err != nil {
		return nil, err
	}
	nodes = nodes[:0]
	for k, statusChance := range statusChances {
		for persistent, chainChance := range sol.chain.Chances[p.persistent] {
			if statusChance*chainChance == 0 {
				continue
			}
			for d := range sol.draws {
				nodes = append(nodes, node{})
				n := &nodes[len(nodes)-1]
				n.draw, n.chance = sol.draws[d].Draw, statusChance*chainChance*sol.draws[d].chance
				n.draw.Status, n.draw.Persistent = sol.statuses[first+k], sol.chain.Values[persistent]
				n.next.status, n.next.persistent = first+k, persistent
				if err := sol.arrive(&p.State, n); err != nil {
					return nil, err
				}
				if sol.model.Estate != nil {
					if n.estate = sol.model.Estate(p.State, n.draw); !finite.Is(n.estate) {
						return nil, misbehaved("Estate", n.estate, &p.State, "finite")
					}
				}
				if sol.model.Yield == nil {
					nodes = mergeLast(nodes)
				}
			}
		}
	}
	return nodes, nil
}

// mergeLast folds the last node into a recent one that ends the same way, as
// those of a pensioner do whatever the shocks to wages.
func mergeLast(nodes []node) []node {
	last := len(nodes) - 1
	n := &nodes[last]
	for i := last - 1; i >= max(0, last-8); i-- {
		o := &nodes[i]
		if o.income == n.income && o.draw.Growth == n.draw.Growth && o.estate == n.estate && o.next.same(&n.next) {
			o.chance += n.chance
			return nodes[:last]
		}
	}
	return nodes
}

// proceeds is what savings become by the next period, in its units.
func (sol *Solution) proceeds(s *State, saved float64, e *Draw) float64 {
	gross := sol.model.Return * saved
	if sol.model.Yield != nil {
		gross += sol.model.Yield(*s, saved, *e)
	}
	return gross / e.Growth
}

// marginalProceeds is the slope of proceeds, taken from above at the limit.
func (sol *Solution) marginalProceeds(s *State, saved, limit float64, e *Draw) float64 {
	if sol.model.Yield == nil {
		return sol.model.Return / e.Growth
	}
	step := 1e-6 * (1e-3 + math.Abs(saved))
	low, high := max(saved-step, limit), saved+step
	return (sol.proceeds(s, high, e) - sol.proceeds(s, low, e)) / (high - low)
}

// floor is the least cash with which a period can begin.
func (sol *Solution) floor() float64 {
	if sol.model.Floor > 0 {
		return sol.model.Floor
	}
	return math.Inf(-1)
}

// survival is the chance of another period of choices.
func (sol *Solution) survival(s *State) (float64, error) {
	if s.Age == sol.model.Ages.Last && !sol.model.Forever {
		return 0, nil
	}
	chance := valueOr(sol.model.Survival, s, 1)
	if !(chance >= 0 && chance <= 1) {
		return 0, misbehaved("Survival", chance, s, "from 0 to 1")
	}
	return chance, nil
}

func (sol *Solution) bequest(next *State) (float64, error) {
	next.Choice = ""
	weight := valueOr(sol.model.Bequest, next, 0)
	if !(weight >= 0) || !finite.Is(weight) {
		return 0, misbehaved("Bequest", weight, next, "0 or more")
	}
	return weight, nil
}
