package olg

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// yearly is a made-up country whose death rates fall by a third.
func yearly() Economy {
	survival := make([][]float64, 31)
	for t := range survival {
		for age := range 90 {
			survival[t] = append(survival[t], math.Exp(-(1-float64(t)/90)*(0.001+0.00005*math.Exp(0.09*float64(age)))))
		}
	}
	return Economy{
		Demography: Demography{Adult: 20, Last: 90, Survival: survival, Timing: []float64{3: 0.2, 6: 0.3, 10: 0.3, 15: 0.2}, Families: []Family{
			{Name: "small", Children: 1, TimeCost: 0.1, Share: Schedule{0.6}}, {Name: "large", Children: 3, TimeCost: 0.5, Share: Schedule{0.4}},
		}},
		Retirement: Schedule{63}, Household: Household{Beta: 0.98, Leisure: 0.8, Efficiency: Ramp(0.8, 1.2, 25)},
		Firm: Firm{Alpha: 0.33, Depreciation: 0.08, Growth: 0.015}, Pension: Pension{Contribution: Schedule{0.12}},
		Government: Government{LabourTax: Schedule{0.15}, CapitalTax: Schedule{0.2}, ConsumptionTax: Schedule{0.15}, Debt: Schedule{0.5}},
	}
}

func TestNoShockGivesAFlatPathFromAnyGuess(t *testing.T) {
	for scheme := Notional; scheme <= DefinedBenefit; scheme++ {
		e := yearly()
		e.Demography.Survival, e.Pension.Scheme = e.Demography.Survival[:1], scheme
		switch scheme {
		case Notional:
			e.Pension.Bonus = 0.01
		case DefinedBenefit:
			e.Pension.Replacement = Schedule{0.4}
		}
		tr := testenv.Must(e.newTransition(t.Context(), 150))
		guess := tr.line(tr.start.guess)
		for i := range guess {
			guess[i] += 0.03 * math.Sin(float64(i)/20)
		}
		if err := tr.iterate(t.Context(), guess, Settings{Tolerance: 1e-11}); err != nil {
			t.Fatal(err)
		}
		p := testenv.Must(tr.finish(tr.start))
		checkAccounts(t, p)
		for _, a := range p.Periods {
			testenv.Near(t, "interest", a.Interest, p.Start.Interest, 1e-9)
			testenv.Near(t, "spending", a.Spending/a.scale(), p.Start.Spending/p.Start.scale(), 1e-9)
		}
	}
}

func TestRandomReformsKeepTheAccounts(t *testing.T) {
	for i := range 30 {
		random, e := numeric.Stream(7, i), yearly()
		drift := func(from, reach float64) Schedule {
			return Ramp(from, from+reach*(2*random.Float64()-1), 1+random.IntN(30))
		}
		e.Retirement, e.Pension.Contribution = drift(63, 4), drift(0.12, 0.05)
		g := &e.Government
		g.LabourTax, g.CapitalTax, g.ConsumptionTax, g.Transfer = drift(0.15, 0.05), drift(0.2, 0.1), drift(0.15, 0.05), drift(0, 0.01)
		e.Pension.Scheme, g.Balance = Scheme(i%3), Instrument(i%5)
		if e.Pension.Scheme == DefinedBenefit {
			e.Pension.Replacement = drift(0.35, 0.05)
		}
		g.Borrow = i % 2 * 3
		if g.Borrow == 0 {
			g.Debt = Ramp(0.5, 0.3+0.4*random.Float64(), 20)
		}
		small, large := &e.Demography.Families[0], &e.Demography.Families[1]
		small.Share, large.Share = drift(0.6, 0.2), nil
		for _, share := range small.Share {
			large.Share = append(large.Share, 1-share)
		}
		p := testenv.Must(e.Solve(t.Context(), Settings{}))
		checkAccounts(t, p)
		if g.Balance != Spending {
			for _, a := range p.Periods {
				testenv.Near(t, "spending for each adult", a.Spending/a.scale(), p.Start.Spending/p.Start.scale(), 1e-8)
			}
		}
	}
}

func TestLifeObeysTheEulerEquation(t *testing.T) {
	e := yearly()
	p := testenv.Must(e.Solve(t.Context(), Settings{}))
	const cohort = -9 // aged 30 in period 1
	c := testenv.Must(p.Life(cohort).Where("family", "large").Numbers("consumption"))
	if len(c) != 61 {
		t.Fatalf("%d ages remain, want 61", len(c))
	}
	for i := 1; i < len(c); i++ {
		testenv.Near(t, "growth", c[i]/c[i-1], 0.98*e.Demography.survival(i, 29+i)*(1+0.8*p.Periods[1+i].Interest), 1e-12)
	}
	if p.Life(-500).Err() == nil || new(Path).Frame().Err() == nil || new(Steady).Life().Err() == nil {
		t.Error("an unknown cohort and an empty solution must fail")
	}
}

func TestCalibrateHitsItsTargets(t *testing.T) {
	for _, scheme := range []Scheme{Notional, PayAsYouGo} {
		e := yearly()
		e.Pension.Scheme = scheme
		e = testenv.Must(e.Calibrate(t.Context(), Targets{Interest: 0.05, Investment: 0.23, Hours: 0.45, Spending: 0.19}))
		s := testenv.Must(e.Steady(t.Context()))
		testenv.Near(t, "interest", s.Interest, 0.05, 1e-10)
		testenv.Near(t, "investment", s.Investment/s.Output, 0.23, 1e-10)
		testenv.Near(t, "hours", s.Hours/s.Workers, 0.45, 1e-10)
		testenv.Near(t, "spending", s.Spending/s.Output, 0.19, 1e-10)
	}
}

func TestBadEconomiesAreExplained(t *testing.T) {
	for want, spoil := range map[string]func(*Economy){
		"Household.Beta is NaN": func(e *Economy) { e.Household.Beta = math.NaN() },
		"Retirement is empty":   func(e *Economy) { e.Retirement = nil },
		"Retirement[1] is 95":   func(e *Economy) { e.Retirement = Schedule{63, 95} },
		"Demography.Adult":      func(e *Economy) { *e = Economy{} },
		"add up to 0.9":         func(e *Economy) { e.Demography.Families[0].Share = Schedule{0.6, 0.5} },
		"not both":              func(e *Economy) { e.Demography.Fertility = Schedule{2} },
		"Survival[3] has 2":     func(e *Economy) { e.Demography.Survival[3] = []float64{1, 1} },
		"less than all":         func(e *Economy) { e.Government.LabourTax = Schedule{0.1, 0.9} },
		"raise Settings":        func(e *Economy) { e.Government.Debt = Ramp(0.5, 0.4, 400) },
		"only Scheme":           func(e *Economy) { e.Pension.Replacement = Schedule{0.4} },
		"do not save enough":    func(e *Economy) { *e = twoPeriods(0.5, 1); e.Government.Debt = Schedule{0.5} },
		"echoes for ever": func(e *Economy) {
			e.Demography.Timing, e.Demography.Families, e.Demography.Fertility = nil, nil, Schedule{1, 3}
		},
	} {
		e := yearly()
		spoil(&e)
		if _, err := e.Solve(t.Context(), Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := yearly().Solve(ctx, Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

func TestUnlikePathsAreNotCompared(t *testing.T) {
	solve := func(change func(*Economy)) *Path {
		e := yearly()
		change(&e)
		return testenv.Must(e.Solve(t.Context(), Settings{}))
	}
	baseline := solve(func(*Economy) {})
	_, otherStart := FiscalGain(baseline, solve(func(e *Economy) { e.Retirement = Schedule{65} }))
	_, taxes := FiscalGain(baseline, solve(func(e *Economy) { e.Government.Balance = LabourTax }))
	_, lives := Welfare(baseline, solve(func(e *Economy) { e.Demography.Survival = e.Demography.Survival[:1] }))
	_, missing := Welfare(baseline, nil)
	for want, err := range map[string]error{"different economies": otherStart, "must be Spending": taxes, "differ in survival": lives, "empty": missing} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
