package optimize

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
)

// TrustRegion minimises a sum of squares without derivatives. It interpolates
// each residual linearly through n+1 points that start far apart and close in,
// so an iteration costs one or two evaluations and small jumps in the model do
// not mislead it. The scheme is Cartis and Roberts's DFO-GN.
type TrustRegion struct {
	Iterations int     // at most; 300 for each parameter unless set
	Tolerance  float64 // the final spacing of the points, as a share of each parameter's size; 1e-7 unless set
}

func (TrustRegion) String() string { return "trust region" }

func (m TrustRegion) check(p *Problem) error {
	return cmp.Or(needResiduals(p), checkLimits(m.Iterations, m.Tolerance))
}

func (m TrustRegion) improve(s *search) string {
	limit, tolerance := cmp.Or(m.Iterations, 300*len(s.x)), cmp.Or(m.Tolerance, 1e-7)
	if s.current() == nil {
		return "the model fails at a point where it solved before"
	}
	set := interpolation{search: s}
	radius, spacing := 0.1, 0.1 // the radius moves freely above the spacing, which only falls
	for i := 0; s.continues(i, limit); i++ {
		model, ok := set.model()
		if !ok {
			if !set.resetPoints(radius) {
				radius /= 4
				if radius < tolerance {
					return "the model fails all around the best point, last " + s.lastFailure
				}
				spacing = min(spacing, radius)
			}
			continue
		}
		step := model.step(radius, linalg.Difference(s.Lower, s.x), linalg.Difference(s.Upper, s.x))
		length, promised, before, tried := model.length(step), model.gain(step), s.loss, radius
		if length >= spacing/2 && promised > 0 {
			set.try(s.clip(moved(s.x, 1, step)), set.leastUseful(step, radius))
			if kept := (before - s.loss) / promised; kept > 0.7 {
				radius = min(max(radius, 2*length), 1e3)
				continue
			} else if kept > 0.1 {
				radius = max(radius/2, length, spacing)
				continue
			}
		}
		radius = max(min(radius/2, length), spacing)
		if set.improveGeometry(radius) || tried > spacing || s.loss < before {
			continue
		}
		if spacing <= max(tolerance, s.finestSpacing()) {
			return ""
		}
		radius, spacing = spacing/2, max(spacing/10, tolerance)
	}
	return outOfIterations(limit)
}

// finestSpacing keeps the points well apart in floating point.
func (s *search) finestSpacing() (share float64) {
	for j, x := range s.x {
		share = max(share, 100*epsilon*math.Abs(x)/s.sizes[j])
	}
	return share
}

// interpolation holds n points besides the search's best, with their residuals.
type interpolation struct {
	*search
	points, residuals [][]float64
	lagrange          *mat.Dense // column k is the gradient of the linear function that is 1 at point k and 0 at the rest
}

// resetPoints starts afresh with a point along each axis.
func (t *interpolation) resetPoints(radius float64) bool {
	t.points = t.neighbours(t.x, t.sizes, radius)
	t.residuals = t.valuesAt(t.points...)
	for j := range t.points {
		if t.residuals[j] == nil {
			t.points[j] = t.shifted(t.x, j, t.x[j]-t.points[j][j])
			t.residuals[j] = t.valuesAt(t.points[j])[0]
		}
		if t.residuals[j] == nil || t.points[j][j] == t.x[j] {
			t.points = nil
			return false
		}
	}
	for j := range t.points {
		t.put(j, t.points[j], t.residuals[j])
	}
	return true
}

// put makes x point k, or the best point, which then becomes point k.
func (t *interpolation) put(k int, x, residuals []float64) {
	t.points[k], t.residuals[k] = x, residuals
	if loss := t.total(residuals); loss < t.loss {
		t.points[k], t.residuals[k] = t.x, t.known
		t.offer(x, loss, residuals)
	}
}

func (t *interpolation) try(x []float64, k int) bool {
	residuals := t.valuesAt(x)[0]
	if residuals != nil {
		t.put(k, x, residuals)
	}
	return residuals != nil
}

// offset is the way from the best point to point k, in units of the parameters' sizes.
func (t *interpolation) offset(k int) []float64 {
	offset := linalg.Difference(t.points[k], t.x)
	floats.Div(offset, t.sizes)
	return offset
}

func (t *interpolation) model() (linearModel, bool) {
	if t.points == nil {
		return linearModel{}, false
	}
	var offsets, changes [][]float64
	for k := range t.points {
		offsets, changes = append(offsets, t.offset(k)), append(changes, linalg.Difference(t.residuals[k], t.known))
	}
	t.lagrange = new(mat.Dense)
	if t.lagrange.Inverse(linalg.FromRows(offsets)) != nil {
		return linearModel{}, false
	}
	t.lagrange.Apply(func(j, _ int, v float64) float64 { return v / t.sizes[j] }, t.lagrange)
	model := linearModel{jacobian: new(mat.Dense), residuals: t.known}
	model.jacobian.Mul(linalg.FromRows(changes).T(), t.lagrange.T())
	for _, size := range t.sizes {
		model.scale = append(model.scale, 1/size)
	}
	return model, true
}

// leastUseful is the point to give up for one at the end of step: a distant
// one, provided that the rest still span every direction.
func (t *interpolation) leastUseful(step []float64, radius float64) int {
	scores := make([]float64, len(t.points))
	for k := range scores {
		weight := mat.Dot(t.lagrange.ColView(k), mat.NewVecDense(len(step), step))
		scores[k] = math.Abs(weight) * max(1, math.Pow(floats.Norm(t.offset(k), 2)/radius, 4))
	}
	return floats.MaxIdx(scores)
}

// improveGeometry replaces a point that is too far away to describe the neighbourhood,
// or nearly in the plane of the others, and reports whether there was one.
func (t *interpolation) improveGeometry(radius float64) bool {
	if _, ok := t.model(); !ok {
		return true
	}
	faults, derivatives := make([]float64, len(t.points)), make([][]float64, len(t.points))
	for k := range faults {
		derivatives[k] = mat.Col(nil, k, t.lagrange)
		floats.Mul(derivatives[k], t.sizes)
		faults[k] = max(floats.Norm(t.offset(k), 2)/(3*radius), floats.Norm(derivatives[k], 2)*radius/100)
	}
	k := floats.MaxIdx(faults)
	if faults[k] <= 1 {
		return false
	}
	direction := slices.Clone(derivatives[k])
	floats.Mul(direction, t.sizes)
	length := radius / floats.Norm(derivatives[k], 2)
	first, second := t.clip(moved(t.x, length, direction)), t.clip(moved(t.x, -length, direction))
	reach := func(x []float64) float64 {
		return math.Abs(floats.Dot(linalg.Difference(x, t.x), mat.Col(nil, k, t.lagrange)))
	}
	if reach(second) > 1.01*reach(first) {
		first, second = second, first
	}
	if !t.try(first, k) && !t.try(second, k) {
		t.points = nil
	}
	return true
}
