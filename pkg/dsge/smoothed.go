package dsge

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/kalman"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Smoothed is the model's account of a sample: the shocks and variables that are most
// likely, given all the data. Its tables count periods from 1, and have a column date
// if the data had dates.
type Smoothed struct {
	LogLikelihood float64
	Warnings      []string

	rule     *Rule
	sample   *sample
	smoothed *kalman.Smoothed
	// deviations has a row for each period, and a column for each unknown.
	deviations dense.Matrix
}

// Smooth runs the Kalman smoother on a first-order rule.
func (r *Rule) Smooth(ctx context.Context, o Observations) (*Smoothed, error) {
	s, err := r.source.newSample(o)
	if err != nil {
		return nil, err
	}
	return r.smooth(ctx, s)
}

func (r *Rule) smooth(ctx context.Context, data *sample) (*Smoothed, error) {
	f, err := r.filter(data)
	err = cmp.Or(err, checkPeriods(data.data.Rows, r.expansion.Size()))
	if err != nil {
		return nil, err
	}
	result, err := f.Smooth(ctx, f.start, f.deviations, data.presample)
	if err != nil {
		return nil, f.explain(err)
	}
	e := r.expansion
	s := &Smoothed{LogLikelihood: result.LogLikelihood, rule: r, sample: data, smoothed: result, deviations: dense.New(data.data.Rows, e.Size())}
	w := e.NewSimulator(false)
	copy(w.X, result.Initial)
	for t, y := range s.deviations.Split() {
		if t > 0 || result.First == nil {
			w.Step(y, result.Shocks.Row(t))
			continue
		}
		for k, v := range slices.Concat(data.variables, e.States) {
			y[v] = result.First[k]
		}
		copy(w.X, result.First[len(data.variables):])
	}
	s.check()
	for _, warning := range s.Warnings {
		warn.Doubt(ctx, "%s", warning)
	}
	return s, nil
}

func (s *Smoothed) check() {
	e := s.rule.expansion
	if s.smoothed.Unseen {
		s.Warnings = append(s.Warnings, "The data do not show the level of every unit root; such a level is counted from its steady state in period 0.")
	}
	var large []string
	largest := 0.0
	for k, series := range s.smoothed.Shocks.Transposed().Split() {
		size := floats.Norm(series, 2) / math.Sqrt(float64(len(series))*e.Covariance.Row(k)[k])
		if size > largest {
			largest = size
		}
		if size > 5 {
			large = append(large, fmt.Sprintf("%s (%.3g times)", e.File.Exo[k].Name, size))
		}
	}
	if len(large) > 0 {
		s.Warnings = append(s.Warnings, "The data need shocks far larger than their standard deviations: "+symbolic.List(large)+
			". Check that the data have the model's units and means.")
	}
	// A shock that the data cannot see is smoothed to nothing, but some shock must be seen.
	if largest > 0 && largest < 0.05 && s.smoothed.Shocks.Rows >= 20 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("The data need shocks of at most %.2g times their standard deviations. Check that the data have the model's units.", largest))
	}
}

// timeline has the columns period and date, for some periods that follow the first skipped.
func (s *Smoothed) timeline(skipped, periods int) *frame.Frame {
	table := frame.New(frame.Sequence(s.rule.source.unusedName("period"), skipped+1, skipped+periods).Labelled("Period"))
	dates, last := s.sample.dates, s.sample.dates.Len()-1
	if last < 1 {
		return table
	}
	years := make([]float64, periods)
	for t := range years {
		beyond := max(0, skipped+t-last)
		years[t] = dates.Number(skipped+t-beyond) + float64(beyond)*(dates.Number(last)-dates.Number(0))/float64(last)
	}
	if dates.Kind() == frame.Number {
		return table.With(frame.Numbers(s.rule.source.unusedName("date"), years).Labelled("Year"))
	}
	return table.With(frame.Dates(s.rule.source.unusedName("date"), dates.Frequency(), years).Labelled("Date"))
}

// levels adds the baselines to deviations, for a table.
func (s *Smoothed) levels(deviations dense.Matrix, variables []int) *frame.Frame {
	series := deviations.PickColumns(variables).Transposed().Split()
	for k, v := range variables {
		b := s.sample.baseline(s.rule.expansion, v)
		for t := range series[k] {
			series[k][t] += b.at(t)
		}
	}
	return s.timeline(0, deviations.Rows).With(s.rule.source.columns(variables, series)...).Warned(s.Warnings...)
}

// Frame has each variable's smoothed level, without any measurement error.
func (s *Smoothed) Frame() *frame.Frame {
	table := s.levels(s.deviations, dense.Indices(0, len(s.rule.source.file.Endo))).Named("smoothed_variables").Titled("Smoothed variables" + s.rule.units())
	if s.sample.wide {
		return table.Noted("Under lik_init=2, a variable that is neither observed nor a state is left at its steady state in period 1.")
	}
	return table
}

// Predictions has each variable's level as it was expected from the data up to the period before.
func (s *Smoothed) Predictions() *frame.Frame {
	e, filtered := s.rule.expansion, s.smoothed.Filtered
	expected := dense.Stack(dense.New(1, filtered.Cols), filtered.Slice(0, filtered.Rows-1)).Times(e.Gx.Transposed())
	return s.levels(expected, dense.Indices(0, len(e.File.Endo))).Named("filtered_variables").Titled("Forecasts one period ahead" + s.rule.units())
}

func (s *Smoothed) shockColumns(shocks []int, series [][]float64) []frame.Column {
	columns := make([]frame.Column, len(shocks))
	for k, shock := range shocks {
		symbol := s.rule.source.file.Exo[shock]
		columns[k] = frame.Numbers(symbol.Name, series[shock]).Labelled(symbol.Long)
	}
	return columns
}

// Shocks has a column for each shock.
func (s *Smoothed) Shocks() *frame.Frame {
	u := s.smoothed.Shocks
	return s.timeline(0, u.Rows).With(s.shockColumns(dense.Indices(0, u.Cols), u.Transposed().Split())...).
		Named("smoothed_shocks").Titled("Smoothed shocks").Warned(s.Warnings...)
}

// named finds some variables, or with no names the observables.
func (s *Smoothed) named(names []string) ([]int, error) {
	if len(names) == 0 {
		return s.sample.variables, nil
	}
	return s.rule.source.observables(Observations{Variables: names})
}

// Decomposition splits the history of the named variables, or else of the observables.
// It has a row for each variable and period, and a column for what each shock has added
// since period 1. With the column initial, the effect of the starting state, they sum to
// the smoothed deviation from the steady state.
func (s *Smoothed) Decomposition(variables ...string) *frame.Frame {
	chosen, err := s.named(variables)
	if err != nil {
		return frame.Failed(err)
	}
	return s.decomposition(chosen)
}

func (s *Smoothed) decomposition(variables []int) *frame.Frame {
	e, u := s.rule.expansion, s.smoothed.Shocks
	if err := checkPeriods(u.Rows, len(variables)*(u.Cols+1)); err != nil {
		return frame.Failed(fmt.Errorf("the decomposition is too large; name fewer variables: %w", err))
	}
	parts := make([]dense.Matrix, len(variables)) // each with a row for each period
	for k := range parts {
		parts[k] = dense.New(u.Rows, u.Cols)
	}
	rows := slices.Concat(variables, e.States)
	gx, gu, effects := e.Gx.PickRows(rows), e.Gu.PickRows(rows), dense.New(len(rows), u.Cols)
	for t := range u.Rows {
		effects = gx.Times(effects.Slice(len(variables), len(rows)))
		for i := range rows {
			floats.Add(effects.Row(i), floats.MulTo(make([]float64, u.Cols), gu.Row(i), u.Row(t)))
		}
		for k := range parts {
			copy(parts[k].Row(t), effects.Row(k))
		}
	}
	var tables []*frame.Frame
	for k, v := range variables {
		initial := s.deviations.PickColumns([]int{v}).Data
		for t := range initial {
			initial[t] -= floats.Sum(parts[k].Row(t))
		}
		tables = append(tables, s.timeline(0, u.Rows).
			With(frame.Texts(s.rule.source.unusedName("variable"), slices.Repeat([]string{e.File.Endo[v].Name}, u.Rows))).
			With(s.shockColumns(dense.Indices(0, u.Cols), parts[k].Transposed().Split())...).
			With(frame.Numbers(s.rule.source.unusedName("initial"), initial).Labelled("Initial state")))
	}
	return frame.Stack(tables...).Named("shock_decomposition").Titled("Historical decomposition" + s.rule.units()).
		Noted("Each row sums to the variable's smoothed deviation from its steady state.").Warned(s.Warnings...)
}
