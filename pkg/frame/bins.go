package frame

import (
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/sample"
)

// Bin adds the column name: the lower edge of the bin that holds the value of column,
// which readers see as an interval. A bin holds its lower edge, and the last its upper
// edge too. An edge may be infinite. A value outside them all has no bin, and gets a warning.
//
//	survey.Bin("ages", "age", 25, 35, 45, 65).By("ages").Mean("owns")
func (f *Frame) Bin(name, column string, edges ...float64) *Frame {
	c, err := f.numberColumn(column)
	if err != nil {
		return Failed(err)
	}
	last := len(edges) - 1
	valid := last > 0
	words := map[string]string{}
	for i := range last {
		valid = valid && edges[i] < edges[i+1]
		end := ")"
		if i == last-1 && !math.IsInf(edges[last], 0) {
			end = "]"
		}
		words[exactText(edges[i])] = "[" + exactText(edges[i]) + ", " + exactText(edges[i+1]) + end
	}
	if !valid {
		return Failed(fmt.Errorf("Bin got the edges %v; give two or more that increase, or use By().Ntile for groups of equal size", edges))
	}
	bins, outside := slices.Repeat([]float64{math.NaN()}, c.Len()), 0
	for row, x := range c.numbers {
		if x < edges[0] || x > edges[last] {
			outside++
		} else if !math.IsNaN(x) {
			bin, onEdge := slices.BinarySearch(edges, x)
			if !onEdge || bin == last {
				bin--
			}
			bins[row] = edges[bin]
		}
	}
	binned := f.With(Numbers(name, bins)).Keyed(name, words)
	if outside > 0 {
		return binned.Warned(fmt.Sprintf("%s is missing in %s where %s lies outside %v to %v", name, counted(outside, "row"), column, edges[0], edges[last]))
	}
	return binned
}

// Ntile adds the column name to the whole frame: which of n parts of equal weight holds the
// row, from 1 for the lowest values of column in its group. Deciles have n = 10. Equal values
// share a part, as with Stata's xtile, so some parts may be larger and some empty.
func (g Groups) Ntile(name, column string, n int) *Frame {
	members, _, weights, err := g.split()
	if err != nil {
		return Failed(err)
	}
	c, err := g.frame.numberColumn(column)
	if err != nil {
		return Failed(err)
	}
	if n < 1 || n > 10_000 {
		return Failed(fmt.Errorf("cannot cut %q into %d parts; choose from 1 to 10000", column, n))
	}
	parts := slices.Repeat([]float64{math.NaN()}, c.Len())
	for _, rows := range members {
		var s sample.Sample
		for _, row := range rows {
			s = s.With(c.numbers[row], weights(row))
		}
		cuts := s.Sorted().Cuts(n)
		for _, row := range rows {
			if len(s) > 0 && !c.Missing(row) {
				below, _ := slices.BinarySearch(cuts, c.numbers[row])
				parts[row] = float64(below + 1)
			}
		}
	}
	return g.frame.With(Numbers(name, parts))
}
