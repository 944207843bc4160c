package stage

import (
	"math"
	"sort"

	"github.com/hearth-econ/hearth/internal/household/utility"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
)

// Continuation is the expected value of ending a period in one state, and its
// slope, at each point of savings. The value is −Inf where the future is infeasible.
type Continuation struct {
	Value, Marginal []float64
	Boundary        float64 // the savings at which it turns feasible, if that is between points
	Cliffs          bool    // whether it may jump, as under a means test
}

// SavingProblem is the choice of savings in one state.
type SavingProblem struct {
	Flow     *utility.Flow
	Discount float64
	Limit    float64 // the least that may be saved
	Shift    float64 // bounds the discounted bonuses of later periods
	Continuation
}

// Saver solves saving problems, in scratch space of its own.
type Saver struct {
	Units
	Savings []float64

	Tables     bool // store policy functions on the shared grid of cash, so that they can be mixed
	Smooth     bool // spread each jump of the policy over a cell of that grid
	SkipValues bool // the problem is concave, and only marginal values are wanted
	GridSearch bool // try every saving, for a utility that is not concave

	problem            SavingProblem
	least, subsistence float64

	// By point of savings: the plan that meets the Euler equation there.
	plans       polyline
	later       []float64 // the discounted continuation value
	consumption []float64

	envelope, run polyline
	zeros, spent  []float64
	places        vecmath.Places
	falling       []int // the segments of the envelope along which consumption falls
	atKink        knot
	far           []float64 // the grid of cash, and some points beyond it
}

// Solve fills a policy function. With Tables, its slices must have the length of the grid of cash.
func (s *Saver) Solve(p SavingProblem, out *PolicyFunction) {
	s.problem = p
	grid := s.Cash.Points()
	ceiling := 1e6 * max(grid[len(grid)-1], s.Savings[len(s.Savings)-1]-s.Savings[0])
	if longest := max(len(grid), len(s.Savings)) + farPoints; len(s.zeros) < longest {
		s.zeros = make([]float64, longest)
	}
	first := 0
	for first < len(s.Savings) && !s.feasible(first) {
		first++
	}
	s.subsistence = p.Flow.Subsistence(ceiling)
	if first == len(s.Savings) || math.IsInf(s.subsistence, 1) || p.Limit >= s.Savings[len(s.Savings)-1] {
		out.Origin, out.First = math.Inf(1), len(s.Savings)
		return
	}
	start, open := s.setPlans(first, ceiling)
	if s.GridSearch {
		s.search(start)
	} else {
		s.upperEnvelope(start, open, ceiling)
	}
	s.envelope.close()
	out.Origin, out.Least, out.Shift, out.First = s.least+s.subsistence, s.least, p.Shift+p.Flow.Bonus, first
	s.store(out)
}

func (s *Saver) feasible(j int) bool {
	if s.SkipValues {
		return !math.IsInf(s.problem.Marginal[j], 1)
	}
	return !math.IsInf(s.problem.Value[j], -1)
}

// setPlans inverts the Euler equation at every point of savings from start on. The
// plan at start saves the least allowed. If that is open, the least can only be
// approached, because the future is infeasible there.
func (s *Saver) setPlans(first int, ceiling float64) (start int, open bool) {
	p, n := &s.problem, len(s.Savings)
	s.plans.resize(n)
	s.later, s.consumption = Resized(s.later, n), Resized(s.consumption, n)
	z := s.plans.inverseMarginal
	vecmath.Affine(z, 0, p.Discount, p.Marginal)
	vecmath.Clamp(z, 0, math.Inf(1))
	s.Curve.InverseMarginal.Each(z, 0, 1, z)
	if !s.SkipValues {
		vecmath.Affine(s.later, 0, p.Discount, p.Value)
	}
	start, open = s.placeLimit(first)
	vecmath.Affine(s.plans.saved, -s.least, 1, s.Savings)
	s.plans.saved[start] = 0
	c := s.consumption[start:]
	p.Flow.Spending(c, z[start:], ceiling)
	if open {
		c[0] = s.subsistence
	}
	vecmath.Affine(s.plans.cash[start:], -s.subsistence, 1, c)
	vecmath.AddScaled(s.plans.cash[start:], 1, s.plans.saved[start:])
	if s.SkipValues {
		return start, open
	}
	value := s.plans.value[start:]
	p.Flow.Each(value, c)
	vecmath.AddScaled(value, 1, s.later[start:])
	s.Curve.Invert(value, p.Shift, s.Scale, s.zeros)
	if open {
		value[0] = 0
	}
	return start, open
}

// placeLimit finds the least saving. If that lies between two points, it takes the
// place of the lower, so that the limit binds exactly.
func (s *Saver) placeLimit(first int) (start int, open bool) {
	p, grid, z := &s.problem, s.Savings, s.plans.inverseMarginal
	start, s.least = first, grid[first]
	if first > 0 && p.Boundary >= grid[first-1] && p.Boundary < grid[first] && z[first] > 0 && !math.IsInf(z[first], 1) {
		start, open, s.least = first-1, true, p.Boundary
		z[start], s.later[start] = 0, math.Inf(-1)
	}
	if p.Limit <= s.least {
		return start, open
	}
	low := s.least
	if cell := sort.SearchFloat64s(grid, math.Nextafter(p.Limit, math.Inf(1))) - 1; cell > start {
		start, low, open = cell, grid[cell], false
	}
	s.least = p.Limit
	share := (p.Limit - low) / (grid[start+1] - low)
	if share == 0 {
		return start, false
	}
	// By the envelope condition, the value is linear in u(z) wherever z is linear in savings.
	below, above, u := z[start], z[start+1], s.Curve
	if math.IsInf(below+above, 1) {
		z[start] = math.Inf(1)
	} else {
		z[start] += share * (above - below)
	}
	if open {
		s.later[start] = s.later[start+1] + (grid[start+1]-low)/above*(u.At(z[start])-u.At(above))
		return start, false
	}
	if bent := (u.At(z[start]) - u.At(below)) / (u.At(above) - u.At(below)); bent >= 0 && bent <= 1 && math.Abs(above/below-1) > 1e-4 {
		share = bent
	}
	s.later[start] += share * (s.later[start+1] - s.later[start])
	return start, false
}

// upperEnvelope joins the plans into one policy function. Where the continuation value is not
// concave, cash folds back, and each run of rising cash competes with those before.
func (s *Saver) upperEnvelope(start int, open bool, ceiling float64) {
	cash, n := s.plans.cash, len(s.Savings)
	sated := 0.999 * ceiling // saving more is worthless
	s.envelope.resize(0)
	for j := start; j < n; j++ {
		// A point inside a fold starts no run, and is no corner.
		if j > start && (!s.feasible(j) || !s.problem.Cliffs && j+1 < n && cash[j+1] <= cash[j] && cash[j+1] < sated && s.feasible(j-1)) {
			continue
		}
		run := &s.run
		if len(s.envelope.cash) == 0 {
			run = &s.envelope
		}
		run.resize(0)
		interior, upTo := cash[j] < sated, math.Inf(1)
		if interior {
			upTo = cash[j]
		}
		if j == start && !open || j > start && (!s.feasible(j-1) || s.cliff(j-1) > 0) {
			s.corner(run, j, s.plans.saved[j], upTo)
		}
		if interior {
			from := j
			j = s.endOfRun(j, sated)
			run.extend(&s.plans, from, j+1)
			if j+1 < n && (cash[j+1] >= sated || !s.feasible(j+1) || s.cliff(j) < 0) {
				s.corner(run, j, math.Nextafter(cash[j], math.Inf(1)), math.Inf(1))
			}
		}
		if run == &s.run && len(run.cash) > 1 {
			s.envelope.merge(run)
		}
	}
}

// endOfRun is the last point to which cash rises from point j.
func (s *Saver) endOfRun(j int, sated float64) int {
	cash, end := s.plans.cash, j
	for end+1 < len(cash) && cash[end+1] > cash[end] && cash[end+1] < sated {
		end++
	}
	for ; j < end && s.problem.Cliffs; j++ {
		if !s.feasible(j+1) || s.cliff(j) != 0 {
			return j
		}
	}
	return end
}

// cliff is −1 if the continuation value drops between point j and the next, and 1 if
// it leaps, judged by its slopes there. Households bunch at such a point.
func (s *Saver) cliff(j int) int {
	p := &s.problem
	if !p.Cliffs || s.SkipValues || !s.feasible(j) {
		return 0
	}
	slope := (p.Value[j+1] - p.Value[j]) / (s.Savings[j+1] - s.Savings[j])
	low, high := min(p.Marginal[j], p.Marginal[j+1]), max(p.Marginal[j], p.Marginal[j+1])
	switch {
	case slope < 0.25*low:
		return -1
	case slope > 3*high && slope > 0:
		return 1
	}
	return 0
}

// farPoints take a corner to three times the top of the grid of cash.
const farPoints = 23

// corner adds the plans that save as at point j and consume the rest, for spare cash
// from low up to high.
func (s *Saver) corner(run *polyline, j int, low, high float64) {
	grid, saved, from := s.Cash.Points(), s.plans.saved[j], len(run.cash)
	if top := grid[len(grid)-1]; high > top && !s.Tables { // other plans reach beyond the grid, and this must compete there
		s.far = append(s.far[:0], grid...)
		for range farPoints {
			s.far = append(s.far, 1.05*s.far[len(s.far)-1])
		}
		grid = s.far
	}
	first, end := sort.SearchFloat64s(grid, low), sort.SearchFloat64s(grid, high)
	if end <= first {
		return
	}
	run.resize(from + end - first)
	s.spent = Resized(s.spent, end-first)
	copy(run.cash[from:], grid[first:end])
	vecmath.Fill(run.saved[from:], saved)
	vecmath.Affine(s.spent, s.subsistence-saved, 1, grid[first:end])
	s.problem.Flow.InverseMarginals(run.inverseMarginal[from:], s.spent)
	if !s.SkipValues {
		value := run.value[from:]
		s.problem.Flow.Each(value, s.spent)
		s.Curve.Invert(value, s.problem.Shift-s.later[j], s.Scale, s.zeros)
	}
}
