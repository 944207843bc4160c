package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/work"
)

// search is the state that a chain of methods shares. Every evaluation goes
// through it, so none escapes the count or the checkpoint. After err is set,
// evaluations fail at once and loops end, so methods need not check it.
type search struct {
	*Problem
	ctx      context.Context
	identity string
	width    int // how many values the model returns; 0 until known
	err      error
	foreign  bool // the checkpoint turned out to hold another model's values

	sizes, sizedAt []float64 // of the parameters, and how large each was when its size was set
	unitFree       bool      // the method ended on a test that no size enters
	exhausted      bool      // it ran out of iterations

	x, known []float64 // the best point, and its values if they are at hand
	loss     float64
	minima   []float64

	evaluations, failures int
	failure, lastFailure  string

	bar   *progress.Bar
	began time.Time
}

func newSearch(ctx context.Context, p *Problem, identity string, start []float64, values []float64) *search {
	s := &search{Problem: p, ctx: ctx, identity: identity, sizes: p.typical(),
		x: slices.Clone(start), loss: p.total(values), known: values, width: len(values)}
	for _, x := range p.Start {
		s.sizedAt = append(s.sizedAt, math.Abs(x))
	}
	return s
}

func (s *search) follow(methods []Method) (trouble string) {
	for _, m := range methods {
		s.bar, s.began = progress.Start(m.String(), 0), time.Now()
		trouble = s.converge(m)
		s.bar.Done()
		if s.err != nil || !finite.Is(s.loss) {
			break
		}
	}
	return trouble
}

// continues shows progress, and reports whether iteration i may run.
func (s *search) continues(i, limit int) bool {
	if i > 0 {
		left := time.Duration(float64(time.Since(s.began)) * float64(limit-i) / float64(i))
		s.bar.Status("best loss %.6g, iteration %d of at most %d, at most %v left", s.loss, i, limit, left.Round(time.Second))
	}
	s.growSizes()
	s.exhausted = i >= limit
	return i < limit && s.err == nil
}

func outOfIterations(limit int) string {
	return fmt.Sprintf("it was still moving after %d iterations; raise its Iterations", limit)
}

// evaluate returns the values of a batch, nil for each input that failed.
func (s *search) evaluate(kind string, b work.Batch) [][]float64 {
	values := make([][]float64, len(b.Inputs))
	if s.err != nil {
		return values
	}
	b.Name = s.identity + " " + kind
	var outcomes []work.Outcome
	outcomes, s.err = work.Evaluate(s.ctx, b)
	s.foreign = s.err != nil && outcomes == nil && s.ctx.Err() == nil
	for i, o := range outcomes {
		if o.Values != nil || o.Failure != "" { // an interrupted batch keeps what it finished
			values[i] = o.Values
			s.count(b.Inputs[i], o)
		}
	}
	return values
}

// tentatively evaluates points that the model may never have been meant for, so
// its failures there, and even its panics, are not held against it.
func (s *search) tentatively(kind string, points [][]float64, f func(context.Context, []float64) ([]float64, error)) [][]float64 {
	failures, failure, lastFailure := s.failures, s.failure, s.lastFailure
	all := s.evaluate(kind, work.Batch{Inputs: points, Do: func(ctx context.Context, x []float64) (values []float64, err error) {
		err = work.Guarded(func(_, _ int) (err error) {
			values, err = f(ctx, x)
			return err
		}, 0, 0)
		if err == nil && kind == "values" && len(values) != s.width {
			err = fmt.Errorf("the model returned %d values, not %d", len(values), s.width)
		}
		return values, err
	}})
	s.failures, s.failure, s.lastFailure = failures, failure, lastFailure
	return all
}

func (s *search) count(x []float64, o work.Outcome) {
	s.evaluations++
	if o.Failure == "" {
		return
	}
	s.failures++
	s.lastFailure = fmt.Sprintf("at %s: %s", s.describe(x), o.Failure)
	s.failure = cmp.Or(s.failure, s.lastFailure)
}

// offer keeps x if it is the best point so far.
func (s *search) offer(x []float64, loss float64, values []float64) {
	if loss < s.loss {
		s.x, s.loss, s.known = slices.Clone(x), loss, values
	}
}

// losses evaluates points together; a failure is an infinite loss.
func (s *search) losses(points [][]float64, population bool) []float64 {
	losses := make([]float64, len(points))
	for i, v := range s.evaluate("loss", work.Batch{Inputs: points, Population: population, Do: s.lossAlone}) {
		losses[i] = math.Inf(1)
		if v != nil {
			losses[i] = v[0]
		}
		s.offer(points[i], losses[i], nil)
	}
	return losses
}

func (p *Problem) lossAlone(ctx context.Context, x []float64) ([]float64, error) {
	values, err := p.values(ctx, x)
	return []float64{p.total(values)}, err
}

func (s *search) lossAt(x []float64) float64 { return s.losses([][]float64{x}, false)[0] }

// valuesAt evaluates the residuals or terms at several points, without moving the search.
func (s *search) valuesAt(points ...[]float64) [][]float64 {
	all := s.evaluate("values", work.Batch{Inputs: points, Do: s.values})
	for i, values := range all {
		if s.width == 0 {
			s.width = len(values)
		}
		if values != nil && len(values) != s.width {
			s.err = fmt.Errorf("the model returned %d values at first, but %d at %s; it must always return as many", s.width, len(values), s.describe(points[i]))
			return make([][]float64, len(points))
		}
	}
	return all
}

// current is the residuals or terms at the best point.
func (s *search) current() []float64 {
	if s.known == nil {
		s.known = s.valuesAt(s.x)[0]
	}
	return s.known
}
