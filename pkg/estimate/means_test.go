package estimate_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func TestAWeightCountsAsThatManyCopiesOfAHousehold(t *testing.T) {
	data := workers(1).Derive("w", func(row frame.Row) float64 { return math.Mod(row.Number("id")+row.Number("year"), 3) })
	copies := frame.Stack(data.Between("w", 1, 2), data.Where("w", 2)).Drop("w")
	want := testenv.Must(estimate.Means(copies, "id", []string{"area"}, "y", "owns"))
	for _, unit := range []float64{1, 1e-6, 1e9} {
		got := testenv.Must(estimate.WeightedMeans(shuffled(scaled(data, "w", unit), numeric.Stream(1)), "id", "w", []string{"area"}, "y", "owns"))
		near(t, "means", got.Values, want.Values, 1e-12)
		near(t, "covariance", slices.Concat(got.Covariance...), slices.Concat(want.Covariance...), 1e-12)
		near(t, "a panel with the weights", testenv.Must(got.Of(data)), want.Values, 1e-12)
		near(t, "a panel without", testenv.Must(got.Of(copies)), want.Values, 1e-12)
	}
	one := testenv.Must(estimate.WeightedMeans(data, "id", "w", nil, "y"))
	regression := testenv.Must(estimate.OLS(data, "y ~ 1", estimate.Weights("w"), estimate.Cluster("id")))
	near(t, "against a regression on a constant", one.Covariance[0], regression.Covariance[0], 1e-12)

	for weight, want := range map[string]string{"wgt": "survey weights", "": "survey weights", "x": "x", "area": "text"} {
		_, err := estimate.WeightedMeans(data, "id", weight, nil, "y")
		testenv.WantError(t, err, want)
	}
}

func TestNothingSaysWeightedWithoutWeights(t *testing.T) {
	data := workers(1)
	for _, weights := range []string{"", "w"} {
		option := estimate.Weights(weights)
		for _, fit := range []*estimate.Result{
			testenv.Must(estimate.OLS(data, "y ~ x", option)), testenv.Must(estimate.IV(data, "y ~ x | z", option)),
			testenv.Must(estimate.Logit(data, "owns ~ x", option)), testenv.Must(estimate.Heckman(data, "y ~ x", "owns ~ x + z", option)),
		} {
			if strings.Contains(strings.ToLower(fmt.Sprint(fit.Tables())), "weighted") != (weights != "") {
				t.Errorf("with the weights %q: %s", weights, fit.Method)
			}
		}
	}
}
