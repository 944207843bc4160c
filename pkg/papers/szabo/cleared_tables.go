package szabo

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

func (p *Params) clearedNote() string {
	return fmt.Sprintf("These are exact distributions under reading=cleared, our repair of the model, with %s. "+
		"Its tastes are fitted to the printed baseline, and its supply elasticity of %g is a guess.", pick(p.Foresight, "foresight", "static expectations"), p.SupplyElasticity)
}

// clearedDoubts take the shares of decisions beyond the savings grid and on the safety net.
func (p *Params) clearedDoubts(atEdge, stranded float64) []string {
	doubts := []string{savingsDoubt(atEdge), p.unusedByCleared()}
	if stranded > mostAtEdge {
		doubts = append(doubts, fmt.Sprintf("In %.0f%% of decisions a couple can afford no home, and has its shortfall forgiven.", 100*stranded))
	}
	if p.SupplyElasticity < 0.1 {
		doubts = append(doubts, "With so inelastic a supply, excess demand hardly moves with the level of prices, which may be off by a few per cent although the markets clear.")
	}
	return doubts
}

// unusedByCleared names the settings that were changed and play no part in the reading cleared.
func (p *Params) unusedByCleared() string {
	var unused []string
	for _, name := range []string{"runs", "price_points", "central_weight", "utility_shift", "old_income", "old_may_buy", "demand"} {
		given, _ := param.Lookup(*p, name) // these names exist
		usual, _ := param.Lookup(Defaults().WithReading(cleared), name)
		if given.Text != usual.Text {
			unused = append(unused, name)
		}
	}
	if unused == nil {
		return ""
	}
	return "reading=cleared does not use " + strings.Join(unused, ", ") + "."
}

// fixedOutcome is clearedAtFixedPrices, memoised.
func fixedOutcome(ctx context.Context, p Params, s scenario) (*outcome, error) {
	if err := p.checkCleared(); err != nil {
		return nil, err
	}
	return run.Memo(ctx, "szabo/cleared/fixed/"+s.name, p, func(ctx context.Context) (*outcome, error) { return clearedAtFixedPrices(ctx, p, s) })
}

// clearedLives is fixedScenario under the reading cleared.
func clearedLives(ctx context.Context, p Params, s scenario) ([]lifeCycle, error) {
	o, err := fixedOutcome(ctx, p, s)
	if err != nil {
		return nil, err
	}
	lives := make([]lifeCycle, len(educations))
	for e, share := range p.educationShares() {
		life, group := &lives[e], firstCohortOf(education(e))
		for period := range life.ByPeriod {
			t := o.Census.at(education(e), everyone, period)
			life.ByPeriod[period].merge(t.Traits, 1/share)
			life.AtEdge += t.AtTop / share / periods
		}
		for _, f := range o.Families {
			life.Final[f.Children][f.Home.index()] += f.Households * number(group(&f)) / share
		}
		life.Value, life.Claimed, life.Cost = o.mean(group, utility).mean, o.mean(group, claimants).mean, o.mean(group, publicCost).mean
	}
	return lives, nil
}

// underCleared makes a table that is about the reading cleared. With no settings at all it turns to that reading.
func underCleared(table tableMaker) tableMaker {
	return func(ctx context.Context, p Params) (*frame.Frame, error) {
		if p == Defaults() {
			p = p.WithReading(cleared)
		}
		if p.Reading != cleared {
			return nil, errors.New("this belongs to the reading whose markets clear; add --set reading=cleared")
		}
		if err := p.checkCleared(); err != nil {
			return nil, err
		}
		return table(ctx, p)
	}
}

type tableMaker = func(context.Context, Params) (*frame.Frame, error)

// errNeedsPrintedModel refuses, under the reading cleared, what rests on the paper's own households or market.
var errNeedsPrintedModel = errors.New("this rests on the paper's own households and market, which reading=cleared replaces; choose another reading, such as mended")

// clearedAtFixedPrices is a scenario's first cohort at the estimation prices.
func clearedAtFixedPrices(ctx context.Context, p Params, s scenario) (*outcome, error) {
	records, err := newPlanners(p, s).record(ctx, []prices{p.fixedPrices()})
	if err != nil {
		return nil, err
	}
	var markets [periods]clearing
	for period := range markets {
		markets[period].Prices = p.fixedPrices()
	}
	return records.outcome(markets), nil
}
