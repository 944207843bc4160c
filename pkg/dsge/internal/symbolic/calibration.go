package symbolic

import (
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/modfile"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
)

// A Calibration gives a number to every name. A parameter with none is NaN.
type Calibration struct {
	Params, Helpers, Endo, Exo []float64
	Guessed                    []bool
	// Moments are the statements on shocks so far, each with its value.
	Moments []Moment
}

type Moment struct {
	modfile.Moment
	Value float64
}

func (c *Calibration) Clone() *Calibration {
	return &Calibration{
		slices.Clone(c.Params), slices.Clone(c.Helpers), slices.Clone(c.Endo), slices.Clone(c.Exo),
		slices.Clone(c.Guessed), slices.Clone(c.Moments),
	}
}

func (c *Calibration) slot(leaf *expr.Node) *float64 {
	switch leaf.Op {
	case expr.Param:
		return &c.Params[leaf.Index]
	case expr.Helper:
		return &c.Helpers[leaf.Index]
	case expr.Exo, expr.SteadyExo:
		return &c.Exo[leaf.Index]
	}
	return &c.Endo[leaf.Index]
}

func (c *Calibration) Value(leaf *expr.Node) float64 { return *c.slot(leaf) }

func (c *Calibration) Set(leaf *expr.Node, value float64) {
	*c.slot(leaf) = value
	if leaf.Op == expr.Endo {
		c.Guessed[leaf.Index] = true
	}
}

// Load is an expr.Loader for a path that stays at the calibration.
func (c *Calibration) Load(leaf *expr.Node, _ int, values []float64) { values[0] = c.Value(leaf) }

// Evaluate computes a formula from outside the model block, which must be finite.
func (c *Calibration) Evaluate(file *modfile.File, at modfile.Position, what string, formula *expr.Node) (float64, error) {
	value := expr.Eval(formula, c.Value)
	if finite.Is(value) {
		return value, nil
	}
	for _, n := range expr.Order(formula) {
		if (n.Op == expr.Param || n.Op == expr.Helper) && math.IsNaN(c.Value(n)) {
			return 0, fmt.Errorf("%v: %s needs %s, which has no value yet", at, what, file.Name(n))
		}
	}
	return 0, fmt.Errorf("%v: %s comes out as %g; look for a division by zero, or a root or logarithm of a negative number", at, what, value)
}

// CheckParameters makes sure that each of the leaves has a value.
func (c *Calibration) CheckParameters(file *modfile.File, used []*expr.Node) error {
	var missing []string
	for _, leaf := range used {
		if math.IsNaN(c.Value(leaf)) {
			missing = append(missing, file.Name(leaf))
		}
	}
	if len(missing) == 0 {
		return nil
	}
	advice := "assign one after the declarations, from names that already have theirs"
	if slip, ok := suggest.Nearest(missing[0], file.Names(expr.Helper)); ok {
		advice = fmt.Sprintf("the text assigns to %s, which is not declared", slip)
	}
	return fmt.Errorf("there is no value for the parameter %s; %s", List(missing), advice)
}

// Covariance is the covariance matrix of the exogenous variables.
func (c *Calibration) Covariance(file *modfile.File) (dense.Matrix, error) {
	return c.covariance(file.Exo, false)
}

// Errors is the covariance matrix of the measurement errors on some variables.
func (c *Calibration) Errors(file *modfile.File, observed []int) (dense.Matrix, error) {
	if !slices.ContainsFunc(c.Moments, func(m Moment) bool { return m.Measured }) {
		return dense.New(len(observed), len(observed)), nil
	}
	v, err := c.covariance(file.Endo, true)
	for i, symbol := range file.Endo {
		if v.Row(i)[i] > 0 && !slices.Contains(observed, i) {
			return v, fmt.Errorf("%s has a measurement error, but is not observed", symbol.Name)
		}
	}
	return v.PickRows(observed).PickColumns(observed), err
}

func (c *Calibration) covariance(symbols []modfile.Symbol, measured bool) (dense.Matrix, error) {
	v := dense.New(len(symbols), len(symbols))
	for _, m := range c.Moments {
		value := m.Value
		switch {
		case m.Measured != measured:
			continue
		case !finite.Is(value), m.Kind == "var" && m.A == m.B && value < 0, m.Kind == "corr" && math.Abs(value) > 1:
			err := fmt.Errorf("the %s of %s cannot be %g", m.Kind, symbols[m.A].Name, value)
			if m.At.Line > 0 {
				err = fmt.Errorf("%v: %w", m.At, err)
			}
			return v, err
		case m.Kind == "stderr":
			value *= value
		case m.Kind == "corr":
			value *= math.Sqrt(v.Row(m.A)[m.A] * v.Row(m.B)[m.B])
		}
		v.Row(m.A)[m.B], v.Row(m.B)[m.A] = value, value
	}
	return v, nil
}

// SetTarget gives a value to a parameter, a standard deviation or a correlation. A
// correlation that was given as such follows a new standard deviation; a covariance stays.
func (c *Calibration) SetTarget(t modfile.Target, value float64) {
	if t.Kind == "" {
		c.Params[t.A] = value
		return
	}
	c.Moments = slices.DeleteFunc(c.Moments, func(m Moment) bool { return t.Is(m.Moment) })
	place := len(c.Moments)
	if t.A == t.B {
		place = 0
	}
	c.Moments = slices.Insert(c.Moments, place, Moment{modfile.Moment{Target: t}, value})
}

// Target is the value that [Calibration.SetTarget] would replace, or NaN if none was given.
func (c *Calibration) Target(file *modfile.File, t modfile.Target) float64 {
	if t.Kind == "" {
		return c.Params[t.A]
	}
	symbols := file.Exo
	if t.Measured {
		symbols = file.Endo
	}
	v, err := c.covariance(symbols, t.Measured)
	switch {
	case err != nil || !slices.ContainsFunc(c.Moments, func(m Moment) bool { return t.Is(m.Moment) }):
		return math.NaN()
	case t.A == t.B:
		return math.Sqrt(v.Row(t.A)[t.A])
	}
	return v.Row(t.A)[t.B] / math.Sqrt(v.Row(t.A)[t.A]*v.Row(t.B)[t.B])
}

// Run computes a program with every variable at its value in the calibration.
func (c *Calibration) Run(p *expr.Program) []float64 {
	out := make([]float64, p.Outputs())
	p.Machine(1, c.Value).Run(0, 1, c.Load, out)
	return out
}
