package liliuyao

import (
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testenv"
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
