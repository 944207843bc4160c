package dsge

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// defaultLevel is the probability of a band, as in Dynare.
const defaultLevel = 0.9

// Forecast carries the named variables, or else the observables, on from the end of the
// sample. It has a row for each variable and period, with the mean, the sd, and the low
// and high ends of a 90% band. The band counts future shocks and the doubt about the
// last state, but neither measurement errors nor the doubt about the parameters.
func (s *Smoothed) Forecast(periods int, variables ...string) *frame.Frame {
	chosen, err := s.named(variables)
	if err != nil {
		return frame.Failed(err)
	}
	return s.forecast(periods, chosen, defaultLevel)
}

func (s *Smoothed) forecast(periods int, variables []int, level float64) *frame.Frame {
	e, end := s.rule.expansion, s.deviations.Rows
	if err := checkPeriods(periods, e.Size()); err != nil {
		return frame.Failed(err)
	}
	means := s.rule.propagate(s.smoothed.Filtered.Row(end-1), periods)
	for _, v := range variables {
		b := s.sample.baseline(e, v)
		for t := range periods {
			means.Row(t)[v] += b.at(end + t)
		}
	}
	return s.rule.bands(s.timeline(end, periods), means, s.smoothed.Variance, variables, level).
		Noted(fmt.Sprintf("From the end of the data. The %g%% band counts future shocks and uncertainty about the last state, at fixed parameters.", 100*level)).
		Warned(s.Warnings...)
}

// propagate gives the first-order deviations that follow some states, if no shock comes.
func (r *Rule) propagate(states []float64, periods int) dense.Matrix {
	e, x := r.expansion, slices.Clone(states)
	deviations := dense.New(periods, e.Size())
	for _, y := range deviations.Split() {
		e.Gx.AddTimes(y, 1, x)
		for k, state := range e.States {
			x[k] = y[state]
		}
	}
	return deviations
}

// bands tabulates forecasts, given the variance of the states that they start from.
func (r *Rule) bands(timeline *frame.Frame, means, variance dense.Matrix, variables []int, level float64) *frame.Frame {
	if !(level > 0 && level < 1) {
		return frame.Failed(fmt.Errorf("the level of the band is %g; it must lie between 0 and 1, as 0.9 does", level))
	}
	e := r.expansion
	gx, gu := e.Gx.PickRows(variables), e.Gu.PickRows(variables)
	direct, added := gu.Times(e.Covariance).RowDots(gu), e.Hu.Times(e.Covariance).Times(e.Hu.Transposed())
	sds := dense.New(len(variables), means.Rows)
	for t := range means.Rows {
		for k, inherited := range gx.Times(variance).RowDots(gx) {
			sds.Row(k)[t] = math.Sqrt(max(0, inherited+direct[k]))
		}
		variance = e.Hx.Times(variance).Times(e.Hx.Transposed()).Add(1, added)
	}
	var tables []*frame.Frame
	for k, v := range variables {
		mean, width := means.PickColumns([]int{v}).Data, numeric.NormalQuantile((1+level)/2)
		end := func(name string, sign float64) frame.Column {
			return frame.Numbers(name, floats.AddScaledTo(make([]float64, len(mean)), mean, sign*width, sds.Row(k)))
		}
		tables = append(tables, timeline.With(frame.Texts("variable", slices.Repeat([]string{e.File.Endo[v].Name}, len(mean))),
			frame.Numbers("mean", mean), frame.Numbers("sd", sds.Row(k)), end("low", -1), end("high", 1)))
	}
	return frame.Stack(tables...).Named("forecast").Titled("Forecast" + r.units())
}
