package linalg

import (
	"math"

	"github.com/hearth-econ/hearth/internal/maths/finite"
)

// doubleDouble is a number of about 32 digits, held as the sum of two. Least squares
// forms and solves its normal equations in these. That is more accurate than QR
// in ordinary precision, above all when the residuals are large, and it tells a
// column that is collinear from one that is merely close.
type doubleDouble struct{ hi, lo float64 }

func exactSum(a, b float64) doubleDouble {
	sum := a + b
	taken := sum - a
	return doubleDouble{sum, (a - (sum - taken)) + (b - taken)}
}

func exactProduct(a, b float64) doubleDouble {
	product := float64(a * b) // the conversion stops the compiler from fusing it into a later sum
	return doubleDouble{product, math.FMA(a, b, -product)}
}

func (a doubleDouble) plus(b doubleDouble) doubleDouble {
	sum := exactSum(a.hi, b.hi)
	return exactSum(sum.hi, sum.lo+a.lo+b.lo)
}

func (a doubleDouble) minus(b doubleDouble) doubleDouble { return a.plus(doubleDouble{-b.hi, -b.lo}) }

func (a doubleDouble) times(b doubleDouble) doubleDouble {
	product := exactProduct(a.hi, b.hi)
	return exactSum(product.hi, product.lo+a.hi*b.lo+a.lo*b.hi)
}

func (a doubleDouble) over(b doubleDouble) doubleDouble {
	first := a.hi / b.hi
	return exactSum(first, a.minus(b.times(doubleDouble{hi: first})).hi/b.hi)
}

func exactDot(a, b []float64) (total doubleDouble) {
	const block = 64 // the low part is folded in often enough to stay exact
	for from := 0; from < len(a); from += block {
		var hi, lo float64
		for i := from; i < min(from+block, len(a)); i++ {
			product := exactProduct(a[i], b[i])
			sum := exactSum(hi, product.hi)
			hi, lo = sum.hi, lo+(sum.lo+product.lo)
		}
		total = total.plus(doubleDouble{hi, lo})
	}
	return total
}

// Combination is the sum of the columns times the coefficients.
func Combination(columns [][]float64, coefficients []float64) []float64 {
	sums := make([]doubleDouble, len(columns[0]))
	for j, column := range columns {
		for i, x := range column {
			sums[i] = sums[i].plus(exactProduct(x, coefficients[j]))
		}
	}
	values := make([]float64, len(sums))
	for i, sum := range sums {
		values[i] = sum.hi
	}
	return values
}

// Power rounds a whole power once, not at each product, since a polynomial fit magnifies that error.
func Power(x, exponent float64) float64 {
	if exponent != math.Trunc(exponent) || exponent < 3 || exponent > 64 || !finite.Is(math.Pow(x, exponent)) {
		return math.Pow(x, exponent)
	}
	result := doubleDouble{hi: x}
	for range int(exponent) - 1 {
		result = result.times(doubleDouble{hi: x})
	}
	return result.hi
}

// Dot is the inner product, rounded once.
func Dot(a, b []float64) float64 { return exactDot(a, b).hi }
