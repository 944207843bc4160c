package szabo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

const (
	firstCohort = iota
	secondCohort
	oldCohort
	cohorts

	secondCohortEntry = 2 // period
)

// housingMarket holds every group's policy functions at every pair of prices.
type housingMarket struct {
	economy Params
	grid    *lifecycle.DiscreteMarket  // of prices
	groups  [2 * len(educations)]group // the young by education, then the old

	simulating sync.Mutex
	known      []demands // by worker
}

type group struct {
	*household
	entering population
	policies []*policy // by point of the price grid
}

// priceGrids are those of Table 2, central then rural.
func (p *Params) priceGrids() [][]float64 {
	return [][]float64{numeric.LinearGrid(200, 700, p.PricePoints), numeric.LinearGrid(50, 300, p.PricePoints)}
}

// solveMarket solves each group's problem once for each pair of prices, since
// households expect today's prices to last.
func solveMarket(ctx context.Context, economy Params) (*housingMarket, error) {
	grid, err := lifecycle.NewDiscreteMarket(economy.priceGrids(), []float64{economy.CentralWeight, 1})
	if err != nil {
		return nil, err
	}
	m, points := &housingMarket{economy: economy, grid: grid}, grid.Points()
	for i := range m.groups {
		h := newHousehold(economy, education(i%len(educations)), i >= len(educations))
		m.groups[i] = group{h, h.start(), make([]*policy, len(points))}
	}
	alone := run.WithWorkers(ctx, 1)
	return m, run.Each(ctx, len(points), func(_, point int) (err error) {
		for _, g := range m.groups {
			g.policies[point], err = g.solve(alone, prices(points[point]))
			if err != nil {
				return fmt.Errorf("%s households at prices %v: %w", educations[g.education], points[point], err)
			}
		}
		return nil
	})
}

// agent is one simulated household.
type agent struct {
	cohort int
	group  *group
	point  lifecycle.DiscretePoint
	record family
}

func (a *agent) age(period int) int {
	return period - secondCohortEntry*count(a.cohort == secondCohort)
}

// enter draws the households of all cohorts.
func (m *housingMarket) enter(random *rand.Rand) ([]agent, error) {
	agents, shares := make([]agent, cohorts*m.economy.Households), m.economy.educationShares()
	for i := range agents {
		e := numeric.Pick(shares[:], random.Float64())
		a := &agents[i]
		a.cohort = i / m.economy.Households
		a.group = &m.groups[e+len(educations)*count(a.cohort == oldCohort)]
		var err error
		a.point, err = a.group.policies[0].Locate(a.group.entering.Draw(random))
		if err != nil {
			return nil, err
		}
	}
	return agents, nil
}

// demands remembers the floor space that a household would add at each pair of
// prices and location, in small flats. The same states come up in every run.
type demands map[demandKey][]int8

type demandKey struct {
	group *group
	age   int
	point lifecycle.DiscretePoint
}

func (known demands) of(a *agent, age int) []int8 {
	key := demandKey{a.group, age, a.point}
	if net, found := known[key]; found {
		return net
	}
	flats := func(dwelling home) int8 {
		return int8(count(dwelling.Owned || a.group.Demand == "occupied") * (1 + count(dwelling.Large)))
	}
	now, net := a.group.policies[0].State(a.point).Status.Home, make([]int8, 2*len(a.group.policies))
	for point, sol := range a.group.policies {
		c, _ := sol.Choice(age, a.point) // the fallback leaves no state without a choice
		net[2*point+c.Home.location()] += flats(c.Home)
		net[2*point+now.location()] -= flats(now)
	}
	known[key] = net
	return net
}

// clear finds the prices at which demand comes nearest supply (section 3.3).
func (m *housingMarket) clear(agents []agent, period int, alpha [2]float64, known demands) (lifecycle.DiscreteClearing, error) {
	total := make([]int32, 2*len(m.groups[0].policies))
	for i := range agents {
		age := agents[i].age(period)
		if age >= 0 {
			for k, flats := range known.of(&agents[i], age) {
				total[k] += int32(flats)
			}
		}
	}
	return m.grid.Clear(func(point int, excess []float64) {
		for location := range excess {
			excess[location] = smallArea * (float64(total[2*point+location]) - alpha[location]*float64(m.economy.Households))
		}
	})
}

// observer sees every simulated decision, from several goroutines.
type observer func(h *household, at prices, d decision)

// simulate runs the market's histories with new supply alpha. A run takes the
// same random numbers in every scenario.
func (m *housingMarket) simulate(ctx context.Context, alpha [2]float64, observe observer) (*outcome, error) {
	m.simulating.Lock()
	defer m.simulating.Unlock()
	for len(m.known) < min(run.Workers(ctx), m.economy.Runs) {
		m.known = append(m.known, demands{})
	}
	histories := make([]history, m.economy.Runs)
	err := run.Each(ctx, len(histories), func(worker, i int) error {
		return m.simulateRun(&histories[i], numeric.Stream(run.Seed(ctx), i), alpha, m.known[worker], observe)
	})
	if err != nil {
		return nil, err
	}
	return pool(histories), nil
}

func (m *housingMarket) simulateRun(h *history, random *rand.Rand, alpha [2]float64, known demands, observe observer) error {
	agents, err := m.enter(random)
	if err != nil {
		return err
	}
	discount, cohortArea := 1.0, smallArea*float64(m.economy.Households)
	for period := range periods {
		cleared, err := m.clear(agents, period, alpha, known)
		if err != nil {
			return err
		}
		at := prices(cleared.Prices)
		h.markets[period] = clearing{at, [2]float64(cleared.Excess), [2]bool(cleared.AtEdge), [2]float64{alpha[0] * cohortArea, alpha[1] * cohortArea}}
		for i := range agents {
			a := &agents[i]
			if a.age(period) < 0 {
				continue
			}
			var d decision
			d, a.point, err = a.group.policies[cleared.Point].Step(a.age(period), a.point, random)
			if err != nil {
				return err
			}
			if observe != nil {
				observe(a.group.household, at, d)
			}
			h.noteDecision(a, d, discount)
		}
		discount *= m.economy.Beta
	}
	h.noteEnd(agents, discount)
	return nil
}
