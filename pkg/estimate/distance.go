package estimate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// efficientWeighting inverts the covariance of the moments.
func efficientWeighting(covariance *mat.Dense, names []string, advice string) (inference.Weights, error) {
	s := linalg.SpectrumOf(covariance)
	if s.Nulls > 0 {
		return inference.Weights{}, fmt.Errorf("the covariance of the %d moments has rank %d, so it has no inverse to weight them by; those involved are %s. %s", len(names), s.Rank(), listed(marked(names, s.InNullSpace())), advice)
	}
	return inference.Weights{Full: s.InverseRoot()}, nil
}

// distance is what GMM and simulated moments share: gaps that should be zero, and their weights.
type distance struct {
	gaps      func(context.Context, []float64) ([]float64, error)
	weights   inference.Weights
	simulated bool               // the gaps are simulated
	steps     map[string]float64 // the differences that the user fixed
}

func (d distance) residuals(ctx context.Context, x []float64) ([]float64, error) {
	gaps, err := d.gaps(ctx, x)
	if err != nil {
		return nil, err
	}
	return d.weights.Of(gaps), nil
}

func (d distance) loss(ctx context.Context, x []float64) (float64, error) {
	residuals, err := d.residuals(ctx, x)
	return floats.Dot(residuals, residuals), err
}

// samplingLoss is about the least that sampling error in one moment adds to the loss.
func (d distance) samplingLoss(covariance *mat.Dense) float64 {
	if d.weights.Full != nil {
		return slices.Min(linalg.DiagonalOf(linalg.Sandwich(d.weights.Full, covariance)))
	}
	return math.Pow(floats.Min(d.weights.Of(inference.StandardErrors(covariance, len(d.weights.Diagonal)))), 2)
}

// linearised is a distance near its estimates, with those on a bound held there.
type linearised struct {
	inference.Linearised
	identification
}

// linearise differentiates the gaps. Their covariance may be nil.
func (d distance) linearise(ctx context.Context, at optimize.Problem, covariance *mat.Dense, onBound []bool) (l linearised, err error) {
	at.Residuals = d.gaps
	var rows [][]float64
	var noisy []bool
	if d.simulated && covariance != nil {
		rows, noisy, err = inference.SteadyJacobian(ctx, at, d.steps, linalg.InverseSDs(covariance))
	} else {
		rows, err = optimize.Jacobian(ctx, at)
	}
	if err != nil {
		return l, err
	}
	jacobian := linalg.FromRows(rows)
	l.identification = identify(linalg.Gram(inference.Standardised(jacobian, d.weights, covariance)), onBound)
	l.noisy = noisy
	l.Linearised, err = inference.Linearise(linalg.Rescaled(jacobian, nil, l.free()), d.weights, covariance)
	return l, err
}

// checkSquare says what is wrong with a covariance or a weight matrix.
func checkSquare(what string, rows [][]float64, n int) error {
	if len(rows) != n {
		return fmt.Errorf("%s has %d rows for %d moments", what, len(rows), n)
	}
	for i, row := range rows {
		if len(row) != n {
			return fmt.Errorf("row %d of %s has %d values for %d moments", i+1, what, len(row), n)
		}
		for j := range i {
			if math.Abs(row[j]-rows[j][i]) > 1e-6*math.Sqrt(math.Abs(row[i]*rows[j][j])) {
				return fmt.Errorf("%s is not symmetric in rows %d and %d", what, j+1, i+1)
			}
		}
	}
	return nil
}
