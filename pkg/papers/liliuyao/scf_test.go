package liliuyao

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/paper"
)

func publicData(t *testing.T, name string, options ...files.Options) *frame.Frame {
	t.Helper()
	data, err := files.Read(t.Context(), testenv.Shared(t, name), options...)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func recordedMoments(t *testing.T) *frame.Frame {
	return testenv.Must(recordedSCF(t.Context(), Defaults()))
}

func TestLongRecordedMomentsAreThoseOfTheSurvey(t *testing.T) {
	testenv.Long(t)
	measured := testenv.Must(SCFMoments(t.Context(), publicData(t, "households/scf_households.csv")))
	scoretest.Series(t, "scf_moments.csv", scfCredit, measured)
}

// madeUpSurvey has n couples in each band, whose wealth is lognormal and who own more often when rich.
func madeUpSurvey(n int) *frame.Frame {
	random := numeric.Stream(7)
	rows := frame.Build("age", "married", "income", "houses", "networth", "owner", "weight")
	for i := range n * (scfBands + 1) {
		z := random.NormFloat64()
		owns := oneIf(z+random.NormFloat64() > -0.5)
		rows.Add(bandAge(i/n-1), 1, 1e5, owns*2e5*math.Exp(0.3*z+0.4*random.NormFloat64()), 1e5*math.Exp(z), owns, 0.5+random.Float64())
	}
	return rows.Frame()
}

func TestSurveyErrorsAgreeWithABootstrap(t *testing.T) {
	survey := madeUpSurvey(800)
	moments := testenv.Must(SCFMoments(t.Context(), survey))
	var ratio, correlation [paperMeasures]float64
	for band := range scfBands { // one band's bootstrap of a median is too noisy to compare with
		rows := survey.Where("age", bandAge(band)).Derive("wealth", func(r frame.Row) float64 { return r.Number("networth") / 1e5 }).
			Derive("house", func(r frame.Row) float64 { return onlyIf(r.Number("owner") == 1, r.Number("houses")/1e5) })
		redrawn := testenv.Must(estimate.Bootstrap(t.Context(), rows.Select("owner", "house", "wealth", "weight"), "", 150, func(f *frame.Frame) *frame.Frame {
			all := f.By().Weighted("weight")
			return all.Mean("owner").With(all.Median("house", "wealth").Columns()...)
		}))
		at, v := func(column string) float64 { return testenv.Must(moments.Value(bandAge(band), column)) }, redrawn.Covariance
		for k, name := range scfMeasures[:paperMeasures] {
			testenv.Near(t, name, at(name), redrawn.Values[k], 0.01)
			ratio[k] += at(name+"_se") / math.Sqrt(v[k][k]) / scfBands
			if k != medianWealth {
				correlation[k] += (at(pairColumn(k, medianWealth)) - v[k][medianWealth]/math.Sqrt(v[k][k]*v[medianWealth][medianWealth])) / scfBands
			}
		}
	}
	for k, name := range scfMeasures[:paperMeasures] {
		testenv.Near(t, name+": error over the bootstrap's", ratio[k], 1, 0.15)
		testenv.Near(t, name+": gap in the correlation with wealth", correlation[k], 0, 0.08)
	}
}

func TestHistogramsKeepTheQuantilesOfALognormal(t *testing.T) {
	var h histogram
	for _, z := range numeric.LinearGrid(-5, 5, 4001) {
		h.add(math.Exp(z), math.Exp(-z*z/2))
	}
	testenv.Near(t, "median", h.quantile(0.5), 1, 0.001)
	testenv.Near(t, "upper quartile", h.quantile(0.75), math.Exp(0.67449), 0.002)
}

func smallSurvey() Params {
	p := Defaults()
	p.SCFGrid, p.SCFHouseholds = Grid{24, 10, 5}, 900
	p.Grid = p.SCFGrid
	return p
}

// One couple that switched tenure would move a band's ownership by 2e-4 or more, and so
// would show in a second difference. The steps together switch several.
func TestSimulatedOwnershipHasNoJumps(t *testing.T) {
	p := smallSurvey()
	f := testenv.Must(newSurveyFit(p, recordedMoments(t), false, nil))
	var owns []float64
	for step := range 12 {
		p.RentalPremium = 0.0185 + 6e-6*float64(step)
		owns = append(owns, testenv.Must(f.moments(t.Context(), p))[1])
	}
	if rise := owns[len(owns)-1] - owns[0]; rise < 1e-3 {
		t.Fatalf("ownership rises by only %v", rise)
	}
	for i := 2; i < len(owns); i++ {
		testenv.Near(t, "second difference", owns[i]-2*owns[i-1]+owns[i-2], 0, 5e-5)
	}
}

// Moments made by the model itself, with the survey's errors, must give back its parameters.
// The table has only the columns that the first release wrote.
func TestLongTheSurveyFitRecoversItsParameters(t *testing.T) {
	testenv.Long(t)
	p := smallSurvey()
	truth := problem{p, scfFree}.params([]float64{0.93, 0.18, 0.022})
	moments := recordedMoments(t).Select("age", "households", "owns", "owns_se", "house_value", "house_value_se", "wealth", "wealth_se",
		"owns_with_house_value", "owns_with_wealth", "house_value_with_wealth")
	f := testenv.Must(newSurveyFit(p, moments, false, nil))
	made := testenv.Must(f.moments(t.Context(), truth))
	for k, young := range f.data.entrants {
		moments = moments.With(frame.Numbers(scfMeasures[k], append([]float64{young}, made[k*scfBands:(k+1)*scfBands]...)))
	}
	tables := testenv.Must(FitSCF(t.Context(), p, moments))
	estimates := tables[0]
	testenv.Must(scfFigure(tables[2]).SVG())
	for _, name := range scfFree {
		testenv.Near(t, name, testenv.Must(estimates.Value(name, "estimate")), truth.point()[problem{}.place(name)], testenv.Must(estimates.Value(name, "se"))/10)
	}
	testenv.Near(t, "Table 3's beta", testenv.Must(estimates.Value("beta", "table3")), 0.961, 0)
}

func TestTheSurveyFitRefusesWhatItCannotUse(t *testing.T) {
	moments, p := recordedMoments(t), Defaults()
	_, err := FitSCF(t.Context(), p, moments, "gama")
	testenv.WantError(t, err, "gamma")
	_, err = FitSCF(t.Context(), p, moments, "beta_gap")
	testenv.WantError(t, err, "beta_gap")
	_, err = FitSCF(t.Context(), p, moments.Head(5))
	testenv.WantError(t, err, "a table of SCFMoments")
	_, err = FitSCFTypes(t.Context(), p, moments.Drop("wealth_p25"))
	testenv.WantError(t, err, "wealth_p25")
	p.Sample = "scf_types"
	survey := madeUpSurvey(40)
	for want, rows := range map[string]*frame.Frame{
		"married":                  survey.Drop("married"),
		"weights must be positive": survey.Tagged("weight", -1),
		"owner 2":                  survey.Tagged("owner", 2),
		"pool more waves":          survey.Between("age", 30, 65),
	} {
		_, err = Estimate(t.Context(), p, paper.Estimation{Data: []*frame.Frame{rows}})
		testenv.WantError(t, err, want)
	}
}

// storedFit is the defaults with the stored estimates of one_type or with_types.
func storedFit(t *testing.T, version string) Params {
	stored, q := testenv.Must(Table(t.Context(), Defaults(), "scf_stored_estimates")), problem{Defaults(), scfFree}
	if version == "with_types" {
		q.free = typesFree
	}
	var x []float64
	for _, name := range q.free {
		x = append(x, testenv.Must(stored.Value(name, version)))
	}
	return q.params(x)
}

// The stored estimates must give the stored profiles, and fit as well on the finer grid of the paper's tables.
func TestLongStoredFitsAreThoseOfTheModel(t *testing.T) {
	testenv.Long(t)
	stored := testenv.Must(Table(t.Context(), Defaults(), "scf_stored_profiles"))
	for _, version := range []string{"one_type", "with_types"} {
		f := testenv.Must(newSurveyFit(storedFit(t, version), recordedMoments(t), version == "with_types", nil))
		want, got := testenv.Must(stored.Numbers(version)), testenv.Must(f.cache.moments(t.Context(), f.types(f.p)))
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a/b-1) < 1e-3 }) {
			t.Errorf("%s gives %.4f, and %.4f is stored; run TestStudyStoredFits with -record-series", version, got, want)
		}
	}
	for _, grid := range []Grid{Defaults().SCFGrid, Defaults().Grid} {
		p := storedFit(t, "with_types")
		p.SCFGrid = grid
		f := testenv.Must(newSurveyFit(p, recordedMoments(t), true, nil))
		points, percent := largestMisses(testenv.Must(f.moments(t.Context(), f.p)), f.data.Values)
		testenv.Near(t, fmt.Sprint("largest miss in ownership on ", grid), points, 0, 3)
		testenv.Near(t, fmt.Sprint("largest miss in median wealth on ", grid), percent, 0, 15)
	}
}

func TestStudyStoredFits(t *testing.T) {
	testenv.Study(t)
	p, moments := Defaults(), recordedMoments(t)
	fits := [...][]*frame.Frame{testenv.Must(FitSCF(t.Context(), p, moments)), testenv.Must(FitSCFTypes(t.Context(), p, moments))}
	t.Log(fits[0][0], fits[0][1], fits[1][0], fits[1][1], fits[1][5])
	orMissing := func(value float64, err error) float64 { return onlyIf(err == nil, value) }
	rows := frame.Build("row", "one_type", "one_type_se", "with_types", "with_types_se")
	for _, name := range slices.Insert(slices.Clone(typesFree), 3, "rental_premium") {
		row := []any{name}
		for _, fit := range fits {
			row = append(row, orMissing(fit[0].Value(name, "estimate")), orMissing(fit[0].Value(name, "se")))
		}
		rows.Add(row...)
	}
	for _, name := range strings.Fields("j j_df ownership_miss wealth_miss") {
		rows.Add(name, testenv.Must(fits[0][1].Value(name, "value")), math.NaN(), testenv.Must(fits[1][1].Value(name, "value")), math.NaN())
	}
	scoretest.Series(t, "scf_stored_estimates.csv", storedCredit, rows.Frame())

	f := testenv.Must(newSurveyFit(p, moments, false, nil))
	var x []float64
	for _, name := range scfFree {
		x = append(x, testenv.Must(fits[0][0].Value(name, "estimate")))
	}
	oneType := testenv.Must(f.cache.moments(t.Context(), f.types(f.params(x))))
	profiles := fits[1][2].Select("measure", "age", "data", "se", "fitted").Rename("fitted", "with_types").With(frame.Numbers("one_type", oneType))
	scoretest.Series(t, "scf_stored_profiles.csv", storedCredit, profiles)
}
