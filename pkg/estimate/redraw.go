package estimate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

const (
	redrawStream   = -7003 // keeps these draws apart from a model's
	maxRedrawTries = 100
)

// ErrTooUncertain is the cause when [Redraw] has no law to draw from, or none of its draws is allowed.
var ErrTooUncertain = errors.New("the estimates are too uncertain to redraw")

// Redraw is the method of Krinsky and Robb. It returns f at each of some draws from
// the estimates' normal law, so that percentiles give intervals where f is too curved
// for [Propagate]. A draw that allowed refuses is made again; nil allows all. It calls
// both functions from several goroutines at once.
func Redraw(ctx context.Context, estimates []float64, covariance [][]float64, draws int, allowed func([]float64) bool, f func(context.Context, []float64) ([]float64, error)) ([][]float64, error) {
	n := len(estimates)
	if n == 0 || f == nil || draws < 1 || draws > maxDraws {
		return nil, fmt.Errorf("redrawing needs estimates, a function of them, and from 1 to %d draws", maxDraws)
	}
	if err := checkSquare("the covariance", covariance, n); err != nil {
		return nil, err
	}
	var factors mat.Cholesky
	if flat := slices.Concat(covariance...); !finite.All(flat...) || !factors.Factorize(mat.NewSymDense(n, flat)) {
		return nil, fmt.Errorf("%w: their covariance has gaps, or gives some mix of them no variance", ErrTooUncertain)
	}
	bar := progress.Start("Confidence intervals", draws)
	defer bar.Done()
	return work.Map(ctx, draws, func(ctx context.Context, i int) ([]float64, error) {
		defer bar.Add(1)
		random, normals := numeric.Stream(work.Seed(ctx), redrawStream, i), make([]float64, n)
		for range maxRedrawTries {
			for j := range normals {
				normals[j] = random.NormFloat64()
			}
			drawn := linalg.Times(factors.RawU().T(), normals)
			floats.Add(drawn, estimates)
			if allowed == nil || allowed(drawn) {
				return f(ctx, drawn)
			}
		}
		return nil, fmt.Errorf("%w: %d draws in a row were not allowed", ErrTooUncertain, maxRedrawTries)
	})
}
