package estimate

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
)

// scores are a regression's first-order conditions: its columns times its residuals.
type scores struct {
	equations *linalg.NormalEquations
	residuals []float64
	linear    bool    // least squares is corrected for its degrees of freedom; a likelihood is not
	rounding  float64 // in a residual
}

func (d *design) isClassical() bool { return !d.robust && len(d.clusters) == 0 }

// errorVariance is that of a residual, if all have the same.
func (d *design) errorVariance(s scores) float64 {
	if !s.linear {
		return 1
	}
	return floats.Dot(s.residuals, s.residuals) / d.freedom(len(s.equations.Columns))
}

// sumVariance is the robust or clustered variance of Σ row·residual. It overwrites rows.
func (d *design) sumVariance(rows *mat.Dense, s scores) *mat.Dense {
	for i, residual := range s.residuals {
		floats.Scale(residual, rows.RawRowView(i))
	}
	meat := inference.Meat(rows, d.clusters...)
	n, k := float64(len(s.residuals)), len(s.equations.Columns)
	switch {
	case s.linear && len(d.clusters) == 0:
		meat.Scale(n/d.freedom(k), meat)
	case s.linear:
		meat.Scale((n-1)/(n-float64(k+d.charged)), meat)
	}
	return meat
}

// meat is the variance of the scores, in the basis where the columns are orthonormal.
func (d *design) meat(s scores) *mat.Dense {
	if d.isClassical() {
		return linalg.Diagonal(slices.Repeat([]float64{d.errorVariance(s)}, len(s.equations.Columns)))
	}
	return d.sumVariance(s.equations.Basis(), s)
}

// infer fills in the standard errors and the identification checks.
func (d *design) infer(r *Result, s scores) {
	d.describeErrors(r, s.linear)
	root, information := s.equations.InverseRoot(), s.equations.Information()
	inverse := linalg.Gram(root.T())
	var meat *mat.Dense
	if d.isClassical() {
		meat = d.meat(s)
		r.setCovariance(linalg.Sandwich(root, meat), nil)
	} else {
		basis := s.equations.Basis()
		influence := linalg.Product(basis, root.T())
		shares := inference.ExpectedShares(basis, influence, d.clusters...)
		covariance := d.sumVariance(influence, s)
		meat = d.sumVariance(basis, s)
		least := 1e-8*math.Sqrt(d.errorVariance(s)) + s.rounding
		vanished := make([]bool, len(shares))
		for j, share := range shares {
			vanished[j] = math.Abs(share) < 1e-9 || math.Abs(covariance.At(j, j)) <= least*least*inverse.At(j, j)
		}
		r.setCovariance(covariance, vanished)
		r.noteVanished(vanished)
		d.noteLeverage(r, shares)
	}
	r.add("rank", float64(len(r.Names)), "of the regressors that were kept")
	r.setIdentification(identification{information: information, inverse: inverse})
	r.setSensitivity(inverse, prefixed("residual × ", r.Names), linalg.Sandwich(linalg.Product(information, root), meat), nil, nil)
}

const clusteredBy = "clustered by "

func (d *design) describeErrors(r *Result, linear bool) {
	switch {
	case len(d.clusters) > 0:
		r.ErrorKind = clusteredBy + strings.Join(d.clusterColumns, " and ")
		fewest := min(d.clusters[0].Count, d.clusters[len(d.clusters)-1].Count)
		r.addClusters(fewest)
		if linear {
			r.Freedom = float64(fewest - 1)
		}
	case d.robust:
		r.ErrorKind = "robust"
	default:
		r.ErrorKind = "classical"
	}
}

// noteVanished explains the variances that hold nothing but rounding.
func (r *Result) noteVanished(vanished []bool) {
	if names := marked(r.Names, vanished); names != nil {
		r.doubt(AboutErrors, "No standard error for %s: the variance is zero by construction, as when a dummy marks one cluster or one row, or the fit there is exact. "+
			"Use other clusters, or classical errors.", listed(names))
	}
}

// noteLeverage names the standard errors that are expected to fall far short of the truth.
func (d *design) noteLeverage(r *Result, shares []float64) {
	const leastShare = 0.4 // of the variance
	var names []string
	for j, share := range shares {
		if share < leastShare && r.Errors[j] > 0 {
			names = append(names, r.Names[j])
		}
	}
	units := "clusters"
	if len(d.clusters) == 0 {
		units = "rows"
	}
	if names != nil {
		r.doubt(AboutErrors, "The standard errors of %s are far too small: they rest on one or two %s, whose residuals the fit absorbs.", listed(names), units)
	}
}

// vanishesInClusters marks the variances that are negligible beside those of independent
// rows. A search leaves more than rounding in scores that should sum to zero.
func vanishesInClusters(clustered, independent *mat.Dense) []bool {
	vanished := make([]bool, clustered.RawMatrix().Rows)
	for j := range vanished {
		vanished[j] = clustered.At(j, j) < 1e-6*independent.At(j, j)
	}
	return vanished
}

// fewClusters is the number below which clustered errors are known to be too small.
const fewClusters = 30

func (r *Result) addClusters(count int) {
	r.add("clusters", float64(count), "independent groups behind the standard errors")
	if count < fewClusters {
		r.doubt(AboutErrors, "With only %d clusters, the standard errors are likely to be too small.", count)
	}
}
