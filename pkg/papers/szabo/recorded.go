package szabo

import (
	"context"
	"embed"
	"encoding/csv"
	"fmt"
	"math"
	"strconv"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// records are copies of the two tables that take minutes, so that a notebook can
// show them at once. TestStudyRecords computes them again and compares.
//
//go:embed recorded/*.csv
var records embed.FS

// recorded reads the stored copy of a table.
func recorded(name string, caption func(*frame.Frame) *frame.Frame) func(context.Context, Params) (*frame.Frame, error) {
	return func(_ context.Context, p Params) (*frame.Frame, error) {
		if p != Defaults() {
			return nil, fmt.Errorf("it was stored at the default parameters; ask for the table %s to compute it at yours", name)
		}
		file, err := records.Open("recorded/" + name + ".csv")
		if err != nil {
			return nil, err
		}
		defer file.Close()
		rows, err := csv.NewReader(file).ReadAll()
		if err != nil {
			return nil, err
		}
		stored := frame.Build(rows[0]...)
		for _, row := range rows[1:] {
			values := []any{row[0]}
			for _, text := range row[1:] {
				value, err := strconv.ParseFloat(text, 64)
				values = append(values, pick(err == nil, value, math.NaN()))
			}
			stored.Add(values...)
		}
		table := caption(stored.Frame())
		_, _, note := table.Caption()
		return table.Noted("Not computed now: a stored copy of the table " + name + " at the defaults and seed 1. " + note), nil
	}
}
