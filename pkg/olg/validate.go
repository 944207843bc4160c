package olg

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/data/vital"
)

// Limits on the size of a problem.
const (
	maxPeriods   = 2000 // of a transition
	maxAge       = vital.MaxAge
	maxFamilies  = 50
	maxMigration = 0.5 // of an age in one period, in or out
)

// checker keeps the first complaint about an economy.
type checker struct{ err error }

func (c *checker) that(holds bool, format string, args ...any) {
	if !holds && c.err == nil {
		c.err = fmt.Errorf("olg: "+format, args...)
	}
}

func (c *checker) within(name string, low, high float64, values ...float64) {
	for i, v := range values {
		if !(v >= low && v <= high) {
			if len(values) > 1 {
				name = fmt.Sprintf("%s[%d]", name, i)
			}
			c.that(false, "%s is %g; it must be from %g to %g", name, v, low, high)
			return
		}
	}
}

func (c *checker) addsToOne(what string, values []float64) {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	c.that(math.Abs(sum-1) < 1e-9, "%s add up to %.10g; they must add up to 1", what, sum)
}

func (d *Demography) validate() error {
	var c checker
	c.within("Demography.Adult", 1, maxAge-1, float64(d.Adult))
	c.within("Demography.Last", float64(d.Adult+1), maxAge, float64(d.Last))
	c.within("Demography.Entrants", 0, 1e12, d.Entrants)
	c.within("Demography.Fertility", 0.1, 15, d.Fertility...)
	c.within("Demography.Timing", 0, 1, d.Timing...)
	c.that(len(d.Families) <= maxFamilies, "there are %d family types; the limit is %d", len(d.Families), maxFamilies)
	c.that(d.span() <= maxPeriods+1, "the demography changes for %d periods; the limit is %d", d.span()-1, maxPeriods)
	if c.err != nil {
		return c.err
	}
	if len(d.Timing) > 0 {
		c.addsToOne("the shares in Demography.Timing", d.Timing)
		c.that(len(d.Timing) <= d.ages(), "Demography.Timing has %d ages, but adult life has %d", len(d.Timing), d.ages())
	}
	for t, row := range d.Survival {
		c.that(len(row) >= d.Last, "Demography.Survival[%d] has %d ages; it needs those from 0 to %d", t, len(row), d.Last-1)
		c.within(fmt.Sprintf("Demography.Survival[%d]", t), 0.01, 1, row[:min(len(row), d.Last)]...)
	}
	for t, row := range d.Migration {
		c.that(len(row) >= d.Last, "Demography.Migration[%d] has %d ages; it needs those from 0 to %d", t, len(row), d.Last-1)
		c.within(fmt.Sprintf("Demography.Migration[%d]", t), -maxMigration, maxMigration, row...)
	}
	if len(d.Population) > 0 {
		c.that(len(d.Population) == d.Last+1, "Demography.Population has %d ages; it needs those from 0 to %d", len(d.Population), d.Last)
		c.that(d.Entrants == 0, "give Demography.Population or Demography.Entrants, not both")
		c.within("Demography.Population", 0, 1e12, d.Population...)
		empty := slices.Index(d.Population, 0)
		c.that(empty < 0 || empty > d.Adult, "Demography.Population has nobody aged %d, so a cohort of workers would be empty", empty)
	}
	if len(d.Families) == 0 {
		return c.err
	}
	c.that(len(d.Fertility) == 0, "give Demography.Fertility or Demography.Families, not both: the families' shares set fertility")
	for k, f := range d.Families {
		name := fmt.Sprintf("Demography.Families[%d].", k)
		c.within(name+"Children", 0, 15, f.Children)
		c.within(name+"TimeCost", 0, 0.95, f.TimeCost)
		c.within(name+"ExtraNeeds", 0, 10, f.ExtraNeeds)
		c.within(name+"Share", 0, 1, f.Share...)
	}
	shares := make([]float64, len(d.Families))
	for t := 0; t < d.span() && c.err == nil; t++ {
		for k, f := range d.Families {
			shares[k] = f.Share.At(t)
		}
		c.addsToOne(fmt.Sprintf("the families' shares in period %d", t), shares)
		c.within(fmt.Sprintf("the families' fertility in period %d", t), 0.1, 15, d.fertility(t))
	}
	return c.err
}

func (e *Economy) validate() error {
	c := checker{e.Demography.validate()}
	d, g, p := &e.Demography, &e.Government, &e.Pension
	c.that(len(e.Retirement) > 0, "Retirement is empty; give the first age without work, as in olg.Schedule{65}")
	c.within("Retirement", float64(d.Adult+1), float64(d.Last), e.Retirement...)
	if c.err == nil && len(d.Population) > 0 {
		c.that(total(d.Population[int(math.Ceil(e.Retirement[0])):]) > 0, "Demography.Population has nobody of the age to be retired")
	}
	c.within("Household.Beta", 0.01, 5, e.Household.Beta)
	c.within("Household.Leisure", 0, 20, e.Household.Leisure)
	c.within("Household.Efficiency", 0.01, 100, e.Household.Efficiency...)
	c.within("Firm.Alpha", 0.01, 0.9, e.Firm.Alpha)
	c.within("Firm.Depreciation", 0, 1, e.Firm.Depreciation)
	c.within("Firm.Growth", -0.5, 5, e.Firm.Growth)
	c.that(p.Scheme >= Notional && p.Scheme <= DefinedBenefit, "Pension.Scheme must be Notional, PayAsYouGo or DefinedBenefit")
	c.that(len(p.Replacement) == 0 || p.Scheme == DefinedBenefit, "Pension.Replacement is set, but only Scheme: olg.DefinedBenefit uses it")
	c.that(p.Bonus == 0 || p.Scheme == Notional, "Pension.Bonus is set, but only Scheme: olg.Notional uses it")
	c.within("Pension.Bonus", -0.5, 1, p.Bonus)
	c.within("Pension.Contribution", 0, 0.9, p.Contribution...)
	c.within("Pension.Replacement", 0, 2, p.Replacement...)
	c.within("Government.LabourTax", -0.5, 0.9, g.LabourTax...)
	c.within("Government.CapitalTax", -0.5, 0.95, g.CapitalTax...)
	c.within("Government.ConsumptionTax", -0.5, 2, g.ConsumptionTax...)
	c.within("Government.Transfer", -100, 100, g.Transfer...)
	c.within("Government.Debt", -5, 5, g.Debt...)
	c.within("Government.Borrow", 0, maxPeriods, float64(g.Borrow))
	c.that(g.Balance >= Spending && g.Balance <= Transfer, "Government.Balance must be Spending, IncomeTax, LabourTax, ConsumptionTax or Transfer")
	c.that(g.Borrow == 0 || len(g.Debt) <= 1, "Government.Borrow lets the deficit set the debt, so Government.Debt can give only its value in period 0")
	for t := range max(len(g.LabourTax), len(p.Contribution)) {
		take := g.LabourTax.At(t) + p.Contribution.At(t)
		c.that(take < 1, "labour tax and contributions take %.0f%% of earnings in period %d; together they must take less than all", 100*take, t)
	}
	return c.err
}

// span is the length of the longest schedule.
func (e *Economy) span() int {
	g := &e.Government
	return max(e.Demography.span(), len(e.Retirement), len(e.Pension.Contribution), len(e.Pension.Replacement),
		len(g.LabourTax), len(g.CapitalTax), len(g.ConsumptionTax), len(g.Transfer), len(g.Debt), g.Borrow+2)
}

var errNoPath = errors.New("olg: the path is empty; make one with Economy.Solve")
