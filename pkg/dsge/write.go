package dsge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/foresight"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// Mod writes the model as a .mod file that Dynare runs, with the present
// parameters and with the steady state as its starting values. Given an
// experiment, the file also finds that path. Dynare has no terminal conditions
// of its own, so an exogenous variable switches them on in the last period.
func (m *Model) Mod(ctx context.Context, e *Experiment) (string, error) {
	steadyState, err := m.steadyState(ctx)
	if err != nil {
		return "", err
	}
	w := &modWriter{source: m.source}
	if e != nil {
		if err := w.prepare(*e); err != nil {
			return "", err
		}
	}
	w.declarations(steadyState)
	w.equations()
	w.constraints()
	w.line("initval;")
	w.values(expr.Endo, steadyState.Endo)
	w.values(expr.Exo, steadyState.Exo)
	w.line("end;")
	if e == nil {
		w.variances(steadyState)
		w.line("steady;")
	} else if err := w.experiment(ctx, *e, steadyState); err != nil {
		return "", err
	}
	return w.String(), w.err
}

type modWriter struct {
	*source
	strings.Builder
	end foresight.Terminal
	// last names the switch for the last period, if one is needed.
	last string
	err  error
}

func (w *modWriter) line(format string, args ...any) { fmt.Fprintf(w, format+"\n", args...) }

func (w *modWriter) prepare(e Experiment) (err error) {
	if len(e.Surprises) > 0 {
		return errors.New("a .mod file cannot state surprises")
	}
	if len(w.file.Constraints) > 0 {
		return errors.New("an exact path takes no account of occbin_constraints, so write this model with no experiment")
	}
	if _, err := w.news(e); err != nil {
		return err
	}
	if _, err := w.stackedFor(e, true); err != nil {
		return err
	}
	w.end, err = w.parseTerminal(e)
	if len(e.LastEquations)+len(e.Terminal) > 0 {
		w.last = w.unusedName("last_period")
	}
	return err
}

func (w *modWriter) declarations(steadyState *symbolic.Calibration) {
	w.line("var %s;", strings.Join(w.file.Names(expr.Endo), " "))
	exo := strings.TrimSpace(strings.Join(w.file.Names(expr.Exo), " ") + " " + w.last)
	if exo != "" {
		w.line("varexo %s;", exo)
	}
	for _, v := range w.file.Endo {
		if v.Predetermined {
			w.line("predetermined_variables %s;", v.Name)
		}
	}
	if len(w.file.Params) > 0 {
		w.line("parameters %s;", strings.Join(w.file.Names(expr.Param), " "))
	}
	w.values(expr.Param, steadyState.Params)
}

func (w *modWriter) values(op expr.Op, values []float64) {
	for i, s := range w.file.Symbols(op) {
		w.line("%s = %v;", s.Name, values[i])
	}
}

func (s *source) plain(n *expr.Node) string {
	if n.Shift != 0 {
		return fmt.Sprintf("%s(%+d)", s.file.Name(n), n.Shift)
	}
	return s.file.Name(n)
}

// withTerminalValues writes a formula with the terminal values in place of leads.
func (w *modWriter) withTerminalValues(formula *expr.Node) string {
	return expr.Text(formula, func(n *expr.Node) string {
		value := w.end.Values[n.Index]
		if n.Op != expr.Endo || n.Shift < 1 || value == nil {
			return w.plain(n)
		}
		if n.Shift > 1 || w.file.Endo[n.Index].Predetermined {
			w.err = fmt.Errorf("the terminal value of %s cannot be written to a .mod file, because of its lead", w.file.Name(n))
		}
		return fmt.Sprintf("((1 - %s)*%s + %[1]s*(%[3]s))", w.last, w.plain(n), expr.Text(value, w.plain))
	})
}

var notInTags = regexp.MustCompile(`['"\n]|@\{`)

func (w *modWriter) equations() {
	w.line("model;")
	for _, local := range w.file.Definitions {
		w.line("# %s = %s;", w.file.Name(local), w.withTerminalValues(local.A))
	}
	for i, e := range slices.Concat(w.file.Equations, w.file.StaticOnly) {
		var tags []string
		if e.Name != "" {
			tags = append(tags, "name='"+notInTags.ReplaceAllString(e.Name, " ")+"'")
		}
		if e.Bound != nil {
			sign := map[bool]string{false: ">", true: "<"}[e.Bound.Upper]
			tags = append(tags, fmt.Sprintf("mcp='%s %s %s'", w.file.Endo[e.Bound.Variable].Name, sign, expr.Text(e.Bound.Limit, w.plain)))
		}
		if e.DynamicOnly {
			tags = append(tags, "dynamic")
		} else if i >= len(w.file.Equations) {
			tags = append(tags, "static")
		}
		if e.Versions != nil {
			w.versions(e, tags)
			continue
		}
		if len(tags) > 0 {
			w.line("[%s]", strings.Join(tags, ", "))
		}
		if other, ok := w.end.Equations[i]; ok {
			w.line("(1 - %s)*(%s - (%s)) + %[1]s*(%[4]s - (%[5]s)) = 0;",
				w.last, w.withTerminalValues(e.Left), w.withTerminalValues(e.Right), w.withTerminalValues(other.Left), w.withTerminalValues(other.Right))
		} else {
			w.line("%s = %s;", w.withTerminalValues(e.Left), w.withTerminalValues(e.Right))
		}
	}
	w.line("end;")
}

func (w *modWriter) versions(e modfile.Equation, tags []string) {
	for _, v := range e.Versions {
		own := slices.Clone(tags)
		for k, names := range [][]string{v.Bind, v.Relax} {
			if len(names) > 0 {
				own = append(own, fmt.Sprintf("%s='%s'", []string{"bind", "relax"}[k], strings.Join(names, ",")))
			}
		}
		w.line("[%s]\n%s = %s;", strings.Join(own, ", "), w.withTerminalValues(v.Left), w.withTerminalValues(v.Right))
	}
}

func (w *modWriter) constraints() {
	if len(w.file.Constraints) == 0 {
		return
	}
	w.line("occbin_constraints;")
	for _, c := range w.file.Constraints {
		w.line("name '%s'; bind %s;", c.Name, expr.Text(c.Bind, w.plain))
		if c.Relax != nil {
			w.line("relax %s;", expr.Text(c.Relax, w.plain))
		}
	}
	w.line("end;")
}

func (w *modWriter) variances(steadyState *symbolic.Calibration) {
	covariance, err := steadyState.Covariance(w.file)
	w.err = cmp.Or(w.err, err)
	if covariance.Size() == 0 {
		return
	}
	w.line("shocks;")
	for i, first := range w.file.Exo {
		for j, value := range covariance.Row(i)[:i+1] {
			if j == i {
				w.line("var %s = %v;", first.Name, value)
			} else if value != 0 {
				w.line("var %s, %s = %v;", first.Name, w.file.Exo[j].Name, value)
			}
		}
	}
	w.line("end;")
}

func (w *modWriter) experiment(ctx context.Context, e Experiment, steadyState *symbolic.Calibration) error {
	w.line("steady;")
	if len(e.Permanent)+len(e.Initial) > 0 {
		final, err := w.afterPermanent(ctx, steadyState, e.Permanent)
		if err != nil {
			return err
		}
		if len(e.Initial) > 0 {
			w.line("initval;")
			for _, name := range slices.Sorted(maps.Keys(e.Initial)) {
				w.line("%s = %v;", name, e.Initial[name])
			}
			w.line("end;")
		}
		w.line("endval;")
		w.values(expr.Endo, final.Endo)
		w.values(expr.Exo, final.Exo)
		w.line("end;\nsteady;")
	}
	var spells []string
	for _, name := range slices.Sorted(maps.Keys(e.Shocks)) {
		var periods, values []string
		for t, level := range e.Shocks[name] {
			periods, values = append(periods, strconv.Itoa(t+1)), append(values, fmt.Sprintf("(%v)", level))
		}
		if len(periods) > 0 {
			spells = append(spells, fmt.Sprintf("var %s; periods %s; values %s;", name, strings.Join(periods, " "), strings.Join(values, " ")))
		}
	}
	if w.last != "" {
		spells = append(spells, fmt.Sprintf("var %s; periods %d; values 1;", w.last, e.Periods))
	}
	if len(spells) > 0 {
		w.line("shocks;\n%s\nend;", strings.Join(spells, "\n"))
	}
	options := fmt.Sprintf("tolf=%v, tolx=%[1]v", cmp.Or(e.Tolerance, defaultTolerance))
	if slices.ContainsFunc(w.file.Equations, func(e modfile.Equation) bool { return e.Bound != nil }) {
		options += ", lmmcp"
	}
	w.line("perfect_foresight_setup(periods=%d);\nperfect_foresight_solver(%s);", e.Periods, options)
	return nil
}
