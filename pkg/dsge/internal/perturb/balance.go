package perturb

import (
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// An entry is the size of one derivative, by equation and variable.
type entry struct {
	row, variable int
	size          float64
}

func (l *Linearised) entries() (entries []entry) {
	all := dense.Indices(0, l.Size())
	variables := [][]int{l.States, all, l.Forward}
	for part, m := range []dense.Matrix{l.A, l.B, l.C} {
		for i := range m.Rows {
			for k, v := range m.Row(i) {
				if v != 0 {
					entries = append(entries, entry{i, variables[part][k], math.Abs(v)})
				}
			}
		}
	}
	return entries
}

// balance finds powers of two that make every equation and variable of similar size.
func (l *Linearised) balance() {
	n, entries := l.Size(), l.entries()
	ones := func() []float64 { return slices.Repeat([]float64{1}, 2*n) } // of the equations, then the variables
	factors := equilibrate(entries, ones())
	if farFromOne(largest(entries, ones())) {
		fitted := equilibrate(entries, fitLogarithms(entries, ones()))
		if l.conditioning(fitted) > 1e-3*l.conditioning(factors) {
			factors = fitted
		}
	}
	l.Scales, l.Units = factors[:n], factors[n:]
}

// equilibrate brings the largest entry of each row and column near one (Ruiz, 2001).
func equilibrate(entries []entry, factors []float64) []float64 {
	for range 6 {
		for i, size := range largest(entries, factors) {
			_, exponent := math.Frexp(size)
			factors[i] = math.Ldexp(factors[i], -exponent/2)
		}
	}
	return factors
}

// conditioning is that of the equations under some factors, at a point that is unlikely to be a root.
func (l *Linearised) conditioning(factors []float64) float64 {
	const shift = -0.61
	pencil := l.B.Clone().AddColumns(l.States, 1/shift, l.A).AddColumns(l.Forward, shift, l.C)
	return dense.FactorScaled(pencil, factors[:l.Size()], factors[l.Size():]).Conditioning()
}

// largest is the largest scaled entry of each equation, then of each variable.
func largest(entries []entry, factors []float64) []float64 {
	n, sizes := len(factors)/2, make([]float64, len(factors))
	for _, e := range entries {
		size := e.size * factors[e.row] * factors[n+e.variable]
		sizes[e.row], sizes[n+e.variable] = max(sizes[e.row], size), max(sizes[n+e.variable], size)
	}
	return sizes
}

func farFromOne(sizes []float64) bool {
	return slices.ContainsFunc(sizes, func(size float64) bool { return size > 1e4 || size > 0 && size < 1e-4 })
}

// fitLogarithms brings all entries as near to one as can be, by least squares on their
// logarithms (Curtis and Reid, 1972). The outcome is the same in any units, but an
// entry that is only rounding error sways it, so it is not taken where it does far worse.
func fitLogarithms(entries []entry, factors []float64) []float64 {
	n := len(factors) / 2
	logs := make([]float64, 2*n)
	for sweep := range 200 {
		sums, counts := make([]float64, n), make([]float64, n)
		side := sweep % 2
		for _, e := range entries {
			own := [2]int{e.row, e.variable}[side]
			_, exponent := math.Frexp(e.size)
			sums[own] += float64(exponent) + logs[e.row] + logs[n+e.variable]
			counts[own]++
		}
		for i, sum := range sums {
			logs[side*n+i] -= sum / max(1, counts[i])
		}
	}
	for i, power := range logs {
		factors[i] = math.Exp2(math.Round(power))
	}
	return factors
}

// balanced is a copy of some derivatives, whose columns are those variables, in balanced units.
func (l *Linearised) balanced(m dense.Matrix, variables []int) dense.Matrix {
	m = m.Clone()
	for i, scale := range l.Scales {
		for k, v := range variables {
			m.Row(i)[k] *= scale * l.Units[v]
		}
	}
	return m
}

// StateUnits are the Units of the states.
func (l *Linearised) StateUnits() []float64 {
	return dense.Of(len(l.Units), 1, l.Units).PickRows(l.States).Data
}

// size is the largest coefficient of some variables on the states, in balanced units.
func (l *Linearised) size(coefficients dense.Matrix, variables []int) float64 {
	return l.sizeOn(coefficients, variables, l.States)
}

func (l *Linearised) sizeOn(coefficients dense.Matrix, variables, on []int) (size float64) {
	for i, v := range variables {
		inverse := 1 / l.Units[v]
		for k, coefficient := range coefficients.Row(i) {
			// A NaN must win, and max would be slow to see to that.
			scaled := math.Abs(coefficient) * l.Units[on[k]] * inverse
			if scaled > size || math.IsNaN(scaled) {
				size = scaled
			}
		}
	}
	return size
}

// FactorImpact factors the response of the equations to today's variables, when tomorrow's
// forward variables follow the states by a rule.
func (l *Linearised) FactorImpact(forward dense.Matrix) dense.Factors {
	return dense.FactorScaled(l.B.Clone().AddColumns(l.States, 1, l.C.Times(forward)), l.Scales, l.Units)
}
