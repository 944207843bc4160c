package economy

import (
	"math"

	"github.com/hearth-econ/hearth/pkg/economy/internal/usdata"
)

// What does not depend on prices. j counts periods since entry.

func (p *Params) periods() int { return (p.LastAge-p.FirstAge)/p.PeriodYears + 1 }

func (p *Params) years(j int) int { return p.FirstAge + j*p.PeriodYears }

func (p *Params) works(j int) bool { return p.years(j) < p.RetirementAge }

func (p *Params) inherits(j int) bool {
	return p.years(j) >= p.FirstHeirAge && p.years(j) <= p.LastHeirAge
}

// survival is the probability of living to the next period.
func (p *Params) survival(j int) float64 {
	switch {
	case j == p.periods()-1:
		return 0
	case p.Mortality:
		return usdata.Survival(p.years(j), p.years(j+1))
	}
	return 1
}

func (p *Params) discount(s State) float64 {
	if s.College {
		return p.Beta + p.CollegePatience
	}
	return p.Beta
}

// skill is the part of log earnings that differs within an age.
func (p *Params) skill(s State) float64 {
	if s.College {
		return p.IncomeSpread*s.Z + p.CollegePremium
	}
	return p.IncomeSpread * s.Z
}

func (p *Params) earnings(j int, s State) float64 {
	if !p.works(j) {
		return 0
	}
	age := float64(j)
	return math.Exp(p.EarningsLevel+p.EarningsSlope*age+p.EarningsCurvature*age*age+p.skill(s)) * (1 - p.ChildTime*p.atHome(j, s))
}

func (p *Params) pension(j int, s State) float64 {
	if p.works(j) {
		return 0
	}
	return p.Pension * math.Exp(p.PensionLink*p.skill(s))
}

// heir is the household's inheritance, as a multiple of the variable inheritance.
func (p *Params) heir(j int, s State) float64 {
	if !p.inherits(j) {
		return 0
	}
	return math.Exp(p.InheritanceLink * p.skill(s))
}

// conception is the probability that a try brings a child.
func (p *Params) conception(j int) float64 {
	if p.years(j) >= p.InfertileAge {
		return 0
	}
	return max(p.Conception-p.ConceptionFall*float64(j), 0)
}

// staying is the share of a household's children who live at home.
func (p *Params) staying(j int) float64 {
	left := p.LeavingAge + p.LeavingSpread/2 - float64(p.years(j)) // years until the last has gone
	switch {
	case left <= 0:
		return 0
	case left >= p.LeavingSpread:
		return 1
	}
	return left / p.LeavingSpread
}

func (p *Params) atHome(j int, s State) float64 { return float64(s.Children) * p.staying(j) }

// childUtility is the utility of having had children. Once they have all left they affect no choice, so the
// last period with them counts the joy of the rest of life too, and the state forgets them.
func (p *Params) childUtility(j int, s State) float64 {
	childUtility := p.ChildUtility * math.Log1p(float64(s.Children))
	if s.College {
		childUtility *= p.CollegeChildUtility
	}
	if childUtility == 0 || p.staying(j+1) > 0 {
		return childUtility
	}
	periods := 0.0
	for later := p.periods() - 1; later >= j; later-- {
		periods = 1 + p.discount(s)*p.survival(later)*periods
	}
	return childUtility * periods
}

func (p *Params) size(home Home) float64 {
	return [...]float64{p.SmallRental, p.LargeRental, p.SmallHouse, p.LargeHouse}[home]
}

// house is the size of the house that a household owns, or 0.
func (p *Params) house(s State) float64 {
	if !s.Owns() {
		return 0
	}
	return p.size(s.Home)
}

func (p *Params) debt(s State) float64 { return s.Leverage * p.house(s) }
