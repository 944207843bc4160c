package szabo

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

func economyOf(p Params, name string) Params {
	chosen := testenv.Must(chooseScenarios(name))
	return chosen[len(chosen)-1].economy(p)
}

// The expected values come from a separate implementation of the model in C.
func TestExactDistributionMatchesReference(t *testing.T) {
	type row = [4]float64
	for _, c := range []struct {
		reading, scenario              string
		children, smallCentral, owners row
	}{
		{reading: "calibrated", scenario: "baseline", children: row{1.846161, 1.625067, 2.077134, 2.031727}},
		{reading: "calibrated", scenario: "allowance", children: row{1.930875, 1.898574, 2.077597, 2.055467}},
		{"literal", "baseline", row{1.861560, 1.637939, 2.076655, 1.985401}, row{0.065231, 0.060982, 0.005838, 0.000004}, row{0.739505, 0.794202, 0.987105, 0.999998}},
		{"literal", "allowance", row{1.861858, 1.684925, 2.076683, 2.038988}, row{0.050454, 0.053437, 0.004734, 0.000009}, row{}},
	} {
		p := Defaults().WithReading(c.reading)
		for e, life := range testenv.Must(atFixedPrices(t.Context(), economyOf(p, c.scenario))) {
			got := life.ByPeriod[p.reportPeriod()]
			for name, pair := range map[string][2]float64{
				"children": {got.Children, c.children[e]}, "small central": {got.SmallCentral, c.smallCentral[e]},
				"owners": {got.Owned, c.owners[e]}, "households": {got.Households, 1},
			} {
				if pair[1] != 0 && !(math.Abs(pair[0]-pair[1]) <= 1e-6) {
					t.Errorf("%s %s %s: %s = %.7f, want %.6f", c.reading, c.scenario, educations[e], name, pair[0], pair[1])
				}
			}
		}
	}
}

// tiny is a two-period problem with three levels of savings, small enough to enumerate.
func tiny(t *testing.T, p Params) (*household, *policy) {
	h := newHousehold(economyOf(p, "allowance"), 0, false)
	h.periods, h.grid = 2, []float64{-4000, 0, 8000}
	return h, testenv.Must(lifecycle.SolveDiscrete(t.Context(), h.model(tinyPrices), lifecycle.DiscreteSettings{}))
}

var tinyPrices = prices{200, 100}

func tinyReadings() []Params {
	shifted := Defaults().WithReading("printed")
	shifted.ChildBenefit = 675
	unshifted := shifted
	unshifted.UtilityShift = 0
	return []Params{shifted, unshifted, Defaults()}
}

func TestTinyCaseMatchesReference(t *testing.T) {
	cases := []struct {
		status  status
		savings float64
		want    [3]float64
	}{
		{status{0, home{Rural: true}, false}, 0, [3]float64{-0.057365894, 1.054742205, 0.002692759}},
		{status{1, home{Rural: true, Owned: true}, false}, -4000, [3]float64{-13.629488708, 0.559716364, -18.910952933}},
		{status{2, home{Rural: true}, false}, 0, [3]float64{0.014073434, 2.634188796, 2.395705390}},
		{status{2, home{true, true, true}, true}, 8000, [3]float64{1.617654688, 9.940849207, 8.781236408}},
	}
	for i, p := range tinyReadings() {
		_, sol := tiny(t, p)
		for _, c := range cases {
			if got := testenv.Must(sol.Value(0, state{Status: c.status, Type: 2, Savings: c.savings})); !(math.Abs(got-c.want[i]) <= 1e-8) {
				t.Errorf("reading %d, %+v: value %.9f, want %.9f", i, c.status, got, c.want[i])
			}
		}
	}
}

func TestPersistentUnemploymentKeepsItsRate(t *testing.T) {
	p := small()
	p.JoblessPersistence = 0.6
	panel := testenv.Must(Lives(t.Context(), p, "baseline", 6000)).Where("male_high", 0).
		Panel("household", "age").Lag("before", "male_jobless", 2).Between("age", 39, 43)
	testenv.Near(t, "unemployment", testenv.Must(panel.By().Mean("male_jobless").Numbers("male_jobless"))[0], 0.09, 0.012)
	testenv.Near(t, "still out of work", testenv.Must(panel.By("before").Mean("male_jobless").Value(1, "male_jobless")), 0.09+0.6*0.91, 0.05)
}

func TestInfertilityByEducationTouchesOnlyWomenWithADegree(t *testing.T) {
	p := small()
	p.SavingsPoints = 11
	before := testenv.Must(atFixedPrices(t.Context(), economyOf(p, "baseline")))
	p.InfertilityDegree = 3
	for e, life := range testenv.Must(atFixedPrices(t.Context(), economyOf(p, "baseline"))) {
		change := life.ByPeriod[periods].Children - before[e].ByPeriod[periods].Children
		if change > 0 || (change < 0) != education(e).womanHigh() {
			t.Errorf("%s: children change by %v", educations[e], change)
		}
	}
}

func TestReadingsHaveTwoNames(t *testing.T) {
	for name, other := range map[string]string{asWrittenFitted: "literal", mended: "printed", mendedFitted: "calibrated"} {
		p := Defaults().WithReading(name)
		p.Reading = other
		if p != Defaults().WithReading(other) {
			t.Errorf("%s is not %s", name, other)
		}
	}
}
