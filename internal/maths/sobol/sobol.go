// Package sobol spreads points evenly over a box, for searches and sweeps.
//
// The direction numbers are those of S. Joe and F. Y. Kuo, "Constructing Sobol
// sequences with better two-dimensional projections", SIAM Journal on Scientific
// Computing 30 (2008), under the licence in this folder.
package sobol

import (
	_ "embed"
	"math/bits"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

const (
	sobolBits = 32
	stream    = -7001 // keeps these draws apart from a model's
)

// joeKuo has a line of initial direction numbers for each of the axes 2 to 1111,
// from the set new-joe-kuo-6.21201. Their primitive polynomials are in ascending order.
//
//go:embed directions.txt
var joeKuo string

// Sequence is [Points] or [DrawnPoints].
type Sequence func(count, dimension int, seed uint64) [][]float64

// Points is the start of a Sobol sequence in the unit cube, with its digits
// flipped at random by the seed. Axes past the 1111th are those of [DrawnPoints].
func Points(count, dimension int, seed uint64) [][]float64 {
	return points(count, dimension, seed, strings.Split(strings.TrimSpace(joeKuo), "\n"))
}

// DrawnPoints takes its initial direction numbers at random, so some pairs of axes
// are covered poorly. Searches and sweeps that were saved with it go on with it.
func DrawnPoints(count, dimension int, seed uint64) [][]float64 {
	return points(count, dimension, seed, nil)
}

func points(count, dimension int, seed uint64, published []string) [][]float64 {
	points := make([][]float64, count)
	for i := range points {
		points[i] = make([]float64, dimension)
	}
	polynomial := uint32(1)
	for j := range dimension {
		initial := drawnNumbers(polynomial)
		if j >= 1 && j <= len(published) {
			initial = parseNumbers(published[j-1])
		}
		directions := directionNumbers(polynomial, initial)
		digits := numeric.Stream(seed, stream, -1, j).Uint32()
		for i := range points {
			points[i][j] = (float64(digits) + 0.5) / (1 << sobolBits)
			digits ^= directions[bits.TrailingZeros(uint(i+1))]
		}
		polynomial += 2
		for !isPrimitive(polynomial) {
			polynomial += 2
		}
	}
	return points
}

func drawnNumbers(polynomial uint32) []uint32 {
	random := numeric.Stream(uint64(polynomial))
	numbers := make([]uint32, bits.Len32(polynomial)-1)
	for i := range numbers {
		numbers[i] = random.Uint32() | 1
	}
	return numbers
}

func parseNumbers(line string) (numbers []uint32) {
	for field := range strings.FieldsSeq(line) {
		number, _ := strconv.ParseUint(field, 10, 32) // the table is embedded, and tested
		numbers = append(numbers, uint32(number))
	}
	return numbers
}

// directionNumbers extends the initial ones by the polynomial's recurrence.
func directionNumbers(polynomial uint32, initial []uint32) (directions [sobolBits]uint32) {
	degree := len(initial)
	for i := range directions {
		switch {
		case degree == 0:
			directions[i] = 1 << (sobolBits - 1 - i)
		case i < degree:
			directions[i] = initial[i] << (sobolBits - 1 - i)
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
		power <<= 1
		if power&top != 0 {
			power ^= polynomial
		}
		if power == 1 {
			return order == top-1
		}
	}
	return false
}
