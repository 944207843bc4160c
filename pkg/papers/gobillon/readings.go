package gobillon

import (
	"context"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/run"
)

// otherReadings undoes, one at a time, each choice that moves the policy tables.
var otherReadings = []string{
	"income_constant_as_printed=true", "moving_cost_as_printed=true", "unemployed_as_printed=true",
	"income_terms_as_printed=true", "annuity_as_printed=true", "rho12=-0.4064", "rho12=0.4064",
	"subsidy_scale=1", "loan_caps=value", "loan_caps=both",
}

// readingsTable fits kappa again under each reading, so that each has the paper's
// total of owners and is judged on the rest.
func readingsTable(ctx context.Context, p Params) (*frame.Frame, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	return run.Memo(ctx, "gobillon.readings", p, func(ctx context.Context) (*frame.Frame, error) {
		p.Households, p.Replications = min(p.Households, 40_000), min(p.Replications, 5)
		rows, err := run.Map(ctx, 1+len(otherReadings), func(ctx context.Context, i int) ([]any, error) {
			if i == 0 {
				return p.readingRow(ctx, "none")
			}
			other := p
			if err := param.Set(&other, otherReadings[i-1]); err != nil {
				return nil, err
			}
			return other.readingRow(ctx, otherReadings[i-1])
		})
		if err != nil {
			return nil, err
		}
		out := frame.Build("change", "kappa", "income", "renters", "owners_50p", "price", "binds", "extra", "windfall")
		out.Add("(the paper)", nil, targetIncome, printed("T11", "renters_number", "all"), printed("T11", "owners_number", "age_50p"),
			printed("T11", "owners_purchase_value", "all"), printed("text", "income_constraint_binds", "lower_bound_pct"),
			printed("T13", "owners_number", "all"), printed("text", "ptz", "windfall_pct"))
		for _, row := range rows {
			out.Add(row...)
		}
		return out.Frame().Decimals(0).Decimals(3, "kappa").Noted(syntheticNote + " A smaller simulation than the other tables', with kappa fitted again in each row. " +
			"Income and price are means in euros; binds is the % limited by income, on imputed wealth; extra owners and windfall (%) are the loan's."), nil
	})
}

func (p Params) readingRow(ctx context.Context, name string) ([]any, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	var err error
	p.Kappa, err = p.fitKappa(ctx)
	if err != nil {
		return nil, err
	}
	crosstabs, err := p.simulation().evaluate(ctx, p.programme().subsidy)
	if err != nil {
		return nil, err
	}
	small := p
	small.Households, small.Kappa = min(p.Households, 20_000), 0 // which limit binds has nothing to do with kappa
	binding, err := small.incomeBinding(ctx, p.Lending)
	if err != nil {
		return nil, err
	}
	l := merge(crosstabs[0])
	return []any{
		name, p.Kappa, l.benchmark(anyChoice).Income / renters1992, l.benchmark(rent).Count, l.sum(ageBrackets-1, own, anyChoice).Count,
		l.benchmark(own).before().Price, binding[0].imputed[ageBrackets], l.extraOwners(), 100 * l.windfall(),
	}, nil
}

// likelihoodTable evaluates the likelihood of the synthetic surveys in each way.
func likelihoodTable(ctx context.Context, p Params) (*frame.Frame, error) {
	housing, wealth, err := p.surveys(ctx, nil)
	if err != nil {
		return nil, err
	}
	records := slices.Concat(housing, wealth)
	out := frame.Build("method", "log_likelihood", "difference", "expected_bias", "simulation_error", "worst")
	var reference []float64
	for _, method := range []struct {
		name     string
		draws    int
		marginal bool
	}{{"fine quadrature", 0, false}, {"quadrature", 0, false}, {"simulation", p.LikelihoodDraws, false}, {"simulation, truncation as printed", p.LikelihoodDraws, true}} {
		l := p.likelihood(records)
		l.draws, l.marginal = method.draws, method.marginal
		if reference == nil {
			l.useQuadrature(11, 28, 6.5)
		}
		logs, _, err := l.evaluate(ctx, p.vector())
		if err != nil {
			return nil, err
		}
		if reference == nil {
			reference = logs
		}
		var total, difference, squares, largest float64
		for i, log := range logs {
			gap := log - reference[i]
			total, difference, squares, largest = total+log, difference+gap, squares+gap*gap, max(largest, math.Abs(gap))
		}
		if method.draws == 0 || method.marginal {
			squares = math.NaN()
		}
		out.Add(method.name, total, difference, -squares/2, math.Sqrt(squares), largest)
	}
	return out.Frame().Decimals(3).Noted("Synthetic surveys, at the parameters that drew them. Differences are from the fine rule: in all, and for the worst household. " +
		"The log of a simulated probability is biased down by about half its variance."), nil
}
