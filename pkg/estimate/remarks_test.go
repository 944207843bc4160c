package estimate_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
)

func TestRemarksStandUnderTheirTables(t *testing.T) {
	model := byHand()
	model.Data.Values[2] = 9
	fit := testenv.Must(model.Fit(t.Context()))
	fit.Attach(estimate.Remark{Table: "fit", Text: "Measured in 1990."}, estimate.Remark{})
	fit.Notes = append(fit.Notes, "Added by hand.")
	under := func(text string) (names []string) {
		for _, table := range fit.Tables() {
			for range strings.Count(table.String(), text) {
				name, _, _ := table.Caption()
				names = append(names, name)
			}
		}
		return names
	}
	for text, want := range map[string][]string{"test rejects": {"estimates", "summary"}, "in 1990": {"fit"}, "by hand": {"estimates"}} {
		if got := under(text); !slices.Equal(got, want) {
			t.Errorf("%q stands under %v, not %v", text, got, want)
		}
	}
	if got := fit.Table().Select("parameter", "se").Warnings(); len(got) != 1 || !slices.Equal(got, fit.Warnings()) {
		t.Errorf("a table made from the estimates warns of %q", got)
	}
	if removed := fit.Detach(estimate.AboutOveridentification); len(removed) != 1 || under("test rejects") != nil || len(fit.Notes) != 2 {
		t.Errorf("removed %v, and left %q", removed, fit.Notes)
	}
}

func TestUnusedColumnsAreNamed(t *testing.T) {
	data := workers(1).Select("x", "y", "w", "area").Rename("w", "wgt")
	if got := estimate.UnusedColumns(data, "x", "y", "weight"); !got.Warning || !strings.Contains(got.Text, "wgt") || !strings.Contains(got.Text, "area") {
		t.Errorf("%+v", got)
	}
	if got := estimate.UnusedColumns(data, "x", "y", "wgt", "area", "optional"); got.Text != "" {
		t.Errorf("%+v", got)
	}
}
