package estimate_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

const replications = 1000

// rates repeats an experiment, each time under its own seed and with data from
// a separate stream. It returns how often each 95% interval covers the truth,
// and how often the over-identification test rejects at 5%.
func rates(t *testing.T, truth []float64, experiment func(context.Context, *rand.Rand) *estimate.Result) (coverage []float64, rejection float64) {
	t.Helper()
	coverage = make([]float64, len(truth))
	for _, r := range testenv.Must(run.Map(t.Context(), replications, func(ctx context.Context, i int) (*estimate.Result, error) {
		return experiment(run.WithSeed(ctx, uint64(i)), numeric.Stream(2024, -1, i)), nil
	})) {
		low, high := testenv.Must(r.Table().Numbers("low")), testenv.Must(r.Table().Numbers("high"))
		for j, x := range truth {
			if low[j] <= x && x <= high[j] {
				coverage[j] += 1.0 / replications
			}
		}
		if p, err := r.Statistic("j_p"); err == nil && p < 0.05 {
			rejection += 1.0 / replications
		}
	}
	t.Logf("coverage %.3f, rejection %.3f", coverage, rejection)
	return coverage, rejection
}

func covers(t *testing.T, coverage []float64) {
	t.Helper()
	for j, share := range coverage {
		if share < 0.92 || share > 0.98 {
			t.Errorf("the interval of parameter %d covers %.1f%%", j+1, 100*share)
		}
	}
}

func hasItsSize(t *testing.T, rejection float64) {
	t.Helper()
	if rejection < 0.03 || rejection > 0.075 {
		t.Errorf("the 5%% test rejects %.1f%%", 100*rejection)
	}
}

// The regressor is endogenous, the curve is not linear, and the error is
// heteroskedastic and, with persistence, serially correlated like the instruments.
func curveExperiment(updating estimate.Updating, persistence float64, lags int) func(context.Context, *rand.Rand) *estimate.Result {
	return func(ctx context.Context, random *rand.Rand) *estimate.Result {
		const n = 800
		var data [n][5]float64
		var draws [4]float64
		for i := range data {
			for k := range draws {
				draws[k] = persistence*draws[k] + random.NormFloat64()
			}
			x := (draws[0] + draws[1] + draws[2] + draws[3]) / 3
			data[i] = [5]float64{2*math.Exp(0.5*x) + draws[3]*math.Sqrt(0.5+draws[0]*draws[0]/4), x, draws[0], draws[1], draws[2]}
		}
		return testenv.Must(estimate.GMM[[]float64]{Start: []float64{1, 0}, Updating: updating, Lags: lags,
			Conditions: func(_ context.Context, b []float64) ([][]float64, error) {
				rows, values := make([][]float64, n), make([]float64, 0, 4*n)
				for i, d := range data {
					e := d[0] - b[0]*math.Exp(b[1]*d[1])
					values = append(values, e, e*d[2], e*d[3], e*d[4])
					rows[i] = values[4*i:]
				}
				return rows, nil
			}}.Fit(ctx)).Result
	}
}

func TestLongGMMCovers(t *testing.T) {
	testenv.Long(t)
	for name, experiment := range map[string]func(context.Context, *rand.Rand) *estimate.Result{
		"one-step": curveExperiment(estimate.OneStep, 0, 0), "two-step": curveExperiment(estimate.TwoStep, 0, 0),
		"iterated": curveExperiment(estimate.Iterated, 0, 0), "Newey-West": curveExperiment(estimate.TwoStep, 0.3, estimate.AutomaticLags),
	} {
		t.Run(name, func(t *testing.T) {
			coverage, rejection := rates(t, []float64{2, 0.5}, experiment)
			covers(t, coverage)
			hasItsSize(t, rejection)
		})
	}
}

const savingYears = 3

// saverDraws are each household's lasting taste for saving, then its yearly luck.
func saverDraws(random *rand.Rand, households int) [][savingYears + 1]float64 {
	draws := make([][savingYears + 1]float64, households)
	for h := range draws {
		for k := range draws[h] {
			draws[h][k] = random.NormFloat64()
		}
	}
	return draws
}

// savers visits households whose wealth drifts and is floored at zero, and who own above a threshold.
func savers(p []float64, draws [][savingYears + 1]float64, visit func(household, year int, wealth, owns float64)) {
	for h, d := range draws {
		wealth := 0.0
		for year := range savingYears {
			wealth = max(wealth+p[0]+p[1]*(0.6*d[0]+0.8*d[year+1]), 0)
			visit(h, year, wealth, float64(min(int(wealth), 1)))
		}
	}
}

func saverPanel(p []float64, random *rand.Rand, households int) *frame.Frame {
	var ids, years, wealths, owners []float64
	savers(p, saverDraws(random, households), func(h, year int, wealth, owns float64) {
		ids, years, wealths, owners = append(ids, float64(h)), append(years, float64(year)), append(wealths, wealth), append(owners, owns)
	})
	return frame.New(frame.Numbers("id", ids), frame.Numbers("year", years), frame.Numbers("wealth", wealths), frame.Numbers("owns", owners))
}

// The simulation is no larger than the data, so its noise doubles every variance.
// Surveys are kept by seed, so that the experiments share the cost of measuring them.
func saverExperiment(surveys []*estimate.Moments, weighting estimate.Weighting, ignoreNoise bool) func(context.Context, *rand.Rand) *estimate.Result {
	return func(ctx context.Context, random *rand.Rand) *estimate.Result {
		const households = 3000
		if surveys[run.Seed(ctx)] == nil {
			surveys[run.Seed(ctx)] = testenv.Must(estimate.Means(saverPanel([]float64{0.5, 1}, random, households), "id", []string{"year"}, "wealth", "owns"))
		}
		draws := saverDraws(numeric.Stream(run.Seed(ctx)), households)
		model := estimate.SimulatedMoments[[]float64]{Start: []float64{0.4, 1.2}, Ratio: 1, Weighting: weighting,
			Data:   surveys[run.Seed(ctx)],
			Search: estimate.Search{Steps: map[string]float64{"x1": 0.05, "x2": 0.1}},
			Simulate: func(_ context.Context, p []float64) ([]float64, error) {
				means := make([]float64, 2*savingYears)
				savers(p, draws, func(_, year int, wealth, owns float64) {
					means[year] += wealth / households
					means[savingYears+year] += owns / households
				})
				return means, nil
			}}
		if ignoreNoise {
			model.Ratio = 1e9
		}
		return testenv.Must(model.Fit(ctx)).Result
	}
}

func TestLongSimulatedMomentsCover(t *testing.T) {
	testenv.Long(t)
	surveys := make([]*estimate.Moments, replications)
	for name, weighting := range map[string]estimate.Weighting{"identity": estimate.Identity, "diagonal": estimate.Diagonal, "optimal": estimate.Optimal} {
		t.Run(name, func(t *testing.T) {
			coverage, rejection := rates(t, []float64{0.5, 1}, saverExperiment(surveys, weighting, false))
			covers(t, coverage)
			hasItsSize(t, rejection)
		})
	}
	t.Run("without simulation noise", func(t *testing.T) {
		if coverage, rejection := rates(t, []float64{0.5, 1}, saverExperiment(surveys, estimate.Diagonal, true)); max(coverage[0], coverage[1]) > 0.88 || rejection < 0.15 {
			t.Error("leaving out the noise should cover about 83%, and reject far too often")
		}
	})
}

func TestLongLikelihoodCovers(t *testing.T) {
	testenv.Long(t)
	for name, errors := range map[string]estimate.ErrorMethod{"Hessian": estimate.Hessian, "outer product": estimate.OuterProduct, "sandwich": estimate.Sandwich} {
		t.Run(name, func(t *testing.T) {
			coverage, _ := rates(t, []float64{0.5, 1.5}, func(ctx context.Context, random *rand.Rand) *estimate.Result {
				censored := make([]float64, 300)
				for i := range censored {
					censored[i] = max(0.5+1.5*random.NormFloat64(), 0)
				}
				return testenv.Must(estimate.Likelihood[[]float64]{Start: []float64{0, 1}, ErrorMethod: errors,
					LogDensities: func(_ context.Context, p []float64) ([]float64, error) {
						densities, atZero, logSD := make([]float64, len(censored)), numeric.NormalLogCDF(-p[0]/p[1]), math.Log(p[1])
						for i, y := range censored {
							densities[i] = atZero
							if y > 0 {
								densities[i] = numeric.NormalLogPDF((y-p[0])/p[1]) - logSD
							}
						}
						return densities, nil
					}}.Fit(ctx)).Result
			})
			covers(t, coverage)
		})
	}
}
