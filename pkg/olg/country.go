package olg

import (
	"fmt"

	"github.com/hearth-econ/hearth/internal/data/vital"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Country is a country's vital rates by calendar year and single year of age.
// Between the years given they move in straight lines, and after the last they hold.
type Country struct {
	// Mortality has the columns year, age and rate: the probability of dying within
	// the year. [UNMortality], [EurostatMortality] and [LifeTables] make it.
	Mortality *frame.Frame
	// Fertility has the columns year, age and rate: births for each woman in
	// the year, at every age from the youngest mother's to the oldest.
	// [UNFertility] and [EurostatFertility] make it.
	Fertility *frame.Frame
}

// NewDemography builds a yearly demography whose period 0 is the given year.
// Mothers keep that year's ages, with births before adulthood moved to its first
// year, and each later cohort has the mean total fertility of the years in which
// it gives birth. The population is the stable one: [Demography.Observed] replaces
// it with a counted one.
func NewDemography(c Country, year, adult, last int) (Demography, error) {
	d := Demography{Adult: adult, Last: last}
	if err := d.validate(); err != nil {
		return Demography{}, err
	}
	deaths, err := vital.Rates(c.Mortality, year)
	if err != nil {
		return Demography{}, fmt.Errorf("olg: Country.Mortality: %w", err)
	}
	births, err := vital.Fertility(c.Fertility, year, last)
	if err != nil {
		return Demography{}, fmt.Errorf("olg: Country.Fertility: %w", err)
	}
	for t := 0; t <= deaths.PeriodsFrom(year); t++ {
		row := make([]float64, last)
		for age := range row {
			row[age] = 1 - deaths.At(year+t, age)
			if !(row[age] > 0) {
				return Demography{}, fmt.Errorf("olg: Country.Mortality has no rate below 1 for age %d around %d; add it, or end life at that age", age, year+t)
			}
		}
		d.Survival = append(d.Survival, row)
	}
	var totals Schedule
	for t := 0; t <= births.PeriodsFrom(year); t++ {
		totals = append(totals, 0)
		for age := range last + 1 {
			totals[t] += births.At(year+t, age)
		}
	}
	for age := range last + 1 {
		if rate := births.At(year, age); rate > 0 {
			j := max(age-adult, 0)
			d.Timing = append(d.Timing, make([]float64, j+1-len(d.Timing))...)
			d.Timing[j] += rate / totals[0]
		}
	}
	d.Fertility = make(Schedule, len(totals))
	d.Fertility[0] = totals[0]
	for t := 1; t < len(totals); t++ {
		for j, share := range d.Timing {
			d.Fertility[t] += share * totals.At(t+j)
		}
	}
	if err := d.validate(); err != nil {
		return Demography{}, err
	}
	return d, nil
}
