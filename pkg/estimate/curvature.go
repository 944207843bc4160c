package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/finite"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

func (f *likelihoodFit[P]) infer(ctx context.Context, r *Result) error {
	rows, err := optimize.Jacobian(ctx, f.problem(r.Estimates, smoothStep))
	if err != nil {
		return err
	}
	slopes := fromRows(rows)
	meat := gram(slopes)
	outer, robust := meat, f.ErrorMethod == Sandwich || f.Weights != nil || f.Clusters != nil
	if f.Weights != nil {
		outer = gram(rescaled(slopes, precisions(mat.NewDiagDense(len(f.weights), f.weights)), nil))
	}
	curvature, lost := r.identify(outer)
	defer r.judge(outer, curvature, lost)
	kind := "outer product of the scores"
	if f.ErrorMethod != OuterProduct {
		hessian, err := f.hessian(ctx, r.Estimates, outer)
		if err != nil {
			return err
		}
		if kind = "Hessian"; curvature.nulls > 0 {
			hessian = curvature.restrict(hessian)
		}
		rank := curvature.rank()
		if curvature = spectrumOf(hessian); curvature.rank() < rank {
			_, names := curvature.atFault(r.Names)
			return fmt.Errorf("the likelihood does not curve downwards in %s, so this is not a peak; search from elsewhere, or ask for OuterProduct errors", listed(names))
		}
	}
	bread := curvature.inverse()
	covariance := bread
	if robust {
		if kind = "sandwich with the " + kind; f.Clusters != nil {
			groups := groupBy(f.Clusters)
			meat, kind = clusteredGram(slopes, groups), "clustered "+kind
			r.addClusters(groups.count)
		}
		covariance = sandwich(bread, meat)
	}
	r.ErrorKind = kind
	r.setCovariance(covariance, lost)
	bread.Scale(1/f.unit, bread)
	meat.Scale(f.unit*f.unit, meat)
	r.setSensitivity(bread, prefixed("score of ", r.Names), meat, nil, lost)
	return nil
}

// restrict removes from a the directions in which s has no variance, where a
// differenced Hessian holds only noise.
func (s spectrum) restrict(a *mat.Dense) *mat.Dense {
	n := len(s.values)
	if s.nulls == n {
		return mat.NewDense(n, n, nil)
	}
	sizes := make([]float64, n)
	for j, scale := range s.scale {
		if scale > 0 {
			sizes[j] = 1 / scale
		}
	}
	return sandwich(rescaled(gram(s.vectors.Slice(0, n, s.nulls, n).T()), sizes, s.scale), a)
}

// hessian differences the gradient, in steps sized by how sharply the
// likelihood falls in each parameter, so that units do not matter.
func (f *likelihoodFit[P]) hessian(ctx context.Context, x []float64, outer *mat.Dense) (*mat.Dense, error) {
	inner, wide := f.problem(x, smoothStep), f.space.problem(x, 1e-4)
	for j, spread := range precisions(outer) {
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
		return columnSums(fromRows(rows)), nil
	}
	rows, err := optimize.Jacobian(ctx, wide)
	if err != nil {
		return nil, err
	}
	hessian := fromRows(rows)
	hessian.Add(fromRows(rows), fromRows(rows).T())
	hessian.Scale(0.5, hessian)
	return hessian, nil
}

func prefixed(prefix string, names []string) []string {
	joined := make([]string, len(names))
	for i, name := range names {
		joined[i] = prefix + name
	}
	return joined
}

// checkScores sets the given scores against a difference in one oblique
// direction. Wrong ones would lead to a wrong peak with plausible errors.
func (f *likelihoodFit[P]) checkScores(ctx context.Context) error {
	x := f.space.start
	rows, err := once(ctx, f.termSlopes, x)
	if err != nil {
		return fmt.Errorf("the scores fail at the start: %w", err)
	}
	if i := slices.IndexFunc(rows, func(row []float64) bool { return len(row) != len(x) || !finite.All(row...) }); i >= 0 {
		return fmt.Errorf("row %d of Scores must hold %d finite numbers, one for each free parameter", i+1, len(x))
	}
	slopes, step := fromRows(rows), f.space.problem(x, 1e-4).Steps
	for j := range step {
		// Each parameter gets a like share of the change, so that none hides behind the rest.
		if size := mat.Norm(slopes.ColView(j), 2); size > 0 {
			step[j] = min(step[j], 1e-4/size)
		}
		if step[j] *= 1 + math.Sin(float64(j))/2; x[j]+step[j] > f.space.upper[j] {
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
	if gap := floats.Distance(after, times(slopes, step), 2); gap > 0.02*floats.Norm(after, 2)+1e-12*floats.Norm(before, 2) {
		return fmt.Errorf("Scores disagree with the change in the log densities by %.0f%% at the start; check their signs and that they follow the order of Free, or leave them out", 100*gap/floats.Norm(after, 2))
	}
	return nil
}
