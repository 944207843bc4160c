package estimate

import (
	"fmt"

	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Survival turns the probabilities of dying within a year, at consecutive ages, into the
// columns age, dying, surviving (the share of the first age who reach this one) and
// expectancy (years left, with deaths at mid-year and none lived past the table).
// Rows of one age, such as men's and women's, are pooled by their survivors; group
// names the column that tells them apart, and may be empty.
func Survival(table *frame.Frame, age, dying, group string) *frame.Frame {
	if group == "" {
		group = age + " group"
		table = table.Tagged(group, "all")
	}
	table = table.Select(age, dying, group).Sort(group, age)
	ages, err := table.Numbers(age)
	if err != nil {
		return frame.Failed(err)
	}
	probabilities, err := table.Numbers(dying)
	if err != nil {
		return frame.Failed(err)
	}
	groups, _ := table.Texts(group) // Select has found the column
	count := inference.GroupBy(groups).Count
	if count == 0 || len(ages)%count != 0 {
		return frame.Failed(fmt.Errorf("the life table has %d rows for %d groups; give each group the same ages", len(ages), count))
	}
	n := len(ages) / count
	alive, pooled, share := make([]float64, n), make([]float64, n), 0.0
	for i, q := range probabilities {
		t := i % n
		if ages[i] != ages[0]+float64(t) || groups[i] != groups[i-t] {
			return frame.Failed(fmt.Errorf("the life table has %s %g where %g is due; keep one year's table, with each age once in each group", age, ages[i], ages[0]+float64(t)))
		}
		if !(q >= 0 && q <= 1) {
			return frame.Failed(fmt.Errorf("%s is %g at %s %g; give probabilities from 0 to 1", dying, q, age, ages[i]))
		}
		if t == 0 {
			share = 1 / float64(count)
		}
		alive[t], pooled[t], share = alive[t]+share, pooled[t]+share*q, share*(1-q)
	}
	expectancy, later := make([]float64, n), 0.0
	for t := n - 1; t >= 0; t-- {
		pooled[t] /= alive[t]
		if alive[t] == 0 {
			pooled[t] = 1
		}
		later = 1 - pooled[t]/2 + (1-pooled[t])*later
		expectancy[t] = later
	}
	return frame.New(frame.Numbers("age", ages[:n]), frame.Numbers("dying", pooled), frame.Numbers("surviving", alive), frame.Numbers("expectancy", expectancy))
}
