package frame

import (
	"fmt"
	"math"
	"reflect"
)

// Builder collects a frame row by row.
type Builder struct {
	names []string
	rows  [][]any
}

// Build starts a frame with these column names.
func Build(names ...string) *Builder { return &Builder{names: names} }

// Add appends a row with a number, text or nil (missing) for each column.
// True and false count as 1 and 0.
func (b *Builder) Add(values ...any) *Builder {
	b.rows = append(b.rows, append([]any(nil), values...))
	return b
}

// Frame returns the rows so far. A column with any text in it is text throughout,
// and so is one with a whole number beyond 2^53; see [Ints].
func (b *Builder) Frame() *Frame {
	for i, row := range b.rows {
		if len(row) != len(b.names) {
			return Failed(fmt.Errorf("row %d has %d values for the %d columns %v", i+1, len(row), len(b.names), b.names))
		}
	}
	columns := make([]Column, len(b.names))
	for j := range columns {
		columns[j] = b.column(j)
	}
	return New(columns...)
}

func (b *Builder) column(j int) Column {
	numbers := make([]float64, len(b.rows))
	for i, row := range b.rows {
		var ok bool
		numbers[i], ok = asNumber(row[j])
		if !ok {
			texts := make([]string, len(b.rows))
			for i, row := range b.rows {
				texts[i] = keyText(row[j])
			}
			return Texts(b.names[j], texts)
		}
	}
	return Numbers(b.names[j], numbers)
}

func asNumber(value any) (float64, bool) {
	switch v := value.(type) {
	case nil:
		return math.NaN(), true
	case float64:
		return v, true
	case fmt.Stringer: // a named choice such as Rent reads better than its code
		return 0, false
	case bool:
		if v {
			return 1, true
		}
		return 0, true
	}
	switch v := reflect.ValueOf(value); {
	case v.CanInt():
		return float64(v.Int()), fitsNumber(v.Int())
	case v.CanUint():
		return float64(v.Uint()), v.Uint() <= largestWhole
	case v.CanFloat():
		return v.Float(), true
	}
	return 0, false
}
