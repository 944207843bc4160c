package estimate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/frame"
)

const maxHorizon = 200

// IncomeRisk is Carroll and Samwick's split of log income, net of its
// predictable part, into a random walk and a transitory shock. The variance of
// its change over d periods is
//
//	d·permanent_variance + 2·transitory_variance
//
// so both follow from regressing squared changes on d, from shortest to longest.
// A shortest of 3 allows transitory shocks to last for two more periods. Gaps in
// the panel are respected, and errors are clustered by household.
func IncomeRisk(data *frame.Frame, household, time, logIncome string, shortest, longest int) (*Result, error) {
	if shortest < 1 || longest <= shortest || longest > maxHorizon {
		return nil, fmt.Errorf("the horizons run from %d to %d periods; choose at least two, between 1 and %d", shortest, longest, maxHorizon)
	}
	data = data.Select(household, time, logIncome)
	ids, err := data.Texts(household)
	if err != nil {
		return nil, err
	}
	var who []string
	var horizons, squares []float64
	fit := frame.Build("horizon", "changes", "data")
	for d := shortest; d <= longest; d++ {
		name := logIncome + " change"
		changes, err := data.Panel(household, time).Diff(name, logIncome, d).Numbers(name)
		if err != nil {
			return nil, err
		}
		var rows []int
		for i, change := range changes {
			if math.IsInf(change, 0) {
				return nil, fmt.Errorf("%s is infinite for %s %s; leave out incomes of zero before taking logs", logIncome, household, ids[i])
			} else if finite.Is(change) {
				rows = append(rows, i)
			}
		}
		if len(rows) < 2 {
			continue
		}
		changes, n := linalg.Pick(changes, rows), float64(len(rows))
		floats.AddConst(-floats.Sum(changes)/n, changes) // growth that all share is no risk
		for _, change := range changes {
			horizons, squares = append(horizons, float64(d)), append(squares, change*change*n/(n-1))
		}
		who = append(who, linalg.Pick(ids, rows)...)
		fit.Add(d, n, floats.Dot(changes, changes)/(n-1))
	}
	if fit.Frame().Len() < 2 {
		return nil, fmt.Errorf("the panel has changes over fewer than two of the horizons from %d to %d; it needs households seen at least three times", shortest, longest)
	}
	stacked := frame.New(frame.Texts("household", who), frame.Numbers("square", squares), frame.Numbers("permanent_variance", horizons)).Tagged("transitory_variance", 2)
	r, err := OLS(stacked, "square ~ permanent_variance + transitory_variance - 1", Cluster("household"))
	if err != nil {
		return nil, err
	}
	r.Method, r.Residuals = "Variances of the shocks to "+logIncome+" (Carroll-Samwick)", nil
	r.Model.Outcome, r.Model.Predictor = "", nil
	r.Statistics = nil
	r.add("observations", float64(len(squares)), "changes in income")
	r.add("households", float64(inference.GroupBy(who).Count), "with at least one change")
	for j, name := range []string{"permanent", "transitory"} {
		if r.Estimates[j] < 0 {
			r.doubt(AboutModel, "The %s variance is negative, so this process does not describe the data.", name)
		} else {
			r.add(name+"_sd", math.Sqrt(r.Estimates[j]), "standard deviation of the "+name+" shock")
		}
	}
	r.Diagnostics[fitTable] = fit.Frame().Derive("model", func(row frame.Row) float64 { return row.Number("horizon")*r.Estimates[0] + 2*r.Estimates[1] }).
		Titled("Variance of the change in " + logIncome)
	return r, nil
}
