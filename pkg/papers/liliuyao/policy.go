package liliuyao

import (
	"context"
	_ "embed"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/hearth-econ/hearth/internal/data/carried"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

const (
	policyYear    = 2005 // the first under the experiments' down payment
	forecastYears = 4    // after lastKnownYear
	oldestBorn    = 1925
	youngestBorn  = 1981
	youngestShown = 30
	oldestShown   = 80

	// dollarsPerUnit is permanent income at 25, chosen to fit Table 5's two dollar levels of 2007.
	dollarsPerUnit = 41_700
)

// censusWeights are millions of Americans in 2000, roughly, by five years from 30.
var censusWeights = [...]float64{20.5, 22.7, 22.4, 20.1, 17.6, 13.5, 10.8, 9.5, 8.9, 7.4, 4.9}

func censusWeight(age int) float64 {
	if age < youngestShown || age > oldestShown {
		return 0
	}
	return censusWeights[(age-youngestShown)/5]
}

// Scenario is the change in house prices and in workers' incomes in each year from
// 2008 to 2011, in percent. Households do not foresee it. Years left out have no change.
type Scenario struct{ Prices, Incomes []float64 }

// The forecasts of Table 4, by Macroeconomic Advisers and the Case-Shiller futures.
var (
	maIncomes  = []float64{-2.66, 0.55, 1.25, 0}
	pricePaths = [...][]float64{{0, 0, 0, 0}, {-8, -2.75, -2, 0}, {-14.9, -13, -4.6, -2.2}}
	pathNames  = [len(pricePaths)]string{"base", "ma", "cs"}
)

func (s Scenario) check() error {
	if years := max(len(s.Prices), len(s.Incomes)); years > forecastYears {
		return fmt.Errorf("the scenario has %d years; give at most %d, from 2008", years, forecastYears)
	}
	for _, change := range slices.Concat(s.Prices, s.Incomes) {
		if !(change >= -50 && change <= 50) {
			return fmt.Errorf("the scenario has a change of %v%% in one year; keep each from -50 to 50", change)
		}
	}
	return nil
}

// population is the households of the experiments at the start of 2005, after
// living through the prices since 1984. The youngest enter a year later.
func (sol *Solution) population(ctx context.Context) ([]Household, error) {
	p := sol.params
	households := make([]Household, (youngestBorn-oldestBorn+1)*p.PerYear)
	entrant := entrants(p, len(households), oldestBorn, youngestBorn, p.PriceScale)
	study := Study{Households: len(households), Start: resume(households), LastYear: policyYear, PriceGrowth: historicalGrowth}
	return households, lifecycle.EachHousehold(ctx, study.Households, func(i int, random *rand.Rand) error {
		households[i] = entrant(i, random)
		return sol.simulateLife(&study, i, random, func(y *lifeYear) { households[i] = y.Household })
	})
}

// incomeHistory is the growth of real median household income in 2006 and 2007, in percent.
// The paper feeds in the nation's income for those years, and does not name its series.
//
//go:embed income_growth.csv
var incomeHistory string

func (p Params) realisedIncomes() ([]float64, error) {
	if !p.RealisedIncome {
		return nil, nil
	}
	return carried.Table(incomeHistory).Numbers("growth_pct")
}

// through follows the population from 2005 to a year of the scenario.
func (sol *Solution) through(ctx context.Context, households []Household, s Scenario, lastYear, cells int, observe func(*lifeYear, *lifecycle.Tally)) ([]float64, error) {
	// growth reads a path of percentages that starts in the year after since.
	growth := func(path []float64, since, year int) float64 {
		if year <= since || year-since > len(path) {
			return 0
		}
		return path[year-since-1] / 100
	}
	realised, err := sol.params.realisedIncomes()
	if err != nil {
		return nil, err
	}
	// New streams, or these years would repeat the shocks of each household's first.
	ctx = run.WithSeed(ctx, numeric.Stream(run.Seed(ctx), -1).Uint64())
	return sol.means(ctx, Study{
		Households: len(households), Start: resume(households), LastYear: lastYear,
		PriceGrowth: func(group, year int) float64 {
			return historicalGrowth(group, year) + growth(s.Prices, lastKnownYear, year)
		},
		IncomeGrowth: func(year int) float64 {
			return growth(realised, policyYear, year) + growth(s.Incomes, lastKnownYear, year)
		},
	}, cells, observe)
}

// aggregates holds, for 2007 to 2011, the percentage who own, owners' mean house
// value and mean non-housing consumption, over the ages from 30 to 80.
type aggregates [1 + forecastYears][len(aggregateNames)]float64

var aggregateNames = [...]string{"homeown", "house_value", "cons"}

func (sol *Solution) aggregate(ctx context.Context, households []Household, s Scenario) (a aggregates, err error) {
	const measures = len(aggregateNames)
	means, err := sol.through(ctx, households, s, lastKnownYear+forecastYears, len(a)*measures, func(y *lifeYear, tally *lifecycle.Tally) {
		if first, weight := (y.Year-lastKnownYear)*measures, censusWeight(y.Age); first >= 0 {
			tally.Add(first, 100*oneIf(y.Owns), weight)
			tally.Add(first+1, dollarsPerUnit*y.House, weight*oneIf(y.Owns))
			tally.Add(first+2, dollarsPerUnit*y.Consumption, weight)
		}
	})
	for i, mean := range means {
		a[i/measures][i%measures] = mean
	}
	return a, err
}

// changes are from 2007 to t years later: points of ownership, and otherwise percent.
func (a *aggregates) changes(t int) [len(aggregateNames)]float64 {
	return [...]float64{a[t][0] - a[0][0], 100 * (a[t][1]/a[0][1] - 1), 100 * (a[t][2]/a[0][2] - 1)}
}

const changesNote = "Changes from 2007 at ages 30 to 80: ownership in points; owners' house value and non-housing consumption in percent. Synthetic households."

const noOwnersNote = " House values are missing where nobody owns."

func notedChanges(changes *frame.Frame) *frame.Frame {
	if changes.Complete().Len() < changes.Len() {
		return changes.Decimals(2).Noted(changesNote + noOwnersNote)
	}
	return changes.Decimals(2).Noted(changesNote)
}

// Experiment runs a scenario in the manner of Tables 6 to 8, and returns the
// changes from 2007 under the columns year, homeown, house_value and cons.
func (sol *Solution) Experiment(ctx context.Context, s Scenario) (*frame.Frame, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	households, err := sol.population(ctx)
	if err != nil {
		return nil, err
	}
	a, err := sol.aggregate(ctx, households, s)
	if err != nil {
		return nil, err
	}
	rows := frame.Build(append([]string{"year"}, aggregateNames[:]...)...)
	for t := 1; t <= forecastYears; t++ {
		change := a.changes(t)
		rows.Add(lastKnownYear+t, change[0], change[1], change[2])
	}
	return notedChanges(rows.Frame()), nil
}

// experiments holds the results behind Tables 5 to 8, by path of prices.
type experiments struct {
	Flat, Recession, Tight [len(pricePaths)]aggregates
	Propensities           *frame.Frame
}

// tightening is how much Table 8 raises the down payment.
const tightening = 0.1

func runExperiments(ctx context.Context, p Params) (*experiments, error) {
	return run.Memo(ctx, "liliuyao/experiments", p, func(ctx context.Context) (*experiments, error) {
		sol, err := Solve(ctx, p)
		if err != nil {
			return nil, err
		}
		stricter := p
		stricter.DownPayment = min(p.DownPayment+tightening, 1)
		tight, err := Solve(ctx, stricter)
		if err != nil {
			return nil, err
		}
		households, err := sol.population(ctx)
		if err != nil {
			return nil, err
		}
		x := new(experiments)
		for i, prices := range pricePaths {
			x.Flat[i], err = sol.aggregate(ctx, households, Scenario{Prices: prices})
			if err != nil {
				return nil, err
			}
			x.Recession[i], err = sol.aggregate(ctx, households, Scenario{prices, maIncomes})
			if err != nil {
				return nil, err
			}
			x.Tight[i], err = tight.aggregate(ctx, households, Scenario{Prices: prices})
			if err != nil {
				return nil, err
			}
		}
		x.Propensities, err = sol.propensities(ctx, households)
		return x, err
	})
}

// propensities divides the change in consumption of 2008, against flat prices, by
// the change in the value of the house that owners bring into that year.
func (sol *Solution) propensities(ctx context.Context, households []Household) (*frame.Frame, error) {
	const year, bands = lastKnownYear + 1, 4
	observe := func(y *lifeYear, tally *lifecycle.Tally) {
		if weight := censusWeight(y.Age); y.Year == year && y.Owned > 0 && weight > 0 {
			for _, band := range [...]int{0, min(1+(y.Age-youngestShown)/15, bands-1)} {
				tally.Add(2*band, y.Consumption, weight)
				tally.Add(2*band+1, y.Owned, weight)
			}
		}
	}
	flat, err := sol.through(ctx, households, Scenario{}, year, 2*bands, observe)
	if err != nil {
		return nil, err
	}
	rows := frame.Build("price_change", "all_owners", "aged_30_44", "aged_45_59", "aged_60_80")
	for _, change := range []float64{-30, -14.9, -8, 14.9} {
		shocked, err := sol.through(ctx, households, Scenario{Prices: []float64{change}}, year, 2*bands, observe)
		if err != nil {
			return nil, err
		}
		row := []any{change}
		for band := range bands {
			row = append(row, 100*(shocked[2*band]-flat[2*band])/(shocked[2*band+1]-flat[2*band+1]))
		}
		rows.Add(row...)
	}
	return rows.Frame().Decimals(2).Noted("Cents of non-housing consumption in 2008 for each dollar of house value, after a change in prices of so many percent. Synthetic households."), nil
}
