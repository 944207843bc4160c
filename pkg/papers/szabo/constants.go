package szabo

import (
	"context"
	"errors"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
)

// omittedConstants lists what the model needs and the paper does not give.
func omittedConstants(_ context.Context, p Params) (*frame.Frame, error) {
	if p.Reading == cleared {
		return nil, errors.New("this lists what the paper's own model needs; reading=cleared starts from mended, so ask for that, and see the table steps_recorded for what it changes")
	}
	const (
		baselineFit = "chosen for its fit to the baseline columns of Tables 6 to 8"
		guess       = "a guess"
	)
	asWritten, refitted := p.reading() == asWrittenFitted, p.reading() == mendedFitted
	table := frame.Build("constant", "value", "source")
	for _, c := range [][2]string{
		{"child_benefit", pick(asWritten || refitted, "fitted to the baseline columns; far above any actual benefit", "none")},
		{"birth_cost", pick(asWritten, "fitted to the baseline columns", guess)},
		{"statutory_benefit", "Hungary's family allowance is 12,200, 13,300 or 16,000 HUF per child and month; as_written_fitted folds it into child_benefit"},
		{"p_c", pick(refitted, "fitted to the baseline columns; Table 5 has 1552.5", "Table 5, read as per period; the paper gives no period")},
		{"low_low_children", pick(refitted, "fitted to the baseline columns; Table 3 has 1.15", "Table 3; the census table that the paper uses is unpublished")},
		{"old_income", pick(refitted, "fitted to the mean prices 350 and 250", "the same as the young's")},
		{"old_may_buy", pick(asWritten, baselineFit, "the paper treats the old as supply")},
		{"report", pick(asWritten, baselineFit, "the paper speaks of terminal outcomes")},
		{"moving_cost_on", pick(asWritten, "the paper charges it on selling; charging renters too is a guess", baselineFit)},
		{"jobless_share", pick(asWritten, "spells last one year (section 3.1.6)", "the printed wage equation")},
		{"demand", pick(asWritten, "the paper's net demand for total space", "only sales move prices")},
		{"central_weight", "equal weights; the paper gives none"},
		{"infertility_degree", "the paper's rates differ by education, and it prints none"},
		{"unemployment_persistence", "the paper has Markov chains, and prints only their stationary rates"},
		{"savings_points", "the paper says about 20"},
	} {
		info, err := param.Lookup(p, c[0])
		if err != nil {
			return nil, err
		}
		table.Add(c[0], info.Text, c[1])
	}
	table.Add("savings grid", "-10,000 to 25,000 kHUF", guess+"; scaled by 1, 1.5, 1.75 and 2.25 for the four education groups")
	table.Add("chance that a try fails", fmt.Sprintf("%.3g to %.3g", p.InfertilityScale*miscarriage[0], p.InfertilityScale*miscarriage[len(miscarriage)-1]),
		"approximate Norwegian miscarriage rates by age; the paper's Hungarian rates are unpublished")
	table.Add("the mother's pay", "cut by a third on every try", "the paper cuts it for a birth; here the budget is settled before the try succeeds or fails")
	table.Add("debt at 45", "penalised with the least consumption", "the paper forbids it, and does not say what becomes of a couple that cannot repay")
	table.Add("education shares and homes at 25", "Table 3, 2004-2014", "traits independent and children binomial, which keeps the printed means")
	table.Add("least consumption", fmt.Sprint(leastConsumption), guess+"; a household that can afford nothing stays put, consumes this and has its shortfall forgiven")
	return table.Frame().Noted("Sources describe the preset " + p.reading() + ". None was fitted to a policy scenario, but mended_fitted was singled out among four after its policy results were seen."), nil
}
