package lifecycle

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// menu is the model's answer for one status at one age, choice by choice.
type menu struct {
	perPrice float64   // consumption for a unit of money
	cost     []float64 // by choice
	income   []float64 // by choice and shock
	weight   []float64 // by choice and type
	bonus    []float64 // by choice and type
	limit    []float64 // by choice and savings
	optional []bool    // by choice
	outcomes [][]DiscreteOutcome[int]

	// groups are the choices that share an income and a weight, and so differ
	// only in what they cost now and in their continuation value.
	groups [][]int
}

// plan is a choice with next savings.
type plan struct {
	spending      float64 // the choice's cost plus the savings
	choice, saved uint16
}

func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		s = append(s[:cap(s)], make([]T, n-cap(s))...)
	}
	return s[:n]
}

// readMenu asks the model about each choice, and checks every answer.
func (sol *DiscreteSolution[S, C]) readMenu(u *menu, age int, s S, choices []C) error {
	m := &sol.model
	n, shocks, points := len(choices), len(m.ShockChances), len(m.Savings)
	price := m.Price(age, s)
	switch {
	case n == 0:
		return errors.New("Choices is empty; list at least one, and forbid it through Limit if need be")
	case n > mostDiscretePlans:
		return fmt.Errorf("Choices lists %d and the limit is %d", n, mostDiscretePlans)
	case !(price > 0 && finite.Is(price)):
		return fmt.Errorf("Price is %v; it must be positive", price)
	}
	u.perPrice = 1 / price
	u.cost, u.income, u.limit = resized(u.cost, n), resized(u.income, n*shocks), resized(u.limit, n*points)
	u.weight, u.bonus, u.outcomes = resized(u.weight, n*m.Types), resized(u.bonus, n*m.Types), resized(u.outcomes, n)
	u.groups, u.optional = u.groups[:0], resized(u.optional, n)
	for i, c := range choices {
		bad := func(name string, value float64, want string) error {
			return fmt.Errorf("choice %+v: %s is %v; it must be %s", c, name, value, want)
		}
		u.optional[i] = m.Optional(age, s, c)
		u.cost[i] = m.Cost(age, s, c)
		if !finite.Is(u.cost[i]) {
			return bad("Cost", u.cost[i], "finite")
		}
		income, weight, limit := u.income[i*shocks:][:shocks], u.weight[i*m.Types:][:m.Types], u.limit[i*points:][:points]
		for shock := range income {
			income[shock] = m.Income(age, s, c, shock)
			if !finite.Is(income[shock]) {
				return bad("Income", income[shock], "finite")
			}
		}
		for kind := range weight {
			weight[kind] = m.Weight(age, kind, s, c)
			if !(weight[kind] > 0 && finite.Is(weight[kind])) {
				return bad("Weight", weight[kind], "positive and finite")
			}
			bonus := m.Bonus(age, kind, s, c)
			u.bonus[i*m.Types+kind] = bonus
			if !finite.Is(bonus) {
				return bad("Bonus", bonus, "finite")
			}
		}
		for a, savings := range m.Savings {
			limit[a] = m.Limit(age, s, c, savings)
			if math.IsNaN(limit[a]) {
				return bad("Limit", limit[a], "a number, or +Inf to forbid the choice")
			}
		}
		var err error
		u.outcomes[i], err = sol.readOutcomes(u.outcomes[i][:0], age, s, c)
		if err != nil {
			return fmt.Errorf("choice %+v: %w", c, err)
		}
		g := slices.IndexFunc(u.groups, func(group []int) bool {
			return slices.Equal(income, u.income[group[0]*shocks:][:shocks]) && slices.Equal(weight, u.weight[group[0]*m.Types:][:m.Types])
		})
		if g < 0 {
			g, u.groups = len(u.groups), resized(u.groups, len(u.groups)+1)
			u.groups[g] = u.groups[g][:0]
		}
		u.groups[g] = append(u.groups[g], i)
	}
	return nil
}

func (sol *DiscreteSolution[S, C]) readOutcomes(into []DiscreteOutcome[int], age int, s S, c C) ([]DiscreteOutcome[int], error) {
	total := 0.0
	for _, outcome := range sol.model.Next(age, s, c) {
		status, known := sol.index[outcome.Status]
		switch {
		case !(outcome.Chance >= 0):
			return nil, fmt.Errorf("Next gives %+v the probability %v", outcome.Status, outcome.Chance)
		case outcome.Chance == 0:
			continue
		case !known:
			return nil, fmt.Errorf("Next leads to %+v, which is not in Statuses; add it, or drop the choice", outcome.Status)
		}
		into, total = append(into, DiscreteOutcome[int]{status, outcome.Chance}), total+outcome.Chance
	}
	if math.Abs(total-1) > chanceTolerance {
		return nil, fmt.Errorf("the probabilities from Next sum to %v, not 1", total)
	}
	return into, nil
}

// planOrders sorts plans by spending, and remembers recent answers, since most
// models meet the same costs at every age.
type planOrders struct {
	costs  [][]float64
	plans  [][]plan
	oldest int
}

// sorted returns every plan, cheapest first; a plan's choice is a position in costs.
func (o *planOrders) sorted(costs, savings []float64) []plan {
	const mostKept = 64
	for i, known := range o.costs {
		if slices.Equal(known, costs) {
			return o.plans[i]
		}
	}
	slot := len(o.costs)
	if slot < mostKept {
		o.costs, o.plans = append(o.costs, nil), append(o.plans, nil)
	} else {
		slot, o.oldest = o.oldest, (o.oldest+1)%mostKept
	}
	plans := slices.Grow(o.plans[slot][:0], len(costs)*len(savings))
	for choice, cost := range costs {
		for saved, a := range savings {
			plans = append(plans, plan{cost + a, uint16(choice), uint16(saved)})
		}
	}
	slices.SortFunc(plans, func(a, b plan) int {
		if a.spending != b.spending {
			return cmp.Compare(a.spending, b.spending)
		}
		return cmp.Compare(a.choice, b.choice)
	})
	o.costs[slot], o.plans[slot] = append(o.costs[slot][:0], costs...), plans
	return plans
}
