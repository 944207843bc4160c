package liliuyao

import (
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

func TestATableSaysWhenItRestsOnAGridsEdge(t *testing.T) {
	p := small()
	if got := testenv.Must(Table(t.Context(), p, "T6")).Warnings(); got != nil {
		t.Errorf("at the defaults: %q", got)
	}
	p.PriceScale, p.SigmaHouse = 2.5, 0.18
	if got := strings.Join(testenv.Must(Table(t.Context(), p, "T6")).Warnings(), " "); !strings.Contains(got, "grid of house prices") {
		t.Errorf("with dear and risky houses: %q", got)
	}
}

func TestUnusedColumnsOfAPanelAreNamed(t *testing.T) {
	panel := testenv.Must(SyntheticPanel(t.Context(), small())).Rename("children", "childern")
	if got := testenv.Must(newSample(panel)).remarks[0]; !got.Warning || !strings.Contains(got.Text, "childern (is it meant to be children?)") {
		t.Errorf("%+v", got)
	}
}
