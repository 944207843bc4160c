package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// infer fills in the standard errors, with the estimates that are on a bound held there.
func (f *likelihoodFit[P]) infer(ctx context.Context, r *Result, onBound []bool) error {
	rows, err := optimize.Jacobian(ctx, f.withModel(f.space.smoothProblem(r.Estimates, smoothStep)))
	if err != nil {
		return err
	}
	scores := linalg.FromRows(rows)
	perUnitWeight := make([]float64, len(f.weights))
	for i, w := range f.weights {
		if w > 0 {
			perUnitWeight[i] = 1 / math.Sqrt(w)
		}
	}
	id := identify(linalg.Gram(linalg.Rescaled(scores, perUnitWeight, nil)), onBound)
	defer r.reportIdentification(id)
	curvature, kind, err := f.curvature(ctx, r.Estimates, id)
	if err != nil {
		return err
	}
	bread, meat := curvature.Inverse(), inference.Meat(scores)
	covariance, lost := bread, id.withoutErrors()
	if f.ErrorMethod == Sandwich || f.Weights != nil || f.Clusters != nil {
		covariance, kind = linalg.Sandwich(bread, meat), "sandwich with the "+kind
	}
	if f.Clusters != nil {
		clusters, independent := f.usedClusters(), covariance
		r.addClusters(clusters.Count)
		meat = inference.Meat(scores, clusters)
		covariance, kind = linalg.Sandwich(bread, meat), "clustered "+kind
		vanished := vanishesInClusters(covariance, independent)
		r.noteVanished(vanished)
		lost = either(lost, vanished)
	}
	r.ErrorKind = kind
	r.setCovariance(covariance, lost)
	bread.Scale(1/f.unit, bread)
	meat.Scale(f.unit*f.unit, meat)
	r.setSensitivity(bread, prefixed("score of ", r.Names), meat, nil, id.withoutErrors())
	return nil
}

// curvature is that of minus the log likelihood, in the directions that are free and identified.
func (f *likelihoodFit[P]) curvature(ctx context.Context, x []float64, id identification) (_ linalg.Spectrum, kind string, _ error) {
	outer := linalg.SpectrumOf(linalg.Rescaled(id.information, id.free(), id.free()))
	if f.ErrorMethod == OuterProduct {
		return outer, "outer product of the scores", nil
	}
	hessian, err := f.hessian(ctx, x, id.information)
	if err != nil {
		return outer, "", err
	}
	if outer.Nulls > 0 {
		hessian = outer.Restrict(hessian)
	}
	curvature := linalg.SpectrumOf(hessian)
	if curvature.Rank() < outer.Rank() {
		names := slices.DeleteFunc(marked(f.space.names, curvature.InNullSpace()), func(name string) bool { return id.held[slices.Index(f.space.names, name)] })
		return outer, "", fmt.Errorf("the likelihood does not curve downwards in %s, so this is not a peak; search from elsewhere, or ask for OuterProduct errors", listed(names))
	}
	return curvature, "Hessian", nil
}

// hessian differences the gradient, in steps sized by how sharply the
// likelihood falls in each parameter, so that units do not matter.
func (f *likelihoodFit[P]) hessian(ctx context.Context, x []float64, outer *mat.Dense) (*mat.Dense, error) {
	inner, wide := f.withModel(f.space.problem(x, smoothStep)), f.space.problem(x, 1e-4)
	for j, spread := range linalg.InverseSDs(outer) {
		if given := f.Search.Steps[f.space.names[j]]; spread > 0 {
			spread = min(spread, f.space.upper[j]-f.space.lower[j])
			inner.Steps[j], wide.Steps[j] = cmp.Or(given, 1e-4*spread), max(given, 3e-3*spread)
		}
	}
	wide.Residuals = func(ctx context.Context, x []float64) ([]float64, error) {
		at := inner
		at.Start = x
		rows, err := optimize.Jacobian(ctx, at)
		if err != nil {
			return nil, err
		}
		return linalg.ColumnSums(linalg.FromRows(rows)), nil
	}
	rows, err := optimize.Jacobian(ctx, wide)
	if err != nil {
		return nil, err
	}
	hessian := linalg.FromRows(rows)
	hessian.Add(linalg.FromRows(rows), linalg.FromRows(rows).T())
	hessian.Scale(0.5, hessian)
	return hessian, nil
}

// checkScores sets the given scores against a difference in one oblique
// direction. Wrong ones would lead to a wrong peak with plausible errors.
func (f *likelihoodFit[P]) checkScores(ctx context.Context) error {
	x := f.space.start
	rows, err := once(ctx, f.termDerivatives, x)
	if err != nil {
		return fmt.Errorf("the scores fail at the start: %w", err)
	}
	if i := slices.IndexFunc(rows, func(row []float64) bool { return len(row) != len(x) || !finite.All(row...) }); i >= 0 {
		return fmt.Errorf("row %d of Scores must hold %d finite numbers, one for each free parameter", i+1, len(x))
	}
	scores, step := linalg.FromRows(rows), f.space.problem(x, 1e-4).Steps
	for j := range step {
		// Each parameter gets a like share of the change, so that none hides behind the rest.
		if size := mat.Norm(scores.ColView(j), 2); size > 0 {
			step[j] = min(step[j], 1e-4/size)
		}
		step[j] *= 1 + math.Sin(float64(j))/2
		if x[j]+step[j] > f.space.upper[j] {
			step[j] = -step[j]
		}
	}
	before, err := once(ctx, f.terms, x)
	if err != nil {
		return err
	}
	after, err := once(ctx, f.terms, floats.AddTo(make([]float64, len(x)), x, step))
	if err != nil || !finite.All(after...) {
		return ctx.Err() // a start at the edge of the model's domain leaves nothing to compare
	}
	floats.Sub(after, before)
	if gap := floats.Distance(after, linalg.Times(scores, step), 2); gap > 0.02*floats.Norm(after, 2)+1e-12*floats.Norm(before, 2) {
		return fmt.Errorf("Scores disagree with the change in the log densities by %.0f%% at the start; check their signs and that they follow the order of Free, or leave them out", 100*gap/floats.Norm(after, 2))
	}
	return nil
}
