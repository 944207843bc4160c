package liliuyao

import (
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

var recordSCF = flag.Bool("record-scf", false, "write scf_moments.csv anew")

func publicData(t *testing.T, name string, options ...files.Options) *frame.Frame {
	t.Helper()
	data, err := files.Read(t.Context(), testenv.Shared(t, name), options...)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestLongRecordedMomentsAreThoseOfTheSurvey(t *testing.T) {
	testenv.Long(t)
	measured, err := SCFMoments(t.Context(), publicData(t, "households/SCF_10pct.csv"))
	if err != nil {
		t.Fatal(err)
	}
	if *recordSCF {
		text := "# " + scfCredit + "\n# Computed by SCFMoments; format 1.\n" + strings.Join(measured.Names(), ",")
		for i := range measured.Len() {
			separator := "\n"
			for _, c := range measured.Columns() {
				text, separator = text+fmt.Sprintf("%s%.5g", separator, c.Number(i)), ","
			}
		}
		if err := os.WriteFile("scf_moments.csv", []byte(text+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	recorded, err := recordedSCF(t.Context(), Defaults())
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range measured.Columns() {
		for i := range c.Len() {
			if got, err := recorded.Value(bandAge(i-1), c.Name()); err != nil || !(math.Abs(got-c.Number(i)) <= 1e-4*math.Abs(got)) {
				t.Errorf("%s at age %g is recorded as %g and measured as %g (%v)", c.Name(), bandAge(i-1), got, c.Number(i), err)
			}
		}
	}
}

// Moments made by the model itself, with the survey's errors, must give back its parameters.
func TestLongTheSurveyFitRecoversItsParameters(t *testing.T) {
	testenv.Long(t)
	p := Defaults()
	p.Grid, p.SCFGrid, p.SCFHouseholds = Grid{20, 10, 5}, Grid{20, 10, 5}, 600
	truth := problem{p, scfFree}.params([]float64{0.93, 0.18, 0.022})
	moments := testenv.Must(recordedSCF(t.Context(), p))
	_, entrants, _, err := scfTargets(moments)
	if err != nil {
		t.Fatal(err)
	}
	made := testenv.Must(scfProfiles(t.Context(), truth, entrants))
	for k, name := range scfMeasures {
		moments = moments.With(frame.Numbers(name, append([]float64{entrants[k]}, made[k*scfBands:(k+1)*scfBands]...)))
	}
	tables := testenv.Must(FitSCF(t.Context(), p, moments))
	estimates := tables[0]
	testenv.Must(scfFigure(tables[2]).SVG())
	for _, name := range scfFree {
		testenv.Near(t, name, testenv.Must(estimates.Value(name, "estimate")), truth.point()[problem{}.place(name)], testenv.Must(estimates.Value(name, "se")))
	}
	testenv.Near(t, "Table 3's beta", testenv.Must(estimates.Value("beta", "table3")), 0.961, 0)
}

func TestTheSurveyFitRefusesWhatItCannotUse(t *testing.T) {
	moments := testenv.Must(recordedSCF(t.Context(), Defaults()))
	_, err := FitSCF(t.Context(), Defaults(), moments, "gama")
	testenv.WantError(t, err, "gamma")
	_, err = FitSCF(t.Context(), Defaults(), moments.Head(5))
	testenv.WantError(t, err, "a table of SCFMoments")
	_, err = SCFMoments(t.Context(), moments)
	testenv.WantError(t, err, "married")
}
