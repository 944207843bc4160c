package household_test

import (
	"context"
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/testing/classics"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// saver is the household of Krusell and Smith, as in sequence-jacobian's example.
func saver() lifecycle.Household[float64] {
	model := classics.KrusellSmith(0.98195279)
	mean := model.Persistent.Stationary().Expect(func(e float64) float64 { return e })
	return lifecycle.Household[float64]{
		Forever: true, Discount: model.Discount, RiskAversion: 1, Return: 1.01, Savings: model.Savings,
		States: func(e *float64) []lifecycle.Axis { return []lifecycle.Axis{lifecycle.Markov(e, model.Persistent)} },
		Income: func(_ int, e float64) float64 { return 0.89 * e / mean },
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestStationaryStateWithAndWithoutValues(t *testing.T) {
	for _, skip := range []bool{false, true} {
		p, policy := testenv.Must(household.Of(saver(), nil)), new(household.Policy)
		if skip && !p.SkipValues() {
			t.Fatal("a plain saver needs no values")
		}
		testenv.Must(p.FixedPoint(t.Context(), nil, 1e-9, policy))
		mass, totals := testenv.Must(policy.Stationary(t.Context(), nil, 1e-11)), make([]float64, 2)
		check(t, policy.Forward(t.Context(), mass, nil, []int{household.Saved, household.Consumption}, totals))
		testenv.Near(t, "assets", totals[0], 22.0/7, 2e-5)
		testenv.Near(t, "consumption", totals[1], 0.921428571429, 1e-6)
	}
}

// life solves every period, and returns the policies with the value of entering.
func life(t testing.TB, p *household.Problem) (policies []household.Policy, value float64) {
	policies = make([]household.Policy, p.Last+2)
	var after []float64
	for age := p.Last + 1; age >= 0; age-- {
		before := make([]float64, p.Values(age))
		check(t, p.Backward(context.Background(), age, after, before, &policies[age]))
		after = before
	}
	return policies, vecmath.Dot(p.Entering(), after)
}

func TestExpectAndOutcomesAreTransposesOfForward(t *testing.T) {
	ctx, random := t.Context(), numeric.Stream(4)
	p := testenv.Must(household.Of(classics.Housing(30, 5), nil))
	policies, value := life(t, p)
	testenv.Near(t, "value of entering", value, -13.143, 0.1)
	outcomes := []int{household.Estate, household.Consumption, testenv.Must(p.Outcome("debt"))}
	mass := p.Entering()
	for age := range policies {
		policy, next, totals := &policies[age], make([]float64, p.Points(age+1)), make([]float64, len(outcomes))
		check(t, policy.Forward(ctx, mass, next, outcomes, totals))
		means := [][]float64{make([]float64, len(mass)), make([]float64, len(mass)), make([]float64, len(mass))}
		check(t, policy.Outcomes(ctx, outcomes, means))
		for k, total := range totals {
			testenv.Near(t, "outcome", vecmath.Dot(mass, means[k]), total, 1e-12)
		}
		later, again := make([]float64, len(next)), make([]float64, len(next))
		for i := range later {
			later[i] = random.NormFloat64()
		}
		for range 2 {
			check(t, policy.Expect(ctx, later, means[0]))
			check(t, policy.Forward(ctx, mass, again, nil, nil))
			testenv.Near(t, "expectation", vecmath.Dot(mass, means[0]), vecmath.Dot(next, later), 1e-12)
			testenv.Near(t, "mass", vecmath.Dot(again, later), vecmath.Dot(next, later), 1e-12)
			check(t, policy.Keep(ctx))
		}
		if age == p.Last+1 && !(totals[0] > 0.3) {
			t.Errorf("the estates are %v", totals[0])
		}
		mass = next
	}
}

// The expected values come from a separate solver, with 480 points of savings and 48 of debt.
func TestHousingGivesTheKnownValues(t *testing.T) {
	p := testenv.Must(household.Of(classics.Housing(128, 12), nil))
	policies, values := make([]household.Policy, p.Last+2), make([][]float64, p.Last+3)
	for age := p.Last + 1; age >= 0; age-- {
		values[age] = make([]float64, p.Values(age))
		check(t, p.Backward(t.Context(), age, values[age+1], values[age], &policies[age]))
	}
	known := map[int]float64{0: -13.143, 2: -11.480, 5: -9.829, 8: -8.110, 9: -7.491, 13: -5.969, 16: -4.544, 19: -2.675}
	mass := p.Entering()
	for age := range p.Last + 1 {
		if want, found := known[age]; found {
			value := make([]float64, len(mass))
			p.Value(age, values[age], value)
			testenv.Near(t, "mean value", vecmath.Dot(mass, value), want, 0.01)
		}
		next := make([]float64, p.Points(age+1))
		check(t, policies[age].Forward(t.Context(), mass, next, nil, nil))
		mass = next
	}
}

// A jump in a total would stand out among the changes over equal small steps.
func TestTotalsAreContinuousInPrices(t *testing.T) {
	var first *household.Problem
	var totals []float64
	for step := range 16 {
		model := classics.Housing(30, 5)
		model.Return += 2e-5 * float64(step)
		first = testenv.Must(household.Of(model, first))
		policies, _ := life(t, first)
		mass, sum, saved := first.Entering(), 0.0, []float64{0}
		for age := range policies {
			next := make([]float64, first.Points(age+1))
			check(t, policies[age].Forward(t.Context(), mass, next, []int{household.Saved}, saved))
			mass, sum = next, sum+saved[0]/20
		}
		totals = append(totals, sum)
	}
	mean := (totals[15] - totals[0]) / 15
	for i := range 15 {
		if change := totals[i+1] - totals[i]; !(math.Abs(change/mean-1) < 0.1) {
			t.Errorf("step %d moves mean savings by %.3g, against %.3g on average", i, change, mean)
		}
	}
}

func BenchmarkSaver(b *testing.B) {
	ctx, model := work.WithWorkers(b.Context(), 1), saver()
	p, policy := testenv.Must(household.Of(model, nil)), new(household.Policy)
	p.SkipValues()
	after := testenv.Must(p.FixedPoint(ctx, nil, 1e-9, policy))
	mass := testenv.Must(policy.Stationary(ctx, nil, 1e-10))
	before, next := make([]float64, len(after)), make([]float64, len(mass))
	run := func(name string, step func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := step(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("kept forward", func() error { return policy.Forward(ctx, mass, next, nil, nil) })
	run("backward", func() error { return p.Backward(ctx, 0, after, before, policy) })
	run("forward", func() error { return policy.Forward(ctx, mass, next, nil, nil) })
	run("compile", func() error {
		_, err := household.Of(model, p)
		return err
	})
}
