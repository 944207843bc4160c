package dsge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/hearth-econ/hearth/internal/finite"
)

// maxCoefficients bounds each set of second-order terms, at 400 MB.
const maxCoefficients = 50_000_000

// Rule gives this period's variables from last period's states and the shocks,
// as an expansion around the steady state.
type Rule struct {
	*expansion
	incomplete bool
}

// An expansion holds a rule's coefficients. With x the states' deviations and u
// the shocks', y = steady + gx x + gu u + (risk + gxx[x,x] + guu[u,u])/2 + gxu[x,u].
type expansion struct {
	*linearised
	source *source
	rest   *calibration
	order  int
	// logs says that the variables are logarithms.
	logs           bool
	gx, gu, hx, hu matrix // h is the states' rows of g
	gxx, gxu, guu  matrix
	risk           []float64
	covariance     matrix
	// m is B + C gx, the response of the equations to today's variables, and
	// ahead is its inverse times C.
	m       factors
	ahead   matrix
	hessian []hessianEntry
	cache   *announcementCache
}

type announcementCache struct {
	sync.Mutex
	key   string
	terms *announcements
}

// FirstOrder solves the linearised model. If that has many stable solutions or
// none, the error is a [*DeterminacyError].
func (m *Model) FirstOrder(ctx context.Context) (*Rule, error) { return m.perturb(ctx, 1) }

// SecondOrder is like [Model.FirstOrder], with all second-order terms. They
// include a correction for risk if the model has a shocks block with variances.
func (m *Model) SecondOrder(ctx context.Context) (*Rule, error) { return m.perturb(ctx, 2) }

func (m *Model) perturb(ctx context.Context, order int) (*Rule, error) {
	rest, err := m.rest(ctx)
	if err != nil {
		return nil, err
	}
	return m.expand(ctx, rest, order)
}

func (s *source) expand(ctx context.Context, rest *calibration, order int) (*Rule, error) {
	l, err := s.linearise(rest)
	if err != nil {
		return nil, err
	}
	e := &expansion{linearised: l, source: s, rest: rest, order: order, cache: &announcementCache{}}
	if e.covariance, err = rest.covariance(s.file); err != nil {
		return nil, err
	}
	roots, forward, err := l.stableSpace(ctx)
	if err != nil {
		return nil, err
	}
	if !roots.Determinate() {
		return nil, &DeterminacyError{roots}
	}
	e.m = factor(l.b.clone().addColumns(l.states, 1, l.c.times(forward)))
	e.gx, e.gu, e.ahead = e.m.solve(l.a).scale(-1), e.m.solve(l.d).scale(-1), e.m.solve(l.c)
	e.hx, e.hu = e.gx.pickRows(l.states), e.gu.pickRows(l.states)
	if gap := forward.add(-1, e.gx.pickRows(l.forward)).size(); e.m.singular || !(gap <= 1e-6*max(1, e.gx.size())) {
		return nil, errors.New("the first-order rule is too ill-conditioned to trust; rescale the variables, or look for an equation that nearly repeats others")
	}
	if order == 2 {
		if err := e.secondOrder(ctx); err != nil {
			return nil, err
		}
	}
	return &Rule{expansion: e}, nil
}

func (e *expansion) loadHessian() error {
	program, err := e.system.hessian()
	if err != nil {
		return err
	}
	for k, value := range e.atRest(e.rest).run(program.Program) {
		h := program.places[k]
		if h.value = value; !finite.Is(value) {
			return fmt.Errorf("the second derivative of %s with respect to %s and %s is %g at the steady state",
				e.equation(int(h.row)), e.columnName(int(h.first)), e.columnName(int(h.second)), value)
		}
		if e.hessian = append(e.hessian, h); h.first != h.second {
			e.hessian = append(e.hessian, hessianEntry{h.row, h.second, h.first, value})
		}
	}
	slices.SortStableFunc(e.hessian, func(a, b hessianEntry) int {
		return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.first, b.first))
	})
	return nil
}

// curvature is the equations' second derivative along each pair of a column of
// p and a column of q, which are changes in (y(-1), y, y(+1), u).
func (e *expansion) curvature(p, q matrix) matrix {
	result, sum := newMatrix(e.size(), p.cols*q.cols), newMatrix(1, q.cols)
	for k, h := range e.hessian {
		sum.add(h.value, q.slice(int(h.second), int(h.second)+1))
		if k+1 < len(e.hessian) && e.hessian[k+1].row == h.row && e.hessian[k+1].first == h.first {
			continue
		}
		form := matrix{p.cols, q.cols, result.row(int(h.row))}
		for i, weight := range p.row(int(h.first)) {
			if weight != 0 {
				form.slice(i, i+1).add(weight, sum)
			}
		}
		clear(sum.data)
	}
	return result
}

// direction stacks changes in today's and tomorrow's variables, with none in
// yesterday's or in the shocks.
func (e *expansion) direction(today, tomorrow matrix) matrix {
	return stack(newMatrix(e.size(), today.cols), today, tomorrow, newMatrix(e.gu.cols, today.cols))
}

// alongStates is how (y(-1), y, y(+1), u) moves with each state.
func (e *expansion) alongStates() matrix {
	z := e.direction(e.gx, e.gx.times(e.hx))
	for k, state := range e.states {
		z.row(state)[k] = 1
	}
	return z
}

// respond solves for a second-order term, given the curvature that causes it and
// its known effect on tomorrow's forward variables.
func (e *expansion) respond(curvature, tomorrow matrix) matrix {
	return e.m.solve(curvature).add(1, e.ahead.times(tomorrow)).scale(-1)
}

func (e *expansion) secondOrder(ctx context.Context) error {
	n, width := e.size(), len(e.states)+e.gu.cols
	if n*width*width > maxCoefficients {
		return fmt.Errorf("the second-order rule would have %d coefficients; the limit is %d", n*width*width, maxCoefficients)
	}
	if err := e.loadHessian(); err != nil {
		return err
	}
	// The forward rows solve X + N X[hx·, hx·] = R, a sum that doubling takes
	// twice as far in each round.
	zx := e.alongStates()
	direct := e.m.solve(e.curvature(zx, zx)).scale(-1)
	x, p, q := direct.pickRows(e.forward), e.ahead.pickRows(e.forward).scale(-1), e.hx
	for round := 0; ; round++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		increment := p.times(x.of(q, q))
		if x.add(1, increment); increment.size() <= 1e-15*x.size() && finite.Is(x.size()) {
			break
		}
		if round == 50 {
			return errors.New("the second-order terms do not converge: a stable and an unstable root both lie on the unit circle")
		}
		p, q = p.times(p), q.times(q)
	}
	e.gxx = direct.add(-1, e.ahead.times(x.of(e.hx, e.hx)))
	today := e.announce(indices(0, e.gu.cols), 1, false)
	e.gxu, e.guu = today.withState[0], today.pairs[0][0]

	variances := e.covariance.flat()
	next := e.direction(newMatrix(n, e.gu.cols), e.gu)
	source := e.respond(e.curvature(next, next).times(variances), e.guu.pickRows(e.forward).times(variances))
	if e.risk = make([]float64, n); source.size() > 0 {
		e.risk = factor(identity(n).addColumns(e.forward, 1, e.ahead)).solve(source).data
	}
	return nil
}
