package frame

import "slices"

// Select keeps the named columns, in that order.
func (f *Frame) Select(names ...string) *Frame {
	if err := f.Err(); err != nil {
		return Failed(err)
	}
	columns := make([]Column, len(names))
	for i, name := range names {
		var err error
		if columns[i], err = f.Column(name); err != nil {
			return Failed(err)
		}
	}
	return f.withColumns(columns)
}

// With adds columns, each in place of any that has its name.
func (f *Frame) With(added ...Column) *Frame {
	if err := f.Err(); err != nil {
		return Failed(err)
	}
	columns := slices.Clone(f.columns)
	for _, c := range added {
		if i := f.position(c.name); i >= 0 {
			columns[i] = c
		} else {
			columns = append(columns, c)
		}
	}
	return f.withColumns(columns)
}

// Rename gives one column a new name.
func (f *Frame) Rename(from, to string) *Frame {
	g := f.editedColumns([]string{from}, func(c *Column) { c.name = to })
	if g.err != nil {
		return g
	}
	return f.withColumns(g.columns)
}

// Tagged adds a column that holds one value throughout, to tell frames apart
// before they are stacked.
func (f *Frame) Tagged(name string, value any) *Frame {
	if x, ok := asNumber(value); ok {
		return f.With(Numbers(name, slices.Repeat([]float64{x}, f.Len())))
	}
	return f.With(Texts(name, slices.Repeat([]string{keyText(value)}, f.Len())))
}

// Derive adds a column computed from each row.
func (f *Frame) Derive(name string, formula func(Row) float64) *Frame {
	values := make([]float64, f.Len())
	if err := f.eachRow(func(r Row) { values[r.index] = formula(r) }); err != nil {
		return Failed(err)
	}
	return f.With(Numbers(name, values))
}
