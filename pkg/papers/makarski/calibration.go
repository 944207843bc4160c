package makarski

import (
	"cmp"
	"context"
	"errors"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/olg"
)

// opening is the baseline economy and its first period.
type opening struct {
	people  population
	economy olg.Economy
	*olg.Steady
}

func open(ctx context.Context, p Params) (opening, error) {
	if err := p.validate(); err != nil {
		return opening{}, err
	}
	people, err := p.population()
	if err != nil {
		return opening{}, err
	}
	return openAmong(ctx, p, people)
}

func openAmong(ctx context.Context, p Params, people population) (opening, error) {
	unchanged := p
	unchanged.Change = 0
	if err := cmp.Or(p.validate(), unchanged.checkFertility(people)); err != nil {
		return opening{}, err
	}
	economy, err := p.baseline(ctx, people)
	if err != nil {
		return opening{}, err
	}
	state, err := economy.Steady(ctx)
	return opening{people, economy, state}, err
}

func (o opening) ofGDP(amount float64) float64 { return 100 * amount / o.Output }
func (o opening) hoursPct() float64            { return 100 * o.Hours / o.Workers }
func (o opening) netInterestPct() float64      { return 100 * o.Interest * (1 - o.CapitalTax) }

func tableT1(ctx context.Context, p Params) (*frame.Frame, error) {
	o, err := open(ctx, p)
	if err != nil {
		return nil, err
	}
	interest, xi := 100*o.Interest, p.scales()
	if p.AfterTax {
		interest = o.netInterestPct()
	}
	printed := card().Printed("T1")
	return frame.Build("row", "calibration", "model_pct", "model").
		Add("phi", o.economy.Household.Leisure, o.hoursPct(), nil).
		Add("delta", o.economy.Household.Beta, interest, nil).
		Add("d", o.economy.Firm.Depreciation, o.ofGDP(o.Investment), nil).
		Add("tau_l", p.LabourTax, o.ofGDP(o.LabourRevenue), nil).
		Add("tau_c", p.ConsumptionTax, o.ofGDP(o.ConsumptionRevenue), nil).
		Add("tau", p.Contribution, o.ofGDP(o.Pensions), nil).
		Add("varpi", p.Varpi, nil, xi[0]).
		Add("vartheta_1", p.Vartheta1, nil, xi[1]).
		Add("vartheta_2", p.Vartheta2, nil, xi[2]).
		Add("vartheta_3", p.Vartheta3, nil, xi[3]).
		Frame().Join(printed.Select("row", "data_pct", "data"), "row").
		Select("row", "calibration", "data_pct", "model_pct", "data", "model").Decimals(3).Decimals(2, "data_pct", "model_pct").
		Noted("The targets are hours, the interest rate, investment, two tax revenues and pensions (in %), then equivalence scales. " +
			"The data are as printed; delta is the discount factor. When calibrate is true the first three targets are fitted."), nil
}

func tableT2(_ context.Context, p Params) (*frame.Frame, error) {
	start, err := p.population()
	if err != nil {
		return nil, err
	}
	d := p.uncalibrated(start).Demography
	people, err := d.Project(0)
	atBirth, errBirth := d.LifeExpectancy(0, 0)
	atRetirement, errRetirement := d.LifeExpectancy(p.Retirement-1, 0)
	if err := errors.Join(err, errBirth, errRetirement); err != nil {
		return nil, err
	}
	shares, err := people.Numbers("share")
	if err != nil {
		return nil, err
	}
	aged := func(from, to int) (share float64) {
		for _, s := range shares[from-1 : to] {
			share += s
		}
		return share
	}
	s := p.baselineShares(start, 0)
	model := frame.Build("row", "model").Add("tfr", s.dot(p.children())).
		Add("share_under_21", aged(1, adultAge-1)).Add("share_21_to_40", aged(adultAge, mortalAge)).Add("share_retired", aged(p.Retirement, lastAge)).
		Add("life_expectancy_birth", atBirth).Add("life_expectancy_retirement", atRetirement).
		Add("childless", s[0]).Add("one_child", s[1]).Add("s1", s[1]).Add("s2", s[2]).Add("s3_plus", s[3]).Frame()
	note := cmp.Or(start.source, "Fertility and the two life expectancies are fitted, and the family shares are inputs.")
	return card().Printed("T2").Drop("model").Join(model, "row").Decimals(2).Noted("The data are as printed. " + note), nil
}

// tableCalibration sets the calibrated steady state beside the one that the printed parameters give.
func tableCalibration(ctx context.Context, p Params) (*frame.Frame, error) {
	var both [2]opening
	fitted, given, printed := p, p, Defaults()
	fitted.Calibrate, fitted.Phi, fitted.Beta, fitted.D = true, printed.Phi, printed.Beta, printed.D
	given.Calibrate = false
	for i, version := range []Params{fitted, given} {
		var err error
		both[i], err = open(ctx, version)
		if err != nil {
			return nil, err
		}
	}
	var netTarget, grossTarget any = 100 * p.Interest, nil
	if !p.AfterTax {
		netTarget, grossTarget = grossTarget, netTarget
	}
	rows := frame.Build("quantity", "target", "calibrated", "printed_parameters")
	add := func(name string, target any, of func(opening) float64) {
		rows.Add(name, target, of(both[0]), of(both[1]))
	}
	add("phi", nil, func(o opening) float64 { return o.economy.Household.Leisure })
	add("beta", nil, func(o opening) float64 { return o.economy.Household.Beta })
	add("d", nil, func(o opening) float64 { return o.economy.Firm.Depreciation })
	add("transfer", nil, func(o opening) float64 { return o.Transfer })
	add("hours_pct", 100*p.Hours, opening.hoursPct)
	add("interest_pct", grossTarget, func(o opening) float64 { return 100 * o.Interest })
	add("interest_after_tax_pct", netTarget, opening.netInterestPct)
	add("investment_pct", 100*p.Investment, func(o opening) float64 { return o.ofGDP(o.Investment) })
	add("spending_pct", 100*p.Spending, func(o opening) float64 { return o.ofGDP(o.Spending) })
	add("pensions_pct", nil, func(o opening) float64 { return o.ofGDP(o.Pensions) })
	add("assets_pct", nil, func(o opening) float64 { return o.ofGDP(o.Assets) })
	return rows.Frame().Decimals(3).Noted("The calibrated column is fitted to the targets. In both columns the transfer is fitted to spending. " +
		"Investment, spending, pensions and assets are in % of GDP."), nil
}
