package economy

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/param"
)

// tiny is a quick economy with all of the default's features: deaths, two types and children who leave by degrees.
func tiny(t testing.TB, settings ...string) Params {
	return with(t, append([]string{"preset=benchmark", "period_years=6", "last_age=78", "infertile_age=42", "first_heir_age=48", "last_heir_age=60",
		"leaving_spread=20", "mortality=true", "college_share=0.3", "college_premium=0.3", "college_patience=0.02", "pension_link=0.5", "inheritance_link=1",
		"child_utility=0.8", "mortgage_term=6", "housing_taste_scale=0.1", "income_states=1", "savings_points=30", "debt_points=4", "horizon=40", "tolerance=1e-6",
	}, settings...)...)
}

var smallReforms = []Proposal{
	{"ltv", "new_ltv=0.799"}, {"pti", "new_pti=0.2497"}, {"rate", "new_mortgage_rate=0.0998"}, {"buyers", "new_buyer_subsidy=0.001"},
	{"allowance", "new_allowance=0.001"}, {"deduction", "new_deduction=0.02"}, {"builders", "new_building_subsidy=0.001"}, {"zoning", "new_supply_scale=1.271"},
}

func TestLongTheLabAgreesWithTransitionsForSmallReforms(t *testing.T) {
	testenv.Long(t)
	lab := must(Lab(t.Context(), tiny(t), smallReforms, 1, 3))
	for _, reform := range smallReforms {
		t.Run(reform.Name, func(t *testing.T) {
			exact := must(Solve(t.Context(), tiny(t, reform.Settings, "tolerance=1e-7")))
			if doubts := exact.Accuracy.Warnings(); len(doubts) > 0 {
				t.Errorf("doubts: %q", doubts)
			}
			linear := lab.Effects.Where("reform", reform.Name).Where("elasticity", 1)
			for _, column := range []string{"price_pct", "long_price_pct", "owners_points", "tax_points", "births_pct"} {
				want := must(exact.Effects.Numbers(column))[0]
				testenv.Near(t, column, must(linear.Numbers(column))[0], want, 0.05*math.Abs(want)+2e-5)
			}
			if price := must(exact.Effects.Numbers("price_pct"))[0]; math.Abs(price) < 1e-4 {
				t.Errorf("the price moves by only %g%%", price)
			}
			want := must(exact.Tenure.Where("tenure", "renter").Value(30, "equivalent"))
			got := must(lab.Gains.Where("reform", reform.Name).Where("elasticity", 1).Where("tenure", "renter").Select("age", "equivalent").Value(30, "equivalent"))
			testenv.Near(t, "young renters' gain", got, want, 0.05*math.Abs(want)+1e-6)
		})
	}
	subsidy := lab.Effects.Where("reform", "buyers").Where("prices", "clearing").Drop("reform", "prices")
	if scarce, ample := must(subsidy.Value(1, "long_price_pct")), must(subsidy.Value(3, "long_price_pct")); math.Abs(ample) >= math.Abs(scarce) {
		t.Errorf("elastic supply moves the price by %g%%, and inelastic supply by %g%%", ample, scarce)
	}
}

func TestNoReformChangesNothing(t *testing.T) {
	s := must(Solve(t.Context(), tiny(t)))
	for _, column := range aggregates {
		path := must(s.Transition.Numbers(column))
		testenv.Near(t, column, path[len(path)-1], path[0], 1e-12)
	}
	for _, gain := range must(s.Cohorts.Numbers("equivalent")) {
		testenv.Near(t, "a gain", gain, 0, 1e-12)
	}
}

func TestLongAllSubsidiesAtOnceArePaidFor(t *testing.T) {
	testenv.Long(t)
	p := tiny(t, "new_mortgage_rate=0.09", "new_buyer_subsidy=0.03", "new_allowance=0.05", "new_deduction=0.5", "new_building_subsidy=0.02", "tolerance=1e-6")
	e := must(New(t.Context(), p))
	path := must(e.Start.Path(t.Context(), p.experiment()))
	testenv.Near(t, "the identity of resources", must(path.Accuracy().Value("resources", "value")), 0, 1e-5)
	if rise := value(e.End, "tax") - value(e.Start, "tax"); rise < 0.005 {
		t.Errorf("the tax rises by only %g", rise)
	}

	// The gains by age are merged from those by tenure, which must come to the same as asking for them.
	merged := cohorts(must(e.gains(t.Context(), path)))
	direct := p.inYears(must(e.Households.Welfare(t.Context(), path, equilibrium.Cohorts[State]{}))).Drop("cohort")
	for _, age := range []int{24, 42, 78} {
		testenv.Near(t, fmt.Sprint("the gain at ", age), must(merged.Value(age, "equivalent")), must(direct.Value(age, "equivalent")), 1e-10)
	}
}

func TestAtFixedPricesAGiftHurtsNobody(t *testing.T) {
	for _, reform := range []string{"new_buyer_subsidy=0.05", "new_allowance=0.05", "new_deduction=1"} {
		s := must(Solve(t.Context(), tiny(t, reform, "prices=fixed")))
		testenv.Near(t, "the price", must(s.Effects.Numbers("price_pct"))[0], 0, 0)
		gains := must(s.Tenure.Numbers("value_gain"))
		for _, gain := range gains {
			if gain < -1e-12 || gains[0] <= 0 {
				t.Fatalf("%s gives the gains %v", reform, gains)
			}
		}
	}
}

func TestOnlyAFirstHouseIsSubsidised(t *testing.T) {
	p := tiny(t, "buyer_subsidy=0.1", "allowance=0.03")
	h := &household{Params: &p, policy: p.Policy, layout: p.grids(10, 3, 1, p.Policy)}
	small, large := State{Home: SmallHouse, HasOwned: true}, State{Home: LargeHouse, HasOwned: true}
	testenv.Near(t, "a first house", h.support(1, State{}, small), 0.1, 0)
	testenv.Near(t, "a return to owning", h.support(1, State{HasOwned: true}, small), 0, 0)
	testenv.Near(t, "a first house, large, for two children", h.support(2, State{Children: 2}, large), 0.13, 1e-15)
	testenv.Near(t, "staying in it", h.support(2, State{Children: 2, Home: LargeHouse, HasOwned: true}, large), 0, 0)
	testenv.Near(t, "moving up after they have left", h.support(6, State{Children: 2, Home: SmallHouse, HasOwned: true}, large), 0, 0)
}

func TestLongTheGridOfDebtFollowsThePrice(t *testing.T) {
	testenv.Long(t)
	after := must(must(Table(t.Context(), tiny(t, "new_supply_scale=0.7"), "steady")).Value("after", "price"))
	testenv.Near(t, "the price after a reform", after, must(must(Table(t.Context(), tiny(t, "supply_scale=0.7"), "steady")).Value("before", "price")), 0.01)
	for _, scale := range []string{"supply_scale=0.7", "supply_scale=3"} {
		table := must(Table(t.Context(), tiny(t, scale), "steady"))
		if price := must(table.Value("before", "price")); math.Abs(price-1) < 0.3 || len(table.Warnings()) > 0 {
			t.Errorf("%s gives a price of %g, with the doubts %q", scale, price, table.Warnings())
		}
	}
}

func TestWrongParametersAreRefused(t *testing.T) {
	for setting, want := range map[string]string{
		"new_ltv=-0.5": "new_ltv", "new_mortgage_rate=0": "new_mortgage_rate", "last_age=80": "whole number of periods",
		"first_heir_age=61": "nobody inherits", "small_house=3": "large_house must exceed", "leaving_age=30": "raise leaving_age",
	} {
		_, err := Table(t.Context(), tiny(t, setting), "steady")
		testenv.WantError(t, err, want)
	}
	_, err := Table(t.Context(), Benchmark(), "fit")
	testenv.WantError(t, err, "not meant to fit")
	_, err = Lab(t.Context(), tiny(t), nil)
	testenv.WantError(t, err, "at least one proposal")
	_, err = Lab(t.Context(), tiny(t), []Proposal{{"patience", "beta=0.9"}})
	testenv.WantError(t, err, "patience", "beta")
	_, err = Lab(t.Context(), tiny(t), smallReforms, math.NaN())
	testenv.WantError(t, err, "supply_elasticity")
}

func TestEveryPolicyHasItsReform(t *testing.T) {
	policies, reforms := must(param.List(Policy{})), must(param.List(noReform))
	for i, policy := range policies {
		if name := strings.TrimPrefix(reforms[i].Name, "new_"); name != policy.Name || reforms[i].Max != policy.Max {
			t.Errorf("%s does not match %s", reforms[i].Name, policy.Name)
		}
	}
}
