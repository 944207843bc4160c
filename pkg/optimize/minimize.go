package optimize

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
)

// Method is one of this package's ways to search. The zero value of each works.
type Method interface {
	fmt.Stringer
	// check says why the method cannot be used on the problem.
	check(p *Problem) error
	// improve moves the search on. It returns why it did not converge, or "".
	improve(s *search) (trouble string)
}

// Result is the best point that a search found.
type Result struct {
	X           []float64
	Loss        float64
	Converged   bool      // by the test of the last method in the chain
	Method      string    // the chain, in words
	AtBound     []string  // parameters that ended on a bound
	Evaluations int       // those read from a checkpoint included
	Failures    int       // evaluations at which the model had no solution
	Failure     string    // the first of them
	Minima      []float64 // the loss that each of a multistart's searches reached, lowest first
}

// Minimize runs the methods in turn, each from the best point so far. With no
// method it uses [GaussNewton] for residuals, [BFGS] for terms or a loss with
// derivatives, and [Simplex] otherwise.
//
// If the last method does not converge, it returns the best point together with
// an error that wraps [ErrNotConverged]. A search that is cancelled, or whose
// model panics, also returns its best point with the error. The result is nil
// only if the model has solved nowhere.
//
// Warnings that the model raises at trial points are dropped, and those at the
// best point are passed on.
func Minimize(ctx context.Context, problem Problem, methods ...Method) (*Result, error) {
	p, err := problem.completed()
	if err != nil {
		return nil, err
	}
	methods = orDefault(methods, &p)
	if err := checkAll(methods, &p); err != nil {
		return nil, err
	}
	quiet, trials := warn.Hold(ctx)
	result, err := p.minimize(quiet, methods)
	if result != nil && len(trials.Doubts()) > 0 {
		_, _ = work.Evaluate(ctx, work.Batch{Inputs: [][]float64{result.X}, Do: p.values}) // only to raise its doubts
	}
	return result, err
}

func (p *Problem) minimize(ctx context.Context, methods []Method) (_ *Result, err error) {
	outcomes, err := work.Evaluate(ctx, work.Batch{Inputs: [][]float64{p.Start}, Do: p.values})
	if err != nil {
		return nil, err
	}
	first := outcomes[0]
	if first.Failure != "" && !isGlobal(methods[0]) {
		return nil, fmt.Errorf("the model fails at the starting point %s: %s; start elsewhere, or search with Evolution or Multistart first", p.describe(p.Start), first.Failure)
	}
	s := newSearch(ctx, p, fingerprint(ctx, p, first), p.Start, first.Values)
	s.count(p.Start, first)
	global := slices.ContainsFunc(methods, isGlobal)
	if global || p.Checkpoint != "" {
		outcomes, s.err = work.Evaluate(ctx, work.Batch{Inputs: [][]float64{p.besideStart()}, Do: p.values})
		if s.err != nil {
			return s.result(methods, "")
		}
		full := s.identity + fingerprint(ctx, p, outcomes[0])
		if global { // a cluster knows the problem by this alone
			s.identity = full
		}
		var finish func() error
		s.ctx, finish, err = work.WithCheckpoint(ctx, p.Checkpoint, full)
		if err != nil {
			return nil, err
		}
		defer func() { err = cmp.Or(finish(), err) }()
	}
	return s.result(methods, s.follow(methods))
}

// result ends a search, however it went.
func (s *search) result(methods []Method, trouble string) (*Result, error) {
	switch {
	case s.foreign || s.err != nil && !finite.Is(s.loss):
		return nil, s.err
	case !finite.Is(s.loss):
		return nil, fmt.Errorf("the model failed at all %d points tried, first %s; narrow the bounds to where it solves", s.evaluations, s.failure)
	}
	atBound := s.atBound()
	result := &Result{X: s.x, Loss: s.loss, Converged: trouble == "" && s.err == nil, Method: chain(methods), AtBound: atBound,
		Evaluations: s.evaluations, Failures: s.failures, Failure: s.failure, Minima: s.minima}
	if s.err == nil && trouble != "" {
		return result, fmt.Errorf("%v %w: %s. The best loss, %.6g, is at %s", methods[len(methods)-1], ErrNotConverged, trouble, s.loss, s.describe(s.x))
	}
	return result, s.err
}

// Resume opens the problem's Checkpoint, if it has one, for all searches under
// the context that it returns; call finish after them. [Minimize] does this
// itself, so only work with several stages needs it.
func (p Problem) Resume(ctx context.Context) (_ context.Context, finish func() error, err error) {
	if p.Checkpoint == "" {
		return work.WithCheckpoint(ctx, "", "")
	}
	p, err = p.completed()
	if err != nil {
		return ctx, nil, err
	}
	quiet, _ := warn.Hold(ctx)
	outcomes, err := work.Evaluate(quiet, work.Batch{Inputs: [][]float64{p.Start, p.besideStart()}, Do: p.values})
	if err != nil {
		return ctx, nil, err
	}
	return work.WithCheckpoint(ctx, p.Checkpoint, fingerprint(ctx, &p, outcomes[0])+fingerprint(ctx, &p, outcomes[1]))
}

// besideStart is the start with every parameter moved, since a start of zeros can hide the data.
func (p *Problem) besideStart() []float64 {
	probe := slices.Clone(p.Start)
	for j, neighbour := range p.neighbours(p.Start, p.typical(), 0.01) {
		probe[j] = neighbour[j]
	}
	return probe
}

func isGlobal(m Method) bool {
	switch m.(type) {
	case Evolution, Multistart:
		return true
	}
	return false
}

// fingerprint identifies a problem. An outcome that is computed afresh tells it
// from one of the same shape with other data or another model.
func fingerprint(ctx context.Context, p *Problem, first work.Outcome) string {
	hash := sha256.New()
	fmt.Fprintln(hash, p.Names, p.Start, p.Lower, p.Upper, p.Steps, p.Noise, p.Derivatives != nil, work.Seed(ctx), first.Failure)
	_ = binary.Write(hash, binary.LittleEndian, first.Values) // a hash takes any write
	return fmt.Sprintf("%x", hash.Sum(nil))
}

func orDefault(methods []Method, p *Problem) []Method {
	switch {
	case len(methods) > 0:
		return methods
	case p.Residuals != nil:
		return []Method{GaussNewton{}}
	case p.Terms != nil || p.Derivatives != nil:
		return []Method{BFGS{}}
	}
	return []Method{Simplex{}}
}

func checkAll(methods []Method, p *Problem) error {
	for _, m := range methods {
		if m == nil {
			return errors.New("one of the methods is nil; write it like optimize.Simplex{}")
		}
		if err := m.check(p); err != nil {
			return fmt.Errorf("%v: %w", m, err)
		}
	}
	return nil
}

func checkLimits(iterations int, tolerance float64) error {
	if iterations < 0 || !finite.Is(tolerance) || tolerance < 0 {
		return fmt.Errorf("Iterations (%d) and Tolerance (%g) must be positive, or 0 for the default", iterations, tolerance)
	}
	return nil
}

func chain(methods []Method) string {
	names := make([]string, len(methods))
	for i, m := range methods {
		names[i] = m.String()
	}
	return strings.Join(names, ", then ")
}

func (p *Problem) describe(x []float64) string {
	const most = 12
	var parts []string
	for j, v := range x[:min(len(x), most)] {
		parts = append(parts, fmt.Sprintf("%s=%.6g", p.Names[j], v))
	}
	if len(x) > most {
		parts = append(parts, "...")
	}
	return strings.Join(parts, ", ")
}
