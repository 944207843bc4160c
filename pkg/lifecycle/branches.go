package lifecycle

import (
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/internal/household/stage"
)

// Branch is a decision, with the share of a household that takes it.
type Branch struct {
	Decision
	Share float64
}

// Branches is [Solution.Choose] for a simulation whose moments must be continuous in the
// parameters. It appends every decision that the household may take, to be followed with
// its share as a weight. Offer is a uniform draw, which settles an option with a Chance.
//
// With TasteShocks the shares are the choice probabilities. Without, the household is
// split between options whose values differ by less than bandwidth, a share of lifetime
// consumption such as 0.0005, as if by taste shocks of at most that size. The bias in a
// mean is of the order of the bandwidth's square.
func (sol *Solution) Branches(branches []Branch, s State, offer, bandwidth float64) ([]Branch, error) {
	if !(bandwidth >= 0 && bandwidth < 1 && offer >= 0 && offer <= 1) {
		return nil, fmt.Errorf("the bandwidth is %v and the offer %v; give a small share of consumption, such as 0.0005, and a draw from 0 to 1", bandwidth, offer)
	}
	d := sol.deliberate()
	defer d.chooser.Release()
	if err := d.weigh(&s); err != nil {
		return nil, err
	}
	without := d.withheld(offer)
	best := d.menu.Best(without)
	if best < 0 {
		return nil, d.stranded()
	}
	var room [mostOptions]float64
	shares, total := room[:len(d.menu.Options)], 1.0
	if d.menu.TasteShocks > 0 {
		stage.LogitAt(d.menu.TasteShocks, d.menu.Values, without, 1, shares)
	} else {
		total = d.weighTies(best, without, bandwidth, shares)
	}
	for i, share := range shares {
		if share == 0 {
			continue
		}
		branches = append(branches, Branch{Share: share / total})
		if err := d.take(i, &branches[len(branches)-1].Decision); err != nil {
			return nil, err
		}
	}
	return branches, nil
}

// weighTies gives the best option a weight of 1, which for the others falls smoothly to
// 0 at the bandwidth. It returns the sum of the weights.
func (d *decisionProblem) weighTies(best, without int, bandwidth float64, weights []float64) (total float64) {
	values := d.menu.Values
	perConsumption := math.Abs((1 - d.sol.model.RiskAversion) * values[best]) // ∂V/∂ln c
	if d.sol.model.RiskAversion == 1 {
		perConsumption, _ = d.sol.core.Weight(d.place.Age)
	}
	reach := bandwidth * perConsumption
	for i, value := range values {
		gap := values[best] - value
		switch {
		case i == best:
			weights[i] = 1
		case i != without && gap < reach:
			weights[i] = (1 - gap/reach) * (1 - gap/reach)
		}
		total += weights[i]
	}
	return total
}
