package szabo

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

const (
	firstAge       = 25
	yearsPerPeriod = 2
	periods        = 10
	mostChildren   = 3
	smallArea      = 50 // m²; a large home has twice as much
)

// home is a dwelling and its tenure.
type home struct{ Large, Rural, Owned bool }

// status is a household's situation apart from jobs and savings. A mortgage is
// negative savings.
type status struct {
	Children int8
	Home     home
	Claimed  bool // it has had the allowance
}

// choice is what a household decides, apart from how much to save.
type choice struct {
	Try   bool // for a child
	Home  home // for next period
	Claim bool
}

// The engine's type is the desired number of children, and its shock says who is out of work.
type (
	state      = lifecycle.DiscreteState[status]
	decision   = lifecycle.DiscreteDecision[status, choice]
	policy     = lifecycle.DiscreteSolution[status, choice]
	population = lifecycle.DiscretePopulation[status]
)

const (
	manJobless = 1 << iota
	womanJobless
	jobStates
)

// prices are per m², central then rural.
type prices [2]float64

func (h home) location() int { return count(h.Rural) }

func (h home) area() float64 {
	if h.Large {
		return 2 * smallArea
	}
	return smallArea
}

func (h home) samePlace(other home) bool { return h.Large == other.Large && h.Rural == other.Rural }

// place names size and location as Tables 6 and 8 do.
func (h home) place() string {
	return [2][2]string{{"small_central", "small_rural"}, {"large_central", "large_rural"}}[count(h.Large)][h.location()]
}

func (h home) index() int { return 2*count(h.Large) + 4*count(h.Rural) + count(h.Owned) }

var homes = func() (all [8]home) {
	for i := range all {
		all[i] = home{Large: i&2 != 0, Rural: i&4 != 0, Owned: i&1 != 0}
	}
	return all
}()

// education is a couple's schooling, as an index of educations.
type education int

const (
	lowLow education = iota
	lowHigh
	highLow
	highHigh
)

var educations = [...]string{"low_low", "low_high", "high_low", "high_high"} // the man's, then the woman's

func (e education) manHigh() bool   { return e&2 != 0 }
func (e education) womanHigh() bool { return e&1 != 0 }

var desiredShares = [mostChildren + 1]float64{0.02, 0.12, 0.65, 0.21} // Table 4

func (p *Params) entrants() [len(educations)]*Entrants {
	return [...]*Entrants{&p.LowLow, &p.LowHigh, &p.HighLow, &p.HighHigh}
}

func (p *Params) educationShares() (shares [len(educations)]float64) {
	for e, group := range p.entrants() {
		shares[e] = group.Count / (p.LowLow.Count + p.LowHigh.Count + p.HighLow.Count + p.HighHigh.Count)
	}
	return shares
}

// reportPeriod is the period whose opening state counts as the final outcome.
func (p *Params) reportPeriod() int { return periods - count(p.Report == "before_last_choice") }

func ageAt(period int) int { return firstAge + yearsPerPeriod*period }

// savingsGrid has even steps of debt and widening steps of wealth, scaled roughly by earnings.
func savingsGrid(e education, points int) []float64 {
	const mostDebt, mostWealth = 10000, 25000
	scale := [...]float64{1, 1.5, 1.75, 2.25}[e]
	debts := (points - 1) / 2
	grid := make([]float64, points)
	for i := range grid {
		step := float64(i - debts)
		if step < 0 {
			grid[i] = scale * mostDebt * step / float64(debts)
		} else {
			grid[i] = scale * mostWealth * math.Pow(step/float64(points-1-debts), 1.5)
		}
	}
	return grid
}

// start is the group's population at 25. The paper prints only means, so traits
// are independent and the number of children is binomial.
func (h *household) start() population {
	const mostInitialDebt = 10000
	group := h.entrants()[h.education]
	var all population
	for _, dwelling := range homes {
		share := pick(dwelling.Large, group.Large, 1-group.Large) * pick(dwelling.Rural, group.Rural, 1-group.Rural)
		if h.old {
			all = withShare(all, state{Status: status{Home: dwelling}}, share*number(dwelling.Owned))
			continue
		}
		debt := min(mostInitialDebt, dwelling.area()*prices{h.PriceCentral, h.PriceRural}[dwelling.location()]/2)
		mortgaged := number(dwelling.Owned) * min(group.Mortgage, group.Owned)
		debtFree := pick(dwelling.Owned, group.Owned, 1-group.Owned) - mortgaged
		for children, ways := range [...]float64{1, 3, 3, 1} {
			q, n := group.Children/mostChildren, float64(children)
			for desired, wish := range desiredShares {
				s := state{Status: status{Children: int8(children), Home: dwelling}, Type: desired}
				both := share * wish * ways * math.Pow(q, n) * math.Pow(1-q, mostChildren-n)
				all = withShare(all, s, both*debtFree)
				s.Savings = pick(h.Reading == cleared, -debt, h.nearestSavings(-debt))
				all = withShare(all, s, both*mortgaged)
			}
		}
	}
	return all
}

func withShare(all population, s state, share float64) population {
	if share == 0 {
		return all
	}
	return append(all, lifecycle.DiscreteShare[status]{DiscreteState: s, Share: share})
}

// nearestSavings takes the lower point on a tie.
func (h *household) nearestSavings(savings float64) float64 {
	nearest := h.grid[0]
	for _, point := range h.grid {
		if math.Abs(point-savings) < math.Abs(nearest-savings) {
			nearest = point
		}
	}
	return nearest
}

func pick[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

func count(b bool) int      { return pick(b, 1, 0) }
func number(b bool) float64 { return pick(b, 1.0, 0) }
