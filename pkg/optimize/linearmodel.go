package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// linearModel predicts the residuals after a step. The length of a step is
// that of its elements times scale.
type linearModel struct {
	jacobian         *mat.Dense
	residuals, scale []float64
	illWeighted      bool // small singular values come from the residuals' units, and are no noise
}

func (m linearModel) change(step []float64) []float64 {
	var change mat.VecDense
	change.MulVec(m.jacobian, mat.NewVecDense(len(step), step))
	return change.RawVector().Data
}

// gain is the predicted fall in the sum of squares.
func (m linearModel) gain(step []float64) float64 {
	change := m.change(step)
	return -2*floats.Dot(change, m.residuals) - floats.Dot(change, change)
}

func (m linearModel) length(step []float64) float64 {
	return floats.Norm(floats.MulTo(make([]float64, len(step)), step, m.scale), 2)
}

// step minimises the predicted squares within a radius, and with each element
// from down to up if those are given. It heads for the best step of the free
// elements, pins the first that meets its limit, and repeats with the rest.
func (m linearModel) step(radius float64, down, up []float64) []float64 {
	step := make([]float64, len(m.scale))
	var free []int
	for j := range step {
		slope := mat.Dot(m.jacobian.ColView(j), mat.NewVecDense(len(m.residuals), m.residuals))
		if down == nil || !(down[j] == 0 && slope >= 0 || up[j] == 0 && slope <= 0) {
			free = append(free, j)
		}
	}
	for len(free) > 0 {
		target := slices.Clone(step)
		for _, j := range free {
			target[j] = 0
		}
		room := math.Sqrt(max(radius*radius-math.Pow(m.length(target), 2), 0))
		for k, v := range m.freeStep(moved(m.residuals, 1, m.change(target)), free, room) {
			target[free[k]] = v
		}
		share, blocked, limit := 1.0, -1, 0.0
		for k, j := range free {
			if down == nil {
				break
			}
			if edge := min(max(target[j], down[j]), up[j]); edge != target[j] && (edge-step[j])/(target[j]-step[j]) <= share {
				share, blocked, limit = (edge-step[j])/(target[j]-step[j]), k, edge
			}
		}
		if blocked < 0 {
			return target
		}
		step = moved(step, share, linalg.Difference(target, step))
		step[free[blocked]] = limit
		free = slices.Delete(free, blocked, blocked+1)
	}
	return step
}

// noiseShare is the share of a differenced Jacobian's largest singular value below which one is noise.
const noiseShare = 1e-8

// hidesDirection reports whether a Jacobian seems to lack rank only because its rows differ in size.
func hidesDirection(jacobian *mat.Dense) bool {
	scaled := mat.DenseCopyOf(jacobian)
	rank := func(share float64) int {
		norms := columnNorms(scaled)
		scaled.Apply(func(_, j int, v float64) float64 { return v / norms[j] }, scaled)
		var svd mat.SVD
		if !finite.All(scaled.RawMatrix().Data...) || !svd.Factorize(scaled, mat.SVDNone) {
			return 0
		}
		return svd.Rank(share)
	}
	rows, columns := scaled.Dims()
	plain := rank(noiseShare)
	if plain == min(rows, columns) {
		return false
	}
	for i := range rows {
		if size := floats.Norm(scaled.RawRowView(i), 2); size > 0 {
			floats.Scale(1/size, scaled.RawRowView(i))
		}
	}
	return rank(1e-4) > plain
}

// freeStep is the Levenberg-Marquardt step in the free elements, with the least
// ridge that keeps it within the radius.
func (m linearModel) freeStep(residuals []float64, free []int, radius float64) []float64 {
	scaled := mat.NewDense(len(residuals), len(free), nil)
	scaled.Apply(func(i, k int, _ float64) float64 { return m.jacobian.At(i, free[k]) / m.scale[free[k]] }, scaled)
	step := make([]float64, len(free))
	var svd mat.SVD
	if !(radius > 0) || !finite.All(scaled.RawMatrix().Data...) || !svd.Factorize(scaled, mat.SVDThin) {
		return step
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	var along mat.VecDense
	along.MulVec(u.T(), mat.NewVecDense(len(residuals), residuals))
	values := svd.Values(nil)
	noise := noiseShare * values[0]
	if m.illWeighted {
		noise = 10 * epsilon * values[0]
	}
	parts := make([]float64, len(values))
	for ridge, round := 0.0, 0; round < 50; round++ {
		slope := 0.0
		for k, s := range values {
			if s > noise {
				parts[k] = -s * along.AtVec(k) / (s*s + ridge)
				slope += parts[k] * parts[k] / (s*s + ridge)
			}
		}
		length := floats.Norm(parts, 2)
		if length <= 1.001*radius {
			break
		}
		ridge += (length/radius - 1) * length * length / slope // Newton's step on 1/length
	}
	mat.NewVecDense(len(step), step).MulVec(&v, mat.NewVecDense(len(parts), parts))
	for k, j := range free {
		step[k] /= m.scale[j]
	}
	return step
}

// columnNorms are floored just above zero, so that they can be divided by.
func columnNorms(a *mat.Dense) []float64 {
	_, columns := a.Dims()
	norms := make([]float64, columns)
	for j := range norms {
		norms[j] = max(mat.Norm(a.ColView(j), 2), 1e-150)
	}
	return norms
}
