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

	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// report stacks the points and writes results.csv.
func (s *sweep) report(ctx context.Context, saved int) (*frame.Frame, error) {
	failed, first := 0, ""
	for i, p := range s.done {
		if p.Failure == "" {
			continue
		}
		failed++
		if failed == 1 {
			first = s.place(i) + ": " + p.Failure
		}
	}
	table := s.table().Titled(strings.TrimSuffix("Sweep of "+s.Name, " of ")).
		Noted(fmt.Sprintf("Points: %d, of which %d were saved earlier and %d failed.", len(s.done), saved, failed) + s.commonNote()).
		Warned(s.warnings()...)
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
		table = table.Warned(fmt.Sprintf("%d of %d points failed, and have their reasons in the column error; first %s", failed, len(s.done), first))
	}
	for _, warning := range table.Warnings() {
		warn.Doubt(ctx, "%s", warning)
	}
	return table, nil
}

// warnings sums up the doubts about the points, for the table as a whole.
func (s *sweep) warnings() (all []string) {
	doubted, first := 0, ""
	for i, p := range slices.Backward(s.done) {
		if text := p.warning(); text != "" {
			doubted, first = doubted+1, s.place(i)+": "+text
		}
	}
	if doubted > 0 {
		all = append(all, fmt.Sprintf("%d of %d points have warnings, which stand beside them; first %s", doubted, len(s.done), first))
	}
	if s.unchecked > 0 {
		all = append(all, fmt.Sprintf("%d saved points were solved by other code. A sample was solved again and has not changed, so all are kept; if the model has changed, name a new folder.", s.unchecked))
	}
	return all
}

func (p *point) warning() string {
	all := p.Table.Warnings()
	for _, doubt := range p.Doubts {
		if !slices.Contains(all, doubt) {
			all = append(all, doubt)
		}
	}
	return strings.Join(all, " | ")
}

// note is empty for a point of version 1, so that its results.csv stays as it was.
func (p *point) note() string {
	if p.isVersion1() {
		return ""
	}
	_, _, note := p.Table.Caption()
	return note
}

// notes lists the different notes on the points' tables.
func (s *sweep) notes() (notes []string) {
	for _, p := range s.done {
		if p.Table != nil && !p.isVersion1() && len(notes) < 2 && !slices.Contains(notes, p.note()) {
			notes = append(notes, p.note())
		}
	}
	return notes
}

// commonNote is the note that all points share. Notes that differ get a column.
func (s *sweep) commonNote() string {
	if notes := s.notes(); len(notes) == 1 && notes[0] != "" {
		return " " + notes[0]
	}
	return ""
}

func (s *sweep) table() *frame.Frame {
	var owners []int // the point of each row
	for i, p := range s.done {
		owners = append(owners, slices.Repeat([]int{i}, p.rows())...)
	}
	numbers := make([]int, len(owners))
	for row, i := range owners {
		numbers[row] = i + 1
	}
	byRow := func(text func(*point) string) []string {
		texts := make([]string, len(owners))
		for row, i := range owners {
			texts[row] = text(s.done[i])
		}
		return texts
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
	columns = append(columns, frame.Texts("error", byRow(func(p *point) string { return p.Failure })))
	if slices.ContainsFunc(s.done, func(p *point) bool { return p.warning() != "" }) {
		columns = append(columns, frame.Texts(free("point_", "warning"), byRow((*point).warning)))
	}
	if len(s.notes()) > 1 {
		columns = append(columns, frame.Texts(free("point_", "note"), byRow((*point).note)))
	}
	return frame.New(columns...)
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
