// Package household is the one solver behind package lifecycle's models. It joins
// the stages of package stage into a period:
//
//	deaths and shocks → return and income → each choice in turn → saving
//
// A point is a state at the end of the period before, on its grids, with a point of
// savings. [Problem.Backward] maps the continuation value after a period to the one
// before it, and [Policy.Forward] maps the mass on points the other way. The whole
// period takes its own problem's prices, so a transition is a list of problems.
//
// A life has the periods First to Last+1. At First the points are the entrants, and
// at Last+1 there are only deaths. An infinite life has a single period.
//
// No result depends on the number of workers.
package household

import (
	"errors"
	"slices"

	"github.com/hearth-econ/hearth/internal/household/distribution"
	"github.com/hearth-econ/hearth/internal/household/statespace"
	"github.com/hearth-econ/hearth/internal/household/utility"
	"github.com/hearth-econ/hearth/internal/suggest"
)

// State is a household's state, apart from its age and its money.
type State = statespace.State

// MaxChoices is the most choices that a period may have before saving.
const MaxChoices = 4

// Problem is a household's problem at given prices. It is safe for concurrent use.
type Problem struct {
	*Layout
	Curve       *utility.CRRA
	TasteShocks []float64 // the scale for each choice; there is at least one choice
	Floor       float64   // the least cash on arrival, or −Inf

	Concave    bool // saving is the only choice, and its return is in proportion
	Smooth     bool // spread jumps over a cell, so that totals are continuous in prices
	GridSearch bool
	Accelerate bool // a step costs more than Anderson's acceleration of it

	Model
	Entrants []Entrant
	Columns  []string // the front's own outcomes

	skipValues bool
}

// Model is a problem's functions. A solution holds it, and no closure, so that a
// notebook can keep the solution from one cell to the next.
type Model interface {
	NewFront() Front
	Decode(State) any // a state as the model writes it
}

// Front is a model as the solver sees it. Each worker has its own.
type Front interface {
	// Terms are those of a household that has made its choices.
	Terms(age int, s State, terms *Terms) error
	// Nodes appends all that can follow the end of an age.
	Nodes(age int, s State, immortal bool, nodes []Node) ([]Node, error)
	// Options appends the options of a choice. After the last, the state is on a row.
	Options(age, choice int, s State, options []Option) ([]Option, error)
	// Proceeds is the cash with which savings arrive, where the arrival has a Curve.
	// It is asked before the next call of Nodes, unless the Curve is the same for all.
	Proceeds(age int, a *Arrival, savings, cash, derivatives []float64) error
	// Outlay is the cost of the stock picked in s, for an option with a Schedule.
	Outlay(age, schedule int, s State) (float64, error)
	// Column is one of the Problem's Columns.
	Column(k int, leaf *Leaf) distribution.Column
	// Describe words a state on arrival, or after the choices, for an error.
	Describe(age int, s State, chosen bool) string
}

// Terms are the preferences and the limit under which a household saves.
type Terms struct {
	Flow     utility.Flow
	Discount float64
	Limit    float64 // the least that may be saved, if above the grid's first point
}

// Node is one way in which a period can begin, with its probability.
type Node struct {
	Probability float64
	Arrival
}

// Arrival is a state, and cash as a function of last period's savings.
type Arrival struct {
	State
	Income, Return float64 // cash = Return·savings + Income
	Growth         float64 // of the unit of money; 1 in a model in levels
	Bequest        float64 // the dead get Bequest·u(cash + Shifter)
	Shifter        float64
	Curve          int32 // if not 0, the front's Proceeds gives the cash
	Dead           bool
}

// Option is one way to make a choice. It turns cash into
// max(cash + Proceeds, Floor) − Cost + Transfer(cash).
type Option struct {
	Name                         string
	Index                        int // for the front
	To                           State
	Cost, Proceeds, Floor, Bonus float64 // a Floor of 0 is none
	Transfer                     func(cash float64) float64
	Unavailable                  float64 // the probability that it is not on offer; one option of a choice at most
	Picks                        *Picks  // in the last choice only
}

// Picks are one or two continuous states that an option chooses, in this order.
type Picks struct {
	Count int
	Each  [2]Pick

	// Schedule, if not 0, says that the front's Outlay gives the cost of a single
	// pick, anywhere on its grid. Equal numbers must mean equal options.
	Schedule int
}

// Pick is a continuous state that is chosen between bounds, at a price for each unit.
type Pick struct {
	Axis             int
	Low, High, Price float64
	HighPerUnit      float64 // a second pick is also at most this times the first; +Inf if not
}

// Entrant is a share of households that arrive with some cash, and no past.
type Entrant struct {
	State
	Age                  int
	Cash, Savings, Share float64
}

// Compile turns a lifecycle.Household into a problem, and gives nil for any other
// value. Package lifecycle sets it, since only there is the type of the state known.
var Compile func(model any, like *Layout) (*Problem, error)

// Of compiles a lifecycle.Household. Like, which may be nil, is a problem with the
// same states and grids, whose layout is then shared.
func Of(model any, like *Problem) (*Problem, error) {
	var layout *Layout
	if like != nil {
		layout = like.Layout
	}
	if Compile != nil {
		if p, err := Compile(model, layout); p != nil || err != nil {
			return p, err
		}
	}
	return nil, errors.New("households must be stated as a lifecycle.Household")
}

// The outcomes that every problem has. Its Columns follow.
const (
	Alive = iota
	Estate
	AtEdge
	Utility
	Cash
	Consumption
	Saved
	FirstColumn
)

// Outcomes names all that can be totalled.
func (p *Problem) Outcomes() []string {
	return append([]string{"alive", "estate", "at_edge", "utility", "cash", "consumption", "saved"}, p.Columns...)
}

// Outcome is the number of a name in [Problem.Outcomes].
func (p *Problem) Outcome(name string) (int, error) {
	names := p.Outcomes()
	if k := slices.Index(names, name); k >= 0 {
		return k, nil
	}
	return 0, suggest.Unknown("outcome", name, names)
}

// SkipValues makes later steps compute marginal values only, if the problem allows
// it, and reports whether it does. Call it before the problem is shared.
func (p *Problem) SkipValues() bool {
	p.skipValues = p.Concave && len(p.Space.Axes) == 0 && !p.GridSearch
	return p.skipValues
}

// entersAt reports whether the points of a period are the entrants.
func (p *Problem) entersAt(age int) bool { return age == p.First && !p.Forever }

// Points is the length of the mass that enters a period.
func (p *Problem) Points(age int) int {
	if p.entersAt(age) {
		return len(p.Entrants)
	}
	return len(p.rowsAt(age-1).Cells) * len(p.Savings)
}

// Values is the length of the continuation value at the start of a period.
func (p *Problem) Values(age int) int {
	if p.entersAt(age) {
		return len(p.Entrants)
	}
	return len(p.rowsAt(age-1).Cells) * p.stride()
}

// Entering is the mass of the entrants.
func (p *Problem) Entering() []float64 { return shares(p.Entrants) }

func shares(entrants []Entrant) []float64 {
	mass := make([]float64, len(entrants))
	for i := range entrants {
		mass[i] = entrants[i].Share
	}
	return mass
}

// Value extracts the value of each point from a period's continuation value.
func (p *Problem) Value(age int, before, out []float64) {
	if p.entersAt(age) {
		copy(out, before)
		return
	}
	for row := range p.rowsAt(age - 1).Cells {
		copy(out[row*len(p.Savings):], p.rowOf(before, row).value)
	}
}

// Point is the state and the savings at a point that enters a period.
func (p *Problem) Point(age, point int) (state any, savings float64) {
	if p.entersAt(age) {
		return p.Decode(p.Entrants[point].State), p.Entrants[point].Savings
	}
	n := len(p.Savings)
	return p.Decode(p.Space.At(int(p.rowsAt(age - 1).Cells[point/n]))), p.Savings[point%n]
}
