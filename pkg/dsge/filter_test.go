package dsge_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

const housePrices = `var q rent level; varexo e u; parameters rho mu; rho = 0.8; mu = 2;
	model; rent = mu*(1 - rho) + rho*rent(-1) + 0.1*(rent(-2) - mu) + e; q = 0.9*q(+1) + rent + u; level = %s + u; end;
	shocks; var e; stderr 0.3; var u; stderr 0.5; corr e, u = 0.4; end;`

// jointNormal writes every variable in every period as a combination of the shocks since
// long before the sample, with no filter. A unit root's start gets a very wide variance.
func jointNormal(s *dsge.StateSpace, periods int, wide string) (loadings [][][]float64, covariance *mat.Dense) {
	const past = 400
	k, size := len(s.Shocks), (past+periods)*len(s.Shocks)+1
	covariance = mat.NewDense(size, size, nil)
	covariance.Set(size-1, size-1, 1e7)
	step := func(a, b, x [][]float64, t int) (y [][]float64) {
		for i := range a {
			row := make([]float64, size)
			for j := range x {
				floats.AddScaled(row, a[i][j], x[j])
			}
			copy(row[t*k:], b[i])
			y = append(y, row)
		}
		return y
	}
	var x [][]float64
	for t := range past + periods {
		for i := range k {
			copy(covariance.RawRowView(t*k + i)[t*k:], s.Covariance[i])
		}
		if t == past && wide != "" {
			x[slices.Index(s.States, wide)][size-1] = 1
		}
		if t >= past {
			loadings = append(loadings, step(s.C, s.D, x, t))
		}
		x = step(s.A, s.B, x, t)
	}
	return loadings, covariance
}

func TestTheFilterIsConditioningInAJointNormal(t *testing.T) {
	const periods, ahead, noise = 40, 3, 0.2
	for _, wide := range []string{"", "level"} {
		law := map[string]string{"": "0.5*level(-1)", "level": "level(-1)"}[wide]
		rule := testenv.Must(testenv.Must(dsge.Parse(fmt.Sprintf(housePrices, law))).FirstOrder(t.Context()))
		path, space := testenv.Must(rule.Simulate(t.Context(), periods)), rule.StateSpace()
		q, level := testenv.Must(path.Series("q"))[1:], testenv.Must(path.Series("level"))[1:]
		q[5], level[0], level[5], level[38] = math.NaN(), math.NaN(), math.NaN(), math.NaN()
		o := dsge.Observations{Data: frame.New(frame.Numbers("q", q), frame.Numbers("level", level)), MeasurementErrors: dsge.Values{"q": noise}, Diffuse: wide != ""}
		smoothed := testenv.Must(rule.Smooth(t.Context(), o))

		loadings, shocks := jointNormal(space, periods+ahead, wide)
		var rows, data, noises []float64
		for period := range periods {
			for v, series := range [][]float64{0: q, 2: level} {
				if series != nil && !math.IsNaN(series[period]) {
					rows, data = append(rows, loadings[period][v]...), append(data, series[period]-space.Steady[v])
					noises = append(noises, noise*noise*float64(1-v/2))
				}
			}
		}
		var cross, variance, gain mat.Dense
		z, y := mat.NewDense(len(data), len(rows)/len(data), rows), mat.NewVecDense(len(data), data)
		cross.Mul(z, shocks)
		variance.Mul(&cross, z.T())
		variance.Add(&variance, mat.NewDiagDense(len(data), noises))
		var weights, expected mat.VecDense
		testenv.Must(0, weights.SolveVec(&variance, y))
		expected.MulVec(cross.T(), &weights)
		logDet, _ := mat.LogDet(&variance)
		if wide != "" {
			logDet -= math.Log(1e7)
		}
		testenv.Near(t, "the log likelihood", smoothed.LogLikelihood, -(float64(len(data))*math.Log(2*math.Pi)+logDet+mat.Dot(y, &weights))/2, 1e-5)
		testenv.Near(t, "the same alone", testenv.Must(rule.LogLikelihood(t.Context(), o)), smoothed.LogLikelihood, 0)
		mean := func(period, v int) float64 {
			return space.Steady[v] + floats.Dot(loadings[period-1][v], expected.RawVector().Data)
		}
		for _, period := range []int{1, 6, 30, periods} {
			testenv.Near(t, "a shock", testenv.Must(smoothed.Shocks().Value(period, "u")), expected.AtVec(2*(400+period)-1), 1e-5)
			testenv.Near(t, "the rent", testenv.Must(smoothed.Frame().Value(period, "rent")), mean(period, 1), 1e-5)
			testenv.Near(t, "the level", testenv.Must(smoothed.Frame().Value(period, "level")), mean(period, 2), 1e-5)
			own := loadings[period-1][1]
			part := 0.0
			for k := 800; k < len(own)-1; k += 2 {
				part += own[k] * expected.AtVec(k)
			}
			testenv.Near(t, "the part due to e", testenv.Must(smoothed.Decomposition("rent").Value(period, "e")), part, 1e-5)
		}
		last, forecast := mat.NewVecDense(len(rows)/len(data), loadings[periods+ahead-1][1]), smoothed.Forecast(ahead, "rent")
		gain.Mul(&cross, last)
		testenv.Must(0, weights.SolveVec(&variance, gain.ColView(0)))
		testenv.Near(t, "the forecast", testenv.Must(forecast.Value(periods+ahead, "mean")), mean(periods+ahead, 1), 1e-5)
		testenv.Near(t, "its sd", testenv.Must(forecast.Value(periods+ahead, "sd")), math.Sqrt(mat.Inner(last, shocks, last)-mat.Dot(gain.ColView(0), &weights)), 1e-5)
		for _, c := range []*chart.Chart{smoothed.Chart(), smoothed.ShocksChart(), smoothed.DecompositionChart("q"), smoothed.ForecastChart(4)} {
			testenv.Must(c.SVG())
		}
	}
}

func TestAnAutoregressionHasItsTextbookLikelihood(t *testing.T) {
	rule := testenv.Must(testenv.Must(dsge.Parse(small)).FirstOrder(t.Context()))
	x := testenv.Must(testenv.Must(rule.Simulate(t.Context(), 200)).Series("x"))
	x[150] = math.NaN() // after the variances have settled
	want := numeric.NormalLogPDF((x[151]-0.25*x[149])/math.Sqrt(1.25)) - math.Log(1.25)/2
	for period := 2; period < len(x); period++ {
		if term := numeric.NormalLogPDF(x[period] - 0.5*x[period-1]); !math.IsNaN(term) {
			want += term
		}
	}
	o := dsge.Observations{Data: frame.New(frame.Numbers("x", x)), Presample: 2}
	testenv.Near(t, "the log likelihood", testenv.Must(rule.LogLikelihood(t.Context(), o)), want, 1e-10)
	testenv.Near(t, "a prediction", testenv.Must(testenv.Must(rule.Smooth(t.Context(), o)).Predictions().Value(10, "x")), 0.5*x[8], 1e-12)
}

func TestTheLikelihoodChangesWithUnitsOnlyByTheirLogarithms(t *testing.T) {
	plain := testenv.Must(dsge.Parse(twoShocks + twoVariances))
	rule := testenv.Must(plain.FirstOrder(t.Context()))
	data := testenv.Must(rule.Simulate(t.Context(), 30)).Frame().Select("c", "n")
	want := testenv.Must(testenv.Must(testenv.Must(plain.With(dsge.Values{"alpha": 0.331, "stderr g": 0.003})).FirstOrder(t.Context())).LogLikelihood(t.Context(), dsge.Observations{Data: data}))
	for seed := range 40 {
		r := rescaled(seed)
		scaled := data
		for _, name := range data.Names() {
			scaled = scaled.Derive(name, func(row frame.Row) float64 { return row.Number(name) * r.units[name] })
		}
		likelihood := testenv.Must(testenv.Must(dsge.Parse(r.text)).Likelihood(t.Context(), dsge.Observations{Data: scaled}, "alpha", "stderr g"))
		got, err := likelihood(t.Context(), []float64{0.331, 0.003})
		got += 31 * math.Log(r.units["c"]*r.units["n"])
		if err != nil || !(math.Abs(got-want) < 1e-5) {
			t.Errorf("seed %d, units %v: %g, %v; want %g", seed, r.units, got, err, want)
		}
	}
}

func TestDataThatCannotBeFilteredSayWhy(t *testing.T) {
	m := testenv.Must(dsge.Parse("var x y old p; varexo e; model; x = 0.5*x(-1) + e; y = 2*x; old = x(-1); p = 0.5*p(-1) + x; end; shocks; var e = 1; end;"))
	rule, values := testenv.Must(m.FirstOrder(t.Context())), []float64{1, 2, 0}
	x := frame.New(frame.Numbers("x", values))
	for want, o := range map[string]dsge.Observations{
		"2 observables, but only 1 shocks and measurement errors): in period 1 the model determines y exactly from the past and x": {Data: x.With(frame.Numbers("y", values))},
		"in period 2 the model determines old exactly from the past;":                                                              {Data: x.With(frame.Numbers("old", values))},
		"the data lack the observable p": {Data: x, Variables: []string{"p"}}, "no column of the data (z)": {Data: x.Rename("x", "z")},
		"presample is 3": {Data: x, Presample: 3}, "no Data": {}, "y has a measurement error": {Data: x, MeasurementErrors: dsge.Values{"y": 1}},
		"+Inf in period 1": {Data: frame.New(frame.Numbers("x", []float64{math.Inf(1)}))}, "has no values": {Data: frame.New(frame.Numbers("x", []float64{math.NaN()}))},
		"go from 1990Q2 to 1990Q4": {Data: x.With(frame.Dates("when", frame.Quarterly, []float64{1990, 1990.25, 1990.75}))},
	} {
		_, err := rule.Smooth(t.Context(), o)
		testenv.WantError(t, err, want)
	}
	walk := testenv.Must(testenv.Must(dsge.Parse("var x p; varexo e; model; x = e; p = p(-1) + x; end; shocks; var e = 1; end;")).FirstOrder(t.Context()))
	_, err := walk.LogLikelihood(t.Context(), dsge.Observations{Data: x})
	testenv.WantError(t, err, "unit root", "diffuse_filter")
	ctx, _ := warn.Hold(t.Context())
	dated := frame.New(frame.Dates("when", frame.Quarterly, []float64{1990, 1990.25, 1990.5}), frame.Numbers("x", []float64{100, -200, 50}))
	smoothed := testenv.Must(walk.Smooth(ctx, dsge.Observations{Data: dated, Diffuse: true}))
	wantWarning(t, smoothed.Shocks().Warnings(), "do not show the level of every unit root")
	wantWarning(t, smoothed.Warnings, "far larger than their standard deviations: e")
	if dates := testenv.Must(smoothed.Forecast(2).Texts("date")); !slices.Equal(dates, []string{"1990Q4", "1991Q1"}) {
		t.Errorf("the forecast is dated %q", dates)
	}
}

func TestAColumnInAnotherCaseIsTakenOnlyIfItCanBeNoOther(t *testing.T) {
	rule := testenv.Must(testenv.Must(dsge.Parse("var Y y Rent; varexo e; model; Y = e; y = 2*e; Rent = e; end; shocks; var e = 1; end;")).FirstOrder(t.Context()))
	data := frame.New(frame.Numbers("y", []float64{0}), frame.Numbers("rent", []float64{0}))
	testenv.Near(t, "the density", testenv.Must(rule.LogLikelihood(t.Context(), dsge.Observations{Data: data, Variables: []string{"Rent"}})), numeric.NormalLogPDF(0), 1e-14)
	_, err := rule.LogLikelihood(t.Context(), dsge.Observations{Data: data, Variables: []string{"Y"}})
	testenv.WantError(t, err, "the data lack the observable Y")
}
