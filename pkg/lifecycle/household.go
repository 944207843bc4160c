package lifecycle

import (
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Household is a household's problem whose state, beside its savings, is a struct S
// of your own. A period runs in this order:
//
//  1. The household arrives with cash = Return·savings + Income.
//  2. It makes each of its Choices in turn. An option changes its state and its cash.
//  3. It splits the cash that is left between consumption and savings, and gets Utility.
//  4. It survives or not, Next changes its state, and its Markov states move.
//
// It maximises expected discounted utility. Only Ages, Discount, RiskAversion, Return
// and Savings are required. The functions are called from several goroutines at once.
type Household[S any] struct {
	Ages         Ages
	Forever      bool    // an infinite horizon, at which the age stays Ages.First
	Discount     float64 // per period
	RiskAversion float64 // ρ in u(c) = c^(1−ρ)/(1−ρ), which is ln c at 1
	Return       float64 // gross, on savings and on debt

	// Savings is the grid of savings; its first point is the borrowing limit. Limit, if
	// given, is a tighter one, which sees the state after the choices and binds exactly.
	Savings []float64
	Limit   func(age int, s S) float64

	// States gives an [Axis] for every field of the state that it is passed.
	States func(s *S) []Axis

	// Possible, if given, says in which states a period can end. The solver skips the
	// others, such as a renter with a mortgage, and reports an option that leads to one.
	Possible func(age int, s S) bool

	// Income is received on arrival; nil means 0. IncomeShock is a factor on it that is
	// drawn anew each period, and its zero value means none. Yield is an amount that
	// the living get beside Return·savings: a spread on debt, or a test of wealth.
	Income      func(age int, s S) float64
	IncomeShock func(age int, s S) numeric.Distribution
	Yield       func(age int, s S, savings float64) float64

	Choices []Choice[S] // up to four

	// Utility sees the state after the choices; nil means u(consumption).
	Utility func(age int, s S) Utility
	Bundle  CES // joins consumption with the Services of Utility

	// Next lists the states that can follow the end of an age. If it adds none, or is
	// nil, the state stays as it is.
	Next func(age int, s S, next *Lottery[S])

	// Survival is the probability of living from an age to the next; nil means 1. The
	// dead get Bequest·u(Return·savings + Estate + BequestShifter), where Estate is the
	// wealth beside savings of one who lived through age. Nobody may die owing more.
	Survival                func(age int, s S) float64
	Bequest, BequestShifter float64
	Estate                  func(age int, s S) float64

	// Entrants are the households that begin life; nil means the zero state, with no savings.
	Entrants []Entrant[S]

	// Outcomes become columns of distributions and panels, and aggregates of an equilibrium.
	Outcomes []Outcome[S]

	// Cash is the grid on which a model with continuous states stores its policy
	// functions. It counts from the least cash that an option needs, so it starts at 0.
	// Nil means the spacing of Savings or, if that narrows, one that is finest near 0.
	// Every model takes the points below its borrowing kink from this grid.
	Cash []float64
}

// Choice is one discrete choice of a period.
type Choice[S any] struct {
	Name string // of its column

	// TasteShocks is the scale σ of an extreme-value shock to the value of each option,
	// which makes the choice worth σ·ln Σ exp(v/σ). The shocks of a later choice are not
	// yet known. 0 means none, and then totals move in steps as prices do. It is in units
	// of utility, as a Bonus is: with money k times as large, multiply both by k^(1−ρ).
	TasteShocks float64

	// Options adds to the menu all that a household in this state may do.
	Options func(age int, s S, menu *Menu[S])
}

// Menu collects the options of a [Choice].
type Menu[S any] struct {
	age   int
	state S
	list  []*MenuOption[S]
	count int
}

// Add adds an option that so far changes nothing, and returns it to be filled in.
// Several options may share a name.
func (m *Menu[S]) Add(name string) *MenuOption[S] {
	if m.count == len(m.list) {
		m.list = append(m.list, new(MenuOption[S]))
	}
	a := m.list[m.count]
	m.count++
	*a = MenuOption[S]{To: m.state, name: name, age: m.age, picks: a.picks[:0]}
	return a
}

// MenuOption is one option of a [Menu]. It turns cash into
//
//	max(cash + Proceeds, Floor) − Cost + Transfer(cash)
//
// and drops out where that leaves nothing to consume, or where its Cost is +Inf.
type MenuOption[S any] struct {
	To             S       // the state that follows
	Cost, Proceeds float64 // paid after the floor, and received before it
	Floor          float64 // to which a safety net tops up cash; 0 means none
	Bonus          float64 // added to utility

	// Transfer is a means-tested benefit or tax, given the cash before the option.
	// −Inf rules the option out at that cash.
	Transfer func(cash float64) float64

	name    string
	age     int
	picks   []pick
	mistake error
}

type pick struct {
	field                         *float64
	low, high, price, highPerUnit float64
}

// Pick lets the household choose a continuous state between two bounds, which bind
// exactly, and pay a price for each unit; a loan's price is negative. The field is one
// of To. If low is above high, the option drops out. An option of the last choice may
// pick up to two states.
func (a *MenuOption[S]) Pick(field *float64, low, high, price float64) {
	a.picks = append(a.picks, pick{field, low, high, price, math.Inf(1)})
}

// PickSecured is a second Pick, from 0 to high, that is also at most perUnit times the
// state picked first: a loan against a house whose size is chosen with it.
func (a *MenuOption[S]) PickSecured(field *float64, high, perUnit, price float64) {
	a.picks = append(a.picks, pick{field, 0, high, price, perUnit})
}

// Utility is Weight·u(C) + Bonus. C is consumption divided by Price, and then joined
// with Services in the model's Bundle or passed through Composite. A Weight or Price
// of 0 means 1.
type Utility struct {
	Weight, Price, Services, Bonus float64

	// Rent, in place of Services, is the price at which the household rents as much of
	// them as it likes. Its consumption is then its spending on both.
	Rent float64

	// Composite must be increasing and concave. Where it is not positive, the household starves.
	Composite func(consumption float64) float64

	// Discount, if not 0, replaces the model's, for types that differ in patience.
	Discount float64
}

// Lottery collects the states that can follow a period.
type Lottery[S any] struct {
	states        []S
	probabilities []float64
}

// Add adds a state with its probability. The probabilities must sum to 1.
func (l *Lottery[S]) Add(probability float64, s S) {
	l.states, l.probabilities = append(l.states, s), append(l.probabilities, probability)
}

// Entrant is a share of the households that enter. Their Markov states are drawn from
// the stationary distributions, and their types by their shares, unless Fixed keeps
// those of State.
type Entrant[S any] struct {
	State   S
	Age     int // 0 means the first
	Savings float64
	Share   float64 // in proportion to the others'; if all are 0, they are equal
	Fixed   bool
}

// Move is the discrete part of a household's period.
type Move[S any] struct {
	Age      int
	From, To S         // on arrival, and after the choices
	Options  [4]string // taken, in the order of the choices
}

// Took reports whether the household took an option of this name. It is always false for a misspelt one.
func (m Move[S]) Took(option string) bool { return slices.Contains(m.Options[:], option) }

// HouseholdDecision is all that a household does in a period.
type HouseholdDecision[S any] struct {
	Move[S]
	Cash, Consumption, Saved float64 // cash is on arrival
}

// Outcome is a named function of what a household does. Give one of the two: Of is
// called once for all who differ only in their cash, and so is far quicker than Each.
type Outcome[S any] struct {
	Name string
	Of   func(Move[S]) float64
	Each func(HouseholdDecision[S]) float64
}
