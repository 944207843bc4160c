// Package kalman filters and smooths a linear Gaussian model. It takes the
// observations of a period one at a time, and starts unit roots exactly diffuse,
// as in Durbin and Koopman (2012), sections 5.2 to 5.4 and 6.4.
package kalman

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// A System gives z, the observables and then the states x, in deviations from their
// means: z = Transition x(-1) + Impact u + measurement errors.
type System struct {
	Transition, Impact dense.Matrix
	// Shocks is the covariance of u, and Errors that of the measurement errors.
	Shocks, Errors dense.Matrix
}

func (s *System) observed() int { return s.Errors.Rows }

func (s *System) states(m dense.Matrix) dense.Matrix { return m.Slice(s.observed(), m.Rows) }

func (s *System) withErrors(variance dense.Matrix) dense.Matrix {
	variance.Slice(0, s.observed()).AddColumns(dense.Indices(0, s.observed()), 1, s.Errors)
	return variance
}

// noise is the variance of z, given last period's states.
func (s *System) noise() dense.Matrix {
	return s.withErrors(s.Impact.Times(s.Shocks).Times(s.Impact.Transposed()))
}

// A Start is what is believed before the first observation.
type Start struct {
	// variance is that of the states in period 0, and diffuse has a column for
	// each of their directions of which nothing is known.
	variance, diffuse dense.Matrix
	// first, if it is not empty, is instead the variance of z in period 1.
	first dense.Matrix
}

// ErrUnitRoot says that the states have no stationary distribution.
var ErrUnitRoot = errors.New("the model has a unit root, so the filter has no stationary distribution to start from")

// Stationary starts from the states' distribution in the long run.
func (s *System) Stationary() (Start, error) {
	b := s.states(s.Impact)
	variance, settled := dense.LyapunovWithin(s.states(s.Transition), b.Times(s.Shocks).Times(b.Transposed()), 25)
	if !settled {
		return Start{}, ErrUnitRoot
	}
	return Start{variance: variance, diffuse: dense.New(b.Rows, 0)}, nil
}

// Diffuse knows nothing of the unit roots, and is stationary in the rest. The
// likelihood has an arbitrary constant, which orthonormal directions make Dynare's.
func (s *System) Diffuse(units []float64) (Start, error) {
	h := s.states(s.Transition)
	trends, stationary, inverse, err := dense.UnitRoots(h, units)
	if err != nil {
		return Start{}, err
	}
	b := inverse.Times(s.states(s.Impact))
	variance := dense.Lyapunov(inverse.Times(h).Times(stationary), b.Times(s.Shocks).Times(b.Transposed()))
	directions := trends.Transposed()
	for i, direction := range directions.Split() {
		for _, earlier := range directions.Split()[:i] {
			floats.AddScaled(direction, -floats.Dot(direction, earlier), earlier)
		}
		floats.Scale(1/floats.Norm(direction, 2), direction)
	}
	return Start{variance: stationary.Times(variance).Times(stationary.Transposed()), diffuse: directions.Transposed()}, nil
}

// Wide gives each variable in z the same variance in period 1. Places with the same
// number in variables hold one variable, which is both observed and a state.
func (s *System) Wide(variance float64, variables []int) Start {
	first := dense.New(len(variables), len(variables))
	for i, one := range variables {
		for j, other := range variables {
			if one == other {
				first.Row(i)[j] = variance
			}
		}
	}
	return Start{first: first, diffuse: dense.New(s.Transition.Cols, 0)}
}

// A SingularError says that the model predicts an observable exactly, from the past
// and from those before it in the same period. Both count from 0.
type SingularError struct {
	Period, Observable int
	// With lists those of the same period that it depends on.
	With []int
}

func (e *SingularError) Error() string { return "the forecast errors have a singular covariance" }
