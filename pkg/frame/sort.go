package frame

import (
	"cmp"
	"slices"
)

// Sort orders the rows by the named columns, smallest first. Ties keep their
// order, and missing values come last.
func (f *Frame) Sort(by ...string) *Frame { return f.sorted(by, 1) }

// SortDescending is [Frame.Sort] with the largest first.
func (f *Frame) SortDescending(by ...string) *Frame { return f.sorted(by, -1) }

func (f *Frame) sorted(by []string, direction int) *Frame {
	keys, err := f.named(by)
	if err != nil {
		return Failed(err)
	}
	rows := make([]int, f.Len())
	for i := range rows {
		rows[i] = i
	}
	slices.SortFunc(rows, func(a, b int) int { return cmp.Or(compareRows(keys, a, b, direction), a-b) })
	return f.take(rows)
}
