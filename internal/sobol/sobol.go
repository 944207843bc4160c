// Package sobol spreads points evenly over a box, for searches and sweeps.
package sobol

import (
	"math/bits"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

const (
	sobolBits = 32
	stream    = -7001 // keeps these draws apart from a model's
)

// Points is the start of a Sobol sequence in the unit cube, with its digits
// flipped at random by the seed. Any odd initial direction numbers give the
// sequence its evenness, so they are drawn, which serves any dimension.
func Points(count, dimension int, seed uint64) [][]float64 {
	points := make([][]float64, count)
	for i := range points {
		points[i] = make([]float64, dimension)
	}
	polynomial := uint32(1)
	for j := range dimension {
		directions := sobolDirections(polynomial)
		digits := numeric.Stream(seed, stream, -1, j).Uint32()
		for i := range points {
			points[i][j] = (float64(digits) + 0.5) / (1 << sobolBits)
			digits ^= directions[bits.TrailingZeros(uint(i+1))]
		}
		for polynomial += 2; !isPrimitive(polynomial); {
			polynomial += 2
		}
	}
	return points
}

func sobolDirections(polynomial uint32) (directions [sobolBits]uint32) {
	degree := bits.Len32(polynomial) - 1
	random := numeric.Stream(uint64(polynomial))
	for i := range directions {
		switch {
		case degree == 0:
			directions[i] = 1 << (sobolBits - 1 - i)
		case i < degree:
			directions[i] = (random.Uint32() | 1) << (sobolBits - 1 - i)
		default:
			directions[i] = directions[i-degree] >> degree
			for back := 1; back <= degree; back++ {
				directions[i] ^= (polynomial >> (degree - back) & 1) * directions[i-back]
			}
		}
	}
	return directions
}

// isPrimitive reports whether the powers of x run through every non-zero
// remainder of a polynomial over the field of two elements.
func isPrimitive(polynomial uint32) bool {
	top := uint32(1) << (bits.Len32(polynomial) - 1)
	power := uint32(1)
	for order := uint32(1); order < top; order++ {
		if power <<= 1; power&top != 0 {
			power ^= polynomial
		}
		if power == 1 {
			return order == top-1
		}
	}
	return false
}
