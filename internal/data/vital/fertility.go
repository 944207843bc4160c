package vital

import (
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// negligible is the share of a year's births that the ages left out of another year may hold.
const negligible = 0.01

// Fertility reads births for each woman by single age. An age that is left out
// counts as no births, so a table whose gaps would hide some is refused.
func Fertility(f *frame.Frame, start, lastAge int) (History, error) {
	h, err := Rates(f, start)
	if err != nil {
		return History{}, err
	}
	// Years before the one that the start is read from are never used.
	first, exact := slices.BinarySearch(h.years, float64(start))
	if !exact {
		first = max(first-1, 0)
	}
	h.years = h.years[first:]
	for _, year := range h.years {
		if err := h.checkAges(year, lastAge); err != nil {
			return History{}, err
		}
	}
	for _, year := range h.years {
		for age, rate := range h.table[year] {
			if math.IsNaN(rate) {
				h.table[year][age] = 0
			}
		}
	}
	return h, nil
}

func (h History) checkAges(year float64, lastAge int) error {
	row := h.table[year]
	if age := row.gap(); age >= 0 {
		return fmt.Errorf("%g has no rate for age %d, though it has for younger and older ages; give every single age, "+
			"repeating a five-year group's rate at each of its ages, and 0 where there are no births", year, age)
	}
	for age := lastAge + 1; age <= MaxAge; age++ {
		if row[age] > 0 {
			return fmt.Errorf("%g has births at age %d, after the last age of life, %d; raise the last age", year, age, lastAge)
		}
	}
	for _, other := range h.years {
		hidden, example := 0.0, 0
		for age, rate := range h.table[other] {
			if math.IsNaN(row[age]) && rate > 0 {
				hidden, example = hidden+rate, age
			}
		}
		if hidden > negligible*h.table[other].sum() {
			return fmt.Errorf("%g lacks ages, such as %d, that hold %.0f%% of the births of %g; give the same ages in every year, or leave that year out",
				year, example, 100*hidden/h.table[other].sum(), other)
		}
	}
	return nil
}
