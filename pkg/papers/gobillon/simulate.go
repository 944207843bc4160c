package gobillon

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/pkg/frame"
)

const mostSimulated = 1_000_000

// Simulate draws synthetic households. A row has the traits of the housing survey
// and its weight; annual income and desired_rent; wealth, max_value and
// desired_value; constrained; and choice, owns and price, each also "_with_loan",
// beside the loan's subsidy. Amounts are in euros, and only buyers have a price.
func (s *Solution) Simulate(ctx context.Context, households int) (*frame.Frame, error) {
	if households < 1 || households > mostSimulated {
		return nil, fmt.Errorf("simulate from 1 to %d households, not %d", mostSimulated, households)
	}
	sim := s.params.simulation()
	sim.population, sim.replications = syntheticPopulation(households), 1
	all, err := sim.collect(ctx)
	if err != nil {
		return nil, err
	}
	loan := s.params.programme()
	columns := append(traitsOf(all, traitCount),
		numberColumn(all, "weight", func(s *situation) float64 { return s.weight }),
		numberColumn(all, "income", func(s *situation) float64 { return s.income }),
		numberColumn(all, "desired_rent", func(s *situation) float64 { return s.rent / periodYears }),
		numberColumn(all, "wealth", func(s *situation) float64 { return loan.lender.wealth(s.maxValue, s.income) }),
		numberColumn(all, "max_value", func(s *situation) float64 { return s.maxValue }),
		numberColumn(all, "desired_value", func(s *situation) float64 { return s.desired }),
		numberColumn(all, "constrained", func(s *situation) float64 { return indicator(s.desired > s.maxValue) }),
		numberColumn(all, "subsidy", loan.subsidy))
	for i, gain := range []policy{uniformRise(0), loan.subsidy} {
		suffix := []string{"", "_with_loan"}[i]
		limit := func(s *situation) float64 { return s.maxValue + gain(s) }
		columns = append(columns,
			textColumn(all, "choice"+suffix, func(s *situation) string { return choiceNames[s.choose(limit(s))] }),
			numberColumn(all, "owns"+suffix, func(s *situation) float64 { return indicator(s.choose(limit(s)) == own) }),
			numberColumn(all, "price"+suffix, func(s *situation) float64 { return s.pricePaid(limit(s)) }))
	}
	return frame.New(columns...).Titled("Synthetic households"), nil
}

// pricePaid is missing for a household that does not buy.
func (s *situation) pricePaid(limit float64) float64 {
	if s.choose(limit) != own {
		return math.NaN()
	}
	return min(s.desired, limit)
}

// collect keeps every situation, in the order of the population.
func (sim simulation) collect(ctx context.Context) ([]*situation, error) {
	var parts [batches][]*situation
	err := sim.visit(ctx, func(batch int, s *situation) {
		kept, traits := *s, *s.household
		kept.household = &traits
		parts[batch] = append(parts[batch], &kept)
	})
	var all []*situation
	for _, part := range parts {
		all = append(all, part...)
	}
	return all, err
}

func numberColumn(all []*situation, name string, value func(*situation) float64) frame.Column {
	values := make([]float64, len(all))
	for i, s := range all {
		values[i] = value(s)
	}
	return frame.Numbers(name, values)
}

func textColumn(all []*situation, name string, value func(*situation) string) frame.Column {
	values := make([]string, len(all))
	for i, s := range all {
		values[i] = value(s)
	}
	return frame.Texts(name, values)
}

// traitsOf has a column for each of the first count traits.
func traitsOf(all []*situation, count trait) []frame.Column {
	columns := make([]frame.Column, count)
	for t, column := range traitColumns[:count] {
		if column.levels != nil {
			columns[t] = textColumn(all, column.name, func(s *situation) string { return column.levels[int(s.household[t])] })
		} else {
			columns[t] = numberColumn(all, column.name, func(s *situation) float64 { return s.household[t] })
		}
	}
	return columns
}
