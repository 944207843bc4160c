package szabo

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// couple is a household's state under the reading cleared.
type couple struct {
	Desired          float64 // children; a permanent type
	Children         int
	Home             home
	Claimed          bool // it has had the allowance
	Jobless          bool // one partner or both
	Trying, Claiming bool // in this period
	Newborn          bool // a claimant's birth has just eased its borrowing limit
}

func (c couple) status() status { return status{int8(c.Children), c.Home, c.Claimed} }

// terminalAge is the period that stands for the twenty years after 45.
const terminalAge = periods

// borrowingLimits are the least that may be saved, by period and home. The last index is 0
// for a couple that has not claimed the allowance, and one more than its children if it has.
type borrowingLimits [periods][len(homes)][1 + mostChildren + 1]float64

// borrowingLimits hold a couple to the down payment, and to what it could repay by 45 even if
// always out of work. Nobody may reach 45 in debt, or unable to repay the allowance (section 3.1.4).
func (h *household) borrowingLimits(at prices) *borrowingLimits {
	limits, grossReturn := new(borrowingLimits), h.grossReturn()
	for i, dwelling := range homes {
		collateral := (1 - h.DownPayment) * at.of(dwelling) * number(dwelling.Owned)
		for k := range limits[0][i] {
			needed := h.Allowance.penalty(status{Children: int8(k - 1), Claimed: k > 0})
			for t := periods - 1; t >= 0; t-- {
				limits[t][i][k] = max(needed, -collateral)
				needed = (limits[t][i][k] - h.DebtService*h.lowestPay(t, dwelling)) / grossReturn
			}
		}
	}
	return limits
}

func (h *household) lowestPay(t int, dwelling home) float64 {
	lowest := math.Inf(1)
	for _, byLocation := range h.incomes[t] {
		pay := byLocation[dwelling.location()][0]
		lowest = min(lowest, pay[0], pay[1])
	}
	return lowest
}

// of is the limit at the end of period t. Entrants' savings count from zero.
func (limits *borrowingLimits) of(t int, c couple) float64 {
	if t < 0 || t == terminalAge {
		return 0
	}
	return limits[t][c.Home.index()][count(c.Claimed)*(1+c.Children-count(c.Newborn))]
}

// smoothModel is the problem of the reading cleared, at this period's prices and after last
// period's limits. Its savings count from the borrowing limit. Every limit then lies on the
// grid, and no couple at its limit is split between the points on either side.
func (h *household) smoothModel(at prices, before *borrowingLimits) lifecycle.Household[couple] {
	choices := []lifecycle.Choice[couple]{{Name: "birth", TasteShocks: h.TasteShocks, Options: h.birthOptions}}
	if h.Allowance.Size > 0 {
		// Small shocks, so that a grant that is worth nothing changes next to nothing.
		choices = append(choices, lifecycle.Choice[couple]{Name: "allowance", TasteShocks: h.TasteShocks / 5, Options: h.claimOptions})
	}
	choices = append(choices, lifecycle.Choice[couple]{Name: "home", TasteShocks: h.TasteShocks, Options: h.homeOptions(at)})
	grossReturn := h.grossReturn()
	return lifecycle.Household[couple]{
		Ages:         lifecycle.Ages{First: 0, Last: terminalAge},
		Discount:     h.Beta,
		RiskAversion: pick(h.education.womanHigh(), h.GammaHigh, h.GammaLow),
		Return:       grossReturn,
		Savings:      h.grid,
		Cash:         numeric.LogGrid(0, h.grid[len(h.grid)-1], 4*h.SavingsPoints, 400), // a jump in savings is spread over one of its cells
		States:       coupleAxes,
		Possible:     h.possible,
		Income: func(t int, c couple) float64 {
			pay := h.incomes[t][c.Children][c.Home.location()][0]
			if t == terminalAge { // in the same units as savings, on which the paper pays no interest after 45
				return grossReturn * float64(h.TerminalPeriods) * (pay[0] - h.rent(at, c.Home)*number(h.TerminalRent))
			}
			return pay[count(c.Jobless)] + grossReturn*before.of(t-1, c)
		},
		Choices:  choices,
		Utility:  h.smoothUtility,
		Next:     h.birthsAndJobs,
		Entrants: h.entering(),
		Outcomes: h.outcomes(),
	}
}

func coupleAxes(c *couple) []lifecycle.Axis {
	either := func(field *bool) lifecycle.Axis { return lifecycle.Discrete(field, false, true) }
	return []lifecycle.Axis{
		lifecycle.Types(&c.Desired, numeric.Distribution{Values: []float64{0, 1, 2, 3}, Chances: desiredShares[:]}),
		lifecycle.Discrete(&c.Children, 0, 1, 2, 3),
		either(&c.Home.Large), either(&c.Home.Rural), either(&c.Home.Owned),
		either(&c.Claimed), either(&c.Jobless), either(&c.Trying), either(&c.Claiming), either(&c.Newborn),
	}
}

// mergeJobless leaves two states of work: both partners have a job, or not. The second
// has the mean pay of the three that it replaces, and each keeps its long-run share.
func (h *household) mergeJobless() {
	independent := *h
	independent.JoblessPersistence = 0
	shares := independent.jobTransitions()[0]
	rate := 1 - shares[0]
	h.jobs = nil
	for jobless := range 2 {
		next := rate + h.JoblessPersistence*(float64(jobless)-rate)
		h.jobs = append(h.jobs, []float64{1 - next, next})
	}
	for t := range h.incomes {
		for i := 0; rate > 0 && i < 4*(mostChildren+1); i++ {
			children, location, try := i>>2, i>>1&1, i&1
			pay := &h.incomes[t][children][location][try]
			pay[1] = (shares[1]*pay[1] + shares[2]*pay[2] + shares[3]*pay[3]) / rate
		}
	}
}

// possible lists the states in which a period can end. A spell out of work is forgotten unless it tends to last.
func (h *household) possible(t int, c couple) bool {
	switch {
	case c.Claiming, c.Newborn, c.Jobless && h.JoblessPersistence == 0, c.Trying && !mayTry(t, c):
		return false
	case c.Claimed && h.Allowance.BansMoving:
		return h.qualifies(c.Home)
	}
	return true
}

func mayTry(t int, c couple) bool { return t < len(miscarriage) && c.Children < mostChildren }

// smoothUtility is u(taste·c), where the paper has taste·u(c). A better home or family is then
// better at any consumption, whatever the sign of u.
func (h *household) smoothUtility(t int, c couple) lifecycle.Utility {
	u := lifecycle.Utility{Weight: 1, Price: h.consumptionPrice(c.status())}
	if t == terminalAge {
		c.Home.Owned = c.Home.Owned && h.TerminalOwnership
		u.Weight = h.terminalAnnuity()
		u.Price *= float64(h.TerminalPeriods) * h.grossReturn()
	}
	u.Price /= h.tastes[int(c.Desired)][c.Children][c.Home.index()]
	return u
}

func (h *household) birthOptions(t int, c couple, menu *lifecycle.Menu[couple]) {
	next := c
	next.Jobless, next.Newborn = c.Jobless && h.JoblessPersistence > 0, false
	menu.Add("wait").To = next
	if mayTry(t, c) {
		pay, jobs := &h.incomes[t][c.Children][c.Home.location()], count(c.Jobless)
		try := menu.Add("try")
		try.To = next
		try.To.Trying = true
		try.Cost = pay[0][jobs] - pay[1][jobs]
	}
}

func (h *household) claimOptions(t int, c couple, menu *lifecycle.Menu[couple]) {
	menu.Add("none")
	a := &h.Allowance
	if !c.Claimed && t < terminalAge && ageAt(t) <= a.LastAge && c.Children >= a.AlreadyBorn {
		claim := menu.Add("claim")
		claim.To.Claiming = true
		claim.Proceeds = a.Size
	}
}

// lastResort is the home of a couple that can afford none.
var lastResort = home{Rural: true}

// safetyNet is what such a couple consumes. It is there so that demand is defined at
// any prices, and is too little to tempt anyone.
func (p *Params) safetyNet() float64 { return p.ConsumptionPrice / 100 }

// homeOptions are the homes that a couple may take. The one chosen is lived in, and its rent paid, at once.
func (h *household) homeOptions(at prices) func(int, couple, *lifecycle.Menu[couple]) {
	limits := h.borrowingLimits(at)
	var costs [len(homes)][len(homes)]float64
	for from, now := range homes {
		for to, next := range homes {
			costs[from][to] = h.housingCost(at, status{Home: now}, choice{Home: next}) - h.rent(at, now) + h.rent(at, next)
		}
	}
	return func(t int, c couple, menu *lifecycle.Menu[couple]) {
		mustStay := t == terminalAge || c.Claimed && h.Allowance.BansMoving
		for to, next := range homes {
			stays := next == c.Home
			if mustStay && !stays || c.Claiming && (stays || !h.qualifies(next)) {
				continue
			}
			option := menu.Add(pick(stays, "stay", "move"))
			option.To.Home, option.To.Claimed, option.To.Claiming = next, c.Claimed || c.Claiming, false
			if t == terminalAge {
				continue
			}
			cost := costs[c.Home.index()][to] + limits.of(t, option.To)
			if !c.Trying && (mustStay || next == lastResort) {
				option.Proceeds, option.Floor = -cost, h.safetyNet()
			} else {
				option.Cost = cost
			}
		}
	}
}

func (h *household) birthsAndJobs(t int, c couple, next *lifecycle.Lottery[couple]) {
	born, jobs := h.birthProbability(t, c), h.jobs[count(c.Jobless)]
	if t >= terminalAge-1 { // nobody is out of work after 45
		jobs = []float64{1}
	}
	c.Trying = false
	for jobless, probability := range jobs {
		c.Jobless = jobless == 1
		next.Add(probability*(1-born), c)
		if born > 0 {
			larger := c
			larger.Children++
			larger.Newborn = c.Claimed
			next.Add(probability*born, larger)
		}
	}
}

func (h *household) birthProbability(t int, c couple) float64 {
	if !c.Trying {
		return 0
	}
	return 1 - h.infertility(t)
}

func (h *household) entering() (all []lifecycle.Entrant[couple]) {
	for _, group := range h.start() {
		c := couple{Desired: float64(group.Type), Children: int(group.Status.Children), Home: group.Status.Home}
		all = append(all, lifecycle.Entrant[couple]{State: c, Savings: group.Savings, Share: group.Share, Fixed: true})
	}
	return all
}

// outcomes are the floor space in each location, in small flats, of those under
// 45 and of those about to turn 45.
func (h *household) outcomes() (all []lifecycle.Outcome[couple]) {
	type move = lifecycle.Move[couple]
	for location, name := range locations {
		space := func(dwelling home) float64 {
			return number(dwelling.location() == location) * dwelling.area() / smallArea
		}
		all = append(all,
			lifecycle.Outcome[couple]{Name: name, Of: func(m move) float64 { return space(m.To.Home) * number(m.Age < terminalAge) }},
			lifecycle.Outcome[couple]{Name: name + "_kept", Of: func(m move) float64 { return space(m.To.Home) * number(m.Age == terminalAge-1) }})
	}
	return all
}

// smoothGrid is of savings above the borrowing limit. Its steps are even as far as a large rural
// home is paid for, and then widen. They must be small beside what a couple consumes while it pays,
// so poorer groups get more points, as in the paper (section 3.4).
func smoothGrid(e education, points int) []float64 {
	const evenSpan, tail = 16000, 29000
	scale := [...]float64{1, 1.25, 1.4, 1.75}[e]
	grid := make([]float64, points*[...]int{6, 3, 2, 3}[e]/2)
	for i := range grid {
		share := float64(i) / float64(len(grid)-1)
		grid[i] = scale * (evenSpan*share + tail*math.Pow(share, 16))
	}
	return grid
}
