package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/internal/household/vecmath"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Distribution is the exact distribution of a population at every age, under the columns
// of [Solution.Simulate] other than household, income and permanent. At an infinite horizon
// with no Periods it is the stationary one, in which the population replaces its dead.
//
// A Start needs no Households. With StartEach, that many first states are drawn, and
// nothing after them. Shocks keep to their points, so there can be no Redraw.
func (sol *Solution) Distribution(ctx context.Context, who Population) (*Distribution[Decision], error) {
	if who.Redraw != nil {
		return nil, errors.New("an exact distribution takes the model's own shocks; drop Redraw, or Simulate")
	}
	if who.StartEach == nil {
		who.Households = 1
	}
	if err := checkHouseholds(who.Households); err != nil {
		return nil, err
	}
	if err := work.CheckMemory(200 * float64(who.Households)); err != nil {
		return nil, fmt.Errorf("%d first states are too many: %w; draw fewer", who.Households, err)
	}
	entrants := make([]household.Entrant, who.Households)
	err := EachHousehold(ctx, who.Households, func(i int, random *rand.Rand) error {
		var p place
		s := sol.start(&who, i, random)
		err := sol.locate(&s, &p)
		entrants[i] = household.Entrant{State: sol.arriving(&p), Age: s.Age, Cash: s.Cash, Share: 1 / float64(who.Households)}
		return err
	})
	if err != nil {
		return nil, err
	}
	return sol.distribution(ctx, entrants, who.Periods, who.Immortal)
}

// Continue is [HouseholdSolution.Continue] for a [Model].
func (sol *Solution) Continue(ctx context.Context, from *Distribution[Decision], age, periods int) (*Distribution[Decision], error) {
	entrants, err := continuing(ctx, sol.core, from, age, func(state any) (household.State, error) {
		var p place
		s := state.(State)
		s.Age = sol.model.Ages.First
		err := sol.locate(&s, &p)
		return sol.arriving(&p), err
	})
	if err != nil {
		return nil, err
	}
	return sol.distribution(ctx, entrants, periods, false)
}

// The columns that a model's front gives. One for each option follows.
const (
	savedColumn = iota
	persistentColumn
	stockColumn
	levelColumn
	statusColumn
	choiceColumn
	stockBeforeColumn
	firstOptionColumn
)

func (sol *Solution) distribution(ctx context.Context, entrants []household.Entrant, periods int, immortal bool) (*Distribution[Decision], error) {
	steps, err := follow(ctx, sol.core, entrants, periods, immortal)
	if err != nil {
		return nil, err
	}
	m := &sol.model
	variables := []distribution.Variable{{Name: "cash"}, {Name: "consumption"}, {Name: "at_edge", Hidden: true}}
	outcomes := []int{household.Cash, household.Consumption, household.AtEdge}
	add := func(has bool, name string, column int) {
		if has {
			variables = append(variables, distribution.Variable{Name: name, IsText: column == statusColumn || column == choiceColumn})
			outcomes = append(outcomes, household.FirstColumn+column)
		}
	}
	add(true, "saved", savedColumn)
	add(!m.Persistent.IsZero(), "persistent", persistentColumn)
	add(sol.stockAxis >= 0, "stock", stockColumn)
	add(sol.levelAxis >= 0, "level", levelColumn)
	add(len(m.Statuses) > 0, "status", statusColumn)
	add(len(m.Options) > 0, "choice", choiceColumn)
	for i, o := range m.Options {
		add(true, o.Name, firstOptionColumn+i)
	}
	add(sol.stockAxis >= 0, "stock_before", stockBeforeColumn)
	return newDistribution[Decision](ctx, sol.problem, steps, variables, outcomes), nil
}

func (f *modelFront) decision(l *household.Leaf, age, j int) (d Decision) {
	var p place
	f.arrivedAt(&p, l.Age, &l.From)
	p.Cash = l.Cash[j]
	f.describeDecision(&p, l.Options[0].Index, &household.Decision{State: l.ToAt(j), Consumption: l.Consumption[j], Saved: l.Saved[j]}, &d)
	d.Age = age
	return d
}

func (f *modelFront) Column(k int, l *household.Leaf) distribution.Column {
	var p place
	f.arrivedAt(&p, l.Age, &l.From)
	o := &f.options[l.Options[0].Index]
	switch k {
	case savedColumn:
		saved, limit := l.Vector(), 0.0
		for j, slack := range l.Saved {
			if j == 0 || o.Then != "" && o.acts.Limit != nil {
				to := l.ToAt(j)
				limit = f.limit(f.heldAt(&p, l.Age, &to), &p.State)
			}
			saved[j] = limit + slack
		}
		return distribution.Column{Values: saved}
	case persistentColumn:
		return distribution.Column{Number: p.Persistent}
	case stockColumn:
		if l.Picked[f.stockAxis] == nil {
			return distribution.Column{Number: p.Stock * float64(count(o.Keeps))}
		}
		stocks := l.Vector()
		vecmath.Affine(stocks, 0, f.stockUnit(p.Level), l.Picked[f.stockAxis])
		return distribution.Column{Values: stocks}
	case levelColumn:
		return distribution.Column{Number: p.Level}
	case statusColumn:
		return distribution.Column{Text: p.Status}
	case choiceColumn:
		return distribution.Column{Text: o.Name}
	case stockBeforeColumn:
		return distribution.Column{Number: p.Stock}
	}
	return distribution.Column{Number: float64(count(o.index == k-firstOptionColumn))}
}

// Stationary is the long-run distribution of households that live for ever, as a histogram
// on the grids. Savings between two points of a grid are split between them, keeping their mean.
//
// Each row is a group of households just after choosing: its mass, its mean cash and
// consumption, what it saved, and where the model has them persistent, stock, level, status
// and choice. Aggregates are By().Weighted("mass").Mean().
//
// Prefer [Solution.Distribution], which also serves models with ages or Survival, and has quantiles.
func (sol *Solution) Stationary(ctx context.Context) (*frame.Frame, error) {
	m := &sol.model
	if !m.Forever || m.Survival != nil {
		return nil, errors.New("Stationary needs a model that runs Forever, with no Survival; for others, Distribution takes the households that enter")
	}
	step, unique, err := sol.core.Ergodic(ctx)
	if err != nil {
		return nil, err
	}
	totals, err := step.Histograms(ctx, step.Mass, len(sol.options), func(l *household.Leaf) int { return l.Options[0].Index }, []int{household.Alive, household.Cash, household.Consumption})
	if err != nil {
		return nil, err
	}
	rows, atTop := frame.Build("mass", "cash", "consumption", "saved", "persistent", "stock", "level", "status", "choice"), 0.0
	savings := sol.problem.Savings
	for option, total := range totals {
		for point := 0; total != nil && point < len(total[0]); point++ {
			mass, j := total[0][point], point%len(savings)
			if !(mass > 0) {
				continue
			}
			var p place
			s := sol.problem.Row(m.Ages.First, point/len(savings))
			o := sol.heldAt(&p, m.Ages.First, &s)
			rows.Add(mass, total[1][point]/mass, total[2][point]/mass, sol.limit(o, &p.State)+savings[j], p.Persistent, p.Stock, p.Level, p.status, option)
			atTop += mass * float64(count(j == len(savings)-1))
		}
	}
	if atTop > 1e-4 {
		return nil, fmt.Errorf("%.2g%% of households end up at the top of the Savings grid; extend it, or lower Discount or Return if savings grow without bound", 100*atTop)
	}
	f := rows.Frame()
	for column, has := range map[string]bool{"persistent": !m.Persistent.IsZero(), "stock": sol.stockAxis >= 0, "level": sol.levelAxis >= 0, "status": len(m.Statuses) > 0, "choice": len(m.Options) > 0} {
		if !has {
			f = f.Drop(column)
		}
	}
	doubts := edgeDoubts([]household.Step{step})
	if !unique {
		doubts = append(doubts, "the long-run distribution is not unique, because some groups of households never reach each other; their shares here are arbitrary, so give Distribution the households that enter")
	}
	for _, doubt := range doubts {
		warn.Doubt(ctx, "%s", doubt)
	}
	return sol.spelledOut(f.Warned(doubts...))
}
