// Package sample holds the weighted statistics that tables and charts share.
package sample

import (
	"cmp"
	"math"
	"slices"
)

// Observation is a value with its weight.
type Observation struct{ Value, Weight float64 }

// Sample holds the values that count: those present and of some weight.
type Sample []Observation

// With appends an observation, if it counts.
func (s Sample) With(value, weight float64) Sample {
	if math.IsNaN(value) || weight == 0 {
		return s
	}
	return append(s, Observation{value, weight})
}

// Weight is the total weight.
func (s Sample) Weight() (total float64) {
	for _, o := range s {
		total += o.Weight
	}
	return total
}

// Size is Kish's effective sample size: the number of observations, if all weigh the same.
func (s Sample) Size() float64 {
	total, squares := s.Weight(), 0.0
	for _, o := range s {
		share := o.Weight / total
		squares += share * share
	}
	return 1 / squares
}

// Sum is the weighted total, or NaN if there are no values.
func (s Sample) Sum() (total float64) {
	if len(s) == 0 {
		return math.NaN()
	}
	for _, o := range s {
		total += o.Weight * o.Value
	}
	return total
}

// Mean is the weighted mean.
func (s Sample) Mean() float64 { return s.Sum() / s.Weight() }

// SD is the standard deviation, with the correction n/(n-1).
func (s Sample) SD() float64 {
	if len(s) < 2 {
		return math.NaN()
	}
	mean, squares, n := s.Mean(), 0.0, float64(len(s))
	for _, o := range s {
		squares += o.Weight * (o.Value - mean) * (o.Value - mean)
	}
	return math.Sqrt(squares / s.Weight() * n / (n - 1))
}

// Sorted orders the sample in place, smallest first. The methods below need that order.
func (s Sample) Sorted() Sample {
	slices.SortFunc(s, func(a, b Observation) int { return cmp.Compare(a.Value, b.Value) })
	return s
}

// Quantile is the smallest value that has a share p of the weight at or below
// it, averaged with the next where that share is p exactly.
func (s Sample) Quantile(p float64) float64 { return s.Quantiles(p)[0] }

// Quantiles is Quantile at increasing shares, in one pass.
func (s Sample) Quantiles(shares ...float64) []float64 {
	quantiles := make([]float64, len(shares))
	total, below, i := s.Weight(), 0.0, 0
	slack := 1e-12 * total // so that rounding does not decide a tie
	for k, p := range shares {
		for i < len(s)-1 && p > 0 && (p == 1 || below+s[i].Weight < p*total-slack) {
			below += s[i].Weight
			i++
		}
		switch {
		case len(s) == 0:
			quantiles[k] = math.NaN()
		case p > 0 && i < len(s)-1 && below+s[i].Weight <= p*total+slack:
			quantiles[k] = (s[i].Value + s[i+1].Value) / 2
		default:
			quantiles[k] = s[i].Value
		}
	}
	return quantiles
}

// Cuts are the quantiles that divide the sample into n groups of equal weight.
// The number of cuts below a value is its group, so equal values share one.
func (s Sample) Cuts(n int) []float64 {
	shares := make([]float64, n-1)
	for k := range shares {
		shares[k] = float64(k+1) / float64(n)
	}
	return s.Quantiles(shares...)
}

// Gini is the mean absolute difference between two draws, over twice the mean.
// It is NaN unless the total is positive.
func (s Sample) Gini() float64 {
	weight, total := s.Weight(), s.Sum()
	if !(total > 0) {
		return math.NaN()
	}
	gini, below := 0.0, 0.0
	for _, o := range s {
		rank := (below + o.Weight/2) / weight
		gini += (2*rank - 1) * o.Weight * o.Value / total
		below += o.Weight
	}
	return max(gini, 0)
}

// Lorenz is the share of the total that is held by the poorest part of the
// population, for increasing parts. An observation on the line is split. The
// shares are NaN unless the total is positive.
func (s Sample) Lorenz(parts ...float64) []float64 {
	shares := slices.Repeat([]float64{math.NaN()}, len(parts))
	weight, total := s.Weight(), s.Sum()
	if !(total > 0) {
		return shares
	}
	below, held, i := 0.0, 0.0, 0
	for k, p := range parts {
		for i < len(s)-1 && below+s[i].Weight < p*weight {
			below += s[i].Weight
			held += s[i].Weight * s[i].Value
			i++
		}
		shares[k] = (held + (p*weight-below)*s[i].Value) / total
	}
	return shares
}

// Varies reports whether any two values differ. Rounding in the mean would hide that none do.
func (s Sample) Varies() bool {
	return slices.ContainsFunc(s, func(o Observation) bool { return o.Value != s[0].Value })
}
