package szabo

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/run"
)

// recovery asks how near each search comes to known parameters. Exact targets
// test the search alone, and a synthetic survey adds sampling noise.
func recovery(ctx context.Context, p Params) (*frame.Frame, error) {
	return run.Memo(ctx, "szabo/recovery", scenarios[0].economy(p), func(ctx context.Context) (*frame.Frame, error) {
		exact, sampled, err := syntheticTargets(ctx, p)
		if err != nil {
			return nil, err
		}
		table := frame.Build(append(append([]string{"experiment"}, estimatedNames...), "loss")...)
		add := func(name string, gap func(i int, truth float64) float64, loss float64) {
			row := []any{name}
			for i, truth := range p.values() {
				row = append(row, pick(truth != 0, 100*gap(i, truth)/math.Abs(truth), math.NaN()))
			}
			table.Add(append(row, loss)...)
		}
		var fit *estimate.Fitted[Params]
		for _, c := range []struct {
			name      string
			data      *estimate.Moments
			direction float64
		}{{"exact moments, start A", exact, 1}, {"exact moments, start B", exact, -1}, {"survey, start A", sampled, 1}} {
			start := p.displaced(c.direction)
			for _, start.Search = range []string{"coordinate", "trust_simplex"} {
				fit, err = fitTastes(ctx, start, c.data, paper.Estimation{})
				if err != nil {
					return nil, fmt.Errorf("%s, search %s: %w", c.name, start.Search, err)
				}
				loss, err := fit.Statistic("loss")
				if err != nil {
					return nil, err
				}
				add(c.name+": "+start.Search, func(i int, truth float64) float64 { return fit.Estimates[i] - truth }, loss)
			}
		}
		add("survey: standard error", func(i int, _ float64) float64 { return fit.Errors[i] }, math.NaN())
		return captionRecovery(table.Frame()), nil
	})
}

func syntheticTargets(ctx context.Context, p Params) (exact, sampled *estimate.Moments, err error) {
	survey, err := syntheticSurvey(ctx, p)
	if err != nil {
		return nil, nil, err
	}
	survey, _, err = cleanSurvey(survey)
	if err != nil {
		return nil, nil, err
	}
	sampled, err = surveyMoments(survey, p.reportPeriod())
	if err != nil {
		return nil, nil, err
	}
	moments, err := modelMoments(ctx, p)
	if err != nil {
		return nil, nil, err
	}
	noiseless := *sampled
	noiseless.Covariance = nil
	noiseless.Values, err = sampled.Of(byEducation(moments))
	return &noiseless, sampled, err
}

func captionRecovery(table *frame.Frame) *frame.Frame {
	return table.Decimals(1).Decimals(6, "loss").Noted("Synthetic data. Each estimate's error, in per cent of the true value. Starts A and B are 10% off in opposite directions. " +
		"The survey has 1,000 couples at the final age, about the paper's number. Wages and the population at 25 are known.")
}
