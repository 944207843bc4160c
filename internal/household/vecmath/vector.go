// Package vecmath holds the inner loops of the household solver: arithmetic,
// powers and interpolation over whole vectors. On amd64 they use AVX2 or AVX-512,
// which agree with the portable loops to 1e-10; the tag purego turns those off.
//
// The first vector sets the length, and may be the same as any other.
package vecmath

import "math"

// wholeVectors is how many of n numbers the kernels take.
func wholeVectors(n int) int { return n & -min(vectorWidth, 4) }

// wide reports whether the AVX-512 kernels take all of n numbers.
func wide(n int) bool { return vectorWidth == 8 && n > 0 }

// Fill sets every element to x.
func Fill(out []float64, x float64) {
	filled := min(len(out), 16)
	for i := range out[:filled] {
		out[i] = x
	}
	for ; filled < len(out); filled *= 2 {
		copy(out[filled:], out[:filled])
	}
}

// Affine sets out to offset + scale·x.
func Affine(out []float64, offset, scale float64, xs []float64) {
	xs = xs[:len(out)]
	if wide(len(out)) {
		wideAffineKernel(&out[0], &xs[0], len(out), offset, scale)
		return
	}
	done := wholeVectors(len(out))
	if done > 0 {
		affineKernel(&out[0], &xs[0], done, offset, scale)
	}
	for i := done; i < len(out); i++ {
		out[i] = offset + scale*xs[i]
	}
}

// AddScaled adds scale·x to sum. A zero scale adds nothing, even of an infinity.
func AddScaled(sum []float64, scale float64, xs []float64) {
	if scale == 0 {
		return
	}
	xs = xs[:len(sum)]
	if wide(len(sum)) {
		wideAddScaledKernel(&sum[0], &xs[0], len(sum), scale)
		return
	}
	done := wholeVectors(len(sum))
	if done > 0 {
		addScaledKernel(&sum[0], &xs[0], done, scale)
	}
	for i := done; i < len(sum); i++ {
		sum[i] += scale * xs[i]
	}
}

// weighted is weight·x, and 0 at a weight of 0 whatever x is.
func weighted(weight, x float64) float64 {
	if weight == 0 {
		return 0
	}
	return weight * x
}

// Product sets out to weight·x, which is 0 wherever the weight is.
func Product(out, weights, xs []float64) {
	weights, xs = weights[:len(out)], xs[:len(out)]
	if wide(len(out)) {
		wideProductKernel(&out[0], &weights[0], &xs[0], len(out))
		return
	}
	done := wholeVectors(len(out))
	if done > 0 {
		productKernel(&out[0], &weights[0], &xs[0], done)
	}
	for i := done; i < len(out); i++ {
		out[i] = weighted(weights[i], xs[i])
	}
}

// AddProduct adds the [Product] to sum.
func AddProduct(sum, weights, xs []float64) {
	weights, xs = weights[:len(sum)], xs[:len(sum)]
	if wide(len(sum)) {
		wideAddProductKernel(&sum[0], &weights[0], &xs[0], len(sum))
		return
	}
	done := wholeVectors(len(sum))
	if done > 0 {
		addProductKernel(&sum[0], &weights[0], &xs[0], done)
	}
	for i := done; i < len(sum); i++ {
		sum[i] += weighted(weights[i], xs[i])
	}
}

// Dot is the sum of the [Product].
func Dot(weights, xs []float64) float64 {
	xs = xs[:len(weights)]
	var lanes [4]float64
	done := wholeVectors(len(weights))
	if done > 0 {
		dotKernel(&lanes[0], &weights[0], &xs[0], done)
	}
	sum := lanes[0] + lanes[1] + lanes[2] + lanes[3]
	for i := done; i < len(weights); i++ {
		sum += weighted(weights[i], xs[i])
	}
	return sum
}

// Sum adds up a vector.
func Sum(xs []float64) float64 {
	var a, b, c, d float64
	for ; len(xs) >= 4; xs = xs[4:] {
		a, b, c, d = a+xs[0], b+xs[1], c+xs[2], d+xs[3]
	}
	for _, x := range xs {
		a += x
	}
	return a + b + c + d
}

// Quotient sets out to a/b, which is 0 wherever a is.
func Quotient(out, a, b []float64) {
	a, b = a[:len(out)], b[:len(out)]
	if wide(len(out)) {
		wideQuotientKernel(&out[0], &a[0], &b[0], len(out))
		return
	}
	done := wholeVectors(len(out))
	if done > 0 {
		quotientKernel(&out[0], &a[0], &b[0], done)
	}
	for i := done; i < len(out); i++ {
		if a[i] == 0 {
			out[i] = 0
		} else {
			out[i] = a[i] / b[i]
		}
	}
}

// Max sets out to the larger of a and b.
func Max(out, a, b []float64) {
	a, b = a[:len(out)], b[:len(out)]
	if wide(len(out)) {
		wideMaxKernel(&out[0], &a[0], &b[0], len(out))
		return
	}
	done := wholeVectors(len(out))
	if done > 0 {
		maxKernel(&out[0], &a[0], &b[0], done)
	}
	for i := done; i < len(out); i++ {
		out[i] = max(a[i], b[i])
	}
}

// Clamp moves every element into the range from low to high.
func Clamp(xs []float64, low, high float64) {
	done := wholeVectors(len(xs))
	if done > 0 {
		clampKernel(&xs[0], done, low, high)
	}
	for i := done; i < len(xs); i++ {
		xs[i] = min(max(xs[i], low), high)
	}
}

// Log sets out to offset + scale·ln|x|.
func Log(out []float64, offset, scale float64, xs []float64) {
	xs = xs[:len(out)]
	done := wholeVectors(len(out))
	if done > 0 {
		logKernel(&out[0], &xs[0], done, offset, scale*math.Ln2, &powerSeries)
	}
	for i := done; i < len(out); i++ {
		out[i] = offset + scale*math.Log(math.Abs(xs[i]))
	}
}

// Exp sets out to exp(scale·(x − y)), and to 0 where both are −Inf.
func Exp(out []float64, scale float64, xs, ys []float64) {
	xs, ys = xs[:len(out)], ys[:len(out)]
	if wide(len(out)) {
		wideExpKernel(&out[0], &xs[0], &ys[0], len(out), scale*math.Log2E, &widePowerTables)
		return
	}
	done := wholeVectors(len(out))
	if done > 0 {
		expKernel(&out[0], &xs[0], &ys[0], done, scale*math.Log2E, &powerSeries)
	}
	for i := done; i < len(out); i++ {
		if gap := xs[i] - ys[i]; math.IsNaN(gap) {
			out[i] = 0
		} else {
			out[i] = math.Exp(scale * gap)
		}
	}
}

// Blend sets out to the weighted sum of rows, of which there is at least one.
func Blend(out []float64, rows [][]float64, weights []float64) {
	n, done := len(out), wholeVectors(len(out))
	var w [4]float64
	for k := range min(len(weights), 4) {
		w[k] = weights[k]
	}
	switch len(rows) {
	case 1:
		Affine(out, 0, w[0], rows[0])
	case 2:
		a, b := rows[0][:n], rows[1][:n]
		if wide(n) {
			widePairKernel(&out[0], &a[0], &b[0], n, &w)
			return
		}
		if done > 0 {
			pairKernel(&out[0], &a[0], &b[0], done, &w)
		}
		for i := done; i < n; i++ {
			out[i] = w[0]*a[i] + w[1]*b[i]
		}
	default: // with three rows the last weight is 0
		a, b, c, d := rows[0][:n], rows[1][:n], rows[2][:n], rows[min(3, len(rows)-1)][:n]
		if wide(n) {
			wideBlendKernel(&out[0], &a[0], &b[0], &c[0], &d[0], n, &w)
			done = n
		} else if done > 0 {
			blendKernel(&out[0], &a[0], &b[0], &c[0], &d[0], done, &w)
		}
		for i := done; i < n; i++ {
			out[i] = w[0]*a[i] + w[1]*b[i] + (w[2]*c[i] + w[3]*d[i])
		}
		for k := 4; k < len(rows); k++ {
			AddScaled(out, weights[k], rows[k])
		}
	}
}
