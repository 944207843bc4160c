// Package carried reads the small tables that the module carries in its source:
// series derived from public data, and stored copies of slow results.
//
// Such a table is CSV. Lines at the top that start with # credit its source.
package carried

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// parsed keeps each table by its text, since a sweep asks for the same one at every point.
var parsed sync.Map

// Table reads one. Its note is the first line of credit, and an empty cell is missing.
func Table(text string) *frame.Frame {
	table, found := parsed.Load(text)
	if !found {
		table, _ = parsed.LoadOrStore(text, read(text))
	}
	return table.(*frame.Frame)
}

func read(text string) *frame.Frame {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comment = '#'
	records, err := reader.ReadAll()
	if err != nil {
		return frame.Failed(fmt.Errorf("a table in hearth's source is damaged: %w", err))
	}
	if len(records) == 0 {
		return frame.Failed(errors.New("a table in hearth's source is empty"))
	}
	table := frame.Build(records[0]...)
	for _, record := range records[1:] {
		row := make([]any, len(record))
		for i, cell := range record {
			row[i] = parse(cell)
		}
		table.Add(row...)
	}
	first, _, _ := strings.Cut(text, "\n")
	credit, credited := strings.CutPrefix(first, "# ")
	if !credited {
		return table.Frame()
	}
	return table.Frame().Noted(strings.TrimSpace(credit))
}

func parse(cell string) any {
	if cell == "" {
		return math.NaN()
	}
	number, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return cell
	}
	return number
}

// Credit is the line that names a table's source.
func Credit(table *frame.Frame) string {
	_, _, note := table.Caption()
	return note
}
