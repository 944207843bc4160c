package olg

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// Country is a country's vital rates by calendar year and single year of age.
// Between the years given they move in straight lines, and after the last they hold.
type Country struct {
	// Mortality has the columns year, age and rate: the chance of dying within
	// the year. [UNMortality], [EurostatMortality] and [LifeTables] make it.
	Mortality *frame.Frame
	// Fertility has the columns year, age and rate: births for each woman in
	// the year. [UNFertility] and [EurostatFertility] make it.
	Fertility *frame.Frame
}

// NewDemography builds a yearly demography whose period 0 is the given year.
// Mothers keep that year's ages, with births before adulthood moved to its first
// year, and each later cohort has the mean total fertility of the years in which
// it gives birth.
func NewDemography(c Country, year, adult, last int) (Demography, error) {
	d := Demography{Adult: adult, Last: last}
	if err := d.validate(); err != nil {
		return Demography{}, err
	}
	deaths, err := readRates(c.Mortality, year)
	if err != nil {
		return Demography{}, fmt.Errorf("olg: Country.Mortality: %w", err)
	}
	births, err := readRates(c.Fertility, year)
	if err != nil {
		return Demography{}, fmt.Errorf("olg: Country.Fertility: %w", err)
	}
	for t := 0; t <= deaths.periodsFrom(year); t++ {
		row := make([]float64, last)
		for age := range row {
			if row[age] = 1 - deaths.at(year+t, age); !(row[age] > 0) {
				return Demography{}, fmt.Errorf("olg: Country.Mortality has no rate below 1 for age %d around %d; add it, or end life at that age", age, year+t)
			}
		}
		d.Survival = append(d.Survival, row)
	}
	born := func(year, age int) float64 {
		if rate := births.at(year, age); rate > 0 {
			return rate
		}
		return 0 // ages that the table leaves out
	}
	var totals Schedule
	for t := 0; t <= births.periodsFrom(year); t++ {
		totals = append(totals, 0)
		for age := range last + 1 {
			totals[t] += born(year+t, age)
		}
	}
	for age := range last + 1 {
		if rate := born(year, age); rate > 0 {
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

// byAge is one year's rates at single ages, NaN where there is none.
type byAge [maxAge + 1]float64

// rates is a table by year and age.
type rates map[float64]*byAge

func (r rates) year(year float64) *byAge {
	if r[year] == nil {
		r[year] = new(byAge)
		for age := range r[year] {
			r[year][age] = math.NaN()
		}
	}
	return r[year]
}

func (r rates) years() []float64 { return slices.Sorted(maps.Keys(r)) }

func (r rates) frame() *frame.Frame {
	rows := frame.Build("year", "age", "rate")
	for _, year := range r.years() {
		for age, rate := range r[year] {
			if !math.IsNaN(rate) {
				rows.Add(year, age, rate)
			}
		}
	}
	return rows.Frame()
}

// history reads rates between and beyond the years given.
type history struct {
	rates
	sorted []float64
}

func (h history) periodsFrom(year int) int {
	return max(int(math.Ceil(h.sorted[len(h.sorted)-1]))-year, 0)
}

func (h history) at(year, age int) float64 {
	i, exact := slices.BinarySearch(h.sorted, float64(year))
	if exact || i == 0 || i == len(h.sorted) {
		return h.rates[h.sorted[min(i, len(h.sorted)-1)]][age]
	}
	before, after := h.sorted[i-1], h.sorted[i]
	way := (float64(year) - before) / (after - before)
	return (1-way)*h.rates[before][age] + way*h.rates[after][age]
}

func readRates(table *frame.Frame, start int) (history, error) {
	columns, err := numbers(table, "year", "age", "rate")
	if err != nil {
		return history{}, err
	}
	r := rates{}
	for i, year := range columns[0] {
		age, rate := columns[1][i], columns[2][i]
		if !(year >= 1000 && year <= 2900 && isAge(age) && rate >= 0 && rate <= 1) {
			return history{}, fmt.Errorf("row %d has year %g, age %g and rate %g; it needs a calendar year, a whole age up to %d and a rate from 0 to 1", i+1, year, age, rate, maxAge)
		}
		slot := &r.year(year)[int(age)]
		if !math.IsNaN(*slot) {
			return history{}, fmt.Errorf("age %g in %g is given twice; keep one country and one total for both sexes", age, year)
		}
		*slot = rate
	}
	const reach = 3 // a five-year period is dated at its middle
	years := r.years()
	if first, last := years[0], years[len(years)-1]; float64(start) < first-reach || float64(start) > last+reach {
		return history{}, fmt.Errorf("the rates run from %g to %g, so the economy cannot start in %d", first, last, start)
	}
	return history{r, years}, nil
}

func isAge(age float64) bool { return age >= 0 && age <= maxAge && age == math.Floor(age) }

func usable(table *frame.Frame) error {
	if table == nil {
		return errors.New("the table is missing")
	}
	if table.Err() == nil && table.Len() == 0 {
		return errors.New("the table has no rows")
	}
	return table.Err()
}

func numbers(table *frame.Frame, names ...string) ([][]float64, error) {
	err := usable(table)
	columns := make([][]float64, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		columns[i], err = table.Numbers(names[i])
	}
	return columns, err
}
