package newton

import "math"

// Size is the size against which a change in x is measured.
func Size(x float64) float64 { return max(math.Abs(x), 0.1) }

// Widen returns the step h, or a wider one if rounding would swamp what it changes, as it does
// for a transfer of 0 among incomes in millions. Effect gives the largest relative change that a
// step brings. A step is widened until that is within a factor of 1,000 of wanted, and never
// to where it fails or jumps.
func Widen(h, wanted float64, effect func(h float64) (float64, error)) float64 {
	seen, err := effect(h)
	for tries := 0; tries < 3 && err == nil && seen < wanted/1000; tries++ {
		wider := h * min(wanted/seen, 1e6)
		seen, err = effect(wider)
		if err != nil || seen == 0 || !(seen <= 1000*wanted) {
			break
		}
		h = wider
	}
	return h
}

// LargestChange is the largest distance between two vectors, as a share of each entry's
// size. It passes over entries that are not finite, or have no size.
func LargestChange(moved, base, sizes []float64) (largest float64) {
	for k, size := range sizes {
		if change := math.Abs((moved[k] - base[k]) / size); change > largest && !math.IsInf(change, 0) {
			largest = change
		}
	}
	return largest
}
