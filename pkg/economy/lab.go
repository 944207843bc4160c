package economy

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

// Proposal is a reform with a name, such as {"Easier credit", "new_ltv=0.95 new_pti=0.33"}.
type Proposal struct{ Name, Settings string }

// Comparison holds what [Lab] finds. Each table begins with the columns reform, prices ("fixed"
// or "clearing") and elasticity, which is missing at fixed prices.
type Comparison struct {
	Effects *frame.Frame // the columns of the table effects
	Paths   *frame.Frame // period, year, and the changes price_pct, rent_pct, owners_points, births_pct and tax_points
	Gains   *frame.Frame // the columns of the table tenure, for the ages 30, 50, 70 and 80, or the next after each
}

// Lab compares reforms through their linear responses: at fixed prices, and in equilibrium at each
// supply elasticity. All share one steady state and one set of Jacobians, so together they cost
// less than one transition. The result is kept in the memo.
func Lab(ctx context.Context, p Params, proposals []Proposal, elasticities ...float64) (*Comparison, error) {
	if len(elasticities) == 0 {
		elasticities = []float64{p.SupplyElasticity}
	}
	key := struct {
		Params
		Proposals    []Proposal
		Elasticities []float64
	}{p, proposals, elasticities}
	return run.Memo(ctx, "economy lab", key, func(ctx context.Context) (*Comparison, error) {
		ctx, _ = warn.Hold(ctx) // the tables carry the doubts
		return compare(ctx, p, proposals, elasticities)
	})
}

func compare(ctx context.Context, p Params, proposals []Proposal, elasticities []float64) (*Comparison, error) {
	p.Reform = noReform
	reforms, err := p.propose(proposals, elasticities)
	if err != nil {
		return nil, err
	}
	bar := progress.Start("Policy lab", 0)
	defer bar.Done()
	widest, changed := p.Policy, equilibrium.Values{}
	for _, reform := range reforms {
		policy, _ := reform.reformed() // propose has checked it
		widest.LTV, widest.BuyerSubsidy = max(widest.LTV, policy.LTV), max(widest.BuyerSubsidy, policy.BuyerSubsidy)
		maps.Copy(changed, reform.changes())
	}
	e, err := p.build(ctx, widest, false)
	if err != nil {
		return nil, err
	}
	// One response to every change at once finds all the Jacobians in a single sweep.
	if _, err := e.Start.Linear(ctx, equilibrium.Experiment{Periods: p.Horizon, Shocks: permanent(changed)}); err != nil {
		return nil, err
	}

	var effects, paths, gains []*frame.Frame
	for i, reform := range reforms {
		for _, elasticity := range append([]float64{math.NaN()}, elasticities...) {
			found, err := e.respond(ctx, reform, elasticity)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", proposals[i].Name, err)
			}
			tagged := func(table *frame.Frame) *frame.Frame {
				prices := "clearing"
				if math.IsNaN(elasticity) {
					prices = "fixed"
				}
				return table.Tagged("reform", proposals[i].Name).Tagged("prices", prices).Tagged("elasticity", elasticity).
					Select(append([]string{"reform", "prices", "elasticity"}, table.Names()...)...)
			}
			effects, paths, gains = append(effects, tagged(found.Effects)), append(paths, tagged(found.Paths)), append(gains, tagged(found.Gains))
			bar.Add(1)
		}
	}
	c := &Comparison{frame.Stack(effects...), frame.Stack(paths...), frame.Stack(gains...)}
	return c, errors.Join(c.Effects.Err(), c.Paths.Err(), c.Gains.Err())
}

// propose gives the parameters of each proposal.
func (p Params) propose(proposals []Proposal, elasticities []float64) (reforms []Params, err error) {
	if len(proposals) == 0 {
		return nil, errors.New(`the lab needs at least one proposal, such as {"Easier credit", "new_ltv=0.95"}`)
	}
	for _, elasticity := range elasticities {
		trial := p
		if err := param.SetNumbers(&trial, []string{"supply_elasticity"}, []float64{elasticity}); err != nil {
			return nil, err
		}
	}
	for _, proposal := range proposals {
		reform := p
		err := param.Set(&reform.Reform, strings.Fields(proposal.Settings)...)
		if err = errors.Join(err, reform.validate()); err != nil {
			return nil, fmt.Errorf("%s: %w", proposal.Name, err)
		}
		reforms = append(reforms, reform)
	}
	return reforms, nil
}

func permanent(changes equilibrium.Values) (shocks []equilibrium.Shock) {
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		shocks = append(shocks, equilibrium.Permanent(name, changes[name]))
	}
	return shocks
}

// respond is the linear response to one reform at a supply elasticity, or at fixed prices if that is NaN.
func (e Economy) respond(ctx context.Context, reform Params, elasticity float64) (_ *Comparison, err error) {
	reform.Prices = "fixed"
	if !math.IsNaN(elasticity) {
		// The supply curve turns about the steady state, which therefore stays as it is.
		turn := math.Pow(value(e.Start, "price")*(1+reform.BuildingSubsidy), reform.SupplyElasticity-elasticity)
		reform.Prices, reform.SupplyScale = "clearing", turn*reform.SupplyScale
		if reform.NewSupplyScale != Unchanged {
			reform.NewSupplyScale *= turn
		}
		e.Start, err = e.Start.With(ctx, equilibrium.Values{"supply_elasticity": elasticity, "supply_scale": reform.SupplyScale})
		if err != nil {
			return nil, err
		}
	}
	e.params = reform
	response, err := e.Start.Linear(ctx, reform.experiment())
	if err != nil {
		return nil, err
	}
	var ages []int
	for j := 1; j < reform.periods()-1; j++ {
		if decade := reform.years(j) / 10; decade > reform.years(j-1)/10 && (decade%2 == 1 || decade == 8) {
			ages = append(ages, j)
		}
	}
	gains, err := e.gains(ctx, response, ages...)
	if err != nil {
		return nil, err
	}
	changes := response.Deviations()
	paths := changes.Derive("year", func(r frame.Row) float64 { return r.Number("period") * float64(reform.PeriodYears) })
	for _, name := range []string{"price", "rent", "births"} {
		paths = paths.Derive(name+"_pct", func(r frame.Row) float64 { return 100 * r.Number(name) / value(e.Start, name) })
	}
	for _, name := range []string{"owners", "tax"} {
		paths = paths.Derive(name+"_points", func(r frame.Row) float64 { return 100 * r.Number(name) })
	}
	paths = paths.Select("period", "year", "price_pct", "rent_pct", "owners_points", "births_pct", "tax_points")
	return &Comparison{Effects: e.effects(changes), Paths: paths, Gains: gains}, nil
}
