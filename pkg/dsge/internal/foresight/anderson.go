package foresight

import (
	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// andersonMemory is how many past steps are combined.
const andersonMemory = 5

// anderson speeds up the iteration y ← y - step, by the combination of its recent
// iterates whose step would be least (Walker and Ni, 2011).
type anderson struct {
	// The rows of changes are the differences of successive steps, and those of moves of
	// successive y - step. They are used in turn, and the next holds minus the older of its two terms.
	changes, moves dense.Matrix
	products       [andersonMemory][andersonMemory]float64
	count          int
}

func (a *anderson) advance(y, step []float64) {
	if a.count == 0 {
		a.changes, a.moves = dense.New(andersonMemory, len(y)), dense.New(andersonMemory, len(y))
	}
	floats.Sub(y, step)
	kept, next := min(a.count, andersonMemory), a.count%andersonMemory
	a.count++
	weights := dense.New(kept, 1)
	if kept > 0 {
		newest := (next + andersonMemory - 1) % andersonMemory
		floats.Add(a.changes.Row(newest), step)
		floats.Add(a.moves.Row(newest), y)
		normal := dense.New(kept, kept)
		for i := range kept {
			a.products[i][newest] = floats.Dot(a.changes.Row(i), a.changes.Row(newest))
			a.products[newest][i] = a.products[i][newest]
			weights.Data[i] = floats.Dot(a.changes.Row(i), step)
		}
		for i := range kept {
			copy(normal.Row(i), a.products[i][:])
			normal.Row(i)[i] *= 1 + 1e-10
		}
		weights = dense.Factor(normal).Solve(weights)
	}
	// The oldest row is needed for this move, and then makes way for the next difference.
	copy(a.changes.Row(next), y)
	if finite.All(weights.Data...) {
		dense.Of(1, len(y), y).AddProduct(-1, weights.Transposed(), a.moves.Slice(0, kept))
	}
	floats.ScaleTo(a.moves.Row(next), -1, a.changes.Row(next))
	floats.ScaleTo(a.changes.Row(next), -1, step)
}
