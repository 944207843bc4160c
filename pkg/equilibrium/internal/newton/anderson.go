package newton

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// Anderson accelerates the iteration x ← x + step(x), by combining recent iterates
// so that their steps cancel (Walker and Ni 2011). It updates the normal equations
// one row at a time, which suits vectors as long as a whole distribution.
type Anderson struct {
	Memory int

	lastImage, lastStep []float64
	images, steps       [][]float64 // changes from one iterate to the next, in a ring
	gram                [][]float64 // the dot products of steps
	count               int
}

// Reset forgets the earlier iterates.
func (a *Anderson) Reset() { a.count = 0 }

// Advance replaces x by the next iterate.
func (a *Anderson) Advance(x, step []float64) {
	floats.Add(x, step)
	if a.lastImage == nil {
		a.lastImage, a.lastStep = make([]float64, len(x)), make([]float64, len(x))
	}
	used := min(a.count, a.Memory)
	if a.count > 0 {
		a.remember((a.count-1)%a.Memory, used, x, step)
	}
	a.count++
	copy(a.lastImage, x)
	copy(a.lastStep, step)
	for k, weight := range a.weights(used, step) {
		floats.AddScaled(x, -weight, a.images[k])
	}
}

func (a *Anderson) remember(slot, used int, image, step []float64) {
	if slot == len(a.steps) {
		a.images = append(a.images, make([]float64, len(step)))
		a.steps = append(a.steps, make([]float64, len(step)))
		a.gram = append(a.gram, make([]float64, a.Memory))
	}
	floats.SubTo(a.images[slot], image, a.lastImage)
	floats.SubTo(a.steps[slot], step, a.lastStep)
	for k := range used {
		dot := floats.Dot(a.steps[slot], a.steps[k])
		a.gram[slot][k], a.gram[k][slot] = dot, dot
	}
}

// weights fits the step by the remembered changes. It is nil if they are degenerate.
func (a *Anderson) weights(used int, step []float64) []float64 {
	if used == 0 {
		return nil
	}
	const ridge = 1e-11
	gram := mat.NewSymDense(used, nil)
	weights := make([]float64, used)
	for k := range used {
		for l := range k {
			gram.SetSym(k, l, a.gram[k][l])
		}
		gram.SetSym(k, k, a.gram[k][k]*(1+ridge))
		weights[k] = floats.Dot(a.steps[k], step)
	}
	factor, ok := lapack64.Potrf(gram.RawSymmetric())
	if !ok {
		return nil
	}
	lapack64.Potrs(factor, blas64.General{Rows: used, Cols: 1, Stride: 1, Data: weights})
	if !finite.All(weights...) {
		return nil
	}
	return weights
}
