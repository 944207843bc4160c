package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/internal/work"
)

// Propagate is the delta method: the covariance of f(estimates), given theirs. It
// carries a first stage's errors into a second, or errors into a derived quantity.
//
// Derivatives are measured width standard errors either side of the estimates, along
// uncorrelated directions: 1 suits a simulated f, and 1e-4 a smooth one. It calls
// f twice for each estimate, from several goroutines at once.
func Propagate(ctx context.Context, estimates []float64, covariance [][]float64, width float64, f func(context.Context, []float64) ([]float64, error)) ([][]float64, error) {
	n := len(estimates)
	if n == 0 || f == nil || !(width > 0) || !finite.Is(width) {
		return nil, errors.New("the delta method needs estimates, a function of them, and a positive width")
	}
	if err := checkSquare("the covariance", covariance, n); err != nil {
		return nil, err
	}
	if !finite.All(slices.Concat(covariance...)...) {
		return nil, errors.New("a covariance is missing; leave out the estimates that have no standard error")
	}
	scale := make([]float64, n)
	for i := range scale {
		scale[i] = math.Sqrt(math.Abs(covariance[i][i]))
	}
	correlation := linalg.Rescaled(linalg.FromRows(covariance), linalg.InverseSDs(linalg.FromRows(covariance)), linalg.InverseSDs(linalg.FromRows(covariance)))
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, correlation.RawMatrix().Data), true) || eigen.Values(nil)[0] < -1e-8 {
		return nil, errors.New("the covariance gives some mix of the estimates a negative variance")
	}
	var directions mat.Dense
	eigen.VectorsTo(&directions)
	variances := eigen.Values(nil)
	values, err := work.Map(ctx, 2*n, func(ctx context.Context, i int) ([]float64, error) {
		step := mat.Col(nil, i/2, &directions)
		floats.Mul(step, scale)
		length := float64(1-i%2*2) * width * math.Sqrt(max(variances[i/2], 0))
		return f(ctx, floats.AddScaledTo(make([]float64, n), estimates, length, step))
	})
	if err != nil {
		return nil, fmt.Errorf("%g standard errors from the estimates: %w", width, err)
	}
	if slices.ContainsFunc(values, func(v []float64) bool { return len(v) == 0 || len(v) != len(values[0]) }) {
		return nil, errors.New("the function must give the same number of values, at least one, at every call")
	}
	derivatives := make([][]float64, n)
	for k := range derivatives {
		derivatives[k] = linalg.Difference(values[2*k], values[2*k+1])
		floats.Scale(0.5/width, derivatives[k])
	}
	return linalg.ToRows(linalg.Gram(linalg.FromRows(derivatives))), nil
}
