package frame

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/sample"
)

const mostCategories = 1000

// CrossTab counts the rows at each pair of values of two columns; see [Groups.CrossTab].
func (f *Frame) CrossTab(rows, columns string) *Frame { return f.By(rows).CrossTab(columns) }

// CrossTab gives each group's count, or total weight, at each value of a column. Each
// value, as readers see it, names a column of the result, in sorted order, and missing values are counted under "missing".
func (g Groups) CrossTab(column string) *Frame { return g.tabulate(column, false) }

// Shares is [Groups.CrossTab] with each row scaled to sum to one.
func (g Groups) Shares(column string) *Frame { return g.tabulate(column, true) }

func (g Groups) tabulate(column string, asShares bool) *Frame {
	members, columns, weights, err := g.split()
	if err != nil {
		return Failed(err)
	}
	categories, values, _, err := g.frame.By(column).split()
	if err != nil {
		return Failed(err)
	}
	if len(categories) > mostCategories {
		return Failed(fmt.Errorf("%q has %d values and a cross-tabulation takes up to %d; group them with Bin first", column, len(categories), mostCategories))
	}
	groupOf, totals := make([]int, g.frame.Len()), make([]float64, len(members))
	for k, rows := range members {
		for _, row := range rows {
			groupOf[row] = k
			totals[k] += weights(row)
		}
	}
	for j, rows := range categories {
		counts := make([]float64, len(members))
		for _, row := range rows {
			counts[groupOf[row]] += weights(row)
		}
		for k := 0; asShares && k < len(counts); k++ {
			counts[k] /= totals[k]
		}
		columns = append(columns, Numbers(cmp.Or(values[0].Word(j), "missing"), counts))
	}
	return g.frame.withColumns(columns)
}

// Correlation is the matrix of correlations of the columns; see [Groups.Correlation].
func (f *Frame) Correlation(columns ...string) *Frame { return f.By().Correlation(columns...) }

// Correlation gives each group's matrix of Pearson correlations, with a row for each of
// the columns, named in "column". Each pair uses the rows that have both values, and is
// missing if either does not vary there.
func (g Groups) Correlation(columns ...string) *Frame {
	members, keys, weights, err := g.split()
	if err != nil {
		return Failed(err)
	}
	names := g.orAll(columns)
	n := len(names)
	series, matrix := make([][]float64, n), make([][]float64, n)
	for i, name := range names {
		c, err := g.frame.numberColumn(name)
		if err != nil {
			return Failed(err)
		}
		series[i], matrix[i] = c.numbers, make([]float64, n*len(members))
	}
	var groupOf []int
	for k, rows := range members {
		for i := range n {
			groupOf = append(groupOf, k)
			for j := range i + 1 {
				r := correlation(series[i], series[j], rows, weights)
				matrix[j][k*n+i], matrix[i][k*n+j] = r, r
			}
		}
	}
	for j := range keys {
		keys[j] = keys[j].take(groupOf)
	}
	keys = append(keys, Texts("column", slices.Repeat(names, len(members))))
	for j, name := range names {
		keys = append(keys, Numbers(name, matrix[j]))
	}
	return g.frame.withColumns(keys)
}

func correlation(xs, ys []float64, rows []int, weights func(int) float64) float64 {
	var x, y sample.Sample
	for _, row := range rows {
		if !math.IsNaN(xs[row]) && !math.IsNaN(ys[row]) {
			x, y = x.With(xs[row], weights(row)), y.With(ys[row], weights(row))
		}
	}
	if !x.Varies() || !y.Varies() {
		return math.NaN()
	}
	meanX, meanY := x.Mean(), y.Mean()
	var xx, yy, xy float64
	for i, o := range x {
		dx, dy := o.Value-meanX, y[i].Value-meanY
		xx += o.Weight * dx * dx
		yy += o.Weight * dy * dy
		xy += o.Weight * dx * dy
	}
	if xx == xy && yy == xy {
		return 1
	}
	return max(-1, min(xy/math.Sqrt(xx)/math.Sqrt(yy), 1)) // rounding can pass the bounds
}
