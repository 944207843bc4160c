package dsge

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/perturb"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Roots are the eigenvalues of the model, linearised at its steady state.
type Roots struct {
	// Values are in rising order of modulus; some may be infinite.
	Values []complex128
	// Unstable counts the roots outside the unit circle, and Forward the
	// variables that look ahead. Blanchard and Kahn's condition is that they are equal.
	Unstable, Forward int

	fullRank bool
}

// Determinate reports whether there is exactly one stable solution.
func (r *Roots) Determinate() bool { return r.Unstable == r.Forward && r.fullRank }

func (r *Roots) verdict() string {
	count := fmt.Sprintf("%s outside the unit circle for %s", symbolic.Plural(r.Unstable, "root"), symbolic.Plural(r.Forward, "forward-looking variable"))
	switch {
	case r.Unstable < r.Forward:
		return "is indeterminate, with " + count
	case r.Unstable > r.Forward:
		return "has no stable solution, with " + count
	case !r.fullRank:
		return "has " + count + ", but those variables cannot offset the roots (the rank condition fails)"
	}
	return "is determinate, with " + count
}

// Frame lists the roots: modulus, real and imaginary.
func (r *Roots) Frame() *frame.Frame {
	table := frame.Build("root", "modulus", "real", "imaginary")
	for i, z := range r.Values {
		table.Add(i+1, cmplx.Abs(z), real(z), imag(z))
	}
	return table.Frame().Named("roots").Titled("Roots of the linearised model").Noted("The model " + r.verdict() + ".")
}

// DeterminacyError reports a model with many stable solutions, or none.
type DeterminacyError struct{ Roots *Roots }

func (e *DeterminacyError) Error() string {
	message := "the model " + e.Roots.verdict()
	if len(e.Roots.Values) > 0 {
		distance := func(z complex128) float64 { return math.Abs(math.Log(cmplx.Abs(z))) }
		nearest := slices.MinFunc(e.Roots.Values, func(a, b complex128) int { return cmp.Compare(distance(a), distance(b)) })
		message += fmt.Sprintf("; the root nearest the circle has modulus %.5g", cmplx.Abs(nearest))
	}
	return message + ". Check the parameters, and that each stock carries the date at which it is chosen"
}

// Roots computes the roots, whether or not the model is determinate.
func (m *Model) Roots(ctx context.Context) (*Roots, error) {
	steadyState, err := m.steadyState(ctx)
	if err != nil {
		return nil, err
	}
	return m.roots(ctx, steadyState)
}

func (s *source) roots(ctx context.Context, steadyState *symbolic.Calibration) (*Roots, error) {
	l, err := s.linearise(steadyState)
	if err != nil {
		return nil, err
	}
	roots, _, err := l.StableSpace(ctx)
	if err != nil {
		return nil, err
	}
	return newRoots(roots), nil
}

func newRoots(r *perturb.Roots) *Roots { return &Roots{r.Values, r.Unstable, r.Forward, r.FullRank} }
