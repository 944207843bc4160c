package olg

import (
	"errors"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
)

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

// Equivalents are consumption equivalents: the share by which baseline
// consumption must rise, in every remaining period of life, to be as good as
// the reform. A gain of 0.01 is 1%. Government spending counts for nothing.
type Equivalents struct {
	// ByFamily has the columns cohort (the period of coming of age), family and gain.
	ByFamily *frame.Frame
	// ByCohort has the columns cohort, gain (the mean at the baseline's family
	// shares) and ex_ante (before knowing one's family, so with the reform's
	// shares: it counts what children cost and no utility from them).
	ByCohort *frame.Frame
	// Overall weights every family and cohort by its discounted baseline consumption.
	Overall float64
	// Warning is empty if Overall can be trusted. Otherwise it says that the weights
	// diverge, which makes it NaN, or lie largely beyond the last period.
	Warning string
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
	for i := range len(b.cohorts) - 1 {
		c := &b.cohorts[i]
		if !slices.Equal(c.survival, r.cohorts[i].survival) {
			return Equivalents{}, errors.New("olg: the two paths differ in survival, and log utility puts no value on life; compare paths with the same Demography.Survival")
		}
		hadAtFirst, errB := b.prepareCohort(was, c)
		hasAtFirst, errR := r.prepareCohort(is, &r.cohorts[i])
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
	later := baseline.beyond("the baseline", baseline)
	if later.diverges() {
		overall = math.NaN()
	}
	return Equivalents{label(byFamily), label(byCohort), overall / weights, later.doubt()}, nil
}
