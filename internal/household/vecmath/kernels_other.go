//go:build !amd64 || purego

package vecmath

// Without vector kernels the portable loops do everything, and none of these is called.
var vectorWidth = 0

var (
	powerSeries     [26][4]float64
	widePowerTables struct{}
)

func widePowerKernel(out, xs *float64, n int, offset, scale, exponent float64, tables *struct{}) {}

func powerKernel(out, xs *float64, n int, offset, scale, exponent float64, series *[26][4]float64) {}

func logKernel(out, xs *float64, n int, offset, scale float64, series *[26][4]float64) {}

func expKernel(out, xs, ys *float64, n int, scale float64, series *[26][4]float64) {}

func affineKernel(out, xs *float64, n int, offset, scale float64) {}

func addScaledKernel(sum, xs *float64, n int, scale float64) {}

func productKernel(out, a, b *float64, n int) {}

func addProductKernel(out, a, b *float64, n int) {}

func quotientKernel(out, a, b *float64, n int) {}

func maxKernel(out, a, b *float64, n int) {}

func dotKernel(out, a, b *float64, n int) {}

func clampKernel(xs *float64, n int, low, high float64) {}

func blendKernel(out, a, b, c, d *float64, n int, weights *[4]float64) {}

func pairKernel(out, a, b *float64, n int, weights *[4]float64) {}

func readKernel(out, from *float64, cells *int32, shares *float64, n int) {}

func betterKernel(first, second, fromFirst, fromSecond *float64, cells *int32, shares *float64, n int) {
}

func locateKernel(xs *float64, cells *int32, shares *float64, n int, buckets *int32, knots *knot, shift uint64, offset, pad, top, lastCell float64) {
}

func wideExpKernel(out, xs, ys *float64, n int, scale float64, tables *struct{}) {}

func wideAffineKernel(out, xs *float64, n int, offset, scale float64) {}

func wideAddScaledKernel(sum, xs *float64, n int, scale float64) {}

func wideProductKernel(out, a, b *float64, n int) {}

func wideAddProductKernel(out, a, b *float64, n int) {}

func wideQuotientKernel(out, a, b *float64, n int) {}

func wideMaxKernel(out, a, b *float64, n int) {}

func widePairKernel(out, a, b *float64, n int, weights *[4]float64) {}

func wideBlendKernel(out, a, b, c, d *float64, n int, weights *[4]float64) {}

func wideReadKernel(out, from *float64, cells *int32, shares *float64, n, points int) {}

func wideCellsKernel(cells *int32, xs, knots *float64, n, first, last int) (ordered bool) {
	return false
}

func wideSharesKernel(out, knots *float64, cells *int32, n, points int) {}

func wideBetterKernel(first, second, fromFirst, fromSecond *float64, cells *int32, shares *float64, n, points int) {
}
