package szabo

import "math"

// simulatedMean is a simulated mean with each run's part in its error. Households in a
// run share its prices, so the run is the unit; and runs are paired across
// scenarios, so a difference has a far smaller error than either level.
type simulatedMean struct {
	mean   float64
	errors []float64
}

func (n simulatedMean) se() float64 {
	sum, runs := 0.0, float64(len(n.errors))
	if runs == 1 { // an exact distribution
		return 0
	}
	for _, e := range n.errors {
		sum += e * e
	}
	return math.Sqrt(sum * runs / (runs - 1))
}

// combine is a function of two means, given its value and its slope in each.
func combine(value float64, a simulatedMean, slopeA float64, b simulatedMean, slopeB float64) simulatedMean {
	n := simulatedMean{value, make([]float64, len(a.errors))}
	for run := range n.errors {
		n.errors[run] = slopeA*a.errors[run] + slopeB*b.errors[run]
	}
	return n
}

func (n simulatedMean) minus(base simulatedMean) simulatedMean {
	return combine(n.mean-base.mean, n, 1, base, -1)
}

func (n simulatedMean) over(base simulatedMean) simulatedMean {
	return combine(n.mean/base.mean, n, 1/base.mean, base, -n.mean/base.mean/base.mean)
}

func (n simulatedMean) percentAbove(base simulatedMean) simulatedMean {
	ratio := n.over(base)
	return combine(100*(ratio.mean-1), ratio, 100, ratio, 0)
}

func meanOfRuns(values []float64) simulatedMean {
	n, runs := simulatedMean{errors: make([]float64, len(values))}, float64(len(values))
	for _, v := range values {
		n.mean += v
	}
	n.mean /= runs
	for run, v := range values {
		n.errors[run] = (v - n.mean) / runs
	}
	return n
}

// sums adds up a measure over the chosen families, run by run.
func (o *outcome) sums(chosen func(*family) bool, measure func(*family) float64) []float64 {
	sums := make([]float64, len(o.Markets))
	for i := range o.Families {
		f := &o.Families[i]
		if chosen(f) {
			sums[f.Run] += measure(f)
		}
	}
	return sums
}

// mean is a measure per household; it is NaN if none is chosen.
func (o *outcome) mean(chosen func(*family) bool, measure func(*family) float64) simulatedMean {
	return meanOfRuns(o.sums(chosen, measure)).over(meanOfRuns(o.sums(chosen, headcount)))
}

func (o *outcome) price(period, location int) simulatedMean {
	values := make([]float64, len(o.Markets))
	for run, markets := range o.Markets {
		values[run] = markets[period].Prices[location]
	}
	return meanOfRuns(values)
}

func (o *outcome) meanPrice(location int) (mean float64) {
	for period := range periods {
		mean += o.price(period, location).mean / periods
	}
	return mean
}

// peakRise is the most by which the mean price exceeds base's, in per cent, in the
// four periods for which the paper reports an effect.
func (o *outcome) peakRise(base *outcome, location int) (peak simulatedMean) {
	for period := range 4 {
		gap := o.price(period, location).percentAbove(base.price(period, location))
		if period == 0 || gap.mean > peak.mean {
			peak = gap
		}
	}
	return peak
}

// deepestFall is the most by which it is below base's in any period.
func (o *outcome) deepestFall(base *outcome, location int) float64 {
	fall := math.Inf(-1)
	for period := range periods {
		fall = max(fall, -o.price(period, location).percentAbove(base.price(period, location)).mean)
	}
	return fall
}

// firstCohortOf chooses the first cohort's households of one education, or everyone.
func firstCohortOf(e education) func(*family) bool {
	return func(f *family) bool { return f.Cohort == firstCohort && (e == everyone || f.Education == e) }
}

func headcount(f *family) float64   { return f.Households }
func children(f *family) float64    { return f.Households * float64(f.Children) }
func owners(f *family) float64      { return f.Households * number(f.Home.Owned) }
func inLarge(f *family) float64     { return f.Households * number(f.Home.Large) }
func inRural(f *family) float64     { return f.Households * number(f.Home.Rural) }
func utility(f *family) float64     { return f.Utility }
func consumption(f *family) float64 { return f.Consumption }
func claimants(f *family) float64   { return f.Claimed }
func publicCost(f *family) float64  { return f.Cost }

func livingIn(place string) func(*family) float64 {
	return func(f *family) float64 { return f.Households * number(f.Home.place() == place) }
}
