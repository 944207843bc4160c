package janicko

import (
	"math"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

func estimatesFrom(t *testing.T, p Params, data *frame.Frame) func(parameter, column string) float64 {
	t.Helper()
	tables, err := Estimate(t.Context(), p, paper.Estimation{Data: []*frame.Frame{data}})
	if err != nil {
		t.Fatal(err)
	}
	t.Log(tables[0], tables[1])
	return func(parameter, column string) float64 {
		value, err := tables[0].Value(parameter, column)
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestGMMRecoversTable2(t *testing.T) {
	series, err := syntheticSeries(t.Context(), Defaults(), 10_000)
	if err != nil {
		t.Fatal(err)
	}
	got := estimatesFrom(t, Defaults(), series)
	for name, want := range map[string]float64{"a_c": 0.25, "a_m": 0.36, "a_s": 0.35, "psi": 0.322, "chi": 0.45, "sigma": 1, "rho": 0.3, "phi": -0.58} {
		if gap := math.Abs(got(name, "estimate") - want); !(gap < 3*got(name, "se") && gap < 0.03) {
			t.Errorf("%s is %.4f (%.4f), not %v", name, got(name, "estimate"), got(name, "se"), want)
		}
	}
}

func TestGMMFitsUSProductivity(t *testing.T) {
	data, err := files.Read(t.Context(), testenv.Shared(t, "macro/MFPNFBS.csv"))
	if err != nil {
		t.Fatal(err)
	}
	got := estimatesFrom(t, Defaults(), data)
	lagged := data.Rename("date", "year").Panel("", "year").Lag("before", "mfpnfbs", 1)
	ols, err := estimate.OLS(lagged, "mfpnfbs ~ before + year")
	if err != nil {
		t.Fatal(err)
	}
	if gap := math.Abs(got("a_m", "estimate") - ols.Estimates[1]); !(gap < ols.Errors[1]/2) {
		t.Errorf("persistence is %.3f, and %.3f by least squares", got("a_m", "estimate"), ols.Estimates[1])
	}
}

func TestBadSeriesAreRefused(t *testing.T) {
	series, err := syntheticSeries(t.Context(), Defaults(), 40)
	if err != nil {
		t.Fatal(err)
	}
	for want, data := range map[string]*frame.Frame{
		`a column "year"`:      series.Drop("year"),
		"series of no process": series.Select("year", "w", "q"),
		"only 3 years":         series.Head(5),
		"more than one row":    frame.Stack(series, series),
		"q is -1 in row 1":     series.Tagged("q", -1),
		"never changes":        series.Tagged("z_m", 2),
	} {
		if _, err := Estimate(t.Context(), Defaults(), paper.Estimation{Data: []*frame.Frame{data}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
