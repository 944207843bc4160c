package vecmath

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Places are points located on a grid: each lies a share of the way from the
// grid's point Cells[j] to the next. Outside the grid the share is below 0 or above 1.
type Places struct {
	Cells  []int32
	Shares []float64
	points int // of the grid, so that the kernels never read past a shorter row
}

// resize makes room for n points.
func (p *Places) resize(n, points int) {
	if n > cap(p.Cells) {
		p.Cells, p.Shares = make([]int32, n), make([]float64, n)
	}
	p.Cells, p.Shares, p.points = p.Cells[:n], p.Shares[:n], points
}

// Search locates each x − offset among knots that do not decrease, of which the
// first two and the last two differ. It is quickest when the xs are in order.
func (p *Places) Search(knots, xs []float64, offset float64) {
	p.resize(len(xs), len(knots))
	if len(xs) == 0 {
		return
	}
	cells, shares := p.Cells, p.Shares[:len(p.Cells)]
	Affine(shares, -offset, 1, xs)
	first := 0
	if p.wide() && len(knots) > 4*len(xs) { // the walk from the first knot would be long
		first, _ = SearchOne(knots, shares[0])
	}
	if !p.wide() || !wideCellsKernel(&cells[0], &shares[0], &knots[0], len(cells), first, len(knots)-2) {
		walk(cells, shares, knots)
	}
	if p.wide() {
		wideSharesKernel(&shares[0], &knots[0], &cells[0], len(cells), p.points)
		return
	}
	for j, k := range cells {
		shares[j] = (shares[j] - knots[k]) / (knots[k+1] - knots[k])
	}
}

// walk finds the cell of each x, starting from that of the one before.
func walk(cells []int32, xs, knots []float64) {
	k, _ := SearchOne(knots, xs[0])
	upper := knots[1 : len(knots)-1] // the last cell has no end
	for j, x := range xs {
		for uint(k) < uint(len(upper)) && x >= upper[k] {
			k++
		}
		for x < knots[k] && k > 0 {
			k--
		}
		cells[j] = int32(k)
	}
}

// wide reports whether the AVX-512 kernels apply, which read 16 points of a row at once.
func (p *Places) wide() bool { return wide(len(p.Cells)) && p.points >= 16 }

// SearchOne is [Places.Search] for one point.
func SearchOne(knots []float64, x float64) (cell int, share float64) {
	for width := len(knots) - 1; width > 1; {
		half := width / 2
		if knots[cell+half] <= x {
			cell += half
		}
		width -= half
	}
	return cell, (x - knots[cell]) / (knots[cell+1] - knots[cell])
}

// Read interpolates a row linearly at the places.
func (p *Places) Read(out, row []float64) {
	out, row = out[:len(p.Cells)], row[:p.points]
	if p.wide() {
		wideReadKernel(&out[0], &row[0], &p.Cells[0], &p.Shares[0], len(out), p.points)
		return
	}
	done := wholeVectors(len(out))
	if done > 0 {
		readKernel(&out[0], &row[0], &p.Cells[0], &p.Shares[0], done)
	}
	for j := done; j < len(out); j++ {
		i := p.Cells[j]
		out[j] = row[i] + p.Shares[j]*(row[i+1]-row[i])
	}
}

// KeepBetter interpolates two rows, and takes both wherever the first beats what
// is there and the place is not below the grid. Extrapolation may at most halve
// the second, which stays at or above 0.
func (p *Places) KeepBetter(first, second, fromFirst, fromSecond []float64) {
	n := len(p.Cells)
	first, second, fromFirst, fromSecond = first[:n], second[:n], fromFirst[:p.points], fromSecond[:p.points]
	if p.wide() {
		wideBetterKernel(&first[0], &second[0], &fromFirst[0], &fromSecond[0], &p.Cells[0], &p.Shares[0], n, p.points)
		return
	}
	done := wholeVectors(n)
	if done > 0 {
		betterKernel(&first[0], &second[0], &fromFirst[0], &fromSecond[0], &p.Cells[0], &p.Shares[0], done)
	}
	for j := done; j < n; j++ {
		i, share := p.Cells[j], p.Shares[j]
		value := fromFirst[i] + share*(fromFirst[i+1]-fromFirst[i])
		if value > first[j] && share >= 0 {
			low, high := fromSecond[i], fromSecond[i+1]
			first[j], second[j] = value, max(low+share*(high-low), min(low, high)/2, 0)
		}
	}
}

// Grid locates many points on a fixed grid that starts at 0. For the vector
// kernel it cuts the grid into buckets, by the leading bits of x + pad, so fine
// that none holds two knots; a point's place then follows with no search.
type Grid struct {
	*numeric.Axis
	knots   []knot
	buckets []int32 // the first knot in or above each; nil if they would be too many
	pad     float64
	shift   uint64
}

type knot struct{ at, perWidthBelow, perWidthAbove, index float64 }

// NewGrid prepares increasing points, of which the first is 0.
func NewGrid(points []float64) (*Grid, error) {
	axis, err := numeric.NewAxis(points, numeric.Linear)
	if err != nil {
		return nil, err
	}
	g, last := &Grid{Axis: axis, knots: make([]knot, len(points))}, len(points)-1
	for k, x := range points {
		below, above := max(k, 1), min(k+1, last)
		g.knots[k] = knot{x, 1 / (points[below] - points[below-1]), 1 / (points[above] - points[above-1]), float64(k)}
	}
	key := func(x, pad float64, shift uint64) uint64 {
		return math.Float64bits(x+pad)>>shift - math.Float64bits(pad)>>shift
	}
	fewest := uint64(1 << 18)
	for pad := points[1]; pad <= points[last]; pad *= 4 {
		shift := uint64(52)
		for k := 0; k < last && shift > 0; {
			if key(points[k], pad, shift) == key(points[k+1], pad, shift) {
				shift--
			} else {
				k++
			}
		}
		if count := key(points[last], pad, shift) + 1; count < fewest && shift > 0 {
			fewest, g.pad, g.shift = count, pad, shift
		}
	}
	for k := 0; k <= last && g.pad > 0; k++ {
		for uint64(len(g.buckets)) <= key(points[k], g.pad, g.shift) {
			g.buckets = append(g.buckets, int32(k))
		}
	}
	return g, nil
}

// Locate finds the place of each x − offset on a grid.
func (p *Places) Locate(g *Grid, xs []float64, offset float64) {
	p.resize(len(xs), len(g.knots))
	done := 0
	if g.buckets != nil {
		done = wholeVectors(len(xs))
	}
	if done > 0 {
		top := &g.knots[len(g.knots)-1]
		locateKernel(&xs[0], &p.Cells[0], &p.Shares[0], done, &g.buckets[0], &g.knots[0], g.shift, offset, g.pad, top.at, top.index-1)
	}
	for j := done; j < len(xs); j++ {
		cell, share := g.Cell(xs[j] - offset)
		p.Cells[j], p.Shares[j] = int32(cell), share
	}
}
