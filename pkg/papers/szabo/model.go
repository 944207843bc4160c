package szabo

import (
	"context"
	"math"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

const (
	leastConsumption = 1.01    // utility is −∞ at the printed bound of 1
	maternityLoss    = 1.0 / 3 // of the woman's pay, in a period when she tries for a child
)

var (
	// miscarriage is the probability of a miscarriage at ages 25, 27, …, 39; there are no births later.
	miscarriage = [...]float64{0.10, 0.10, 0.10, 0.11, 0.11, 0.17, 0.17, 0.17}

	// statutoryBenefit is 12,200, 13,300 or 16,000 HUF a month for each of one, two or three children.
	statutoryBenefit = [mostChildren + 1]float64{0, 292.8, 638.4, 1152}
)

// household is the problem of one education group, young or old, at any prices.
type household struct {
	Params
	education education
	old       bool // no children, debt or allowance
	periods   int
	grid      []float64

	curve    func(consumption float64) float64
	statuses []status
	jobs     [][]float64 // transition probabilities
	// Tables of the functions that the solver calls most.
	incomes [periods + 1][mostChildren + 1][2][2][jobStates]float64 // by period, children, location, try and jobs
	tastes  [mostChildren + 1][mostChildren + 1][len(homes)]float64 // by desired and actual children, and home
	menus   [periods]map[status][]choice
}

func newHousehold(p Params, e education, old bool) *household {
	h := &household{Params: p, education: e, old: old, periods: periods, grid: savingsGrid(e, p.SavingsPoints)}
	h.curve = lifecycle.DiscreteCRRA(pick(e.womanHigh(), p.GammaHigh, p.GammaLow), p.UtilityShift)
	h.jobs = h.jobTransitions()
	if old {
		h.grid, h.Allowance = h.grid[(p.SavingsPoints-1)/2:], Allowance{}
	}
	for children := range pick(old, 1, mostChildren+1) {
		for _, dwelling := range homes {
			s := status{Children: int8(children), Home: dwelling}
			h.statuses = append(h.statuses, s)
			if h.Allowance.Size > 0 && (h.qualifies(dwelling) || !h.Allowance.BansMoving) {
				h.statuses = append(h.statuses, status{s.Children, dwelling, true})
			}
			for desired := range h.tastes {
				h.tastes[desired][children][dwelling.index()] = h.taste(desired, s)
			}
		}
		for t := range h.incomes {
			for i := range 4 * jobStates {
				location, try, jobs := i&1, i>>1&1, i>>2
				h.incomes[t][children][location][try][jobs] = h.income(t, children, location == 1, try == 1, jobs)
			}
		}
	}
	if p.Reading == cleared {
		h.grid = smoothGrid(e, p.SavingsPoints)
		h.mergeJobless()
	}
	for t := range h.menus {
		h.menus[t] = make(map[status][]choice, len(h.statuses))
		for _, s := range h.statuses {
			h.menus[t][s] = h.choices(t, s)
		}
	}
	return h
}

// taste multiplies the utility of consumption (section 3.1.5).
func (h *household) taste(desired int, s status) float64 {
	miss := float64(int(s.Children) - desired)
	crowding := float64(s.Children+1) / (1 + number(s.Home.Large))
	return math.Exp(-pick(h.education.womanHigh(), h.ChildrenHigh, h.ChildrenLow)*miss*miss -
		h.Crowding*crowding - h.Distance*number(s.Home.Rural) + h.Ownership*number(s.Home.Owned))
}

// logPay is the log of monthly gross pay in forints.
func (m Mincer) logPay(experience float64, degree, rural bool) float64 {
	return m.Constant + m.Experience*experience + m.Squared*experience*experience + m.Degree*number(degree) + m.Rural*number(rural)
}

// income is a period's net pay, plus the benefits and less the costs of children.
func (h *household) income(t, children int, rural, try bool, jobs int) float64 {
	yearly := func(logPay float64, jobless bool) float64 {
		idle := h.JoblessShare * number(jobless)
		return (1-idle)*math.Exp(logPay)*12/1000 + idle*h.JoblessPay
	}
	his, hers := float64(yearsPerPeriod*t), float64(yearsPerPeriod*(t-children))
	hers = pick(h.Experience == "min", min(hers, 0), max(hers, 0))
	man := yearly(h.Man.logPay(his, h.education.manHigh(), rural), jobs&manJobless != 0)
	woman := yearly(h.Woman.logPay(hers, h.education.womanHigh(), rural), jobs&womanJobless != 0)
	pay := yearsPerPeriod * (1 - h.Tax) * (man + woman*(1-maternityLoss*number(try)))
	benefits := h.ChildBenefit*float64(children) + statutoryBenefit[children]*number(h.StatutoryBenefit)
	return pick(h.old, h.OldIncome, 1) * (pay + benefits - h.BirthCost*number(try))
}

// jobTransitions joins the partners' independent Markov chains (section 3.1.3).
func (h *household) jobTransitions() [][]float64 {
	probability := func(degree, jobless, joblessNext bool) float64 {
		rate := pick(degree, h.UnemploymentHigh, h.UnemploymentLow)
		next := rate + h.JoblessPersistence*(number(jobless)-rate) // keeps the stationary rate
		return pick(joblessNext, next, 1-next)
	}
	transitions := make([][]float64, jobStates)
	for from := range jobStates {
		for to := range jobStates {
			man := probability(h.education.manHigh(), from&manJobless != 0, to&manJobless != 0)
			woman := probability(h.education.womanHigh(), from&womanJobless != 0, to&womanJobless != 0)
			transitions[from] = append(transitions[from], man*woman)
		}
	}
	return transitions
}

// infertility is the probability that a try for a child fails in period t.
func (h *household) infertility(t int) float64 {
	return h.InfertilityScale * pick(h.education.womanHigh(), h.InfertilityDegree, 1) * miscarriage[t]
}

func (h *household) qualifies(dwelling home) bool {
	return dwelling.Owned && (dwelling.Large || !h.Allowance.LargeOnly)
}

func (h *household) choices(t int, s status) []choice {
	a := h.Allowance
	mayTry := !h.old && t < len(miscarriage) && s.Children < mostChildren
	mayClaim := a.Size > 0 && !s.Claimed && ageAt(t) <= a.LastAge && int(s.Children) >= a.AlreadyBorn
	var all []choice
	for tries := range 1 + count(mayTry) {
		for _, next := range homes {
			buys := next.Owned && next != s.Home
			if s.Claimed && a.BansMoving && next != s.Home || h.old && !h.OldMayBuy && buys {
				continue
			}
			all = append(all, choice{Try: tries == 1, Home: next})
			if mayClaim && buys && h.qualifies(next) {
				all = append(all, choice{Try: tries == 1, Home: next, Claim: true})
			}
		}
	}
	return all
}

func (h *household) next(t int, s status, c choice) []lifecycle.DiscreteOutcome[status] {
	same := status{s.Children, c.Home, s.Claimed || c.Claim}
	if !c.Try {
		return []lifecycle.DiscreteOutcome[status]{{Status: same, Chance: 1}}
	}
	born, fails := status{s.Children + 1, c.Home, same.Claimed}, h.infertility(t)
	return []lifecycle.DiscreteOutcome[status]{{Status: born, Chance: 1 - fails}, {Status: same, Chance: fails}}
}

func (at prices) of(dwelling home) float64 { return dwelling.area() * at[dwelling.location()] }

func (h *household) rent(at prices, dwelling home) float64 {
	return yearsPerPeriod * h.Rent * at.of(dwelling) * number(!dwelling.Owned)
}

// housingCost is rent, purchase and moving, less the sale and the allowance (section 3.1.6).
func (h *household) housingCost(at prices, s status, c choice) float64 {
	cost := at.of(c.Home)*number(c.Home.Owned) - at.of(s.Home)*number(s.Home.Owned)
	cost += h.rent(at, s.Home) - h.Allowance.Size*number(c.Claim)
	if !c.Home.samePlace(s.Home) {
		cost += h.MovingCost * at.of(pick(h.MovingCostOn == "origin", s.Home, c.Home))
	}
	return cost
}

// leastSavings is the borrowing limit: a debtor stays put and may not borrow more,
// and others may borrow against the home that they will own.
func (h *household) leastSavings(at prices, s status, c choice, savings float64) float64 {
	switch {
	case savings < 0 && (c.Home != s.Home || !s.Home.Owned):
		return math.Inf(1)
	case savings < 0:
		return savings
	case c.Home.Owned:
		return -(1 - h.DownPayment) * at.of(c.Home)
	}
	return 0
}

func (h *household) consumptionPrice(s status) float64 {
	return h.ConsumptionPrice * (1 + float64(s.Children)/3)
}

// penalty is what a household owes at 45 for breaking its promise of children.
func (a Allowance) penalty(s status) float64 {
	short := a.Promised - int(s.Children)
	if !s.Claimed || short <= 0 {
		return 0
	}
	return a.Size * pick(short == 1, a.RepayOneShort, a.RepayMore)
}

// terminal values life after 45: the same home and jobs, and savings spent evenly
// (section 3.1.4). Ending in debt is punished with the least consumption.
func (h *household) terminal(at prices, end state) float64 {
	s, consumption, years := end.Status, leastConsumption, float64(h.TerminalPeriods)
	left := end.Savings - h.Allowance.penalty(s)
	if left >= 0 {
		money := h.incomes[h.periods][s.Children][s.Home.location()][0][0] - h.rent(at, s.Home)*number(h.TerminalRent) + left/years
		consumption = max(consumption, money/h.consumptionPrice(s))
	}
	s.Home.Owned = s.Home.Owned && h.TerminalOwnership
	return h.terminalAnnuity() * h.curve(consumption) * h.tastes[end.Type][s.Children][s.Home.index()]
}

// terminalAnnuity sums the discount factors of the periods after 45.
func (p *Params) terminalAnnuity() (annuity float64) {
	for range p.TerminalPeriods {
		annuity = 1 + p.Beta*annuity
	}
	return annuity
}

func (p *Params) discount(t int) float64       { return math.Pow(p.Beta, float64(t)) }
func (p *Params) marketDiscount(t int) float64 { return math.Pow(p.grossReturn(), -float64(t)) }

func (p *Params) grossReturn() float64 { return math.Pow(1+p.Interest, yearsPerPeriod) }

// model is the problem of a household that expects these prices to last. Its ages are periods.
func (h *household) model(at prices) lifecycle.DiscreteModel[status, choice] {
	return lifecycle.DiscreteModel[status, choice]{
		Ages:         lifecycle.Ages{First: 0, Last: h.periods - 1},
		Discount:     h.Beta,
		Statuses:     h.statuses,
		Types:        pick(h.old, 1, len(desiredShares)),
		ShockChances: h.jobs,
		Savings:      h.grid,
		Return:       h.grossReturn(),
		Choices:      func(t int, s status) []choice { return h.menus[t][s] },
		Next:         h.next,
		Income: func(t int, s status, c choice, jobs int) float64 {
			return h.incomes[t][s.Children][s.Home.location()][count(c.Try)][jobs]
		},
		Cost:           func(_ int, s status, c choice) float64 { return h.housingCost(at, s, c) },
		Limit:          func(_ int, s status, c choice, savings float64) float64 { return h.leastSavings(at, s, c, savings) },
		Price:          func(_ int, s status) float64 { return h.consumptionPrice(s) },
		MinConsumption: leastConsumption,
		Curve:          h.curve,
		Weight:         func(_, desired int, s status, _ choice) float64 { return h.tastes[desired][s.Children][s.Home.index()] },
		Terminal:       func(end state) float64 { return h.terminal(at, end) },
		Optional:       func(_ int, _ status, c choice) bool { return c.Claim },
		Fallback:       func(_ int, s status, savings float64) (choice, float64) { return choice{Home: s.Home}, min(savings, 0) },
	}
}

func (h *household) solve(ctx context.Context, at prices) (*policy, error) {
	if h.Reading == cleared {
		return nil, errNeedsPrintedModel
	}
	return lifecycle.SolveDiscrete(ctx, h.model(at), lifecycle.DiscreteSettings{FirstValuesOnly: true})
}
