package frame

import (
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/maths/sample"
)

// Gini is each group's Gini coefficient: the mean absolute difference between two of its
// members, drawn with replacement, over twice the mean. Negative values, such as debts, can take it past 1.
func (g Groups) Gini(columns ...string) *Frame {
	return g.shareOfTotal("the Gini coefficient", columns, sample.Sample.Gini)
}

// TopShare is the share of each group's total that its top p hold: 0.01 for the
// top 1%. A row that lies across the line counts in part.
func (g Groups) TopShare(p float64, columns ...string) *Frame {
	if !(0 < p && p <= 1) {
		return Failed(fmt.Errorf("cannot take the share of the top %v; give a part above 0 and at most 1, such as 0.1 for the top tenth", p))
	}
	return g.shareOfTotal("the top share", columns, func(s sample.Sample) float64 { return 1 - s.Lorenz(1 - p)[0] })
}

// shareOfTotal summarises with a statistic of sorted values that needs a positive total.
func (g Groups) shareOfTotal(what string, columns []string, statistic func(sample.Sample) float64) *Frame {
	undefined := 0
	table := g.summarise(columns, func(s sample.Sample) float64 {
		value := statistic(s.Sorted())
		if math.IsNaN(value) && len(s) > 0 {
			undefined++
		}
		return value
	})
	if undefined > 0 {
		return table.Warned(fmt.Sprintf("%s is missing in %s where the total is not a positive number", what, counted(undefined, "cell")))
	}
	return table
}
