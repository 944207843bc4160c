// Package perturb expands a model's policy function around its steady state, to
// first order as in Klein (2000) and to second as in Schmitt-Grohé and Uribe (2004).
package perturb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// MaxCoefficients bounds each set of second-order terms, at 400 MB.
const MaxCoefficients = 50_000_000

// An Expansion holds a rule's coefficients. With x the states' deviations and u
// the shocks', y = steady + gx x + gu u + (risk + gxx[x,x] + guu[u,u])/2 + gxu[x,u].
type Expansion struct {
	*Linearised
	SteadyState *symbolic.Calibration
	Order       int
	// Logs says that the variables are logarithms.
	Logs           bool
	Gx, Gu, Hx, Hu dense.Matrix // h is the states' rows of g
	Gxx, Gxu, Guu  dense.Matrix
	Risk           []float64
	Covariance     dense.Matrix
	// m is B + C gx, the response of the equations to today's variables, and
	// Ahead is its inverse times C.
	m       dense.Factors
	Ahead   dense.Matrix
	hessian []symbolic.HessianEntry
	Cache   *AnnouncementCache
}

// An AnnouncementCache keeps the last terms that were computed.
type AnnouncementCache struct {
	sync.Mutex
	Key   string
	Terms *Announcements
}

// A DeterminacyError reports many stable solutions, or none.
type DeterminacyError struct{ *Roots }

func (DeterminacyError) Error() string { return "the model is not determinate" }

// Expand finds the rule of order 1 or 2.
func (l *Linearised) Expand(ctx context.Context, steadyState *symbolic.Calibration, order int) (*Expansion, error) {
	var err error
	e := &Expansion{Linearised: l, SteadyState: steadyState, Order: order, Cache: &AnnouncementCache{}}
	e.Covariance, err = steadyState.Covariance(l.File)
	if err != nil {
		return nil, err
	}
	forward, err := l.forwardRule(ctx)
	if err != nil {
		return nil, err
	}
	e.m = l.FactorImpact(forward)
	e.Gx, e.Gu, e.Ahead = e.m.Solve(l.A).Scale(-1), e.m.Solve(l.D).Scale(-1), e.m.Solve(l.C)
	e.Hx, e.Hu = e.Gx.PickRows(l.States), e.Gu.PickRows(l.States)
	gap := l.size(forward.Add(-1, e.Gx.PickRows(l.Forward)), l.Forward)
	if e.m.Singular || !(gap <= 1e-6*max(1, l.size(e.Gx, dense.Indices(0, l.Size())))) {
		return nil, errors.New("the first-order rule is too ill-conditioned to trust; rescale the variables, or look for an equation that nearly repeats others")
	}
	if order == 2 {
		if err := e.secondOrder(ctx); err != nil {
			return nil, err
		}
	}
	return e, nil
}

func (e *Expansion) loadHessian() error {
	program, err := e.Hessian()
	if err != nil {
		return err
	}
	for k, value := range e.withAuxiliaries(e.SteadyState).Run(program.Program) {
		h := program.Places[k]
		h.Value = value
		if !finite.Is(value) {
			return fmt.Errorf("the second derivative of %s with respect to %s and %s is %g at the steady state",
				e.Equation(int(h.Row)), e.ColumnName(int(h.First)), e.ColumnName(int(h.Second)), value)
		}
		e.hessian = append(e.hessian, h)
		if h.First != h.Second {
			e.hessian = append(e.hessian, symbolic.HessianEntry{Row: h.Row, First: h.Second, Second: h.First, Value: value})
		}
	}
	slices.SortStableFunc(e.hessian, func(a, b symbolic.HessianEntry) int {
		return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.First, b.First))
	})
	return nil
}

// curvature is the equations' second derivative along each pair of a column of
// p and a column of q, which are changes in (y(-1), y, y(+1), u).
func (e *Expansion) curvature(p, q dense.Matrix) dense.Matrix {
	result, sum := dense.New(e.Size(), p.Cols*q.Cols), dense.New(1, q.Cols)
	for k, h := range e.hessian {
		sum.Add(h.Value, q.Slice(int(h.Second), int(h.Second)+1))
		if k+1 < len(e.hessian) && e.hessian[k+1].Row == h.Row && e.hessian[k+1].First == h.First {
			continue
		}
		form := dense.Of(p.Cols, q.Cols, result.Row(int(h.Row)))
		for i, weight := range p.Row(int(h.First)) {
			if weight != 0 {
				form.Slice(i, i+1).Add(weight, sum)
			}
		}
		clear(sum.Data)
	}
	return result
}

// direction stacks changes in today's and tomorrow's variables, with none in
// yesterday's or in the shocks.
func (e *Expansion) direction(today, tomorrow dense.Matrix) dense.Matrix {
	return dense.Stack(dense.New(e.Size(), today.Cols), today, tomorrow, dense.New(e.Gu.Cols, today.Cols))
}

// alongStates is how (y(-1), y, y(+1), u) moves with each state.
func (e *Expansion) alongStates() dense.Matrix {
	z := e.direction(e.Gx, e.Gx.Times(e.Hx))
	for k, state := range e.States {
		z.Row(state)[k] = 1
	}
	return z
}

// respond solves for a second-order term, given the curvature that causes it and
// its known effect on tomorrow's forward variables.
func (e *Expansion) respond(curvature, tomorrow dense.Matrix) dense.Matrix {
	return e.m.Solve(curvature).Add(1, e.Ahead.Times(tomorrow)).Scale(-1)
}

func (e *Expansion) secondOrder(ctx context.Context) error {
	n, width := e.Size(), len(e.States)+e.Gu.Cols
	if n*width*width > MaxCoefficients {
		return fmt.Errorf("the second-order rule would have %d coefficients; the limit is %d", n*width*width, MaxCoefficients)
	}
	if err := dense.Afford("the second-order rule", 6*n*width*width); err != nil {
		return err
	}
	if err := e.loadHessian(); err != nil {
		return err
	}
	// The forward rows solve X + N X[hx·, hx·] = R, a sum that doubling takes
	// twice as far in each round.
	zx := e.alongStates()
	direct := e.m.Solve(e.curvature(zx, zx)).Scale(-1)
	x, p, q := direct.PickRows(e.Forward), e.Ahead.PickRows(e.Forward).Scale(-1), e.Hx
	for round := 0; ; round++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		increment := p.Times(x.Of(q, q))
		x.Add(1, increment)
		if increment.Size() <= 1e-15*x.Size() && finite.Is(x.Size()) {
			break
		}
		if round == 50 {
			return errors.New("the second-order terms do not converge: a stable and an unstable root both lie on the unit circle")
		}
		p, q = p.Times(p), q.Times(q)
	}
	e.Gxx = direct.Add(-1, e.Ahead.Times(x.Of(e.Hx, e.Hx)))
	today := e.Announce(dense.Indices(0, e.Gu.Cols), 1, false)
	e.Gxu, e.Guu = today.WithState[0], today.Pairs[0][0]

	variances := e.Covariance.Flat()
	next := e.direction(dense.New(n, e.Gu.Cols), e.Gu)
	source := e.respond(e.curvature(next, next).Times(variances), e.Guu.PickRows(e.Forward).Times(variances))
	e.Risk = make([]float64, n)
	if source.Size() > 0 {
		e.Risk = dense.Factor(dense.Identity(n).AddColumns(e.Forward, 1, e.Ahead)).Solve(source).Data
	}
	return nil
}
