package liliuyao

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

// syntheticSurveys draws cross-sections from the model with types. It shares only the solver and the
// plain simulation with the estimator: each couple lives a life of its own, on the grid p.Grid, with
// no smoothing, and is seen once.
type syntheticSurveys struct {
	p         Params
	solutions [3]*Solution
	sizes     []float64 // of the real survey's bands
}

func newSyntheticSurveys(t *testing.T, p Params) *syntheticSurveys {
	s := &syntheticSurveys{p: p, sizes: testenv.Must(recordedMoments(t).Numbers("households"))}
	for k, beta := range []float64{p.Beta + p.BetaGap, p.Beta - p.BetaGap, p.Beta} {
		model := testenv.Must(Model(p))
		model.Discount = beta
		if k == 2 {
			model.Options = model.Options[:2]
		}
		s.solutions[k] = testenv.Must(SolveModel(t.Context(), p, model))
	}
	return s
}

func (s *syntheticSurveys) draw(ctx context.Context, sample int) *frame.Frame {
	const dollars, weightSpread = 1e5, 0.55 // the real weights cost about as much precision
	p, random := s.p, numeric.Stream(syntheticSeed, sample)
	shares := []float64{(1 - p.RenterShare) * p.PatientShare, (1 - p.RenterShare) * (1 - p.PatientShare), p.RenterShare}
	var couples [3][]Household
	for band, size := range s.sizes {
		for range int(size) {
			k, age := numeric.Pick(shares, random.Float64()), max(firstAge, 21+5*band+random.IntN(5))
			couples[k] = append(couples[k], Household{
				Year: firstAge - age, Age: firstAge, Price: surveyPrices[random.IntN(groupCount)], Permanent: dollars,
				Income:   dollars * math.Exp(p.SigmaTrans*(random.NormFloat64()-p.SigmaTrans/2)),
				NetWorth: dollars * [...]float64{1, 0, 0.5}[k] * p.EntryWealth * math.Exp(random.NormFloat64()),
			})
		}
	}
	var parts []*frame.Frame
	for k, sol := range s.solutions {
		study := Study{Households: len(couples[k]), Start: func(i int, _ *rand.Rand) Household { return couples[k][i] }}
		parts = append(parts, testenv.Must(sol.Follow(run.WithSeed(ctx, random.Uint64()), study)).Where("year", 0))
	}
	return frame.Stack(parts...).Rename("owns", "owner").Rename("net_worth", "networth").Tagged("married", 1).
		Derive("houses", func(r frame.Row) float64 {
			if r.Number("owner") == 0 {
				return 0
			}
			return r.Number("house_value")
		}).
		Derive("weight", func(frame.Row) float64 { return math.Exp(weightSpread * random.NormFloat64()) })
}

// awayFrom moves every parameter by several standard errors, and gamma by 30%, up or down in turn.
func awayFrom(truth Params, sample int) Params {
	q, sign := problem{truth, typesFree}, float64(sample%2*2-1)
	x := q.reported(truth)
	for j, change := range []float64{-0.02, 0.3 * truth.Gamma, 0.02, -0.015, 0.015, -0.1, 0.04, 0.3} {
		x[j] += sign * change
	}
	return q.params(x)
}

func TestStudyTypesAreRecovered(t *testing.T) {
	testenv.Study(t)
	const samples = 20
	truth := storedFit(t, "with_types")
	surveys, want := newSyntheticSurveys(t, truth), problem{truth, typesFree}.reported(truth)
	estimates, errors := make([][]float64, len(typesFree)), make([][]float64, len(typesFree))
	covered, rejected, meanJ := make([]float64, len(typesFree)), 0.0, 0.0
	for sample := range samples {
		ctx := run.WithSeed(t.Context(), uint64(100+sample)) // the estimator's own draws differ too
		tables, err := FitSCFTypes(ctx, awayFrom(truth, sample), testenv.Must(SCFMoments(ctx, surveys.draw(ctx, sample))))
		if err != nil {
			t.Errorf("sample %d: %v", sample, err)
		}
		if tables == nil {
			continue
		}
		var gaps []float64
		for j, name := range typesFree {
			x, se := testenv.Must(tables[0].Value(name, "estimate")), testenv.Must(tables[0].Value(name, "se"))
			estimates[j], errors[j], gaps = append(estimates[j], x), append(errors[j], se), append(gaps, (x-want[j])/se)
			covered[j] += oneIf(math.Abs(x-want[j]) <= 1.96*se)
		}
		j, p := testenv.Must(tables[1].Value("j", "value")), testenv.Must(tables[1].Value("j_p", "value"))
		rejected, meanJ = rejected+oneIf(!(p >= 0.05)), meanJ+j/samples
		t.Logf("sample %d: gamma %.2f, J %.1f, p %.3f, gaps in standard errors %.2f", sample, estimates[1][len(estimates[1])-1], j, p, gaps)
	}
	for j, name := range typesFree {
		mean, spread := stat.MeanStdDev(estimates[j], nil)
		t.Logf("%-13s truth %.4f, mean %.4f, spread %.4f, mean se %.4f, covered %g", name, want[j], mean, spread, stat.Mean(errors[j], nil), covered[j])
	}
	testenv.Near(t, "share of intervals that cover", stat.Mean(covered, nil)/samples, 1, 0.1)
	testenv.Near(t, "spread of gamma", stat.StdDev(estimates[1], nil), 0, 0.9)
	testenv.Near(t, "rejections at 5%", rejected, 0, 3)
	// A test that never rejects would pass the last check. The mean of 20 has an error of 1.8.
	testenv.Near(t, "mean J, against its degrees of freedom", meanJ, float64(len(scfMeasures)*scfBands-len(typesFree)), 6)
}

// One sample of the study, on a coarse grid with few lives.
func TestLongTypesAreRecovered(t *testing.T) {
	testenv.Long(t)
	truth := storedFit(t, "with_types")
	truth.SCFGrid, truth.SCFHouseholds = Grid{32, 12, 5}, 3000
	truth.Grid = truth.SCFGrid
	moments := testenv.Must(SCFMoments(t.Context(), newSyntheticSurveys(t, truth).draw(t.Context(), 0)))
	tables := testenv.Must(FitSCFTypes(t.Context(), awayFrom(truth, 0), moments))
	for j, want := range (problem{truth, typesFree}).reported(truth)[:len(typesFree)] {
		name := typesFree[j]
		testenv.Near(t, name, testenv.Must(tables[0].Value(name, "estimate")), want, 3*testenv.Must(tables[0].Value(name, "se")))
	}
	testenv.Near(t, "gamma's standard error", testenv.Must(tables[0].Value("gamma", "se")), 0.7, 0.4)
	testenv.Near(t, "the test of fit's p-value", testenv.Must(tables[1].Value("j_p", "value")), 0.5, 0.495)
	testenv.Near(t, "lifelong renters who own at 63", testenv.Must(tables[5].Value("renter", "owns_63")), 0, 0)
}
