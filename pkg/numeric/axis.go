package numeric

import (
	"fmt"
	"math"
	"slices"
)

// Interpolation is a way to read a function between the points of a grid.
type Interpolation int

// Cubic interpolation passes through the four nearest points, or through all of
// them on a shorter grid.
const (
	Linear   Interpolation = iota
	Cubic                  // in x
	LogCubic               // in ln x, for a positive grid that spans orders of magnitude
)

// Axis is a grid prepared for interpolation: it finds a point's cell in constant
// time, however the grid is spaced. It is safe for concurrent use.
type Axis struct {
	points      []float64
	coordinates []float64 // the points, or their logarithms
	method      Interpolation
	width       int          // points in a stencil
	divisors    [][4]float64 // inverse Lagrange denominators, by a stencil's first point

	// The leading bits of x − origin index the first cell that can hold x.
	origin float64
	base   uint64
	shift  uint
	cells  []int32
}

// NewAxis prepares a grid.
func NewAxis(grid []float64, method Interpolation) (*Axis, error) {
	if err := CheckGrid(grid); err != nil {
		return nil, err
	}
	a := &Axis{points: slices.Clone(grid), method: method, width: min(4, len(grid))}
	a.coordinates = a.points
	switch method {
	case Linear:
		a.width = 2
	case Cubic:
	case LogCubic:
		if grid[0] <= 0 {
			return nil, fmt.Errorf("LogCubic interpolation needs a positive grid, and this one starts at %v; use Cubic", grid[0])
		}
		a.coordinates = make([]float64, len(grid))
		for i, x := range grid {
			a.coordinates[i] = math.Log(x)
		}
	default:
		return nil, fmt.Errorf("there is no interpolation %d; use Linear, Cubic or LogCubic", method)
	}
	a.setDivisors()
	a.setCells()
	return a, nil
}

func (a *Axis) setDivisors() {
	a.divisors = make([][4]float64, len(a.points)-a.width+1)
	for first := range a.divisors {
		z := a.coordinates[first : first+a.width]
		for i := range z {
			product := 1.0
			for j := range z {
				if j != i {
					product *= z[i] - z[j]
				}
			}
			a.divisors[first][i] = 1 / product
		}
	}
}

func (a *Axis) setCells() {
	n := len(a.points)
	low, high := a.points[0], a.points[n-1]
	a.origin = math.Nextafter(low-(a.points[min(n-1, 1+n/16)]-low), math.Inf(-1))
	a.base = math.Float64bits(low - a.origin)
	span := math.Float64bits(high-a.origin) - a.base
	for span>>a.shift > uint64(min(32*n, 1<<20)) {
		a.shift++
	}
	a.cells = make([]int32, span>>a.shift+1)
	cell := 0
	for key := range a.cells {
		for cell < n-2 && (math.Float64bits(a.points[cell+1]-a.origin)-a.base)>>a.shift < uint64(key) {
			cell++
		}
		a.cells[key] = int32(cell)
	}
}

// Points returns the grid, which must not be changed.
func (a *Axis) Points() []float64 { return a.points }

// Cell returns the cell i that holds x and how far x is from point i towards
// point i+1. Outside the grid it is the nearest cell, with a share below 0 or
// above 1.
func (a *Axis) Cell(x float64) (i int, share float64) {
	p := a.points
	switch last := len(p) - 2; {
	case x >= p[last]:
		i = last
	case x > p[0]:
		i = int(a.cells[(math.Float64bits(x-a.origin)-a.base)>>(a.shift&63)])
		for x >= p[i+1] {
			i++
		}
	}
	return i, (x - p[i]) / (p[i+1] - p[i])
}

// Stencil says how to interpolate at one place: the value there is the sum of
// Weights[k] times the value at point First+k, for k below Width.
type Stencil struct {
	First, Width int
	Weights      [4]float64
}

// Stencil sets s to the weights at x. Outside the grid it gives the nearest end.
func (a *Axis) Stencil(x float64, s *Stencil) {
	n := len(a.points)
	switch {
	case x <= a.points[0]:
		*s = Stencil{0, 1, [4]float64{1}}
		return
	case x >= a.points[n-1]:
		*s = Stencil{n - 1, 1, [4]float64{1}}
		return
	}
	cell, share := a.Cell(x)
	switch {
	case share == 0:
		*s = Stencil{cell, 1, [4]float64{1}}
		return
	case a.method == Linear:
		*s = Stencil{cell, 2, [4]float64{1 - share, share}}
		return
	case a.method == LogCubic:
		x = math.Log(x)
	}
	s.First, s.Width = max(0, min(cell-1, n-a.width)), a.width
	gap := [4]float64{1, 1, 1, 1}
	for k, z := range a.coordinates[s.First : s.First+a.width] {
		gap[k] = x - z
	}
	d, left, right := &a.divisors[s.First], gap[0]*gap[1], gap[2]*gap[3]
	s.Weights[0], s.Weights[1] = d[0]*gap[1]*right, d[1]*gap[0]*right
	s.Weights[2], s.Weights[3] = d[2]*left*gap[3], d[3]*left*gap[2]
}

// Outside is the rule for reading a function beyond the ends of its grid.
type Outside int

// The methods of interpolation.
const (
	Extend Outside = iota // along the line through the two nearest points
	Hold                  // at the value of the nearest end
)

// Interpolate returns the function through the points (xs[i], ys[i]).
func Interpolate(xs, ys []float64, method Interpolation, outside Outside) (func(x float64) float64, error) {
	axis, err := NewAxis(xs, method)
	switch {
	case err != nil:
		return nil, err
	case len(ys) != len(xs):
		return nil, fmt.Errorf("there are %d values for %d points; give one for each", len(ys), len(xs))
	case outside != Extend && outside != Hold:
		return nil, fmt.Errorf("there is no rule %d for outside the grid; use Extend or Hold", outside)
	}
	if i := slices.IndexFunc(ys, func(y float64) bool { return y-y != 0 }); i >= 0 {
		return nil, fmt.Errorf("the value at %v is %v; interpolation needs finite values", xs[i], ys[i])
	}
	ys = slices.Clone(ys)
	low, high := xs[0], xs[len(xs)-1]
	return func(x float64) (y float64) {
		if outside == Extend && (x < low || x > high) {
			i, share := axis.Cell(x)
			return ys[i] + share*(ys[i+1]-ys[i])
		}
		var s Stencil
		axis.Stencil(x, &s)
		for k, weight := range s.Weights[:s.Width] {
			y += weight * ys[s.First+k]
		}
		return y
	}, nil
}
