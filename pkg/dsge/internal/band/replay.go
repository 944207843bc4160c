package band

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// replay runs the plan on new numbers, and reports whether its pivots held.
func (p *plan) replay(input, values []float64) bool {
	clear(values)
	for k, slot := range p.inputs {
		values[slot] = input[k]
	}
	held := true
	targets := p.targets
	for i := range p.pivots {
		pivot := &p.pivots[i]
		value := values[pivot.slot]
		inverse := 1 / value
		values[pivot.slot] = inverse
		upper := values[pivot.slot+1:][:len(pivot.upper.places)]
		if !(math.Abs(value) > pivot.floor) || !divide(values, pivot.below, inverse) {
			held = false
		}
		if len(upper) < shortestRun {
			targets = scatter(values, pivot.below, upper, targets)
			continue
		}
		for k, below := range pivot.below {
			if below.run < 0 {
				targets = scatter(values, pivot.below[k:k+1], upper, targets)
			} else {
				floats.AddScaled(values[below.run:][:len(upper)], -values[below.slot], upper)
			}
		}
	}
	return held
}

// divide turns the entries below a pivot into factors, and reports whether all are small.
func divide(values []float64, rows []update, inverse float64) bool {
	small := true
	for _, below := range rows {
		factor := values[below.slot] * inverse
		values[below.slot] = factor
		if factor*factor > largestFactor*largestFactor {
			small = false
		}
	}
	return small
}

// scatter subtracts multiples of a pivot's row from other rows, at the slots that
// targets begins with, and returns the targets that remain.
func scatter(values []float64, rows []update, upper []float64, targets []int32) []int32 {
	n := len(upper)
	for _, below := range rows {
		factor := values[below.slot]
		for k, slot := range targets[:n] {
			values[slot] -= factor * upper[k]
		}
		targets = targets[n:]
	}
	return targets
}
