package frame

import (
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/sample"
)

// Groups is a frame split by the values of some columns. Each summary gives one
// row a group, in sorted order: the keys, then the summarised columns under
// their own names. Naming no column means all columns of numbers but the keys
// and the weight. Missing values are left out column by column; rows with a
// missing key form a group of their own.
type Groups struct {
	frame  *Frame
	keys   []string
	weight string
}

// By splits the frame for a summary. With no keys, all rows are one group.
func (f *Frame) By(keys ...string) Groups { return Groups{frame: f, keys: slices.Clone(keys)} }

// MeanBy is the mean of every column of numbers at each value of the keys.
func (f *Frame) MeanBy(keys ...string) *Frame { return f.By(keys...).Mean() }

// Weighted weights each row by a column, which must be complete and not negative.
func (g Groups) Weighted(column string) Groups {
	g.weight = column
	return g
}

// Mean is each group's mean.
func (g Groups) Mean(columns ...string) *Frame { return g.summarise(columns, sample.Sample.Mean) }

// Sum is each group's total; it is missing where all the values are.
func (g Groups) Sum(columns ...string) *Frame { return g.summarise(columns, sample.Sample.Sum) }

// SD is each group's standard deviation, with the correction n/(n-1).
func (g Groups) SD(columns ...string) *Frame { return g.summarise(columns, sample.Sample.SD) }

// Min is each group's smallest value.
func (g Groups) Min(columns ...string) *Frame { return g.Quantile(0, columns...) }

// Max is each group's largest value.
func (g Groups) Max(columns ...string) *Frame { return g.Quantile(1, columns...) }

// Median is each group's quantile at one half.
func (g Groups) Median(columns ...string) *Frame { return g.Quantile(0.5, columns...) }

// Quantile is the smallest value that has a share p of the weight at or below
// it, averaged with the next where that share is p exactly, as in Stata.
// At 0 it is the minimum and at 1 the maximum.
func (g Groups) Quantile(p float64, columns ...string) *Frame {
	if !(0 <= p && p <= 1) {
		return Failed(fmt.Errorf("cannot take the quantile at %v; give a share from 0 to 1, such as 0.9", p))
	}
	return g.summarise(columns, func(s sample.Sample) float64 { return s.Sorted().Quantile(p) })
}

// Count is each group's number of rows, or its total weight, in a column "count".
func (g Groups) Count() *Frame {
	members, keys, weights, err := g.split()
	if err != nil {
		return Failed(err)
	}
	counts := make([]float64, len(members))
	for k, rows := range members {
		for _, row := range rows {
			counts[k] += weights(row)
		}
	}
	return g.frame.withColumns(append(keys, Numbers("count", counts)))
}

func (g Groups) summarise(names []string, statistic func(sample.Sample) float64) *Frame {
	members, columns, weights, err := g.split()
	if err != nil {
		return Failed(err)
	}
	var s sample.Sample
	for _, name := range g.orAll(names) {
		c, err := g.frame.numberColumn(name)
		if err != nil {
			return Failed(err)
		}
		values := make([]float64, len(members))
		for k, rows := range members {
			s = s[:0]
			for _, row := range rows {
				s = s.With(c.numbers[row], weights(row))
			}
			values[k] = statistic(s)
		}
		columns = append(columns, Numbers(name, values).Labelled(c.label))
	}
	return g.frame.withColumns(columns)
}

// orAll reads no names as all columns of numbers but the keys and the weight.
func (g Groups) orAll(names []string) []string {
	if len(names) > 0 {
		return names
	}
	for _, c := range g.frame.columns {
		if c.kind == Number && c.name != g.weight && !slices.Contains(g.keys, c.name) {
			names = append(names, c.name)
		}
	}
	return names
}

// split returns the rows of each group in sorted order, the groups' keys, and each row's weight.
func (g Groups) split() (members [][]int, keys []Column, weights func(row int) float64, err error) {
	keys, err = g.frame.named(g.keys)
	if err != nil {
		return nil, nil, nil, err
	}
	weights, err = g.weights()
	if err != nil {
		return nil, nil, nil, err
	}
	groupOf, firstRows := groupRows(keys, g.frame.Len())
	members = make([][]int, len(firstRows))
	for row, group := range groupOf {
		members[group] = append(members[group], row)
	}
	slices.SortFunc(members, func(a, b []int) int { return compareRows(keys, a[0], b[0], 1) })
	for k, rows := range members {
		firstRows[k] = rows[0]
	}
	for j := range keys {
		keys[j] = keys[j].take(firstRows)
	}
	if len(keys) == 0 && len(members) == 0 {
		members = [][]int{nil}
	}
	return members, keys, weights, nil
}

func (g Groups) weights() (func(row int) float64, error) {
	if g.weight == "" {
		return func(int) float64 { return 1 }, nil
	}
	c, err := g.frame.numberColumn(g.weight)
	if err != nil {
		return nil, err
	}
	for i, w := range c.numbers {
		if !(w >= 0) || math.IsInf(w, 0) {
			return nil, fmt.Errorf("the weight %q is %v in row %d; weights must be finite and not negative, so Filter such rows out first", g.weight, w, i+1)
		}
	}
	return c.Number, nil
}
