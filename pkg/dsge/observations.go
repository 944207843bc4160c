package dsge

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/perturb"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Observations are data on some of a model's variables.
type Observations struct {
	// Data has a row for each period, in order, and may have missing values. A column
	// of dates, if there is one, dates the results.
	Data *frame.Frame
	// Variables are the observables. If it is empty they are those of the text's varobs,
	// or else all that have a column.
	Variables []string
	// MeasurementErrors gives observables a measurement error with this standard deviation, in
	// place of any in the text's shocks block.
	MeasurementErrors Values
	// Presample is the number of periods that start the filter and are left out of the likelihood.
	Presample int
	// Demean subtracts each series' mean, and treats what is left as the deviation from the steady state.
	Demean bool
	// Diffuse starts the filter knowing nothing of the unit roots. Without it the model must be stationary.
	Diffuse bool
}

// A sample is checked observations, with all that Dynare's options can ask for.
type sample struct {
	variables []int
	data      dense.Matrix // a row for each period
	dates     frame.Column // empty if there are none
	errors    map[int]float64
	presample int
	diffuse   bool
	// wide is lik_init=2, and logs is loglinear.
	wide, logs bool
	// means, unless nil, take the place of the steady state; first counts the periods of a trend.
	means []float64
	first int
}

func (s *source) newSample(o Observations) (*sample, error) {
	if o.Data == nil {
		return nil, errors.New("the observations have no Data")
	}
	if err := cmp.Or(o.Data.Err(), s.checkValues(o.MeasurementErrors, "variable", expr.Endo)); err != nil {
		return nil, err
	}
	variables, err := s.observables(o)
	if err != nil {
		return nil, err
	}
	periods := o.Data.Len()
	switch {
	case periods == 0 || periods > modfile.MaxPeriods:
		return nil, fmt.Errorf("the data have %d periods; they must have from 1 to %d", periods, modfile.MaxPeriods)
	case o.Presample < 0 || o.Presample >= periods:
		return nil, fmt.Errorf("the presample is %d periods; with %d in the data it must be from 0 to %d", o.Presample, periods, periods-1)
	}
	result := &sample{variables: variables, presample: o.Presample, diffuse: o.Diffuse, errors: map[int]float64{}, first: 1}
	series := dense.New(len(variables), periods)
	for k, v := range variables {
		values, err := s.seriesOf(o.Data, s.file.Endo[v].Name)
		if err != nil {
			return nil, err
		}
		copy(series.Row(k), values)
	}
	result.data = series.Transposed()
	if o.Demean {
		result.demean()
	}
	for _, name := range slices.Sorted(maps.Keys(o.MeasurementErrors)) {
		v := s.file.Find(name).Index
		if !slices.Contains(variables, v) || o.MeasurementErrors[name] < 0 {
			return nil, fmt.Errorf("%s has a measurement error of %g; it must be an observable, and the error cannot be negative", name, o.MeasurementErrors[name])
		}
		result.errors[v] = o.MeasurementErrors[name]
	}
	result.dates, err = datesOf(o.Data)
	return result, err
}

func (s *source) observables(o Observations) (variables []int, _ error) {
	for _, name := range o.Variables {
		leaf, err := s.find(name, "variable", expr.Endo)
		if err != nil {
			return nil, err
		}
		if slices.Contains(variables, leaf.Index) {
			return nil, fmt.Errorf("%s is observed twice", name)
		}
		variables = append(variables, leaf.Index)
	}
	switch {
	case variables != nil:
		return variables, nil
	case s.file.Observed != nil || s.file.EstimationFault != nil:
		return s.file.Observed, s.file.EstimationFault
	}
	for v, symbol := range s.file.Endo {
		if o.Data.Has(s.columnOf(o.Data, symbol.Name)) {
			variables = append(variables, v)
		}
	}
	if variables == nil {
		return nil, fmt.Errorf("no column of the data (%s) is named after a variable; rename those that are observed", symbolic.List(o.Data.Names()))
	}
	return variables, nil
}

// columnOf names a variable's column. Readers may have changed the case of its name,
// which is no obstacle unless the column could be another variable's.
func (s *source) columnOf(data *frame.Frame, name string) string {
	alike := func(names []string) []string {
		return slices.DeleteFunc(names, func(other string) bool { return !strings.EqualFold(other, name) })
	}
	columns := alike(data.Names())
	if len(columns) == 1 && len(alike(s.file.Names(expr.Endo))) == 1 {
		return columns[0]
	}
	return name
}

func (s *source) seriesOf(data *frame.Frame, name string) ([]float64, error) {
	column := s.columnOf(data, name)
	if !data.Has(column) {
		return nil, fmt.Errorf("the data lack the observable %s: %w", name, suggest.Unknown("column", name, data.Names()))
	}
	values, err := data.Numbers(column)
	if err != nil {
		return nil, fmt.Errorf("the observable %s: %w", name, err)
	}
	t := slices.IndexFunc(values, func(x float64) bool { return math.IsInf(x, 0) })
	if t >= 0 {
		return nil, fmt.Errorf("the observable %s is %g in period %d; leave it empty if it is missing", name, values[t], t+1)
	}
	if !slices.ContainsFunc(values, finite.Is) {
		return nil, fmt.Errorf("the observable %s has no values", name)
	}
	return values, nil
}

// datesOf finds a column of dates, and makes sure that it runs forward with no gap.
func datesOf(data *frame.Frame) (frame.Column, error) {
	for _, column := range data.Columns() {
		if column.Kind() != frame.Date && (column.Name() != "year" || column.Kind() != frame.Number || data.Len() < 2 || column.Number(0) == column.Number(1)) {
			continue
		}
		least := math.Inf(1)
		for t := 1; t < column.Len(); t++ {
			least = min(least, column.Number(t)-column.Number(t-1))
		}
		for t := 1; t < column.Len(); t++ {
			// Daily data skip weekends.
			step := column.Number(t) - column.Number(t-1)
			if !(step > 0) || least > 0.01 && step > 1.5*least {
				return column, fmt.Errorf("the data go from %s to %s; they need a row for every period, in order, with missing values left empty",
					column.Text(t-1), column.Text(t))
			}
		}
		return column, nil
	}
	return frame.Column{}, nil
}

func (s *sample) demean() {
	s.means = make([]float64, len(s.variables))
	for k, series := range s.data.Transposed().Split() {
		s.means[k] = stat.Mean(slices.DeleteFunc(series, math.IsNaN), nil)
	}
}

// takeLogs is for a rule in logarithms, whose data are in levels.
func (s *sample) takeLogs(file *modfile.File) error {
	for i, value := range s.data.Data {
		if value <= 0 {
			return fmt.Errorf("%s is %g in period %d, and has no logarithm; if the data are logarithms already, add the option logdata",
				file.Endo[s.variables[i%s.data.Cols]].Name, value, i/s.data.Cols+1)
		}
		s.data.Data[i] = math.Log(value)
	}
	return nil
}

// A baseline is what a variable would be with no shocks: its level, plus a slope times the row of the data.
type baseline struct{ level, slope float64 }

func (b baseline) at(t int) float64 { return b.level + b.slope*float64(t) }

func (s *sample) baseline(e *perturb.Expansion, variable int) baseline {
	b, k := baseline{level: e.Steady[variable]}, slices.Index(s.variables, variable)
	for _, trend := range e.File.Trends {
		if k >= 0 && trend.Target.Index == variable {
			b.slope = expr.Eval(trend.Value, e.SteadyState.Value)
		}
	}
	if k >= 0 && s.means != nil {
		return baseline{s.means[k] - b.slope*float64(s.data.Rows-1)/2, b.slope}
	}
	return baseline{b.level + b.slope*float64(s.first), b.slope}
}
