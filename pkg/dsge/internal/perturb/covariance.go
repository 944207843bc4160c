package perturb

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// Covariances are the second moments of all unknowns.
type Covariances struct {
	Covariance dense.Matrix
	// Lagged[k] is each unknown's covariance with itself k+1 periods earlier,
	// and byShock[j] the variance that is due to independent shock j.
	Lagged, ByShock dense.Matrix
}

func NewCovariances(n, lags, shocks int) Covariances {
	return Covariances{dense.New(n, n), dense.New(lags, n), dense.New(shocks, n)}
}

// A Stationary rule is y = g w(-1) + d ε and w = h w(-1) + b ε, where ε are
// independent unit shocks and w are the states without their unit roots.
type Stationary struct {
	*Expansion
	root, g, d, h, b dense.Matrix
	basis, Trends    dense.Matrix // the states along w, and along the unit roots
	inverse          dense.Matrix // w from the states
	variance         dense.Matrix // of w
}

// Stationary sets the unit roots aside; root is that of [Expansion.Impulses].
func (e *Expansion) Stationary(root dense.Matrix) (*Stationary, error) {
	s := &Stationary{Expansion: e, root: root, d: e.Gu.Times(root)}
	var err error
	s.Trends, s.basis, s.inverse, err = dense.UnitRoots(e.Hx, e.StateUnits())
	if err != nil {
		return nil, err
	}
	s.g = e.Gx.Times(s.basis)
	s.h, s.b = s.reduce(s.g), s.reduce(s.d)
	s.variance = dense.Lyapunov(s.h, s.b.Square())
	return s, nil
}

// reduce turns changes in all unknowns into changes in w.
func (s *Stationary) reduce(y dense.Matrix) dense.Matrix {
	return s.inverse.Times(y.PickRows(s.States))
}

// Trending reports whether row i of some coefficients on the unit roots matters.
func Trending(loadings dense.Matrix, i int) bool { return loadings.Slice(i, i+1).Size() > 1e-9 }

func (s *Stationary) Covariances(lags int) Covariances {
	result := NewCovariances(s.Size(), lags, s.d.Cols)
	gv := s.g.Times(s.variance)
	result.Covariance = gv.Times(s.g.Transposed()).Add(1, s.d.Square())
	// withStates is the covariance of y with w some periods later.
	withStates := gv.Times(s.h.Transposed()).Add(1, s.d.Times(s.b.Transposed()))
	for k := range lags {
		copy(result.Lagged.Row(k), s.g.RowDots(withStates))
		withStates = withStates.Times(s.h.Transposed())
	}
	for j := range s.d.Cols {
		d, v := s.d.PickColumns([]int{j}), dense.Lyapunov(s.h, s.b.PickColumns([]int{j}).Square())
		floats.AddTo(result.ByShock.Row(j), s.g.Times(v).RowDots(s.g), d.RowDots(d))
	}
	return result
}

// Mean is each unknown's mean less its steady state, or NaN where a unit root
// enters at second order.
func (s *Stationary) Mean() []float64 {
	if s.Order == 1 {
		return make([]float64, s.Size())
	}
	direct := s.Gxx.Of(s.basis, s.basis).Times(s.variance.Flat()).Add(1, s.Guu.Times(s.Covariance.Flat()))
	direct.Add(1, dense.Of(s.Size(), 1, s.Risk)).Scale(0.5)
	mean := direct.Add(1, s.g.Times(dense.Factor(dense.Identity(s.h.Rows).Add(-1, s.h)).Solve(s.reduce(direct)))).Data
	for _, loadings := range []dense.Matrix{s.Gxx.Of(s.Trends, dense.Identity(len(s.States))), s.Gxu.Of(s.Trends, s.root)} {
		spreads := s.reduce(loadings).Size() > 1e-9
		for i := range mean {
			if spreads || Trending(loadings, i) {
				mean[i] = math.NaN()
			}
		}
	}
	return mean
}

// AddPruned adds the variance of a pruned rule's second-order terms. They are a
// moving average of uncorrelated products: of a shock with a state, and of two shocks.
func (s *Stationary) AddPruned(ctx context.Context, to Covariances) error {
	p := dense.New(s.h.Rows, s.h.Rows)
	if p.Rows > 0 {
		var eigen mat.EigenSym
		if !eigen.Factorize(mat.NewSymDense(p.Rows, s.variance.Data), true) {
			return errors.New("the variance of the states could not be factored")
		}
		for j, value := range eigen.Values(nil) {
			for i := range p.Rows {
				p.Row(i)[j] = eigen.RawQ().At(i, j) * math.Sqrt(max(0, value))
			}
		}
	}
	gxx := s.Gxx.Of(s.basis, s.basis)
	sum := func(response, first dense.Matrix, weight float64) error {
		q := s.b
		var earlier []dense.Matrix
		for range 200_000 {
			if err := ctx.Err(); err != nil {
				return err
			}
			to.Covariance.Add(weight, response.Square())
			for k, old := range earlier {
				floats.AddScaled(to.Lagged.Row(k), weight, response.RowDots(old))
			}
			earlier = slices.Insert(earlier, 0, response)[:min(len(earlier)+1, to.Lagged.Rows)]
			small := 1e-9 * math.Sqrt(to.Covariance.Size())
			if response.Size() <= small && gxx.Size()*first.Size()*q.Size() <= small {
				return nil
			}
			response = s.g.Times(s.reduce(response)).Add(1, gxx.Of(first, q))
			first, q = s.h.Times(first), s.h.Times(q)
		}
		return errors.New("the model is too persistent for moments under pruning; simulate it with the option periods")
	}
	if err := sum(s.Gxu.Of(s.basis.Times(p), s.root), s.h.Times(p), 1); err != nil {
		return err
	}
	return sum(s.Guu.Of(s.root, s.root), s.b, 0.5)
}

// Filtered integrates the spectrum of the Hodrick-Prescott cycle.
func (e *Expansion) Filtered(ctx context.Context, root dense.Matrix, smoothing float64, lags int) (Covariances, error) {
	// The filter cuts off near smoothing^(-1/4), which the grid must resolve.
	points := 256*int(math.Ceil(math.Pow(smoothing, 0.25)/7)) + lags
	n, s, b, d := e.Size(), len(e.States), e.Hu.Times(root), e.Gu.Times(root)
	result := NewCovariances(n, lags, root.Cols)
	for k := range points {
		if err := ctx.Err(); err != nil {
			return result, err
		}
		frequency := math.Pi * (float64(k) + 0.5) / float64(points)
		sin, cos := math.Sincos(frequency)
		gain := 4 * smoothing * (1 - cos) * (1 - cos)
		weight := math.Pow(gain/(1+gain), 2) / float64(points)
		// Last period's states are (e^iω - hx)⁻¹ b, solved as a real system.
		system, diagonal := dense.New(2*s, 2*s), dense.Identity(s).Scale(cos).Add(-1, e.Hx)
		system.Slice(0, s).AddColumns(dense.Indices(0, s), 1, diagonal).AddColumns(dense.Indices(s, 2*s), -sin, dense.Identity(s))
		system.Slice(s, 2*s).AddColumns(dense.Indices(0, s), sin, dense.Identity(s)).AddColumns(dense.Indices(s, 2*s), 1, diagonal)
		x := dense.Factor(system).Solve(dense.Stack(b, dense.New(s, b.Cols)))
		for _, part := range []dense.Matrix{e.Gx.Times(x.Slice(0, s)).Add(1, d), e.Gx.Times(x.Slice(s, 2*s))} {
			result.Covariance.Add(weight, part.Square())
			power := part.RowDots(part)
			for lag := range lags {
				floats.AddScaled(result.Lagged.Row(lag), weight*math.Cos(frequency*float64(lag+1)), power)
			}
			result.ByShock.Add(weight, dense.Squared(part).Transposed())
		}
	}
	return result, nil
}

// HPFilter removes the Hodrick-Prescott trend from each column of a sample, in place.
func HPFilter(sample dense.Matrix, smoothing float64) error {
	n := sample.Rows
	bands, weights := dense.New(n, 3), [3]float64{1, -2, 1}
	for t := range n {
		bands.Row(t)[0]++
		for i := 0; i < 3 && t < n-2; i++ {
			for j := i; j < 3; j++ {
				bands.Row(t + i)[j-i] += smoothing * weights[i] * weights[j]
			}
		}
	}
	// Package mat would also estimate the condition, in time quadratic in n.
	root, ok := lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: 2, Stride: 3, Data: bands.Data})
	if !ok {
		return errors.New("the Hodrick-Prescott filter is singular at this smoothing")
	}
	trend := sample.Clone()
	lapack64.Pbtrs(root, trend.General())
	sample.Add(-1, trend)
	return nil
}
