// Package scoretest keeps a paper's scorecard from getting worse unnoticed.
package scoretest

import (
	"encoding/csv"
	"flag"
	"io"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/hearth-econ/hearth/internal/atomicfile"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

var update = flag.Bool("update-scorecard", false, "record the scorecard as the new standard")

const (
	recordPath   = "testdata/scorecard.csv"
	allowedDrift = 1e-4
)

var rank = map[score.Verdict]int{score.Exact: 3, score.Close: 2, score.Differs: 1}

// Guard fails the test if a row of the package's recorded scorecard is gone,
// has a worse verdict, or is fitted and has drifted.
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
	file, err := os.Open(recordPath)
	if err != nil {
		t.Fatalf("%v; record it with go test -update-scorecard", err)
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
			t.Errorf("%v was %s and is now %s", key, was, is)
		}
		before, _ := strconv.ParseFloat(old[3], 64)
		if after := columns[3].Number(i); is == score.Fitted && !(math.Abs(after-before) <= allowedDrift*max(math.Abs(before), 1e-2)) {
			t.Errorf("fitted %v drifted from %v to %v", key, before, after)
		}
	}
}
