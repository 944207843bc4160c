package szabo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
)

const (
	// foresightPeriods lets a reform pass through a whole life, and then through those who keep their homes.
	foresightPeriods = 30
	// mostUnsettled is how far a price may then be from its steady state, in relative terms, without a warning.
	mostUnsettled = 0.01
)

// model states a scenario for package equilibrium. The variable reform is 0 before it and 1 under it.
func (steady *steadyState) model(p Params, s scenario) equilibrium.Model {
	before, after, market := newPlanners(p, scenarios[0]), newPlanners(p, s), newStock(p, s, steady.space)
	model := equilibrium.Model{Values: equilibrium.Values{"reform": 0, "elasticity": market.elasticity}, Tolerance: clearingTolerance, DifferenceStep: 1e-3}
	for e, name := range educations {
		block := equilibrium.Households[couple]{
			Name: name, Inputs: []string{"reform", "price_central", "price_rural", "reform(-1)", "price_central(-1)", "price_rural(-1)"}, Outputs: map[string]string{},
			Model: func(in equilibrium.Inputs) lifecycle.Household[couple] {
				read := func(lag string) (*planner, prices) {
					return pick(in.Get("reform"+lag) > 0, after, before)[e], prices{in.Get("price_central" + lag), in.Get("price_rural" + lag)}
				}
				now, at := read("")
				last, lastPrices := read("(-1)")
				return now.smoothModel(at, last.borrowingLimits(lastPrices))
			},
		}
		for _, place := range locations {
			block.Outputs[name+"_"+place], block.Outputs[name+"_"+place+"_kept"] = place, place+"_kept"
		}
		model.Blocks = append(model.Blocks, block)
	}
	for location, place := range locations {
		var young, kept, older []string
		for e, name := range educations {
			// An output is a mean over all ages, and demand is for each entering couple.
			weight := before[e].share * (terminalAge + 1)
			young = append(young, fmt.Sprintf("%v*%s_PLACE", weight, name))
			kept = append(kept, fmt.Sprintf("%v*%s_PLACE_kept", weight, name))
		}
		for lag := 1; lag <= keptPeriods; lag++ {
			older = append(older, fmt.Sprintf("kept_PLACE(-%d)", lag))
		}
		equations := fmt.Sprintf(`
			kept_PLACE = %s;
			demand_PLACE = %s;
			supply_PLACE = space_PLACE*(price_PLACE/base_PLACE)^elasticity + built_PLACE;
			[name='market_PLACE'] demand_PLACE/supply_PLACE = 1;`, strings.Join(kept, " + "), strings.Join(append(young, older...), " + "))
		model.Blocks = append(model.Blocks, equilibrium.Equations(strings.ReplaceAll(equations, "PLACE", place)))
		model = model.With(equilibrium.Values{"price_" + place: market.base[location], "base_" + place: market.base[location],
			"space_" + place: market.space[location], "built_" + place: 0})
		model.Unknowns, model.Targets = append(model.Unknowns, "price_"+place), append(model.Targets, "market_"+place)
	}
	return model
}

// transition gives the markets of every period of a scenario, by the sequence-space method.
func (steady *steadyState) transition(ctx context.Context, p Params, s scenario, horizon int) ([]clearing, error) {
	start, err := steady.model(p, s).Steady(ctx)
	if err != nil {
		return nil, err
	}
	reform := equilibrium.Experiment{Periods: horizon, Shocks: []equilibrium.Shock{equilibrium.Permanent("reform", 1)}}
	market := newStock(p, s, steady.space)
	for location, place := range locations {
		built := make([]float64, periods)
		for period := range built {
			built[period] = market.built(period, location)
		}
		reform.Shocks = append(reform.Shocks, equilibrium.Schedule("built_"+place, built...))
	}
	// The solver doubts any variable that has not settled, down to a few couples' homes. Couples
	// look ahead to prices alone, so those are judged below, and the tables judge the grid.
	quiet, _ := warn.Hold(ctx)
	path, err := start.Path(quiet, reform)
	if err != nil {
		return nil, err
	}
	markets, levels := make([]clearing, horizon), path.Frame()
	for location, place := range locations {
		price, errPrice := levels.Numbers("price_" + place)
		demand, errDemand := levels.Numbers("demand_" + place)
		supply, errSupply := levels.Numbers("supply_" + place)
		final, errFinal := path.End.Value("price_" + place)
		if err := errors.Join(errPrice, errDemand, errSupply, errFinal); err != nil {
			return nil, err
		}
		distance := math.Abs(price[horizon-1]/final - 1)
		if distance > mostUnsettled {
			warn.Doubt(ctx, "under %s the %s price is still %.1f%% from its steady state after %d periods, where couples take it to have arrived", s.name, place, 100*distance, horizon)
		}
		for t := range markets {
			m := &markets[t]
			m.Prices[location], m.Supply[location], m.Excess[location] = price[t], supply[t], demand[t]-supply[t]
		}
	}
	return markets, nil
}

// foresightPath is a scenario whose prices everyone foresees.
func (steady *steadyState) foresightPath(ctx context.Context, p Params, s scenario) (*outcome, error) {
	all, err := steady.transition(ctx, p, s, foresightPeriods)
	if err != nil {
		return nil, err
	}
	var markets [periods]clearing
	var path []prices
	market := newStock(p, s, steady.space)
	for t, m := range all {
		if err := market.checkBounds(m.Prices); err != nil {
			return nil, fmt.Errorf("period %d: %w; raise supply_elasticity", t, err)
		}
		path = append(path, m.Prices)
		if t < periods {
			markets[t] = m.inSquareMetres(p)
		}
	}
	records, err := newPlanners(p, s).record(ctx, path)
	if err != nil {
		return nil, err
	}
	return records.outcome(markets), nil
}
