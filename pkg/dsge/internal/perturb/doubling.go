package perturb

import (
	"context"
	"math"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// A Policy is a first-order rule, y = Gx x(-1) + Gu u.
type Policy struct{ Gx, Gu dense.Matrix }

// SolveByDoubling finds the first-order rule by the doubling algorithm of Chiang, Fan and Lin
// (2010), from a guess of the forward variables' rows of Gx, which may be empty. It
// takes only products and small solves, so it is many times quicker than a Schur form.
// It succeeds only if the model is determinate; a failure proves nothing.
func (l *Linearised) SolveByDoubling(ctx context.Context, guess dense.Matrix) (Policy, bool) {
	s, f := len(l.States), len(l.Forward)
	if guess.Rows != f || guess.Cols != s {
		// Any guess will do that leaves today's variables determined, and an odd one does.
		guess = dense.New(f, s)
		for k := range guess.Data {
			guess.Data[k] = math.Sin(float64(k*k+1)) / float64(4*s) * l.Units[l.Forward[k/s]] / l.Units[l.States[k%s]]
		}
	}
	for range 2 {
		policy, ok := l.doubleFrom(ctx, guess)
		if !ok {
			break
		}
		guess = policy.Gx.PickRows(l.Forward)
		if l.solvedBy(policy.Gx, guess) {
			return policy, true
		}
	}
	return Policy{}, false
}

func (l *Linearised) solvedBy(gx, forward dense.Matrix) bool {
	residual := l.B.Times(gx).Add(1, l.A).AddProduct(1, l.C, forward.Times(gx.PickRows(l.States)))
	return l.balanced(residual, l.States).Size() <= 1e-12*max(1, l.size(gx, dense.Indices(0, gx.Rows)))
}

func (l *Linearised) doubleFrom(ctx context.Context, guess dense.Matrix) (Policy, bool) {
	s, f := len(l.States), len(l.Forward)
	today := l.FactorImpact(guess)
	if today.Singular {
		return Policy{}, false
	}
	// With g the forward variables' distance from the guess, y = past x(-1) + future g(+1) + shocks u.
	past, future, shocks := today.Solve(l.A).Scale(-1), today.Solve(l.C).Scale(-1), today.Solve(l.D).Scale(-1)
	// The margin lets a unit root die out as a stable one does.
	const margin = 1 + dense.UnitRootMargin
	e, y := past.PickRows(l.States).Scale(1/margin), future.PickRows(l.States)
	x, h := past.PickRows(l.Forward).Add(-1, guess), future.PickRows(l.Forward).Scale(margin)
	double := doubler(e, y, x, h)
	for round := 0; ; round++ {
		stable, unstable := l.sizeOn(e, l.States, l.States), l.sizeOn(h, l.Forward, l.Forward)
		if max(stable, unstable)*float64(s+f) < 0.5 && stable*unstable < 1e-16 {
			break
		}
		if round == 32 || !(max(stable, unstable) < 1e12) || ctx.Err() != nil || !double() {
			return Policy{}, false
		}
	}
	feedback := future.Times(x)
	states := dense.Factor(dense.Identity(s).Add(-1, feedback.PickRows(l.States)))
	if states.Singular {
		return Policy{}, false
	}
	complete := func(direct dense.Matrix) dense.Matrix {
		return direct.AddProduct(1, feedback, states.SolveInPlace(direct.PickRows(l.States)))
	}
	return Policy{complete(past), complete(shocks)}, true
}

// doubler returns a function that joins two equal spans of periods, in place, and reports
// success. A span is s(end) = e s(start) + y g(end) and g(start) = x s(start) + h g(end).
func doubler(e, y, x, h dense.Matrix) func() bool {
	// The equations are symmetric, so the smaller side is the one to invert.
	if h.Rows < e.Rows {
		return doubler(h, x, y, e)
	}
	s, f := e.Rows, h.Rows
	joint, middle, cross := dense.New(s, s), dense.New(s, s), dense.New(s, f)
	fromStart, fromEnd, product := dense.New(f, s), dense.New(f, f), dense.New(f, f)
	return func() bool {
		joint.SetProduct(y, x).Scale(-1)
		for i := range s {
			joint.Row(i)[i]++
		}
		factors := dense.Factor(joint)
		if factors.Singular {
			return false
		}
		// Between the spans, s = middle s(start) + cross g(end) and g = fromStart s(start) + fromEnd g(end).
		copy(middle.Data, e.Data)
		factors.SolveInPlace(middle)
		factors.SolveInPlace(cross.SetProduct(y, h))
		fromStart.SetProduct(x, middle)
		fromEnd.SetProduct(x, cross).Add(1, h)
		x.AddProduct(1, h, fromStart)
		y.AddProduct(1, e, cross)
		copy(e.Data, joint.SetProduct(e, middle).Data)
		copy(h.Data, product.SetProduct(h, fromEnd).Data)
		return true
	}
}

// ExpandByDoubling is [Linearised.Expand] at first order, without the terms for announced shocks.
// The guess is as in [Linearised.SolveByDoubling].
func (l *Linearised) ExpandByDoubling(ctx context.Context, steadyState *symbolic.Calibration, guess dense.Matrix) (*Expansion, error) {
	policy, ok := l.SolveByDoubling(ctx, guess)
	if !ok {
		return l.Expand(ctx, steadyState, 1)
	}
	e := &Expansion{Linearised: l, SteadyState: steadyState, Order: 1, Gx: policy.Gx, Gu: policy.Gu, Ahead: dense.New(l.Size(), len(l.Forward))}
	e.Hx, e.Hu = e.Gx.PickRows(l.States), e.Gu.PickRows(l.States)
	var err error
	e.Covariance, err = steadyState.Covariance(l.File)
	return e, err
}

// forwardRule is the forward variables' rows of Gx. Only a large model is worth a
// try at doubling, since the roots are needed to explain a failure.
func (l *Linearised) forwardRule(ctx context.Context) (dense.Matrix, error) {
	if len(l.States)+len(l.Forward) > 60 {
		if policy, ok := l.SolveByDoubling(ctx, dense.Matrix{}); ok {
			return policy.Gx.PickRows(l.Forward), nil
		}
	}
	roots, forward, err := l.StableSpace(ctx)
	if err == nil && !roots.FullRank {
		err = DeterminacyError{roots}
	}
	return forward, err
}
