package equilibrium

import (
	"context"
	"errors"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/newton"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// ConvergenceError reports a steady state or a transition whose markets did not clear.
type ConvergenceError struct {
	Equation            string // the target with the largest gap
	Period              int    // of that gap, or -1 in a steady state
	Residual, Tolerance float64
	Iterations          int
	// Last is the best path that was found, and LastValues the best steady state. One is nil.
	Last       *Path
	LastValues Values

	advice string
	cause  error
}

func (e *ConvergenceError) Error() string {
	what, when := "steady state", ""
	if e.Period >= 0 {
		what, when = "transition", fmt.Sprintf(" in period %d", e.Period)
	}
	return fmt.Sprintf("no %s was found: %s is off by %.3g%s after %d iterations (tolerance %.2g): %s",
		what, e.Equation, e.Residual, when, e.Iterations, e.Tolerance, e.advice)
}

// Unwrap returns the context's error if that stopped the search, and otherwise optimize.ErrNotConverged.
func (e *ConvergenceError) Unwrap() error {
	if errors.Is(e.cause, context.Canceled) || errors.Is(e.cause, context.DeadlineExceeded) {
		return e.cause
	}
	return optimize.ErrNotConverged
}

// explain words a failure of Newton's method in the model's terms, and says what to try.
func explain(err error, unknowns, targets []string, remedy string) string {
	var singular newton.SingularError
	switch {
	case !errors.As(err, &singular):
		return fmt.Sprintf("%v; %s", err, remedy)
	case singular.Unknown >= 0:
		return fmt.Sprintf("%s moves none of %v; choose another unknown, or another first guess", unknowns[singular.Unknown], targets)
	case singular.Gap >= 0:
		return fmt.Sprintf("none of %v moves %s; choose another target, or another first guess", unknowns, targets[singular.Gap])
	}
	return fmt.Sprintf("%v do not determine %v; if one target follows from the others, list it among the Identities, "+
		"and if an unknown is read only with a lag, date it a period later", targets, unknowns)
}
