package gobillon

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

func covered(estimates *frame.Frame) int {
	return estimates.Filter(func(r frame.Row) bool {
		return r.Number("low") <= r.Number("truth") && r.Number("truth") <= r.Number("high")
	}).Len()
}

func TestLongIntervalsCoverTheTruth(t *testing.T) {
	testenv.Long(t)
	const samples = 20
	p, inside := Defaults(), 0
	for seed := range uint64(samples) {
		ctx := run.WithSeed(t.Context(), 1+seed)
		housing, wealth, err := p.surveys(ctx, nil)
		if err != nil {
			t.Fatal(err)
		}
		fitted, err := p.fit(ctx, housing, wealth, "")
		if err != nil {
			t.Fatalf("seed %d: %v", 1+seed, err)
		}
		count := covered(fitted.table(p, testenv.Must(fitted.standardErrors(ctx, p.AsPrinted)), true))
		t.Logf("seed %d: %d covered after %g evaluations; theta2 %.3f, sigma1 %.3f", 1+seed, count, testenv.Must(fitted.Statistic("evaluations")), fitted.v.scalars().theta2, fitted.v.scalars().sigma1)
		inside += count
	}
	share := 100 * float64(inside) / float64(samples*len(coefficientNames))
	t.Logf("%.1f%% of the intervals cover the truth", share)
	if share < 92 || share > 98 {
		t.Error("want 92 to 98%")
	}
}

func examples(t *testing.T, p Params) (housing, wealth *frame.Frame) {
	return testenv.Must(p.syntheticSurvey(t.Context(), housingIncome)), testenv.Must(p.syntheticSurvey(t.Context(), wealthIncome))
}

// Stayers are under-sampled, so only the weights can recover the truth.
func TestEstimateWithWeights(t *testing.T) {
	p := small()
	p.HousingSurveySize, p.WealthSurveySize = 5000, 1500
	housing, wealth := examples(t, p)
	random := numeric.Stream(7)
	housing = housing.Filter(func(r frame.Row) bool { return r.Text("choice") != "stay" || random.Float64() < 0.5 }).
		Derive("weight", func(r frame.Row) float64 { return 1 + indicator(r.Text("choice") == "stay") })
	checkpoint := filepath.Join(t.TempDir(), "progress")
	tables := testenv.Must(Estimate(t.Context(), p, paper.Estimation{Data: []*frame.Frame{housing, wealth.Drop("max_value").Rename("weight", "wgt")}, Checkpoint: checkpoint}))
	testenv.Must(os.Stat(checkpoint))
	got := strings.Join(tables[3].Warnings(), " ")
	if !strings.Contains(got, "not used: wgt") || !strings.Contains(got, "The wealth survey has no column weight") || strings.Contains(got, "housing survey") {
		t.Errorf("with the wealth survey's weights misnamed, the policy table warns of %q", got)
	}

	names, values := testenv.Must(tables[0].Texts("parameter")), testenv.Must(tables[0].Numbers("estimate"))
	_, truth := listCoefficients(p.Coefficients)
	if inside := covered(tables[0].With(frame.Numbers("truth", truth))); inside < 92 {
		t.Errorf("only %d intervals cover the truth:\n%v", inside, tables[0])
	}
	for _, name := range []string{"moving_cost_constant", "kappa"} {
		if miss := (values[at(name)] - truth[at(name)]) / testenv.Must(tables[0].Value(name, "se")); !(math.Abs(miss) < 3) {
			t.Errorf("%s is %g standard errors from the truth", name, miss)
		}
	}
	if observed, predicted := testenv.Must(tables[2].Value("stayers_pct", "observed")), testenv.Must(tables[2].Value("stayers_pct", "predicted")); !near(observed, predicted, 1) || !near(observed, 51, 4) {
		t.Errorf("%g%% stay, and %g%% are predicted to", observed, predicted)
	}
	if windfall := testenv.Must(tables[3].Value("loan_windfall_pct", "value")); !near(windfall, 86.5, 3) {
		t.Errorf("the windfall is %g%%", windfall)
	}
	if err := param.SetNumbers(&p, names, values); err != nil {
		t.Errorf("the estimates do not fit in Params: %v", err)
	}
}

func TestSurveysMayUseCodesAndWealth(t *testing.T) {
	p := small()
	housing, wealth := examples(t, p)
	coded := housing.Derive("code", func(r frame.Row) float64 { return float64(1 + slices.Index(choiceNames[:], r.Text("choice"))) }).
		Drop("choice").Rename("code", "choice").DeriveText("town", func(r frame.Row) string { return " " + strings.ToUpper(r.Text("town")) })
	if !slices.Equal(testenv.Must(p.readSurvey(coded, housingIncome)), testenv.Must(p.readSurvey(housing, housingIncome))) {
		t.Error("codes and capitals read differently from words")
	}
	direct := testenv.Must(p.readSurvey(wealth, wealthIncome))
	for i, r := range testenv.Must(p.readSurvey(wealth.Drop("max_value"), wealthIncome)) {
		if !near(r.amount, direct[i].amount, 1e-9) {
			t.Fatalf("row %d: wealth gives the log maximum value %g, not %g", r.row, r.amount, direct[i].amount)
		}
	}
}

func TestBadSurveys(t *testing.T) {
	p := small()
	housing, wealth := examples(t, p)
	all := func(column string, value float64) *frame.Frame {
		return housing.Derive(column, func(frame.Row) float64 { return value })
	}
	for want, data := range map[string][]*frame.Frame{
		"give two surveys":           {housing},
		"in the order housing":       {wealth, housing},
		"is nil":                     {housing, nil},
		`"rooms"`:                    {housing.Drop("rooms"), wealth},
		"row 1, income is missing":   {all("income", math.NaN()), wealth},
		`income is "0"`:              {all("income", 0), wealth},
		`vacancy_rate is "7.5"`:      {all("vacancy_rate", 7.5), wealth},
		`weight is "-1"`:             {all("weight", -1), wealth},
		"no rows of positive weight": {all("weight", 0), wealth},
		"one of stay, rent, own":     {housing.DeriveText("choice", func(frame.Row) string { return "buy" }), wealth},
		`have the choice "own"`:      {housing.Where("choice", "stay", "rent"), wealth},
		"rent_civil_servant cannot":  {all("civil_servant", 0), wealth},
		"user_cost_foreigner cannot": {all("foreigner", 0), wealth},
		"from the wealth survey":     {housing, wealth.Head(5)},
	} {
		if _, err := Estimate(t.Context(), p, paper.Estimation{Data: data}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a mention of %s", err, want)
		}
	}
}

func TestSimulatedEstimatesAgreeWithQuadrature(t *testing.T) {
	testenv.Study(t)
	p := Defaults()
	housing, wealth, _ := p.surveys(t.Context(), nil)
	exact := testenv.Must(p.fit(t.Context(), housing, wealth, ""))
	p.Likelihood = "simulation"
	largest := 0.0
	for i, value := range testenv.Must(p.fit(t.Context(), housing, wealth, "")).v {
		largest = max(largest, math.Abs(value-exact.v[i])/exact.Errors[i])
	}
	t.Logf("the largest gap is %.2f standard errors", largest)
	if !(largest < 1) {
		t.Error("want less than one")
	}
}

func BenchmarkEstimate(b *testing.B) {
	for b.Loop() {
		testenv.Must(Estimate(b.Context(), Defaults(), paper.Estimation{}))
	}
}
