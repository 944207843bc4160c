package szabo

import (
	"fmt"
	"math"
	"strings"

	"github.com/hearth-econ/hearth/pkg/frame"
)

const (
	// mostExcess is the mean excess demand, as a share of new supply, of a market that counts as cleared.
	mostExcess = 0.01
	// mostAtEdge is the share of prices or of decisions that may lie at a grid's end without a warning.
	mostAtEdge = 0.01

	notCleared = "The housing market did not clear"
)

// clearingErrors sums up how far one scenario's markets are from clearing.
type clearingErrors struct {
	mean    [2]float64 // absolute excess demand in m², central then rural
	largest float64
	atEdge  float64 // share of prices
}

func (o *outcome) clearingErrors() (e clearingErrors) {
	markets := float64(len(o.Markets) * periods)
	for _, history := range o.Markets {
		for _, m := range history {
			for location, excess := range m.Excess {
				e.mean[location] += math.Abs(excess) / markets
				e.largest = max(e.largest, math.Abs(excess))
				e.atEdge += number(m.AtEdge[location]) / (2 * markets)
			}
		}
	}
	return e
}

// excessDemand is the mean over runs, in m².
func (o *outcome) excessDemand(period, location int) (mean float64) {
	for _, history := range o.Markets {
		mean += history[period].Excess[location] / float64(len(o.Markets))
	}
	return mean
}

// clearingTable has every market's price and its excess demand as a share of supply.
func (sol *Solution) clearingTable() *frame.Frame {
	table := frame.Build("scenario", "period", "location", "price", "excess_demand")
	for i, o := range sol.outcomes {
		for period := range periods {
			for location, name := range locations {
				share := o.excessDemand(period, location) / o.Markets[0][period].Supply[location]
				table.Add(sol.scenarios[i].name, period, name, o.price(period, location).mean, pick(math.IsInf(share, 0), math.NaN(), share))
			}
		}
	}
	supply := pick(sol.exact(), "the stock of floor space. "+sol.params.clearedNote(), "new building, where there is any. Both are means over runs.")
	return table.Frame().Decimals(1, "price").Digits(2, "excess_demand").Noted("Prices are in kHUF per m², and excess demand is a share of " + supply)
}

// decisions pools all those of the first cohort.
func (o *outcome) decisions() (all tally) {
	for period := range periods {
		all.merge(o.Census.at(everyone, everyone, period))
	}
	return all
}

// newSupply is in m² a period, in both locations.
func (p *Params) newSupply() float64 {
	return (p.SupplyCentral + p.SupplyRural) * float64(p.Households) * smallArea
}

// doubts are the warnings on every table that rests on the simulated market. Their
// figures are means over the scenarios.
func (sol *Solution) doubts() (doubts []string) {
	var excess, supply, pricesAtEdge, savingsAtEdge, stranded float64
	n := float64(len(sol.outcomes))
	for i, o := range sol.outcomes {
		e, all, economy := o.clearingErrors(), o.decisions(), sol.scenarios[i].economy(sol.params)
		excess += (e.mean[0] + e.mean[1]) / n
		supply += economy.newSupply() / n
		pricesAtEdge += e.atEdge / n
		savingsAtEdge += (all.AtTop + all.AtBottom) / all.Traits.Households / n
		stranded += all.Stranded / all.Traits.Households / n
	}
	if sol.exact() {
		return sol.params.clearedDoubts(savingsAtEdge, stranded)
	}
	if excess > mostExcess*supply {
		doubts = append(doubts, fmt.Sprintf(notCleared+": demand misses supply by %.0f m² a period, against new building of %.0f m². These are not the effects of an equilibrium.",
			excess, supply))
	}
	edges := savingsDoubt(savingsAtEdge)
	if pricesAtEdge > mostAtEdge {
		edges = strings.TrimSpace(fmt.Sprintf("%.0f%% of prices lie at an end of their grid. %s", 100*pricesAtEdge, edges))
	}
	return append(doubts, edges)
}

// savingsDoubt takes the share of decisions at an end of the savings grid. It is empty if they are few.
func savingsDoubt(share float64) string {
	if share <= mostAtEdge {
		return ""
	}
	return fmt.Sprintf("%.0f%% of decisions lie at an end of the savings grid, which limits them.", 100*share)
}
