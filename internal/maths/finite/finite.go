// Package finite tells numbers from NaN and the infinities.
package finite

// Is reports whether x is neither NaN nor infinite. It is cheap enough for inner loops.
func Is(x float64) bool { return x-x == 0 }

// All reports whether every value is finite.
func All(values ...float64) bool {
	for _, x := range values {
		if !Is(x) {
			return false
		}
	}
	return true
}
