package szabo

import (
	"context"
	"math"

	"github.com/hearth-econ/hearth/pkg/run"
)

// traits are sums over households, or means once divided by Households.
type traits struct {
	Households, Children, Owned, Large, Rural, SmallCentral, LargeChildren float64
}

func (t *traits) add(s status, weight float64) {
	t.Households += weight
	t.Children += weight * float64(s.Children)
	t.Owned += weight * number(s.Home.Owned)
	t.Large += weight * number(s.Home.Large)
	t.Rural += weight * number(s.Home.Rural)
	t.SmallCentral += weight * number(!s.Home.Large && !s.Home.Rural)
	t.LargeChildren += weight * number(s.Home.Large) * float64(s.Children)
}

func (t *traits) merge(other traits, weight float64) {
	t.Households += weight * other.Households
	t.Children += weight * other.Children
	t.Owned += weight * other.Owned
	t.Large += weight * other.Large
	t.Rural += weight * other.Rural
	t.SmallCentral += weight * other.SmallCentral
	t.LargeChildren += weight * other.LargeChildren
}

// lifeCycle is one education group's exact distribution at fixed prices.
type lifeCycle struct {
	ByPeriod [periods + 1]traits                   // on entering each period
	Final    [mostChildren + 1][len(homes)]float64 // shares at the report period
	Value    float64                               // expected at 25
	Claimed  float64                               // share who take the allowance
	Cost     float64                               // of the allowance per household, discounted to age 25
	AtEdge   float64                               // share of decisions at an end of the savings grid
}

func (p *Params) fixedPrices() prices { return prices{p.PriceCentral, p.PriceRural} }

// atFixedPrices solves an economy at the estimation prices and follows each
// education group without sampling.
func atFixedPrices(ctx context.Context, economy Params) ([]lifeCycle, error) {
	return run.Map(ctx, len(educations), func(ctx context.Context, e int) (lifeCycle, error) {
		return newHousehold(economy, education(e), false).lifeCycle(ctx)
	})
}

func (h *household) lifeCycle(ctx context.Context) (life lifeCycle, err error) {
	sol, err := h.solve(ctx, h.fixedPrices())
	if err != nil {
		return life, err
	}
	start, report := h.start(), h.reportPeriod()
	note := func(t int, s status, share float64) {
		life.ByPeriod[t].add(s, share)
		if t == report {
			life.Final[s.Children][s.Home.index()] += share
		}
	}
	end, err := sol.Propagate(ctx, start, func(d decision, share float64) {
		note(d.Age, d.Status, share)
		life.AtEdge += share * number(d.Saved == h.grid[0] || d.Saved == h.grid[len(h.grid)-1]) / periods
		if d.Choice.Claim {
			life.Claimed += share
			life.Cost += share * h.grantCost(d.Age)
		}
	})
	if err != nil {
		return life, err
	}
	for _, group := range end {
		note(periods, group.Status, group.Share)
		life.Cost -= group.Share * h.repayment(group.DiscreteState)
	}
	for _, group := range start {
		value, err := sol.Value(0, group.DiscreteState)
		if err != nil {
			return life, err
		}
		life.Value += group.Share * value
	}
	return life, nil
}

// fixedScenario is atFixedPrices for a scenario, memoised.
func fixedScenario(ctx context.Context, p Params, s scenario) ([]lifeCycle, error) {
	if p.Reading == cleared {
		return clearedLives(ctx, p, s)
	}
	economy := s.households(p)
	return run.Memo(ctx, "szabo/fixed", economy, func(ctx context.Context) ([]lifeCycle, error) { return atFixedPrices(ctx, economy) })
}

// grantCost is the allowance paid in period t, discounted to age 25 at the market rate.
func (p *Params) grantCost(t int) float64 {
	return p.Allowance.Size / math.Pow(p.grossReturn(), float64(t))
}

// repayment is as much of the penalty as final savings cover, discounted likewise.
func (p *Params) repayment(end state) float64 {
	return min(p.Allowance.penalty(end.Status), max(end.Savings, 0)) / math.Pow(p.grossReturn(), periods)
}

// atEdge is the share of all groups' decisions at an end of the savings grid.
func (p *Params) atEdge(lives []lifeCycle) (share float64) {
	for e, weight := range p.educationShares() {
		share += weight * lives[e].AtEdge
	}
	return share
}
