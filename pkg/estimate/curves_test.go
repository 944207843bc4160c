package estimate_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Older households are poorer here, so only fixed effects find the true profile.
func TestPolynomialFindsAProfileBehindCohortDifferences(t *testing.T) {
	profile := func(age float64) float64 { return 0.1*age - 1e-3*age*age + 2e-6*age*age*age }
	random, rows := numeric.Stream(1), frame.Build("id", "age", "x", "y")
	for id := range 30 {
		for age := float64(25 + id); age < float64(31+id); age++ {
			x := random.NormFloat64()
			rows.Add(id, age, x, profile(age)+2*x-0.05*float64(id))
		}
	}
	curve := testenv.Must(estimate.Polynomial(rows.Frame(), "y", "age", 3, "x", estimate.FixedEffects("id")))
	near(t, "rise", []float64{curve.At(50) - curve.At(30), curve.At(90) - curve.At(0)}, []float64{profile(50) - profile(30), profile(59) - profile(25)}, 1e-8)

	_, err := estimate.Polynomial(rows.Frame().Between("age", 30, 32), "y", "age", 3, "")
	testenv.WantError(t, err, "lower the degree")
	_, err = estimate.Polynomial(rows.Frame(), "y", "age", 0, "")
	testenv.WantError(t, err, "from 1 to")
}

func TestSurvivalPoolsGroupsByTheirSurvivors(t *testing.T) {
	table := frame.Build("sex", "age", "q").Add("m", 61, 1).Add("m", 60, 0.5).Add("f", 60, 0).Add("f", 61, 0.25).Frame()
	pooled := estimate.Survival(table, "age", "q", "sex")
	near(t, "dying", testenv.Must(pooled.Numbers("dying")), []float64{0.25, 0.5}, 1e-12)
	near(t, "surviving", testenv.Must(pooled.Numbers("surviving")), []float64{1, 0.75}, 1e-12)
	near(t, "expectancy", testenv.Must(pooled.Numbers("expectancy")), []float64{0.875 + 0.75*0.75, 0.75}, 1e-12)

	testenv.WantError(t, estimate.Survival(table, "age", "q", "").Err(), "each age once")
	testenv.WantError(t, estimate.Survival(table.Head(3), "age", "q", "sex").Err(), "the same ages")
	testenv.WantError(t, estimate.Survival(table.Head(0), "age", "q", "sex").Err(), "0 rows")
	testenv.WantError(t, estimate.Survival(table, "age", "age", "sex").Err(), "age")
	testenv.WantError(t, estimate.Survival(table.Tagged("q", 16), "age", "q", "sex").Err(), "from 0 to 1")
}

func TestPriceLevelsIgnoreAWildQuote(t *testing.T) {
	index := frame.Build("place", "year", "index").Add("a", 1, 100).Add("a", 2, 110).Add("a", 3, 120).Add("a", 4, 200).Add("b", 1, 100).Frame()
	quotes := frame.Build("place", "year", "price").Add("a", 1, 50).Add("a", 2, 55).Add("a", 3, 900).Frame()
	levels := estimate.PriceLevels(index, quotes, "place", "year")
	near(t, "prices", testenv.Must(levels.Numbers("price")), []float64{50, 55, 60, 100}, 1e-12)
	if _, _, note := levels.Caption(); !strings.Contains(note, "no quote: b") {
		t.Errorf("the note is %q", note)
	}
	testenv.WantError(t, estimate.PriceLevels(index, quotes.Tagged("place", "A"), "place", "year").Err(), "spell them alike")
	testenv.WantError(t, estimate.PriceLevels(index, quotes.Tagged("price", -99), "place", "year").Err(), "not positive")
}

func TestPropagateIsTheDeltaMethod(t *testing.T) {
	f := func(_ context.Context, x []float64) ([]float64, error) {
		return []float64{x[0] * x[1], x[0] + x[2]}, nil
	}
	x, covariance := []float64{2, 3, 7}, [][]float64{{4, 0.1, 0}, {0.1, 0.01, 0}, {0, 0, 0}}
	got := testenv.Must(estimate.Propagate(t.Context(), x, covariance, 1e-4, f))
	near(t, "covariance", append(got[0], got[1]...), []float64{9*4 + 2*6*0.1 + 4*0.01, 12.2, 12.2, 4}, 1e-7)

	covariance[1][1] = 1e-4
	_, err := estimate.Propagate(t.Context(), x, covariance, 1, f)
	testenv.WantError(t, err, "negative variance")
	covariance[1][1] = math.NaN()
	_, err = estimate.Propagate(t.Context(), x, covariance, 1, f)
	testenv.WantError(t, err, "missing")
}
