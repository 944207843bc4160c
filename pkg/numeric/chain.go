package numeric

import (
	"fmt"
	"math"
)

// Chain is a Markov chain: Chances[i][j] is the probability that Values[i] is followed
// by Values[j]. One made from bad arguments carries the mistake, which [Chain.Err]
// and every solver report.
type Chain struct {
	Values  []float64
	Chances [][]float64
	err     error
}

// Rouwenhorst is an n-state chain for z′ = persistence·z + sd·ε, with ε standard
// normal. It has the process's conditional mean, variance and autocorrelation
// exactly, so prefer it when persistence is high.
func Rouwenhorst(persistence, sd float64, n int) Chain {
	c := evenChain("Rouwenhorst", persistence, sd, n, math.Sqrt(float64(n-1)))
	stay := (1 + persistence) / 2
	// The state counts how many of n−1 independent two-state chains are up.
	for up, row := range c.Chances {
		row[0] = 1
		for k := range n - 1 {
			rise := 1 - stay
			if k < up {
				rise = stay
			}
			for j := k + 1; j > 0; j-- {
				row[j] = row[j]*(1-rise) + row[j-1]*rise
			}
			row[0] *= 1 - rise
		}
	}
	return c
}

// Tauchen is an n-state chain for the process of [Rouwenhorst], on points that
// reach width unconditional standard deviations each way; 3 is usual.
func Tauchen(persistence, sd float64, n int, width float64) Chain {
	if !(width > 0 && sd > 0) || math.IsInf(width, 0) {
		return Chain{err: fmt.Errorf("Tauchen needs a positive standard deviation and a finite, positive width, not %v and %v", sd, width)}
	}
	c := evenChain("Tauchen", persistence, sd, n, width)
	for i, row := range c.Chances {
		low := math.Inf(-1)
		for j := range row {
			high := math.Inf(1)
			if j < n-1 {
				high = ((c.Values[j]+c.Values[j+1])/2 - persistence*c.Values[i]) / sd
			}
			row[j] = NormalCDF(high) - NormalCDF(low)
			if low > 0 {
				row[j] = NormalCDF(-low) - NormalCDF(-high) // keeps the upper tail's digits
			}
			low = high
		}
	}
	return c
}

func evenChain(name string, persistence, sd float64, n int, width float64) Chain {
	if err := checkSpread(name, sd, n); err != nil {
		return Chain{err: err}
	}
	if !(math.Abs(persistence) < 1) {
		return Chain{err: fmt.Errorf("%s needs a persistence strictly between -1 and 1, not %v", name, persistence)}
	}
	c := Chain{Values: make([]float64, n), Chances: make([][]float64, n)}
	end := width * sd / math.Sqrt(1-persistence*persistence)
	for i := range n {
		c.Values[i], c.Chances[i] = end*float64(2*i-n+1)/float64(max(n-1, 1)), make([]float64, n)
	}
	return c
}

// Map is the chain with f applied to its values, such as math.Exp.
func (c Chain) Map(f func(float64) float64) Chain {
	c.Values = Distribution{Values: c.Values}.Map(f).Values
	return c
}

// Err reports why c is not a chain, or nil.
func (c Chain) Err() error {
	if c.err != nil {
		return c.err
	}
	if err := checkValues(c.Values); err != nil {
		return err
	}
	if len(c.Chances) != len(c.Values) {
		return fmt.Errorf("there are %d rows of probabilities for %d values; give one for each", len(c.Chances), len(c.Values))
	}
	for i, row := range c.Chances {
		if err := CheckChances(row, len(c.Values)); err != nil {
			return fmt.Errorf("row %d: %w", i, err)
		}
	}
	return nil
}

// IsZero reports whether the chain was never set.
func (c Chain) IsZero() bool { return c.Values == nil && c.Chances == nil && c.err == nil }
