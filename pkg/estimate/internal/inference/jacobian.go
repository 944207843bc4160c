package inference

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// Simulated choices make moments jump, and the jumps pass for derivatives: they
// shrink standard errors and hide a lack of identification. They show as a
// change in the derivatives when the steps are doubled, measured as a share of each
// parameter's distinct effect.
const (
	steadyShare  = 0.15 // the derivatives are good enough
	noisyShare   = 0.4  // they are mostly noise
	maxDoublings = 3
)

// SteadyJacobian differentiates the gaps, doubling the steps that the user did
// not fix until the derivatives hold still. It marks the parameters whose derivatives never do.
func SteadyJacobian(ctx context.Context, at optimize.Problem, fixed map[string]float64, scale []float64) (jacobian [][]float64, noisy []bool, err error) {
	rows, err := optimize.Jacobian(ctx, at)
	if err != nil {
		return nil, nil, err
	}
	jacobian = rows
	var least []float64
	for range maxDoublings + 1 {
		wider := at
		wider.Steps = floats.ScaleTo(make([]float64, len(at.Steps)), 2, at.Steps)
		check, err := optimize.Jacobian(ctx, wider)
		if err != nil {
			break // the model fails further out, so the steps cannot grow
		}
		shares := changeInJacobian(linalg.Rescaled(linalg.FromRows(rows), scale, nil), linalg.Rescaled(linalg.FromRows(check), scale, nil))
		if least == nil || floats.Sum(shares) < floats.Sum(least) {
			jacobian, least = rows, shares
		}
		if slices.Max(shares) < steadyShare || len(fixed) == len(at.Steps) {
			break
		}
		for j, name := range at.Names {
			if _, given := fixed[name]; given {
				wider.Steps[j] = at.Steps[j]
				for i := range check {
					check[i][j] = rows[i][j]
				}
			}
		}
		at, rows = wider, check
	}
	for _, share := range least {
		noisy = append(noisy, share > noisyShare)
	}
	return jacobian, noisy, ctx.Err()
}

// changeInJacobian compares two Jacobians along each parameter's least identified direction.
func changeInJacobian(narrow, wide *mat.Dense) []float64 {
	inverse := linalg.SpectrumOf(linalg.Gram(narrow)).Inverse()
	shares := make([]float64, inverse.RawMatrix().Rows)
	for j := range shares {
		effect := linalg.Times(narrow, inverse.RawRowView(j))
		if size := floats.Norm(effect, 2); size > 0 {
			shares[j] = min(floats.Distance(effect, linalg.Times(wide, inverse.RawRowView(j)), 2)/size, 1)
		} else if mat.Norm(wide.ColView(j), 2) > 0 {
			shares[j] = 1 // the narrow step moved no household
		}
	}
	return shares
}
