package dsge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/bayes"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Estimate is a model taken to data. Its posterior has the tables Table and Summary, and the
// charts Chart and TraceChart.
type Estimate struct {
	*bayes.Result
	// Model has the estimates as its parameters: the posterior's mean if there are chains
	// that have mixed, and else its mode.
	Model *Model
	// Smoothed is that model's account of the data.
	Smoothed *Smoothed

	likelihood *likelihood
}

// Estimate finds the posterior of some parameters under the first-order rule; with flat
// priors, its mode is the maximum likelihood estimate. A parameter is named as for
// [Model.With], so "stderr e" is a shock's standard deviation, and those that the text
// computes from it follow it. With no parameters given, they and their starting values
// are those of the text's estimated_params.
//
// As with [bayes.Estimate], a result comes with the error for chains that have not
// mixed, and with that for a search that has not converged.
func (m *Model) Estimate(ctx context.Context, o Observations, settings bayes.Settings, parameters ...bayes.Parameter) (*Estimate, error) {
	data, err := m.newSample(o)
	if err != nil {
		return nil, err
	}
	p := &plan{parameters: parameters, start: map[string]float64{}}
	if len(parameters) == 0 {
		p, err = m.estimationPlan()
		if err != nil {
			return nil, err
		}
	}
	maps.Copy(p.start, settings.Start)
	if len(m.file.Constraints) > 0 {
		p.warnings = append(p.warnings, "The likelihood takes no account of occbin_constraints: it is that of the steady state's regime.")
	}
	l := &likelihood{source: m.source, sample: data, model: m, check: true}
	for _, warning := range p.warnings {
		warn.Doubt(ctx, "%s", warning)
	}
	e, err := l.estimate(ctx, p, settings)
	if e == nil {
		return nil, err
	}
	values := maps.Clone(m.pinned)
	if values == nil {
		values = Values{}
	}
	for j, value := range e.best() {
		values[e.Names[j]] = value
	}
	for v, level := range e.Smoothed.rule.expansion.SteadyState.Endo {
		values[m.file.Endo[v].Name] = level
	}
	var failure error
	e.Model, failure = m.calibrate(values)
	return e, cmp.Or(failure, err)
}

// Likelihood returns the log likelihood of some data as a function of the named parameters,
// for a [bayes.Problem] or a search of your own. It is the one that [Model.Estimate] uses,
// several times as quick as solving and filtering step by step, and safe for concurrent use.
// The model must have a solution at its own parameters.
func (m *Model) Likelihood(ctx context.Context, o Observations, names ...string) (func(context.Context, []float64) (float64, error), error) {
	data, err := m.newSample(o)
	if err != nil {
		return nil, err
	}
	l := &likelihood{source: m.source, sample: data, model: m, check: true}
	if err := l.anchor(ctx, nil); err != nil {
		return nil, err
	}
	p := &plan{}
	for _, name := range names {
		p.parameters = append(p.parameters, bayes.Parameter{Name: name})
	}
	if _, err := l.prepare(p); err != nil {
		return nil, err
	}
	return l.value, nil
}

// estimationPlan reads the text's blocks wherever they stand, at the model's own parameters.
func (m *Model) estimationPlan() (*plan, error) {
	s := &script{Calibration: m.state, file: m.file}
	for _, statement := range m.file.Statements {
		if block, ok := statement.(modfile.Priors); ok {
			s.fault = cmp.Or(s.fault, s.applyPriors(block))
		}
	}
	if err := cmp.Or(m.file.EstimationFault, s.fault); err != nil {
		return nil, err
	}
	return s.estimationPlan(defaultTail)
}

// defaultTail is Dynare's prior_trunc.
const defaultTail = 1e-10

func (e *Estimate) best() []float64 {
	if e.Mean != nil {
		return e.Mean
	}
	return e.Mode
}

// Responses is the posterior of the impulse responses, from up to 500 draws. It has a row
// for each shock, variable and period, with the mean and the low and high ends of a band
// that holds 90% of the draws. With no names, the variables are the observables.
func (e *Estimate) Responses(ctx context.Context, periods int, variables ...string) (*frame.Frame, error) {
	chosen, err := e.Smoothed.named(variables)
	if err != nil {
		return nil, err
	}
	return e.responses(ctx, periods, chosen, e.Smoothed.rule.randomShocks(), false)
}

func (e *Estimate) responses(ctx context.Context, periods int, variables, shocks []int, relative bool) (*frame.Frame, error) {
	draws := e.Thinned(500)
	if draws == nil {
		return nil, errors.New("the posterior of the responses needs chains that have mixed; ask for more draws")
	}
	if err := dense.Afford("the posterior of the responses", len(draws)*periods*len(variables)*len(shocks)); err != nil {
		return nil, err
	}
	tables, err := work.Map(ctx, len(draws), func(ctx context.Context, i int) (*frame.Frame, error) {
		rule, err := e.likelihood.rule(ctx, draws[i])
		if err != nil {
			return nil, err
		}
		return rule.responses(periods, variables, shocks, relative)
	})
	if err != nil {
		return nil, err
	}
	columns := make([][]frame.Column, len(tables))
	for i, table := range tables {
		columns[i] = table.Columns()
	}
	result, values := frame.Build("period", "shock", "variable", "mean", "low", "high"), make([]float64, len(draws))
	for s, shock := range shocks {
		for k, name := range e.likelihood.namesOf(variables) {
			for t := range periods {
				for i := range values {
					values[i] = columns[i][2+k].Number(s*periods + t)
				}
				slices.Sort(values)
				quantile := func(share float64) float64 { return stat.Quantile(share, stat.Empirical, values, nil) }
				result.Add(t+1, e.likelihood.file.Exo[shock].Name, name, stat.Mean(values, nil), quantile(0.05), quantile(0.95))
			}
		}
	}
	_, _, note := tables[0].Caption()
	return result.Frame().Named("posterior_irf").Titled("Posterior of the impulse responses").
		Noted(fmt.Sprintf("%s The band holds 90%% of %d draws.", note, len(draws))).Warned(e.Warnings...), nil
}
