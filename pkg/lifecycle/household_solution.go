package lifecycle

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/internal/work"
)

// HouseholdSolution holds the policy functions of a [Household]. It is safe for concurrent use.
type HouseholdSolution[S any] struct {
	model *compiled[S]
	core  *household.Solution
}

// Solve finds the policy functions, by backward induction or, at an infinite horizon,
// by repeating its step until they converge.
func (h Household[S]) Solve(ctx context.Context) (*HouseholdSolution[S], error) {
	return replay.Result(func() (*HouseholdSolution[S], error) { return h.solve(ctx) }, &h)
}

func (h Household[S]) solve(ctx context.Context) (*HouseholdSolution[S], error) {
	model, err := h.compile(nil)
	if err != nil {
		return nil, err
	}
	core, err := model.core.Solve(ctx)
	if err != nil {
		return nil, err
	}
	return &HouseholdSolution[S]{model, core}, nil
}

// Distribution is the exact distribution of some entrants, or of the model's own, at every
// age. At an infinite horizon it is the stationary one, in which entrants replace the dead.
//
// Its columns are age, cash, consumption and saved; each field of the state in snake case,
// after the choices and, with the suffix _before, on arrival; the option taken under the
// name of each choice; and the model's outcomes.
func (sol *HouseholdSolution[S]) Distribution(ctx context.Context, entrants ...Entrant[S]) (*Distribution[HouseholdDecision[S]], error) {
	list, err := sol.entering(entrants)
	if err != nil {
		return nil, err
	}
	return sol.distribution(ctx, list, 0)
}

func (sol *HouseholdSolution[S]) entering(entrants []Entrant[S]) (list []household.Entrant, err error) {
	if len(entrants) == 0 {
		return sol.core.Entrants, nil
	}
	err = work.Guarded(func(_, _ int) error {
		list, err = sol.model.enter(entrants)
		return err
	}, 0, 0)
	return list, err
}

// Continue is the distribution of those who reach an age in another, with the state and
// the cash that they have there, and from then on follow this solution: a reform that comes
// as a surprise. It runs for some periods, or at 0 to the last age or the long run.
func (sol *HouseholdSolution[S]) Continue(ctx context.Context, from *Distribution[HouseholdDecision[S]], age, periods int) (*Distribution[HouseholdDecision[S]], error) {
	entrants, err := continuing(ctx, sol.core, from, age, func(state any) (household.State, error) {
		s := state.(S)
		return sol.model.encode(&s)
	})
	if err != nil {
		return nil, err
	}
	return sol.distribution(ctx, entrants, periods)
}

// continuing turns those who reach an age into entrants of a solution.
func continuing[D any](ctx context.Context, sol *household.Solution, from *Distribution[D], age int, encode func(state any) (household.State, error)) ([]household.Entrant, error) {
	list, err := from.reaching(ctx, age)
	if err != nil {
		return nil, err
	}
	if sol.Forever {
		age = sol.First
	}
	if _, err := (Ages{sol.First, sol.Last}).period(age); err != nil {
		return nil, err
	}
	entrants := make([]household.Entrant, len(list))
	for i, a := range list {
		entrants[i] = household.Entrant{Age: age, Cash: a.cash, Share: a.share}
		entrants[i].State, err = encode(a.state)
		if err != nil {
			return nil, fmt.Errorf("the distribution does not fit this model: %w", err)
		}
	}
	return entrants, nil
}

func (sol *HouseholdSolution[S]) distribution(ctx context.Context, entrants []household.Entrant, periods int) (*Distribution[HouseholdDecision[S]], error) {
	steps, err := follow(ctx, sol.core, entrants, periods, false)
	if err != nil {
		return nil, err
	}
	variables := []distribution.Variable{{Name: "cash"}, {Name: "consumption"}, {Name: "saved"}, {Name: "utility", Hidden: true}, {Name: "at_edge", Hidden: true}}
	outcomes := []int{household.Cash, household.Consumption, household.Saved, household.Utility, household.AtEdge}
	for k, column := range sol.model.columns {
		variables, outcomes = append(variables, column.Variable), append(outcomes, household.FirstColumn+k)
	}
	return newDistribution[HouseholdDecision[S]](ctx, sol.core.Problem, steps, variables, outcomes), nil
}
