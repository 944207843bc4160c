package dsge

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	if r.covariance.size() == 0 {
		return nil, errNoVariance
	}
	m, err := r.moments(ctx, statistics{variables: indices(0, len(r.file.Endo)), lags: 5, smoothing: smoothing})
	for k := 0; k < r.covariance.rows && err == nil; k++ {
		if name, title, _ := m.Decomposition.Caption(); r.covariance.row(k)[k] == 0 {
			m.Decomposition = m.Decomposition.Drop(r.file.Exo[k].Name).Named(name).Titled(title)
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
	root, err := r.impulses()
	if err != nil {
		return nil, err
	}
	s, err := r.stationary(root)
	if err != nil {
		return nil, err
	}
	mean, note := s.mean(), ""
	floats.Add(mean, r.steady)
	var moments spread
	if o.smoothing > 0 {
		moments, err = r.filtered(ctx, root, o.smoothing, o.lags)
	} else {
		moments = s.spread(o.lags)
	}
	pruned := o.pruned && r.order == 2 && o.smoothing == 0
	if pruned {
		err, note = s.addPruned(ctx, moments), "Exact for the pruned second-order rule. "
	} else if r.order == 2 {
		note = "Means are of second order and the rest of first. "
	}
	if err != nil {
		return nil, err
	}
	var lost []string
	loadings := r.gx.times(s.trends)
	for _, i := range o.variables {
		if o.smoothing == 0 && (trending(loadings, i) || pruned && math.IsNaN(mean[i])) {
			mean[i], moments.covariance.row(i)[i] = math.NaN(), math.NaN()
		}
		if math.IsNaN(mean[i]) {
			lost = append(lost, r.name(i, 0))
		}
	}
	if len(lost) > 0 {
		note += "A unit root leaves moments of " + list(lost) + " undefined."
	}
	result := r.tabulate(o, mean, moments, "Theoretical moments")
	result.Summary = result.Summary.Noted(note)
	return result, nil
}

// noVariance is the variance below which a variable counts as constant.
const noVariance = 1e-20

func (r *Rule) tabulate(o statistics, mean []float64, s spread, title string) *Moments {
	suffix := r.units()
	if o.smoothing > 0 {
		suffix += fmt.Sprintf(" (Hodrick-Prescott cycle, λ = %g)", o.smoothing)
	}
	variance := func(i int) float64 { return max(0, s.covariance.row(i)[i]) }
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
		Decomposition: r.shares(o, s.byShock, varies).Named("variance_decomposition").Titled("Variance decomposition, percent" + suffix),
	}
	var correlations, lags []frame.Column
	for _, j := range o.variables {
		correlations = append(correlations, o.column(r.name(j, 0), func(i int) float64 {
			return varies(i) * varies(j) * s.covariance.row(i)[j] / sd(i) / sd(j)
		}))
	}
	for k := range o.lags {
		lags = append(lags, o.column(fmt.Sprintf("lag_%d", k+1), func(i int) float64 { return varies(i) * s.lagged.row(k)[i] / variance(i) }))
	}
	m.Correlations = start.With(correlations...).Named("correlations").Titled("Correlations" + suffix).Decimals(4)
	m.Autocorrelations = start.With(lags...).Named("autocorrelations").Titled("Autocorrelations" + suffix).Decimals(4)
	return m
}

func (r *Rule) rows(variables []int) *frame.Frame {
	names := make([]string, len(variables))
	for k, i := range variables {
		names[k] = r.name(i, 0)
	}
	return frame.New(frame.Texts(r.source.spare("variable"), names))
}

func (o statistics) column(name string, value func(i int) float64) frame.Column {
	values := make([]float64, len(o.variables))
	for k, i := range o.variables {
		values[k] = value(i)
	}
	return frame.Numbers(name, values)
}

// shares turns variances by shock into percentages. Where varies is NaN, so are they.
func (r *Rule) shares(o statistics, byShock matrix, varies func(i int) float64) *frame.Frame {
	var columns []frame.Column
	parts := byShock.transposed()
	for j := range byShock.rows {
		columns = append(columns, o.column(r.file.Exo[j].Name, func(i int) float64 {
			return varies(i) * 100 * parts.row(i)[j] / floats.Sum(parts.row(i))
		}))
	}
	return r.rows(o.variables).With(columns...).Decimals(2)
}

// forecastErrors decomposes the variance of forecast errors at some horizons.
func (r *Rule) forecastErrors(o statistics, horizons []int) *frame.Frame {
	root, err := r.impulses()
	if err != nil {
		return frame.Failed(err)
	}
	response, total := r.gu.times(root), newMatrix(r.size(), root.cols)
	var tables []*frame.Frame
	for horizon, last := 1, slices.Max(horizons); horizon <= last; horizon++ {
		if total.add(1, squared(response)); slices.Contains(horizons, horizon) {
			varies := func(i int) float64 {
				return map[bool]float64{true: 1, false: math.NaN()}[floats.Sum(total.row(i)) > noVariance]
			}
			tables = append(tables, r.shares(o, total.transposed(), varies).Tagged(r.source.spare("horizon"), horizon))
		}
		response = r.gx.times(response.pickRows(r.states))
	}
	return frame.Stack(tables...).Named("conditional_variance_decomposition").Titled("Variance of forecast errors, percent")
}

// sampleMoments are those of a simulation, after its first periods.
func (r *Rule) sampleMoments(o statistics, path *Path, drop int) (*Moments, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	sample := path.levels.slice(drop+1, path.levels.rows).clone()
	count := float64(sample.rows)
	mean := matrix{1, sample.rows, slices.Repeat([]float64{1 / count}, sample.rows)}.times(sample)
	for t := range sample.rows {
		sample.slice(t, t+1).add(-1, mean)
	}
	if o.smoothing > 0 {
		if err := cycle(sample, o.smoothing); err != nil {
			return nil, err
		}
	}
	series, s := sample.transposed(), newSpread(r.size(), o.lags, 0)
	s.covariance = series.square().scale(1 / count)
	for k := range o.lags {
		for i, x := range series.split() {
			s.lagged.row(k)[i] = floats.Dot(x[k+1:], x[:len(x)-k-1]) / (count - float64(k+1))
		}
	}
	standardised := func(power, less float64) func(int) float64 {
		return func(i int) float64 {
			sum, variance := 0.0, s.covariance.row(i)[i]
			if variance <= noVariance {
				return math.NaN()
			}
			for _, x := range series.row(i) {
				sum += math.Pow(x, power)
			}
			return sum/count/math.Pow(variance, power/2) - less
		}
	}
	m := r.tabulate(o, mean.data, s, "Moments of the simulation")
	name, title, _ := m.Summary.Caption()
	m.Summary = m.Summary.With(o.column("skewness", standardised(3, 0)), o.column("excess_kurtosis", standardised(4, 3))).
		Named(name).Titled(title).Noted(fmt.Sprintf("Periods %d to %d.", drop+1, drop+sample.rows))
	return m, nil
}
