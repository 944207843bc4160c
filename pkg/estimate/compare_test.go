package estimate_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
)

func TestATableForAPaper(t *testing.T) {
	data := workers(1)
	pooled := testenv.Must(estimate.OLS(data, "y ~ x + I(x^2) + area:z + C(year)", estimate.Cluster("area")))
	within := testenv.Must(estimate.IV(data, "y ~ x | z", estimate.FixedEffects("id", "year"), estimate.Cluster("id")))
	layout := estimate.Layout{Labels: map[string]string{"x": "Rooms & halls", "id": "Household", "area[town]": "Town"},
		Headings: []string{"Pooled", "Within"}, Stars: true, Omit: []string{"C(year)"}}
	table := layout.Compare(pooled, within)
	text := table.String()
	for _, want := range []string{
		`Rooms & halls +\d\.\d+\*+ +\d\.\d+\*\*\*\n +\(0\.\d+\) +\(0\.\d+\)`, `Rooms & halls squared`, `Town × z`, `Constant.*\n.*\nHousehold fixed effects +No +Yes`,
		`year fixed effects +Yes +Yes`, `Clusters +3 +40`, `clustered by Household`, `First-stage F, Rooms & halls`, `Warning: \(1\) With only 3 clusters`,
	} {
		if !regexp.MustCompile(want).MatchString(text) || strings.Contains(text, "year: 1") {
			t.Errorf("the table lacks %s:\n%s", want, text)
		}
	}
	testenv.Near(t, "the number behind the cell", testenv.Must(table.Value("x", "(2) Within")), within.Estimates[0], 0)

	// The stars follow each result's own p-values, here from a t with 2 degrees of freedom.
	for _, name := range []string{"intercept", "x", "I(x^2)", "area[city]:z"} {
		p, want := testenv.Must(pooled.Table().Value(name, "p")), 0
		for _, level := range []float64{0.1, 0.05, 0.01} {
			if p < level {
				want++
			}
		}
		if got := testenv.Must(table.Where("parameter", name).Texts("(1) Pooled mark"))[0]; len(got) != want {
			t.Errorf("%s has p = %g and the stars %q", name, p, got)
		}
	}
	if plain := estimate.Compare(pooled, within); strings.Contains(plain.String(), "*") || len(plain.Warnings()) == 0 || len(plain.Names()) != 5 {
		t.Error(plain)
	}
}

func TestBadLayoutsAreRefused(t *testing.T) {
	fit := testenv.Must(estimate.OLS(workers(1), "y ~ x + C(year)"))
	for want, layout := range map[string]estimate.Layout{
		`"C(year)"`: {Omit: []string{"C(yeer)"}}, `"r_squared"`: {Statistics: []string{"rsquared"}},
		"2 Headings for 1": {Headings: []string{"a", "b"}}, "significant digits": {Digits: -1},
	} {
		testenv.WantError(t, layout.Compare(fit).Err(), want)
	}
	var failed *estimate.Fitted[pair]
	testenv.WantError(t, estimate.Compare(fit, failed).Err(), "result 2 is nil")
}
