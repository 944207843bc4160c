package optimize

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// Simplex is Nelder and Mead's method, with Gao and Han's coefficients for many
// parameters. A simplex can collapse short of a minimum, so it is rebuilt until
// doing so gains nothing.
type Simplex struct {
	Iterations int     // at most; 1000 for each parameter unless set
	Tolerance  float64 // the final width of the simplex, as a share of each parameter's size; 1e-7 unless set
}

func (Simplex) String() string { return "simplex" }

func (m Simplex) check(*Problem) error { return checkLimits(m.Iterations, m.Tolerance) }

type vertex struct {
	x    []float64
	loss float64
}

func byLoss(a, b vertex) int { return cmp.Compare(a.loss, b.loss) }

func (m Simplex) improve(s *search) string {
	limit, tolerance := cmp.Or(m.Iterations, 1000*len(s.x)), cmp.Or(m.Tolerance, 1e-7)
	var simplex []vertex
	var built vertex
	width := 0.1
	for i := 0; s.continues(i, limit); i++ {
		if simplex == nil {
			built = vertex{s.x, s.loss}
			simplex = append(s.vertices(s.neighbours(s.x, s.sizes, width), false), built)
		}
		slices.SortStableFunc(simplex, byLoss)
		if s.spread(simplex) > tolerance {
			s.reflect(simplex)
			continue
		}
		simplex = nil
		negligible := max(1e-10*math.Abs(s.loss), 1e-2*s.Noise)
		if built.loss-s.loss > negligible && s.spread([]vertex{{x: s.x}, built}) > 10*tolerance {
			continue
		}
		// A wide simplex can flatten against a bound every time, so look just inside it.
		before := s.loss
		width = 100 * tolerance
		if s.nearAnyBound() {
			s.losses(s.neighbours(s.x, s.sizes, width), false)
		}
		if before-s.loss <= negligible {
			return ""
		}
	}
	return outOfIterations(limit)
}

func (s *search) vertices(points [][]float64, population bool) []vertex {
	vertices := make([]vertex, len(points))
	for i, loss := range s.losses(points, population) {
		vertices[i] = vertex{points[i], loss}
	}
	return vertices
}

// spread is the furthest that any point is from the first, as a share of the parameter's size.
func (s *search) spread(points []vertex) (spread float64) {
	for _, v := range points[1:] {
		for j, x := range points[0].x {
			if gap := math.Abs(v.x[j] - x); gap > 4*epsilon*math.Abs(x) {
				spread = max(spread, gap/s.sizes[j])
			}
		}
	}
	return spread
}

// reflect replaces the worst vertex of a sorted simplex, or else shrinks it.
func (s *search) reflect(simplex []vertex) {
	n := len(simplex) - 1
	dimension := float64(max(n, 2))
	centre := make([]float64, n)
	for _, v := range simplex[:n] {
		floats.AddScaled(centre, 1/float64(n), v.x)
	}
	away := linalg.Difference(centre, simplex[n].x)
	at := func(length float64) vertex {
		x := s.clip(moved(centre, length, away))
		return vertex{x, s.lossAt(x)}
	}
	reflected := at(1)
	if reflected.loss < simplex[0].loss {
		simplex[n] = slices.MinFunc([]vertex{reflected, at(1 + 2/dimension)}, byLoss)
		return
	}
	if reflected.loss < simplex[n-1].loss {
		simplex[n] = reflected
		return
	}
	length := 0.75 - 0.5/dimension
	if reflected.loss >= simplex[n].loss {
		length = -length
	}
	if contracted := at(length); contracted.loss < min(reflected.loss, simplex[n].loss) {
		simplex[n] = contracted
		return
	}
	points := make([][]float64, n)
	for i, v := range simplex[1:] {
		points[i] = s.clip(moved(v.x, 1/dimension, linalg.Difference(simplex[0].x, v.x)))
	}
	copy(simplex[1:], s.vertices(points, false))
}
