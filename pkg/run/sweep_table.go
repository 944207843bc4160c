package run

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/atomicfile"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/show"
)

// report stacks the points and writes results.csv.
func (s *sweep) report(ctx context.Context, saved int) (*frame.Frame, error) {
	failed, first := 0, ""
	for i, p := range s.done {
		if p.Failure == "" {
			continue
		}
		if failed++; failed == 1 {
			first = strings.Join(s.settings(i), ", ") + ": " + p.Failure
		}
	}
	table := s.table().Titled(strings.TrimSuffix("Sweep of "+s.Name, " of ")).
		Noted(fmt.Sprintf("Points: %d, of which %d were saved earlier and %d failed.", len(s.done), saved, failed))
	if err := table.Err(); err != nil {
		return nil, err
	}
	if s.Dir != "" && !work.InTask(ctx) {
		if err := atomicfile.Stream(filepath.Join(s.Dir, resultsFile), func(w io.Writer) error { return table.Write(w, "csv") }); err != nil {
			return nil, err
		}
	}
	if failed == len(s.done) {
		return table, fmt.Errorf("every point failed, first %s", first)
	} else if failed > 0 {
		show.Warn("%d of %d points failed, and have their reasons in the column error; first %s", failed, len(s.done), first)
	}
	return table, nil
}

func (s *sweep) table() *frame.Frame {
	var owners []int // the point of each row
	for i, p := range s.done {
		owners = append(owners, slices.Repeat([]int{i}, p.rows())...)
	}
	numbers, failures := make([]int, len(owners)), make([]string, len(owners))
	for row, i := range owners {
		numbers[row], failures[row] = i+1, s.done[i].Failure
	}
	taken := []string{"point", "error"}
	free := func(prefix, name string) string {
		for slices.Contains(taken, name) {
			name = prefix + name
		}
		taken = append(taken, name)
		return name
	}
	columns := []frame.Column{frame.Ints("point", numbers)}
	for j, a := range s.axes {
		columns = append(columns, s.parameterColumn(free("parameter_", a.Name), j, owners))
	}
	for _, c := range s.resultColumns() {
		columns = append(columns, s.stacked(free("result_", c.Name()), c))
	}
	return frame.New(append(columns, frame.Texts("error", failures))...)
}

// rows counts one for a point that has no table, or an empty one.
func (p *point) rows() int {
	if p.Table == nil {
		return 1
	}
	return max(p.Table.Len(), 1)
}

func (s *sweep) parameterColumn(name string, j int, owners []int) frame.Column {
	texts := make([]string, len(owners))
	for row, i := range owners {
		texts[row] = s.values[i][j]
	}
	if !s.axes[j].isNumber() {
		return frame.Texts(name, texts)
	}
	numbers := make([]float64, len(texts))
	for row, text := range texts {
		numbers[row], _ = strconv.ParseFloat(text, 64) // the design wrote it
	}
	return frame.Numbers(name, numbers)
}

// resultColumns has a sample of each column that any point has: one of text,
// where points differ in kind.
func (s *sweep) resultColumns() (samples []frame.Column) {
	places := map[string]int{}
	for _, p := range s.done {
		if p.Table == nil {
			continue
		}
		for _, c := range p.Table.Columns() {
			if j, known := places[c.Name()]; !known {
				places[c.Name()], samples = len(samples), append(samples, c)
			} else if c.Kind() != samples[j].Kind() || c.Frequency() != samples[j].Frequency() {
				samples[j] = frame.Texts(c.Name(), nil)
			}
		}
	}
	return samples
}

// stacked joins one column of all points, with gaps where a point lacks it.
func (s *sweep) stacked(name string, sample frame.Column) frame.Column {
	var numbers []float64
	var texts []string
	for _, p := range s.done {
		var c frame.Column
		if p.Table != nil && p.Table.Has(sample.Name()) {
			c, _ = p.Table.Column(sample.Name())
		}
		for row := range p.rows() {
			switch isText, has := sample.Kind() == frame.Text, row < c.Len(); {
			case isText && has:
				texts = append(texts, c.Text(row))
			case isText:
				texts = append(texts, "")
			case has:
				numbers = append(numbers, c.Number(row))
			default:
				numbers = append(numbers, math.NaN())
			}
		}
	}
	column := frame.Numbers(name, numbers)
	switch sample.Kind() {
	case frame.Text:
		column = frame.Texts(name, texts)
	case frame.Date:
		column = frame.Dates(name, sample.Frequency(), numbers)
	}
	if sample.Label() != sample.Name() {
		column = column.Labelled(sample.Label())
	}
	return column
}
