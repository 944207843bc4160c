package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Predictor applies a fitted formula to new data. It is plain data, so that it can be stored.
type Predictor struct {
	Formula      string
	Coding       Coding
	Kept         []int // the columns that were not collinear
	Coefficients []float64
}

// Index is the regressors times the coefficients in each row, or NaN where a regressor is missing.
func (p *Predictor) Index(data *frame.Frame) ([]float64, error) {
	if err := data.Err(); err != nil {
		return nil, err
	}
	f, err := Parse(p.Formula)
	if err != nil {
		return nil, err
	}
	variables := slices.Concat(f.Regressors...)
	values, err := Read(data, variables)
	if err != nil {
		return nil, err
	}
	var rows []int
	for i := range data.Len() {
		if !slices.ContainsFunc(variables, func(v *Variable) bool { return values[v].Missing(i) }) {
			rows = append(rows, i)
		}
	}
	for _, v := range variables {
		labels, levels := values[v].Labels, p.Coding.Levels[v.Label]
		if (labels == nil) != (levels == nil) {
			return nil, fmt.Errorf("%s holds text in one frame and numbers in the other", v.Label)
		}
		for _, level := range values[v].Levels(rows) {
			if !slices.Contains(levels, level) {
				return nil, suggest.Unknown("category of "+v.Label, level, levels)
			}
		}
	}
	x, err := p.Coding.Expand(f.Regressors, values, rows)
	if err != nil {
		return nil, err
	}
	return Scatter(linalg.Combination(x.Only(p.Kept).Columns, p.Coefficients), rows, data.Len()), nil
}

// Scatter puts values back at their rows, among NaNs.
func Scatter(values []float64, rows []int, total int) []float64 {
	all := slices.Repeat([]float64{math.NaN()}, total)
	for i, row := range rows {
		all[row] = values[i]
	}
	return all
}
