package scoretest

import (
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/data/carried"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
)

var recordSeries = flag.Bool("record-series", false, "write the carried series anew from the public files")

// Series checks that the file of a carried table holds what the calling test has
// derived from public data. With -record-series it writes the file.
func Series(t *testing.T, path, credit string, derived *frame.Frame) {
	t.Helper()
	if err := derived.Err(); err != nil {
		t.Fatal(err)
	}
	if *recordSeries {
		lines := []string{"# " + credit, "# Derived by " + t.Name() + "; format 1.", strings.Join(derived.Names(), ",")}
		for i := range derived.Len() {
			var cells []string
			for _, c := range derived.Columns() {
				cell := c.Text(i)
				if c.Kind() == frame.Number && !c.Missing(i) {
					cell = fmt.Sprintf("%.6g", c.Number(i))
				}
				cells = append(cells, cell)
			}
			lines = append(lines, strings.Join(cells, ","))
		}
		(&page{path: path}).save(t, strings.Join(lines, "\n")+"\n")
	}
	stored := carried.Table(string(testenv.Must(os.ReadFile(path))))
	if stored.Len() != derived.Len() || carried.Credit(stored) != credit {
		t.Fatalf("%s has %d rows and the credit %q; the public files give %d", path, stored.Len(), carried.Credit(stored), derived.Len())
	}
	for _, want := range derived.Columns() {
		got := testenv.Must(stored.Column(want.Name()))
		for i := range want.Len() {
			if got.Text(i) != want.Text(i) && !(math.Abs(got.Number(i)-want.Number(i)) <= 1e-4*math.Abs(want.Number(i))) {
				t.Errorf("%s has %s for %s in row %d, and the public files give %s", path, got.Text(i), want.Name(), i+1, want.Text(i))
			}
		}
	}
}
