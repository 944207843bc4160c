// Package statespace numbers a household's states, apart from its savings, and
// gives the weights with which a state between grid points is interpolated.
package statespace

import (
	"slices"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// MaxAxes is the most continuous states that a model may have beside cash.
const MaxAxes = 3

// State is a combination of the discrete states, by its number, and the values of
// the continuous ones, which need not lie on their grids.
type State struct {
	Block int
	X     [MaxAxes]float64
}

// Method is a way to weigh the grid points around a state.
type Method int

// The methods.
const (
	Own    Method = iota // as the model asks
	Linear               // with weights that are never negative, so that they can split mass
	Cubic                // smooth, to find a maximum between points
)

// Axis is the grid of one continuous state.
type Axis struct {
	Points        []float64
	Interpolation numeric.Interpolation
	Stride        int // between the cells of neighbouring points
	methods       [3]*numeric.Axis
}

// NewAxis prepares a grid.
func NewAxis(points []float64, interpolation numeric.Interpolation) (Axis, error) {
	a := Axis{Points: slices.Clone(points), Interpolation: interpolation}
	for i, method := range [...]numeric.Interpolation{Own: interpolation, Linear: numeric.Linear, Cubic: max(interpolation, numeric.Cubic)} {
		var err error
		a.methods[i], err = numeric.NewAxis(points, method)
		if err != nil {
			return a, err
		}
	}
	return a, nil
}

// Stencil sets s to the weights at x. Outside the grid it gives the nearest end.
func (a *Axis) Stencil(x float64, method Method, s *numeric.Stencil) { a.methods[method].Stencil(x, s) }

// Nearest is the point of the grid that is nearest to x.
func (a *Axis) Nearest(x float64) float64 {
	cell, share := a.methods[Linear].Cell(x)
	if share > 0.5 {
		cell++
	}
	return a.Points[cell]
}

// Ends are the first and the last point.
func (a *Axis) Ends() (low, high float64) { return a.Points[0], a.Points[len(a.Points)-1] }

// Outside reports whether x lies beyond the grid by more than rounding.
func (a *Axis) Outside(x float64) bool {
	low, high := a.Ends()
	rounding := 1e-9 * (high - low)
	return !(x >= low-rounding && x <= high+rounding)
}

// Space is some blocks, each with one cell for every combination of grid points.
// Cells count through the last axis fastest, and through the blocks slowest.
type Space struct {
	Blocks int
	Axes   []Axis
	Size   int // cells in a block
}

// New makes a space, and sets the strides of its axes.
func New(blocks int, axes []Axis) *Space {
	s := &Space{Blocks: blocks, Axes: axes, Size: 1}
	for d := len(axes) - 1; d >= 0; d-- {
		axes[d].Stride = s.Size
		s.Size *= len(axes[d].Points)
	}
	return s
}

// At is the state of a cell.
func (s *Space) At(cell int) State {
	state, within := State{Block: cell / s.Size}, cell%s.Size
	for d := range s.Axes {
		a := &s.Axes[d]
		state.X[d] = a.Points[within/a.Stride]
		within %= a.Stride
	}
	return state
}

// Weights are cells of one block, counted from its first, with the weight of each.
type Weights struct {
	Count   int
	Cells   [64]int
	Weights [64]float64

	// The last stencil of each axis. A household's options share most of their states.
	stencils [MaxAxes]struct {
		axis *numeric.Axis
		x    float64
		numeric.Stencil
	}
}

// Weigh sets w to the cells around a state.
func (s *Space) Weigh(state *State, method Method, w *Weights) {
	w.Count, w.Cells[0], w.Weights[0] = 1, 0, 1
	for d := range s.Axes {
		a, stencil := &s.Axes[d], &w.stencils[d]
		if state.X[d] == a.Points[0] {
			continue
		}
		if stencil.axis != a.methods[method] || stencil.x != state.X[d] {
			stencil.axis, stencil.x = a.methods[method], state.X[d]
			stencil.axis.Stencil(stencil.x, &stencil.Stencil)
		}
		for i := w.Count - 1; i >= 0; i-- {
			cell, weight := w.Cells[i]+stencil.First*a.Stride, w.Weights[i]
			for k := range stencil.Width {
				at := (i*stencil.Width + k) & 63
				w.Cells[at], w.Weights[at] = cell+k*a.Stride, weight*stencil.Weights[k&3]
			}
		}
		w.Count *= stencil.Width
	}
}

// Rows numbers the cells that can occur at one age.
type Rows struct {
	Cells []int32 // by row
	RowOf []int32 // by cell, or −1
}

// Select numbers the cells whose state is possible.
func (s *Space) Select(possible func(State) bool) Rows {
	r := Rows{RowOf: make([]int32, s.Blocks*s.Size)}
	r.Cells = make([]int32, 0, len(r.RowOf))
	for cell := range r.RowOf {
		r.RowOf[cell] = -1
		if possible(s.At(cell)) {
			r.RowOf[cell] = int32(len(r.Cells))
			r.Cells = append(r.Cells, int32(cell))
		}
	}
	return r
}
