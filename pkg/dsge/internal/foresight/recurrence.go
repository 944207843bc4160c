package foresight

import (
	"slices"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// A recurrence is z(t) = b(t) + z(t-1) A, for row vectors. It holds A, A², A⁴ and so on.
type recurrence []dense.Matrix

// newRecurrence prepares for up to some number of steps.
func newRecurrence(a dense.Matrix, steps int) recurrence {
	powers := recurrence{a}
	for span := 2; span <= steps; span *= 2 {
		a = a.Times(a)
		powers = append(powers, a)
	}
	return powers
}

// solve turns the rows from b into z; if reversed, time runs up from the last row.
// It is a prefix scan, which does twice the arithmetic of a loop over the periods,
// but in products of whole matrices, and those are several times as quick.
func (r recurrence) solve(rows dense.Matrix, reversed bool) {
	// carry adds to every 2·span-th row, from the first, the effect of the row a span before it.
	carry := func(power dense.Matrix, first, span int) {
		if first >= rows.Rows {
			return
		}
		count := (rows.Rows-1-first)/(2*span) + 1
		to, from := first, first-span
		if reversed {
			to = (rows.Rows - 1 - first) % (2 * span)
			from = to + span
		}
		rows.Every(to, 2*span, count).AddProduct(1, rows.Every(from, 2*span, count), power.View())
	}
	for k, power := range r {
		carry(power, 2<<k-1, 1<<k)
	}
	for k, power := range slices.Backward(r) {
		carry(power, 3<<k-1, 1<<k)
	}
}
