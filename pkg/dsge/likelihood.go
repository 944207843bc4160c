package dsge

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/kalman"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// LogLikelihood is the log density of some data under a first-order rule, by the Kalman
// filter. A rule from [Rule.InLogs] takes data in logarithms.
func (r *Rule) LogLikelihood(ctx context.Context, o Observations) (float64, error) {
	s, err := r.source.newSample(o)
	if err != nil {
		return 0, err
	}
	return r.logLikelihood(ctx, s)
}

func (r *Rule) logLikelihood(ctx context.Context, s *sample) (float64, error) {
	f, err := r.filter(s)
	if err != nil {
		return 0, err
	}
	value, err := f.LogLikelihood(ctx, f.start, f.deviations, s.presample)
	return value, f.explain(err)
}

// A filter is a rule and a sample, as the Kalman filter takes them.
type filter struct {
	*kalman.System
	start      kalman.Start
	deviations dense.Matrix
	file       *modfile.File
	sample     *sample
}

func (r *Rule) filter(s *sample) (*filter, error) {
	e := r.expansion
	if e.Order != 1 {
		return nil, errors.New("the Kalman filter needs a first-order rule; use Model.FirstOrder")
	}
	if _, err := e.RandomImpulses(); err != nil {
		return nil, err
	}
	steadyState := e.SteadyState.Clone()
	for _, v := range s.variables {
		sd, given := s.errors[v]
		if given {
			steadyState.SetTarget(modfile.Target{Kind: "stderr", A: v, B: v, Measured: true}, sd)
		}
	}
	measurement, err := steadyState.Errors(e.File, s.variables)
	if err != nil {
		return nil, err
	}
	_, k := dense.Cholesky(measurement)
	if k >= 0 {
		return nil, fmt.Errorf("no measurement errors can have the covariances given for %s; lower its correlations", e.File.Endo[s.variables[k]].Name)
	}
	rows := slices.Concat(s.variables, e.States)
	f := &filter{deviations: s.data.Clone(), file: e.File, sample: s}
	f.System = &kalman.System{Transition: e.Gx.PickRows(rows), Impact: e.Gu.PickRows(rows), Shocks: e.Covariance, Errors: measurement}
	for k, v := range s.variables {
		b := s.baseline(e, v)
		if !finite.All(b.level, b.slope) {
			return nil, fmt.Errorf("observation_trends gives %s the slope %g", e.File.Endo[v].Name, b.slope)
		}
		for t := range s.data.Rows {
			f.deviations.Row(t)[k] -= b.at(t)
		}
	}
	switch {
	case s.wide:
		f.start = f.Wide(10, rows)
	case s.diffuse:
		f.start, err = f.Diffuse(e.StateUnits())
	default:
		f.start, err = f.Stationary()
	}
	return f, f.explain(err)
}

// explain words the filter's errors in the model's names.
func (f *filter) explain(err error) error {
	if errors.Is(err, kalman.ErrUnitRoot) {
		return fmt.Errorf("%w; add the option diffuse_filter, or set Observations.Diffuse", err)
	}
	singular, ok := errors.AsType[*kalman.SingularError](err)
	if !ok {
		return err
	}
	name := func(k int) string { return f.file.Endo[f.sample.variables[k]].Name }
	cause := "the past"
	if len(singular.With) > 0 {
		var others []string
		for _, k := range singular.With {
			others = append(others, name(k))
		}
		cause = "the past and " + symbolic.List(others)
	}
	sources := 0
	for _, m := range []dense.Matrix{f.Shocks, f.Errors} {
		for k := range m.Rows {
			if m.Row(k)[k] > 0 {
				sources++
			}
		}
	}
	counts := ""
	if sources < f.Errors.Rows {
		counts = fmt.Sprintf(" (there are %d observables, but only %d shocks and measurement errors)", f.Errors.Rows, sources)
	}
	return fmt.Errorf("%w%s: in period %d the model determines %s exactly from %s; drop an observable, or add a shock or a measurement error",
		err, counts, singular.Period+1, name(singular.Observable), cause)
}
