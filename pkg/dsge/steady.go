package dsge

import (
	"context"
	"maps"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/steady"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Steady is a steady state.
type Steady struct {
	// Values holds the endogenous variables.
	Values Values
	// Parameters include any that steady_state_model computes.
	Parameters Values
	// Residual is the largest error in any equation.
	Residual float64
	// Iterations counts Newton steps; a closed form takes none.
	Iterations int
	// Warnings say, for one, that the steady state is not the only one nearby.
	Warnings []string

	file *modfile.File
}

// Frame is the steady state as a table: variable, value and, where the model
// has long names, meaning.
func (s *Steady) Frame() *frame.Frame {
	names := s.file.Names(expr.Endo)
	values, meanings := make([]float64, len(names)), make([]string, len(names))
	for i, name := range names {
		values[i], meanings[i] = s.Values[name], s.file.Endo[i].Long
	}
	table := frame.New(frame.Texts("variable", names), frame.Numbers("value", values))
	if slices.Max(meanings) != "" {
		table = table.With(frame.Texts("meaning", meanings))
	}
	return table.Named("steady_state").Titled("Steady state").Noted(sentences(s.Warnings))
}

// Steady finds the steady state at the baseline levels of the exogenous
// variables. It uses the steady_state_model block if there is one, and checks
// it. Otherwise it solves the equations from the values in initval, one block
// at a time, and falls back on homotopy.
func (m *Model) Steady(ctx context.Context) (*Steady, error) {
	if _, err := m.steadyState(ctx); err != nil {
		return nil, err
	}
	return m.newSteady(m.solved), nil
}

// steadyState returns the calibration with the variables at their steady state.
func (m *Model) steadyState(ctx context.Context) (*symbolic.Calibration, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.solved != nil {
		return m.solved.Calibration, nil
	}
	solved, err := m.static.Find(ctx, m.state, true)
	if err != nil && len(m.pinned) > 0 {
		origin := m.asWritten(ctx)
		if origin != nil {
			solved, err = m.static.Homotopy(ctx, origin, m.state, err)
		}
	}
	if err != nil {
		return nil, err
	}
	for _, slip := range m.unused(true) {
		warn.Doubt(ctx, "%s", slip)
	}
	m.solved = solved
	return solved.Calibration, nil
}

// asWritten is the steady state at the text's own parameters, or nil.
func (m *Model) asWritten(ctx context.Context) *symbolic.Calibration {
	guesses := maps.Clone(m.pinned)
	maps.DeleteFunc(guesses, func(name string, _ float64) bool { return isMoment(name) || m.file.Find(name).Op != expr.Endo })
	original, err := m.calibrate(guesses)
	if err != nil {
		return nil
	}
	solved, err := m.static.Find(ctx, original.state, true)
	if err != nil {
		return nil
	}
	return solved.Calibration
}

func (s *source) newSteady(solved *steady.Solution) *Steady {
	result := &Steady{Values{}, Values{}, solved.Residual, solved.Iterations, slices.Clone(solved.Warnings), s.file}
	for i, v := range s.file.Endo {
		result.Values[v.Name] = solved.Endo[i] + 0 // not minus zero
	}
	for i, p := range s.file.Params {
		result.Parameters[p.Name] = solved.Params[i]
	}
	return result
}
