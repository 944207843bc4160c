package frame

import (
	"cmp"
	"math"
	"strings"
)

func (f *Frame) named(names []string) ([]Column, error) {
	columns := make([]Column, len(names))
	err := f.Err()
	for i := 0; i < len(names) && err == nil; i++ {
		columns[i], err = f.Column(names[i])
	}
	return columns, err
}

// groupRows numbers the distinct combinations of keys in order of appearance.
// It returns each row's group and each group's first row.
func groupRows(keys []Column, rows int) (groupOf, firstRows []int) {
	groupOf = make([]int, rows)
	for _, c := range keys {
		if c.kind == Text {
			refine(groupOf, func(i int) string { return c.texts[i] })
		} else {
			refine(groupOf, func(i int) uint64 { return identity(c.numbers[i]) })
		}
	}
	for row, group := range groupOf {
		if group == len(firstRows) {
			firstRows = append(firstRows, row)
		}
	}
	return groupOf, firstRows
}

// refine splits each group by one more key.
func refine[T comparable](groupOf []int, value func(row int) T) {
	type key struct {
		group int
		value T
	}
	seen := map[key]int{}
	for row, group := range groupOf {
		k := key{group, value(row)}
		next, ok := seen[k]
		if !ok {
			next = len(seen)
			seen[k] = next
		}
		groupOf[row] = next
	}
}

// identity makes all NaNs one key, and both zeros another.
func identity(x float64) uint64 {
	switch {
	case math.IsNaN(x):
		return math.MaxUint64
	case x == 0:
		return 0
	}
	return math.Float64bits(x)
}

// compareRows puts missing values last in either direction.
func compareRows(keys []Column, a, b, direction int) int {
	for _, c := range keys {
		order := 0
		switch lacksA, lacksB := c.Missing(a), c.Missing(b); {
		case lacksA && lacksB:
		case lacksA:
			order = 1
		case lacksB:
			order = -1
		case c.kind == Text:
			order = direction * strings.Compare(c.texts[a], c.texts[b])
		default:
			order = direction * cmp.Compare(c.numbers[a], c.numbers[b])
		}
		if order != 0 {
			return order
		}
	}
	return 0
}

func anyMissing(columns []Column, row int) bool {
	for _, c := range columns {
		if c.Missing(row) {
			return true
		}
	}
	return false
}

// describeKey words a row's keys for an error: "id = 7, year = 1990".
func describeKey(keys []Column, row int) string {
	parts := make([]string, len(keys))
	for i, c := range keys {
		parts[i] = c.name + " = " + c.Text(row)
	}
	return strings.Join(parts, ", ")
}
