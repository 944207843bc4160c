package equilibrium

import (
	"context"
	"fmt"
	"maps"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/matrix"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/population"
)

// Model is an economy: blocks that compute variables from one another, and
// unknowns that move until the targets are zero.
type Model struct {
	// Blocks may come in any order.
	Blocks []Block
	// Values has every variable that no block computes: the parameters, and a first guess of each unknown.
	Values Values
	// Unknowns and Targets come in pairs, in the same order, such as a price and its market's
	// excess demand. An experiment that holds an unknown drops the target in its place.
	Unknowns, Targets []string
	// Identities are variables that are zero in any equilibrium but are not
	// imposed, such as the market that Walras's law clears. They test the solution.
	Identities []string

	// Coarse may repeat Blocks with households on coarser grids. They give Newton's method
	// its first guesses and Jacobians, which saves time and does not change the answer.
	Coarse []Block

	// Tolerance is the largest gap that a target may keep, as a share of the largest
	// term in its equation, or of 1 if that is more. The default is 1e-8.
	Tolerance float64
	// DifferenceStep is the relative change in a variable by which households' Jacobians
	// are differenced; a steady state's take ten times as much. The default is 1e-6.
	// It is widened where rounding would swamp its effect, as for an input of 0.
	// Households with discrete choices may need about 1e-4.
	DifferenceStep float64
}

// With returns a copy of the model in which some values differ.
func (m Model) With(changes Values) Model {
	values := Values{}
	maps.Copy(values, m.Values)
	maps.Copy(values, changes)
	m.Values = values
	return m
}

// Values gives numbers to variables by name.
type Values map[string]float64

// Block is a part of a model: [Equations], a [Function] or [Households].
type Block interface {
	nodes() ([]*node, error)
}

// node is a block, or one equation of a block, as the graph sees it.
type node struct {
	label   string // for errors
	inputs  []dated
	outputs []string
	mapping
}

// labelAt names households with the inputs at which they failed, if those are few enough to read.
func (n *node) labelAt(inputs []float64) string {
	if blockOf(n) == nil || len(inputs) == 0 || len(inputs) > 8 {
		return n.label
	}
	return fmt.Sprintf("%s, at %s", n.label, describe(n.inputs, inputs))
}

// mapping computes a node's outputs from its inputs. Each lead or lag is an input of its own.
type mapping interface {
	// steady may start from near, a solution at other inputs, which may be nil.
	steady(ctx context.Context, inputs []float64, near *solved) (*solved, error)
	// simulate takes the inputs by period. After the last they are those of end.
	simulate(ctx context.Context, inputs [][]float64, start *population.State, end *solved) (*simulated, error)
	// jacobians is indexed like the request's outputs and then like its inputs, and is nil where there is no effect.
	jacobians(ctx context.Context, at *solved, r request) ([][]*matrix.Matrix, error)
}

// request says which Jacobians are wanted of a node.
type request struct {
	outputs, inputs []int
	lasting         []int // the inputs whose change is the same in every period
	periods         int
	step            float64
	along           [][]float64 // the inputs by period, at which a node may differentiate instead; may be nil
}

// solved is a node in a steady state.
type solved struct {
	inputs, outputs []float64
	scales          []float64          // of each output's largest term; nil for households
	households      *population.Steady // nil for other blocks
}

// simulated is a node along a path.
type simulated struct {
	inputs     [][]float64 // by period and input
	outputs    [][]float64 // by output and period
	households *population.Path
}

// dated is a variable some periods ahead, or behind if shift is negative.
type dated struct {
	name  string
	shift int
}

func (d dated) String() string {
	if d.shift == 0 {
		return d.name
	}
	return fmt.Sprintf("%s(%+d)", d.name, d.shift)
}

// parseDated reads "p", "p(+1)" or "K(-1)".
func parseDated(text string) (dated, error) {
	name, rest, shifted := strings.Cut(strings.TrimSpace(text), "(")
	d := dated{name: strings.TrimSpace(name)}
	valid := isName(d.name)
	if shifted {
		digits, closed := strings.CutSuffix(rest, ")")
		shift, err := strconv.Atoi(strings.TrimSpace(digits))
		d.shift, valid = shift, valid && closed && err == nil
	}
	if !valid {
		return d, fmt.Errorf(`%q is no variable; write one name at a time, such as "r", "K(-1)" or "p(+1)"`, text)
	}
	return d, nil
}

func parseInputs(texts []string) ([]dated, error) {
	inputs := make([]dated, len(texts))
	for i, text := range texts {
		var err error
		inputs[i], err = parseDated(text)
		if err != nil {
			return nil, err
		}
	}
	return inputs, nil
}

func isName(text string) bool { return text != "" && namePattern.FindString(text) == text }

// describe lists variables with their values, for an error.
func describe[Name any](names []Name, values []float64) string {
	parts := make([]string, len(names))
	for i, name := range names {
		parts[i] = fmt.Sprintf("%v = %.6g", name, values[i])
	}
	return strings.Join(parts, ", ")
}
