package olg

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// Steady is a balanced growth path, seen when technology is 1. With an observed
// [Demography.Population], period 0 is not quite one: people own and
// choose what they would at constant prices, and those prices clear the
// markets among the people that there are.
type Steady struct {
	Aggregates
	PopulationGrowth float64 // per period: -0.01 is a fall of 1%
	GoodsGap         float64 // output less its uses, as a share of output; never imposed

	guess   guess
	planner *planner // faces the cohort that comes of age when technology is 1
}

// Steady solves the economy of period 0. Where there are several, it is
// the first stable one met by a search from the households' rate of time preference.
func (e Economy) Steady(ctx context.Context) (*Steady, error) {
	if err := e.validate(); err != nil {
		return nil, err
	}
	s, err := e.opening()
	if err != nil {
		return nil, err
	}
	interest := max((1+e.Firm.Growth)/e.Household.Beta-1, 0.01)
	state, err := s.solve(ctx, guess{logK: e.Firm.logK(interest)})
	if err != nil {
		return nil, fmt.Errorf("olg: period 0 has no steady state: %w", err)
	}
	return state, nil
}

// logK is the capital for each unit of effective labour at which the firm pays this interest.
func (f Firm) logK(interest float64) float64 {
	return math.Log(f.Alpha/(interest+f.Depreciation)) / (1 - f.Alpha)
}

// Frame is the steady state as one row, with the columns of [Path.Frame].
func (s *Steady) Frame() *frame.Frame {
	return tabulate([]Aggregates{s.Aggregates}).Drop("period")
}

// Life follows an adult of each family type who comes of age in the steady
// state, with the columns of [Path.Life].
func (s *Steady) Life() *frame.Frame {
	if s.planner == nil {
		return frame.Failed(errors.New("olg: the steady state is empty; make one with Economy.Steady"))
	}
	p := s.planner.newPlanner()
	if err := p.presentValues(s.planner.cohortLife, s.planner.markets); err != nil {
		return frame.Failed(err)
	}
	return p.lives(newcomer)
}

func newcomer(int) holdings { return holdings{} }

// stationary is the economy with one period's rates held for ever.
type stationary struct {
	*planner
	period int
	people []float64
	growth float64 // factor, of the population
	life   cohortLife
	debt   func(*Aggregates) float64
	wanted float64 // spending for each unit of scale, unless spending balances the budget
}

func (e Economy) stationaryAt(period int) (*stationary, error) {
	people, growth, err := e.Demography.stable(period)
	if err != nil {
		return nil, err
	}
	if period == 0 && len(e.Demography.Population) > 0 {
		people = e.Demography.Population
	}
	return &stationary{
		planner: e.newPlanner(), period: period, people: people, growth: growth,
		life: e.newCohort(period, 0, func(int) int { return period }),
		debt: func(a *Aggregates) float64 { return e.Government.Debt.At(period) * a.Output },
	}, nil
}

func (e Economy) opening() (*stationary, error) {
	e.Government.Balance = Spending
	return e.stationaryAt(0)
}

// at is the economy under a guess, and the guess that it implies.
func (s *stationary) at(g guess) (a Aggregates, next guess, err error) {
	adults, progress := s.people[s.Demography.Adult:], 1+s.Firm.Growth
	a = Aggregates{People: total(s.people), Adults: total(adults), Workers: total(adults[:s.life.retire]), Births: s.people[0]}
	now := s.marketAt(s.period, g, 1, a.Workers/total(adults[s.life.retire:]))
	growth := progress * s.growth
	now.index = growth * (1 + s.Pension.Bonus)
	markets := make([]market, len(adults))
	for j := range markets {
		markets[j] = now
		now.technology, now.wage, now.flat = now.technology*progress, now.wage*progress, now.flat*progress
	}
	if err := s.presentValues(&s.life, markets); err != nil {
		return a, g, err
	}
	if _, err := s.planMean(s.period, newcomer); err != nil {
		return a, g, err
	}
	for j, y := range s.years {
		z := markets[j].technology
		y.assets, y.consumption, y.pension = y.assets/z, y.consumption/z, y.pension/z
		a.add(adults[j], s.efficiency[j], &y)
	}
	a.Output = markets[0].wage * a.Labour / (1 - s.Firm.Alpha)
	a.Technology = 1
	a.Debt = s.debt(&a)
	a.Spending = s.settle(&a, &markets[0], a.Debt/growth) + a.Debt
	a.Investment = (growth - 1 + s.Firm.Depreciation) * a.Capital
	if s.Demography.open() {
		s.invest(&a, markets)
	}
	return a, s.implied(&a, g, s.wanted), nil
}

// invest finds investment from what people save, since with migrants or a
// counted population capital does not grow by that alone, or at the steady rate.
func (s *stationary) invest(a *Aggregates, markets []market) {
	d, saved := &s.Demography, 0.0
	for j := range d.ages() - 1 {
		survivors := s.people[d.Adult+j] * s.life.survival[j]
		held := survivors * s.years[j+1].assets / markets[j].technology
		saved += held
		a.Inflow += held * d.migration(s.period, d.Adult+j)
	}
	a.Investment = saved - a.Debt - (1-s.Firm.Depreciation)*a.Capital
}

// given settles labour and the budget at a fixed capital, and returns the guess
// with them and how far households' capital is above the fixed one, in logs.
func (s *stationary) given(ctx context.Context, g guess) (guess, float64, error) {
	settled, err := optimize.FixedPoint(ctx, func(x, next []float64) error {
		_, implied, err := s.at(guess{g.logK, x[0], x[1]})
		next[0], next[1] = implied.logL, implied.adjust
		return err
	}, []float64{g.logL, g.adjust}, optimize.Settings{Tolerance: 1e-13, Iterations: 100})
	if err != nil {
		return g, 0, err
	}
	g.logL, g.adjust = settled.X[0], settled.X[1]
	_, implied, err := s.at(g)
	return g, implied.logK - g.logK, err
}

// solve lets capital move the way that saving pushes it until the push reverses,
// which finds a stable steady state, and then closes in on it.
func (s *stationary) solve(ctx context.Context, g guess) (*Steady, error) {
	const stride, reach = 0.04, 500
	g, excess, err := s.given(ctx, g)
	if err != nil {
		return nil, err
	}
	step := math.Copysign(stride, excess)
	for i := 0; excess*step > 0; i++ {
		g.logK += step
		g, excess, err = s.given(ctx, g)
		if err != nil || i == reach {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if step > 0 {
				return nil, errors.New("households save more than firms can use at any interest rate; lower Household.Beta or raise the debt")
			}
			return nil, errors.New("households do not save enough to hold the debt and any capital; lower the debt, taxes or pensions, or raise Household.Beta")
		}
	}
	from, to := g.logK-step, g.logK
	g.logK, err = optimize.Root(func(logK float64) (float64, error) {
		_, excess, err := s.given(ctx, guess{logK, g.logL, g.adjust})
		return excess, err
	}, min(from, to)-1e-9, max(from, to)+1e-9, 1e-14)
	if err == nil {
		g, _, err = s.given(ctx, g)
	}
	if err != nil {
		return nil, err
	}
	a, _, err := s.at(g)
	if err != nil {
		return nil, err
	}
	state := &Steady{Aggregates: a, PopulationGrowth: s.growth - 1, GoodsGap: s.goodsGap(&a), guess: g, planner: s.planner}
	if !(state.GoodsGap < 1e-8) {
		return nil, fmt.Errorf("at an interest rate of %.3g the accounts lose their precision; move Household.Beta towards 1", a.Interest)
	}
	return state, nil
}

// crossSection is what adults of each family type and age own in the steady state.
func (s *Steady) crossSection() ([][]holdings, error) {
	p := s.planner
	owned := make([][]holdings, len(p.families))
	for k := range owned {
		if _, err := p.planFamily(k, holdings{}); err != nil {
			return nil, err
		}
		for j, y := range p.years {
			z := p.markets[j].technology
			owned[k] = append(owned[k], holdings{y.assets / z, y.account / z})
		}
	}
	return owned, nil
}
