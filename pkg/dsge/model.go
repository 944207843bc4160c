package dsge

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/macro"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/foresight"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/steady"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Values holds numbers by the name of a variable or parameter.
type Values map[string]float64

// Model is a set of equations with values for its parameters.
type Model struct {
	*source
	// pinned overrides the text's assignments to parameters and in initval.
	pinned Values
	state  *symbolic.Calibration
	run    runSettings

	mu     sync.Mutex
	solved *steady.Solution
}

// source is what all calibrations of a model share.
type source struct {
	file                *modfile.File
	echoes              []string
	static              *steady.Solver
	stochastic, regimes symbolic.Lazy[[]*symbolic.System]
	stacked             [2]symbolic.Lazy[*foresight.System] // without and with the bounds
	ended               struct {                            // the last system with a terminal condition
		sync.Mutex
		key    string
		system *foresight.System
	}
}

// Parse reads a model from the text of a .mod file. Each of defines sets a macro
// variable, as NAME=VALUE.
//
// The model's parameters, starting values and shock variances are those in
// force at the text's first simulation command, or else at its end.
func Parse(text string, defines ...string) (*Model, error) { return parse("", text, defines) }

// Load is [Parse] for a file, which may include others.
func Load(path string, defines ...string) (*Model, error) {
	text, err := macro.Read(path)
	if err != nil {
		return nil, err
	}
	return parse(path, text, defines)
}

func parse(path, text string, defines []string) (*Model, error) {
	expansion, err := macro.Expand(path, text, defines)
	if err != nil {
		return nil, err
	}
	file, err := modfile.ParseIn(filepath.Dir(path), expansion.Text, expansion.Origins)
	if err != nil {
		return nil, err
	}
	if err := checkSquare(file); err != nil {
		return nil, err
	}
	s := &source{file: file, echoes: expansion.Echoes}
	s.static = &steady.Solver{File: file}
	m, err := s.calibrate(nil)
	if err == nil && path != "" {
		err = refuseCompanions(path, file)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func checkSquare(file *modfile.File) error {
	if len(file.Equations) == 0 {
		return errors.New(`there are no equations; write them between "model;" and "end;"`)
	}
	var roots []*expr.Node
	dynamicOnly := 0
	for _, e := range file.Equations {
		roots = append(roots, e.Left, e.Right)
		if e.DynamicOnly {
			dynamicOnly++
		}
	}
	used := map[string]bool{}
	for _, n := range expr.Order(roots...) {
		if n.Op == expr.Endo {
			used[file.Name(n)] = true
		}
	}
	var faults []string
	if len(file.Equations) != len(file.Endo) {
		faults = append(faults, fmt.Sprintf("the model has %s for %s",
			symbolic.Plural(len(file.Equations), "equation"), symbolic.Plural(len(file.Endo), "variable")))
	}
	unused := slices.DeleteFunc(file.Names(expr.Endo), func(name string) bool { return used[name] })
	if len(unused) > 0 {
		faults = append(faults, "no equation holds "+symbolic.List(unused))
	}
	if dynamicOnly != len(file.StaticOnly) {
		faults = append(faults, fmt.Sprintf("%d equations are tagged static but %d dynamic", len(file.StaticOnly), dynamicOnly))
	}
	if len(faults) > 0 {
		return errors.New(strings.Join(faults, "; "))
	}
	return nil
}

func (s *source) calibrate(pinned Values) (*Model, error) {
	script := newScript(s.file, pinned)
	for _, statement := range s.file.Statements {
		if command, ok := statement.(modfile.Command); ok && simulates(command) {
			break
		}
		if block, ok := statement.(modfile.Block); ok && block.Name != "initval" {
			continue
		}
		if _, ok := statement.(modfile.Priors); ok {
			continue
		}
		if err := script.apply(statement); err != nil {
			return nil, err
		}
	}
	script.release()
	return &Model{source: s, pinned: pinned, state: script.Calibration}, nil
}

// With returns the model with new values for parameters, or for the baseline
// levels of exogenous variables. Parameters that the text computes from these
// follow them. The names "stderr e" and "corr e, u" set the shocks' standard
// deviations and correlations, and "stderr y" an observable's measurement error.
func (m *Model) With(values Values) (*Model, error) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		leaf := m.file.Find(name)
		if leaf == nil && isMoment(name) || leaf != nil && leaf.Op == expr.Param {
			if _, err := m.target(name); err != nil {
				return nil, err
			}
		} else if _, err := m.find(name, "parameter", expr.Param, expr.Exo); err != nil {
			return nil, err
		}
		value := values[name]
		if !finite.Is(value) {
			return nil, fmt.Errorf("%s is %g; it must be a finite number", name, value)
		} else if value < 0 && strings.HasPrefix(name, "stderr ") {
			return nil, fmt.Errorf("%s is %g; it cannot be negative", name, value)
		}
	}
	return m.pin(values)
}

// WithGuess returns the model with new starting values for the search for its
// steady state, in place of those in initval.
func (m *Model) WithGuess(values Values) (*Model, error) {
	if err := m.checkValues(values, "variable", expr.Endo); err != nil {
		return nil, err
	}
	return m.pin(values)
}

func (m *Model) pin(values Values) (*Model, error) {
	pinned := Values{}
	maps.Copy(pinned, m.pinned)
	maps.Copy(pinned, values)
	next, err := m.calibrate(pinned)
	if err == nil {
		next.run = m.run
	}
	return next, err
}

// target finds a parameter that can be set, or a moment such as "stderr e".
func (s *source) target(name string) (modfile.Target, error) {
	for _, a := range s.file.ClosedForm {
		if a.Target.Op == expr.Param && s.file.Name(a.Target) == name {
			return modfile.Target{}, fmt.Errorf("%s cannot be set, because steady_state_model computes it (%v)", name, a.At)
		}
	}
	if isMoment(name) {
		return s.file.Target(name)
	}
	leaf, err := s.find(name, "parameter", expr.Param)
	if err != nil {
		return modfile.Target{}, err
	}
	return modfile.Target{A: leaf.Index}, nil
}

func isMoment(name string) bool {
	return strings.HasPrefix(name, "stderr ") || strings.HasPrefix(name, "corr ")
}

func (s *source) find(name, what string, ops ...expr.Op) (*expr.Node, error) {
	leaf := s.file.Find(name)
	if leaf != nil && slices.Contains(ops, leaf.Op) {
		return leaf, nil
	}
	if leaf != nil && leaf.Op != expr.Helper {
		kinds := map[expr.Op]string{expr.Endo: "an endogenous variable", expr.Exo: "an exogenous variable", expr.Param: "a parameter"}
		return nil, fmt.Errorf("%s is %s, but %s is needed here", name, kinds[leaf.Op], kinds[ops[0]])
	}
	return nil, suggest.Unknown(what, name, s.file.Names(ops...))
}

func (s *source) checkValues(values Values, what string, ops ...expr.Op) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if _, err := s.find(name, what, ops...); err != nil {
			return err
		}
		if !finite.Is(values[name]) {
			return fmt.Errorf("%s is %g; it must be a finite number", name, values[name])
		}
	}
	return nil
}

// Variables lists the endogenous variables in the order of their declaration.
func (m *Model) Variables() []string { return m.file.Names(expr.Endo) }

// Parameters is a table of the parameters: name, value and meaning. Those that
// steady_state_model computes are in [Steady.Parameters].
func (m *Model) Parameters() *frame.Frame {
	table := frame.Build("name", "value", "meaning")
	for i, p := range m.file.Params {
		table.Add(p.Name, m.state.Params[i], p.Long)
	}
	return table.Frame().Named("parameters").Titled("Parameters")
}
