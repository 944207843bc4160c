package lifecycle

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// DiscreteModel is a finite-horizon problem in which everything is chosen from
// a list. A household has a status S (children, dwelling, contracts), a shock, a
// permanent type and savings a on a grid. At each age it picks a choice C and
// next savings a', to maximise the expected discounted sum of
//
//	Weight·Curve(c) + Bonus,   where   Price·c = Income + Return·a − Cost − a',
//
// subject to a' ≥ Limit and c ≥ MinConsumption. Only Ages, Discount, Statuses,
// Choices and Next are required. The functions are called from several
// goroutines, and the slices that they return are kept but never changed.
//
// Its savings stay on the grid, so results can move with it. A [Household] saves any amount.
type DiscreteModel[S, C comparable] struct {
	Ages     Ages
	Discount float64 // per period
	Statuses []S     // every status that can occur

	// Types is the number of permanent types, which differ in Weight, Bonus and
	// Terminal but share a budget; 0 means 1.
	Types int

	// ShockChances[i][j] is the probability that shock i is followed by shock j. A household
	// sees its shock before it chooses. Nil means a single shock, 0.
	ShockChances [][]float64

	Savings []float64 // the grid, increasing; nil means that nothing is saved
	Return  float64   // gross, on savings and on debt

	// Choices lists what a household of this status may do.
	Choices func(age int, s S) []C

	// Next gives the statuses that can follow a choice, with their probabilities.
	Next func(age int, s S, c C) []DiscreteOutcome[S]

	// Income is the money received, and Cost the money paid whatever the shock.
	// Choices with the same Income are searched together, so a solve is fastest
	// when purchases and sales are in Cost. Nil means 0.
	Income func(age int, s S, c C, shock int) float64
	Cost   func(age int, s S, c C) float64

	// Limit is the least that may be saved after a choice; +Inf forbids the
	// choice at these savings. Nil allows the whole grid.
	Limit func(age int, s S, c C, savings float64) float64

	Price          func(age int, s S) float64 // of a unit of consumption; nil means 1
	MinConsumption float64

	// Curve is the utility of consumption, such as [DiscreteCRRA]. It must be
	// increasing and concave unless the search is exhaustive. Nil is linear.
	Curve  func(consumption float64) float64
	Weight func(age, kind int, s S, c C) float64 // positive; nil means 1
	Bonus  func(age, kind int, s S, c C) float64 // nil means 0

	// TasteShocks is the scale σ of an extreme-value shock to the value of each choice,
	// which makes a state worth σ·ln Σ exp(v/σ) and demand smooth in prices. 0 means none.
	TasteShocks float64

	// Terminal is the value of the state that follows the last age; nil means 0.
	Terminal func(DiscreteState[S]) float64

	// Fallback says what a household does when it can afford nothing: one of its
	// Choices, and next savings on the grid. It consumes MinConsumption. Without
	// a fallback such a state is worth −Inf, and households avoid any risk of it.
	Fallback func(age int, s S, savings float64) (C, float64)

	// Optional marks offers that are never forced on anyone: a household that can
	// afford only such choices takes the Fallback if it prefers that. Without this
	// mark a new offer can harm someone, by ending their right to the Fallback.
	Optional func(age int, s S, c C) bool
}

// DiscreteOutcome is a status that follows a choice, and its probability.
type DiscreteOutcome[S any] struct {
	Status S
	Chance float64
}

// DiscreteState is all that a household knows of itself when it chooses.
type DiscreteState[S any] struct {
	Status      S
	Type, Shock int
	Savings     float64
}

// DiscreteSettings are the numerical settings of [SolveDiscrete].
type DiscreteSettings struct {
	// Exhaustive tries every plan in every state. It is several times slower, and
	// needed only for a Curve that is not increasing and concave.
	Exhaustive bool

	// FirstValuesOnly keeps values at the first age alone, which saves two thirds
	// of the memory. Choices are kept for every age.
	FirstValuesOnly bool
}

const (
	chanceTolerance   = 1e-9
	mostDiscretePlans = math.MaxUint16 - 1 // choices in one status, and points of the savings grid
)

// completed returns the model with defaults in place of what was left out.
func (m DiscreteModel[S, C]) completed() DiscreteModel[S, C] {
	if m.Types == 0 {
		m.Types = 1
	}
	if len(m.ShockChances) == 0 {
		m.ShockChances = [][]float64{{1}}
	}
	if len(m.Savings) == 0 {
		m.Savings, m.Return = []float64{0}, 1
	}
	m.Statuses, m.Savings = slices.Clone(m.Statuses), slices.Clone(m.Savings)
	m.ShockChances = cloneChain(numeric.Chain{Chances: m.ShockChances}).Chances
	if m.Income == nil {
		m.Income = func(int, S, C, int) float64 { return 0 }
	}
	if m.Cost == nil {
		m.Cost = func(int, S, C) float64 { return 0 }
	}
	if m.Limit == nil {
		m.Limit = func(int, S, C, float64) float64 { return math.Inf(-1) }
	}
	if m.Price == nil {
		m.Price = func(int, S) float64 { return 1 }
	}
	if m.Curve == nil {
		m.Curve = func(c float64) float64 { return c }
	}
	if m.Weight == nil {
		m.Weight = func(int, int, S, C) float64 { return 1 }
	}
	if m.Bonus == nil {
		m.Bonus = func(int, int, S, C) float64 { return 0 }
	}
	if m.Optional == nil {
		m.Optional = func(int, S, C) bool { return false }
	}
	if m.Terminal == nil {
		m.Terminal = func(DiscreteState[S]) float64 { return 0 }
	}
	return m
}

func (m *DiscreteModel[S, C]) check(settings DiscreteSettings) error {
	switch {
	case len(m.Statuses) == 0:
		return errors.New("the model has no Statuses; list every status that can occur")
	case m.Choices == nil || m.Next == nil:
		return errors.New("the model needs both Choices and Next")
	}
	if err := checkDiscount(m.Discount); err != nil {
		return err
	}
	switch {
	case !(m.Return > 0) || !finite.Is(m.Return):
		return fmt.Errorf("Return is %v; give the gross return on savings, such as 1.03", m.Return)
	case !(m.TasteShocks >= 0) || !finite.Is(m.TasteShocks):
		return fmt.Errorf("TasteShocks is %v; give a positive scale, or 0 for none", m.TasteShocks)
	case m.Types < 0:
		return fmt.Errorf("Types is %d; give the number of permanent types", m.Types)
	case len(m.Savings) > mostDiscretePlans:
		return fmt.Errorf("the Savings grid has %d points and the limit is %d", len(m.Savings), mostDiscretePlans)
	case !finite.Is(m.MinConsumption):
		return fmt.Errorf("MinConsumption is %v; give a finite number", m.MinConsumption)
	}
	if err := m.Ages.check(); err != nil {
		return err
	}
	if len(m.Savings) > 1 || !finite.Is(m.Savings[0]) {
		if err := numeric.CheckGrid(m.Savings); err != nil {
			return fmt.Errorf("Savings: %w", err)
		}
	}
	for i, row := range m.ShockChances {
		if err := numeric.CheckChances(row, len(m.ShockChances)); err != nil {
			return fmt.Errorf("row %d of ShockChances: %w", i, err)
		}
	}
	states, bytesPerState := float64(len(m.Statuses))*float64(m.Types)*float64(len(m.ShockChances)*len(m.Savings)), 12.0
	if settings.FirstValuesOnly {
		bytesPerState = 4
	}
	if err := work.CheckMemory(states * (bytesPerState*float64(m.Ages.periods()) + 16)); err != nil {
		return fmt.Errorf("%.3g states at each age are too many: %w; use fewer, or set FirstValuesOnly", states, err)
	}
	return checkCurve(m.Curve, m.MinConsumption, !settings.Exhaustive)
}

// checkCurve samples the curve over twelve orders of magnitude.
func checkCurve(curve func(float64) float64, least float64, needsShape bool) error {
	if u := curve(least); math.IsNaN(u) || math.IsInf(u, 1) {
		return fmt.Errorf("Curve is %v at MinConsumption, %v; raise MinConsumption to where it is defined", u, least)
	}
	for step := 1e-3; step < 1e9; step *= 1.5 {
		low, middle, high := curve(least+step), curve(least+2*step), curve(least+3*step)
		slack := 1e-9 * (1 + math.Abs(middle))
		switch {
		case math.IsNaN(middle):
			return fmt.Errorf("Curve is NaN at consumption %.4g; define it for all consumption above MinConsumption", least+2*step)
		case needsShape && (high < middle-slack || middle < (low+high)/2-slack):
			return fmt.Errorf("Curve is not increasing and concave near consumption %.4g, which the fast search needs; set DiscreteSettings.Exhaustive", least+2*step)
		}
	}
	return nil
}
