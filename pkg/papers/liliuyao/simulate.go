package liliuyao

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

// Household is a household at the start of a year, before it chooses. Its amounts
// are in any one unit of money.
type Household struct {
	Year, Age int
	Group     int     // whose house prices it faces; in the paper's cohorts 0 is cheap states, 1 middle and 2 dear
	Price     float64 // in dollars a square foot
	Permanent float64 // permanent income
	Income    float64 // this year's
	NetWorth  float64 // without this year's income, and with the house at its full value
	Owned     float64 // the value of that house; 0 for a renter
}

func (h *Household) state(p *Params) lifecycle.State {
	wealth := (h.NetWorth + h.Income - p.Phi*h.Owned) / h.Permanent
	return lifecycle.State{Age: h.Age, Cash: max(wealth, p.Floor), Stock: h.Owned / h.Permanent, Level: h.Price}
}

// lifeYear is a household and what it does.
type lifeYear struct {
	Household
	Weight      float64 // the share of the household that does so
	Owns, Sold  bool
	House       float64 // the value of the house that it lives in, owned or rented
	Rent        float64 // 0 for an owner
	Consumption float64 // other than housing
	offGrid     [len(gridNames)]bool
}

// Study says which households to follow, and through what history. They do not
// foresee it, and nobody dies before 100. Under one seed a household meets the
// same shocks in every study and at all parameters.
type Study struct {
	Households int
	Start      func(household int, random *rand.Rand) Household
	LastYear   int

	// PriceGrowth is the change in a group's house prices on the way to a year, as
	// in 0.03, to which each household adds a shock of its own. IncomeGrowth is a
	// change in all workers' permanent income. Nil means 0.
	PriceGrowth  func(group, year int) float64
	IncomeGrowth func(year int) float64

	bandwidth float64 // within which choices are smoothed; 0 outside the estimators
}

// tieBandwidth is a share of lifetime consumption. An estimator's households are split
// between options whose values are closer than this, so its moments have no jumps.
const tieBandwidth = 0.00025

// draw takes shocks from their continuous laws, not from the solver's few nodes.
func (s *Study) draw(p *Params, group, year int, random *rand.Rand) (e lifecycle.Draw) {
	e.Shock[permanentShock] = math.Exp(p.SigmaPerm * (random.NormFloat64() - p.SigmaPerm/2))
	e.Shock[transitoryShock] = math.Exp(p.SigmaTrans * (random.NormFloat64() - p.SigmaTrans/2))
	gross := 1 + p.SigmaHouse*random.NormFloat64()
	if s.PriceGrowth != nil {
		gross += s.PriceGrowth(group, year)
	}
	if s.IncomeGrowth != nil {
		e.Shock[permanentShock] *= 1 + s.IncomeGrowth(year)
	}
	e.Shock[houseReturn] = max(gross, 0.01) // a normal return could make a price negative
	return e
}

func (s *Study) check() error {
	if s.Start == nil {
		return errors.New("the study has no Start; give a function that returns each household")
	}
	return nil
}

// path is one way through a life's choices.
type path struct {
	lifeYear
	state    lifecycle.State
	decision lifecycle.Decision
}

// simulateLife follows one household. Under a bandwidth it follows both sides of every
// close choice, with the same shocks, and visits each with its weight.
func (sol *Solution) simulateLife(study *Study, household int, random *rand.Rand, visit func(*lifeYear)) (err error) {
	start := study.Start(household, random)
	if !(start.Permanent > 0 && start.Price > 0 && start.Owned >= 0) {
		return fmt.Errorf("it starts as %+v, but needs a positive Permanent and Price, and no negative Owned", start)
	}
	paths := []path{{lifeYear: lifeYear{Household: start, Weight: 1}, state: start.state(&sol.params)}}
	for year := start.Year; year <= study.LastYear; year++ {
		if study.bandwidth > 0 {
			paths, err = sol.branch(paths, study.bandwidth, random)
		} else {
			paths[0].decision, err = sol.Rules.Choose(paths[0].state, random)
		}
		if err != nil {
			return err
		}
		for i := range paths {
			sol.record(&paths[i])
			visit(&paths[i].lifeYear)
		}
		if year == study.LastYear || paths[0].Age == lastAge-1 {
			break
		}
		e := study.draw(&sol.params, start.Group, year+1, random)
		for i := range paths {
			if err := sol.advance(&paths[i], &e); err != nil {
				return err
			}
		}
	}
	return nil
}

// branch decides on every path, and adds one for each option that is nearly as good. The
// bandwidth shrinks with a path's weight, which keeps their number small.
func (sol *Solution) branch(paths []path, bandwidth float64, random *rand.Rand) ([]path, error) {
	offer, _ := random.Float64(), random.Float64() // Choose takes two
	var room [3]lifecycle.Branch
	for i := range paths {
		weight := paths[i].Weight
		branches, err := sol.Rules.Branches(room[:0], paths[i].state, offer, bandwidth*weight)
		if err != nil {
			return nil, err
		}
		for k := range branches {
			taker := &paths[i]
			if k > 0 {
				paths = append(paths, paths[i])
				taker = &paths[len(paths)-1]
			}
			taker.decision, taker.Weight = branches[k].Decision, weight*branches[k].Share
		}
	}
	return paths, nil
}

// record restates a path's decision in money.
func (sol *Solution) record(y *path) {
	p, d := &sol.params, &y.decision
	y.offGrid = sol.limits.exceeded(d)
	y.Owns, y.Sold = d.Stock > 0, y.state.Stock > 0 && d.Choice != "stay"
	y.House, y.Rent, y.Consumption = d.Stock*y.Permanent, 0, d.Consumption*y.Permanent
	if !y.Owns {
		y.Rent = sol.rentShare(y.Price) * y.Consumption
		y.House, y.Consumption = y.Rent/p.Rent(), y.Consumption-y.Rent
	}
}

// advance takes a path to the start of the next year.
func (sol *Solution) advance(y *path, e *lifecycle.Draw) error {
	s, growth, err := sol.Rules.Advance(y.decision, *e)
	if err != nil {
		return err
	}
	income := e.Shock[transitoryShock]
	if s.Age >= retireAge {
		income = sol.params.Theta
	}
	y.state, y.Year, y.Age, y.Price, y.Permanent = s, y.Year+1, s.Age, s.Level, y.Permanent*growth
	y.Income, y.Owned, y.NetWorth = income*y.Permanent, s.Stock*y.Permanent, (s.Cash+sol.params.Phi*s.Stock-income)*y.Permanent
	return nil
}

// means follows a study and returns the mean of what observe adds to each of some
// cells, or NaN where it adds nothing. It calls observe from several goroutines.
func (sol *Solution) means(ctx context.Context, study Study, cells int, observe func(y *lifeYear, tally *lifecycle.Tally)) ([]float64, error) {
	if err := study.check(); err != nil {
		return nil, err
	}
	means, err := lifecycle.SimulateMeans(ctx, study.Households, cells+len(gridNames), func(i int, random *rand.Rand, tally *lifecycle.Tally) error {
		return sol.simulateLife(&study, i, random, func(y *lifeYear) {
			observe(y, tally)
			for grid, beyond := range y.offGrid {
				tally.Add(cells+grid, oneIf(beyond), y.Weight)
			}
		})
	})
	if err != nil {
		return nil, err
	}
	doubtGrids(ctx, means[cells:])
	return means[:cells:cells], nil
}

// Follow returns a study as a panel, under the columns household, year, age, group,
// price, income, net_worth, owns, house_value (missing for renters), rent (missing
// for owners), consumption and sold (missing for last year's renters).
func (sol *Solution) Follow(ctx context.Context, study Study) (*frame.Frame, error) {
	if err := study.check(); err != nil {
		return nil, err
	}
	longest := make([]int, max(0, min(study.Households, 1<<27))) // too many are refused below
	err := lifecycle.EachHousehold(ctx, study.Households, func(i int, random *rand.Rand) error {
		h := study.Start(i, random)
		longest[i] = min(study.LastYear-h.Year+1, ageCount)
		return nil
	})
	if err != nil {
		return nil, err
	}
	periods := 1
	for _, years := range longest {
		periods = max(periods, years)
	}
	columns := []string{"year", "age", "group", "price", "income", "net_worth", "owns", "house_value", "rent", "consumption", "sold"}
	return lifecycle.SimulatePanel(ctx, study.Households, periods, columns, func(i int, random *rand.Rand, rows *lifecycle.Recorder) error {
		return sol.simulateLife(&study, i, random, func(y *lifeYear) {
			rows.Add(float64(y.Year), float64(y.Age), float64(y.Group), y.Price, y.Income, y.NetWorth,
				oneIf(y.Owns), onlyIf(y.Owns, y.House), onlyIf(!y.Owns, y.Rent), y.Consumption, onlyIf(y.Owned > 0, oneIf(y.Sold)))
		})
	})
}

// Simulate is [Solution.Follow] for the paper's [Cohorts].
func (sol *Solution) Simulate(ctx context.Context, households int) (*frame.Frame, error) {
	return sol.Follow(ctx, Cohorts(sol.params, households))
}

func oneIf(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

func onlyIf(is bool, x float64) float64 {
	if is {
		return x
	}
	return math.NaN()
}

// weightIf leaves a trace of weight where a mean does not apply. A cell with no renters or
// no owners then still has a mean, of what the others would pay, and a search can pass through.
func weightIf(applies bool) float64 { return max(oneIf(applies), 1e-9) }
