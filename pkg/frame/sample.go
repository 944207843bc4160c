package frame

import (
	"cmp"
	"math"
	"slices"
)

type observation struct{ value, weight float64 }

// sample holds the values that count: those present and of some weight.
type sample []observation

func (s sample) with(value, weight float64) sample {
	if math.IsNaN(value) || weight == 0 {
		return s
	}
	return append(s, observation{value, weight})
}

func (s sample) weight() (total float64) {
	for _, o := range s {
		total += o.weight
	}
	return total
}

func (s sample) sum() (total float64) {
	if len(s) == 0 {
		return math.NaN()
	}
	for _, o := range s {
		total += o.weight * o.value
	}
	return total
}

func (s sample) mean() float64 { return s.sum() / s.weight() }

func (s sample) sd() float64 {
	if len(s) < 2 {
		return math.NaN()
	}
	mean, squares, n := s.mean(), 0.0, float64(len(s))
	for _, o := range s {
		squares += o.weight * (o.value - mean) * (o.value - mean)
	}
	return math.Sqrt(squares / s.weight() * n / (n - 1))
}

func (s sample) sorted() sample {
	slices.SortFunc(s, func(a, b observation) int { return cmp.Compare(a.value, b.value) })
	return s
}

// quantile needs a sorted sample.
func (s sample) quantile(p float64) float64 {
	switch {
	case len(s) == 0:
		return math.NaN()
	case p == 0:
		return s[0].value
	}
	total, below := s.weight(), 0.0
	slack := 1e-12 * total // so that rounding does not decide a tie
	for i := 0; i < len(s)-1 && p < 1; i++ {
		below += s[i].weight
		if gap := below - p*total; gap > slack {
			return s[i].value
		} else if gap >= -slack {
			return (s[i].value + s[i+1].value) / 2
		}
	}
	return s[len(s)-1].value
}
