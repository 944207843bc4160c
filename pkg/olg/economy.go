package olg

// Schedule is a value in periods 0, 1, 2 and so on. The last value holds for
// ever, and an empty schedule is zero throughout.
type Schedule []float64

// At is the value in a period. Before period 0 it is the first value.
func (s Schedule) At(period int) float64 { return s.or(period, 0) }

func (s Schedule) or(period int, empty float64) float64 {
	if len(s) == 0 {
		return empty
	}
	return s[min(max(period, 0), len(s)-1)]
}

// Ramp moves in a straight line from one value in period 0 to another after
// some periods, at least 1. Solve refuses one that is longer than the transition.
func Ramp(from, to float64, periods int) Schedule {
	s := make(Schedule, min(max(periods, 1), maxPeriods+1)+1)
	for t := range s {
		s[t] = from + (to-from)*float64(t)/float64(len(s)-1)
	}
	return s
}

// Economy describes people, technology and policy. Copies share their slices,
// so a reform replaces a schedule and does not write into it.
type Economy struct {
	Demography Demography
	Retirement Schedule // first age without work, in each period; nobody returns to work
	Household  Household
	Firm       Firm
	Pension    Pension
	Government Government
}

// Household holds the preferences. Each adult maximises the sum over life of
//
//	β^age × survival × (ln consumption + φ ln leisure)
//
// and may borrow freely, but cannot work negative hours. What the dead leave
// goes in lump sums to survivors of the same age and family type.
type Household struct {
	Beta       float64   // discount factor, per period
	Leisure    float64   // φ; at 0 everyone of working age works all their time
	Efficiency []float64 // productivity of an hour at each age from adulthood, from 0.01 to 100; the last holds on, and empty is 1
}

// Firm produces K^α (zL)^(1−α), where technology z is 1 in period 0.
type Firm struct {
	Alpha        float64 // capital's share
	Depreciation float64 // per period
	Growth       float64 // of z, per period: 0.014 is 1.4%
}

// Pension is the public pension system. The budget takes any surplus or deficit.
type Pension struct {
	Scheme       Scheme
	Contribution Schedule // share of earnings
	Replacement  Schedule // under [DefinedBenefit], the pension as a share of workers' mean earnings
	Bonus        float64  // under [Notional], indexation on top of the payroll's growth, per period
}

// Scheme is the rule that sets pensions.
type Scheme int

// The pension schemes.
const (
	// Notional credits contributions to an account that grows with the
	// payroll, and pays it out over the cohort's expected retirement. Workers
	// know that an hour's work raises their pension.
	Notional Scheme = iota
	// PayAsYouGo shares each period's contributions equally among the retired.
	PayAsYouGo
	// DefinedBenefit pays all the retired a share of current mean earnings.
	DefinedBenefit
)

// Government taxes, borrows, and spends on goods that yield no utility.
// Spending in period 0 is whatever the taxes pay for.
type Government struct {
	LabourTax      Schedule // on earnings and pensions
	CapitalTax     Schedule // on the interest from all assets
	ConsumptionTax Schedule
	Transfer       Schedule // to each adult, in units of technology z; negative is a poll tax
	Debt           Schedule // at the end of each period, as a share of its output

	// Balance is what moves, from period 1, to balance the budget. If it is a
	// tax or the transfer, it moves away from its schedule, and spending for
	// each adult keeps pace with technology.
	Balance Instrument
	// Borrow is a number of periods, from period 1, in which debt takes up the
	// deficit instead. After them debt for each adult keeps pace with technology.
	Borrow int
}

// Instrument is an item of the budget that can balance it.
type Instrument int

// The instruments. IncomeTax moves the labour and capital taxes by the same
// number of points.
const (
	Spending Instrument = iota
	IncomeTax
	LabourTax
	ConsumptionTax
	Transfer
)

// policy is the rates in force in one period.
type policy struct{ labour, capital, consumption, transfer, contribution float64 }

// policyAt is the scheduled policy, with the balancing instrument tightened by adjust.
func (e *Economy) policyAt(t int, adjust float64) policy {
	g := &e.Government
	p := policy{g.LabourTax.At(t), g.CapitalTax.At(t), g.ConsumptionTax.At(t), g.Transfer.At(t), e.Pension.Contribution.At(t)}
	switch g.Balance {
	case IncomeTax:
		p.labour += adjust
		p.capital += adjust
	case LabourTax:
		p.labour += adjust
	case ConsumptionTax:
		p.consumption += adjust
	case Transfer:
		p.transfer -= adjust
	}
	return p
}
