package kalman

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

const (
	// A forecast variance is zero if the other observations cancel it to this share.
	cancelled = 1e-12
	// The variances have settled when they change by less than this share.
	settled = 1e-12
)

// A filter holds the mean and variance of z, given what has been observed so far.
type filter struct {
	*System
	transposed, noise dense.Matrix // of Transition; the variance that each period adds
	mean, previous    []float64
	variance, product dense.Matrix
	diffuse           dense.Matrix // the directions of z that are still unknown
	quiet             int          // the complete periods since one of them was found
	unseen            bool         // some were never found

	// Row i of gains is the response of z to an innovation in observable i, and row i
	// of loadings is that times the innovation's variance.
	gains, loadings                           dense.Matrix
	forecastVariances, logs, floors, diagonal []float64
	steady                                    bool
	// steps, unless nil, keeps what the smoother needs.
	steps [][]step
}

// A step is the use of one observation.
type step struct {
	observable int
	// weighted is the innovation over its variance, or over the diffuse part of it.
	weighted float64
	// second is nil unless the observation found a diffuse direction.
	gain, second []float64
}

func (s *System) newFilter(start Start) *filter {
	p, m := s.observed(), s.Transition.Rows
	f := &filter{
		System: s, transposed: s.Transition.Transposed(), noise: s.noise(),
		mean: make([]float64, m), previous: make([]float64, m-p), product: dense.New(m, m-p),
		diffuse: s.Transition.Times(start.diffuse), gains: dense.New(p, m), loadings: dense.New(p, m),
		forecastVariances: make([]float64, p), logs: make([]float64, p), floors: make([]float64, p), diagonal: make([]float64, m),
	}
	if start.first.Rows > 0 {
		f.variance = s.withErrors(start.first.Clone())
	} else {
		f.variance = s.Transition.Times(start.variance).Times(f.transposed).Add(1, f.noise)
	}
	for i := range p {
		f.diagonal[i] = f.variance.Row(i)[i]
		f.floors[i] = 1e-2 * cancelled * f.diagonal[i]
	}
	return f
}

// LogLikelihood is the log density of the data after a presample. The data have a
// row for each period, with NaN where an observation is missing.
func (s *System) LogLikelihood(ctx context.Context, start Start, data dense.Matrix, presample int) (float64, error) {
	return s.newFilter(start).run(ctx, data, presample, nil)
}

// run calls updated, unless it is nil, after each period's observations.
func (f *filter) run(ctx context.Context, data dense.Matrix, presample int, updated func(t int)) (float64, error) {
	total, wasComplete := 0.0, false
	for t := range data.Rows {
		if t%64 == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		y := data.Row(t)
		complete := !slices.ContainsFunc(y, math.IsNaN)
		if t > 0 {
			f.predict(wasComplete && complete)
		}
		wasComplete = complete && f.diffuse.Cols == 0
		density, err := f.update(t, y)
		if err != nil {
			return 0, err
		}
		if t >= presample {
			total += density
		}
		if updated != nil {
			updated(t)
		}
	}
	return total, nil
}

// predict moves on one period. Between complete periods, variances that have settled are kept.
func (f *filter) predict(complete bool) {
	p, s := f.observed(), len(f.previous)
	copy(f.previous, f.mean[p:])
	clear(f.mean)
	dense.Of(1, p+s, f.mean).View().AddProduct(1, dense.Of(1, s, f.previous).View(), f.transposed.View())
	if f.steady && complete {
		return
	}
	clear(f.product.Data)
	f.product.View().AddProduct(1, f.Transition.View(), f.variance.Block(p, p, s, s))
	copy(f.variance.Data, f.noise.Data)
	f.variance.View().AddProduct(1, f.product.View(), f.transposed.View())
	f.steady = complete
	for i, old := range f.diagonal {
		f.diagonal[i] = f.variance.Data[i*(p+s+1)]
		f.steady = f.steady && math.Abs(f.diagonal[i]-old) <= settled*old
	}
	if f.steady { // the gains are still those of the last period
		f.absorb()
	}
	if f.diffuse.Cols > 0 {
		f.diffuse = f.Transition.Times(f.states(f.diffuse))
	}
}

// absorb takes from the states' variance what the period's observations explain.
func (f *filter) absorb() {
	p, s := f.observed(), len(f.previous)
	f.variance.Block(p, p, s, s).AddProduct(-1, f.loadings.Block(0, p, p, s).T(), f.gains.Block(0, p, p, s))
}

// update takes in one period's observations, and returns their log density.
func (f *filter) update(t int, y []float64) (float64, error) {
	if f.diffuse.Cols > 0 {
		return f.updateDiffuse(t, y)
	}
	if !f.steady {
		if err := f.findGains(t, y); err != nil {
			return 0, err
		}
	}
	density := 0.0
	for i, value := range y {
		if !math.IsNaN(value) {
			density += f.observe(t, i, value)
		}
	}
	return density, nil
}

func (f *filter) findGains(t int, y []float64) error {
	m := len(f.mean)
	copy(f.loadings.Data, f.variance.Data)
	for i, value := range y {
		if math.IsNaN(value) {
			clear(f.gains.Row(i))
			continue
		}
		f.loadings.Block(i, 0, 1, m).AddProduct(-1, f.gains.Block(0, i, i, 1).T(), f.loadings.Block(0, 0, i, m))
		if err := f.setGain(t, i); err != nil {
			return err
		}
	}
	f.absorb()
	return nil
}

// setGain finds an observable's gain from its loadings.
func (f *filter) setGain(t, i int) error {
	forecastVariance := f.loadings.Row(i)[i]
	if !(forecastVariance > max(cancelled*f.diagonal[i], f.floors[i])) {
		e := &SingularError{Period: t, Observable: i}
		for j := range i {
			share := f.gains.Row(j)[i] * f.loadings.Row(j)[i] / f.diagonal[i]
			if share > 1e-8 && f.diagonal[i] > f.floors[i] {
				e.With = append(e.With, j)
			}
		}
		return e
	}
	f.forecastVariances[i], f.logs[i] = forecastVariance, math.Log(2*math.Pi*forecastVariance)
	floats.ScaleTo(f.gains.Row(i), 1/forecastVariance, f.loadings.Row(i))
	return nil
}

// observe moves the mean by one observation, and returns its log density.
func (f *filter) observe(t, i int, value float64) float64 {
	innovation := value - f.mean[i]
	weighted := innovation / f.forecastVariances[i]
	floats.AddScaled(f.mean, innovation, f.gains.Row(i))
	if f.steps != nil {
		f.steps[t] = append(f.steps[t], step{i, weighted, slices.Clone(f.gains.Row(i)), nil})
	}
	return -(f.logs[i] + innovation*weighted) / 2
}
