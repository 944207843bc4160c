package equilibrium

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/matrix"
	"github.com/hearth-econ/hearth/pkg/equilibrium/internal/population"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

// Households is a block of households with the state S, who take its inputs as given.
type Households[S comparable] struct {
	// Name tells one block of households from another. The default is "households".
	Name string
	// Inputs are the variables that Model reads, with any lead or lag: "r", "w", "p(+1)".
	Inputs []string
	// Model states the households' problem under one period's inputs. Its ages, states
	// and grids must not depend on them. It may be called from several goroutines.
	Model func(in Inputs) lifecycle.Household[S]
	// Outputs names a variable for each outcome that is wanted, as in {"A": "saved"}. The variable is the
	// outcome's mean over the living. In place of an outcome, a life cycle can give
	//
	//	entrant_value       the expected utility of the period's entrants
	//	cohort_growth       their number, over that of the last period's
	//	population_growth   the number of living households, over that of the last period
	Outputs map[string]string

	// Growth names a variable that gives the factor by which each period's entrants outnumber
	// the last's. Or else Births names the outcome that counts a household's future entrants,
	// who enter Delay periods later. With neither, all cohorts enter with one size.
	Growth, Births string
	Delay          int

	// StaticExpectations makes households expect each period's inputs to last for ever, so that they
	// read p(+1) as p. Otherwise they have perfect foresight.
	StaticExpectations bool
}

func (h Households[S]) nodes() ([]*node, error) {
	name := h.name()
	if err := h.check(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	texts := h.Inputs
	if h.Growth != "" {
		texts = append(slices.Clone(texts), h.Growth)
	}
	inputs, err := parseInputs(texts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for i := range inputs {
		if h.StaticExpectations {
			inputs[i].shift = min(inputs[i].shift, 0)
		}
	}
	n := &node{label: name, inputs: inputs, outputs: slices.Sorted(maps.Keys(h.Outputs))}
	block := &population.Block{Source: source[S](h), Static: h.StaticExpectations, GivenGrowth: h.Growth != "", Births: h.Births, Delay: h.Delay}
	for _, variable := range n.outputs {
		block.Outputs = append(block.Outputs, h.Outputs[variable])
	}
	n.mapping = populationMapping{block}
	return []*node{n}, nil
}

func (h Households[S]) name() string { return cmp.Or(h.Name, "households") }

func (h Households[S]) check() error {
	switch {
	case h.Model == nil || len(h.Outputs) == 0:
		return errors.New(`give a Model and at least one of Outputs, such as {"A": "saved"}`)
	case slices.Contains(slices.Collect(maps.Values(h.Outputs)), ""):
		return errors.New(`each of Outputs must name an outcome, as in {"A": "saved"}`)
	case h.Growth != "" && h.Births != "":
		return errors.New(`cohorts follow Growth or Births, not both; to see the growth that births give, add {"g": "cohort_growth"} to Outputs`)
	case h.Births != "" && (h.Delay < 1 || h.Delay > maxPeriods):
		return fmt.Errorf("Delay is %d, but children must enter from 1 to %d periods after their Births", h.Delay, maxPeriods)
	case h.Births == "" && h.Delay != 0:
		return errors.New("Delay needs Births")
	}
	return nil
}

// source is the block as a [population.Source].
type source[S comparable] Households[S]

func (h source[S]) Scaled(inputs []float64, scale float64) population.Model {
	model := h.Model(Inputs{h.Inputs, inputs})
	if own := model.Utility; scale != 1 {
		model.Utility = func(age int, s S) (u lifecycle.Utility) {
			if own != nil {
				u = own(age, s)
			}
			u.Price, u.Services = cmp.Or(u.Price, 1)/scale, u.Services*scale
			return u
		}
	}
	return population.Model{Household: model, RiskAversion: model.RiskAversion, Mortal: model.Survival != nil}
}

// At is the households' problem at a steady state's prices. Solve it for their policy functions and distribution.
func (h Households[S]) At(s *Steady) (model lifecycle.Household[S], err error) {
	inputs, err := parseInputs(h.Inputs)
	if err = errors.Join(err, h.check()); err != nil {
		return model, err
	}
	values := make([]float64, len(inputs))
	for i, input := range inputs {
		values[i], err = s.Value(input.name)
		if err != nil {
			return model, err
		}
	}
	err = work.Guarded(func(_, _ int) error {
		model = h.Model(Inputs{h.Inputs, values})
		return nil
	}, 0, 0)
	return model, err
}

type populationMapping struct{ block *population.Block }

func (m populationMapping) steady(ctx context.Context, inputs []float64, near *solved) (*solved, error) {
	var from *population.Steady
	if near != nil {
		from = near.households
	}
	households, err := m.block.Steady(ctx, inputs, from)
	if err != nil {
		return nil, err
	}
	return &solved{inputs: inputs, outputs: households.Outputs, households: households}, nil
}

func (m populationMapping) simulate(ctx context.Context, inputs [][]float64, start *population.State, end *solved) (*simulated, error) {
	path, err := m.block.Simulate(ctx, inputs, start, end.households)
	if err != nil {
		return nil, err
	}
	return &simulated{inputs: inputs, outputs: path.Outputs, households: path}, nil
}

func (m populationMapping) jacobians(ctx context.Context, at *solved, r request) ([][]*matrix.Matrix, error) {
	inputs := make([]population.Input, len(r.inputs))
	for i, index := range r.inputs {
		inputs[i] = population.Input{Index: index, Lasting: slices.Contains(r.lasting, index) && !at.households.Forever()}
	}
	found, err := at.households.Jacobians(ctx, r.outputs, inputs, r.periods, r.step)
	jacobians := make([][]*matrix.Matrix, len(found))
	for o := range found {
		for _, rows := range found[o] {
			jacobians[o] = append(jacobians[o], matrix.FromRows(rows))
		}
	}
	return jacobians, err
}

// households lists the blocks of households.
func (g *graph) households() []*node {
	return slices.DeleteFunc(slices.Clone(g.nodes), func(n *node) bool { return blockOf(n) == nil })
}

func blockOf(n *node) *population.Block {
	m, _ := n.mapping.(populationMapping)
	return m.block
}
