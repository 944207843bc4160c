package scoretest

import (
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/score"
)

// Tables reads cells of a paper's tables, for [Prose.Says]. It computes each table once.
type Tables func(name string) *frame.Frame

// TablesOf are those at the paper's defaults.
func TablesOf[P any](t *testing.T, spec *paper.Spec[P]) Tables {
	made := map[string]*frame.Frame{}
	return func(name string) *frame.Frame {
		if made[name] == nil {
			made[name] = testenv.Must(spec.Table(t.Context(), spec.Defaults(), name))
		}
		return made[name]
	}
}

// At is the cell of a table in the row whose first column is key.
func (tables Tables) At(name string, key any, column string) float64 {
	return testenv.Must(tables(name).Value(key, column))
}

// Range is the least and the greatest value in a column, without the missing ones.
func Range(table *frame.Frame, column string) (low, high float64) {
	values := testenv.Must(table.Complete(column).Numbers(column))
	return slices.Min(values), slices.Max(values)
}

// Tests counts a paper's printed numbers that test its model.
func Tests(scorecard *frame.Frame) float64 { return total(scorecard, "tests") }

// Replicated counts the tests that are met.
func Replicated(scorecard *frame.Frame) float64 { return total(scorecard, "replicated") }

func total(scorecard *frame.Frame, column string) float64 {
	return testenv.Must(score.Totals(scorecard, "paper").Numbers(column))[0]
}

// Computed is our figure for one printed number.
func Computed(scorecard *frame.Frame, table, row, column string) float64 {
	return testenv.Must(scorecard.Where("table", table).Where("row", row).Select("column", "computed").Value(column, "computed"))
}
