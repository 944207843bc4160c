package economy

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	regression "github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Earnings are the survey's normal income, between $10,000 and $500,000, of households aged 22 to 65.
func TestEarningsFollowFromTheSurvey(t *testing.T) {
	p := Defaults()
	workers := must(files.Read(t.Context(), testenv.Shared(t, "households/scf_households.csv"))).
		Where("year", 2019).Between("age", 22, 65).Between("norminc", 10_000, 500_000).
		Derive("y", func(r frame.Row) float64 { return math.Log(2 * r.Number("norminc") / p.MoneyUnit) }).
		Derive("j", func(r frame.Row) float64 { return (r.Number("age") - 22.5) / 2 }).
		Derive("jj", func(r frame.Row) float64 { return r.Number("j") * r.Number("j") }).
		Derive("college", func(r frame.Row) float64 { return one(r.Number("edcl") == 4) })
	fit := must(regression.OLS(workers, "y ~ j + jj + college", regression.Weights("weight")))
	for i, got := range []float64{p.EarningsLevel, p.EarningsSlope, p.EarningsCurvature, p.CollegePremium} {
		testenv.Near(t, fit.Names[i], got, fit.Estimates[i], 2e-3*math.Abs(got))
	}
	means := workers.With(frame.Numbers("residual", fit.Residuals)).
		Derive("square", func(r frame.Row) float64 { return r.Number("residual") * r.Number("residual") }).
		By("year").Weighted("weight").Mean("square", "college")
	testenv.Near(t, "income_spread", p.IncomeSpread, math.Sqrt(2*must(means.Value(2019, "square"))), 1e-3)
	testenv.Near(t, "college_share", p.CollegeShare, must(means.Value(2019, "college")), 1e-3)
}

func TestLongTheDefaultFitsOwnershipAtAPriceOfOne(t *testing.T) {
	testenv.Long(t)
	fit := must(Table(t.Context(), Defaults(), "fit"))
	owners := fit.Where("moment", "owners").Where("role", "fitted").Drop("moment")
	if owners.Len() != 7 || len(fit.Warnings()) > 0 {
		t.Fatal(fit)
	}
	for _, group := range must(owners.Texts("group")) {
		testenv.Near(t, "owners aged "+group, must(owners.Value(group, "model")), must(owners.Value(group, "data")), 0.05)
	}
	testenv.Near(t, "the price", must(must(Table(t.Context(), Defaults(), "steady")).Value("before", "price")), 1, 0.002)
}

func TestStudyEachPolicyOfTheDefaultHasATransition(t *testing.T) {
	testenv.Study(t)
	for _, reform := range []string{"new_ltv=0.8", "new_pti=0.35", "new_mortgage_rate=0.06", "new_buyer_subsidy=0.1",
		"new_allowance=0.2", "new_deduction=1", "new_building_subsidy=0.05"} {
		t.Run(reform, func(t *testing.T) {
			s := must(Solve(t.Context(), with(t, reform)))
			t.Log(s.Effects, s.Accuracy)
			for _, market := range []string{"housing_market", "budget", "estates", "building"} {
				testenv.Near(t, market, must(s.Accuracy.Value(market, "value")), 0, 1e-4)
			}
			if math.Abs(must(s.Effects.Numbers("price_pct"))[0]) < 0.01 || len(s.Accuracy.Warnings()) > 0 {
				t.Error("the price does not move, or the path is in doubt")
			}
		})
	}
}
