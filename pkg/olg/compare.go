package olg

import (
	"errors"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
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
	// discounted and weighted by baseline output per head.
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
}

// discounts are the factors that bring each period back to period 0.
func (p *Path) discounts() []float64 {
	factors := []float64{1}
	for t, a := range p.Periods[1:] {
		factors = append(factors, factors[t]/(1+a.Interest))
	}
	return factors
}

func checkComparable(baseline, reform *Path) error {
	if baseline.empty() || reform.empty() {
		return errNoPath
	}
	if len(baseline.Periods) != len(reform.Periods) {
		return errors.New("olg: the two paths differ in length; solve both with the same Settings.Periods")
	}
	b, r := baseline.solved, reform.solved
	same := b.Demography.Adult == r.Demography.Adult && b.Demography.Last == r.Demography.Last && len(b.families) == len(r.families)
	for _, c := range aggregateColumns {
		x, y := c.of(&baseline.Start.Aggregates), c.of(&reform.Start.Aggregates)
		same = same && math.Abs(x-y) <= 1e-9*max(1, math.Abs(x))
	}
	if !same {
		return errors.New("olg: the two paths start from different economies; a reform keeps the parameters and the first value of every schedule")
	}
	return nil
}

// FiscalGain compares the spending of two paths that start from one steady
// state, and in which spending balances the budget.
func FiscalGain(baseline, reform *Path) (Gain, error) {
	if err := checkComparable(baseline, reform); err != nil {
		return Gain{}, err
	}
	if baseline.solved.Government.Balance != Spending || reform.solved.Government.Balance != Spending {
		return Gain{}, errors.New("olg: the fiscal gain is measured in spending, so Government.Balance must be Spending; with a tax balancing the budget, compare the tax rates or Welfare")
	}
	was, is := &baseline.solved.Demography, &reform.solved.Demography
	var perAdult, aggregate, perHead, output, spending, births, extra float64
	for t, discount := range baseline.discounts() {
		if t == 0 {
			continue
		}
		b, r := &baseline.Periods[t], &reform.Periods[t]
		perAdult += discount * (r.Spending*(b.Adults/r.Adults) - b.Spending)
		aggregate += discount * (r.Spending - b.Spending)
		perHead += discount * (r.Spending*(b.People/r.People) - b.Spending)
		output += discount * b.Output
		spending += discount * b.Spending
		unchanged := was.births(reform.solved.people[t], func(j int) float64 { return was.fertility(t - j) })
		changed := is.births(reform.solved.people[t], func(j int) float64 { return is.fertility(t - j) })
		births += discount * b.Output / b.People * b.Births
		extra += discount * b.Output / b.People * (changed - unchanged)
	}
	const rounding = 1e-12
	worth := func(value float64) Worth {
		w := Worth{OfOutput: value / output}
		if math.Abs(spending) > rounding*output {
			w.OfSpending = value / spending
		}
		if math.Abs(extra) > rounding*births {
			w.PerBirth = value / extra
		}
		return w
	}
	return Gain{worth(perAdult), worth(aggregate), worth(perHead), extra / births}, nil
}

// Equivalents are consumption equivalents: the share by which baseline
// consumption must rise, in every remaining period of life, to be as good as
// the reform. A gain of 0.01 is 1%. Government spending counts for nothing.
type Equivalents struct {
	// ByFamily has the columns cohort (the period of coming of age), family and gain.
	ByFamily *frame.Frame
	// ByCohort has the columns cohort, gain (the mean at the baseline's family
	// shares) and ex_ante (before knowing one's family, so with the reform's
	// shares: it counts what children cost and no joy in them).
	ByCohort *frame.Frame
	// Overall weights every family and cohort by its discounted baseline consumption.
	Overall float64
}

// Welfare says who wins and who loses between two paths that start from one
// steady state and share their survival rates.
func Welfare(baseline, reform *Path) (Equivalents, error) {
	if err := checkComparable(baseline, reform); err != nil {
		return Equivalents{}, err
	}
	b, r := baseline.solved, reform.solved
	was, is, discounts := b.newPlanner(), r.newPlanner(), baseline.discounts()
	byFamily, byCohort := frame.Build("cohort", "family", "gain"), frame.Build("cohort", "gain", "ex_ante")
	var overall, weights float64
	for i := range len(b.courses) - 1 {
		c := &b.courses[i]
		if !slices.Equal(c.survival, r.courses[i].survival) {
			return Equivalents{}, errors.New("olg: the two paths differ in survival, and log utility puts no value on life; compare paths with the same Demography.Survival")
		}
		hadAtFirst, errB := b.faceCohort(was, c)
		hasAtFirst, errR := r.faceCohort(is, &r.courses[i])
		var mean, exAnte float64
		for k, f := range b.families {
			xB, errXB := was.planFamily(k, hadAtFirst(k))
			xR, errXR := is.spending(k, hasAtFirst(k))
			if err := errors.Join(errB, errR, errXB, errXR); err != nil {
				return Equivalents{}, err
			}
			before, horizon := was.utility(k, xB)
			after, _ := is.utility(k, xR)
			gain, share := math.Expm1((after-before)/horizon), f.Share.At(c.cohort)
			byFamily.Add(c.cohort, f.Name, gain)
			mean += share * gain
			exAnte += (r.families[k].Share.At(c.cohort)*after - share*before) / horizon
			for j := c.first; j < len(was.years) && c.cohort+j <= b.last; j++ {
				t := c.cohort + j
				weight := discounts[t] * share * b.people[t][b.Demography.Adult+j] * was.years[j].consumption
				overall += weight * gain
				weights += weight
			}
		}
		byCohort.Add(c.cohort, mean, math.Expm1(exAnte))
	}
	label := func(rows *frame.Builder) *frame.Frame {
		return rows.Frame().Labelled("cohort", "Period of coming of age").Labelled("gain", "Gain (share of consumption)")
	}
	return Equivalents{label(byFamily), label(byCohort), overall / weights}, nil
}
