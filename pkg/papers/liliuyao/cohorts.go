package liliuyao

import (
	"context"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

var cohortNames = [...]string{"born 1950-59", "born 1940-49", "born 1930-39"}

// The measures of a profile, in the order of their columns.
const (
	wealthRatio = iota
	ownerShare
	houseRatio
	rentRatio
	moverShare
	consumptionLevel
	profileMeasures
)

var profileColumns = [profileMeasures][2]string{
	{"wealth", "Net worth / income"},
	{"owns", "Owners (%)"},
	{"house_value", "Owners' house value / income"},
	{"rent", "Renters' rent / income"},
	{"moves", "Owners who sell (% a year)"},
	{"consumption", "Other goods / income at 25"},
}

// fewestShown is the least number of households whose mean a profile reports.
const fewestShown = 25

// observeProfile adds a year to the block of cells that starts at first. Each
// measure has a second cell, for the share of households that it covers.
func observeProfile(y *lifeYear, tally *lifecycle.Tally, first int) {
	add := func(measure int, applies bool, value float64) {
		tally.Add(first+2*measure, value, oneIf(applies))
		tally.Add(first+2*measure+1, oneIf(applies), 1)
	}
	add(wealthRatio, true, y.NetWorth/y.Income)
	add(ownerShare, true, 100*oneIf(y.Owns))
	add(houseRatio, y.Owns, y.House/y.Income)
	add(rentRatio, !y.Owns, y.Rent/y.Income)
	add(moverShare, y.Owned > 0, 100*oneIf(y.Sold))
	add(consumptionLevel, true, y.Consumption)
}

const profileCells = 2 * profileMeasures

// profileRows collects blocks of means as the rows of a table.
type profileRows struct{ *frame.Builder }

func newProfileRows(keys ...string) profileRows {
	for _, column := range profileColumns {
		keys = append(keys, column[0])
	}
	return profileRows{frame.Build(keys...)}
}

func (r profileRows) add(block []float64, households int, keys ...any) {
	for measure := range profileMeasures {
		keys = append(keys, onlyIf(block[2*measure+1]*float64(households) >= fewestShown, block[2*measure]))
	}
	r.Add(keys...)
}

func (r profileRows) table() *frame.Frame {
	f := r.Frame()
	for _, column := range profileColumns {
		f = f.Labelled(column[0], column[1]).Decimals(2, column[0])
	}
	return f.Noted("Synthetic households. A mean of fewer than 25 is left out.")
}

// cohortProfiles is the model's side of Figures 3 to 10: for each cohort, year and
// kind of state (all, cheap, middle or dear), the mean wealth, ownership, house
// value, rent, mobility and consumption of the paper's [Cohorts].
func (sol *Solution) cohortProfiles(ctx context.Context) (*frame.Frame, error) {
	const years, kinds = lastSampleYear - firstYear + 1, groupCount + 1
	block := func(cohort, kind, year int) int { return ((cohort*kinds+kind)*years + year - firstYear) * profileCells }
	perCohort := 10 * sol.params.PerYear
	means, err := sol.means(ctx, Cohorts(sol.params, 3*perCohort), len(cohortNames)*kinds*years*profileCells, func(y *lifeYear, tally *lifecycle.Tally) {
		cohort := (1959 - (y.Year - y.Age)) / 10
		observeProfile(y, tally, block(cohort, 0, y.Year))
		observeProfile(y, tally, block(cohort, 1+y.Group, y.Year))
	})
	if err != nil {
		return nil, err
	}
	rows := newProfileRows("cohort", "states", "year")
	for cohort, name := range cohortNames {
		for kind, states := range append([]string{"all"}, groupNames[:]...) {
			households := perCohort
			if kind > 0 {
				households /= groupCount
			}
			for year := firstYear; year <= lastSampleYear; year++ {
				rows.add(means[block(cohort, kind, year):], households, name, states, year)
			}
		}
	}
	return rows.table().Labelled("year", "Year"), nil
}

// lifeProfiles follows households from 25 to 99 in cheap, middle and dear states,
// whose prices start at their levels of 1995 and have no trend.
func (sol *Solution) lifeProfiles(ctx context.Context) (*frame.Frame, error) {
	const born, perGroup = 1995 - firstAge, 3
	block := func(group, age int) int { return (group*ageCount + age - firstAge) * profileCells }
	households := perGroup * sol.params.PerYear
	study := Study{Households: groupCount * households, Start: entrants(sol.params, groupCount*households, born, born, 1), LastYear: born + lastAge}
	means, err := sol.means(ctx, study, groupCount*ageCount*profileCells, func(y *lifeYear, tally *lifecycle.Tally) {
		observeProfile(y, tally, block(y.Group, y.Age))
	})
	if err != nil {
		return nil, err
	}
	rows := newProfileRows("states", "age")
	for group, states := range groupNames {
		for age := firstAge; age < lastAge; age++ {
			rows.add(means[block(group, age):], households, states, age)
		}
	}
	return rows.table().Labelled("age", "Age (years)"), nil
}

// resume starts a study from households on record.
func resume(households []Household) func(int, *rand.Rand) Household {
	return func(i int, _ *rand.Rand) Household { return households[i] }
}
