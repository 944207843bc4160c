package lifecycle

import (
	"fmt"
	"slices"
)

// fallBack values the states in which no plan was feasible, or only optional ones that are worse.
func (w *searcher[S, C]) fallBack(age int, s S, choices []C, shocks []int) error {
	m := &w.sol.model
	if m.Fallback == nil {
		return nil
	}
	points, floor := len(m.Savings), m.Curve(m.MinConsumption)
	for a := range points {
		choice, saved := -1, 0
		for _, shock := range shocks {
			for kind := range m.Types {
				at := (kind*len(m.ShockChances)+shock)*points + a
				planned := w.saved[at] != noPlan
				if planned && !w.menu.optional[w.picked[at]] {
					continue
				}
				if choice < 0 {
					var err error
					choice, saved, err = w.sol.fallback(age, s, choices, a)
					if err != nil {
						return err
					}
				}
				value := w.menu.weight[choice*m.Types+kind]*floor + w.laterOf(kind)[choice*points+saved]
				if !planned || value > w.values[at] && !w.affordsOrdinaryChoice(shock, a) {
					w.values[at], w.picked[at], w.saved[at] = value, uint16(choice), noPlan
				}
			}
		}
	}
	return nil
}

func (w *searcher[S, C]) affordsOrdinaryChoice(shock, a int) bool {
	m, u := &w.sol.model, &w.menu
	for choice, optional := range u.optional {
		least, _ := slices.BinarySearch(m.Savings, u.limit[choice*len(m.Savings)+a])
		if optional || least == len(m.Savings) {
			continue
		}
		cash := u.income[choice*len(m.ShockChances)+shock] + m.Return*m.Savings[a]
		if (cash-(u.cost[choice]+m.Savings[least]))*u.perPrice >= m.MinConsumption {
			return true
		}
	}
	return false
}

func (sol *DiscreteSolution[S, C]) fallback(age int, s S, choices []C, a int) (choice, saved int, err error) {
	m := &sol.model
	c, savings := m.Fallback(age, s, m.Savings[a])
	choice = slices.Index(choices, c)
	if choice < 0 {
		return 0, 0, fmt.Errorf("Fallback gives %+v, which is not among its Choices", c)
	}
	saved, err = sol.savingsPoint(savings)
	if err != nil {
		return 0, 0, fmt.Errorf("Fallback: %w", err)
	}
	return choice, saved, nil
}
