package economy

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Home is a kind of home.
type Home int

// The homes.
const (
	SmallRental Home = iota
	LargeRental
	SmallHouse
	LargeHouse
)

// State is what a household is, apart from its age and savings.
type State struct {
	College  bool    // its permanent type
	Z        float64 // its income state
	Children int     // 0 again once they have all left home
	Trying   bool    // for another
	Home     Home
	HasOwned bool    // kept only where there is a subsidy to first-time buyers
	Leverage float64 // the mortgage owed as the next period begins, over the house's size
}

// Owns says whether the household owns its home.
func (s State) Owns() bool { return s.Home >= SmallHouse }

const mostChildren = 3

// layout is the states and grids, which no price changes.
type layout struct {
	savings, leverage []float64
	income            numeric.Chain
	firstTimers       bool
}

// household is the problem of every age, under one period's prices and policy.
type household struct {
	*Params
	layout
	policy                        Policy
	price, rent, tax, inheritance float64
}

func (h *household) model() lifecycle.Household[State] {
	model := lifecycle.Household[State]{
		Ages:     lifecycle.Ages{First: 0, Last: h.periods() - 1},
		Discount: h.Beta, RiskAversion: 2, Return: 1 + h.R,
		Bundle:  lifecycle.CES{Share: h.HousingShare, Elasticity: 1},
		Savings: h.savings, States: h.states, Possible: h.possible,
		Income: func(j int, s State) float64 {
			return (1-h.tax)*h.earnings(j, s) + h.pension(j, s) + h.inheritance*h.heir(j, s)
		},
		Choices: []lifecycle.Choice[State]{
			{Name: "birth", TasteShocks: h.BirthTasteScale, Options: h.births},
			{Name: "move", TasteShocks: h.HousingTasteScale, Options: h.homes},
		},
		Utility: h.utility, Next: h.next,
		Bequest: h.Bequest, BequestShifter: h.BequestShifter,
		Estate:   func(_ int, s State) float64 { return h.equity(s) },
		Entrants: h.entrants(), Outcomes: h.outcomes(),
	}
	if h.Mortality {
		model.Survival = func(j int, _ State) float64 { return h.survival(j) }
	}
	return model
}

func (h *household) states(s *State) []lifecycle.Axis {
	axes := []lifecycle.Axis{
		lifecycle.Discrete(&s.College, false),
		lifecycle.Markov(&s.Z, h.income),
		lifecycle.Discrete(&s.Children, 0, 1, 2, mostChildren),
		lifecycle.Discrete(&s.Trying, false, true),
		lifecycle.Discrete(&s.Home, SmallRental, LargeRental, SmallHouse, LargeHouse),
		lifecycle.Discrete(&s.HasOwned, false, true),
		lifecycle.Continuous(&s.Leverage, h.leverage),
	}
	if h.CollegeShare > 0 {
		axes[0] = lifecycle.Discrete(&s.College, false, true)
	}
	return axes
}

// entrants are childless renters with no savings.
func (h *household) entrants() []lifecycle.Entrant[State] {
	if h.CollegeShare == 0 {
		return nil
	}
	return []lifecycle.Entrant[State]{{Share: 1 - h.CollegeShare}, {State: State{College: true}, Share: h.CollegeShare}}
}

// possible says whether a period can end in a state.
func (h *household) possible(j int, s State) bool {
	switch {
	case s.Children > j || s.Children > 0 && h.staying(j) == 0:
		return false
	case s.Trying && !h.mayTry(j, s):
		return false
	case s.Owns():
		return s.HasOwned == h.firstTimers
	}
	return s.Leverage == 0 && (h.firstTimers || !s.HasOwned)
}

func (h *household) mayTry(j int, s State) bool {
	return s.Children < mostChildren && h.conception(j) > 0
}

func (h *household) births(j int, s State, menu *lifecycle.Menu[State]) {
	menu.Add("wait")
	if h.mayTry(j, s) {
		menu.Add("try").To.Trying = true
	}
}

func (h *household) homes(j int, s State, menu *lifecycle.Menu[State]) {
	for _, home := range []Home{SmallRental, LargeRental} {
		rent := menu.Add("rent")
		rent.To.Home, rent.To.Leverage = home, 0
		rent.Proceeds, rent.Floor, rent.Cost = h.equity(s), h.CashFloor, h.rent*h.size(home)
	}

	payment := h.payment(j)
	own := func(name string, home Home, loan, cost float64) {
		o, kept := menu.Add(name), (1-payment)*loan
		o.To.Home, o.To.HasOwned = home, h.firstTimers
		o.To.Leverage = kept * (1 + h.policy.MortgageRate) / h.size(home)
		o.Cost = cost + h.Maintenance*h.price*h.size(home) - kept - h.support(j, s, o.To)
	}
	if s.Owns() {
		own("stay", s.Home, h.debt(s), h.debt(s))
	}
	affordable := h.policy.PTI * (h.earnings(j, s) + h.pension(j, s)) / payment
	for _, home := range []Home{SmallHouse, LargeHouse} {
		value := h.price * h.size(home)
		largest := min(h.policy.LTV*value, affordable)
		for _, share := range []float64{0, 0.5, 1} {
			if home == s.Home {
				own("refinance", home, share*largest, h.debt(s)+h.RefinancingCost)
			} else {
				own("buy", home, share*largest, (1+h.BuyingCost)*value-h.equity(s))
			}
		}
	}
}

// payment is the share of a balance that is paid at once, so that equal payments would clear it.
func (h *household) payment(j int) float64 {
	v := 1 / (1 + h.policy.MortgageRate)
	return (1 - v) / (1 - math.Pow(v, float64(min(h.MortgageTerm, h.periods()-j))))
}

// equity is what a sale leaves after costs and the mortgage.
func (h *household) equity(s State) float64 { return (1-h.SellingCost)*h.price*h.house(s) - h.debt(s) }

// support is what the government pays a household that goes from one state to another.
func (h *household) support(j int, from, to State) (paid float64) {
	if h.policy.Deduction != 0 {
		interest := h.debt(to) * h.policy.MortgageRate / (1 + h.policy.MortgageRate)
		paid = h.policy.Deduction * h.tax * min(interest, h.earnings(j, from))
	}
	if !to.Owns() || to.Home == from.Home {
		return paid
	}
	if h.firstTimers && !from.HasOwned {
		paid += h.policy.BuyerSubsidy
	}
	if to.Home == LargeHouse && from.Children >= 2 && h.staying(j) >= 0.5 {
		paid += h.policy.Allowance
	}
	return paid
}

func (h *household) utility(j int, s State) lifecycle.Utility {
	services, children := h.size(s.Home), h.atHome(j, s)
	if s.Owns() {
		services *= h.OwnerPremium * math.Exp(h.Attachment*float64(max(h.years(j)-h.RetirementAge, 0))/float64(h.PeriodYears))
	}
	return lifecycle.Utility{
		Price: 1 + h.ChildGoods*children, Services: services / (1 + h.ChildSpace*children),
		Bonus: h.childUtility(j, s), Discount: h.discount(s),
	}
}

func (h *household) next(j int, s State, next *lifecycle.Lottery[State]) {
	birth := h.birth(j, s)
	s.Trying = false
	if h.staying(j+1) == 0 {
		s.Children = 0
	}
	next.Add(1-birth, s)
	if birth > 0 {
		s.Children++
		next.Add(birth, s)
	}
}

// birth is the probability of a child at the start of the next period.
func (h *household) birth(j int, s State) float64 {
	if !s.Trying {
		return 0
	}
	return h.conception(j)
}

type move = lifecycle.Move[State]

// outcomes are what the markets, and then the comparison with the survey, add up.
func (h *household) outcomes() []lifecycle.Outcome[State] {
	return []lifecycle.Outcome[State]{
		{Name: "owners", Of: func(m move) float64 { return one(m.To.Owns()) }},
		{Name: "space", Of: func(m move) float64 { return h.size(m.To.Home) }},
		{Name: "debt", Of: func(m move) float64 { return h.debt(m.To) }},
		{Name: "houses", Of: func(m move) float64 { return h.house(m.To) }},
		{Name: "equity", Of: func(m move) float64 { return h.equity(m.From) }},
		{Name: "entrants", Of: func(m move) float64 { return h.birth(m.Age, m.To) / 2 }},
		{Name: "earnings", Of: func(m move) float64 { return h.earnings(m.Age, m.From) }},
		{Name: "pensions", Of: func(m move) float64 { return h.pension(m.Age, m.From) }},
		{Name: "heirs", Of: func(m move) float64 { return h.heir(m.Age, m.From) }},
		{Name: "support", Of: func(m move) float64 { return h.support(m.Age, m.From, m.To) }},

		{Name: "at_home", Of: func(m move) float64 { return h.atHome(m.Age, m.To) }},
		{Name: "mortgaged", Of: func(m move) float64 { return one(m.To.Leverage > 0) }},
		{Name: "graduate_owners", Of: func(m move) float64 { return one(m.To.College && m.To.Owns()) }},
		{Name: "graduate_children", Of: func(m move) float64 { return one(m.To.College) * h.atHome(m.Age, m.To) }},
	}
}

func one(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
