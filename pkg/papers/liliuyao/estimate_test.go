package liliuyao

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

func coarse() Params {
	p := Defaults()
	p.Grid, p.PerYear = Grid{30, 16, 5}, 150
	return p
}

var coarsePanel = sync.OnceValue(func() *frame.Frame { return testenv.Must(SyntheticPanel(context.Background(), coarse())) })

func TestBothStagesAgreeWithTheTruth(t *testing.T) {
	truth, panel := coarse(), coarsePanel()
	testenv.Near(t, "households in 1984", float64(panel.Where("year", firstYear).Len()), 1069, 0)
	testenv.Near(t, "households in 2005", float64(panel.Where("year", lastSampleYear).Len()), 277+196+34, 50)
	e := testenv.Must(prepare(truth, panel))
	testenv.Must(e.firstStageTable(t.Context(), &truth)).Filter(func(r frame.Row) bool {
		testenv.Near(t, r.Text("parameter"), r.Number("estimate"), r.Number("truth"), 3*r.Number("se"))
		return false
	})
	testenv.Near(t, "family size at 38", e.p.Profiles.FamilySize[38-firstAge], truth.profiles().FamilySize[38-firstAge], 0.03)
	testenv.Near(t, "moments", float64(len(e.targets.Values)), 630, 0)

	renters := panel.Where("year", 1990).Where("state", "dear").Where("owns", 0).Between("age", 31, 40).
		Derive("ratio", func(r frame.Row) float64 { return r.Number("rent") / r.Number("income") })
	i := slices.Index(e.targets.Names, "rent_dear[cohort=born 1950-59, year=1990]")
	testenv.Near(t, "one moment", e.targets.Values[i], testenv.Must(renters.By().Mean("ratio").Numbers("ratio"))[0], 1e-12)
	testenv.Near(t, "its error", math.Sqrt(e.targets.Covariance[i][i]*float64(renters.Len())), testenv.Must(renters.By().SD("ratio").Numbers("ratio"))[0], 1e-12)

	meanSquaredGap := func(p Params) float64 {
		sum, used := 0.0, 0.0
		for i, value := range testenv.Must(e.moments(t.Context(), p)) {
			if w := e.targets.weights[i]; w > 0 {
				sum, used = sum+w*math.Pow(value-e.targets.Values[i], 2), used+1
			}
		}
		return sum / used
	}
	testenv.Near(t, "mean squared gap at the truth, in variances", meanSquaredGap(e.p), 1, 0.6)
	if far := meanSquaredGap(e.p.displaced()); far < 5 {
		t.Errorf("parameters 20%% off fit nearly as well: %v", far)
	}
}

func TestTheSearchStartsAFifthAway(t *testing.T) {
	p := Defaults()
	testenv.Near(t, "omega", p.at(p.point()).Omega/p.Omega, 1, 1e-12)
	for j, x := range p.displaced().point()[:table3Count] {
		testenv.Near(t, unknowns[j].name, math.Abs(x/p.point()[j]-1), 0.2, 1e-9)
	}
}

func TestABiennialPanelWithTextKeysLosesOnlyItsMissingYears(t *testing.T) {
	p := coarse()
	p.FirstStage = "given"
	panel := coarsePanel().Filter(func(r frame.Row) bool { return r.Number("year") < 1998 || int(r.Number("year"))%2 == 1 }).
		DeriveText("household", func(r frame.Row) string { return "00" + r.Text("household") }).SortDescending("income")
	e := testenv.Must(prepare(p, panel))
	for i, m := range e.targets.design {
		if skipped := m.year >= 1998 && m.year%2 == 0; seriesNames[m.series] == "owns" && skipped != math.IsNaN(e.targets.Values[i]) {
			t.Errorf("%v is %v", m, e.targets.Values[i])
		}
	}
	f := e.sample.families[0]
	testenv.Near(t, "price growth in a skipped year", f.growth[2000-firstYear], historicalGrowth(slices.Index(groupNames[:], f.state), 2000), 2e-4)
}

func TestBadPanelsAreRefusedByName(t *testing.T) {
	good := coarsePanel().Between("year", firstYear, 1986)
	for want, panel := range map[string]*frame.Frame{
		"lacks the columns price, sold": good.Drop("price", "sold"),
		"has 0 rows":                    good.Head(0),
		"more than one row for 1984":    frame.Stack(good, good.Head(1)),
		"owns is 5 in row 1":            good.Tagged("owns", 5),
		"price is 150000":               good.Tagged("price", 150_000),
		"income is +Inf":                good.Tagged("income", math.Inf(1)),
		`text, such as "own"`:           good.Tagged("owns", "own"),
		"row 1 has no household":        good.Tagged("household", math.NaN()),
		"0 usable households":           good.Between("year", 1985, 1986),
		"one state":                     good.Tagged("state", 6),
		"first_stage=given":             good.Where("year", firstYear),
	} {
		_, err := Estimate(t.Context(), coarse(), paper.Estimation{Data: []*frame.Frame{panel}})
		testenv.WantError(t, err, want)
	}
}

// checkRecovery wants every free parameter within three standard errors of the truth,
// and returns those that the report calls not identified.
func checkRecovery(t *testing.T, estimates *frame.Frame, free []string) (unidentified string) {
	t.Helper()
	t.Log(estimates)
	for _, name := range free {
		testenv.Near(t, name+", in standard errors", testenv.Must(estimates.Value(name, "gap_in_se")), 0, 3)
	}
	// Wide errors alone must not pass: these two are well measured, and started 20% off.
	for name, share := range map[string]float64{"rent_share": 0.05, "zeta": 0.15} {
		testenv.Near(t, name+" over its truth", testenv.Must(estimates.Value(name, "estimate"))/testenv.Must(estimates.Value(name, "truth")), 1, share)
	}
	_, title, note := estimates.Caption()
	if !strings.Contains(title, "synthetic") || !estimates.Has("low") || strings.Contains(note, "search again") || strings.Contains(note, "NOT CONVERGE") {
		t.Errorf("the report is not called synthetic, lacks the profile, or stopped short: %s. %s", title, note)
	}
	unidentified, _, _ = strings.Cut(note, "Standard errors")
	return unidentified
}

func TestStudyRecovery(t *testing.T) {
	testenv.Study(t)
	p := Defaults()
	p.Grid, p.PerYear = Grid{48, 16, 6}, 300
	tables := testenv.Must(Estimate(t.Context(), p, paper.Estimation{}))
	t.Log(tables[1], tables[5])
	estimates := tables[0]
	unidentified := checkRecovery(t, estimates, unknownNames())
	testenv.Near(t, "beta, from 0.77", testenv.Must(estimates.Value("beta", "estimate")), Defaults().Beta, 0.04)
	if !strings.Contains(unidentified, "bequest_l") || strings.Contains(unidentified, "rent_share") {
		t.Errorf("a panel of these ages tells the rent share and not the bequest, but the report says: %s", unidentified)
	}
}

// A small simulation is too noisy to tell all eight parameters apart, so this frees five.
func TestLongRecovery(t *testing.T) {
	testenv.Long(t)
	truth := coarse()
	e := testenv.Must(prepare(truth, coarsePanel()))
	e.free = []string{"beta", "gamma", "rent_share", "zeta", "phi"}
	e.p = e.params(e.reported(truth.displaced())[:len(e.free)])
	checkRecovery(t, testenv.Must(e.fit(t.Context(), searches["local"], "", &truth))[0], e.free)
}
