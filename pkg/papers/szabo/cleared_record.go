package szabo

import (
	"context"

	steps "github.com/hearth-econ/hearth/internal/household"
)

// cohortRecord gathers what one education group of the first cohort does over its life.
type cohortRecord struct {
	census   [len(desiredShares)][periods + 1]tally
	lifetime family // sums over the whole group
	families []family
}

type cohortRecords [len(educations)]cohortRecord

// note records the first cohort at one age, under the present policy functions.
func (r *cohortRecord) note(ctx context.Context, g *planner, age int, mass []float64) error {
	g.eachState(age, mass, func(c couple, savings, share float64) {
		t := &r.census[int(c.Desired)][age]
		t.Traits.add(c.status(), share)
		t.Savings += share * savings
		t.Mortgage += share * number(savings < 0)
		t.Claimed += share * number(c.Claimed)
		if age == terminalAge {
			r.lifetime.Cost -= share * g.Allowance.penalty(c.status()) * g.marketDiscount(age)
		}
	})
	if err := r.noteDecisions(ctx, g, age, mass); err != nil {
		return err
	}
	if age == terminalAge {
		r.families = append(r.families, g.families(firstCohort, age, mass, r.lifetime)...)
	}
	return nil
}

func (r *cohortRecord) noteDecisions(ctx context.Context, g *planner, age int, mass []float64) error {
	// The planner's context has one worker, so the leaves come one at a time and in order.
	return g.policies[age].Visit(ctx, mass, func(_ int, leaf *steps.Leaf) error {
		flows, err := leaf.Column(steps.Utility)
		if err != nil {
			return err
		}
		before, after := g.problem.Decode(leaf.From).(couple), g.problem.Decode(leaf.To).(couple)
		t, price := &r.census[int(after.Desired)][age], g.consumptionPrice(after.status())
		var all, enjoyed, consumed float64
		for j, share := range leaf.Mass {
			if share == 0 {
				continue
			}
			share *= g.share
			all += share
			enjoyed += share * flows.Values[j]
			consumed += share * leaf.Consumption[j] / price
			t.AtTop += share * number(leaf.Saved[j] > g.grid[len(g.grid)-1])
			t.Stranded += share * number(leaf.Consumption[j] < 1.001*g.safetyNet())
		}
		r.lifetime.Utility += enjoyed * g.discount(age)
		if age < terminalAge {
			t.Consumption += consumed
			r.lifetime.Consumption += consumed / periods
		}
		if after.Claimed && !before.Claimed {
			r.lifetime.Claimed += all
			r.lifetime.Cost += all * g.grantCost(age)
		}
		return nil
	})
}

// secondCohortAge is the age, in periods, of the second cohort when the first turns 45. Its births are over.
const secondCohortAge = periods - secondCohortEntry

func (r *cohortRecord) noteSecondCohort(g *planner, mass []float64) {
	r.families = append(r.families, g.families(secondCohort, secondCohortAge, mass, family{})...)
}

// families splits a group by its children and home. Each part takes its share of the
// group's lifetime sums, which the tables read by education alone.
func (g *planner) families(cohort, age int, mass []float64, lifetime family) (all []family) {
	var shares [mostChildren + 1][len(homes)]float64
	g.eachState(age, mass, func(c couple, _, share float64) { shares[c.Children][c.Home.index()] += share })
	for children := range shares {
		for i, share := range shares[children] {
			part := share / g.share
			all = append(all, family{Cohort: cohort, Education: g.education, Children: children, Home: homes[i], Households: share,
				Utility: part * lifetime.Utility, Consumption: part * lifetime.Consumption, Claimed: part * lifetime.Claimed, Cost: part * lifetime.Cost})
		}
	}
	return all
}

// outcome joins the groups' records into one history, which has no sampling error.
func (records *cohortRecords) outcome(markets [periods]clearing) *outcome {
	o := &outcome{Markets: [][periods]clearing{markets}}
	for e, r := range records {
		o.Census[e] = r.census
		o.Families = append(o.Families, r.families...)
	}
	return o
}

// record follows the first cohort along prices that it foresees, and the second too if they change.
func (all planners) record(ctx context.Context, path []prices) (*cohortRecords, error) {
	records := new(cohortRecords)
	return records, all.each(ctx, func(ctx context.Context, e int, g *planner) error {
		masses, err := g.live(ctx, path)
		for age := 0; age <= terminalAge && err == nil; age++ {
			err = records[e].note(ctx, g, age, masses[age])
		}
		if err == nil && len(path) > secondCohortEntry {
			masses, err = g.live(ctx, path[secondCohortEntry:])
		}
		if err == nil {
			records[e].noteSecondCohort(g, masses[secondCohortAge])
		}
		return err
	})
}
