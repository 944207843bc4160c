package makarski

import (
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func TestEveryDemographyClearsAndHasItsFertility(t *testing.T) {
	for _, d := range demographies[1:] {
		s := testenv.Must(Solve(t.Context(), with(t, "demography="+d.key, "margin=extensive")))
		for _, path := range []string{"baseline", "reform"} {
			testenv.Near(t, d.key+" goods market", testenv.Must(testenv.Must(s.Accuracy(t.Context())).Value("goods_market", path)), 0, 1e-8)
		}
		families := s.params.reformed(s.economy, s.people, s.params.onMargin(s.people)).Demography.Families
		for _, cohort := range []int{0, 7, 20, 33, 90} {
			children := 0.0
			for _, f := range families {
				children += f.Share.At(cohort) * f.Children
			}
			testenv.Near(t, d.key+" fertility", children, s.people.fertility.At(cohort)*math.Pow(1.3, min(float64(cohort)/20, 1)), 1e-12)
		}
	}
}

func TestNoReformIsWorthNothingInACountry(t *testing.T) {
	s := testenv.Must(Solve(t.Context(), with(t, "demography=hungary", "change=0")))
	testenv.Near(t, "gain", s.Gain.Aggregate.OfOutput, 0, 1e-10)
}

func TestACountryInOtherUnitsGivesTheSameGain(t *testing.T) {
	c := unitedNations("hungary")
	thousands := testenv.Must(SolveCountry(t.Context(), Defaults(), c))
	c.Population = c.Population.Derive("people", func(r frame.Row) float64 { return 1000 * r.Number("people") })
	persons := testenv.Must(SolveCountry(t.Context(), Defaults(), c))
	testenv.Near(t, "a birth's worth", persons.Gain.Aggregate.PerBirth, thousands.Gain.Aggregate.PerBirth, 1e-6)

	if _, err := SolveCountry(t.Context(), with(t, "mortality_2060=1"), c); err == nil {
		t.Error("a setting that changes nothing was accepted")
	}
	if _, err := SolveCountry(t.Context(), Defaults(), Country{Name: "Nowhere"}); err == nil || !strings.Contains(err.Error(), "Nowhere") {
		t.Errorf("an empty country gave %v", err)
	}
}

func TestLongAPresentValueThatDivergesIsBlankWithItsReason(t *testing.T) {
	testenv.Long(t)
	var tables []*frame.Frame
	for _, horizon := range []string{"300", "500"} {
		table := testenv.Must(Table(t.Context(), with(t, "growth=0.03", "interest=0.04", "horizon="+horizon), "fiscal_gain"))
		if !strings.Contains(strings.Join(table.Warnings(), " "), "does not converge") {
			t.Errorf("the warnings are %q", table.Warnings())
		}
		tables = append(tables, table)
	}
	blanks := 0
	for _, reading := range readings {
		for i, short := range testenv.Must(tables[0].Numbers(reading)) {
			long := testenv.Must(tables[1].Numbers(reading))[i]
			if math.IsNaN(short) && math.IsNaN(long) {
				blanks++
				continue
			}
			testenv.Near(t, reading, short, long, 0.005*math.Abs(long)+1e-4)
		}
	}
	if blanks == 0 {
		t.Error("no cell is blank")
	}
}
