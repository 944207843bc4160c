package dsge

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/perturb"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Frame is the rule as a table, with a column for each variable. A variable is
// the sum, over the rows, of the coefficient times the term. States and shocks
// in the terms are deviations from the steady state.
func (r *Rule) Frame() *frame.Frame { return r.table(dense.Indices(0, len(r.expansion.File.Endo))) }

func (r *Rule) table(variables []int) *frame.Frame {
	var terms, states []string
	columns := make([][]float64, len(variables))
	add := func(term string, coefficients dense.Matrix, column int, weight float64) {
		terms = append(terms, term)
		for k, v := range variables {
			columns[k] = append(columns[k], weight*coefficients.Row(v)[column]+0)
		}
	}
	add("steady_state", dense.Of(r.expansion.Size(), 1, r.expansion.Steady), 0, 1)
	if r.expansion.Order == 2 {
		add("risk_correction", dense.Of(r.expansion.Size(), 1, r.expansion.Risk), 0, 0.5)
	}
	for k, state := range r.expansion.States {
		states = append(states, r.expansion.Name(state, -1))
		add(states[k], r.expansion.Gx, k, 1)
	}
	shocks := r.expansion.File.Names(expr.Exo)
	for k, shock := range shocks {
		add(shock, r.expansion.Gu, k, 1)
	}
	squares := func(names []string, coefficients dense.Matrix) {
		for i := range names {
			add(names[i]+"*"+names[i], coefficients, i*len(names)+i, 0.5)
			for j := i + 1; j < len(names); j++ {
				add(names[i]+"*"+names[j], coefficients, i*len(names)+j, 1)
			}
		}
	}
	if r.expansion.Order == 2 {
		squares(states, r.expansion.Gxx)
		squares(shocks, r.expansion.Guu)
		for k := range r.expansion.Gxu.Cols {
			add(states[k/len(shocks)]+"*"+shocks[k%len(shocks)], r.expansion.Gxu, k, 1)
		}
	}
	table := frame.New(frame.Texts(r.source.unusedName("term"), terms)).With(r.source.columns(variables, columns)...)
	return table.Named("rule").Titled(fmt.Sprintf("Decision rule of order %d%s", r.expansion.Order, r.units())).
		Noted("Each variable is the sum of its coefficients times the terms, which are deviations from the steady state.")
}

func (r *Rule) units() string {
	if r.expansion.Logs {
		return ", in logarithms"
	}
	return ""
}

// InLogs returns a first-order rule for the logarithms of the variables, whose
// steady states must all be positive.
func (r *Rule) InLogs() (*Rule, error) {
	if r.expansion.Logs {
		return r, nil
	}
	if r.expansion.Order != 1 {
		return nil, errors.New("a rule in logarithms (loglinear) must be of first order; at second order write exp(x) for x in the equations")
	}
	e, l := *r.expansion, *r.expansion.Linearised
	e.Linearised, e.Logs, e.Cache = &l, true, &perturb.AnnouncementCache{}
	l.Steady, l.Units = slices.Clone(l.Steady), slices.Clone(l.Units)
	units := slices.Repeat([]float64{1}, len(l.Steady))
	for i, level := range l.Steady {
		if r.expansion.Meaning(i).Op != expr.Endo {
			continue
		}
		if !(level > 1e-9) {
			return nil, fmt.Errorf("%s has no logarithm, because its steady state is %.3g; drop loglinear, or define the variable as a level", r.expansion.Name(i, 0), level)
		}
		units[i], l.Steady[i], l.Units[i] = level, math.Log(level), l.Units[i]/level
	}
	rescaled := func(m dense.Matrix, variables []int) dense.Matrix {
		m = m.Clone()
		for i, unit := range units {
			floats.Scale(1/unit, m.Row(i))
			for k, v := range variables {
				m.Row(i)[k] *= units[v]
			}
		}
		return m
	}
	e.Gx, e.Gu, e.Ahead = rescaled(e.Gx, e.States), rescaled(e.Gu, nil), rescaled(e.Ahead, e.Forward)
	e.Hx, e.Hu = e.Gx.PickRows(e.States), e.Gu.PickRows(e.States)
	return &Rule{source: r.source, expansion: &e}, nil
}

// Simulate draws normal shocks, with the variances of the model's shocks block
// and the context's seed, and follows the rule from the steady state. A
// second-order rule is pruned.
func (r *Rule) Simulate(ctx context.Context, periods int) (*Path, error) {
	return r.simulate(ctx, periods, true, r.expansion.Steady)
}

func (r *Rule) simulate(ctx context.Context, periods int, pruned bool, start []float64) (*Path, error) {
	if err := checkPeriods(periods, r.expansion.Size()); err != nil {
		return nil, err
	}
	root, err := r.expansion.RandomImpulses()
	if err != nil {
		return nil, err
	}
	levels, w := dense.New(periods+1, r.expansion.Size()), r.expansion.NewSimulator(pruned)
	floats.SubTo(levels.Row(0), start, r.expansion.Steady)
	w.X = levels.Slice(0, 1).PickColumns(r.expansion.States).Data
	copy(w.Linear, w.X)
	random, draws, u := numeric.Stream(work.Seed(ctx)), make([]float64, root.Rows), make([]float64, root.Rows)
	for t := range periods {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for k := range draws {
			draws[k], u[k] = random.NormFloat64(), 0
		}
		root.AddTimes(u, 1, draws)
		w.Step(levels.Row(t+1), u)
	}
	return r.path(levels)
}

// Responses is a table of impulse responses: period, shock, then each variable's
// deviation. Each shock with a variance strikes in period 1 with one standard
// deviation, and moves the correlated shocks that are declared after it.
//
// At second order this is the expected effect under pruning, averaged over the
// states in which the shock can strike. It is exact, and not simulated.
func (r *Rule) Responses(periods int) (*frame.Frame, error) {
	if _, err := r.expansion.RandomImpulses(); err != nil {
		return nil, err
	}
	return r.responses(periods, dense.Indices(0, len(r.expansion.File.Endo)), r.randomShocks(), false)
}

func (r *Rule) randomShocks() []int {
	return slices.DeleteFunc(dense.Indices(0, r.expansion.Gu.Cols), func(k int) bool { return r.expansion.Covariance.Row(k)[k] == 0 })
}

// responses are, if relative, 100 times those to a unit shock.
func (r *Rule) responses(periods int, variables, shocks []int, relative bool) (*frame.Frame, error) {
	if err := checkPeriods(periods, r.expansion.Size()*len(shocks)); err != nil {
		return nil, err
	}
	root, err := r.expansion.Impulses()
	if err != nil {
		return nil, err
	}
	all := dense.New(len(shocks)*periods, r.expansion.Size())
	var dates []int
	var names []string
	for i, shock := range shocks {
		w, u, scale := r.expansion.NewSimulator(true), root.PickColumns([]int{shock}).Data, 1.0
		w.Riskless = true
		if relative && u[shock] > 0 {
			// Dynare scales a response to 0.01 by 100 at second order.
			floats.Scale(0.01/u[shock], u)
			scale = map[int]float64{1: 1e4, 2: 100}[r.expansion.Order]
		}
		for t := range periods {
			w.Step(all.Row(i*periods+t), u)
			clear(u)
			dates, names = append(dates, t+1), append(names, r.expansion.File.Exo[shock].Name)
		}
		all.Slice(i*periods, (i+1)*periods).Scale(scale)
	}
	table := frame.New(frame.Ints(r.source.unusedName("period"), dates).Labelled("Period"), frame.Texts(r.source.unusedName("shock"), names))
	note := "Deviations from the steady state after a shock of one standard deviation in period 1."
	switch {
	case relative && r.expansion.Order == 1:
		note = "100 times the deviations from the steady state after a unit shock in period 1."
	case relative:
		note = "100 times the expected effect of a shock of 0.01 in period 1, under pruning."
	case r.expansion.Order == 2:
		note = "Expected effect of a shock of one standard deviation in period 1, under pruning."
	}
	return table.With(r.source.columns(variables, all.PickColumns(variables).Transposed().Split())...).
		Named("irf").Titled("Impulse responses" + r.units()).Noted(note), nil
}
