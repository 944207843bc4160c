package lifecycle

import (
	"fmt"
	"strings"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Model is a household's problem with a continuous choice of saving. At each age
// the household has cash, takes one of the Options, and splits what is left:
//
//	cash = Cost + consumption + saved,   saved ≥ Limit
//	next cash = Return·saved/Growth + Income
//
// It maximises the expected discounted sum of Weight·u(consumption) + Bonus, where
// u(c) = c^(1−ρ)/(1−ρ), or ln c when the RiskAversion ρ is 1.
//
// Only Ages, Discount, RiskAversion, Return and Savings are required. The
// functions are called from several goroutines at once.
//
// For states of your own, several choices in a period, a mortgage or an equilibrium, use [Household].
type Model struct {
	Ages         Ages
	Forever      bool    // an infinite horizon, at which the age stays Ages.First
	Discount     float64 // per period
	RiskAversion float64
	Return       float64   // gross, on savings and on debt
	Savings      []float64 // the grid; its first point is the borrowing limit

	// Shocks are up to six independent draws that are made anew each period, and
	// Persistent is a shock that follows a Markov chain.
	Shocks     []numeric.Distribution
	Persistent numeric.Chain

	// Income is received at the start of the next period, so at age s.Age+1, by a
	// household that leaves this one in state s and then draws e. Nil means 0.
	Income func(s State, e Draw) float64

	// Growth is the factor by which permanent income changes, in a model whose
	// money is in units of permanent income. Nil means 1.
	Growth func(s State, e Draw) float64

	// Yield is added to Return·saved. It states a return that is risky or not in
	// proportion: a spread on debt, a tax on wealth, a production function. Give it
	// in this period's units: the solver divides it by Growth.
	Yield func(s State, saved float64, e Draw) float64

	// Floor, if positive, is the level to which transfers top up next period's cash.
	Floor float64

	// Options are the discrete choices, up to 32; nil means a single, plain one.
	// TasteShocks is the scale of an extreme-value shock to the value of each.
	Options     []Option
	TasteShocks float64

	// Statuses name the values of a discrete state, such as worker and retired. A
	// status changes by an option's To, or else with the probabilities that NextStatus
	// returns, one for each status.
	Statuses   []string
	NextStatus func(s State) []float64

	// Stock is a durable good that options keep or buy, such as a house. A nil
	// Next leaves it as it is, apart from dividing by Growth.
	Stock Dimension

	// Level is a continuous state that no choice sets, such as a price.
	Level Dimension

	// StockUnit, if given, is the unit of the Stock's grid at each level. It changes no
	// equation: functions and results still have the stock itself. Where the stock that
	// households want moves with the level, a unit that follows it saves many grid points.
	StockUnit func(level float64) float64

	// Bundle joins consumption with an option's Services.
	Bundle CES

	// Survival is the probability of living from s.Age to the next; nil means 1. Nobody
	// outlives Ages.Last. The dead get Bequest·u(estate), where the estate is next
	// period's cash with Estate in place of Income. Nil means 0 for both.
	Survival func(s State) float64
	Bequest  func(next State) float64
	Estate   func(s State, e Draw) float64

	// Cash is the grid on which a model with a Stock or a Level stores its policy
	// functions. It measures cash above the Cost and the Limit, so it starts at 0. Nil
	// means the spacing of Savings. Beyond its last point, they are extended along a line.
	Cash []float64

	// GridSearch tries every point of Savings at every point of Cash and refines
	// the best, in place of the endogenous grid method. It is far slower, and
	// needed only for a Composite that is not increasing and concave.
	GridSearch bool
}

// Option is one discrete choice. Only its Name is required.
type Option struct {
	Name     string
	From, To string // the status that it needs, and the one that follows; empty means any, and the same

	// Allowed says where the option exists, and Chance how likely it is to be on
	// offer there. Only one option of a model may have a Chance.
	Allowed func(s State) bool
	Chance  func(s State) float64

	// Cost is paid out of cash; a sale is a negative cost, and +Inf drops the option.
	// Like Allowed and Chance it sees the stock that the household arrives with. The
	// other functions see the stock that it then holds.
	Cost func(s State) float64

	// Limit is the least that may be saved. The Savings grid moves to start there.
	// Unless the model has an Estate, nobody may borrow at the last age.
	Limit func(s State) float64

	// Utility is Weight·u(C) + Bonus. C is consumption divided by Price, and then
	// joined with Services in the model's Bundle, or passed through Composite, if
	// either is given. Weight and Price default to 1.
	Weight, Bonus, Price, Services func(s State) float64
	Composite                      func(s State, consumption float64) float64

	// Keeps makes the household hold on to its stock; other options hold none,
	// unless they have a Then. A stock of 0 below the grid cannot be kept, and nor
	// can any outside the grid if an option with a Then could replace it.
	Keeps bool

	// Then names an option that Keeps. The household picks a new stock, pays
	// Purchase for it in place of that option's Cost, and goes on as if it had
	// taken that option, whose utility, Limit and To apply. A Bonus here is added.
	// A Purchase of +Inf puts a stock out of reach, and that bound binds exactly.
	Then     string
	Purchase func(s State) float64
}

// Dimension is a continuous state beside cash. Outside its grid, decisions are
// those of the nearest end.
type Dimension struct {
	Grid          []float64
	Interpolation numeric.Interpolation
	Next          func(s State, e Draw) float64 // nil leaves it as it is
}

// State is what a household knows when it chooses. A model's functions must not
// depend on Cash, which is NaN when they are called; Yield can depend on savings.
type State struct {
	Age          int
	Cash         float64 // with this period's income
	Persistent   float64 // a value of the model's chain
	Stock, Level float64
	Status       string // empty means the first
	Choice       string // the option in question
}

// String describes the state, leaving out what is zero.
func (s State) String() string {
	parts := []string{fmt.Sprint("age ", s.Age)}
	for i, x := range []float64{s.Cash, s.Persistent, s.Stock, s.Level} {
		if x != 0 && (i > 0 || finite.Is(x)) {
			parts = append(parts, fmt.Sprintf("%s %.4g", [...]string{"cash", "persistent shock", "stock", "level"}[i], x))
		}
	}
	if s.Status != "" {
		parts = append(parts, fmt.Sprintf("status %q", s.Status))
	}
	if s.Choice != "" {
		parts = append(parts, fmt.Sprintf("option %q", s.Choice))
	}
	return strings.Join(parts, ", ")
}

// Draw is what chance brings between one period and the next.
type Draw struct {
	Shock      [6]float64 // in the order of the model's Shocks
	Persistent float64    // the chain's next value
	Status     string     // the next status
	Growth     float64    // set by the solver, for the functions other than Growth
}

// Constant is the function of the state that is always x, for fields such as
// Option.Bonus.
func Constant(x float64) func(State) float64 { return func(State) float64 { return x } }

// valueOr is f at s, or the default if there is no f.
func valueOr(f func(State) float64, s *State, otherwise float64) float64 {
	if f == nil {
		return otherwise
	}
	return f(*s)
}
