package szabo

import (
	"context"
	"fmt"
	"slices"

	steps "github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/pkg/run"
)

// planner holds one education group's policy functions for each age.
type planner struct {
	*household
	share    float64 // of a cohort
	problem  *steps.Problem
	solved   [terminalAge + 1]steps.Policy
	policies [terminalAge + 1]*steps.Policy    // those solved, for couples as they in fact arrive
	before   [terminalAge + 1]*borrowingLimits // from which their savings count
	values   [2][]float64
	expected prices // if they were last solved for constant prices
}

type planners [len(educations)]*planner

// newPlanners prepares the households of a scenario. All scenarios keep the conditions of
// the allowance, so that they share their states and one can start from another.
func newPlanners(p Params, s scenario) (all planners) {
	economy := s.economy(p)
	economy.Allowance = p.Allowance
	economy.Allowance.Size *= number(s.allowance)
	for e, share := range p.educationShares() {
		all[e] = &planner{household: newHousehold(economy, education(e), false), share: share}
	}
	return all
}

func (all planners) each(ctx context.Context, task func(ctx context.Context, e int, g *planner) error) error {
	alone := run.WithWorkers(ctx, 1)
	slowestFirst := [...]education{lowLow, lowHigh, highHigh, highLow}
	return run.Each(ctx, len(all), func(_, i int) error {
		e := int(slowestFirst[i])
		if err := task(alone, e, all[e]); err != nil {
			return fmt.Errorf("%s couples: %w", educations[e], err)
		}
		return nil
	})
}

// solve goes backward through a life that meets these prices from 25 on. The last holds for ever.
func (g *planner) solve(ctx context.Context, path []prices) (err error) {
	at := func(age int) prices { return path[min(max(age, 0), len(path)-1)] }
	g.expected = prices{}
	var limits *borrowingLimits
	var after []float64
	for age := terminalAge; age >= 0; age-- {
		if age == terminalAge || at(age) != at(age+1) || at(age) != at(age-1) {
			limits = g.borrowingLimits(at(age - 1))
			g.problem, err = steps.Of(g.smoothModel(at(age), limits), g.problem)
			if err != nil {
				return err
			}
		}
		var value []float64
		if age > 0 {
			size := g.problem.Values(age)
			value = slices.Grow(g.values[age%2][:0], size)[:size]
			g.values[age%2] = value
		}
		if err := g.problem.Backward(ctx, age, after, value, &g.solved[age]); err != nil {
			return err
		}
		g.policies[age], g.before[age] = &g.solved[age], limits
		after = value
	}
	return nil
}

// expect gives every age the policy of those who take these prices to last, and who
// borrowed under other limits a period ago.
func (g *planner) expect(ctx context.Context, at prices, before *borrowingLimits) error {
	if at != g.expected {
		if err := g.solve(ctx, []prices{at}); err != nil {
			return err
		}
		g.expected = at
	}
	surprised, err := steps.Of(g.smoothModel(at, before), g.problem)
	if err != nil {
		return err
	}
	for age := range g.policies {
		g.policies[age], g.before[age] = g.solved[age].Under(surprised), before
	}
	return nil
}

// advance moves a distribution through one age.
func (g *planner) advance(ctx context.Context, age int, mass []float64) ([]float64, error) {
	next := make([]float64, g.problem.Points(age+1))
	err := g.policies[age].Forward(ctx, mass, next, nil, nil)
	for point, share := range next {
		if share < negligibleMass {
			next[point] = 0
		}
	}
	return next, err
}

// negligibleMass is dropped, since taste shocks leave a trace of mass in every state and
// each costs time. A cohort loses less than a millionth in all.
const negligibleMass = 1e-10

// life is a cohort's distribution as it begins each age.
type life [terminalAge + 1][]float64

// live follows a cohort that foresees its prices.
func (g *planner) live(ctx context.Context, path []prices) (masses life, err error) {
	if err := g.solve(ctx, path); err != nil {
		return masses, err
	}
	masses[0] = g.problem.Entering()
	for age := 0; age < terminalAge && err == nil; age++ {
		masses[age+1], err = g.advance(ctx, age, masses[age])
	}
	return masses, err
}

// space is the floor space in each location that a group brings to an age after the
// first, in small flats for each couple of its cohort.
func (g *planner) space(age int, mass []float64) (space [2]float64) {
	for first := 0; first < len(mass); first += len(g.grid) {
		state, _ := g.problem.Point(age, first)
		dwelling := state.(couple).Home
		for _, share := range mass[first:][:len(g.grid)] {
			space[dwelling.location()] += g.share * share * dwelling.area() / smallArea
		}
	}
	return space
}

// eachState visits a group as it begins an age, once that period's children are born.
func (g *planner) eachState(age int, mass []float64, visit func(c couple, savings, share float64)) {
	for point, share := range mass {
		if share == 0 {
			continue
		}
		state, aboveLimit := g.problem.Point(age, point)
		c := state.(couple)
		savings := aboveLimit + g.before[age].of(age-1, c)
		born := g.birthProbability(age-1, c)
		visit(c, savings, g.share*share*(1-born))
		if born > 0 {
			c.Children++
			visit(c, savings, g.share*share*born)
		}
	}
}
