package liliuyao

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

const (
	testPanels = 199
	testStream = -3 // keeps their draws apart from the estimator's
)

// addTestOfFit puts a test by simulation in place of the two that rest on the data's covariance.
// J inverts that, with about as many moments as households. And the covariance counts how
// households differed in 1984, which the simulation copies, so the adjusted test expects too large a loss.
func (e *estimation) addTestOfFit(ctx context.Context, r *estimate.Result) error {
	jacobian, err := e.jacobian(ctx, r.Estimates)
	if err != nil {
		return err
	}
	p, err := e.testOfFit(ctx, e.params(r.Estimates), jacobian, testPanels)
	if err != nil {
		return err
	}
	r.Detach(estimate.AboutOveridentification)
	for i, s := range r.Statistics {
		switch s.Name {
		case "loss":
			r.Statistics[i].Meaning = "weighted squared gaps; see fit_p for a test"
		case "adjusted_chi2":
			r.Statistics[i].Meaning = "the loss, scaled by the data's covariance"
		case "j_p":
			r.Statistics[i].Meaning = "its p-value, which is too small with so many moments; read fit_p"
		case "adjusted_p":
			r.Statistics[i].Meaning = "its p-value, which is too large when the simulation starts from the data; read fit_p"
		}
	}
	r.Statistics = append(r.Statistics, estimate.Statistic{Name: "fit_p", Value: p,
		Meaning: fmt.Sprintf("the share of %d panels drawn from the fitted model that fit no better; a small one rejects the model", testPanels)})
	if p <= 0.05 {
		r.Attach(estimate.Remark{Topic: estimate.AboutOveridentification, Table: "summary", Warning: true,
			Text: fmt.Sprintf("The test of fit rejects the model at 5%% (p = %.2g).", p)})
	}
	return nil
}

// jacobian has a row for each moment, of zeros for one that the model lacks.
func (e *estimation) jacobian(ctx context.Context, x []float64) ([][]float64, error) {
	m := e.secondStage()
	at := e.differences(m.Search, x)
	at.Residuals = func(ctx context.Context, x []float64) ([]float64, error) {
		moments, err := m.Simulate(ctx, x)
		return zeroIfMissing(moments), err
	}
	return optimize.Jacobian(ctx, at)
}

// testOfFit is a parametric bootstrap of the loss. Each panel has the data's households of
// 1984, prices and attrition, and is weighted and refitted as the data were.
func (e *estimation) testOfFit(ctx context.Context, fitted Params, jacobian [][]float64, panels int) (p float64, err error) {
	model, err := e.moments(ctx, fitted)
	if err != nil {
		return 0, err
	}
	sol, err := Solve(ctx, fitted)
	if err != nil {
		return 0, err
	}
	losses, err := run.Map(ctx, panels, func(ctx context.Context, panel int) (float64, error) {
		cells, err := e.sample.redrawn(sol, numeric.Stream(run.Seed(ctx), testStream, panel), e.targets.design)
		if err != nil {
			return 0, err
		}
		return refittedLoss(cells.means, model, cells.weights(e.targets.design, e.p.Weights), jacobian), nil
	})
	if err != nil {
		return 0, err
	}
	own, worse := refittedLoss(e.targets.Values, model, e.targets.weights, jacobian), 1.0
	for _, loss := range losses {
		worse += oneIf(loss >= own)
	}
	return worse / float64(panels+1), nil
}

// refittedLoss is the least loss of the linearised model, for each moment that counts.
func refittedLoss(data, model, weights []float64, jacobian [][]float64) float64 {
	design, gaps, used := mat.NewDense(len(data), len(jacobian[0]), nil), mat.NewVecDense(len(data), nil), 0.0
	for i, weight := range weights {
		if weight == 0 || math.IsNaN(model[i]) {
			continue
		}
		used++
		gaps.SetVec(i, math.Sqrt(weight)*(data[i]-model[i]))
		for j, derivative := range jacobian[i] {
			design.Set(i, j, math.Sqrt(weight)*derivative)
		}
	}
	// Unlike a least-squares solve, this bears a parameter that has no effect.
	var svd mat.SVD
	var basis mat.Dense
	svd.Factorize(design, mat.SVDThinU)
	svd.UTo(&basis)
	loss := mat.Dot(gaps, gaps)
	for j := range svd.Rank(1e-12) {
		loss -= math.Pow(mat.Dot(basis.ColView(j), gaps), 2)
	}
	return loss / used
}
