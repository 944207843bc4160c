package foresight

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/band"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/steady"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// batch is how many periods are evaluated together.
const batch = 32

// A Newton solves all periods' equations at once.
type Newton struct {
	*System
	steadyState *symbolic.Calibration
	periods     int
	tolerance   float64
	// Y runs from period 0 to one after the last. Each exogenous series starts
	// at period -ExoLag.
	Y   []float64
	Exo [][]float64
	// offset is subtracted from the residuals, unless it is nil.
	offset               []float64
	residuals, jacobians [2]*expr.Machine // before the last period, and in it
	lu                   *band.LU
	R, step, from        []float64
	entries              []float64
	Iterations           int
	// regularised keeps a bounded variable where it is, in periods in which no equation holds it.
	regularised bool
	Warnings    []string
}

// NewNewton prepares for a horizon; the caller sets Y and Exo.
func NewNewton(s *System, steadyState *symbolic.Calibration, periods int, tolerance float64) *Newton {
	size := periods * s.Size()
	return &Newton{
		System: s, steadyState: steadyState, periods: periods, tolerance: tolerance,
		R: make([]float64, size), step: make([]float64, size),
	}
}

// prepareElimination makes what Newton's steps need, and the chord method does not.
func (p *Newton) prepareElimination() {
	body, last, value := p.body, p.last, p.steadyState.Value
	p.lu = band.New(body.Pattern, last.Pattern, p.periods).Recycle()
	p.from = make([]float64, len(p.R))
	p.entries = make([]float64, max(batch*body.Jacobian.Outputs(), last.Jacobian.Outputs()))
	p.residuals[0], p.jacobians[0] = body.Residuals.Machine(batch, value), body.Jacobian.Machine(batch, value)
	p.residuals[1], p.jacobians[1] = p.residuals[0], p.jacobians[0]
	if last != body {
		p.residuals[1], p.jacobians[1] = last.Residuals.Machine(1, value), last.Jacobian.Machine(1, value)
	}
}

func (p *Newton) unknowns() []float64 { return p.Y[p.Size():][:len(p.R)] }

func (p *Newton) load(leaf *expr.Node, first int, values []float64) {
	if leaf.Op == expr.Exo {
		copy(values, p.Exo[leaf.Index][first+leaf.Shift+p.ExoLag:])
		return
	}
	n := p.Size()
	y := p.Y[(first+leaf.Shift)*n+leaf.Index:]
	for t := range values {
		values[t] = y[t*n]
	}
}

// evaluate computes the residuals and returns the largest.
func (p *Newton) evaluate() float64 {
	p.residuals[0].Run(1, p.periods-1, p.load, p.R)
	p.residuals[1].Run(p.periods, 1, p.load, p.R[len(p.R)-p.Size():])
	if p.offset != nil {
		floats.Sub(p.R, p.offset)
	}
	_, size := dense.Largest(p.R)
	return size
}

// A derivativeError is a derivative that is not finite.
type derivativeError struct{ error }

// factor factors the Jacobian, and finds the step for the present residuals.
func (p *Newton) factor(ctx context.Context) error {
	p.Iterations++
	copy(p.step, p.R)
	return p.lu.Factor(ctx, func(t int) ([]float64, error) {
		s, size := p.body, p.body.Jacobian.Outputs()
		entries := p.entries[t%batch*size:][:size]
		if t == p.periods-1 {
			s, entries = p.last, p.entries[:p.last.Jacobian.Outputs()]
			p.jacobians[1].Run(t+1, 1, p.load, entries)
		} else if t%batch == 0 {
			p.jacobians[0].Run(t+1, min(batch, p.periods-1-t), p.load, p.entries)
		}
		if p.regularised {
			p.regularise(s, entries)
		}
		if finite.Is(floats.Sum(entries)) {
			return entries, nil
		}
		k, _ := dense.Largest(entries)
		row, column := s.Entry(k)
		return nil, derivativeError{fmt.Errorf("the derivative of %s with respect to %s is %g in period %d",
			s.Equation(row), s.ColumnName(column), entries[k], t+1)}
	}, p.step)
}

// regularise gives each bounded variable a slight derivative in its own equation.
func (p *Newton) regularise(s *symbolic.System, entries []float64) {
	for i, e := range p.File.Equations {
		row := entries[:len(s.Pattern[i])]
		entries = entries[len(row):]
		if e.Bound == nil {
			continue
		}
		k := slices.Index(s.Pattern[i], int32(p.Size()+e.Bound.Variable))
		if k >= 0 {
			_, size := dense.Largest(row)
			row[k] += 1e-9 * cmp.Or(size, 1)
		}
	}
}

// move takes a share of the step from the last point, and returns the largest residual.
func (p *Newton) move(share float64) float64 {
	floats.AddScaledTo(p.unknowns(), p.from, -share, p.step)
	return p.evaluate()
}

// stepSize is the largest change that the step makes, relative to levels above one.
func (p *Newton) stepSize() float64 {
	size := 0.0
	for i, level := range p.unknowns() {
		change := math.Abs(p.step[i])
		if !(change <= size) {
			size = max(size, change/max(1, math.Abs(level)))
		}
	}
	return size
}

var errStalled = errors.New("Newton's method stalled")

// shouldRefactor reports whether a new Jacobian would reach the tolerance sooner
// than the old one, whose steps shrink the residuals by a ratio.
func (p *Newton) shouldRefactor(norm, ratio float64) bool {
	if ratio > 0.5 {
		return norm > p.tolerance
	}
	stepsLeft := math.Log(p.tolerance/norm) / math.Log(ratio)
	costInSteps := 2 + 0.4*float64(p.lu.Work)/float64(p.lu.Entries)
	return stepsLeft > costInSteps+2
}

// atRounding reports whether each residual is within the tolerance, or within a
// share of the size of its equation's terms.
func (p *Newton) atRounding(share float64) bool {
	sizes := make([]float64, len(p.R))
	p.magnitudes().Machine(batch, p.steadyState.Value).Run(1, p.periods, p.load, sizes)
	for k, residual := range p.R {
		if !(math.Abs(residual) <= max(p.tolerance, share*sizes[k])) {
			return false
		}
	}
	return true
}

// converged tests a step of some size that shrank the residuals by a ratio, to norm.
// Equations in small units meet the tolerance too soon, and those in large units
// never, so the size of the step has a say.
func (p *Newton) converged(norm, ratio, size float64, fresh bool) bool {
	if norm <= p.tolerance {
		return size*ratio <= p.tolerance || ratio > 0.9 || norm == 0
	}
	return fresh && (size <= 1e-12 && p.atRounding(1e-8) || ratio > 0.1 && size <= 1e-3 && p.atRounding(1e-13))
}

// solve iterates from the path in y. Steps are taken in full, even uphill, for
// as long as they lead to a better point soon.
func (p *Newton) solve(ctx context.Context, patience int) error {
	norm := p.evaluate()
	if norm == 0 {
		return nil
	}
	// With no shock there is only rounding to remove, and no need of a Jacobian that has an inverse.
	idle := norm <= 1e-4*p.tolerance
	best, sinceBest, ratio := norm, 0, 1.0
	for steps := 0; steps < 100 && finite.Is(norm); steps++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		fresh := steps == 0 || p.shouldRefactor(norm, ratio)
		if fresh {
			err := p.factor(ctx)
			if err != nil && idle {
				return ctx.Err()
			}
			if err != nil {
				return err
			}
		} else {
			copy(p.step, p.R)
			p.lu.Solve(p.step)
		}
		size := p.stepSize()
		copy(p.from, p.unknowns())
		next := p.move(1)
		for share := 0.5; fresh && !finite.Is(next) && share > 0.01; share /= 2 {
			next = p.move(share)
		}
		if !fresh && !(next < norm) {
			next = p.move(0)
		}
		ratio, norm = next/norm, next
		if p.converged(norm, ratio, size, fresh) {
			return nil
		}
		if norm < 0.9*best {
			best, sinceBest = norm, 0
		} else if fresh {
			sinceBest++
			if sinceBest > patience || norm > 1e8*best {
				break
			}
		}
	}
	return errStalled
}

// A Failure locates the worst error of a search that found no path.
type Failure struct {
	Equation           string
	Period, Iterations int
	// Reached is the largest share of the experiment that was solved.
	Residual, Reached float64
	Cause             error
}

func (f *Failure) Error() string { return "no path found" }

func (p *Newton) undetermined(err error) (names string, period int, singular bool) {
	return symbolic.Undetermined(err, p.Size(), func(i int) string { return p.Name(i, 0) })
}

func (p *Newton) failure(err error) *Failure {
	k, _ := dense.Largest(p.R)
	e := &Failure{Equation: p.Equation(k % p.Size()), Period: k/p.Size() + 1, Residual: p.R[k]}
	if names, period, ok := p.undetermined(err); ok {
		e.Cause = fmt.Errorf("the Jacobian is singular: the equations do not determine %s, above all in period %d", names, period)
		if period >= p.periods-1 && p.periods > 2 {
			e.Cause = fmt.Errorf("%w, which calls for a terminal condition (Experiment.LastEquations)", e.Cause)
		}
	} else if errors.As(err, &derivativeError{}) {
		e.Cause = err
	}
	return e
}

// Find solves directly or, failing that, by continuation from the path that
// stays at the terminal values. After a *Failure, y is the last path solved.
func (p *Newton) Find(ctx context.Context) error {
	n, fullY, fullExo := p.Size(), slices.Clone(p.Y), p.Exo
	if p.suitsChord() {
		if p.solveByChord(ctx) {
			return nil
		}
		copy(p.Y, fullY)
	}
	p.prepareElimination()
	defer p.lu.Release()
	err := p.solve(ctx, 6)
	names, period, singular := p.undetermined(err)
	if singular && p.bounded {
		copy(p.Y, fullY)
		p.regularised = true
		err = p.solve(ctx, 6)
		if err == nil {
			p.regularised = false
			names, period, singular = p.undetermined(p.factor(ctx))
		}
		if singular {
			p.Warnings = []string{fmt.Sprintf("The path is one of many: the equations do not determine %s in period %d, and perhaps in others.", names, period)}
		}
	}
	if err == nil || ctx.Err() != nil || errors.As(err, &band.SizeError{}) {
		return err
	}
	failure, terminal := p.failure(err), fullY[len(fullY)-n:]
	p.Exo = make([][]float64, len(fullExo))
	scale := func(share float64) {
		steady.Blend(p.Y[:n], terminal, fullY[:n], share)
		for k, series := range fullExo {
			p.Exo[k] = make([]float64, len(series))
			for t, level := range series {
				p.Exo[k][t] = steady.Between(series[len(series)-1], level, share)
			}
		}
	}
	solved := slices.Repeat(terminal, p.periods+2)
	copy(p.Y, solved)
	scale(0)
	// The terminal values need not be a steady state, so their residuals are
	// phased out along the way.
	if !finite.Is(p.evaluate()) || !errors.Is(err, errStalled) && p.factor(ctx) != nil {
		failure.Iterations = p.Iterations
		return errors.Join(ctx.Err(), failure)
	}
	flat := slices.Clone(p.R)
	p.offset = make([]float64, len(flat))
	secant, at := make([]float64, len(solved)), 0.0
	reached := steady.Continuation(ctx, func(share float64) bool {
		floats.AddScaledTo(p.Y, solved, share-at, secant)
		floats.ScaleTo(p.offset, 1-share, flat)
		scale(share)
		if err := p.solve(ctx, 2); err != nil {
			// A number gone wrong says more than the stall that comes before it.
			next := p.failure(err)
			if at > 0 && finite.Is(failure.Residual) || !finite.Is(next.Residual) {
				failure = next
			}
			return false
		}
		floats.Scale(1/(share-at), floats.SubTo(secant, p.Y, solved))
		copy(solved, p.Y)
		at = share
		return true
	})
	if reached == 1 || ctx.Err() != nil {
		return ctx.Err()
	}
	copy(p.Y, solved)
	scale(reached)
	p.offset = nil
	p.evaluate()
	failure.Reached, failure.Iterations = reached, p.Iterations
	return failure
}
