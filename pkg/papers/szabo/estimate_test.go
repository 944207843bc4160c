package szabo

import (
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/param"
)

func TestSurveyRevealsWhatMadeIt(t *testing.T) {
	for _, reading := range []string{"literal", "calibrated"} {
		truth := Defaults().WithReading(reading)
		exact, sampled, err := syntheticTargets(t.Context(), truth)
		if err != nil || len(sampled.Values) != 20 {
			t.Fatalf("%v, %v", sampled, err)
		}
		for i, name := range sampled.Names {
			if se := math.Sqrt(sampled.Covariance[i][i]); !(math.Abs(sampled.Values[i]-exact.Values[i]) < 4*se+0.02) {
				t.Errorf("%s %s: %v ± %v in the survey, %v in the model", reading, name, sampled.Values[i], se, exact.Values[i])
			}
		}
	}
	truth, p := Defaults(), Defaults()
	p.Man, p.Woman, p.LowLow = Mincer{}, Mincer{}, Entrants{Count: 1}
	survey, _, err := cleanSurvey(testenv.Must(syntheticSurvey(t.Context(), truth)))
	if err != nil {
		t.Fatal(err)
	}
	wages, _, err := p.fitWages(survey)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range testenv.Must(wages.Texts("parameter")) {
		if got, want := testenv.Must(param.Lookup(p, name)).Value, testenv.Must(param.Lookup(truth, name)).Value; !(math.Abs(got-want) < 4*testenv.Must(wages.Value(name, "se"))) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	if _, _, err := p.fitEntrants(survey); err != nil || math.Abs(p.LowLow.Owned-0.70) > 0.06 || math.Abs(p.LowLow.Mortgage-0.25) > 0.06 || math.Abs(p.LowLow.Children-1.15) > 0.12 {
		t.Errorf("couples at 25 are %+v, want %+v (%v)", p.LowLow, truth.LowLow, err)
	}
}

func TestBadSurveysAreRefused(t *testing.T) {
	survey := testenv.Must(syntheticSurvey(t.Context(), small()))
	scaled := func(column string, by float64) *frame.Frame {
		return survey.Derive(column, func(r frame.Row) float64 { return by * r.Number(column) })
	}
	for want, data := range map[string]*frame.Frame{
		"needs the columns":      survey.Drop("owned"),
		"must be 0 or 1":         scaled("rural", 2),
		"whole number":           scaled("children", -1),
		"forints a month":        scaled("male_wage", 0.001),
		"couples aged 43 or 44":  survey.Between("age", 25, 40),
		"low_low has 0":          survey.Head(0),
		"regression of male_wag": scaled("male_wage", 0),
	} {
		if _, err := Estimate(t.Context(), small(), paper.Estimation{Data: []*frame.Frame{data}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error about %q, got %v", want, err)
		}
	}
}

func TestLongEstimateFitsAtLeastAsWellAsItsStart(t *testing.T) {
	testenv.Long(t)
	p := small()
	p.Search = "coordinate"
	survey := testenv.Must(syntheticSurvey(t.Context(), p)).Between("age", 43, 44).Select(requiredColumns...).Tagged("weight", 1)
	start := p.displaced(1)
	tables := testenv.Must(Estimate(t.Context(), start, paper.Estimation{Data: []*frame.Frame{survey}}))
	if got := strings.Join(tables[0].Warnings(), " "); !strings.Contains(got, "not used: weight") || strings.Contains(got, "rejects") {
		t.Errorf("the estimates of a true model, with a column too many, warn of %q", got)
	}
	_, sampled, _ := syntheticTargets(t.Context(), p)
	lossAt := func(p Params) float64 {
		return squaredDistance(testenv.Must(sampled.Of(byEducation(testenv.Must(modelMoments(t.Context(), p))))), sampled.Values)
	}
	fitted := start
	if err := param.SetNumbers(&fitted, estimatedNames, testenv.Must(tables[0].Numbers("estimate"))); err != nil {
		t.Fatal(err)
	}
	if got := lossAt(fitted); !(got < lossAt(start) && got < 2*lossAt(p)) {
		t.Errorf("the loss is %v at the estimates, %v at the start and %v at the truth", got, lossAt(start), lossAt(p))
	}
}

var updateRecords = flag.Bool("update-records", false, "store the slow tables anew")

func sameRow(t *testing.T, stored *frame.Frame, key, column string, got float64) {
	t.Helper()
	sameNumber(t, key+", "+column, got, testenv.Must(stored.Value(key, column)), 1e-6)
}

func sameNumber(t *testing.T, what string, got, stored, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(stored) || math.Abs(got-stored) > tolerance*(1+math.Abs(stored)) {
		t.Errorf("%s is %v and the stored copy has %v; store it anew with HEARTH_STUDIES=1 go test -run Records -update-records", what, got, stored)
	}
}

func TestStudyRecords(t *testing.T) {
	testenv.Study(t)
	for name, tolerance := range map[string]float64{"robustness": 1e-6, "recovery": 1e-6, "steps": clearedAgreement, "cleared": clearedAgreement} {
		t.Run(name, func(t *testing.T) {
			fresh := testenv.Must(Table(t.Context(), Defaults(), name))
			if *updateRecords {
				if err := atomicfile.Stream("recorded/"+name+".csv", func(w io.Writer) error { return fresh.Write(w, "csv") }); err != nil {
					t.Fatal(err)
				}
				return
			}
			stored := testenv.Must(Table(t.Context(), Defaults(), name+"_recorded"))
			if stored.Len() != fresh.Len() {
				t.Fatalf("the stored copy has %d rows, and the table %d", stored.Len(), fresh.Len())
			}
			for _, column := range fresh.Columns() {
				for i := 0; column.Kind() == frame.Number && i < column.Len(); i++ {
					sameNumber(t, fmt.Sprint("row ", i, ", ", column.Name()), column.Number(i), testenv.Must(stored.Numbers(column.Name()))[i], tolerance)
				}
			}
		})
	}
}

// A change to the model would show in the stored table's first row, which costs no extra solve.
func TestLongStoredRobustnessIsCurrent(t *testing.T) {
	testenv.Long(t)
	stored := testenv.Must(Table(t.Context(), Defaults(), "robustness_recorded"))
	if !slices.Equal(testenv.Must(stored.Texts("variation")), variations) {
		t.Error("the stored table has other variations")
	}
	for i, value := range testenv.Must(fullSize().headline(t.Context())) {
		sameRow(t, stored, unchanged, robustnessColumns[i+1], value.(float64))
	}
}

func BenchmarkLoss(b *testing.B) {
	for b.Loop() {
		testenv.Must(modelMoments(b.Context(), Defaults()))
	}
}
