package vital

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// Census is a population by single age in one or more years. The oldest age of
// a year may stand for all who are older.
type Census struct{ History }

// Population reads the columns year, age and people.
func Population(f *frame.Frame) (Census, error) {
	h, err := readHistory(f, "people", 1e12, "a number of people, 0 or more")
	if err != nil {
		return Census{}, err
	}
	for _, year := range h.years {
		if year != math.Floor(year) {
			return Census{}, fmt.Errorf("a population is counted in one year, not in %g", year)
		}
		missing := h.table[year].gap()
		if youngest, _ := h.table[year].span(); youngest > 0 {
			missing = 0
		}
		if missing >= 0 {
			return Census{}, fmt.Errorf("%g has no people of age %d; give every single age from 0, sharing a group's people among its ages", year, missing)
		}
	}
	return Census{h}, nil
}

// Later lists the years of the census after this one.
func (c Census) Later(year int) (years []int) {
	for _, y := range c.years {
		if int(y) > year {
			years = append(years, int(y))
		}
	}
	return years
}

// In gives the people of each age in a year. Between two counts it follows each
// cohort from one to the other, so that a large cohort stays large as it ages.
func (c Census) In(year int) ([]float64, error) {
	i, exact := slices.BinarySearch(c.years, float64(year))
	if exact {
		return c.counted(i), nil
	}
	if i == 0 || i == len(c.years) {
		return nil, fmt.Errorf("the population is counted from %g to %g, so it is not known in %d", c.years[0], c.years[len(c.years)-1], year)
	}
	before, after := c.counted(i-1), c.counted(i)
	since, until := year-int(c.years[i-1]), int(c.years[i])-year
	way := float64(since) / float64(since+until)
	if len(before) != len(after) {
		return nil, fmt.Errorf("the counts of %g and %g end at different ages; give the same ages in both", c.years[i-1], c.years[i])
	}
	people := make([]float64, len(before))
	for age := range people {
		switch {
		case age+until >= len(people)-1: // the cohort joins the open group
			people[age] = (1-way)*before[age] + way*after[age]
		case age < since: // it was born after the first count
			people[age] = after[age+until]
		default:
			people[age] = math.Pow(before[age-since], 1-way) * math.Pow(after[age+until], way)
		}
	}
	return people, nil
}

func (c Census) counted(i int) []float64 {
	row := c.table[c.years[i]]
	_, oldest := row.span()
	return slices.Clone(row[:oldest+1])
}

// singleAges shares each group's people among its ages, by a monotone cubic
// through the cumulative counts. Every group keeps its total, and no age is negative.
func singleAges(groups []group, people []float64, into *ByAge) error {
	ages, cumulative := []float64{0}, []float64{0}
	for i, g := range groups {
		if g.open {
			into[g.from] = people[i]
			break
		}
		ages, cumulative = append(ages, float64(g.to+1)), append(cumulative, cumulative[i]+people[i])
	}
	if len(ages) < 3 {
		return fmt.Errorf("the table has %d age groups, too few to give single ages", len(groups))
	}
	var curve interp.FritschButland
	if err := curve.Fit(ages, cumulative); err != nil {
		return err
	}
	for age := range int(ages[len(ages)-1]) {
		into[age] = max(curve.Predict(float64(age+1))-curve.Predict(float64(age)), 0) // rounding may dip below 0
	}
	return nil
}
