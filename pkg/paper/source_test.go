package paper_test

import (
	"context"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

func TestSourceGivesWholePassages(t *testing.T) {
	const (
		short   = "func wage() float64 { return 1 }\n"
		long    = "// rent is due.\nfunc (h *home) rent(big bool) float64 {\n\tif big {\n\t\treturn 2\n\t}\n\n\treturn 1\n}\n"
		section = "// Final goods; the numeraire.\ny = c;\np = 1;\n"
	)
	spec := paper.Spec[struct{}]{Code: fstest.MapFS{
		"model.go":  {Data: []byte("package p\n\n" + short + "\n" + long + "\nfunc other() {\n}\n")},
		"model.mod": {Data: []byte("var y;\n\n" + section + "\nend;\n")},
	}}
	for name, want := range map[string]string{"wage": "go\n" + short, "rent": "go\n" + long, "Final goods": "text\n" + section} {
		if got := testenv.Must(spec.Source(name)); got != "```"+want+"```\n" {
			t.Errorf("%s is\n%s", name, got)
		}
	}
	_, err := spec.Source("rnet")
	testenv.WantError(t, err, "rent")
}

func TestATableCarriesTheDoubtsRaisedInMakingIt(t *testing.T) {
	spec := paper.Spec[struct{}]{Labels: map[string]string{"x": "Price (euros)"}, Tables: []paper.Table[struct{}]{{Name: "t",
		Make: func(ctx context.Context, _ struct{}) (*frame.Frame, error) {
			warn.Doubt(ctx, "The grid is too short.")
			return frame.Build("x").Add(1).Frame(), nil
		}}}}
	table := testenv.Must(spec.Table(t.Context(), struct{}{}, "t"))
	if !slices.Equal(table.Warnings(), []string{"The grid is too short."}) || table.Columns()[0].Label() != "Price (euros)" {
		t.Errorf("warnings %q, label %q", table.Warnings(), table.Columns()[0].Label())
	}
}
