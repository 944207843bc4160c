package lifecycle

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// line is a worth and a thrift at each point of a grid.
type line struct{ worth, thrift []float64 }

func newLine(points int) line { return line{make([]float64, points), make([]float64, points)} }

// unaffordable is the worth and thrift where an option leaves nothing to consume.
const unaffordable = 0

func (l line) reset() {
	clear(l.worth)
	clear(l.thrift)
}

// keepBetter reads another line at the given cells, and takes its worth and thrift
// wherever the worth is higher. Extrapolation may at most halve a thrift.
func (l line) keepBetter(from line, cells []int32, shares []float64) {
	for j := keepBetterFast(l, from, cells, shares); j < len(l.worth); j++ {
		i, share := cells[j], shares[j]
		if m := from.worth[i] + share*(from.worth[i+1]-from.worth[i]); m > l.worth[j] && share >= 0 {
			low, high := from.thrift[i], from.thrift[i+1]
			l.worth[j], l.thrift[j] = m, max(low+share*(high-low), min(low, high)/2, 0)
		}
	}
}

// ruler finds the cells of many points on a grid that starts at 0. For the vector
// kernel it cuts the grid into buckets, by the leading bits of x + pad, so fine
// that none holds two knots; a point's place then follows with no search.
type ruler struct {
	axis    *numeric.Axis
	knots   []knot
	buckets []int32 // the first knot in or above each; nil if they would be too many
	pad     float64
	shift   uint64
}

type knot struct{ at, perWidthBelow, perWidthAbove, index float64 }

func newRuler(axis *numeric.Axis) *ruler {
	grid := axis.Points()
	r, last := &ruler{axis: axis}, len(grid)-1
	for k, x := range grid {
		below, above := max(k, 1), min(k+1, last)
		r.knots = append(r.knots, knot{x, 1 / (grid[below] - grid[below-1]), 1 / (grid[above] - grid[above-1]), float64(k)})
	}
	key := func(x, pad float64, shift uint64) uint64 {
		return math.Float64bits(x+pad)>>shift - math.Float64bits(pad)>>shift
	}
	fewest := uint64(1 << 18)
	for pad := grid[1]; pad <= grid[last]; pad *= 4 {
		shift := uint64(52)
		for k := 0; k < last && shift > 0; {
			if key(grid[k], pad, shift) == key(grid[k+1], pad, shift) {
				shift--
			} else {
				k++
			}
		}
		if count := key(grid[last], pad, shift) + 1; count < fewest && shift > 0 {
			fewest, r.pad, r.shift = count, pad, shift
		}
	}
	for k := 0; k <= last && r.pad > 0; k++ {
		for uint64(len(r.buckets)) <= key(grid[k], r.pad, r.shift) {
			r.buckets = append(r.buckets, int32(k))
		}
	}
	return r
}

// locate is numeric.Axis.Cell for each x − offset.
func (r *ruler) locate(xs []float64, offset float64, cells []int32, shares []float64) {
	for k := locateFast(r, xs, offset, cells, shares); k < len(xs); k++ {
		cell, share := r.axis.Cell(xs[k] - offset)
		cells[k], shares[k] = int32(cell), share
	}
}

// blend sets out to the stencil's mix of rows that lie stride apart.
func blend(out, rows []float64, stride int, s *numeric.Stencil) {
	n := len(out)
	w0, w1, w2, w3 := s.Weights[0], s.Weights[1], s.Weights[2], s.Weights[3]
	switch s.Width {
	case 1:
		copy(out, rows)
	case 2:
		a, b := rows[:n], rows[stride:][:n]
		for i := blendTwoFast(out, a, b, &s.Weights); i < n; i++ {
			out[i] = w0*a[i] + w1*b[i]
		}
	default: // on a grid of three points the last weight is 0
		a, b, c, d := rows[:n], rows[stride:][:n], rows[2*stride:][:n], rows[(s.Width-1)*stride:][:n]
		for i := blendFourFast(out, a, b, c, d, &s.Weights); i < n; i++ {
			out[i] = w0*a[i] + w1*b[i] + (w2*c[i] + w3*d[i])
		}
	}
}
