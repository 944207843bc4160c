//go:build !purego

package vecmath

import (
	"math"

	"golang.org/x/sys/cpu"
)

// vectorWidth is how many numbers the widest kernel takes at once, or 0 without
// kernels. Most handle fours, and leave the rest to the portable loops.
var vectorWidth = func() int {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return 0
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return 8
	}
	return 4
}()

type wideTables struct {
	perKnot, logKnot, sixteenths [16]float64
	log                          [7]float64
	exp                          [6]float64
	rounder                      float64
}

var widePowerTables = func() (t wideTables) {
	for k := range 16 {
		t.perKnot[k] = 1 / (1 + (float64(k)+0.5)/16)
		t.logKnot[k], t.sixteenths[k] = -math.Log2(t.perKnot[k]), math.Exp2(float64(k)/16)
	}
	for k := range t.log {
		t.log[k] = float64(1-2*(k%2)) / float64(k+1) / math.Ln2
	}
	for k := range t.exp {
		t.exp[k] = powerSeries[7+k][0]
	}
	t.rounder = 3 << 47
	return t
}()

//go:noescape
func widePowerKernel(out, xs *float64, n int, offset, scale, exponent float64, tables *wideTables)

// powerSeries holds the constants of powerKernel, each in four lanes: the series
// of log2((1+s)/(1−s))/s in s², that of 2^f in f, and then the named ones.
var powerSeries = func() (table [26][4]float64) {
	var constants []float64
	for k := range 7 {
		constants = append(constants, 2/math.Ln2/float64(2*k+1))
	}
	for k, term := 0, 1.0; k < 10; k++ {
		constants, term = append(constants, term), term*math.Ln2/float64(k+1)
	}
	constants = append(constants,
		math.Float64frombits(1<<63-1),                                    // 17: all but the sign
		math.Float64frombits(exponentOf1-math.Float64bits(math.Sqrt2/2)), // 18: carries at √2
		math.Float64frombits(mantissaMask),                               // 19
		math.Sqrt2/2,                                                     // 20
		1<<52,                                                            // 21: integers appear in its low bits
		1<<52+1023,                                                       // 22
		math.Inf(1),                                                      // 23
		-1023,                                                            // 24: the exponent of 0
		1024,                                                             // 25: the exponent of +Inf
	)
	for i, c := range constants {
		table[i] = [4]float64{c, c, c, c}
	}
	return table
}()

//go:noescape
func powerKernel(out, xs *float64, n int, offset, scale, exponent float64, series *[26][4]float64)

//go:noescape
func logKernel(out, xs *float64, n int, offset, scale float64, series *[26][4]float64)

//go:noescape
func expKernel(out, xs, ys *float64, n int, scale float64, series *[26][4]float64)

//go:noescape
func affineKernel(out, xs *float64, n int, offset, scale float64)

//go:noescape
func addScaledKernel(sum, xs *float64, n int, scale float64)

//go:noescape
func productKernel(out, a, b *float64, n int)

//go:noescape
func addProductKernel(out, a, b *float64, n int)

//go:noescape
func quotientKernel(out, a, b *float64, n int)

//go:noescape
func maxKernel(out, a, b *float64, n int)

//go:noescape
func dotKernel(out, a, b *float64, n int)

//go:noescape
func clampKernel(xs *float64, n int, low, high float64)

//go:noescape
func blendKernel(out, a, b, c, d *float64, n int, weights *[4]float64)

//go:noescape
func pairKernel(out, a, b *float64, n int, weights *[4]float64)

//go:noescape
func readKernel(out, from *float64, cells *int32, shares *float64, n int)

//go:noescape
func betterKernel(first, second, fromFirst, fromSecond *float64, cells *int32, shares *float64, n int)

//go:noescape
func locateKernel(xs *float64, cells *int32, shares *float64, n int, buckets *int32, knots *knot, shift uint64, offset, pad, top, lastCell float64)

//go:noescape
func wideExpKernel(out, xs, ys *float64, n int, scale float64, tables *wideTables)

//go:noescape
func wideAffineKernel(out, xs *float64, n int, offset, scale float64)

//go:noescape
func wideAddScaledKernel(sum, xs *float64, n int, scale float64)

//go:noescape
func wideProductKernel(out, a, b *float64, n int)

//go:noescape
func wideAddProductKernel(out, a, b *float64, n int)

//go:noescape
func wideQuotientKernel(out, a, b *float64, n int)

//go:noescape
func wideMaxKernel(out, a, b *float64, n int)

//go:noescape
func widePairKernel(out, a, b *float64, n int, weights *[4]float64)

//go:noescape
func wideBlendKernel(out, a, b, c, d *float64, n int, weights *[4]float64)

//go:noescape
func wideReadKernel(out, from *float64, cells *int32, shares *float64, n, points int)

//go:noescape
func wideCellsKernel(cells *int32, xs, knots *float64, n, first, last int) (ordered bool)

//go:noescape
func wideSharesKernel(out, knots *float64, cells *int32, n, points int)

//go:noescape
func wideBetterKernel(first, second, fromFirst, fromSecond *float64, cells *int32, shares *float64, n, points int)
