package lifecycle

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/work"
)

// DiscreteSolution holds the best plan and its value in every state at every age.
type DiscreteSolution[S, C comparable] struct {
	model   DiscreteModel[S, C]
	index   map[S]int
	choices [][][]C     // by period and status
	picked  [][]uint16  // by period and state: the position in choices
	saved   [][]uint16  // by period and state: the position in Savings, or noPlan
	values  [][]float64 // by period and state, with the terminal values last

	mixtures [][]mixture // by period and status; nil without taste shocks
}

// noPlan marks a state in which nothing is feasible.
const noPlan = math.MaxUint16

// SolveDiscrete solves a model by backward induction. The answer is exact on
// the model's grid: the search skips only plans that cannot be best.
func SolveDiscrete[S, C comparable](ctx context.Context, model DiscreteModel[S, C], settings DiscreteSettings) (*DiscreteSolution[S, C], error) {
	sol := &DiscreteSolution[S, C]{model: model.completed(), index: make(map[S]int, len(model.Statuses))}
	m := &sol.model
	if err := m.check(settings); err != nil {
		return nil, err
	}
	if err := replay.Once(func() error { return sol.solve(ctx, settings) }, &sol); err != nil {
		return nil, err
	}
	return sol, nil
}

func (sol *DiscreteSolution[S, C]) solve(ctx context.Context, settings DiscreteSettings) error {
	m := &sol.model
	for i, s := range m.Statuses {
		if _, twice := sol.index[s]; twice {
			return fmt.Errorf("Statuses lists %+v twice", s)
		}
		sol.index[s] = i
	}
	periods := m.Ages.periods()
	sol.choices, sol.picked, sol.saved = make([][][]C, periods), make([][]uint16, periods), make([][]uint16, periods)
	sol.values = make([][]float64, periods+1)
	if m.TasteShocks > 0 {
		sol.mixtures = make([][]mixture, periods)
		if err := sol.checkTasteMemory(); err != nil {
			return err
		}
	}
	if err := sol.setTerminal(ctx); err != nil {
		return err
	}

	expectation := newExpectation(m.ShockChances, len(m.Statuses)*m.Types, len(m.Savings))
	searchers := make([]*searcher[S, C], work.Workers(ctx))
	return m.Ages.backward(ctx, func(t int) error {
		expectation.update(sol.values[t+1])
		if settings.FirstValuesOnly {
			sol.values[t], sol.values[t+1] = sol.values[t+1], nil
		} else {
			sol.values[t] = make([]float64, sol.size())
		}
		sol.choices[t], sol.picked[t], sol.saved[t] = make([][]C, len(m.Statuses)), make([]uint16, sol.size()), make([]uint16, sol.size())
		if sol.mixtures != nil {
			sol.mixtures[t] = make([]mixture, len(m.Statuses))
		}
		return work.Each(ctx, len(m.Statuses), func(worker, status int) error {
			if searchers[worker] == nil {
				searchers[worker] = &searcher[S, C]{sol: sol, expectation: expectation, exhaustive: settings.Exhaustive}
			}
			if err := searchers[worker].solve(ctx, t, status); err != nil {
				return fmt.Errorf("status %+v: %w", m.Statuses[status], err)
			}
			return nil
		})
	})
}

// size is the number of states at one age.
func (sol *DiscreteSolution[S, C]) size() int {
	m := &sol.model
	return len(m.Statuses) * m.Types * len(m.ShockChances) * len(m.Savings)
}

func (sol *DiscreteSolution[S, C]) setTerminal(ctx context.Context) error {
	m := &sol.model
	values := make([]float64, sol.size())
	sol.values[len(sol.values)-1] = values
	return work.Each(ctx, len(m.Statuses), func(_, status int) error {
		at := sol.point(status, 0, 0, 0).state
		for kind := range m.Types {
			for shock := range m.ShockChances {
				for _, savings := range m.Savings {
					state := DiscreteState[S]{m.Statuses[status], kind, shock, savings}
					values[at] = m.Terminal(state)
					if math.IsNaN(values[at]) || math.IsInf(values[at], 1) {
						return fmt.Errorf("Terminal is %v at %+v; return a number, or -Inf for a state that must be avoided", values[at], state)
					}
					at++
				}
			}
		}
		return nil
	})
}

// expectation holds next period's values averaged over next period's shock. Shocks
// with the same transition row form one block and share the average.
type expectation struct {
	rows     [][]float64 // each block's transition row
	blocks   [][]int     // each block's shocks
	points   int
	expected []float64 // by status and type, block, and savings
}

func newExpectation(shocks [][]float64, households, points int) *expectation {
	o := &expectation{points: points}
	for shock, row := range shocks {
		block := slices.IndexFunc(o.rows, func(other []float64) bool { return slices.Equal(row, other) })
		if block < 0 {
			block, o.rows, o.blocks = len(o.rows), append(o.rows, row), append(o.blocks, nil)
		}
		o.blocks[block] = append(o.blocks[block], shock)
	}
	o.expected = make([]float64, households*len(o.rows)*points)
	return o
}

func (o *expectation) at(household, block int) []float64 {
	return o.expected[(household*len(o.rows)+block)*o.points:][:o.points]
}

func (o *expectation) update(values []float64) {
	clear(o.expected)
	for household := range len(o.expected) / len(o.rows) / o.points {
		for block, row := range o.rows {
			for shock, probability := range row {
				addScaled(o.at(household, block), probability, values[(household*len(row)+shock)*o.points:])
			}
		}
	}
}

// addScaled adds scale·values to sum. A zero scale adds nothing, even of −Inf.
func addScaled(sum []float64, scale float64, values []float64) {
	if scale == 0 {
		return
	}
	for i, v := range values[:len(sum)] {
		sum[i] += scale * v
	}
}
