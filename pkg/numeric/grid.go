package numeric

import (
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

const mostGridPoints = 10_000_000

// LinearGrid returns n evenly spaced points from low to high. Like the other
// grid functions it returns no points unless low < high and n is from 2 to ten
// million, which [CheckGrid], and so every solver, reports.
func LinearGrid(low, high float64, n int) []float64 {
	return spaced(low, high, n, func(u float64) float64 { return low + (high-low)*u })
}

// PowerGrid returns n points from low to high that crowd towards low when power
// is above 1. A power of 2 or 3 suits savings, where policy functions bend near the limit.
func PowerGrid(low, high float64, n int, power float64) []float64 {
	return spaced(low, high, n, func(u float64) float64 { return low + (high-low)*math.Pow(u, power) })
}

// LogGrid returns n points from low to high, evenly spaced in ln(x + shift).
// A positive shift lets the grid start at zero.
func LogGrid(low, high float64, n int, shift float64) []float64 {
	span := math.Log((high + shift) / (low + shift))
	return spaced(low, high, n, func(u float64) float64 { return low + (low+shift)*math.Expm1(span*u) })
}

func spaced(low, high float64, n int, point func(u float64) float64) []float64 {
	if !(low < high) || n < 2 || n > mostGridPoints {
		return []float64{}
	}
	grid := make([]float64, n)
	for i := range grid {
		grid[i] = point(float64(i) / float64(n-1))
	}
	grid[0], grid[n-1] = low, high
	return grid
}

// CheckGrid reports a grid that is not at least two finite, increasing points.
func CheckGrid(grid []float64) error {
	if len(grid) < 2 {
		return fmt.Errorf("a grid needs from 2 to %d points between a low and a higher end, and this one has %d", mostGridPoints, len(grid))
	}
	for i, x := range grid {
		if !finite.Is(x) {
			return fmt.Errorf("a grid must be finite, but point %d is %v", i, x)
		}
		if i > 0 && x <= grid[i-1] {
			return fmt.Errorf("a grid must increase, but point %d is %v after %v", i, x, grid[i-1])
		}
	}
	return nil
}
