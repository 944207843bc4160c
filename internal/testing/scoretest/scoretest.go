// Package scoretest keeps a paper's scorecard from changing unnoticed, and the
// numbers in its pages true to the computation.
package scoretest

import (
	"encoding/csv"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"strconv"
	"testing"

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

var update = flag.Bool("update-scorecard", false, "record the scorecard as the new standard, and write its numbers into the pages")

const (
	recordPath   = "testdata/scorecard.csv"
	allowedDrift = 1e-4
	renewal      = "if the change is meant, run .ci/renew-scorecards and read the difference"
)

var rank = map[score.Verdict]int{score.Exact: 3, score.Close: 2, score.Differs: 1}

// Guard fails the test if a row of the package's recorded scorecard is gone,
// has a worse verdict, or has drifted where no verdict would show it. It also holds
// the README's totals to the scorecard, and every replicated effect to its sign.
func Guard(t *testing.T, scorecard *frame.Frame) {
	t.Helper()
	now := scorecard.Select("table", "row", "column", "computed", "verdict")
	if err := now.Err(); err != nil {
		t.Fatal(err)
	}
	if *update {
		if err := atomicfile.Stream(recordPath, func(w io.Writer) error { return now.Write(w, "csv") }); err != nil {
			t.Fatal(err)
		}
	}
	checkTotals(t, scorecard)
	checkSigns(t, scorecard)
	file, err := os.Open(recordPath)
	if err != nil {
		t.Fatalf("%v; %s", err, renewal)
	}
	defer file.Close()
	recorded, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	columns, rowOf := now.Columns(), map[score.Key]int{}
	for i := range now.Len() {
		rowOf[score.Key{Table: columns[0].Text(i), Row: columns[1].Text(i), Column: columns[2].Text(i)}] = i
	}
	for _, old := range recorded[1:] {
		key := score.Key{Table: old[0], Row: old[1], Column: old[2]}
		i, found := rowOf[key]
		if !found {
			t.Errorf("%v has left the scorecard", key)
			continue
		}
		was, is := score.Verdict(old[4]), score.Verdict(columns[4].Text(i))
		if was != is && (rank[was] == 0 || rank[is] < rank[was]) {
			t.Errorf("%v was %s and is now %s; %s", key, was, is, renewal)
		}
		before, _ := strconv.ParseFloat(old[3], 64)
		after := columns[3].Number(i)
		unwatched := is == score.Fitted || is == score.Differs || is == score.Implied
		if unwatched && !(math.Abs(after-before) <= allowedDrift*max(math.Abs(before), 1e-2)) {
			t.Errorf("%v (%s) drifted from %v to %v; %s", key, is, before, after, renewal)
		}
	}
}

func checkSigns(t *testing.T, scorecard *frame.Frame) {
	t.Helper()
	wrong := scorecard.Where("verdict", "exact", "close").Filter(func(r frame.Row) bool {
		return r.Number("published")*r.Number("computed") < 0 || r.Number("published_change")*r.Number("computed_change") <= 0
	})
	if wrong.Err() != nil || wrong.Len() > 0 {
		t.Errorf("these count as replicated with the wrong sign:\n%v", wrong)
	}
}

// checkTotals compares the count that ends the paper's row in the README with the scorecard's tests.
func checkTotals(t *testing.T, scorecard *frame.Frame) {
	t.Helper()
	name := scorecard.Columns()[0].Text(0)
	count := fmt.Sprintf("%.0f of %.0f", Replicated(scorecard), Tests(scorecard))
	row := regexp.MustCompile(`(?m)^(\|.*\(docs/papers/` + name + `\.md\).*\| )(\d+ of \d+) \|$`)
	readme := open(t, "README.md")
	if *update {
		readme.save(t, row.ReplaceAllString(readme.text, "${1}"+count+" |"))
	}
	if got := row.FindStringSubmatch(readme.text); got == nil || got[2] != count {
		t.Errorf("%s tests replicate, and the README has %q; %s", count, got, renewal)
	}
}
