package dsge

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/perturb"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Moments are the statistics of the variables under random shocks. Each table
// has a row for each variable. One with a unit root has none, unless filtered.
type Moments struct {
	// Summary has mean, sd and variance.
	Summary *frame.Frame
	// Correlations has a column for each variable, and Autocorrelations for each lag.
	Correlations, Autocorrelations *frame.Frame
	// Decomposition is the percentage of the variance that is due to each shock.
	// What correlated shocks share goes to the one declared first.
	Decomposition *frame.Frame
}

// Moments computes the moments exactly, with no simulation. A smoothing above
// zero, such as 1600, applies the Hodrick-Prescott filter to all but the means.
// A second-order rule changes only the means, as in Dynare.
func (r *Rule) Moments(ctx context.Context, smoothing float64) (*Moments, error) {
	if r.expansion.Covariance.Size() == 0 {
		return nil, perturb.ErrNoVariance
	}
	m, err := r.moments(ctx, statistics{variables: dense.Indices(0, len(r.expansion.File.Endo)), lags: 5, smoothing: smoothing})
	for k := 0; k < r.expansion.Covariance.Rows && err == nil; k++ {
		name, title, _ := m.Decomposition.Caption()
		if r.expansion.Covariance.Row(k)[k] == 0 {
			m.Decomposition = m.Decomposition.Drop(r.expansion.File.Exo[k].Name).Named(name).Titled(title)
		}
	}
	return m, err
}

// statistics says which moments are wanted.
type statistics struct {
	variables []int
	lags      int
	smoothing float64
	pruned    bool
}

func (o statistics) check() error {
	if !(o.smoothing >= 0 && o.smoothing <= 1e9) {
		return fmt.Errorf("the smoothing of the Hodrick-Prescott filter is %g; choose from 0 (no filter) to 1e9", o.smoothing)
	}
	return nil
}

func (r *Rule) moments(ctx context.Context, o statistics) (*Moments, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	root, err := r.expansion.Impulses()
	if err != nil {
		return nil, err
	}
	s, err := r.expansion.Stationary(root)
	if err != nil {
		return nil, err
	}
	mean, note := s.Mean(), ""
	floats.Add(mean, r.expansion.Steady)
	var moments perturb.Covariances
	if o.smoothing > 0 {
		moments, err = r.expansion.Filtered(ctx, root, o.smoothing, o.lags)
	} else {
		moments = s.Covariances(o.lags)
	}
	pruned := o.pruned && r.expansion.Order == 2 && o.smoothing == 0
	if pruned {
		err, note = s.AddPruned(ctx, moments), "Exact for the pruned second-order rule. "
	} else if r.expansion.Order == 2 {
		note = "Means are of second order and the rest of first. "
	}
	if err != nil {
		return nil, err
	}
	var lost []string
	loadings := r.expansion.Gx.Times(s.Trends)
	for _, i := range o.variables {
		if o.smoothing == 0 && (perturb.Trending(loadings, i) || pruned && math.IsNaN(mean[i])) {
			mean[i], moments.Covariance.Row(i)[i] = math.NaN(), math.NaN()
		}
		if math.IsNaN(mean[i]) {
			lost = append(lost, r.expansion.Name(i, 0))
		}
	}
	if len(lost) > 0 {
		note += "A unit root leaves moments of " + symbolic.List(lost) + " undefined."
	}
	result := r.tabulate(o, mean, moments, "Theoretical moments")
	result.Summary = result.Summary.Noted(note)
	return result, nil
}

// noVariance is the variance below which a variable counts as constant.
const noVariance = 1e-20

func (r *Rule) tabulate(o statistics, mean []float64, s perturb.Covariances, title string) *Moments {
	suffix := r.units()
	if o.smoothing > 0 {
		suffix += fmt.Sprintf(" (Hodrick-Prescott cycle, λ = %g)", o.smoothing)
	}
	variance := func(i int) float64 { return max(0, s.Covariance.Row(i)[i]) }
	sd := func(i int) float64 { return math.Sqrt(variance(i)) }
	varies := func(i int) float64 {
		if variance(i) > noVariance {
			return 1
		}
		return math.NaN()
	}
	start := r.rows(o.variables)
	m := &Moments{
		Summary: start.With(o.column("mean", func(i int) float64 { return mean[i] }), o.column("sd", sd), o.column("variance", variance)).
			Named("moments").Titled(title + suffix),
		Decomposition: r.shares(o, s.ByShock, varies).Named("variance_decomposition").Titled("Variance decomposition, percent" + suffix),
	}
	var correlations, lags []frame.Column
	for _, j := range o.variables {
		correlations = append(correlations, o.column(r.expansion.Name(j, 0), func(i int) float64 {
			return varies(i) * varies(j) * s.Covariance.Row(i)[j] / sd(i) / sd(j)
		}))
	}
	for k := range o.lags {
		lags = append(lags, o.column(fmt.Sprintf("lag_%d", k+1), func(i int) float64 { return varies(i) * s.Lagged.Row(k)[i] / variance(i) }))
	}
	m.Correlations = start.With(correlations...).Named("correlations").Titled("Correlations" + suffix).Decimals(4)
	m.Autocorrelations = start.With(lags...).Named("autocorrelations").Titled("Autocorrelations" + suffix).Decimals(4)
	return m
}

func (r *Rule) rows(variables []int) *frame.Frame {
	names := make([]string, len(variables))
	for k, i := range variables {
		names[k] = r.expansion.Name(i, 0)
	}
	return frame.New(frame.Texts(r.source.unusedName("variable"), names))
}

func (o statistics) column(name string, value func(i int) float64) frame.Column {
	values := make([]float64, len(o.variables))
	for k, i := range o.variables {
		values[k] = value(i)
	}
	return frame.Numbers(name, values)
}

// shares turns variances by shock into percentages. Where varies is NaN, so are they.
func (r *Rule) shares(o statistics, byShock dense.Matrix, varies func(i int) float64) *frame.Frame {
	var columns []frame.Column
	parts := byShock.Transposed()
	for j := range byShock.Rows {
		columns = append(columns, o.column(r.expansion.File.Exo[j].Name, func(i int) float64 {
			return varies(i) * 100 * parts.Row(i)[j] / floats.Sum(parts.Row(i))
		}))
	}
	return r.rows(o.variables).With(columns...).Decimals(2)
}

// forecastErrors decomposes the variance of forecast errors at some horizons.
func (r *Rule) forecastErrors(o statistics, horizons []int) *frame.Frame {
	root, err := r.expansion.Impulses()
	if err != nil {
		return frame.Failed(err)
	}
	response, total := r.expansion.Gu.Times(root), dense.New(r.expansion.Size(), root.Cols)
	var tables []*frame.Frame
	for horizon, last := 1, slices.Max(horizons); horizon <= last; horizon++ {
		total.Add(1, dense.Squared(response))
		if slices.Contains(horizons, horizon) {
			varies := func(i int) float64 {
				return map[bool]float64{true: 1, false: math.NaN()}[floats.Sum(total.Row(i)) > noVariance]
			}
			tables = append(tables, r.shares(o, total.Transposed(), varies).Tagged(r.source.unusedName("horizon"), horizon))
		}
		response = r.expansion.Gx.Times(response.PickRows(r.expansion.States))
	}
	return frame.Stack(tables...).Named("conditional_variance_decomposition").Titled("Variance of forecast errors, percent")
}

// sampleMoments are those of a simulation, after its first periods.
func (r *Rule) sampleMoments(o statistics, path *Path, drop int) (*Moments, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	sample := path.levels.Slice(drop+1, path.levels.Rows).Clone()
	count := float64(sample.Rows)
	mean := dense.Of(1, sample.Rows, slices.Repeat([]float64{1 / count}, sample.Rows)).Times(sample)
	for t := range sample.Rows {
		sample.Slice(t, t+1).Add(-1, mean)
	}
	if o.smoothing > 0 {
		if err := perturb.HPFilter(sample, o.smoothing); err != nil {
			return nil, err
		}
	}
	series, s := sample.Transposed(), perturb.NewCovariances(r.expansion.Size(), o.lags, 0)
	s.Covariance = series.Square().Scale(1 / count)
	for k := range o.lags {
		for i, x := range series.Split() {
			s.Lagged.Row(k)[i] = floats.Dot(x[k+1:], x[:len(x)-k-1]) / (count - float64(k+1))
		}
	}
	standardised := func(power, less float64) func(int) float64 {
		return func(i int) float64 {
			sum, variance := 0.0, s.Covariance.Row(i)[i]
			if variance <= noVariance {
				return math.NaN()
			}
			for _, x := range series.Row(i) {
				sum += math.Pow(x, power)
			}
			return sum/count/math.Pow(variance, power/2) - less
		}
	}
	m := r.tabulate(o, mean.Data, s, "Moments of the simulation")
	name, title, _ := m.Summary.Caption()
	m.Summary = m.Summary.With(o.column("skewness", standardised(3, 0)), o.column("excess_kurtosis", standardised(4, 3))).
		Named(name).Titled(title).Noted(fmt.Sprintf("Periods %d to %d.", drop+1, drop+sample.Rows))
	return m, nil
}
