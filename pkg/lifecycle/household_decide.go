package lifecycle

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// agent is one household of a [HouseholdSolution], followed off the grids.
type agent[S any] struct {
	*HouseholdSolution[S]
	chooser       *household.Chooser
	probabilities []float64

	decision HouseholdDecision[S]
	end      household.Decision
	income   float64 // NaN on entry
}

func (sol *HouseholdSolution[S]) newAgent() *agent[S] {
	return &agent[S]{HouseholdSolution: sol, chooser: sol.core.Chooser(), income: math.NaN()}
}

// locate checks a state that a caller gives.
func (sol *HouseholdSolution[S]) locate(age int, state S, cash float64) (household.State, error) {
	if _, err := sol.model.Ages.period(age); err != nil {
		return household.State{}, err
	}
	if !finite.Is(cash) {
		return household.State{}, fmt.Errorf("cash is %v; it must be finite", cash)
	}
	return sol.model.encode(&state)
}

// weigh values a choice, and sets the probabilities of its options.
func (a *agent[S]) weigh(age, choice int, s household.State, cash float64) (m *household.Menu, value float64, err error) {
	m, err = a.chooser.Weigh(a.core.Policy(age), choice, s, cash)
	if err != nil {
		return nil, 0, err
	}
	a.probabilities = append(a.probabilities[:0], make([]float64, len(m.Options))...)
	value = m.Probabilities(a.probabilities)
	if math.IsInf(value, -1) {
		return nil, 0, a.chooser.Stranded(s, cash)
	}
	return m, value, nil
}

// decide makes a period's choices, with one random number for each, or without tastes if random is nil.
func (a *agent[S]) decide(age int, s household.State, cash float64, random *rand.Rand) error {
	a.decision.Age, a.decision.Cash = age, cash
	a.model.decode(&s, &a.decision.From)
	for choice := 0; ; choice++ {
		m, _, err := a.weigh(age, choice, s, cash)
		if err != nil {
			return err
		}
		i := m.Best(-1)
		if random != nil {
			i = numeric.Pick(a.probabilities, random.Float64())
		}
		if choice == len(a.core.TasteShocks)-1 {
			return a.finish(m, choice, i, s, cash)
		}
		a.decision.Options[choice], s, cash = m.Options[i].Name, m.Options[i].To, m.Cash[i]
	}
}

func (a *agent[S]) finish(m *household.Menu, choice, i int, s household.State, cash float64) error {
	for ; i >= 0; i = m.Best(-1) {
		done, err := a.chooser.Finish(m, i, &a.end)
		if err != nil {
			return err
		}
		if done {
			a.decision.Options[choice], a.decision.Consumption, a.decision.Saved = m.Options[i].Name, a.end.Consumption, a.end.Saved
			a.model.decode(&a.end.State, &a.decision.To)
			return nil
		}
	}
	return a.chooser.Stranded(s, cash)
}

// Decide is the best decision for a household that arrives in a state with some cash, and has no taste shocks.
func (sol *HouseholdSolution[S]) Decide(age int, state S, cash float64) (HouseholdDecision[S], error) {
	s, err := sol.locate(age, state, cash)
	if err != nil {
		return HouseholdDecision[S]{}, err
	}
	a := sol.newAgent()
	defer a.chooser.Release()
	err = a.decide(age, s, cash, nil)
	return a.decision, err
}

// Value is the expected discounted utility from an arrival on, before its taste shocks.
func (sol *HouseholdSolution[S]) Value(age int, state S, cash float64) (float64, error) {
	s, err := sol.locate(age, state, cash)
	if err != nil {
		return 0, err
	}
	a := sol.newAgent()
	defer a.chooser.Release()
	_, value, err := a.weigh(age, 0, s, cash)
	return value, err
}

// Rules tabulates the policy functions in one state, at each level of cash. The columns are
// cash, consumption, saved and value; the state and the options of the best decision; and the
// probability of each option, named after its choice and itself, as in home_buy.
func (sol *HouseholdSolution[S]) Rules(age int, state S, cash []float64) (*frame.Frame, error) {
	a := sol.newAgent()
	defer a.chooser.Release()
	names := []string{"cash", "consumption", "saved", "value"}
	columns := slices.DeleteFunc(slices.Clone(sol.model.columns), func(c householdColumn) bool { return c.before })
	for _, column := range columns {
		names = append(names, column.Name)
	}
	policy, options := frame.Build(names...), optionColumns{rows: len(cash)}
	for row, x := range cash {
		s, err := sol.locate(age, state, x)
		if err != nil {
			return nil, err
		}
		value, err := a.addProbabilities(&options, row, age, 0, s, x, 1)
		if err != nil {
			return nil, err
		}
		if err := a.decide(age, s, x, nil); err != nil {
			return nil, err
		}
		cells := []any{x, a.decision.Consumption, a.decision.Saved, value}
		for i := range columns {
			if c := a.column(&columns[i]); columns[i].IsText {
				cells = append(cells, c.Text)
			} else {
				cells = append(cells, c.Number)
			}
		}
		policy.Add(cells...)
	}
	f := policy.Frame()
	for i, name := range options.names {
		f = f.With(frame.Numbers(name, options.columns[i]))
	}
	return f, f.Err()
}

// optionColumns are columns, in the order in which their options are met.
type optionColumns struct {
	rows    int
	names   []string
	columns [][]float64
}

func (a *agent[S]) addProbabilities(p *optionColumns, row, age, choice int, s household.State, cash, weight float64) (float64, error) {
	m, value, err := a.weigh(age, choice, s, cash)
	if err != nil || len(a.model.Choices) == 0 {
		return value, err
	}
	for i, probability := range slices.Clone(a.probabilities) {
		name := a.model.Choices[choice].Name + "_" + m.Options[i].Name
		if !slices.Contains(p.names, name) {
			p.names, p.columns = append(p.names, name), append(p.columns, make([]float64, p.rows))
		}
		p.columns[slices.Index(p.names, name)][row] += weight * probability
		if probability > 0 && choice+1 < len(a.model.Choices) {
			if _, err := a.addProbabilities(p, row, age, choice+1, m.Options[i].To, m.Cash[i], weight*probability); err != nil {
				return 0, err
			}
		}
	}
	return value, nil
}

func (a *agent[S]) column(c *householdColumn) distribution.Column {
	if c.outcome >= 0 {
		return distribution.Column{Number: a.model.Outcomes[c.outcome].at(a.decision)}
	}
	return a.model.columnOf(c, &a.decision.Move)
}

// live follows one household from its entry. Each period takes the same count of random numbers.
func (sol *HouseholdSolution[S]) live(entrants []household.Entrant, cumulative []float64, periods int, random *rand.Rand, visit func(a *agent[S], age int) error) error {
	a := sol.newAgent()
	defer a.chooser.Release()
	first, _ := slices.BinarySearch(cumulative, (1-random.Float64())*cumulative[len(cumulative)-1])
	age, s, cash := entrants[first].Age, entrants[first].State, entrants[first].Cash
	var nodes []household.Node
	for period := 0; ; period++ {
		if err := a.decide(age, s, cash, random); err != nil {
			return err
		}
		if err := visit(a, entrants[first].Age+period); err != nil || period+1 == periods {
			return err
		}
		var err error
		nodes, err = a.chooser.Front().Nodes(age, a.end.State, false, nodes[:0])
		if err != nil {
			return err
		}
		next := &nodes[drawIndex(random.Float64(), len(nodes), func(i int) float64 { return nodes[i].Probability })]
		if next.Dead {
			return nil
		}
		cash, _, err = a.chooser.Arrive(age, &next.Arrival, a.end.Saved)
		if err != nil {
			return err
		}
		age, s, a.income = sol.model.following(age), next.State, next.Income
	}
}

func cumulativeShares(entrants []household.Entrant) (sums []float64) {
	total := 0.0
	for _, e := range entrants {
		total += e.Share
		sums = append(sums, total)
	}
	return sums
}

// Simulate draws households from some entrants, or from the model's own, and follows each for
// some periods, or at 0 for life. It has a row for each household and age, under the columns
// household, those of [HouseholdSolution.Distribution], and income (missing on entry).
func (sol *HouseholdSolution[S]) Simulate(ctx context.Context, households, periods int, entrants ...Entrant[S]) (*frame.Frame, error) {
	periods, err := horizon(sol.core, periods)
	if err != nil {
		return nil, err
	}
	list, err := sol.entering(entrants)
	if err != nil {
		return nil, err
	}
	columns, names := sol.model.columns, []string{"age", "cash", "consumption", "saved"}
	for _, column := range columns {
		names = append(names, column.Name)
	}
	if !slices.Contains(names, "income") {
		names = append(names, "income")
	}
	var words dictionary
	cumulative := cumulativeShares(list)
	panel, err := SimulatePanel(ctx, households, periods, names, func(_ int, random *rand.Rand, rows *Recorder) error {
		row := make([]float64, 0, len(names)+1)
		return sol.live(list, cumulative, periods, random, func(a *agent[S], age int) error {
			row = append(row[:0], float64(age), a.decision.Cash, a.decision.Consumption, a.decision.Saved)
			for i := range columns {
				c := a.column(&columns[i])
				if columns[i].IsText {
					c.Number = words.code(c.Text)
				}
				row = append(row, c.Number)
			}
			rows.Add(append(row, a.income)[:len(names)]...)
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	for _, column := range columns {
		if column.IsText {
			panel, _ = spelled(panel, column.Name, words.words)
		}
	}
	return panel, panel.Err()
}

// dictionary numbers the texts of a panel while it is made.
type dictionary struct {
	mutex sync.Mutex
	words []string
}

func (d *dictionary) code(word string) float64 {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	i := slices.Index(d.words, word)
	if i < 0 {
		i, d.words = len(d.words), append(d.words, word)
	}
	return float64(i)
}

// Accuracy simulates 300 of the model's entrants, for life or for 200 periods, and reports
// their Euler errors and how often they reach the edge of a grid.
func (sol *HouseholdSolution[S]) Accuracy(ctx context.Context) (*frame.Frame, error) {
	periods, cumulative := sol.model.Ages.periods(), cumulativeShares(sol.core.Entrants)
	if sol.core.Forever {
		periods = 200
	}
	life := func(_ int, random *rand.Rand, tally *audit) error {
		return sol.live(sol.core.Entrants, cumulative, periods, random, func(a *agent[S], _ int) error {
			atEdge := false
			for d := range sol.core.Axes {
				axis, x := &sol.core.Axes[d], a.end.X[d]
				_, high := axis.Ends()
				atEdge = atEdge || axis.Outside(x) || x == high
			}
			tally.edges[0] += count(atEdge)
			return tally.add(sol.core, a.chooser, a.decision.Age, &a.end)
		})
	}
	return auditLives(ctx, sol.core, 300, periods, life, func(r report, all *audit) {
		if len(sol.core.Axes) > 0 {
			r.addShare("state_at_edge_pct", all.edges[0], all.periods, "percent at the top of the grid of a continuous state, or outside it")
		}
	})
}
