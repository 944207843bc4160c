package dsge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/linalg"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func (r *runner) addSmoothed(s *Smoothed, c modfile.Command) {
	r.smoothed = s
	r.report.add(s.Shocks())
	r.report.add(s.Frame())
	if r.on("filtered_vars") {
		r.report.add(s.Predictions())
	}
	asked := slices.ContainsFunc(r.file.Statements, func(statement modfile.Statement) bool {
		command, ok := statement.(modfile.Command)
		return ok && command.Name == "shock_decomposition"
	})
	table := s.decomposition(r.listed(c))
	if !asked && table.Err() == nil {
		r.report.addQuietly(table)
	}
	if c.Name == "estimation" && r.on("forecast") {
		variables := c.Variables
		if variables == nil {
			variables = dense.Indices(0, len(r.file.Endo))
		}
		r.report.add(s.forecast(r.count("forecast"), variables, r.options["conf_sig"]))
	}
}

// smoothAt runs the smoother at the values that the option parameter_set names.
func (r *runner) smoothAt(ctx context.Context, set string) (*Smoothed, error) {
	var values []float64
	switch e := r.estimate; {
	case set == "" || set == "calibration":
	case e == nil:
		return nil, fmt.Errorf("parameter_set=%s needs an estimation before it", set)
	case set == "posterior_mode" || set == "mle_mode":
		values = e.Mode
	case set != "posterior_mean" && set != "posterior_median":
		return nil, fmt.Errorf("parameter_set=%s is not supported; choose calibration, posterior_mode, posterior_mean, posterior_median or mle_mode", set)
	case e.Mean == nil:
		return nil, fmt.Errorf("parameter_set=%s needs chains that have mixed; ask for more draws", set)
	case set == "posterior_mean":
		values = e.Mean
	default:
		for _, name := range e.Names {
			draws, _ := e.Draws().Numbers(name)
			slices.Sort(draws)
			values = append(values, draws[len(draws)/2])
		}
	}
	for j, value := range values {
		r.script.SetTarget(r.estimate.likelihood.targets[j], value)
	}
	data, err := r.sample(ctx)
	if err != nil {
		return nil, err
	}
	if data.diffuse {
		r.options["nocheck"] = 1
	}
	rule, err := r.rule(ctx, 1)
	if err != nil {
		return nil, err
	}
	quiet, _ := warn.Hold(ctx)
	s, err := rule.smooth(quiet, data)
	if err == nil {
		r.warn(s.Warnings...)
	}
	return s, err
}

func (r *runner) smoother(ctx context.Context, c modfile.Command) error {
	r.warn(skippedOutputs(c)...)
	s, err := r.smoothAt(ctx, c.Texts["parameter_set"])
	if err != nil {
		return err
	}
	if r.estimate == nil {
		r.report.add(frame.Build("measure", "value").Add("log_likelihood_start", s.LogLikelihood).Frame().Named("fit").Titled("Fit at the calibration"))
	}
	r.addSmoothed(s, c)
	return nil
}

func (r *runner) shockDecomposition(ctx context.Context, c modfile.Command) error {
	set := c.Texts["parameter_set"]
	if set == "" && r.estimate != nil {
		set = "posterior_mode"
		if r.estimate.Mean != nil {
			set = "posterior_mean"
		}
	}
	s, err := r.smoothAt(ctx, set)
	if err != nil {
		return err
	}
	if r.smoothed == nil {
		r.report.addQuietly(s.Shocks())
	}
	r.smoothed = s
	if c.Variables == nil {
		c.Variables = dense.Indices(0, len(r.file.Endo))
	}
	r.report.add(s.decomposition(c.Variables))
	return nil
}

// smoothedHistory is smoother2histval: what follows starts from the end of the sample.
func (r *runner) smoothedHistory() error {
	s := r.smoothed
	if s == nil {
		return errors.New("estimation or calib_smoother must come first")
	}
	e, end := s.rule.expansion, s.deviations.Rows-1
	r.script.history = []dated{}
	for i := range e.Size() {
		level, meaning := e.Steady[i]+s.deviations.Row(end)[i], e.Meaning(i)
		if e.Logs && meaning.Op == expr.Endo {
			level = math.Exp(level)
		}
		if symbolic.IsVariable(meaning) && meaning.Shift <= 0 {
			r.script.history = append(r.script.history, dated{meaning, level})
		}
	}
	return nil
}

// forecast starts from histval or else the steady state, and foresees the shocks to varexo_det.
func (r *runner) forecast(ctx context.Context, c modfile.Command) error {
	shocks := Shocks{}
	for _, s := range r.script.spells {
		symbol := r.file.Exo[s.Exo]
		if symbol.Deterministic && s.First > 0 {
			for len(shocks[symbol.Name]) < s.Last {
				shocks[symbol.Name] = append(shocks[symbol.Name], r.script.Exo[s.Exo])
			}
			copy(shocks[symbol.Name][s.First-1:], slices.Repeat([]float64{s.value}, s.Last-s.First+1))
		}
	}
	rule, err := r.rule(ctx, 1)
	if err != nil {
		return err
	}
	e, periods := rule.expansion, cmp.Or(r.count("periods"), 5)
	path, err := rule.Announced(shocks, periods)
	if err != nil {
		return err
	}
	start, err := r.start(rule)
	if err != nil {
		return err
	}
	states := dense.Of(1, len(start), linalg.Difference(start, e.Steady)).PickColumns(e.States).Data
	if c.Variables == nil {
		c.Variables = dense.Indices(0, len(r.file.Endo))
	}
	note := "From the steady state, as in Dynare; to start from the data, put smoother2histval first."
	if r.script.history != nil {
		note = "From the values of histval."
	} else if r.smoothed == nil {
		note = "From the steady state."
	}
	timeline := frame.New(frame.Sequence(r.unusedName("period"), 1, periods).Labelled("Period"))
	means := rule.propagate(states, periods).Add(1, path.levels.Slice(1, periods+1))
	r.report.add(rule.bands(timeline, means, dense.New(len(states), len(states)), c.Variables, r.options["conf_sig"]).
		Noted(fmt.Sprintf("%s The rule is of first order, and the band holds %g%%.", note, 100*r.options["conf_sig"])))
	return nil
}
