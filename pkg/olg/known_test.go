package olg

import (
	"math"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// checkAccounts tests what no solver imposes.
func checkAccounts(t *testing.T, p *Path) {
	t.Helper()
	for _, check := range []string{"goods_market", "final_wealth"} {
		near(t, check, must(p.Accuracy().Value(check, "value"))(t), 0, 1e-8)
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
		p := must(e.Solve(t.Context(), Settings{Periods: 80, Method: method}))(t)
		checkAccounts(t, p)
		near(t, "first capital", p.Start.Capital, math.Pow(0.2975, 1/0.7), 1e-10)
		near(t, "the cut", p.Periods[1].LabourTax, 0.1, 1e-8)
		for _, a := range p.Periods[1:] {
			near(t, "spending", a.Spending, 0.0892160143612, 1e-8)
			near(t, "debt", a.Debt, 0.0297386714537, 1e-8)
		}
		for _, c := range []struct {
			got          Aggregates
			capital, tax float64
		}{
			{p.Periods[2], 0.157614958705, 0.200549122990}, {p.Periods[3], 0.131006914975, 0.217447193381},
			{p.Periods[6], 0.110078462108, 0.234959349928}, {p.End.Aggregates, 0.106254438489, 0.238719444979},
		} {
			near(t, "capital", c.got.Capital, c.capital, 1e-8)
			near(t, "labour tax", c.got.LabourTax, c.tax, 1e-8)
			near(t, "capital tax", c.got.CapitalTax, c.tax, 1e-8)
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
	p := must(e.Solve(t.Context(), Settings{Periods: 40}))(t)
	checkAccounts(t, p)
	for i := 1; i < 40; i++ {
		now, next := p.Periods[i], p.Periods[i+1]
		near(t, "saving rate", next.Capital/now.Output, beta*(1-tau)*(1-alpha)/(1+beta+tau*(1-alpha)/alpha), 1e-9)
		near(t, "growth of the workforce", next.Workers/now.Workers, e.Demography.Fertility.At(i)/2, 1e-12)
	}
}

// The old of period 1 consume their capital's return and the pension, so their gain is τ(1−α)/α.
func TestFirstOldGain(t *testing.T) {
	e := twoPeriods(0.5, 1)
	without := must(e.Solve(t.Context(), Settings{Periods: 40}))(t)
	e.Pension = Pension{Scheme: PayAsYouGo, Contribution: Schedule{0, 0.1}}
	w := must(Welfare(without, must(e.Solve(t.Context(), Settings{Periods: 40}))(t)))(t)
	near(t, "gain", must(w.ByCohort.Value(0, "gain"))(t), 0.1*0.7/0.3, 1e-9)
}

// In the two-period economy with a labour tax, spending is τ(1−α)Y and output has
// a closed form, so the gain from one larger cohort can be added up by hand.
func TestFiscalGainByHand(t *testing.T) {
	const alpha, beta, tax, periods = 0.3, 0.2, 0.2, 30
	e := twoPeriods(beta, 1)
	e.Government.LabourTax = Schedule{tax}
	baseline := must(e.Solve(t.Context(), Settings{Periods: periods}))(t)
	e.Demography.Fertility = Schedule{2, 2.2, 2}
	gain := must(FiscalGain(baseline, must(e.Solve(t.Context(), Settings{Periods: periods}))(t)))(t)

	saving := beta / (1 + beta) * (1 - tax) * (1 - alpha)
	y0 := math.Pow(saving, alpha/(1-alpha))
	var value, output float64
	y := y0
	for i := 1; i <= periods; i++ {
		discount := math.Pow(saving/alpha, float64(i))
		value, output = value+discount*tax*(1-alpha)*(y-y0), output+discount*y0
		y = math.Pow(saving*y, alpha) * math.Pow(1.1, 1-alpha)
	}
	near(t, "gain", gain.Aggregate.OfOutput, value/output, 1e-9)
	near(t, "gain for each birth", gain.Aggregate.PerBirth, value/(saving/alpha*0.1*y0/3), 1e-7)
}

func TestStablePopulationKeepsItsShape(t *testing.T) {
	d := yearly().Demography
	d.Survival = d.Survival[:1]
	_, growth, err := d.stable(0)
	people := must(d.project(50))(t)
	for age, n := range people[50] {
		near(t, "people", n/people[0][age], math.Pow(must(growth, err)(t), 50), 1e-11)
	}
}
