package dsge

import (
	"context"
	"errors"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/perturb"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// Rule gives this period's variables from last period's states and the shocks,
// as an expansion around the steady state.
type Rule struct {
	source     *source
	expansion  *perturb.Expansion
	incomplete bool
}

// FirstOrder solves the linearised model. If that has many stable solutions or
// none, the error is a [*DeterminacyError].
func (m *Model) FirstOrder(ctx context.Context) (*Rule, error) { return m.perturb(ctx, 1) }

// SecondOrder is like [Model.FirstOrder], with all second-order terms. They
// include a correction for risk if the model has a shocks block with variances.
func (m *Model) SecondOrder(ctx context.Context) (*Rule, error) { return m.perturb(ctx, 2) }

func (m *Model) perturb(ctx context.Context, order int) (*Rule, error) {
	steadyState, err := m.steadyState(ctx)
	if err != nil {
		return nil, err
	}
	return m.expand(ctx, steadyState, order)
}

func (s *source) linearise(steadyState *symbolic.Calibration) (*perturb.Linearised, error) {
	systems, err := s.stochastic.Get(func() ([]*symbolic.System, error) { return symbolic.NewStochastic(s.file, s.file.Equations) })
	if err != nil {
		return nil, err
	}
	return perturb.Linearise(systems[0], steadyState)
}

func (s *source) expand(ctx context.Context, steadyState *symbolic.Calibration, order int) (*Rule, error) {
	l, err := s.linearise(steadyState)
	if err != nil {
		return nil, err
	}
	expansion, err := l.Expand(ctx, steadyState, order)
	if err != nil {
		return nil, explained(err)
	}
	return &Rule{source: s, expansion: expansion}, nil
}

// explained turns the solver's report of indeterminacy into the exported one.
func explained(err error) error {
	if failure, ok := errors.AsType[perturb.DeterminacyError](err); ok {
		return &DeterminacyError{newRoots(failure.Roots)}
	}
	return err
}
