package olg

import (
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

// gainOfBirths is what a rise in fertility brings when interest starts at a given rate.
func gainOfBirths(t *testing.T, interest, fertility float64, periods int) (Gain, Equivalents) {
	t.Helper()
	e := yearly()
	e.Firm.Growth, e.Demography.Survival = 0.03, e.Demography.Survival[:1]
	e.Demography.Families, e.Demography.Fertility = nil, Schedule{2}
	e = testenv.Must(e.Calibrate(t.Context(), Targets{Interest: interest}))
	baseline := testenv.Must(e.Solve(t.Context(), Settings{Periods: periods}))
	e.Demography.Fertility = Ramp(2, fertility, 20)
	reform := testenv.Must(e.Solve(t.Context(), Settings{Periods: periods}))
	return testenv.Must(FiscalGain(baseline, reform)), testenv.Must(Welfare(baseline, reform))
}

func TestASlowPresentValueDoesNotDependOnTheHorizon(t *testing.T) {
	short, _ := gainOfBirths(t, 0.04, 2.4, 300)
	long, _ := gainOfBirths(t, 0.04, 2.4, 1200)
	for _, pair := range [][2]Worth{{short.PerAdult, long.PerAdult}, {short.Aggregate, long.Aggregate}, {short.PerHead, long.PerHead}} {
		testenv.Near(t, "of output", pair[0].OfOutput/pair[1].OfOutput, 1, 2e-3)
		testenv.Near(t, "for each birth", pair[0].PerBirth/pair[1].PerBirth, 1, 2e-3)
	}
	if !strings.Contains(short.Aggregate.Warning, "beyond the last period") {
		t.Errorf("the doubt is %q", short.Aggregate.Warning)
	}
}

func TestADivergentPresentValueIsNoNumber(t *testing.T) {
	gain, welfare := gainOfBirths(t, 0.04, 3.2, 300)
	if !math.IsNaN(gain.Aggregate.OfOutput) || !strings.Contains(gain.Aggregate.Warning, "does not converge") {
		t.Errorf("the reform outgrows the interest rate, yet its total is %+v", gain.Aggregate)
	}
	if math.IsNaN(gain.PerAdult.OfOutput+welfare.Overall) || !math.IsNaN(gain.PerAdult.PerBirth) || gain.PerAdult.Warning == "" {
		t.Errorf("for each adult there is a gain, but none for each birth; got %+v", gain.PerAdult)
	}
	gain, welfare = gainOfBirths(t, 0.025, 2.1, 300)
	if !math.IsNaN(gain.PerAdult.OfOutput) || !math.IsNaN(welfare.Overall) || welfare.Warning == "" {
		t.Errorf("the baseline outgrows the interest rate, yet there is %+v and %g", gain, welfare.Overall)
	}
}
