package liliuyao

import (
	"strconv"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

func TestSeriesOfIncomeGrowth(t *testing.T) {
	const credit = "Median household income: US Census Bureau. Consumer prices less shelter: Bureau of Labor Statistics. Both by way of FRED."
	yearly := func(series string, year int) float64 {
		file := publicData(t, "macro/"+series+".csv")
		means := file.DeriveText("year", func(r frame.Row) string { return r.Text(file.Names()[0])[:4] }).By("year").Mean(file.Names()[1])
		return testenv.Must(means.Value(strconv.Itoa(year), file.Names()[1]))
	}
	income := func(year int) float64 { return yearly("MEHOINUSA646N", year) / yearly("CUUR0000SA0L2", year) }
	growth := frame.Build("year", "growth_pct")
	for year := policyYear + 1; year <= lastKnownYear; year++ {
		growth.Add(year, 100*(income(year)/income(year-1)-1))
	}
	scoretest.Series(t, "income_growth.csv", credit, growth.Frame())
}

func TestWorkersIncomesFollowTheNationsUntil2007(t *testing.T) {
	p := small()
	growth := testenv.Must(p.realisedIncomes())
	sol := testenv.Must(Solve(t.Context(), p))
	households := testenv.Must(sol.population(t.Context()))
	incomes := func() []float64 { // of workers in 2005 to 2008
		return testenv.Must(sol.through(t.Context(), households, Scenario{}, 2008, 4, func(y *lifeYear, tally *lifecycle.Tally) {
			tally.Add(y.Year-policyYear, y.Permanent, oneIf(y.Age > 30 && y.Age < 60))
		}))
	}
	with := incomes()
	sol.params.RealisedIncome = false
	first, both := 1+growth[0]/100, (1+growth[0]/100)*(1+growth[1]/100)
	for i, without := range incomes() {
		testenv.Near(t, "ratio of incomes", with[i]/without, [...]float64{1, first, both, both}[i], 1e-9)
	}
}
