package dsge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/steady"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Run carries out the text's statements in order, as Dynare would, and returns
// what its commands compute. With no commands, that is the steady state.
//
// Values set by [Model.With] replace the assignments that come before the first
// simulation. After a failure the report holds the results up to that point.
func (m *Model) Run(ctx context.Context) (*Report, error) {
	r := &runner{
		source: m.source, script: newScript(m.file, m.pinned), report: &Report{model: m},
		options: map[string]float64{
			"irf": 40, "drop": 100, "ar": 5, "mode_compute": 4, "mh_replic": 20_000, "mh_nblocks": 2, "mh_drop": 0.5,
			"mh_conf_sig": defaultLevel, "conf_sig": defaultLevel, "prior_trunc": defaultTail,
			"simul_periods": 100, "simul_check_ahead_periods": defaultCheckAhead,
		},
		texts: map[string]string{}, saved: map[string]*frame.Frame{},
	}
	defer r.report.finish()
	r.report.Warnings = append(slices.Clone(m.echoes), skipped(m.file.Skipped)...)
	r.warn(m.unused(false)...)
	var preparing sync.WaitGroup
	defer preparing.Wait()
	if work.Workers(ctx) > 1 {
		preparing.Go(m.prepareForesight)
	}
	for _, statement := range m.file.Statements {
		command, ok := statement.(modfile.Command)
		if !ok {
			if err := r.script.apply(statement); err != nil {
				return r.report, err
			}
			continue
		}
		if err := r.watched(ctx, command); err != nil {
			return r.report, fmt.Errorf("%v: %s: %w", command.At, command.Name, err)
		}
	}
	given := m.run
	if r.estimations == 0 && (given.draws != nil || given.checkpoint != "") {
		r.warn("The text has no estimation, so the draws or the checkpoint that were asked for have no effect.")
	}
	if len(r.report.tables) == 0 {
		return r.report, r.steady(ctx)
	}
	return r.report, nil
}

// skipped words one warning for all the lines that were not run.
func skipped(lines []modfile.Position) []string {
	if len(lines) == 0 {
		return nil
	}
	var places []string
	lines = slices.Compact(slices.SortedFunc(slices.Values(lines), func(a, b modfile.Position) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line)
	}))
	for i := 0; i < len(lines); i++ {
		first, place := lines[i], strconv.Itoa(lines[i].Line)
		if i == 0 || first.File != lines[i-1].File {
			place = first.String()
		}
		for i+1 < len(lines) && lines[i+1] == (modfile.Position{File: first.File, Line: lines[i].Line + 1}) {
			i++
		}
		if lines[i] != first {
			place += " to " + strconv.Itoa(lines[i].Line)
		}
		places = append(places, place)
	}
	return []string{"Skipped, as MATLAB code or output that hearth does not make: " + symbolic.List(places) + "."}
}

// A runner is a file part-way through its commands. As in Dynare, an option
// stays in force for later commands.
type runner struct {
	*source
	script    *script
	options   map[string]float64
	irfShocks []int
	horizons  []int
	// planned is the state at perfect_foresight_setup.
	planned *script
	// surprises are those at occbin_setup.
	surprises []spell
	texts     map[string]string
	// saved holds simulations under the names that datatomfile gave them.
	saved       map[string]*frame.Frame
	simulated   *frame.Frame
	estimations int
	estimate    *Estimate
	smoothed    *Smoothed
	// doubts are about the parameters in force, and so about every table.
	doubts []string
	report *Report
}

func (r *runner) on(option string) bool { return r.options[option] != 0 }

func (r *runner) count(option string) int { return int(r.options[option]) }

func (r *runner) warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(r.report.Warnings, warning) {
			r.report.Warnings = append(r.report.Warnings, warning)
		}
	}
}

// watched runs a command, shows its progress unless it does so itself, and checks the tables that it adds.
func (r *runner) watched(ctx context.Context, c modfile.Command) error {
	if c.Name != "estimation" {
		bar := progress.Start(fmt.Sprintf("Running %s at %v", c.Name, c.At), 0)
		defer bar.Done()
	}
	before := len(r.report.tables)
	err := r.command(ctx, c)
	for i := before; i < len(r.report.tables); i++ {
		failure := r.report.tables[i].Err()
		if failure != nil {
			r.report.tables, r.report.kinds, r.report.quiet = r.report.tables[:i], r.report.kinds[:i], r.report.quiet[:i]
			return failure
		}
		r.report.tables[i] = r.report.tables[i].Warned(r.doubts...)
	}
	return err
}

func (r *runner) command(ctx context.Context, c modfile.Command) error {
	maps.Copy(r.options, c.Options)
	maps.Copy(r.texts, c.Texts)
	if c.Shocks != nil {
		r.irfShocks = c.Shocks
	}
	if c.Horizons != nil {
		r.horizons = c.Horizons
	}
	if simulates(c) {
		r.script.release()
	}
	switch c.Name {
	case "steady":
		return r.steady(ctx)
	case "resid":
		return r.resid()
	case "check":
		return r.check(ctx)
	case "perfect_foresight_setup":
		return r.foresightSetup()
	case "perfect_foresight_solver":
		return r.foresightSolver(ctx)
	case "simul":
		if err := r.foresightSetup(); err != nil {
			return err
		}
		return r.foresightSolver(ctx)
	case "stoch_simul":
		return r.stochSimul(ctx, c)
	case "estimation":
		return r.estimation(ctx, c)
	case "calib_smoother":
		return r.smoother(ctx, c)
	case "shock_decomposition":
		return r.shockDecomposition(ctx, c)
	case "smoother2histval":
		return r.smoothedHistory()
	case "forecast":
		return r.forecast(ctx, c)
	case "datatomfile":
		r.saved[c.Texts["saved"]] = r.simulated
	case "occbin_setup":
		r.surprises = slices.Clone(r.script.surprises)
	case "occbin_solver":
		return r.occbinSolver(ctx)
	}
	return nil
}

// steadyState finds the steady state for the script as it stands. If that fails it
// tries homotopy from the values before endval, or from the text's own parameters.
func (r *runner) steadyState(ctx context.Context) (*symbolic.Calibration, *Steady, error) {
	now := r.script.Calibration
	solved, err := r.static.Find(ctx, now, !r.on("nocheck"))
	if errors.As(err, &steady.SearchError{}) {
		origin := r.script.before
		if origin == nil && len(r.report.model.pinned) > 0 {
			origin = r.report.model.asWritten(ctx)
		}
		if origin != nil {
			solved, err = r.static.Homotopy(ctx, origin, now, err)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	copy(now.Params, solved.Params)
	r.warn(solved.Warnings...)
	return solved.Calibration, r.newSteady(solved), nil
}

func (r *runner) steady(ctx context.Context) error {
	solved, found, err := r.steadyState(ctx)
	if err != nil {
		return err
	}
	r.script.Calibration = solved
	r.report.addSteady(found)
	return nil
}

// checkedCalibration is the script's calibration after any closed form, with all its values checked.
func (r *runner) checkedCalibration() (*symbolic.Calibration, *steady.System, error) {
	static, err := r.static.System()
	if err != nil {
		return nil, nil, err
	}
	c := r.script.Clone()
	if err := r.static.ClosedForm(c); err != nil {
		return nil, nil, err
	}
	return c, static, c.CheckParameters(r.file, static.Parameters)
}

func (r *runner) resid() error {
	c, static, err := r.checkedCalibration()
	if err != nil {
		return err
	}
	table := frame.Build("equation", "residual", "name")
	for i, residual := range c.Run(static.Whole.Residuals) {
		table.Add(i+1, residual, static.Equations[i].Name)
	}
	r.report.add(table.Frame().Named("residuals").Titled("Residuals of the static equations"))
	return nil
}

func (r *runner) check(ctx context.Context) error {
	steadyState, _, err := r.steadyState(ctx)
	if err != nil {
		return err
	}
	roots, err := r.roots(ctx, steadyState)
	if err != nil {
		return err
	}
	r.report.add(roots.Frame())
	if !roots.Determinate() {
		r.warn("The model " + roots.verdict() + ".")
	}
	return nil
}
