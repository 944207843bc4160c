package numeric

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Stationary is the chain's long-run distribution. States that the chain leaves
// for good get none of it. If two groups of states never reach each other, the
// long run depends on the start, and the distribution carries an error.
func (c Chain) Stationary() Distribution {
	if err := c.Err(); err != nil {
		return Distribution{err: err}
	}
	recurrent, err := c.recurrentStates()
	if err != nil {
		return Distribution{err: err}
	}
	p := make([][]float64, len(recurrent))
	for i, from := range recurrent {
		for _, to := range recurrent {
			p[i] = append(p[i], c.Chances[from][to])
		}
	}
	law := make([]float64, len(c.Values))
	for i, share := range irreducibleLaw(p) {
		if math.IsNaN(share) {
			return Distribution{err: errors.New("some of the chain's probabilities are too near zero to find its long-run distribution; use fewer states, or Rouwenhorst")}
		}
		law[recurrent[i]] = share
	}
	return Distribution{Values: slices.Clone(c.Values), Chances: law}
}

// recurrentStates lists the one class of states that the chain never leaves.
func (c Chain) recurrentStates() ([]int, error) {
	forward := func(i, j int) bool { return c.Chances[i][j] > 0 }
	backward := func(i, j int) bool { return c.Chances[j][i] > 0 }
	n := len(c.Values)

	// Search backward from each state not yet met. The last search starts in a closed class.
	met, root := make([]bool, n), 0
	for i := range n {
		if !met[i] {
			root = i
			search(i, backward, met)
		}
	}
	leadsThere := make([]bool, n)
	search(root, backward, leadsThere)
	if stray := slices.Index(leadsThere, false); stray >= 0 {
		return nil, fmt.Errorf("the chain has more than one long-run distribution, since state %d never leads to state %d, nor back; give the shares of such permanent groups yourself", stray, root)
	}
	return slices.Sorted(slices.Values(search(root, forward, make([]bool, n)))), nil
}

// search marks and lists the states that links lead to from a start, past those already met.
func search(start int, linked func(i, j int) bool, met []bool) []int {
	met[start] = true
	found := []int{start}
	for next := 0; next < len(found); next++ {
		for j := range met {
			if !met[j] && linked(found[next], j) {
				met[j] = true
				found = append(found, j)
			}
		}
	}
	return found
}

// irreducibleLaw uses the elimination of Grassmann, Taksar and Heyman, which
// never subtracts. It overwrites p.
func irreducibleLaw(p [][]float64) []float64 {
	n := len(p)
	for k := n - 1; k > 0; k-- {
		leave := 0.0
		for _, probability := range p[k][:k] {
			leave += probability
		}
		for i := range k {
			p[i][k] /= leave
			for j := range k {
				p[i][j] += p[i][k] * p[k][j]
			}
		}
	}
	law, total := make([]float64, n), 1.0
	law[0] = 1
	for k := 1; k < n; k++ {
		for i := range k {
			law[k] += law[i] * p[i][k]
		}
		total += law[k]
	}
	for k := range law {
		law[k] /= total
	}
	return law
}
