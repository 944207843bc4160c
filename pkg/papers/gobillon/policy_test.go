package gobillon

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

func small() Params {
	p := Defaults()
	p.Households, p.Replications, p.ParameterDraws = 10_000, 2, 40
	p.HousingSurveySize, p.WealthSurveySize, p.LikelihoodDraws = 1000, 1000, 3
	return p
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }

func TestScorecard(t *testing.T) {
	card := testenv.Must(Scorecard(t.Context()))
	scoretest.Guard(t, card)
	missed := card.Where("verdict", "fitted").Where("row", "income_keur", "owners_number", "all_max_value").Where("column", "all").
		Filter(func(r frame.Row) bool { return !near(r.Number("computed")/r.Number("published"), 1, 5e-4) })
	if missed.Err() != nil || missed.Len() > 0 {
		t.Errorf("the defaults miss their targets; set them to what Calibrate gives:\n%v", missed)
	}
}

func TestCalibrateMeetsItsTargets(t *testing.T) {
	p := small()
	p.Kappa, p.Income.Constant, p.SubsidyScale = -1, 11.5, 2
	l := testenv.Must(Solve(t.Context(), testenv.Must(Calibrate(t.Context(), p)))).loan
	all, owners := l.benchmark(anyChoice), l.benchmark(own).Count
	if !near(all.Income/all.Count, targetIncome, 1e-3) || !near(all.gain()/all.Count, targetMaxValueRise, 1e-3) || !near(owners, targetOwners, 400) {
		t.Errorf("mean income %g, mean rise %g and %g owners", all.Income/all.Count, all.gain()/all.Count, owners)
	}
}

func TestCoefficientsAreThePrintedOnes(t *testing.T) {
	p, card := Defaults(), newCard()
	_, values := listCoefficients(p.Coefficients)
	if len(values) != 106 {
		t.Fatalf("%d coefficients", len(values))
	}
	for i, name := range coefficientNames {
		if name == "kappa" || name == "income_constant" {
			continue
		}
		if printed := printedCoefficient(card, name, "estimate"); printed != values[i] {
			t.Errorf("%s is %g, but is printed as %g", name, values[i], printed)
		}
	}
}

func TestEveryExhibit(t *testing.T) {
	p := small()
	p.Households = 2000
	for _, table := range Paper.Tables {
		if made, err := Table(t.Context(), p, table.Name); err != nil || made.Len() == 0 {
			t.Errorf("table %s: %v", table.Name, err)
		} else if table.Name == "readings" && made.Head(1).Drop("kappa").Complete().Len() != 1 {
			t.Errorf("the paper's row has gaps:\n%v", made.Head(1))
		}
	}
	for _, figure := range Paper.Figures {
		if _, err := testenv.Must(Figure(t.Context(), p, figure.Name)).SVG(); err != nil {
			t.Errorf("figure %s: %v", figure.Name, err)
		}
	}
}

func TestWorkersDoNotMatter(t *testing.T) {
	csv := func(workers int, name string) string {
		var text strings.Builder
		if err := testenv.Must(Table(run.WithWorkers(t.Context(), workers), small(), name)).Write(&text, "csv"); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	for _, name := range []string{"T13", "targeting", "intervals"} {
		if csv(1, name) != csv(5, name) {
			t.Errorf("table %s depends on the number of workers", name)
		}
	}
}

func TestZeroLoanChangesNothing(t *testing.T) {
	p := small()
	p.SubsidyScale = 0
	for _, column := range testenv.Must(Table(t.Context(), p, "T13")).Columns()[1:] {
		for row := range column.Len() {
			if column.Number(row) != 0 {
				t.Errorf("row %d of %s is %g", row, column.Name(), column.Number(row))
			}
		}
	}
}

func TestTargeting(t *testing.T) {
	for _, caps := range []string{"none", "value", "both"} {
		p := small()
		p.LoanCaps = caps
		all := testenv.Must(p.designs(t.Context()))
		if len(all) < 50 {
			t.Fatalf("only %d designs", len(all))
		}
		for _, d := range all {
			if d.Loan == 0 && d != (design{Ceiling: d.Ceiling}) {
				t.Errorf("a zero loan has effects: %+v", d)
			}
			for _, larger := range all {
				if larger.Loan >= d.Loan && larger.Ceiling >= d.Ceiling && (larger.ExtraOwners < d.ExtraOwners || larger.Cost < d.Cost) {
					t.Fatalf("%+v does less than %+v", larger, d)
				}
			}
		}
		best := testenv.Must(Table(t.Context(), p, "targeting")).Where("best", 1)
		value := func(column string) float64 { return testenv.Must(best.Numbers(column))[0] }
		p.CeilingScale, p.SubsidyScale = value("ceiling_multiple"), p.SubsidyScale*value("loan_multiple")
		l := testenv.Must(Solve(t.Context(), p)).loan
		if best.Len() != 1 || value("cost") > p.Budget || !near(l.extraOwners(), value("extra_owners"), 1e-3) || !near(l.annualCost(), value("cost"), 1e-6) {
			t.Errorf("solved on its own, the best design has %g extra owners for %g:\n%v", l.extraOwners(), l.annualCost(), best)
		}
	}
}

func TestSubsidyRatesAgainstMonthlyPayments(t *testing.T) {
	s := standInSchedule()
	for i, rate := range s.subsidyRates() {
		first, second, repaid := 12*s.Years[i], 12*s.DeferredYears[i], 0.0
		for month := 1.0; month <= first+second; month++ {
			payment := (1 - s.DeferredShare[i]) / first
			if month > first {
				payment = s.DeferredShare[i] / second
			}
			repaid += payment / math.Pow(1+s.DiscountRate, month/12)
		}
		if !near(rate, 1-repaid, 1e-12) {
			t.Errorf("bracket %d: %g, want %g", i, rate, 1-repaid)
		}
	}
}

func TestFormulaOneAndItsInverse(t *testing.T) {
	random := numeric.Stream(6)
	for range 1000 {
		terms := Lending{0.01 + 0.99*random.Float64(), 0.05 + random.Float64()/2, 0.01 + random.Float64()/10, 1 + random.IntN(30)}
		wealth, income := 1e5*random.ExpFloat64(), 3e4*random.ExpFloat64()
		loan := 0.0 // the present value of the largest payments
		for year := range terms.Years {
			loan += terms.PaymentShare * income / math.Pow(1+terms.Rate, float64(year+1))
		}
		want, l := wealth+min(loan, (1-terms.DownPayment)/terms.DownPayment*wealth), terms.lender(Errata{})
		if !near(l.maxValue(wealth, income), want, 1e-6) || !near(l.wealth(want, income), wealth, 1e-6) {
			t.Fatalf("%+v with wealth %g and income %g: %g, want %g", terms, wealth, income, l.maxValue(wealth, income), want)
		}
	}
}

func TestLowerDownPayment(t *testing.T) {
	p := small()
	table := testenv.Must(Table(t.Context(), p, "down_payment"))
	if testenv.Must(table.Value(0.2, "extra_owners")) != 0 || testenv.Must(table.Value(0.2, "max_value_rise_pct")) != 0 {
		t.Errorf("no easing has an effect:\n%v", table)
	}
	extra := testenv.Must(table.Numbers("extra_owners"))
	for i := 1; i < len(extra); i++ {
		if !(extra[i] > extra[i-1]) {
			t.Errorf("a lower down payment does not add owners:\n%v", table)
		}
	}
	for _, terms := range [][]Lending{nil, {{DownPayment: 0.1}}, {{math.NaN(), 0.3, 0.05, 20}}} {
		if _, err := ChangeLending(t.Context(), p, terms...); err == nil {
			t.Errorf("the terms %v were accepted", terms)
		}
	}
}

func TestSimulateAgreesWithTheTables(t *testing.T) {
	p := small()
	p.Replications = 1
	s := testenv.Must(Solve(t.Context(), p))
	sums := testenv.Must(s.Simulate(t.Context(), p.Households)).By().Weighted("weight").Sum("owns", "owns_with_loan", "price_with_loan")
	for column, want := range map[string]float64{"owns": s.loan.benchmark(own).Count, "owns_with_loan": s.loan.buyers().Count, "price_with_loan": s.loan.buyers().After.Price} {
		if got := testenv.Must(sums.Numbers(column))[0]; !near(got/want, 1, 1e-9) {
			t.Errorf("%s sums to %g, want %g", column, got, want)
		}
	}
}

func TestIntegratedEffectsAgreeWithFrequencies(t *testing.T) {
	p := small()
	p.Replications = 30
	s := testenv.Must(Solve(t.Context(), p))
	counted := measure(s.rise, s.loan)
	for i, integrated := range testenv.Must(p.quickEffects(t.Context(), p.simulation())) {
		if !near(integrated/counted[i], 1, 0.05) {
			t.Errorf("%s: %g integrated and %g counted", effects[i].name, integrated, counted[i])
		}
	}
}

func TestPopulationHasTheMeansOfTable1(t *testing.T) {
	ours, printed := testenv.Must(Table(t.Context(), Defaults(), "T1")), newCard().Printed("T1")
	for _, row := range []string{"detached_house", "socio_index", "married", "divorced", "children_1992", "births", "foreigner", "spouse_works", "age_lt30"} {
		if got, want := testenv.Must(ours.Value(row, "all")), testenv.Must(printed.Value(row, "all")); !near(got, want, 0.012) {
			t.Errorf("%s: %g, want %g", row, got, want)
		}
	}
}

func TestBadParameters(t *testing.T) {
	for settings, want := range map[string]string{
		"rho12=0.9;rho13=-0.9;rho23=0.9":         "correlations",
		"loan_paris=1 2 3":                       "6 numbers",
		"loan_paris=1 2 3 4 5 NaN":               "loan_paris",
		"bracket_income_above=0 5 4 6 7 8 9":     "rise",
		"bracket_deferred_share=2,0,0,0,0,0,0":   "from 0 to 1",
		"truncation_as_printed=true":             "likelihood=simulation",
		"subsidy_scale=-1":                       "at least 0",
		"down_payment=0;households=1000":         "down_payment",
		"sigma5=0;households=1000":               "sigma5",
		"ceiling_elsewhere=a b c d e f;budget=1": "not a number",
	} {
		p := Defaults()
		err := param.Set(&p, strings.Split(settings, ";")...)
		if err == nil {
			_, err = Table(t.Context(), p, "down_payment")
		}
		testenv.WantError(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, Defaults()); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled solve gave %v", err)
	}
}

func TestFiniteAtEveryBound(t *testing.T) {
	for _, info := range testenv.Must(param.List(Defaults())) {
		for _, bound := range []float64{info.Min, info.Max} {
			p := small()
			p.Households, p.Replications = 1000, 1
			if math.IsInf(bound, 0) || info.Name == "households" || param.SetNumbers(&p, []string{info.Name}, []float64{bound}) != nil {
				continue
			}
			s, err := Solve(t.Context(), p)
			if err != nil {
				t.Errorf("%s = %g: %v", info.Name, bound, err)
				continue
			}
			broken := testenv.Must(s.Accuracy(t.Context())).Filter(func(r frame.Row) bool { return !(r.Number("value")+r.Number("simulation_error") < math.Inf(1)) })
			if broken.Len() > 0 {
				t.Errorf("%s = %g:\n%v", info.Name, bound, broken)
			}
		}
	}
}

// BenchmarkPolicyTables computes each table from nothing, apart from the one solve that they share.
func BenchmarkPolicyTables(b *testing.B) {
	ctx, p := b.Context(), Defaults()
	for b.Loop() {
		s := testenv.Must(Solve(ctx, p))
		for _, table := range []*frame.Frame{
			s.fitTable(), s.riseTable(), s.loanTable(), s.buyersTable(), s.effectsTable(), testenv.Must(s.intervalsTable(ctx)),
			testenv.Must(targetingTable(ctx, p)), testenv.Must(downPaymentTable(ctx, p)),
		} {
			if table.Err() != nil {
				b.Fatal(table.Err())
			}
		}
	}
}

func TestThePapersMultiplierIsBlankForAnotherLoan(t *testing.T) {
	p := small()
	effect := func(name string) float64 {
		return testenv.Must(testenv.Must(Table(t.Context(), p, "loan_effects")).Value(name, "value"))
	}
	before := effect("cost")
	if !(effect("multiplier_paper_low") > 0) {
		t.Error("it is blank for the default loan")
	}
	p.SubsidyScale *= 2
	if !math.IsNaN(effect("multiplier_paper_low")) || !(effect("cost") > 2*before && effect("multiplier") > 0) {
		t.Errorf("twice the loan costs %v against %v, with the paper's multiplier at %v", effect("cost"), before, effect("multiplier_paper_low"))
	}
}

func TestLongScorecardAndPages(t *testing.T) {
	testenv.Long(t)
	checkPages(t, testenv.Must(Scorecard(t.Context())))
}

// Dearer houses at the same rents are a lower kappa.
func TestARiseInPricesAgreesWithSolvingAgain(t *testing.T) {
	p := small()
	dearer := p
	dearer.Kappa -= math.Log(1 + p.PriceRise)
	before, after := testenv.Must(Solve(t.Context(), p)).loan, testenv.Must(Solve(t.Context(), dearer)).loan
	table := testenv.Must(Table(t.Context(), p, "price_rise"))
	testenv.Near(t, "at unchanged prices", testenv.Must(table.Value("unchanged", "extra_owners")), before.extraOwners(), 1e-3)
	testenv.Near(t, "at higher ones", testenv.Must(table.Value("dearer_than_renting", "extra_owners")), after.buyers().Count-before.benchmark(own).Count, 1e-3)
}

func TestEarlierIncomeHasItsGrowthAndCorrelation(t *testing.T) {
	p := small()
	p.Schedule.TaxableShare, p.Schedule.IncomeGrowth, p.Schedule.IncomeMobility = 1, 0.1, 0.3
	loan := p.programme()
	var now, before []float64 // log incomes, less what traits explain
	for _, s := range testenv.Must(p.simulation().collect(t.Context())) {
		now, before = append(now, s.incomeShock), append(before, s.incomeShock+math.Log(loan.taxableIncome(s)/s.income))
	}
	testenv.Near(t, "growth", stat.Mean(now, nil)-stat.Mean(before, nil), math.Log(1.1), 0.01)
	testenv.Near(t, "correlation", stat.Correlation(now, before, nil), 0.7, 0.015)
	testenv.Near(t, "spread", stat.StdDev(before, nil), p.Sigma4, 0.01)
}
