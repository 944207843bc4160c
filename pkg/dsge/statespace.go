package dsge

import (
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
)

// StateSpace is a first-order rule as plain matrices, each a list of rows. With x the
// states and u the shocks, both as deviations from the steady state, the variables y are
//
//	x = A x(-1) + B u
//	y = Steady + C x(-1) + D u
type StateSpace struct {
	// Variables, States and Shocks name the entries of y, x and u. A longer lag adds
	// states such as "k(-1)".
	Variables, States, Shocks []string
	Steady                    []float64
	A, B, C, D                [][]float64
	// Covariance is that of the shocks.
	Covariance [][]float64
}

// StateSpace returns the rule's first-order terms.
func (r *Rule) StateSpace() *StateSpace {
	e, n := r.expansion, len(r.expansion.File.Endo)
	s := &StateSpace{
		Variables: e.File.Names(expr.Endo), Shocks: e.File.Names(expr.Exo), Steady: slices.Clone(e.Steady[:n]),
		A: e.Hx.Clone().Split(), B: e.Hu.Clone().Split(), C: e.Gx.Slice(0, n).Clone().Split(), D: e.Gu.Slice(0, n).Clone().Split(),
		Covariance: e.Covariance.Clone().Split(),
	}
	for _, state := range e.States {
		s.States = append(s.States, e.Name(state, 0))
	}
	return s
}
