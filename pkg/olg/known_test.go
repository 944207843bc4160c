package olg

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// checkAccounts tests what no solver imposes.
func checkAccounts(t *testing.T, p *Path) {
	t.Helper()
	for _, check := range []string{"goods_market", "final_wealth"} {
		testenv.Near(t, check, testenv.Must(p.Accuracy().Value(check, "value")), 0, 1e-8)
	}
}

func twoPeriods(beta, depreciation float64) Economy {
	return Economy{
		Demography: Demography{Adult: 1, Last: 2}, Retirement: Schedule{2},
		Household: Household{Beta: beta}, Firm: Firm{Alpha: 0.3, Depreciation: depreciation},
	}
}

// The first experiment of QuantEcon's lecture on Auerbach and Kotlikoff's two-period model.
func TestTaxCutPaidForWithDebt(t *testing.T) {
	e := twoPeriods(1, 0)
	e.Government = Government{LabourTax: Schedule{0.15, 0.1}, CapitalTax: Schedule{0.15, 0.1}, Balance: IncomeTax, Borrow: 1}
	for _, method := range []Method{Anderson, GaussSeidel} {
		p := testenv.Must(e.Solve(t.Context(), Settings{Periods: 80, Method: method}))
		checkAccounts(t, p)
		testenv.Near(t, "first capital", p.Start.Capital, math.Pow(0.2975, 1/0.7), 1e-10)
		testenv.Near(t, "the cut", p.Periods[1].LabourTax, 0.1, 1e-8)
		for _, a := range p.Periods[1:] {
			testenv.Near(t, "spending", a.Spending, 0.0892160143612, 1e-8)
			testenv.Near(t, "debt", a.Debt, 0.0297386714537, 1e-8)
		}
		for _, c := range []struct {
			got          Aggregates
			capital, tax float64
		}{
			{p.Periods[2], 0.157614958705, 0.200549122990}, {p.Periods[3], 0.131006914975, 0.217447193381},
			{p.Periods[6], 0.110078462108, 0.234959349928}, {p.End.Aggregates, 0.106254438489, 0.238719444979},
		} {
			testenv.Near(t, "capital", c.got.Capital, c.capital, 1e-8)
			testenv.Near(t, "labour tax", c.got.LabourTax, c.tax, 1e-8)
			testenv.Near(t, "capital tax", c.got.CapitalTax, c.tax, 1e-8)
		}
	}
}

// With full depreciation, Diamond's economy with a pay-as-you-go pension has a
// closed form: K′ = β(1−τ)(1−α)Y / (1 + β + τ(1−α)/α).
func TestDiamondWithPensionAndBabyBust(t *testing.T) {
	const alpha, beta, tau = 0.3, 0.5, 0.1
	e := twoPeriods(beta, 1)
	e.Firm.Growth, e.Demography.Fertility = 0.4, Schedule{2.4, 2, 1.5}
	e.Pension = Pension{Scheme: PayAsYouGo, Contribution: Schedule{0, tau}}
	p := testenv.Must(e.Solve(t.Context(), Settings{Periods: 40}))
	checkAccounts(t, p)
	for i := 1; i < 40; i++ {
		now, next := p.Periods[i], p.Periods[i+1]
		testenv.Near(t, "saving rate", next.Capital/now.Output, beta*(1-tau)*(1-alpha)/(1+beta+tau*(1-alpha)/alpha), 1e-9)
		testenv.Near(t, "growth of the workforce", next.Workers/now.Workers, e.Demography.Fertility.At(i)/2, 1e-12)
	}
}

// The old of period 1 consume their capital's return and the pension, so their gain is τ(1−α)/α.
func TestFirstOldGain(t *testing.T) {
	e := twoPeriods(0.5, 1)
	without := testenv.Must(e.Solve(t.Context(), Settings{Periods: 40}))
	e.Pension = Pension{Scheme: PayAsYouGo, Contribution: Schedule{0, 0.1}}
	w := testenv.Must(Welfare(without, testenv.Must(e.Solve(t.Context(), Settings{Periods: 40}))))
	testenv.Near(t, "gain", testenv.Must(w.ByCohort.Value(0, "gain")), 0.1*0.7/0.3, 1e-9)
}

// In the two-period economy with a labour tax, spending is τ(1−α)Y and output has
// a closed form, so the gain from one larger cohort can be added up by hand.
func TestFiscalGainByHand(t *testing.T) {
	const alpha, beta, tax, periods = 0.3, 0.2, 0.2, 30
	e := twoPeriods(beta, 1)
	e.Government.LabourTax = Schedule{tax}
	baseline := testenv.Must(e.Solve(t.Context(), Settings{Periods: periods}))
	e.Demography.Fertility = Schedule{2, 2.2, 2}
	gain := testenv.Must(FiscalGain(baseline, testenv.Must(e.Solve(t.Context(), Settings{Periods: periods}))))

	saving := beta / (1 + beta) * (1 - tax) * (1 - alpha)
	y0 := math.Pow(saving, alpha/(1-alpha))
	var value, output float64
	y := y0
	for i := 1; i <= periods; i++ {
		discount := math.Pow(saving/alpha, float64(i))
		value, output = value+discount*tax*(1-alpha)*(y-y0), output+discount*y0
		y = math.Pow(saving*y, alpha) * math.Pow(1.1, 1-alpha)
	}
	testenv.Near(t, "gain", gain.Aggregate.OfOutput, value/output, 1e-9)
	testenv.Near(t, "gain for each birth", gain.Aggregate.PerBirth, value/(saving/alpha*0.1*y0/3), 1e-7)
}

func TestStablePopulationKeepsItsShape(t *testing.T) {
	d := yearly().Demography
	d.Survival = d.Survival[:1]
	_, growth, err := d.stable(0)
	people := testenv.Must(d.project(50))
	for age, n := range people[50] {
		testenv.Near(t, "people", n/people[0][age], math.Pow(testenv.Must(growth, err), 50), 1e-11)
	}
}
