package files

import (
	"errors"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// typedColumns applies the options to a format that names and types its own
// columns. It calls read for each one that is wanted.
func (r *reading) typedColumns(format string, written []string, rows int64, read func(j int, name string) (frame.Column, error)) (*frame.Frame, error) {
	if r.Range != "" || r.NoHeader || r.HeaderRows > 0 {
		return nil, fmt.Errorf("a %s file has no range or header rows to choose; pick columns with the option %s", format, optionColumns)
	}
	if r.Names != nil {
		if len(r.Names) != len(written) {
			return nil, wrongNames(len(written), len(r.Names))
		}
		written = r.Names
	}
	wanted, err := r.newColumns(r.tidyNames(written))
	if err != nil {
		return nil, err
	}
	count := len(written)
	if len(r.Columns) > 0 {
		count = len(r.Columns)
	}
	if err := checkShape(rows, int64(count)); err != nil {
		return nil, err
	}
	var columns []frame.Column
	for j, c := range wanted {
		if c == nil {
			continue
		}
		column, err := read(j, c.name)
		if err = errors.Join(err, r.ctx.Err()); err != nil {
			return nil, err
		}
		if c.asText || c.asDates && column.Kind() != frame.Date || len(r.Missing) > 0 {
			column, err = r.retype(c, column)
			if err != nil {
				return nil, err
			}
		}
		columns = append(columns, column)
	}
	return r.inChosenOrder(frame.New(columns...)), nil
}

// retype reads a typed column again through its spellings.
func (r *reading) retype(c *rawColumn, column frame.Column) (frame.Column, error) {
	c.spelled = true
	c.asText = c.asText || column.Kind() == frame.Text && !c.asDates
	for i := range column.Len() {
		c.spell(cell{text: []byte(column.Text(i)), typed: true}, i+1)
	}
	retyped, err := r.interpret(c, notation{'.', '.'})
	if column.Label() != column.Name() {
		retyped = retyped.Labelled(column.Label())
	}
	return retyped, err
}
