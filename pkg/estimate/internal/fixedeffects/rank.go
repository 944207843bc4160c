package fixedeffects

import (
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
)

// Rank is the number of effects that are free: the rank of the matrix of all their
// dummies. It is exact unless three or more sets are so large and so sparsely crossed
// that elimination would take minutes; it is then an upper bound.
func Rank(sets []inference.Groups) (rank int, exact bool) {
	sets = essential(sets)
	if len(sets) <= 2 {
		return pairwiseBound(sets), true
	}
	core, singletons := withoutSingletons(sets)
	rank, exact = eliminate(newIncidence(core), 100_000_000+100*len(sets[0].Of))
	if !exact {
		rank = pairwiseBound(core)
	}
	return singletons + rank, exact
}

// pairwiseBound subtracts one effect for each connected component of a pair of sets,
// over the spanning tree of pairs that subtracts the most.
func pairwiseBound(sets []inference.Groups) (rank int) {
	redundant := make([]int, len(sets)) // the most that each set shares with one already counted
	counted := make([]bool, len(sets))
	for range sets {
		next := slices.Index(counted, false)
		for k := range sets {
			if !counted[k] && redundant[k] > redundant[next] {
				next = k
			}
		}
		counted[next] = true
		rank += sets[next].Count - redundant[next]
		for k := range sets {
			if !counted[k] {
				redundant[k] = max(redundant[k], components(sets[next], sets[k]))
			}
		}
	}
	return rank
}

// components counts the sets of groups that are linked by no row.
func components(a, b inference.Groups) int {
	parent := make([]int, a.Count+b.Count)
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
	for i := range a.Of {
		x, y := find(a.Of[i]), find(a.Count+b.Of[i])
		if x != y {
			parent[x] = y
			count--
		}
	}
	return count
}

// incidence numbers the levels of all sets together.
type incidence struct {
	levelsOf [][]int // each row
	rowsOf   [][]int // each level
}

func newIncidence(sets []inference.Groups) incidence {
	var m incidence
	offsets, _ := offsetsOf(sets)
	m.levelsOf = slices.Collect(slices.Chunk(make([]int, len(sets)*len(sets[0].Of)), len(sets)))
	for k, set := range sets {
		m.rowsOf = append(m.rowsOf, set.Rows()...)
		for i, level := range set.Of {
			m.levelsOf[i][k] = offsets[k] + level
		}
	}
	return m
}

// withoutSingletons drops repeated rows, and then each row that is alone at some
// level, until none is. Each of the latter adds one to the rank.
func withoutSingletons(sets []inference.Groups) (core []inference.Groups, singletons int) {
	cells := sets[0]
	for _, set := range sets[1:] {
		cells = cells.Crossed(set)
	}
	distinct := make([]int, cells.Count)
	for i, cell := range cells.Of {
		distinct[cell] = i
	}
	sets = atRows(sets, distinct)
	m := newIncidence(sets)
	counts, dropped := make([]int, len(m.rowsOf)), make([]bool, len(m.levelsOf))
	var alone []int
	for level, rows := range m.rowsOf {
		counts[level] = len(rows)
		if len(rows) == 1 {
			alone = append(alone, level)
		}
	}
	for next := 0; next < len(alone); next++ {
		for _, row := range m.rowsOf[alone[next]] {
			if dropped[row] {
				continue
			}
			dropped[row] = true
			singletons++
			for _, level := range m.levelsOf[row] {
				counts[level]--
				if counts[level] == 1 {
					alone = append(alone, level)
				}
			}
		}
	}
	var kept []int
	for row, isDropped := range dropped {
		if !isDropped {
			kept = append(kept, row)
		}
	}
	return atRows(sets, kept), singletons
}

func atRows(sets []inference.Groups, rows []int) (subsets []inference.Groups) {
	for _, set := range sets {
		subsets = append(subsets, inference.GroupBy(linalg.Pick(set.Of, rows)))
	}
	return subsets
}
