package dsge

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/bayes"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/perturb"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// A likelihood solves a model and filters a sample, at any values of some targets.
type likelihood struct {
	*source
	sample  *sample
	targets []modfile.Target
	// The values go through model, whose other parameters follow them, or else straight into origin.
	model *Model
	// Every search starts from origin's steady state and from guess, so that a value never depends on those before it.
	origin *symbolic.Calibration
	guess  dense.Matrix
	first  *perturb.Linearised
	check  bool
	names  []string
}

func (l *likelihood) calibration(x []float64) (*symbolic.Calibration, error) {
	if l.model == nil {
		c := l.origin.Clone()
		for j, target := range l.targets {
			c.SetTarget(target, x[j])
		}
		return c, nil
	}
	pinned := make(Values, len(l.model.pinned)+len(x))
	maps.Copy(pinned, l.model.pinned)
	for j, name := range l.names {
		pinned[name] = x[j]
	}
	m, err := l.model.calibrate(pinned)
	if err != nil {
		return nil, err
	}
	return m.state, nil
}

func (l *likelihood) rule(ctx context.Context, x []float64) (*Rule, error) {
	c, err := l.calibration(x)
	if err != nil {
		return nil, err
	}
	copy(c.Endo, l.origin.Endo)
	if err := l.static.Near(ctx, c, l.check); err != nil {
		return nil, err
	}
	linearised, err := l.first.At(c)
	if err != nil {
		return nil, err
	}
	expansion, err := linearised.ExpandByDoubling(ctx, c, l.guess)
	if err != nil {
		return nil, explained(err)
	}
	rule := &Rule{source: l.source, expansion: expansion}
	if l.sample.logs {
		return rule.InLogs()
	}
	return rule, nil
}

func (l *likelihood) value(ctx context.Context, x []float64) (float64, error) {
	if len(x) != len(l.names) || !finite.All(x...) {
		return 0, fmt.Errorf("the likelihood takes a finite number for each of %s, not %v", symbolic.List(l.names), x)
	}
	rule, err := l.rule(ctx, x)
	if err != nil {
		return 0, err
	}
	return rule.logLikelihood(ctx, l.sample)
}

// anchor solves the model at the start with every means, for later solutions to start from.
func (l *likelihood) anchor(ctx context.Context, x []float64) error {
	c, err := l.calibration(x)
	if err != nil {
		return err
	}
	solved, err := l.static.Find(ctx, c, l.check)
	if err != nil {
		calibrated := l.calibrated(ctx)
		if calibrated != nil {
			solved, err = l.static.Homotopy(ctx, calibrated, c, err)
		}
	}
	if err != nil {
		return err
	}
	rule, err := l.expand(ctx, solved.Calibration, 1)
	if err != nil {
		return err
	}
	// What steady_state_model computes from a parameter's own value must not be applied twice.
	copy(c.Endo, solved.Endo)
	l.first = rule.expansion.Linearised
	l.origin, l.guess = c, rule.expansion.Gx.PickRows(rule.expansion.Forward)
	return nil
}

// calibrated is the steady state before any value is estimated, or nil.
func (l *likelihood) calibrated(ctx context.Context) *symbolic.Calibration {
	if l.model != nil {
		steadyState, _ := l.model.steadyState(ctx)
		return steadyState
	}
	solved, err := l.static.Find(ctx, l.origin, l.check)
	if err != nil {
		return nil
	}
	return solved.Calibration
}

// prepare checks the names in a plan, and keeps each kind of target to the values that it can have.
func (l *likelihood) prepare(p *plan) ([]bayes.Parameter, error) {
	parameters := slices.Clone(p.parameters)
	for j, parameter := range parameters {
		target, err := l.target(parameter.Name)
		if err != nil {
			return nil, err
		}
		_, fixed := l.sample.errors[target.A]
		switch {
		case target.Kind == "" && !l.file.Reads(parameter.Name):
			return nil, fmt.Errorf("%s cannot be estimated, because no formula uses it", parameter.Name)
		case target.Measured && (fixed || !slices.Contains(l.sample.variables, target.A)):
			return nil, fmt.Errorf("%s cannot be estimated: its variable must be observed, and not be among Observations.MeasurementErrors", parameter.Name)
		case target.Kind == "stderr":
			parameters[j].Prior = parameter.Prior.Within(0, math.Inf(1))
		case target.Kind == "corr":
			parameters[j].Prior = parameter.Prior.Within(-1, 1)
		}
		l.targets, l.names = append(l.targets, target), append(l.names, parameter.Name)
	}
	return parameters, nil
}

func (l *likelihood) estimate(ctx context.Context, p *plan, settings bayes.Settings) (*Estimate, error) {
	parameters, err := l.prepare(p)
	if err != nil {
		return nil, err
	}
	// The first evaluation is that of the start, and nothing runs beside it.
	anchored := false
	settings.Start = p.start
	result, failure := bayes.Estimate(ctx, bayes.Problem{Parameters: parameters, LogLikelihood: func(ctx context.Context, x []float64) (float64, error) {
		if !anchored {
			anchored = true
			if err := l.anchor(ctx, x); err != nil {
				return 0, err
			}
		}
		return l.value(ctx, x)
	}}, settings)
	if result == nil {
		return nil, failure
	}
	e := &Estimate{Result: result, likelihood: l}
	rule, err := l.rule(ctx, e.best())
	if err == nil {
		e.Smoothed, err = rule.smooth(ctx, l.sample)
	}
	if err != nil {
		return nil, fmt.Errorf("at the estimates: %w", err)
	}
	e.Smoothed.Warnings = slices.Concat(e.Warnings, e.Smoothed.Warnings)
	return e, failure
}
