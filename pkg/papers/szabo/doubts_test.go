package szabo

import (
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/run"
)

func TestAnUnclearedMarketIsReportedAndAClearedOneIsNot(t *testing.T) {
	p := small()
	p.SupplyCentral, p.SupplyRural = 0.5, 0.5
	sol := testenv.Must(SolveScenarios(t.Context(), p, "extra_supply"))
	if got := sol.Effects().Warnings(); len(got) < 2 || !strings.Contains(got[0], "did not clear") || !strings.Contains(got[1], "end of their grid") {
		t.Errorf("the effects warn of %q", got)
	}
	for _, o := range sol.outcomes {
		clear(o.Markets)
	}
	if got := strings.Join(sol.doubts(), " "); strings.Contains(got, "clear") || strings.Contains(got, "prices") {
		t.Errorf("with no excess demand, the warnings are %q", got)
	}
}

func TestFitTestKeepsATrueModelAndRejectsAFalseOne(t *testing.T) {
	truth := small()
	wrong := truth
	wrong.Distance = 1
	var pValues [2][]float64
	for seed := range uint64(8) {
		ctx := run.WithSeed(t.Context(), seed)
		survey, _, err := cleanSurvey(testenv.Must(syntheticSurvey(ctx, truth)))
		if err != nil {
			t.Fatal(err)
		}
		for i, p := range []Params{truth, wrong} {
			loss := testenv.Must(fullLoss(ctx, p, survey))
			pValues[i] = append(pValues[i], testenv.Must(lossTail(ctx, p, survey, loss)))
		}
	}
	slices.Sort(pValues[0])
	if pValues[0][1] < 0.05 || pValues[0][1] > 0.6 || slices.Max(pValues[1]) > 0.01 {
		t.Errorf("p-values of the true model %.3f, and of a false one %.3f", pValues[0], pValues[1])
	}
}
