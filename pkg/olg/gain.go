package olg

import (
	"errors"
	"fmt"
	"math"
)

// Gain is what a reform is worth to the budget: the present value, from period
// 1 and at the baseline's interest rates, of the extra spending that it pays for.
// The three readings differ in whom spending is shared among.
type Gain struct {
	PerAdult  Worth // spending for each adult, times the baseline's adults
	Aggregate Worth // total spending, however many share it
	PerHead   Worth // spending for each person, children too, times the baseline's population

	// ExtraBirths are those due to the change in fertility itself, and not to
	// there being more parents, as a share of the baseline's births. Both are
	// discounted and weighted by baseline output per head. It is NaN if they
	// have no present value, and then Aggregate.Warning says why.
	ExtraBirths float64
}

// Worth is one present value in three units.
type Worth struct {
	OfOutput   float64 // share of the present value of baseline output
	OfSpending float64 // share of the present value of baseline spending; 0 if there is none
	// PerBirth is the grant for each extra birth that would use up the gain, in
	// periods of baseline output per head at the time of the birth. It includes
	// what the child's descendants bring, and is 0 if fertility is unchanged.
	PerBirth float64
	// Warning is empty if the numbers can be trusted. Otherwise it says that a present
	// value diverges, which makes them NaN, or lies largely beyond the last period.
	Warning string `plain:"added"`
}

// FiscalGain compares the spending of two paths that start from one steady
// state, and in which spending balances the budget. After the last period each
// grows in balance. Where it grows faster than the interest rate there is no
// present value: see [Worth.Warning].
func FiscalGain(baseline, reform *Path) (Gain, error) {
	if err := checkComparable(baseline, reform); err != nil {
		return Gain{}, err
	}
	if baseline.solved.Government.Balance != Spending || reform.solved.Government.Balance != Spending {
		return Gain{}, errors.New("olg: the fiscal gain is measured in spending, so Government.Balance must be Spending; with a tax balancing the budget, compare the tax rates or Welfare")
	}
	was, is := &baseline.solved.Demography, &reform.solved.Demography
	var perAdult, aggregate, perHead, output, spending, births, extra presentValue
	var reformSpending float64 // in the last period, discounted
	for t, discount := range baseline.discounts() {
		if t == 0 {
			continue
		}
		b, r := &baseline.Periods[t], &reform.Periods[t]
		perAdult.add(discount * (r.Spending*(b.Adults/r.Adults) - b.Spending))
		aggregate.add(discount * (r.Spending - b.Spending))
		perHead.add(discount * (r.Spending*(b.People/r.People) - b.Spending))
		output.add(discount * b.Output)
		spending.add(discount * b.Spending)
		reformSpending = discount * r.Spending
		unchanged := was.births(reform.solved.people[t], func(j int) float64 { return was.fertility(t - j) })
		changed := is.births(reform.solved.people[t], func(j int) float64 { return is.fertility(t - j) })
		births.add(discount * b.Output / b.People * b.Births)
		extra.add(discount * b.Output / b.People * (changed - unchanged))
	}

	// Totals under the reform grow with its population, and all else with the baseline's.
	usual, reformed := baseline.beyond("the baseline", baseline), baseline.beyond("the reform", reform)
	if usual.diverges() {
		none := Worth{math.NaN(), math.NaN(), math.NaN(), usual.doubt()}
		return Gain{none, none, none, math.NaN()}, nil
	}
	allOutput, allSpending, allBirths := usual.value(output), usual.value(spending), usual.value(births)
	const rounding = 1e-12
	allExtra := extra.sum
	if math.Abs(extra.last) > rounding*births.last {
		allExtra = reformed.value(extra)
	}
	worth := func(value float64, doubt string) Worth {
		w := Worth{OfOutput: value / allOutput, Warning: doubt}
		if math.Abs(allSpending) > rounding*allOutput {
			w.OfSpending = value / allSpending
		}
		if !(math.Abs(allExtra) <= rounding*allBirths) {
			w.PerBirth = value / allExtra
		}
		if math.IsNaN(allExtra) && !math.IsNaN(value) {
			w.Warning = "there is no gain for each birth, since " + reformed.doubt()
		}
		return w
	}
	inTotal, doubt := aggregate.sum+reformed.beyondLast(reformSpending)-usual.beyondLast(spending.last), usual.doubt()
	if reformed.ratio > usual.ratio {
		doubt = reformed.doubt()
	}
	return Gain{
		PerAdult:    worth(usual.value(perAdult), usual.doubt()),
		Aggregate:   worth(inTotal, doubt),
		PerHead:     worth(usual.value(perHead), usual.doubt()),
		ExtraBirths: allExtra / allBirths,
	}, nil
}

// presentValue is a sum of discounted flows, with the last of them.
type presentValue struct{ sum, last float64 }

func (v *presentValue) add(flow float64) { v.sum, v.last = v.sum+flow, flow }

// tail describes a discounted flow after the last period, when it grows in balance.
type tail struct {
	name             string
	growth, interest float64
	ratio            float64 // of one period's discounted flow to the one before
	share            float64 // roughly, of the present value that lies after the last period
}

// beyond is the tail of a flow that grows with another path, discounted at this one's interest rate.
func (p *Path) beyond(name string, grows *Path) tail {
	factor := (1 + grows.solved.Firm.Growth) * (1 + grows.End.PopulationGrowth)
	t := tail{name: name, growth: factor - 1, interest: p.End.Interest, ratio: factor / (1 + p.End.Interest)}
	var output presentValue
	for period, discount := range p.discounts()[1:] {
		output.add(discount * grows.Periods[period+1].Output)
	}
	beyondLast := output.last * t.ratio / (1 - t.ratio)
	t.share = beyondLast / (output.sum + beyondLast)
	return t
}

func (t tail) diverges() bool { return t.ratio >= 1 }

// beyondLast is the present value of what follows a last discounted flow. One too small to show is left out.
func (t tail) beyondLast(last float64) float64 {
	const unseen = 1e-5
	switch {
	case t.diverges():
		return math.NaN()
	case t.share < unseen:
		return 0
	}
	return last * t.ratio / (1 - t.ratio)
}

func (t tail) value(v presentValue) float64 { return v.sum + t.beyondLast(v.last) }

func (t tail) doubt() string {
	const large = 0.05
	switch {
	case t.diverges():
		return fmt.Sprintf("the present value does not converge: in the long run %s grows by %.2f%% a period, and the interest rate is only %.2f%%", t.name, 100*t.growth, 100*t.interest)
	case t.share > large:
		return fmt.Sprintf("%.0f%% of the present value lies beyond the last period, since %s grows by %.2f%% a period and the interest rate is only %.2f%%; small changes in either move it a lot",
			100*t.share, t.name, 100*t.growth, 100*t.interest)
	}
	return ""
}
