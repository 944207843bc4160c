package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Means are the means of columns in each cell of the keys by, such as ownership
// by cohort and age, with missing values left out. Their covariance allows for
// any dependence among the rows of a household, and is what a household
// bootstrap tends to with many draws. An empty household means independent rows.
// For survey weights, see [WeightedMeans].
func Means(data *frame.Frame, household string, by []string, columns ...string) (*Moments, error) {
	return cellMeans{by: slices.Clone(by), columns: slices.Clone(columns)}.moments(data, household)
}

// WeightedMeans is [Means] with a column of survey weights. The covariance is that of
// the ratio Σwx/Σw, linearised; to allow for a survey's clusters, name its sampling
// unit as the household. [Moments.Of] weights another panel only if it has the same
// column, so a simulated one needs none.
func WeightedMeans(data *frame.Frame, household, weight string, by []string, columns ...string) (*Moments, error) {
	if _, err := data.Numbers(weight); err != nil {
		return nil, fmt.Errorf("the survey weights: %w", err)
	}
	return cellMeans{by: slices.Clone(by), columns: slices.Clone(columns), weight: weight}.moments(data, household)
}

type cellMeans struct {
	by, columns []string
	weight      string // empty for none
}

func (c cellMeans) table(data *frame.Frame) *frame.Frame {
	cells := data.By(c.by...)
	if c.weight != "" && data.Has(c.weight) {
		cells = cells.Weighted(c.weight)
	}
	return cells.Mean(c.columns...)
}

func (c cellMeans) moments(data *frame.Frame, household string) (*Moments, error) {
	if len(c.columns) == 0 {
		return nil, errors.New("name the columns whose means are the moments")
	}
	m, households, err := sampleMoments(data, household, c, c.by)
	if err != nil {
		return nil, err
	}
	// The table has been made, so all of these columns are there.
	cells, _ := cellNames(data, c.by)
	sources := data.Select(c.columns...).Columns()
	weights := slices.Repeat([]float64{1}, data.Len())
	if c.weight != "" {
		weights, _ = data.Numbers(c.weight)
	}
	n, place := len(m.Names), map[string]int{}
	for i, name := range m.Names {
		place[name] = i
	}
	covariance := mat.NewDense(n, n, nil)
	totals, members := make([]float64, n), make([]float64, n) // of weights, and of households
	m.Households = 0
	for _, rows := range households {
		rows = slices.DeleteFunc(rows, func(row int) bool { return weights[row] == 0 })
		m.Households += min(len(rows), 1)
		deviations := map[int]float64{}
		for _, row := range rows {
			for _, source := range sources {
				if i, found := place[source.Name()+cells[row]]; found && !source.Missing(row) {
					deviations[i] += weights[row] * (source.Number(row) - m.Values[i])
					totals[i] += weights[row]
				}
			}
		}
		for i, a := range deviations {
			members[i]++
			for j, b := range deviations {
				covariance.RawRowView(i)[j] += a * b
			}
		}
	}
	scale := make([]float64, n)
	for i := range scale {
		if members[i] > 1 {
			scale[i] = math.Sqrt(members[i]/(members[i]-1)) / totals[i]
		}
	}
	m.Covariance = linalg.ToRows(linalg.Rescaled(covariance, scale, scale))
	return m, nil
}
