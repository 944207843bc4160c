package olg

import (
	"cmp"
	"context"
	"fmt"
	"math"
)

// maxEndGap is how far capital may be from its final steady state in the last period.
const maxEndGap = 0.01

// Solve finds the perfect-foresight path from the steady state of period 0.
// It fails if the path has not settled by the last period.
func (e Economy) Solve(ctx context.Context, s Settings) (*Path, error) {
	s.Periods, s.Tolerance = cmp.Or(s.Periods, 300), cmp.Or(s.Tolerance, 1e-10)
	c := checker{e.validate()}
	c.within("Settings.Periods", 2, maxPeriods, float64(s.Periods))
	c.within("Settings.Step", 0, 1, s.Step)
	c.within("Settings.Tolerance", 1e-13, 1e-3, s.Tolerance)
	c.that(s.Method == Anderson || s.Method == GaussSeidel, "Settings.Method must be Anderson or GaussSeidel")
	c.that(e.span() <= s.Periods+1, "the schedules run to period %d but the path ends in period %d; raise Settings.Periods", e.span()-1, s.Periods)
	if c.err != nil {
		return nil, c.err
	}
	tr, err := e.newTransition(ctx, s.Periods)
	if err != nil {
		return nil, err
	}
	end := tr.start
	if e.Government.Borrow == 0 { // otherwise the final debt is not known yet
		end, err = tr.ending(ctx, tr.start.guess)
		if err != nil {
			return nil, err
		}
	}
	if err := tr.iterate(ctx, tr.line(end.guess), s); err != nil {
		return nil, err
	}
	if e.Government.Borrow > 0 {
		end, err = tr.ending(ctx, tr.guesses[s.Periods])
		if err != nil {
			return nil, err
		}
	}
	return tr.finish(end)
}

// transition holds a path while it is being solved. Slices run over periods from 0.
type transition struct {
	*planner
	last      int // period solved; totals run one further, to give its investment
	start     *Steady
	inherited [][]holdings // by family type and age in period 1, with accounts not yet indexed
	cohorts   []cohortLife // of every cohort alive in periods 1 to last+1, oldest first
	people    [][]float64
	census    []Aggregates // the counts of people alone
	endIndex  float64      // of notional accounts in the final steady state

	guesses  []guess
	prices   []market // until the last cohort has died
	totals   []Aggregates
	leftover float64 // most wealth that any cohort leaves, as a share of a period's spending
	sweeps   int
	change   float64
}

func (e Economy) newTransition(ctx context.Context, last int) (*transition, error) {
	start, err := e.Steady(ctx)
	if err != nil {
		return nil, err
	}
	d := &e.Demography
	tr := &transition{
		planner: e.newPlanner(), last: last, start: start, guesses: make([]guess, last+1),
		census: make([]Aggregates, last+2), totals: make([]Aggregates, last+2), prices: make([]market, last+1+d.ages()),
	}
	tr.people, err = d.project(last + 1)
	if err != nil {
		return nil, err
	}
	_, growth, err := d.stable(last)
	if err != nil {
		return nil, err
	}
	tr.endIndex = growth * (1 + e.Firm.Growth) * (1 + e.Pension.Bonus)
	size := math.Log(total(tr.people[last])) + float64(len(tr.prices))*math.Log1p(e.Firm.Growth)
	if !(math.Abs(size) < 600) {
		return nil, fmt.Errorf("olg: by period %d the economy is too large or small to count; lower Settings.Periods", last)
	}
	tr.inherited, err = start.crossSection()
	if err != nil {
		return nil, err
	}
	for _, ages := range tr.inherited {
		for j, h := range ages {
			ages[j] = holdings{h.assets * (1 + e.Firm.Growth), h.account * (1 + e.Firm.Growth) / start.planner.markets[0].index}
		}
	}
	for cohort := 2 - d.ages(); cohort <= last+1; cohort++ {
		c := e.newCohort(cohort, max(1-cohort, 0), func(j int) int { return cohort + j })
		tr.cohorts = append(tr.cohorts, c)
		for j := c.first; j < c.retire && cohort+j <= last+1; j++ {
			tr.census[cohort+j].Workers += tr.people[cohort+j][d.Adult+j]
		}
	}
	for t, row := range tr.people {
		a := &tr.census[t]
		a.People, a.Adults, a.Births = total(row), total(row[d.Adult:]), row[0]
	}
	tr.census[0], tr.guesses[0] = start.Aggregates, start.guess
	tr.prices[0] = start.planner.markets[0]
	return tr, nil
}

func (tr *transition) wanted() float64 { return tr.start.Spending / tr.start.scale() }

// ending finds the final steady state near a guess.
func (tr *transition) ending(ctx context.Context, near guess) (*Steady, error) {
	s, err := tr.stationaryAt(tr.last)
	if err != nil {
		return nil, err
	}
	s.wanted = tr.wanted()
	if tr.Government.Borrow > 0 {
		final := tr.totals[tr.last]
		s.debt = func(a *Aggregates) float64 { return final.Debt / final.scale() * a.scale() }
	}
	end, err := s.solve(ctx, near)
	if err != nil {
		return nil, fmt.Errorf("olg: the last values of the schedules have no steady state: %w", err)
	}
	return end, nil
}

// width is the number of unknowns in each period.
func (tr *transition) width() int {
	if tr.Government.Balance == Spending {
		return 2
	}
	return 3
}

func (tr *transition) pack(x []float64, t int, g guess) {
	all, n := [3]float64{g.logK, g.logL, g.adjust}, tr.width()
	copy(x[(t-1)*n:], all[:n])
}

// line is the first guess: straight from the first steady state to the last.
func (tr *transition) line(to guess) []float64 {
	x, from := make([]float64, tr.last*tr.width()), tr.start.guess
	for t := 1; t <= tr.last; t++ {
		way := min(float64(t-1)/float64(min(tr.Demography.Last+1, tr.last)), 1)
		tr.pack(x, t, guess{from.logK + way*(to.logK-from.logK), from.logL + way*(to.logL-from.logL), way * to.adjust})
	}
	return x
}

// setPrices turns the unknowns into prices. After the last period they grow in balance.
func (tr *transition) setPrices(x []float64) {
	progress := 1 + tr.Firm.Growth
	for t := 1; t < len(tr.prices); t++ {
		before, m := &tr.prices[t-1], &tr.prices[t]
		if t > tr.last {
			*m = *before
			m.technology, m.wage, m.flat, m.index = m.technology*progress, m.wage*progress, m.flat*progress, tr.endIndex
			continue
		}
		var all [3]float64
		copy(all[:tr.width()], x[(t-1)*tr.width():])
		g, now := guess{all[0], all[1], all[2]}, &tr.census[t]
		tr.guesses[t] = g
		*m = tr.marketAt(t, g, before.technology*progress, now.Workers/(now.Adults-now.Workers))
		m.index = (1 + tr.Pension.Bonus) * m.wage / before.wage * now.Workers / tr.census[t-1].Workers * math.Exp(g.logL-tr.guesses[t-1].logL)
	}
}

// prepareCohort points a planner at a cohort, and returns what its families start with.
func (tr *transition) prepareCohort(p *planner, c *cohortLife) (func(family int) holdings, error) {
	return func(family int) holdings {
		h := tr.inherited[family][c.first]
		h.account *= tr.prices[1].index
		return h
	}, p.presentValues(c, tr.prices[c.cohort+c.first:])
}

// sweep solves every cohort at the prices of x, and writes the unknowns that they imply.
func (tr *transition) sweep(x, next []float64) error {
	tr.sweeps++
	tr.setPrices(x)
	copy(tr.totals, tr.census)
	tr.leftover = 0
	for i := range tr.cohorts {
		c := &tr.cohorts[i]
		opening, err := tr.prepareCohort(tr.planner, c)
		if err != nil {
			return err
		}
		left, err := tr.planMean(c.cohort, opening)
		if err != nil {
			return err
		}
		tr.leftover = max(tr.leftover, math.Abs(left*tr.weight[len(tr.years)-1]))
		for j := c.first; j < len(tr.years) && c.cohort+j <= tr.last+1; j++ {
			t := c.cohort + j
			age := tr.Demography.Adult + j
			tr.totals[t].add(tr.people[t][age], tr.efficiency[j], &tr.years[j])
			if t > 1 && len(tr.Demography.Migration) > 0 { // period 0 has its own
				tr.totals[t-1].Inflow += tr.Demography.brought(t, age, tr.people[t][age]*tr.years[j].assets)
			}
		}
	}
	for t := 1; t <= tr.last; t++ {
		tr.pack(next, t, tr.balance(t))
	}
	return nil
}

// balance closes the government's budget in a period, and returns the implied guess.
func (tr *transition) balance(t int) guess {
	a, before, g := &tr.totals[t], &tr.totals[t-1], tr.guesses[t]
	left := tr.settle(a, &tr.prices[t], before.Debt)
	switch borrow := tr.Government.Borrow; {
	case t <= borrow:
		a.Debt, g.adjust = tr.wanted()*a.scale()-left, 0
	case borrow > 0:
		a.Debt = before.Debt / before.scale() * a.scale()
	default:
		a.Debt = tr.Government.Debt.At(t) * a.Output
	}
	a.Spending = left + a.Debt
	a.Investment = tr.totals[t+1].Assets - a.Inflow - a.Debt - (1-tr.Firm.Depreciation)*a.Capital
	return tr.implied(a, g, tr.wanted())
}
