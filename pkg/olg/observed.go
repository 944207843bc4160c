package olg

import (
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/data/vital"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// lastMigrant is the oldest age at which migration is inferred. Beyond it, what
// deaths leave unexplained is mostly the error of rates that are given in groups.
const lastMigrant = 74

// Observed returns a copy of a yearly demography that starts from a counted
// population in place of a stable one. The table has the columns year, age and
// people, at single ages, as [UNPopulation] makes it, and year is period 0. Those
// older than the last age are counted at it.
//
// If the table goes on to later years, such as those of a projection, net
// migration is the change in each cohort that deaths do not explain, until the
// last of them. After that, and with no later years, nobody migrates.
func (d Demography) Observed(population *frame.Frame, year int) (Demography, error) {
	d.Entrants, d.Population, d.Migration = 0, nil, nil
	if err := d.validate(); err != nil {
		return Demography{}, err
	}
	if err := d.observe(population, year); err != nil {
		return Demography{}, fmt.Errorf("olg: the observed population: %w", err)
	}
	if err := d.validate(); err != nil {
		return Demography{}, err
	}
	return d, nil
}

func (d *Demography) observe(population *frame.Frame, year int) error {
	census, err := vital.Population(population)
	if err != nil {
		return err
	}
	people, err := census.In(year)
	if err != nil {
		return err
	}
	if len(people) <= d.Last {
		return fmt.Errorf("its ages end at %d, but life ends at %d; share the oldest among their ages, or end life sooner", len(people)-1, d.Last)
	}
	d.Population = append(people[:d.Last:d.Last], total(people[d.Last:]))
	for _, next := range census.Later(year) {
		later, err := census.In(next)
		if err != nil {
			return err
		}
		if err := d.addMigration(people, later, next-year); err != nil {
			return fmt.Errorf("from %d to %d, %w", year, next, err)
		}
		people, year = later, next
	}
	if len(d.Migration) > 0 {
		d.Migration = append(d.Migration, make([]float64, d.Last))
	}
	return nil
}

// addMigration appends the periods between two counts. Each cohort migrates at
// the constant rate that takes its survivors to the second count.
func (d *Demography) addMigration(before, after []float64, years int) error {
	const widest = 10
	if years > widest {
		return fmt.Errorf("the counts are too far apart to give migration; give one at least every %d years", widest)
	}
	first := len(d.Migration)
	for range years {
		d.Migration = append(d.Migration, make([]float64, d.Last))
	}
	for age := 0; age <= lastMigrant && age+years < min(d.Last, len(before), len(after)); age++ {
		survivors := before[age]
		for k := range years {
			survivors *= d.survival(first+k, age+k)
		}
		rate := math.Pow(after[age+years]/survivors, 1/float64(years)) - 1
		if !(math.Abs(rate) <= maxMigration) {
			return fmt.Errorf("the %.4g people aged %d become %.4g, which migration cannot explain; give every year in the same units", before[age], age, after[age+years])
		}
		for k := range years {
			d.Migration[first+k][age+k] = rate
		}
	}
	// Those born between the counts move like the youngest who were counted.
	for k := range years {
		for age := range min(k, d.Last) {
			d.Migration[first+k][age] = d.Migration[first][0]
		}
	}
	return nil
}
