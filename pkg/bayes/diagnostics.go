package bayes

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// diagnose gives one parameter's split R-hat and its effective sample size, or NaN
// for chains that are too short or never move. Both are computed on normal scores of
// the ranks, which exist whatever the tails. R-hat is the larger of that for the draws
// and that for their distances from the median, which shows chains of unequal spread.
func diagnose(chains [][]float64) (rHat, effective float64) {
	half := len(chains[0]) / 2
	if half < 4 {
		return math.NaN(), math.NaN()
	}
	var draws []float64
	for _, chain := range chains {
		draws = append(append(draws, chain[:half]...), chain[len(chain)-half:]...)
	}
	scores, median := normalScores(draws)
	for i, x := range draws {
		draws[i] = math.Abs(x - median)
	}
	distances, _ := normalScores(draws)
	within, total := variances(scores, half)
	foldedWithin, foldedTotal := variances(distances, half)
	if !(total > 1e-20) {
		return math.NaN(), math.NaN()
	}
	return math.Sqrt(max(total/within, foldedTotal/foldedWithin)), effectiveSize(scores, half, within, total)
}

func normalScores(draws []float64) (scores []float64, median float64) {
	sorted, order := slices.Clone(draws), make([]int, len(draws))
	floats.Argsort(sorted, order)
	scores = make([]float64, len(draws))
	for first, end := 0, 0; first < len(sorted); first = end {
		for end < len(sorted) && sorted[end] == sorted[first] {
			end++
		}
		rank := float64(first+end+1) / 2
		score := numeric.NormalQuantile((rank - 0.375) / (float64(len(sorted)) + 0.25))
		for _, i := range order[first:end] {
			scores[i] = score
		}
	}
	return scores, (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

// variances are the mean variance within parts of one length, and the variance in all.
func variances(draws []float64, length int) (within, total float64) {
	var means []float64
	for part := range slices.Chunk(draws, length) {
		mean, variance := stat.MeanVariance(part, nil)
		means = append(means, mean)
		within += variance
	}
	within /= float64(len(means))
	return within, within*float64(length-1)/float64(length) + stat.Variance(means, nil)
}

// effectiveSize sums the autocorrelations in pairs, for as long as those stay
// positive and fall (Geyer, 1992).
func effectiveSize(draws []float64, length int, within, total float64) float64 {
	padded := 2 << bits.Len(uint(length))
	transform, parts := fourier.NewFFT(padded), float64(len(draws)/length)
	power, series := make([]complex128, padded/2+1), make([]float64, padded)
	for part := range slices.Chunk(draws, length) {
		copy(series, part)
		floats.AddConst(-stat.Mean(part, nil), series[:length])
		for k, z := range transform.Coefficients(nil, series) {
			power[k] += z * cmplx.Conj(z)
		}
	}
	covariances := transform.Sequence(series, power)
	correlation := func(lag int) float64 {
		return 1 - (within-covariances[lag]/float64(padded)/parts/float64(length-1))/total
	}
	time, previous := -1.0, inf
	for lag := 0; lag+1 < length; lag += 2 {
		previous = min(previous, correlation(lag)+correlation(lag+1))
		if previous < 0 {
			break
		}
		time += 2 * previous
	}
	return float64(len(draws)) / max(time, 1/math.Log10(float64(len(draws))))
}

// shortest is the narrowest interval that holds a share of some sorted draws.
func shortest(sorted []float64, share float64) (low, high float64) {
	span := int(share * float64(len(sorted)))
	low, high = -inf, inf
	for i := range len(sorted) - span {
		if sorted[i+span]-sorted[i] < high-low {
			low, high = sorted[i], sorted[i+span]
		}
	}
	return low, high
}

// harmonicMean is Geweke's (1999) estimate of the log marginal density. As in Dynare, it is
// averaged over the normal weights that are cut off at probabilities of 0.1 to 0.9.
func (c *chains) harmonicMean(mean []float64) float64 {
	n, count := len(mean), 0.0
	covariance, gap := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	each := func(visit func(logDensity float64)) {
		for _, rows := range c.rows {
			for row := range slices.Chunk(rows, c.width) {
				floats.SubTo(gap.RawVector().Data, row[:n], mean)
				visit(row[n])
			}
		}
	}
	each(func(float64) {
		covariance.SymRankOne(covariance, 1, gap)
		count++
	})
	covariance.ScaleSym(1/count, covariance)
	var factors mat.Cholesky
	if !factors.Factorize(covariance) {
		return math.NaN()
	}
	root, constant := mat.NewTriDense(n, mat.Upper, nil), -(float64(n)*math.Log(2*math.Pi)+factors.LogDet())/2
	factors.UTo(root)
	var tenths [10][]float64 // the log ratios of weight to posterior, by how far out the draw lies
	each(func(logDensity float64) {
		blas64.Trsv(blas.Trans, root.RawTriangular(), gap.RawVector())
		distance := mat.Dot(gap, gap)
		tenth := min(9, int(10*mathext.GammaIncReg(float64(n)/2, distance/2)))
		tenths[tenth] = append(tenths[tenth], constant-distance/2-logDensity)
	})
	sum, estimate := -inf, 0.0
	for k, ratios := range tenths[:9] {
		sum = floats.LogSumExp(append(ratios, sum))
		estimate -= (sum - math.Log(count*float64(k+1)/10)) / 9
	}
	if !finite.Is(estimate) {
		return math.NaN()
	}
	return estimate
}
