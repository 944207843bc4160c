package lifecycle

import (
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// report is the accuracy table of either solver, with one measure a row.
type report struct{ rows *frame.Builder }

func newReport() report { return report{frame.Build("measure", "value", "meaning")} }

func (r report) add(measure string, value float64, meaning string) {
	r.rows.Add(measure, value, meaning)
}

// addShare adds the percentage that count is of total.
func (r report) addShare(measure string, count, total int, meaning string) {
	r.add(measure, 100*float64(count)/float64(max(total, 1)), meaning)
}

// addEulerErrors summarises errors in log10, which it sorts.
func (r report) addEulerErrors(errors []float64) {
	if len(errors) == 0 {
		r.rows.Add("euler_mean", nil, "no household saves above its limit, so no Euler equation has to hold")
		return
	}
	slices.Sort(errors)
	sum := 0.0
	for _, e := range errors {
		sum += e
	}
	r.add("euler_mean", sum/float64(len(errors)), "mean log10 Euler error off the borrowing limit; -4 is a mistake of 1 in 10,000 of consumption")
	r.add("euler_p95", errors[len(errors)*95/100], "its 95th percentile")
}

func (r report) frame() *frame.Frame { return r.rows.Frame().Named("accuracy").Titled("Accuracy") }
