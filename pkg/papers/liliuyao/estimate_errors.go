package liliuyao

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

const (
	profileName     = "valley" // of the profile's table and checkpoint, as released
	profileStep     = 1.25     // of gamma: about its standard error in a panel of the paper's size
	tradeOffWarning = "beta and gamma trade off along a curve, and their standard errors are too small: do not rely on either alone."
)

// widenErrors replaces Appendix B's standard errors, which leave out two things. The
// first stage is estimated too. And more patience offsets less risk aversion along a curve,
// whose length the derivatives at one point do not show; the profile of gamma measures it.
// The profile is nil if it failed.
func (e *estimation) widenErrors(ctx context.Context, r *estimate.Result, checkpoint string) (*estimate.Profile, error) {
	m := e.secondStage()
	inherited, err := e.firstStageCovariance(ctx, e.params(r.Estimates))
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		r.Attach(errorsDoubt(fmt.Sprintf("The standard errors leave out those of the first stage: %v.", err)))
	} else {
		data := *m.Data
		data.Covariance = inherited
		for i, row := range inherited {
			floats.AddScaledTo(row, m.Data.Covariance[i], 1/(1+1/m.Ratio), row) // the first stage has no simulation noise
		}
		m.Data = &data
	}
	m.Search.Methods = []optimize.Method{optimize.GaussNewton{Iterations: 12, Tolerance: 1e-2}, optimize.TrustRegion{Tolerance: 3e-2}}
	m.Search.Checkpoint = beside(checkpoint, profileName)
	profile, err := m.Profile(ctx, r.Estimates, "gamma", profileStep)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil { // the search took minutes, so its result is worth keeping
		r.Attach(errorsDoubt(fmt.Sprintf("The profile of gamma FAILED, so se is only se_paper: %v. %s", err, tradeOffWarning)))
		return nil, nil
	}
	errors, err := profile.Intervals.Numbers("se")
	if err != nil {
		return nil, err
	}
	for i, row := range r.Covariance {
		if math.IsNaN(r.Errors[i]) { // on a bound, or not identified: only its interval holds
			errors[i] = math.NaN()
		}
		for j := range row {
			row[j] *= errors[i] / r.Errors[i] * errors[j] / r.Errors[j]
		}
	}
	_, _, note := profile.Intervals.Caption()
	r.Errors, r.ErrorKind, r.Notes = errors, "from the profile of gamma, with simulation noise and the errors of the first stage", append(r.Notes, note)
	return profile, nil
}

// firstStageCovariance is what errors in the income process and in permanent income
// in 1984 do to the model's moments. It takes the errors of the two stages as independent.
func (e *estimation) firstStageCovariance(ctx context.Context, fitted Params) ([][]float64, error) {
	first := []*estimate.Result{e.sample.forecast}
	if e.income != nil {
		first = append(first, e.income.profile.Result, e.income.risk)
	}
	values, covariance := joint(first...)
	return estimate.Propagate(ctx, values, covariance, 1, func(ctx context.Context, values []float64) (_ []float64, err error) {
		p := fitted
		if e.income != nil {
			p, err = e.income.apply(p, values[len(first[0].Names):])
			if err != nil {
				return nil, err
			}
		}
		moments, err := e.sample.withPermanent(p, values).simulate(ctx, p, e.targets.design)
		return zeroIfMissing(moments), err
	})
}

func errorsDoubt(text string) estimate.Remark {
	return estimate.Remark{Topic: estimate.AboutErrors, Text: text, Warning: true}
}
