package szabo

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

// testFit replaces the J test by a parametric bootstrap of the loss. J rejects a true
// model here: some shares are within a household of 0 or 1, so their sample variance
// is near zero, and the moments move in steps, so they have no Jacobian.
func testFit(ctx context.Context, fit *estimate.Fitted[Params], survey *frame.Frame) error {
	loss, err := fullLoss(ctx, fit.Params, survey)
	if err != nil {
		return err
	}
	p, err := lossTail(ctx, fit.Params, survey, loss)
	if err != nil {
		return err
	}
	fit.Detach(estimate.AboutOveridentification)
	fit.Statistics = slices.DeleteFunc(fit.Statistics, func(s estimate.Statistic) bool { return s.Name == "j" || strings.HasPrefix(s.Name, "j_") })
	for i, s := range fit.Statistics {
		if s.Name == "loss" {
			fit.Statistics[i].Meaning = "squared gaps; see loss_p for a test"
		}
	}
	fit.Statistics = append(fit.Statistics, estimate.Statistic{Name: "loss_p", Value: p, Meaning: "share of samples from the fitted model with a loss this large"})
	fit.Attach(estimate.Remark{Topic: estimate.AboutOveridentification, Table: "summary",
		Text: "loss_p is the test of fit. Its samples are not fitted again, so it errs towards accepting the model. The usual J test would reject a true one, since some shares hardly vary."})
	if p < 0.05 {
		fit.Attach(estimate.Remark{Topic: estimate.AboutOveridentification, Table: "summary", Warning: true,
			Text: fmt.Sprintf("The test of fit rejects the model at 5%% (p = %.3f): sampling alone seldom leaves a loss of %.3g.", p, loss)})
	}
	return nil
}

// fullLoss is over all twenty moments; the search leaves out those that do not vary in the survey.
func fullLoss(ctx context.Context, p Params, survey *frame.Frame) (float64, error) {
	data, err := surveyMoments(survey, p.reportPeriod())
	if err != nil {
		return 0, err
	}
	moments, err := modelMoments(ctx, p)
	if err != nil {
		return 0, err
	}
	model, err := data.Of(byEducation(moments))
	if err != nil {
		return 0, err
	}
	return squaredDistance(model, data.Values), nil
}

// lossTail is the probability that a survey of this size, drawn from the model at p, has at least the given loss at p.
func lossTail(ctx context.Context, p Params, survey *frame.Frame, loss float64) (float64, error) {
	const samples = 999
	lives, err := atFixedPrices(ctx, scenarios[0].economy(p))
	if err != nil {
		return 0, err
	}
	losses := make([]float64, samples)
	for e, life := range lives {
		couples := aged(survey, p.reportPeriod()).Where("education", educations[e])
		if couples.Has("household") { // a couple that is seen twice is one draw
			couples = couples.By("household").Count()
		}
		random, exact := numeric.Stream(run.Seed(ctx), -2, e), life.ByPeriod[p.reportPeriod()].moments()
		for i := range losses {
			var sample traits
			for range couples.Len() {
				sample.add(life.drawFinal(random.Float64()), 1)
			}
			losses[i] += squaredDistance(sample.moments(), exact)
		}
	}
	larger := slices.DeleteFunc(losses, func(l float64) bool { return l < loss })
	return float64(1+len(larger)) / (1 + samples), nil
}
