package optimize

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
)

// Jacobian is the derivative of the problem's residuals, terms or loss at its
// Start, with a column for each parameter. Differences are central, and
// one-sided beside a bound or a point where the model fails. A default step is
// widened or narrowed until it suits the parameter's units.
func Jacobian(ctx context.Context, problem Problem) ([][]float64, error) {
	p, err := problem.completed()
	if err != nil {
		return nil, err
	}
	ctx, _ = warn.Hold(ctx)
	first, err := work.Evaluate(ctx, work.Batch{Inputs: [][]float64{p.Start}, Do: p.values})
	if err != nil {
		return nil, err
	}
	if first[0].Failure != "" {
		return nil, fmt.Errorf("the model fails at %s: %s", p.describe(p.Start), first[0].Failure)
	}
	s := newSearch(ctx, &p, fingerprint(ctx, &p, first[0]), p.Start, first[0].Values)
	jacobian, trouble := s.jacobian()
	if s.err != nil {
		return nil, s.err
	}
	if trouble != "" {
		return nil, errors.New(trouble)
	}
	return slices.Collect(slices.Chunk(jacobian.RawMatrix().Data, len(p.Start))), nil
}

// jacobian differentiates the values at the best point, or says why it cannot.
func (s *search) jacobian() (*mat.Dense, string) {
	n := len(s.x)
	if s.Derivatives != nil {
		flat := s.evaluate("derivatives", work.Batch{Inputs: [][]float64{s.x}, Do: s.givenDerivatives})[0]
		if flat == nil {
			return nil, "the derivatives failed " + s.lastFailure
		}
		if s.width > 0 && len(flat) != s.width*n {
			s.err = fmt.Errorf("the derivatives have %d rows, but the model returns %d values; give one row for each", len(flat)/n, s.width)
			return nil, s.err.Error()
		}
		return mat.NewDense(len(flat)/n, n, flat), ""
	}
	centre := s.current()
	if centre == nil {
		return nil, "the model fails at a point where it solved before"
	}
	var points [][]float64
	for j := range n {
		points = append(points, s.shifted(s.x, j, -s.differenceStep(j)), s.shifted(s.x, j, s.differenceStep(j)))
	}
	values := s.valuesAt(points...)
	secants := make([]secant, n)
	for j := range secants {
		secants[j] = s.newSecant(j, s.differenceStep(j), points[2*j:2*j+2], values[2*j:2*j+2])
	}
	s.tune(secants)
	jacobian := mat.NewDense(len(centre), n, nil)
	for j, c := range secants {
		if c.derivative == nil {
			return nil, fmt.Sprintf("%s cannot be moved by %.2g either way (%s); change its difference step", s.Names[j], c.step, s.lastFailure)
		}
		jacobian.SetCol(j, c.derivative)
	}
	return jacobian, ""
}

func (p *Problem) givenDerivatives(ctx context.Context, x []float64) ([]float64, error) {
	rows, err := p.Derivatives(ctx, x)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, errors.New("there are no rows")
	}
	for i, row := range rows {
		if len(row) != len(x) || !finite.All(row...) {
			return nil, fmt.Errorf("row %d must hold %d finite numbers, one for each parameter", i+1, len(x))
		}
	}
	return slices.Concat(rows...), nil
}

// gradient is that of the loss and, for terms or residuals, the
// curvature that the outer products of their derivatives imply.
func (s *search) gradient() (gradient []float64, curvature *mat.SymDense, trouble string) {
	jacobian, trouble := s.jacobian()
	if trouble != "" {
		return nil, nil, trouble
	}
	rows, n := jacobian.Dims()
	weights, factor := slices.Repeat([]float64{1}, rows), 1.0
	if s.Residuals != nil {
		weights, factor = s.current(), 2
		if weights == nil {
			return nil, nil, "the model fails at a point where it solved before"
		}
	}
	gradient = make([]float64, n)
	for i, w := range weights {
		floats.AddScaled(gradient, factor*w, jacobian.RawRowView(i))
	}
	if s.Loss == nil {
		curvature = mat.NewSymDense(n, nil)
		curvature.SymOuterK(factor, jacobian.T())
	}
	return gradient, curvature, ""
}
