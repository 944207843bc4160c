package dsge

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// A spread is the second moments of all unknowns.
type spread struct {
	covariance matrix
	// lagged[k] is each unknown's covariance with itself k+1 periods earlier,
	// and byShock[j] the variance that is due to independent shock j.
	lagged, byShock matrix
}

func newSpread(n, lags, shocks int) spread {
	return spread{newMatrix(n, n), newMatrix(lags, n), newMatrix(shocks, n)}
}

// A stationary rule is y = g w(-1) + d ε and w = h w(-1) + b ε, where ε are
// independent unit shocks and w are the states without their unit roots.
type stationary struct {
	*expansion
	root, g, d, h, b matrix
	basis, trends    matrix // the states along w, and along the unit roots
	variance         matrix // of w
}

func (e *expansion) stationary(root matrix) (*stationary, error) {
	unit := func(z complex128) bool { return cmplx.Abs(z) > 1-unitRootMargin }
	values, vectors, err := orderedSchur(e.hx.clone(), unit)
	if err != nil {
		return nil, err
	}
	kept := len(slices.DeleteFunc(values, unit))
	s := &stationary{expansion: e, root: root, d: e.gu.times(root)}
	s.trends, s.basis = vectors.pickColumns(indices(0, vectors.cols-kept)), vectors.pickColumns(indices(vectors.cols-kept, vectors.cols))
	s.g = e.gx.times(s.basis)
	s.h, s.b = s.reduce(s.g), s.reduce(s.d)
	s.variance = lyapunov(s.h, s.b.square())
	return s, nil
}

// reduce turns changes in all unknowns into changes in w.
func (s *stationary) reduce(y matrix) matrix { return s.basis.transposed().times(y.pickRows(s.states)) }

// trending reports whether row i of some coefficients on the unit roots matters.
func trending(loadings matrix, i int) bool { return loadings.slice(i, i+1).size() > 1e-9 }

// lyapunov solves V = h V h' + v, for a stable h, by doubling.
func lyapunov(h, v matrix) matrix {
	for round := 0; round < 60 && h.size() > 1e-12; round++ {
		v.add(1, h.times(v).times(h.transposed()))
		h = h.times(h)
	}
	return v
}

func (s *stationary) spread(lags int) spread {
	result := newSpread(s.size(), lags, s.d.cols)
	gv := s.g.times(s.variance)
	result.covariance = gv.times(s.g.transposed()).add(1, s.d.square())
	// withStates is the covariance of y with w some periods later.
	withStates := gv.times(s.h.transposed()).add(1, s.d.times(s.b.transposed()))
	for k := range lags {
		copy(result.lagged.row(k), s.g.rowDots(withStates))
		withStates = withStates.times(s.h.transposed())
	}
	for j := range s.d.cols {
		d, v := s.d.pickColumns([]int{j}), lyapunov(s.h, s.b.pickColumns([]int{j}).square())
		floats.AddTo(result.byShock.row(j), s.g.times(v).rowDots(s.g), d.rowDots(d))
	}
	return result
}

// mean is each unknown's mean less its steady state, or NaN where a unit root
// enters at second order.
func (s *stationary) mean() []float64 {
	if s.order == 1 {
		return make([]float64, s.size())
	}
	direct := s.gxx.of(s.basis, s.basis).times(s.variance.flat()).add(1, s.guu.times(s.covariance.flat()))
	direct.add(1, matrix{s.size(), 1, s.risk}).scale(0.5)
	mean := direct.add(1, s.g.times(factor(identity(s.h.rows).add(-1, s.h)).solve(s.reduce(direct)))).data
	for _, loadings := range []matrix{s.gxx.of(s.trends, identity(len(s.states))), s.gxu.of(s.trends, s.root)} {
		spreads := s.reduce(loadings).size() > 1e-9
		for i := range mean {
			if spreads || trending(loadings, i) {
				mean[i] = math.NaN()
			}
		}
	}
	return mean
}

// addPruned adds the variance of a pruned rule's second-order terms. They are a
// moving average of uncorrelated products: of a shock with a state, and of two shocks.
func (s *stationary) addPruned(ctx context.Context, to spread) error {
	p := newMatrix(s.h.rows, s.h.rows)
	if p.rows > 0 {
		var eigen mat.EigenSym
		if !eigen.Factorize(mat.NewSymDense(p.rows, s.variance.data), true) {
			return errors.New("the variance of the states could not be factored")
		}
		for j, value := range eigen.Values(nil) {
			for i := range p.rows {
				p.row(i)[j] = eigen.RawQ().At(i, j) * math.Sqrt(max(0, value))
			}
		}
	}
	gxx := s.gxx.of(s.basis, s.basis)
	sum := func(response, first matrix, weight float64) error {
		q := s.b
		var earlier []matrix
		for range 200_000 {
			if err := ctx.Err(); err != nil {
				return err
			}
			to.covariance.add(weight, response.square())
			for k, old := range earlier {
				floats.AddScaled(to.lagged.row(k), weight, response.rowDots(old))
			}
			earlier = slices.Insert(earlier, 0, response)[:min(len(earlier)+1, to.lagged.rows)]
			if small := 1e-9 * math.Sqrt(to.covariance.size()); response.size() <= small && gxx.size()*first.size()*q.size() <= small {
				return nil
			}
			response = s.g.times(s.reduce(response)).add(1, gxx.of(first, q))
			first, q = s.h.times(first), s.h.times(q)
		}
		return errors.New("the model is too persistent for moments under pruning; simulate it with the option periods")
	}
	if err := sum(s.gxu.of(s.basis.times(p), s.root), s.h.times(p), 1); err != nil {
		return err
	}
	return sum(s.guu.of(s.root, s.root), s.b, 0.5)
}

// filtered integrates the spectrum of the Hodrick-Prescott cycle.
func (e *expansion) filtered(ctx context.Context, root matrix, smoothing float64, lags int) (spread, error) {
	// The filter cuts off near smoothing^(-1/4), which the grid must resolve.
	points := 256*int(math.Ceil(math.Pow(smoothing, 0.25)/7)) + lags
	n, s, b, d := e.size(), len(e.states), e.hu.times(root), e.gu.times(root)
	result := newSpread(n, lags, root.cols)
	for k := range points {
		if err := ctx.Err(); err != nil {
			return result, err
		}
		frequency := math.Pi * (float64(k) + 0.5) / float64(points)
		sin, cos := math.Sincos(frequency)
		gain := 4 * smoothing * (1 - cos) * (1 - cos)
		weight := math.Pow(gain/(1+gain), 2) / float64(points)
		// Last period's states are (e^iω - hx)⁻¹ b, solved as a real system.
		system, diagonal := newMatrix(2*s, 2*s), identity(s).scale(cos).add(-1, e.hx)
		system.slice(0, s).addColumns(indices(0, s), 1, diagonal).addColumns(indices(s, 2*s), -sin, identity(s))
		system.slice(s, 2*s).addColumns(indices(0, s), sin, identity(s)).addColumns(indices(s, 2*s), 1, diagonal)
		x := factor(system).solve(stack(b, newMatrix(s, b.cols)))
		for _, part := range []matrix{e.gx.times(x.slice(0, s)).add(1, d), e.gx.times(x.slice(s, 2*s))} {
			result.covariance.add(weight, part.square())
			power := part.rowDots(part)
			for lag := range lags {
				floats.AddScaled(result.lagged.row(lag), weight*math.Cos(frequency*float64(lag+1)), power)
			}
			result.byShock.add(weight, squared(part).transposed())
		}
	}
	return result, nil
}

func squared(m matrix) matrix {
	return matrix{m.rows, m.cols, floats.MulTo(make([]float64, len(m.data)), m.data, m.data)}
}

// cycle removes the Hodrick-Prescott trend from each column of a sample, in place.
func cycle(sample matrix, smoothing float64) error {
	n := sample.rows
	bands, weights := newMatrix(n, 3), [3]float64{1, -2, 1}
	for t := range n {
		bands.row(t)[0]++
		for i := 0; i < 3 && t < n-2; i++ {
			for j := i; j < 3; j++ {
				bands.row(t + i)[j-i] += smoothing * weights[i] * weights[j]
			}
		}
	}
	// Package mat would also estimate the condition, in time quadratic in n.
	root, ok := lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: 2, Stride: 3, Data: bands.data})
	if !ok {
		return errors.New("the Hodrick-Prescott filter is singular at this smoothing")
	}
	trend := sample.clone()
	lapack64.Pbtrs(root, trend.general())
	sample.add(-1, trend)
	return nil
}
