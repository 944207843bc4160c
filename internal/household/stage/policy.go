// Package stage holds the stages of a household's period, each as arithmetic on
// vectors of cash that knows nothing of the model around it:
//
//   - [Saver] splits cash between consumption and saving, by the endogenous grid
//     method (Carroll 2006) with an upper envelope (Iskhakov, Jørgensen, Rust and
//     Schjerning 2017).
//   - [Picker] chooses a continuous state among problems that are already solved
//     (the nesting of Druedahl 2021).
//   - [Logit] chooses among options, with or without taste shocks.
//   - [Lottery] splits mass between the points of a grid (Young 2010).
//
// The first two give a [PolicyFunction]. Package household joins the stages into a period.
package stage

import (
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/household/utility"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
)

// PolicyFunction holds a choice, with its value, as a function of spare cash, which is cash
// less the Origin. Both are linear between knots.
//
// A value V is stored as the m for which V = scale·u(m) + Shift, where the scale is
// the total weight of utility from now on. That is nearly linear in cash, so
// interpolation errs little, and it is 0 where nothing is feasible. The Shift takes
// all additive bonuses, which therefore add no error.
type PolicyFunction struct {
	Knots           []float64 // nil on the shared grid of cash; a repeated knot is a jump
	Value           []float64
	Policy          []float64 // savings above Least, where below 0 means 0; or a pick's share of its range
	InverseMarginal []float64 // needed only until the age before is solved

	Origin float64 // the cash at or below which nothing is feasible; +Inf if nothing ever is
	Least  float64 // the least that may be saved
	Shift  float64
	Kink   Kink
	First  int // the first point of savings from which the future is feasible
}

// Kink is where the borrowing limit stops binding, in a policy function on the shared grid: a share of
// the way through a cell. The inverse marginal value there exceeds the grid's by Excess.
type Kink struct {
	Cell          int32
	Share, Excess float64
}

// Feasible reports whether any cash is enough.
func (r *PolicyFunction) Feasible() bool { return r != nil && r.Origin <= math.MaxFloat64 }

// Units are what the policy functions of one age share.
type Units struct {
	Curve *utility.CRRA
	Cash  *vecmath.Grid
	Scale float64
}

// Value converts a stored value.
func (u *Units) Value(stored, shift float64) float64 {
	if !(stored > 0) {
		return math.Inf(-1)
	}
	return u.Scale*u.Curve.At(stored) + shift
}

// Values converts stored values in place.
func (u *Units) Values(stored []float64, shift float64) {
	if u.Curve.Degree <= 0 {
		u.Curve.Each(stored, shift, u.Scale, stored)
		return
	}
	for j, m := range stored { // u(0) is finite here
		stored[j] = u.Value(m, shift)
	}
}

// Bound is the one of two shifts that keeps both values within the range of u.
func (u *Units) Bound(a, b float64) float64 {
	if u.Curve.Degree < 0 {
		return max(a, b)
	}
	return min(a, b)
}

// reshifted is a stored value under a shift that is lower by gap.
func (u *Units) reshifted(stored, gap float64) float64 {
	if gap == 0 || !(stored > 0) {
		return stored
	}
	return u.Curve.Inverse(u.Curve.At(stored) + gap/u.Scale)
}

// Locate finds the places of cash − offset in a policy function.
func (u *Units) Locate(places *vecmath.Places, r *PolicyFunction, cash []float64, offset float64) {
	if r.Knots != nil {
		places.Search(r.Knots, cash, offset+r.Origin)
	} else {
		places.Locate(u.Cash, cash, offset+r.Origin)
	}
}

// Mix is a weighted sum of policy functions: the policy function at a state between grid points. The
// policy functions are joined at equal spare cash, so a bound on cash moves smoothly with the state.
type Mix struct {
	Origin, Least, Shift float64

	functions []*PolicyFunction
	weights   []float64
	rows      [][]float64
}

// Reset empties the mix.
func (m *Mix) Reset() { m.functions, m.weights = m.functions[:0], m.weights[:0] }

// Add adds a policy function. One that is infeasible makes the mix so.
func (m *Mix) Add(r *PolicyFunction, weight float64) {
	switch {
	case !r.Feasible():
		m.Origin = math.Inf(1)
	case len(m.functions) == 0:
		m.Origin, m.Least, m.Shift = r.Origin, r.Least, r.Shift
	case m.Feasible(): // summing differences keeps equal numbers exact
		first := m.functions[0]
		m.Origin += weight * (r.Origin - first.Origin)
		m.Least += weight * (r.Least - first.Least)
		m.Shift += weight * (r.Shift - first.Shift)
	}
	m.functions, m.weights = append(m.functions, r), append(m.weights, weight)
}

// Feasible reports whether all the policy functions are.
func (m *Mix) Feasible() bool { return m.Origin <= math.MaxFloat64 }

// Part is one of the series that a [PolicyFunction] holds.
type Part int

// The parts, which may be joined with |.
const (
	Value Part = 1 << iota
	Policy
	InverseMarginal
)

func (r *PolicyFunction) part(p Part) *[]float64 {
	switch p {
	case Value:
		return &r.Value
	case Policy:
		return &r.Policy
	}
	return &r.InverseMarginal
}

var infeasible = &PolicyFunction{Origin: math.Inf(1)}

// Blend returns the mix as one policy function with the given parts, built in scratch if need be.
func (m *Mix) Blend(scratch *PolicyFunction, parts Part) *PolicyFunction {
	switch {
	case !m.Feasible():
		return infeasible
	case len(m.functions) == 1:
		return m.functions[0]
	}
	scratch.Origin, scratch.Least, scratch.Shift = m.Origin, m.Least, m.Shift
	for p := Value; p <= parts; p <<= 1 {
		if parts&p == 0 {
			continue
		}
		m.rows = m.rows[:0]
		for _, r := range m.functions {
			m.rows = append(m.rows, *r.part(p))
		}
		out := scratch.part(p)
		*out = Resized(*out, len(m.rows[0]))
		vecmath.Blend(*out, m.rows, m.weights)
	}
	return scratch
}

// At reads one part of a feasible mix at one level of spare cash.
func (m *Mix) At(u *Units, p Part, spare float64) float64 {
	var cell int
	var share, low, high float64
	if knots := m.functions[0].Knots; knots != nil {
		cell, share = vecmath.SearchOne(knots, spare)
	} else {
		cell, share = u.Cash.Cell(spare)
	}
	for k, r := range m.functions {
		pair := (*[2]float64)((*r.part(p))[cell:])
		low += m.weights[k] * pair[0]
		high += m.weights[k] * pair[1]
	}
	return low + share*(high-low)
}

// Sharpen restores the kinks of a mix to the inverse marginal values that were read from
// its blend at some places in order, wherever the stored value there is the blend's.
func (m *Mix) Sharpen(blend *PolicyFunction, places *vecmath.Places, stored, inverseMarginal []float64) {
	for k, r := range m.functions {
		kink := &r.Kink
		if kink.Excess == 0 || places.Cells[0] > kink.Cell {
			continue
		}
		j, _ := slices.BinarySearch(places.Cells, kink.Cell)
		for ; j < len(places.Cells) && places.Cells[j] == kink.Cell; j++ {
			share, value := places.Shares[j], blend.Value[kink.Cell:]
			if share > 0 && share < 1 && value[0]+share*(value[1]-value[0]) >= stored[j]*(1-1e-12) {
				inverseMarginal[j] += m.weights[k] * kink.Excess * min(share/kink.Share, (1-share)/(1-kink.Share))
			}
		}
	}
}

// Resized returns a slice of length n, in the same memory if that has room.
func Resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	return s[:n]
}
