package estimate

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// absorb removes the fixed effects from a column, in place. It solves for them
// by conjugate gradients, which take one step for one set of effects and, unlike
// repeated demeaning, stay quick when two sets are thinly connected.
func absorb(column, weights []float64, effects []grouping) error {
	var offsets []int
	levels := 0
	for _, g := range effects {
		offsets, levels = append(offsets, levels), levels+g.count
	}
	totals := func(values []float64) []float64 {
		sums := make([]float64, levels)
		for e, g := range effects {
			for i, level := range g.of {
				sums[offsets[e]+level] += weights[i] * values[i]
			}
		}
		return sums
	}
	squares := func(values []float64) (sum float64) {
		for i, v := range values {
			sum += weights[i] * v * v
		}
		return sum
	}
	masses, size := totals(slices.Repeat([]float64{1}, len(column))), squares(column)
	direction, change, before := make([]float64, levels), make([]float64, len(column)), 1.0
	for range 2*levels + 100 {
		sums := totals(column)
		means := floats.DivTo(make([]float64, levels), sums, masses)
		left := floats.Dot(sums, means)
		if !(left > 1e-28*size) {
			return nil
		}
		floats.AddScaledTo(direction, means, left/before, direction)
		clear(change)
		for e, g := range effects {
			for i, level := range g.of {
				change[i] += direction[offsets[e]+level]
			}
		}
		floats.AddScaled(column, -floats.Dot(sums, direction)/squares(change), change)
		before = left
	}
	return errors.New("the fixed effects could not be separated; put the set with the fewest levels in the formula, as C(name)")
}

// effectCount is how many of the fixed effects are free. It is exact for one or
// two sets, and an upper bound for more.
func effectCount(effects []grouping) (count int) {
	for e, g := range effects {
		if count += g.count; e > 0 {
			count -= components(effects[0], g)
		}
	}
	return count
}

// components counts the sets of groups that are linked by no row.
func components(a, b grouping) int {
	parent := make([]int, a.count+b.count)
	for i := range parent {
		parent[i] = i
	}
	find := func(i int) int {
		for ; parent[i] != i; i = parent[i] {
			parent[i] = parent[parent[i]]
		}
		return i
	}
	count := len(parent)
	for i := range a.of {
		if x, y := find(a.of[i]), find(a.count+b.of[i]); x != y {
			parent[x] = y
			count--
		}
	}
	return count
}

// chargedEffects is the count for clustered errors, which are not charged for
// effects that lie wholly within clusters, beyond one intercept.
func chargedEffects(effects, clusters []grouping) int {
	nested := slices.DeleteFunc(slices.Clone(effects), func(g grouping) bool {
		return !slices.ContainsFunc(clusters, func(c grouping) bool { return g.crossed(c).count == g.count })
	})
	return effectCount(effects) - max(effectCount(nested)-1, 0)
}
