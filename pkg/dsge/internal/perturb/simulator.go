package perturb

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// Impulses returns the lower triangular root of the shocks' covariance. Its
// columns are independent shocks of one standard deviation.
func (e *Expansion) Impulses() (dense.Matrix, error) {
	root, fault := dense.Cholesky(e.Covariance)
	if fault >= 0 {
		return root, fmt.Errorf("no shocks can have the covariances given for %s; lower its correlations", e.File.Exo[fault].Name)
	}
	return root, nil
}

// ErrNoVariance is the error for work that needs a random shock.
var ErrNoVariance = errors.New(`no shock has a variance; add a block such as "shocks; var e; stderr 0.01; end;"`)

// RandomImpulses is impulses for a use that needs at least one.
func (e *Expansion) RandomImpulses() (dense.Matrix, error) {
	if e.Covariance.Size() == 0 {
		return dense.Matrix{}, ErrNoVariance
	}
	return e.Impulses()
}

// A Simulator applies a rule to shocks that are not foreseen.
type Simulator struct {
	*Expansion
	// pruned computes the second-order terms from first-order states, which
	// keeps a simulation from exploding.
	pruned, Riskless bool
	X, Linear        []float64
	products         []float64
}

func (e *Expansion) NewSimulator(pruned bool) *Simulator {
	return &Simulator{Expansion: e, pruned: pruned, X: make([]float64, len(e.States)), Linear: make([]float64, len(e.States))}
}

// Step adds the deviations after shocks u to y, which starts at zero.
func (w *Simulator) Step(y, u []float64) {
	w.Gx.AddTimes(y, 1, w.X)
	w.Gu.AddTimes(y, 1, u)
	if w.Order == 2 {
		x := w.X
		if w.pruned {
			x, w.Linear = w.Linear, make([]float64, len(x))
			w.Hx.AddTimes(w.Linear, 1, x)
			w.Hu.AddTimes(w.Linear, 1, u)
		}
		w.products = dense.Outer(w.products[:0], x, x)
		w.Gxx.AddTimes(y, 0.5, w.products)
		w.Gxu.AddTimes(y, 1, dense.Outer(w.products[:0], x, u))
		w.Guu.AddTimes(y, 0.5, dense.Outer(w.products[:0], u, u))
		if !w.Riskless {
			floats.AddScaled(y, 0.5, w.Risk)
		}
	}
	for k, state := range w.States {
		w.X[k] = y[state]
	}
}
