package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/estimate/internal/inference"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Result is what every estimator returns. The memo keeps all of it but the
// functions of a model of your own, which [Result.Slices] needs.
type Result struct {
	Method     string
	Names      []string
	Estimates  []float64
	Errors     []float64 // standard errors; NaN where there is none, and Notes says why
	Covariance [][]float64
	ErrorKind  string  // how the standard errors were computed
	Freedom    float64 // degrees of freedom of tests and intervals; infinite for the normal
	Converged  bool
	Statistics []Statistic
	Notes      []string  // everything that a reader should know, in words
	Remarks    []Remark  // the topic and table of each note; see [Result.Attach]
	Residuals  []float64 // of a regression, one for each row of its data; NaN for a row left out

	// Diagnostics holds the tables of FitTable, Sensitivity and Identification by name.
	Diagnostics map[string]*frame.Frame

	// Model serves Predict and Slices. Its contents may change from release to release.
	Model fittedModel `plain:"added"`
}

// Fitted is a [Result] together with the model's parameters at the estimates.
type Fitted[P any] struct {
	*Result
	Params P
}

// Statistic is one figure about a whole fit, such as "observations" or "j_p".
type Statistic struct {
	Name    string
	Value   float64
	Meaning string
}

func newResult(method string, names []string, estimates []float64) *Result {
	r := &Result{Method: method, Names: slices.Clone(names), Estimates: estimates, Freedom: math.Inf(1), Converged: true,
		Diagnostics: map[string]*frame.Frame{}}
	r.setCovariance(nil, nil)
	return r
}

func (r *Result) add(name string, value float64, meaning string) {
	r.Statistics = append(r.Statistics, Statistic{name, value, meaning})
}

// setCovariance leaves NaN for the lost parameters, or for all if v is nil.
func (r *Result) setCovariance(v mat.Matrix, lost []bool) {
	k := len(r.Names)
	var negative []string
	isKnown := make([]bool, k)
	for j, name := range r.Names {
		isKnown[j] = v != nil && (lost == nil || !lost[j])
		if isKnown[j] && v.At(j, j) < 0 {
			isKnown[j], negative = false, append(negative, name)
		}
	}
	if negative != nil {
		r.doubt(AboutErrors, "The variance of %s came out negative, so it has no standard error.", listed(negative))
	}
	r.Errors, r.Covariance = make([]float64, k), make([][]float64, k)
	for i := range k {
		r.Covariance[i] = slices.Repeat([]float64{math.NaN()}, k)
		for j := range k {
			if isKnown[i] && isKnown[j] {
				r.Covariance[i][j] = (v.At(i, j) + v.At(j, i)) / 2
			}
		}
		r.Errors[i] = math.Sqrt(r.Covariance[i][i])
	}
}

// Coefficient is the named parameter's estimate and standard error.
func (r *Result) Coefficient(name string) (estimate, standardError float64, err error) {
	j := slices.Index(r.Names, name)
	if j < 0 {
		return 0, 0, suggest.Unknown("parameter", name, r.Names)
	}
	return r.Estimates[j], r.Errors[j], nil
}

// Statistic is the named figure from [Result.Summary].
func (r *Result) Statistic(name string) (float64, error) {
	var names []string
	for _, s := range r.Statistics {
		names = append(names, s.Name)
		if s.Name == name {
			return s.Value, nil
		}
	}
	return 0, suggest.Unknown("statistic", name, names)
}

// Table has the columns parameter, estimate, se, t, p, and the ends of the 95%
// interval, low and high. All the result's notes stand below it.
func (r *Result) Table() *frame.Frame { return annotated(r.estimates(), r.remarks()) }

// tests gives the distribution function of a t statistic, and its 97.5th percentile.
func (r *Result) tests() (cdf func(float64) float64, critical float64) {
	if r.Freedom > 0 && !math.IsInf(r.Freedom, 1) {
		student := distuv.StudentsT{Sigma: 1, Nu: r.Freedom}
		return student.CDF, student.Quantile(0.975)
	}
	return numeric.NormalCDF, inference.Critical95
}

func (r *Result) estimates() *frame.Frame {
	cdf, critical := r.tests()
	table := frame.Build("parameter", "estimate", "se", "t", "p", "low", "high")
	for j, name := range r.Names {
		x, se := r.Estimates[j], r.Errors[j]
		t, p := math.NaN(), math.NaN()
		if se > 0 {
			t, p = x/se, 2*cdf(-math.Abs(x/se))
		}
		table.Add(name, x, se, t, p, x-critical*se, x+critical*se)
	}
	return table.Frame().Decimals(2, "t").PValues("p").Titled(r.Method).Noted(r.caption())
}

func (r *Result) caption() string {
	var parts []string
	if n, err := r.Statistic("observations"); err == nil {
		parts = append(parts, fmt.Sprintf("%.0f observations.", n))
	}
	if r.ErrorKind != "" {
		parts = append(parts, fmt.Sprintf("Standard errors: %s; low and high bound the 95%% interval.", r.ErrorKind))
	}
	return strings.Join(parts, " ")
}

// String is [Result.Table] as text.
func (r *Result) String() string { return r.Table().String() }

// Summary has the columns statistic, value and meaning.
func (r *Result) Summary() *frame.Frame {
	table := frame.Build("statistic", "value", "meaning")
	for _, s := range r.Statistics {
		table.Add(s.Name, s.Value, s.Meaning)
	}
	return annotated(table.Frame().Titled("Summary of the fit"), r.remarksOn(summaryTable))
}

// FitTable sets the model against the data. For moments it has a row for each, with
// the gap in standard errors. For a regression it has mean outcomes in groups
// of similar prediction, and for a likelihood the spread of the log densities.
func (r *Result) FitTable() *frame.Frame { return r.diagnostic(fitTable) }

// Sensitivity has a row for each parameter and moment: the change in the
// estimate when the moment rises by one unit (Andrews, Gentzkow and Shapiro's
// measure), and the same scaled so that rows can be compared. The moments of a
// regression or a likelihood are its first-order conditions.
func (r *Result) Sensitivity() *frame.Frame { return r.diagnostic(sensitivityTable) }

// Identification has a row for each parameter: the share of its effect on the
// moments that no mix of the others can copy, the parameter most like it, and a verdict.
func (r *Result) Identification() *frame.Frame { return r.diagnostic(identificationTable) }

func (r *Result) diagnostic(name string) *frame.Frame {
	if table := r.Diagnostics[name]; table != nil {
		return annotated(table, r.remarksOn(name))
	}
	return frame.Failed(errors.New(strings.Join(append([]string{"this result has no table of " + name + "."}, r.Notes...), " ")))
}

// Tables are the whole report, named: estimates, summary, fit, identification, sensitivity.
// Each note stands under the table that it belongs to, and each doubt under the estimates too.
func (r *Result) Tables() []*frame.Frame {
	var underEstimates []Remark
	for _, remark := range r.remarks() {
		placed := remark.Table == summaryTable || r.Diagnostics[remark.Table] != nil
		if remark.Warning || !placed {
			underEstimates = append(underEstimates, remark)
		}
	}
	tables := []*frame.Frame{annotated(r.estimates(), underEstimates).Named(estimatesTable), r.Summary().Named(summaryTable)}
	for _, name := range []string{fitTable, identificationTable, sensitivityTable} {
		if r.Diagnostics[name] != nil {
			tables = append(tables, r.diagnostic(name).Named(name))
		}
	}
	return tables
}
