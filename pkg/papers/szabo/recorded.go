package szabo

import (
	"context"
	"embed"
	"fmt"

	"github.com/hearth-econ/hearth/internal/data/carried"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// records are copies of the tables that take minutes, so that a notebook can
// show them at once. TestStudyRecords computes them again and compares.
//
//go:embed recorded/*.csv
var records embed.FS

// recorded reads the stored copy of a table.
func recorded(name string, caption func(*frame.Frame) *frame.Frame) tableMaker {
	return func(_ context.Context, p Params) (*frame.Frame, error) {
		if p != pick(name == "steps" || name == "cleared", Defaults().WithReading(cleared), Defaults()) {
			return nil, fmt.Errorf("it was stored at the default parameters; ask for the table %s to compute it at yours", name)
		}
		text, err := records.ReadFile("recorded/" + name + ".csv")
		if err != nil {
			return nil, err
		}
		table := caption(carried.Table(string(text)))
		_, _, note := table.Caption()
		return table.Noted("A stored copy, at the defaults and seed 1; 'hearth solve szabo --table " + name + "' computes it in minutes. " + note), nil
	}
}
