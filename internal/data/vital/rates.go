// Package vital reads what statistics offices publish about births, deaths and
// population into tables by calendar year and single year of age.
package vital

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// MaxAge is the oldest age in any table.
const MaxAge = 130

// ByAge is one year's values at single ages, NaN where there is none.
type ByAge [MaxAge + 1]float64

// span gives the youngest and oldest age that has a value.
func (b *ByAge) span() (youngest, oldest int) {
	youngest, oldest = MaxAge+1, -1
	for age, value := range b {
		if !math.IsNaN(value) {
			youngest, oldest = min(youngest, age), age
		}
	}
	return youngest, oldest
}

// gap is the first age without a value between two that have one, or -1.
func (b *ByAge) gap() int {
	youngest, oldest := b.span()
	for age := youngest; age < oldest; age++ {
		if math.IsNaN(b[age]) {
			return age
		}
	}
	return -1
}

// sum adds up the values that there are.
func (b *ByAge) sum() (sum float64) {
	for _, value := range b {
		if !math.IsNaN(value) {
			sum += value
		}
	}
	return sum
}

// table holds values by year and age.
type table map[float64]*ByAge

// year gives a year's row, which starts with no values.
func (t table) year(year float64) *ByAge {
	if t[year] == nil {
		t[year] = new(ByAge)
		for age := range t[year] {
			t[year][age] = math.NaN()
		}
	}
	return t[year]
}

func (t table) years() []float64 { return slices.Sorted(maps.Keys(t)) }

func (t table) frame(value string) *frame.Frame {
	rows := frame.Build("year", "age", value)
	for _, year := range t.years() {
		for age, v := range t[year] {
			if !math.IsNaN(v) {
				rows.Add(year, age, v)
			}
		}
	}
	return rows.Frame()
}

// History reads a table between and beyond the years that it gives.
type History struct {
	table table
	years []float64
}

// PeriodsFrom is the number of years from this one to the table's last.
func (h History) PeriodsFrom(year int) int {
	return max(int(math.Ceil(h.years[len(h.years)-1]))-year, 0)
}

// At moves in a straight line between the years given, and holds outside them.
func (h History) At(year, age int) float64 {
	i, exact := slices.BinarySearch(h.years, float64(year))
	if exact || i == 0 || i == len(h.years) {
		return h.table[h.years[min(i, len(h.years)-1)]][age]
	}
	before, after := h.years[i-1], h.years[i]
	way := (float64(year) - before) / (after - before)
	return (1-way)*h.table[before][age] + way*h.table[after][age]
}

// Rates reads the columns year, age and rate, for an economy that starts in a given year.
func Rates(f *frame.Frame, start int) (History, error) {
	h, err := readHistory(f, "rate", 1, "a rate from 0 to 1")
	if err != nil {
		return History{}, err
	}
	const reach = 3 // a five-year period is dated at its middle
	first, last := h.years[0], h.years[len(h.years)-1]
	if float64(start) < first-reach || float64(start) > last+reach {
		return History{}, fmt.Errorf("the rates run from %g to %g, so the economy cannot start in %d", first, last, start)
	}
	return h, nil
}

func readHistory(f *frame.Frame, name string, most float64, wanted string) (History, error) {
	columns, err := numbers(f, "year", "age", name)
	if err != nil {
		return History{}, err
	}
	t := table{}
	for i, year := range columns[0] {
		age, value := columns[1][i], columns[2][i]
		if !(year >= 1000 && year <= 2900 && isAge(age) && value >= 0 && value <= most) {
			return History{}, fmt.Errorf("row %d has year %g, age %g and %s %g; it needs a calendar year, a whole age up to %d and %s", i+1, year, age, name, value, MaxAge, wanted)
		}
		slot := &t.year(year)[int(age)]
		if !math.IsNaN(*slot) {
			return History{}, fmt.Errorf("age %g in %g is given twice; keep one country and one total for both sexes", age, year)
		}
		*slot = value
	}
	return History{t, t.years()}, nil
}

func isAge(age float64) bool { return age >= 0 && age <= MaxAge && age == math.Floor(age) }

func usable(f *frame.Frame) error {
	if f == nil {
		return errors.New("the table is missing")
	}
	if f.Err() == nil && f.Len() == 0 {
		return errors.New("the table has no rows")
	}
	return f.Err()
}

func numbers(f *frame.Frame, names ...string) ([][]float64, error) {
	err := usable(f)
	columns := make([][]float64, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		columns[i], err = f.Numbers(names[i])
	}
	return columns, err
}
