package equilibrium_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	eq "github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

var currencies = []float64{1e-5, 1, 35_000, 1.4e7, 5e10}

// earners live ten years with a sure pay and a transfer T, and save at the rate at which they discount.
func earners(pay float64) eq.Households[struct{}] {
	return eq.Households[struct{}]{
		Inputs: []string{"T"}, Outputs: map[string]string{"C": "consumption"},
		Model: func(in eq.Inputs) lifecycle.Household[struct{}] {
			return lifecycle.Household[struct{}]{
				Ages: lifecycle.Ages{First: 1, Last: 10}, Discount: 1, RiskAversion: 2, Return: 1,
				Savings:  numeric.LinearGrid(0, 12*pay, 25),
				Entrants: []lifecycle.Entrant[struct{}]{{Savings: 5 * pay}},
				Income:   func(int, struct{}) float64 { return pay + in.Get("T") },
			}
		},
	}
}

// Each age spreads a gift over the years that it has left.
func TestATransferOfZeroHasTheSameJacobianInAnyCurrency(t *testing.T) {
	want := 0.0
	for left := 1; left <= 10; left++ {
		want += 0.1 / float64(left)
	}
	for _, pay := range currencies {
		steady := must(eq.Model{Blocks: []eq.Block{earners(pay)}, Values: eq.Values{"T": 0}}.Steady(t.Context()))
		testenv.Near(t, fmt.Sprint("at a pay of ", pay), must(steady.Jacobian(t.Context(), "C", "T", 3))[0][0], want, 1e-4)
	}
}

func TestAFunctionIsSolvedAndDifferentiatedInAnyCurrency(t *testing.T) {
	for _, pay := range currencies[1:] {
		budget := eq.Function{Inputs: []string{"T", "G"}, Outputs: []string{"budget"}, Compute: func(in eq.Inputs) eq.Values {
			return eq.Values{"budget": pay*math.Exp(in.Get("T")/pay) - in.Get("G")}
		}}
		model := eq.Model{Blocks: []eq.Block{budget}, Values: eq.Values{"T": 0, "G": pay}, Unknowns: []string{"T"}, Targets: []string{"budget"}}
		balanced := must(model.Steady(t.Context()))
		testenv.Near(t, "the derivative at 0", must(balanced.Jacobian(t.Context(), "budget", "T", 1))[0][0], 1, 1e-5)
		testenv.Near(t, "the root", must(must(balanced.With(t.Context(), eq.Values{"G": 1.3 * pay})).Value("T"))/pay, math.Log(1.3), 1e-7)
	}
}

func TestAnEconomyWithoutSaversIsInDoubt(t *testing.T) {
	model := eq.Model{
		Blocks: []eq.Block{eq.Equations(`r = 17160*(k/160000)^0.33/k; [name='market'] k = A;`)},
		Values: eq.Values{"k": 160_000, "A": 0}, Unknowns: []string{"k"}, Targets: []string{"market"},
	}
	wantDoubt(t, must(model.Steady(quiet(t))).Frame(), "ran off")
}

func TestMistakesInABlockOfHouseholdsAreNamed(t *testing.T) {
	ageless := earners(1)
	ageless.Model = func(in eq.Inputs) lifecycle.Household[struct{}] {
		household := earners(1).Model(in)
		household.Ages = lifecycle.Ages{}
		return household
	}
	_, err := eq.Model{Blocks: []eq.Block{ageless}, Values: eq.Values{"T": 0.5}}.Steady(t.Context())
	testenv.WantError(t, err, "at T = 0.5", "no Ages")

	reversed := earners(1)
	reversed.Outputs = map[string]string{"consumption": "C"}
	_, err = eq.Model{Blocks: []eq.Block{reversed, eq.Equations("Y = C;")}, Values: eq.Values{"T": 0}}.Steady(t.Context())
	testenv.WantError(t, err, `{"C": "consumption"}`)
}

func TestATableNamesTheTargetThatWasDropped(t *testing.T) {
	model := eq.Model{
		Blocks: []eq.Block{eq.Equations(`[name='first'] x = a; [name='second'] y = x;`)},
		Values: eq.Values{"x": 1, "y": 1, "a": 1}, Unknowns: []string{"x", "y"}, Targets: []string{"first", "second"},
	}
	experiment := eq.Experiment{Shocks: []eq.Shock{eq.Temporary("a", 1, 0)}, Periods: 3, Hold: []string{"y"}}
	_, _, note := must(must(model.Steady(t.Context())).Linear(t.Context(), experiment)).Deviations().Caption()
	if !strings.Contains(note, "y is held fixed, so its target second") {
		t.Errorf("the note is %q", note)
	}
}

func TestLaterCohortsComeBesideChosenAges(t *testing.T) {
	steady := must(eq.Model{Blocks: []eq.Block{earners(1)}, Values: eq.Values{"T": 0}}.Steady(t.Context()))
	path := must(steady.Path(t.Context(), eq.Experiment{Shocks: []eq.Shock{eq.Permanent("T", 0.1)}, Periods: 20}))
	gains := must(earners(1).Welfare(t.Context(), path, eq.Cohorts[struct{}]{Ages: []int{4}, Later: 2}))
	if got := fmt.Sprint(must(gains.Numbers("cohort"))); got != "[-3 1 2]" {
		t.Errorf("the cohorts are %s", got)
	}
}
