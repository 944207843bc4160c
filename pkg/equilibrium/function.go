package equilibrium

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/matrix"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/newton"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/population"
)

// Inputs holds what a block reads in one period.
type Inputs struct {
	names  []string
	values []float64
}

// Get returns an input, named as the block lists it. Any other name stops the solver with an error.
func (in Inputs) Get(name string) float64 {
	i := slices.Index(in.names, name)
	if i < 0 {
		panic(fmt.Errorf("a block reads a variable that its Inputs do not list: %w", suggest.Unknown("input", name, in.names)))
	}
	return in.values[i]
}

// Function is a block written in Go, for what is awkward as [Equations].
type Function struct {
	// Inputs are the variables that it reads, with any lead or lag: "r", "K(-1)", "p(+1)".
	Inputs  []string
	Outputs []string
	// Compute gives every output in one period. It may be called from several goroutines.
	Compute func(in Inputs) Values
}

func (f Function) nodes() ([]*node, error) {
	if f.Compute == nil || len(f.Outputs) == 0 {
		return nil, errors.New("a Function needs Compute and at least one of Outputs")
	}
	inputs, err := parseInputs(f.Inputs)
	if err != nil {
		return nil, err
	}
	n := &node{label: fmt.Sprintf("the function for %s", f.Outputs[0]), inputs: inputs, outputs: f.Outputs}
	n.mapping = pointwise{n, f}
	return []*node{n}, nil
}

func (f Function) compute(inputs, outputs []float64) error {
	return work.Guarded(func(_, _ int) error {
		values := f.Compute(Inputs{f.Inputs, inputs})
		for i, name := range f.Outputs {
			value, ok := values[name]
			if !ok {
				return fmt.Errorf("Compute gives no value for %s", name)
			}
			outputs[i] = value
		}
		return nil
	}, 0, 0)
}

// scales takes an output's terms to be what each input adds to it, to first order.
func (f Function) scales(at []float64) []float64 {
	const step = 1e-6
	n := len(f.Outputs)
	scales, base, up, down := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	if f.compute(at, base) != nil {
		return scales
	}
	for o, value := range base {
		scales[o] = math.Abs(value)
	}
	for i := range at {
		x := slices.Clone(at)
		x[i] = at[i] * (1 + step)
		err := f.compute(x, up)
		x[i] = at[i] * (1 - step)
		if errors.Join(err, f.compute(x, down)) != nil {
			continue
		}
		for o := range scales {
			// The smaller side counts, in case the input sits on a jump.
			if term := min(math.Abs(up[o]-base[o]), math.Abs(base[o]-down[o])) / step; term > scales[o] && finite.Is(term) {
				scales[o] = term
			}
		}
	}
	return scales
}

// derivativesAt measures the outputs' terms once, for all the inputs.
func (f Function) derivativesAt(at []float64) func(input int) ([]float64, error) {
	scales := f.scales(at)
	return func(input int) ([]float64, error) { return f.derivatives(at, scales, input) }
}

// derivatives takes central differences.
func (f Function) derivatives(at, scales []float64, input int) ([]float64, error) {
	const step = 1e-6
	up, down := make([]float64, len(f.Outputs)), make([]float64, len(f.Outputs))
	evaluate := func(h float64) error {
		moved := slices.Clone(at)
		moved[input] = at[input] + h
		err := f.compute(moved, up)
		moved[input] = at[input] - h
		return errors.Join(err, f.compute(moved, down))
	}
	h := newton.Widen(step*newton.Size(at[input]), step/10, func(h float64) (float64, error) {
		err := evaluate(h)
		return newton.LargestChange(up, down, scales), err
	})
	err := evaluate(h)
	for i := range up {
		up[i] = (up[i] - down[i]) / (2 * h)
	}
	return up, err
}

// pointwise is a node whose outputs in a period depend on that period's inputs alone.
type pointwise struct {
	node *node
	formula
}

// formula is an equation or a [Function].
type formula interface {
	compute(inputs, outputs []float64) error
	// derivativesAt gives the derivatives of every output at a point, with respect to one input.
	derivativesAt(at []float64) func(input int) ([]float64, error)
	// scales are the sizes of the largest term in each output.
	scales(at []float64) []float64
}

func (p pointwise) evaluate(inputs []float64) ([]float64, error) {
	outputs := make([]float64, len(p.node.outputs))
	if err := p.compute(inputs, outputs); err != nil {
		return nil, err
	}
	if !finite.All(outputs...) {
		return nil, fmt.Errorf("it gives %s at %s", describe(p.node.outputs, outputs), describe(p.node.inputs, inputs))
	}
	return outputs, nil
}

func (p pointwise) steady(_ context.Context, inputs []float64, _ *solved) (*solved, error) {
	outputs, err := p.evaluate(inputs)
	if err != nil {
		return nil, err
	}
	return &solved{inputs: inputs, outputs: outputs, scales: p.scales(inputs)}, nil
}

func (p pointwise) simulate(_ context.Context, inputs [][]float64, _ *population.State, _ *solved) (*simulated, error) {
	paths := make([][]float64, len(p.node.outputs))
	for t, in := range inputs {
		outputs, err := p.evaluate(in)
		if err != nil {
			return nil, fmt.Errorf("in period %d %w", t, err)
		}
		for i, value := range outputs {
			paths[i] = append(paths[i], value)
		}
	}
	return &simulated{inputs: inputs, outputs: paths}, nil
}

func (p pointwise) jacobians(_ context.Context, at *solved, r request) ([][]*matrix.Matrix, error) {
	points := r.along
	if points == nil {
		points = [][]float64{at.inputs}
	}
	jacobians := make([][]*matrix.Matrix, len(r.outputs))
	for o := range jacobians {
		jacobians[o] = make([]*matrix.Matrix, len(r.inputs))
	}
	differentiate := make([]func(input int) ([]float64, error), len(points))
	for t, point := range points {
		differentiate[t] = p.derivativesAt(point)
	}
	for i, input := range r.inputs {
		diagonals := make([][]float64, len(r.outputs))
		for t, point := range points {
			derivatives, err := differentiate[t](input)
			if err != nil {
				return nil, err
			}
			for o, output := range r.outputs {
				if !finite.Is(derivatives[output]) {
					return nil, fmt.Errorf("it has no derivative with respect to %v at %s", p.node.inputs[input], describe(p.node.inputs, point))
				}
				diagonals[o] = append(diagonals[o], derivatives[output])
			}
		}
		for o, diagonal := range diagonals {
			if largest(diagonal) > 0 {
				jacobians[o][i] = matrix.Diagonal(r.periods, diagonal...)
			}
		}
	}
	return jacobians, nil
}
