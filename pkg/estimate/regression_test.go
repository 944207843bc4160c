package estimate_test

import (
	"bytes"
	"encoding/gob"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func workers(seed uint64) *frame.Frame {
	random, rows := numeric.Stream(seed), frame.Build("id", "year", "firm", "area", "x", "z", "w", "y", "owns")
	for id := range 40 {
		talent := random.NormFloat64()
		for year := range 2 + random.IntN(6) {
			z := random.NormFloat64()
			x := z + talent + random.NormFloat64()
			y := 1 + 2*x + talent + random.NormFloat64()
			rows.Add(id, year, id/2+random.IntN(2), []string{"city", "town", "village"}[id%3], x, z, 0.5+random.Float64(), y, x+2*random.NormFloat64() > 0)
		}
	}
	return rows.Frame()
}

func TestFormulas(t *testing.T) {
	data := workers(1).Rename("w", "hours worked")
	for formula, want := range map[string]string{
		"y ~ x*z":                         "intercept x z x:z",
		"y ~ x*z - x:z - 1":               "x z",
		"y ~ 0 + area":                    "area[city] area[town] area[village]",
		"y ~ area:x":                      "intercept area[city]:x area[town]:x area[village]:x",
		"y ~ (x + z):C(owns) + x + z + x": "intercept x z x:C(owns)[1] z:C(owns)[1]",
		"y ~ log(`hours worked`)":         "intercept log(hoursworked)",
		"I(y > 0) ~ 1":                    "intercept",
	} {
		if got := strings.ReplaceAll(strings.Join(testenv.Must(estimate.OLS(data, formula)).Names, " "), "hours worked", "hoursworked"); got != want {
			t.Errorf("%s gives %s", formula, got)
		}
	}
	exact := data.Derive("y", func(row frame.Row) float64 {
		x, z := row.Number("x"), row.Number("z")
		return 3*(-x*x+z/4*2-1) + 5*math.Max(math.Copysign(1, z), 0)
	})
	near(t, "arithmetic", testenv.Must(estimate.OLS(exact, "y ~ I(-x^2 + z/2^2*2 - 1) + I(z >= 0)")).Estimates, []float64{0, 3, 5}, 1e-12)
}

func TestFixedEffectsEqualDummies(t *testing.T) {
	for seed := range uint64(8) {
		for _, errors := range []estimate.Option{nil, estimate.Robust(), estimate.Weights("w")} {
			data := workers(seed)
			absorbed := testenv.Must(estimate.OLS(data, "y ~ x + z + area", estimate.FixedEffects("id", "firm"), errors))
			dummies := testenv.Must(estimate.OLS(data, "y ~ x + z + C(id) + C(firm)", errors))
			near(t, "estimates", absorbed.Estimates, dummies.Estimates[1:3], 1e-9)
			near(t, "errors", absorbed.Errors, dummies.Errors[1:3], 1e-9)
			near(t, "residuals", absorbed.Residuals, dummies.Residuals, 1e-9)
			noted(t, absorbed, "or the fixed effects: area[town], area[village]")
		}
	}
}

func TestRegressionsNameWhatTheyLeaveOut(t *testing.T) {
	data := workers(1).Derive("mix", func(row frame.Row) float64 { return 0.1*row.Number("x") - 7*row.Number("z") })
	r := testenv.Must(estimate.OLS(data, "y ~ x + z + mix + log(year)", estimate.Cluster("area")))
	noted(t, r, "collinear with earlier ones: mix", "log(year) is missing or not finite in 40", "only 3 clusters")
	for i, prediction := range testenv.Must(r.Predict(data)) {
		if y := testenv.Must(data.Column("y")).Number(i); math.IsNaN(prediction) != math.IsNaN(r.Residuals[i]) || math.Abs(y-prediction-r.Residuals[i]) > 1e-12 {
			t.Fatalf("row %d: prediction %v and residual %v of %v", i, prediction, r.Residuals[i], y)
		}
	}
	noted(t, testenv.Must(estimate.IV(data, "y ~ x | w")), "instruments for x are weak")
}

func TestBadRegressionsAreRefused(t *testing.T) {
	data := workers(1)
	second := func(_ *estimate.Result, err error) error { return err }
	for formula, want := range map[string]string{
		"": `no "~"`, "y ~": "it ends where", "y ~ x^2": "inside I(", "y ~ log(x": `")"`, "y ~ lg(x)": `"log"`, "y ~ yearr": `"year"`,
		"area ~ x": "holds categories", "y ~ log(area)": "text", "y ~ x | z": "use IV", "y ~ 0": "no regressors", "y ~ log(-w)": "none of the",
		"y ~ C(x)": "too few", "y ~ I(x*1e200)": "too extreme", "y ~ C(x):C(z)": "FixedEffects",
	} {
		testenv.WantError(t, second(estimate.OLS(data, formula)), want)
	}
	testenv.WantError(t, second(estimate.OLS(nil, "y ~ x")), "")
	testenv.WantError(t, second(estimate.OLS(data, "y ~ x", estimate.Weights("z"))), "0 or more")
	testenv.WantError(t, second(estimate.OLS(data.Tagged("all", 1), "y ~ x", estimate.Cluster("all"))), "two clusters")
	testenv.WantError(t, second(estimate.IV(data, "y ~ x + w | z")), "cannot identify x, w")
	testenv.WantError(t, second(estimate.Probit(data, "y ~ x")), "must be 0 or 1")
	for _, fit := range []func(*frame.Frame, string, ...estimate.Option) (*estimate.Result, error){estimate.Probit, estimate.Logit} {
		testenv.WantError(t, second(fit(data, "I(x > 0) ~ z + x")), "perfectly by x,")
		testenv.WantError(t, second(fit(data, "owns ~ x + I(owns*(id < 5))")), "perfectly by I(owns*(id<5)),")
		testenv.WantError(t, second(fit(data, "I(x + z > 0) ~ x + z")), "a mix of x, z,")
	}
}

func FuzzFormula(f *testing.F) {
	f.Add("log(w) ~ (x + z)*C(owns) + I(x^3 >= -2) - 1 | area:z")
	data := workers(1)
	f.Fuzz(func(t *testing.T, formula string) {
		for _, fit := range []func(*frame.Frame, string, ...estimate.Option) (*estimate.Result, error){estimate.OLS, estimate.IV} {
			if r, err := fit(data, formula); err == nil && slices.ContainsFunc(r.Estimates, math.IsNaN) {
				t.Errorf("%q gives %v", formula, r.Estimates)
			}
		}
	})
}

func TestIncomeRiskIsRecoveredFromAPanelWithGaps(t *testing.T) {
	random, rows := numeric.Stream(5), frame.Build("id", "year", "income")
	for id := range 2000 {
		permanent := random.NormFloat64()
		for year := range 10 {
			permanent += 0.03 + 0.1*random.NormFloat64()
			if random.IntN(4) > 0 {
				rows.Add(id, year, permanent+0.2*random.NormFloat64())
			}
		}
	}
	r := testenv.Must(estimate.IncomeRisk(rows.Frame(), "id", "year", "income", 1, 6))
	for j, want := range []float64{0.01, 0.04} {
		near(t, r.Names[j], r.Estimates[j:j+1], []float64{want}, 3*r.Errors[j])
		if r.Errors[j] > want/10 {
			t.Errorf("%s has the error %g", r.Names[j], r.Errors[j])
		}
	}
	shows(t, r)
}

func shows(t *testing.T, r *estimate.Result) {
	t.Helper()
	for _, c := range []interface{ SVG() (string, error) }{r.FitChart(), r.SensitivityChart(), r.SliceChart(t.Context())} {
		if _, err := c.SVG(); err != nil {
			t.Errorf("%s: %v", r.Method, err)
		}
	}
	losses := testenv.Must(testenv.Must(r.Slices(t.Context(), 3)).Numbers("loss"))
	if !(losses[1] < losses[0] && losses[1] < losses[2]) {
		t.Errorf("%s: the first slice is %v", r.Method, losses[:3])
	}
}

func TestResultsShowThemselvesAndSurviveAMemo(t *testing.T) {
	data, distance := workers(2), testenv.Must(byHand().Fit(t.Context()))
	ols, iv, logit := testenv.Must(estimate.OLS(data, "y ~ x + area")), testenv.Must(estimate.IV(data, "y ~ x | z")), testenv.Must(estimate.Logit(data, "owns ~ x"))
	for _, r := range []*estimate.Result{ols, iv, logit, distance.Result} {
		shows(t, r)
	}
	var latex strings.Builder
	if err := estimate.Compare(ols, iv, distance).Write(&latex, "latex"); err != nil || !strings.Contains(latex.String(), ".0964)") {
		t.Errorf("%s\n%v", &latex, err)
	}
	var stored bytes.Buffer
	var back estimate.Fitted[pair]
	if err := gob.NewEncoder(&stored).Encode(distance); err != nil {
		t.Fatal(err)
	}
	if err := gob.NewDecoder(&stored).Decode(&back); err != nil || back.Params != distance.Params || len(back.Tables()) != 5 || back.String() != distance.String() {
		t.Errorf("%v, %v", back, err)
	}
	testenv.WantError(t, back.SliceChart(t.Context()).Err(), "no longer has its model")
}
