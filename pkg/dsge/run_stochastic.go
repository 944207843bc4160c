package dsge

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// rule solves the model as the script stands, and adds its steady state to the report.
func (r *runner) rule(ctx context.Context, order int) (*Rule, error) {
	steadyState, found, err := r.steadyState(ctx)
	if err != nil {
		return nil, err
	}
	r.report.addSteady(found)
	rule, err := r.expand(ctx, steadyState, order)
	if err == nil && r.on("loglinear") {
		return rule.InLogs()
	}
	return rule, err
}

// responseShocks are the shocks whose responses are wanted.
func (r *runner) responseShocks(rule *Rule) []int {
	return slices.DeleteFunc(rule.randomShocks(), func(k int) bool { return r.irfShocks != nil && !slices.Contains(r.irfShocks, k) })
}

func (r *runner) stochSimul(ctx context.Context, c modfile.Command) error {
	// Unlike the other options, the order does not stay in force.
	order := cmp.Or(int(c.Options["order"]), 2)
	if r.file.Linear || r.on("linear") || r.on("loglinear") && c.Options["order"] == 0 {
		order = 1
	}
	rule, err := r.rule(ctx, order)
	if err != nil {
		return err
	}
	o := statistics{c.Variables, r.count("ar"), r.options["hp_filter"], r.on("pruning")}
	if o.variables == nil {
		o.variables = dense.Indices(0, len(r.file.Endo))
	}
	r.report.add(rule.table(o.variables))
	if len(r.script.spells) > 0 {
		r.warn("stoch_simul takes no account of shocks given by periods and values; Rule.Announced follows them.")
	}
	if len(rule.randomShocks()) == 0 {
		r.warn("No shock has a variance, so there are no moments or impulse responses.")
		return nil
	}
	if err := r.addMoments(ctx, rule, o); err != nil {
		return err
	}
	shocks := r.responseShocks(rule)
	if r.on("irf") && len(shocks) > 0 {
		table, err := rule.responses(r.count("irf"), o.variables, shocks, r.on("relative_irf"))
		if err != nil {
			return err
		}
		r.report.add(table)
	}
	return nil
}

func (r *runner) addMoments(ctx context.Context, rule *Rule, o statistics) error {
	var path *Path
	if r.on("periods") {
		var err error
		path, err = r.simulation(ctx, rule, o)
		if err != nil {
			return err
		}
		r.report.add(path.Frame().Named("simulation").Titled("Simulation with random shocks" + rule.units()))
		r.simulated = r.byPeriod(path.levels.Slice(1, path.levels.Rows))
		o.pruned = false
	}
	if r.on("nomoments") {
		return nil
	}
	moments, err := rule.moments(ctx, o)
	if err != nil {
		return err
	}
	decomposition := moments.Decomposition
	if path != nil {
		moments, err = rule.sampleMoments(o, path, r.count("drop"))
		if err != nil {
			return err
		}
		decomposition = decomposition.Noted("From the first-order rule, not from the simulation.")
	}
	r.report.add(moments.Summary)
	if !r.on("nocorr") {
		r.report.add(moments.Correlations)
	}
	if o.lags > 0 {
		r.report.add(moments.Autocorrelations)
	}
	if !r.on("nodecomposition") {
		r.report.add(decomposition)
	}
	if r.horizons != nil {
		r.report.add(rule.forecastErrors(o, r.horizons))
	}
	return nil
}

func (r *runner) simulation(ctx context.Context, rule *Rule, o statistics) (*Path, error) {
	least := r.count("drop") + max(o.lags, 2) + 1
	if r.count("periods") < least && !r.on("nomoments") {
		return nil, fmt.Errorf("periods=%d leaves too few after drop=%d; simulate at least %d", r.count("periods"), r.count("drop"), least)
	}
	start, err := r.start(rule)
	if err != nil {
		return nil, err
	}
	return rule.simulate(ctx, r.count("periods"), o.pruned, start)
}

// start is the unknowns in period 0, in a rule's terms: from histval, or else the steady state.
func (r *runner) start(rule *Rule) ([]float64, error) {
	e := rule.expansion
	if r.script.history == nil {
		return e.Steady, nil
	}
	r.warn(r.script.historyLeftOut(e.SteadyState)...)
	start, err := r.script.past(e.Layout)
	for i, level := range start {
		if e.Logs && e.Meaning(i).Op == expr.Endo {
			start[i] = math.Log(level)
		}
		if !finite.Is(start[i]) && !slices.Contains(e.States, i) {
			start[i] = e.Steady[i]
		}
	}
	return start, err
}
