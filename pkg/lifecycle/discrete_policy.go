package lifecycle

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// DiscretePoint is a state's place in a solution's tables. It is valid in every
// solution with the same statuses, types, shocks and savings grid, so a household
// can follow one solution today and another, at new prices, tomorrow.
type DiscretePoint struct{ status, state int }

// DiscreteDecision is what a household does in one state at one age.
type DiscreteDecision[S, C any] struct {
	DiscreteState[S]
	Age         int
	Choice      C
	Saved       float64 // next period's savings
	Consumption float64
	Utility     float64 // in this period
	Feasible    bool    // false if it could afford nothing and follows the model's Fallback
}

func (sol *DiscreteSolution[S, C]) point(status, kind, shock, a int) DiscretePoint {
	m := &sol.model
	return DiscretePoint{status, ((status*m.Types+kind)*len(m.ShockChances)+shock)*len(m.Savings) + a}
}

func (sol *DiscreteSolution[S, C]) pointOf(state int) DiscretePoint {
	return DiscretePoint{state / (sol.size() / len(sol.model.Statuses)), state}
}

func (sol *DiscreteSolution[S, C]) holds(p DiscretePoint) bool {
	m := &sol.model
	each := m.Types * len(m.ShockChances) * len(m.Savings)
	return p.status < len(m.Statuses) && p.status*each <= p.state && p.state < (p.status+1)*each
}

func (sol *DiscreteSolution[S, C]) split(p DiscretePoint) (kind, shock, a int) {
	m := &sol.model
	rest := p.state / len(m.Savings)
	return rest/len(m.ShockChances) - p.status*m.Types, rest % len(m.ShockChances), p.state % len(m.Savings)
}

func (sol *DiscreteSolution[S, C]) savingsPoint(savings float64) (int, error) {
	grid := sol.model.Savings
	a, _ := slices.BinarySearch(grid, savings)
	if a == len(grid) || a > 0 && savings-grid[a-1] < grid[a]-savings {
		a--
	}
	if !(math.Abs(grid[a]-savings) <= 1e-9*(1+math.Abs(grid[a]))) {
		return 0, fmt.Errorf("savings of %v are not on the grid; the nearest point is %v", savings, grid[a])
	}
	return a, nil
}

// Locate finds a state's point.
func (sol *DiscreteSolution[S, C]) Locate(state DiscreteState[S]) (DiscretePoint, error) {
	m := &sol.model
	status, known := sol.index[state.Status]
	switch {
	case !known:
		return DiscretePoint{}, fmt.Errorf("status %+v is not in the model's Statuses", state.Status)
	case state.Type < 0 || state.Type >= m.Types:
		return DiscretePoint{}, fmt.Errorf("there is no type %d; the model has types 0 to %d", state.Type, m.Types-1)
	case state.Shock < 0 || state.Shock >= len(m.ShockChances):
		return DiscretePoint{}, fmt.Errorf("there is no shock %d; the model has shocks 0 to %d", state.Shock, len(m.ShockChances)-1)
	}
	a, err := sol.savingsPoint(state.Savings)
	return sol.point(status, state.Type, state.Shock, a), err
}

// State is the state at a point, or the zero state if the point is not this model's.
func (sol *DiscreteSolution[S, C]) State(p DiscretePoint) DiscreteState[S] {
	if !sol.holds(p) {
		return DiscreteState[S]{}
	}
	kind, shock, a := sol.split(p)
	return DiscreteState[S]{sol.model.Statuses[p.status], kind, shock, sol.model.Savings[a]}
}

// Value is the expected discounted utility from a state on.
func (sol *DiscreteSolution[S, C]) Value(age int, state DiscreteState[S]) (float64, error) {
	t, err := sol.model.Ages.period(age)
	if err != nil {
		return 0, err
	}
	p, err := sol.Locate(state)
	if err != nil {
		return 0, err
	}
	if sol.values[t] == nil {
		return 0, fmt.Errorf("values at age %d were not kept; solve without FirstValuesOnly", age)
	}
	return sol.values[t][p.state], nil
}

// Decide returns the best plan in a state, with no taste shock.
func (sol *DiscreteSolution[S, C]) Decide(age int, state DiscreteState[S]) (DiscreteDecision[S, C], error) {
	p, err := sol.Locate(state)
	if err != nil {
		return DiscreteDecision[S, C]{}, err
	}
	decision, _, err := sol.decide(age, p, nil)
	return decision, err
}

// Choice is the choice at a point, and false if the age is outside the model or
// there is neither a feasible plan nor a fallback. It is a table look-up, for
// asking many households what they would do at many prices.
//
// With taste shocks, use [DiscreteSolution.Probabilities].
func (sol *DiscreteSolution[S, C]) Choice(age int, p DiscretePoint) (choice C, found bool) {
	t := age - sol.model.Ages.First
	if t < 0 || t >= len(sol.picked) || !sol.holds(p) || sol.model.Fallback == nil && sol.saved[t][p.state] == noPlan {
		return choice, false
	}
	return sol.choices[t][p.status][sol.picked[t][p.state]], true
}

// decide draws tastes if there are any and random is not nil. It also returns the grid point of the savings chosen.
func (sol *DiscreteSolution[S, C]) decide(age int, p DiscretePoint, random *rand.Rand) (d DiscreteDecision[S, C], saved int, err error) {
	t, err := sol.model.Ages.period(age)
	if err != nil {
		return d, 0, err
	}
	if !sol.holds(p) {
		return d, 0, errors.New("the point belongs to a model with other states; find it again with Locate")
	}
	plan := likelyPlan{choice: sol.picked[t][p.state], saved: sol.saved[t][p.state]}
	if sol.mixtures != nil && random != nil {
		plans := sol.plansAt(t, p, nil)
		plan = plans[drawIndex(random.Float64(), len(plans), func(i int) float64 { return plans[i].probability })]
	}
	return sol.carryOut(t, p, plan)
}

func (sol *DiscreteSolution[S, C]) carryOut(t int, p DiscretePoint, plan likelyPlan) (d DiscreteDecision[S, C], saved int, err error) {
	m, age := &sol.model, sol.model.Ages.First+t
	kind, shock, a := sol.split(p)
	s, choices := m.Statuses[p.status], sol.choices[t][p.status]
	d.DiscreteState, d.Age, d.Choice = DiscreteState[S]{s, kind, shock, m.Savings[a]}, age, choices[plan.choice]
	saved, d.Feasible = int(plan.saved), plan.saved != noPlan
	switch {
	case d.Feasible:
		cash, spending := m.Income(age, s, d.Choice, shock)+m.Return*d.Savings, m.Cost(age, s, d.Choice)+m.Savings[saved]
		d.Consumption = (cash - spending) * (1 / m.Price(age, s))
	case m.Fallback == nil:
		return d, 0, fmt.Errorf("at age %d, state %+v has no plan that is feasible for life; give the model a Fallback, or start households elsewhere", age, d.DiscreteState)
	default:
		_, saved, err = sol.fallback(age, s, choices, a)
		if err != nil {
			return d, 0, err
		}
		d.Consumption = m.MinConsumption
	}
	d.Saved = m.Savings[saved]
	d.Utility = m.Weight(age, kind, s, d.Choice)*m.Curve(d.Consumption) + m.Bonus(age, kind, s, d.Choice)
	return d, saved, nil
}

// Step lets the household at a point decide, and draws its next point. It takes
// exactly two numbers from random, or three with taste shocks,
// which gives common random numbers under any policy.
func (sol *DiscreteSolution[S, C]) Step(age int, p DiscretePoint, random *rand.Rand) (DiscreteDecision[S, C], DiscretePoint, error) {
	d, saved, err := sol.decide(age, p, random)
	if err != nil {
		return d, p, err
	}
	outcomes, row := sol.model.Next(age, d.Status, d.Choice), sol.model.ShockChances[d.Shock]
	outcome := drawIndex(random.Float64(), len(outcomes), func(i int) float64 { return outcomes[i].Chance })
	shock := numeric.Pick(row, random.Float64())
	return d, sol.point(sol.index[outcomes[outcome].Status], d.Type, shock, saved), nil
}

// drawIndex is numeric.Pick for probabilities that are not in a slice of their own.
func drawIndex(u float64, n int, probability func(int) float64) (drawn int) {
	for i := range n {
		if c := probability(i); c > 0 {
			drawn, u = i, u-c
			if u < 0 {
				break
			}
		}
	}
	return drawn
}
