package janicko

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/param"
)

func solved(t testing.TB, settings ...string) *Solution {
	t.Helper()
	p := Defaults()
	if err := param.Set(&p, settings...); err != nil {
		t.Fatal(err)
	}
	s, err := Solve(t.Context(), p)
	if err != nil {
		t.Fatalf("%v: %v", settings, err)
	}
	return s
}

func TestScorecard(t *testing.T) {
	card, err := Scorecard(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	scoretest.Guard(t, card)
	astray := card.Filter(func(r frame.Row) bool {
		gap := math.Abs(r.Number("computed") - r.Number("published"))
		switch r.Text("table") {
		case "T1":
			return !(gap <= 1e-5*math.Abs(r.Number("published")))
		case "T2", "T11", "text", "claims":
			return false
		}
		return !(gap <= 0.0005)
	})
	if note, _ := astray.Where("table", "T9").Where("row", "3").Where("column", "ir").Texts("note"); astray.Len() != 1 || len(note) != 1 || !strings.Contains(note[0], "misprint") {
		t.Errorf("only the misprint may be off, but got\n%v", astray)
	}
}

func TestLongScorecardAndPages(t *testing.T) {
	testenv.Long(t)
	checkPages(t, testenv.Must(Scorecard(t.Context())))
}

// The branch is found on other equations than the paths, so each checks the other.
func TestTheBranchAgreesWithPlainPaths(t *testing.T) {
	p := Defaults()
	p.Horizon = 150
	s := testenv.Must(Solve(t.Context(), boomAndBust.start(p)))
	point := testenv.Must(testenv.Must(boomAndBust.branch(t.Context(), p)).at(t.Context(), 0.3))
	shocks := boomAndBust.shocks(p)
	scaled := Shocks{LTV: slices.Clone(shocks.LTV), Manufacturing: slices.Clone(shocks.Manufacturing)}
	floats.Scale(point.Size, scaled.LTV)
	floats.Scale(point.Size, scaled.Manufacturing)
	path := seriesOf(testenv.Must(s.exactPath(t.Context(), scaled)).Frame())
	testenv.Near(t, "housing in year 1", path["h_c"][1]/path["h_c"][0], 0.7, 1e-7)
	testenv.Near(t, "the borrower's gain", p.lifetimeGain(path, "c"), point.Borrower, 1e-7)
}

func TestOneSurpriseIsAnAnnouncedShock(t *testing.T) {
	sc := scenario{name: "one surprise"}
	sc.shocks = given(Shocks{LTV: []float64{0.01, 0, 0}, Manufacturing: []float64{0.02, 0, 0}})
	announced, surprised := testenv.Must(sc.announced(t.Context(), Defaults())), testenv.Must(sc.surprised(t.Context(), Defaults()))
	testenv.Near(t, "the borrower's gain", surprised.borrower, announced.borrower, 1e-5)
}

func TestARuleThatLeavesTheDomainSaysSo(t *testing.T) {
	sc := testenv.Must(measuredNineties(true))
	path := testenv.Must(solved(t, "method=second_order").Path(t.Context(), sc.shocks(Defaults())))
	if got := strings.Join(path.Warnings(), " "); !strings.Contains(got, "h_c is negative in year 1") {
		t.Errorf("the warnings are %q", got)
	}
}

func TestShocksInUseAreTheOnesRecovered(t *testing.T) {
	for _, sc := range episodes {
		found, err := recoverShocks(t.Context(), Defaults(), sc)
		if err != nil {
			t.Fatal(err)
		}
		if gap := series(found.byName()).distance(series(sc.shocks(Defaults()).byName())); !(gap < 0.0002) {
			t.Errorf("%s: a recovered shock is %g from the one in use", sc.name, gap)
		}
	}
}

func TestOnlyTheCompleteRuleIsOfSecondOrder(t *testing.T) {
	errs, err := ruleErrors(t.Context(), Defaults(), 0.1, 0.01)
	if err != nil {
		t.Fatal(err)
	}
	for method, digits := range map[string]float64{complete: 3, incomplete: 2, firstOrder: 2} {
		gaps, _ := errs.Where("method", labels[method]).Numbers("error")
		if gained := math.Log10(gaps[0] / gaps[1]); !(math.Abs(gained-digits) < 0.1) {
			t.Errorf("%s gains %.2f digits, want %v", method, gained, digits)
		}
	}
}

// The closed form in steady.go and the equations in model.mod are written apart.
func TestClosedFormSolvesTheEquations(t *testing.T) {
	random := numeric.Stream(7)
	for range 25 {
		p := Defaults()
		for _, x := range []*float64{&p.Gamma, &p.Theta, &p.G, &p.DeltaH, &p.DeltaK, &p.LTV, &p.AlphaM, &p.AlphaRes, &p.Epsilon, &p.ZbarS, &p.Psi, &p.Phi} {
			*x *= 0.95 + 0.1*random.Float64()
		}
		for _, reading := range []*string{&p.GoodsMarket, &p.Regulation} {
			*reading = []string{asTables, asPrinted}[random.IntN(2)]
		}
		if p.Regulation == asPrinted {
			p.Psi /= 4 // in levels, the paper's value leaves builders no price at which they break even
		}
		closed, err := p.steadyState(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		s, err := Solve(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		for name, value := range s.steady.Values {
			if guess, ok := closed[name]; !ok || math.Abs(guess-value) > 1e-7*(1+math.Abs(value)) {
				t.Fatalf("%s is %v in closed form and %v by the equations", name, guess, value)
			}
		}
	}
}

func TestThePrintedGoodsMarketClearsTheResidentialOne(t *testing.T) {
	for setting, clears := range map[string]bool{"goods_market=printed": true, "goods_market=tables": false} {
		s := solved(t, setting)
		v, made := s.steady.Values, 1.0
		for _, sector := range s.params.sectors() {
			made *= math.Pow(v["x_"+sector.name+"_res"], sector.inRes)
		}
		if (math.Abs(made-v["x_res"]) < 1e-9) != clears {
			t.Errorf("%s: %v is made and %v used", setting, made, v["x_res"])
		}
	}
}

func TestLifetimeUtilityIsTheSumOfItsYears(t *testing.T) {
	s := solved(t)
	path, err := s.Path(t.Context(), nineties.shocks(s.params))
	if err != nil {
		t.Fatal(err)
	}
	gain, err := s.Welfare(path).Value("constrained", "gain_pct")
	if err != nil {
		t.Fatal(err)
	}
	x := seriesOf(path)
	utility := func(c, h float64) float64 { return -1/c - 1.2/h }
	lived := x["v_c"][years]
	for year := years - 1; year >= 1; year-- {
		lived = utility(x["c_c"][year], x["h_c"][year]) + 0.99*lived
	}
	if compensated := utility(x["c_c"][0]*(1+gain/100), x["h_c"][0]) / 0.01; math.Abs(lived-compensated) > 1e-7 {
		t.Errorf("the path is worth %v, and its equivalent of %.3f%% is worth %v", lived, gain, compensated)
	}
}

func TestALastingShockLeadsToTheOtherSteadyState(t *testing.T) {
	path, err := solved(t).Path(t.Context(), Shocks{LTV: []float64{0.037}, Lasting: true})
	if err != nil {
		t.Fatal(err)
	}
	if debt, want := seriesOf(path)["b_c"][years], solved(t, "ltv=0.798").steady.Values["b_c"]; !(math.Abs(debt-want) < 1e-3) {
		t.Errorf("debt settles at %v, not at %v", debt, want)
	}
}

func TestFailuresAreNamed(t *testing.T) {
	_, err := solved(t, "phi=0").Path(t.Context(), Shocks{LTV: []float64{0.01}})
	if !errors.As(err, new(*dsge.DeterminacyError)) {
		t.Errorf("without regulation the economy has many paths, but got %v", err)
	}
	if _, err = solved(t).Path(t.Context(), Shocks{LTV: []float64{0, 0.3}}); err == nil || !strings.Contains(err.Error(), "year 2") {
		t.Errorf("a limit above 1 gave %v", err)
	}
}

// BenchmarkExactPath is Table 5's path over 400 years, from the parameters.
func BenchmarkExactPath(b *testing.B) {
	for b.Loop() {
		s := solved(b)
		if _, err := s.Path(b.Context(), productivity.shocks(s.params)); err != nil {
			b.Fatal(err)
		}
	}
}

func TestSimulatedHouseholdsAddUpToTheEconomy(t *testing.T) {
	p := Defaults()
	s := testenv.Must(Solve(t.Context(), p))
	means := testenv.Must(s.Simulate(t.Context(), 20_000)).By("period").Mean("consumption", "housing")
	path := seriesOf(testenv.Must(s.Path(t.Context(), Shocks{LTV: onePercent(p.LTV)})))
	for column, total := range map[string]string{"consumption": "c", "housing": "h"} {
		for period, mean := range testenv.Must(means.Numbers(column)) {
			testenv.Near(t, column, mean*(1+p.G)/path[total][period], 1, 0.01)
		}
	}
	_, err := s.Simulate(t.Context(), 0)
	testenv.WantError(t, err, "cannot simulate 0")
}
