// Package modfile parses Dynare's language, after macros have been expanded.
package modfile

import (
	"fmt"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/equations/macro"
)

// The limits on a file.
const (
	MaxNesting   = 200
	MaxTerms     = 500_000
	MaxVariables = 3000
	MaxShift     = 1000
	MaxPeriods   = 100_000
)

// Position is a line of a source file.
type Position = macro.Position

// File is a parsed model with the statements around it.
type File struct {
	Endo, Exo, Params, Helpers, Locals []Symbol
	// Definitions are the nodes of the local variables, in order.
	Definitions []*expr.Node
	Equations   []Equation
	// StaticOnly replace, in the steady state, the equations tagged dynamic.
	StaticOnly []Equation
	Linear     bool
	// ClosedForm is the steady_state_model block.
	ClosedForm []Assignment
	Statements []Statement
	Skipped    []Position
	Unused     []Unused
	// Constraints are those of occbin_constraints.
	Constraints []Constraint
	// Observed are the variables of varobs, and Trends the slopes of observation_trends.
	Observed []int
	Trends   []Assignment
	// EstimationFault is an error in the statements that only an estimation needs.
	EstimationFault error
	// Folder holds the files that the text names.
	Folder string
	read   map[string]bool
	names  map[string]*expr.Node
}

// Unused is a name that MATLAB gives a value, and that nothing reads.
type Unused struct {
	Name string
	At   Position
}

// Symbol is a declared name.
type Symbol struct {
	Name, TeX, Long string
	Predetermined   bool // written at the start of the period
	Deterministic   bool // declared by varexo_det
}

// Equation says that Left equals Right.
type Equation struct {
	At          Position
	Name        string
	Left, Right *expr.Node
	DynamicOnly bool
	Bound       *Bound
	// Versions, if there are any, are the equation in each regime: see [File.Regime].
	Versions []Version
}

// Bound is an mcp tag: its equation gives way where a variable meets a limit.
type Bound struct {
	Variable int
	Upper    bool
	Limit    *expr.Node
}

// Statement is an [Assignment], [Block], [Shocks], [Priors] or [Command].
type Statement any

// Assignment gives a value to a leaf.
type Assignment struct {
	At            Position
	Target, Value *expr.Node
}

// Block is initval, endval or histval.
type Block struct {
	Name        string
	Assignments []Assignment
}

// Shocks is a shocks block.
type Shocks struct {
	Overwrite, Surprise bool
	Spells              []Spell
	Moments             []Moment
}

// Spell holds an exogenous variable at a value from one period to another.
type Spell struct {
	At               Position
	Exo, First, Last int
	Value            *expr.Node
}

// Moment gives a value to a "var" (variance or covariance), "stderr" or "corr".
type Moment struct {
	At Position
	Target
	Value *expr.Node
}

// Target is a moment of shocks A and B or, if Kind is empty, parameter A.
type Target struct {
	Kind string
	A, B int
	// Measured says that A and B are endogenous variables, and the shocks their measurement errors.
	Measured bool
}

// Is reports whether a moment is about the same shocks.
func (t Target) Is(m Moment) bool {
	return t.Measured == m.Measured && (t.A == m.A && t.B == m.B || t.A == m.B && t.B == m.A)
}

// Command is a computation. An option with no value is 1.
type Command struct {
	At        Position
	Name      string
	Options   map[string]float64
	Texts     map[string]string // the options that name a file or a choice
	Variables []int
	Shocks    []int // irf_shocks
	Horizons  []int // conditional_variance_decomposition
}

// Symbols lists the names of one kind of leaf.
func (f *File) Symbols(op expr.Op) []Symbol { return *f.table(op) }

func (f *File) table(op expr.Op) *[]Symbol {
	switch op {
	case expr.Endo, expr.SteadyEndo:
		return &f.Endo
	case expr.Exo, expr.SteadyExo:
		return &f.Exo
	case expr.Param:
		return &f.Params
	case expr.Local:
		return &f.Locals
	}
	return &f.Helpers
}

// Name is the name of a leaf or local variable.
func (f *File) Name(n *expr.Node) string { return f.Symbols(n.Op)[n.Index].Name }

// Reads reports whether any formula uses a parameter.
func (f *File) Reads(parameter string) bool { return f.read[parameter] }

// Find returns the leaf that a name stands for, or nil.
func (f *File) Find(name string) *expr.Node { return f.names[name] }

// Names lists the names of some kinds of leaf.
func (f *File) Names(ops ...expr.Op) []string {
	var names []string
	for _, op := range ops {
		for _, s := range f.Symbols(op) {
			if s.Name != "" {
				names = append(names, s.Name)
			}
		}
	}
	return names
}

// UnsupportedError refuses a part of the language that would change results.
type UnsupportedError struct {
	At           Position
	Name, Advice string
}

func (e *UnsupportedError) Error() string {
	message := fmt.Sprintf("%v: %s is not supported", e.At, e.Name)
	if e.Advice != "" {
		message += "; " + e.Advice
	}
	return message
}
