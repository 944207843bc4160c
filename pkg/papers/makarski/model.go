package makarski

import (
	"context"
	"math"

	"github.com/hearth-econ/hearth/pkg/olg"
)

// The calendar, and ages as the paper counts them, from 1 at birth.
const (
	firstYear, projectionEnd = 2014, 2060
	adultAge, mortalAge      = 21, 40
	lastAge                  = 100
)

// The paper does not print its death rates. This Gompertz curve stands in for
// them, fitted to the two life expectancies of Table 2.
const hazardAt40, hazardSlope = 0.003416, 0.07918

// survival has death rates fall at a constant pace until 2060.
func (p Params) survival() [][]float64 {
	rows := make([][]float64, projectionEnd-firstYear+1)
	for t := range rows {
		level := math.Pow(p.Hazard, float64(t)/(projectionEnd-firstYear))
		for j := 1; j < lastAge; j++ {
			hazard := 0.0
			if j >= mortalAge {
				hazard = level * hazardAt40 * math.Exp(hazardSlope*float64(j-mortalAge))
			}
			rows[t] = append(rows[t], math.Exp(-hazard))
		}
	}
	return rows
}

// uncalibrated is the baseline with the printed φ, β and d, and no transfer.
func (p Params) uncalibrated() olg.Economy {
	unchanged := p
	unchanged.Change = 0
	families := unchanged.families(p.shares())
	for k := range families {
		families[k].Share = families[k].Share[:1]
	}
	pension := olg.Pension{Scheme: olg.Notional, Contribution: olg.Schedule{p.Contribution}}
	if p.IndexAsPrinted {
		pension.Bonus = p.Growth
	}
	return olg.Economy{
		Demography: olg.Demography{Adult: adultAge - 1, Last: lastAge - 1, Entrants: 2, Survival: p.survival(), Families: families},
		Retirement: olg.Schedule{float64(p.Retirement - 1)},
		Household:  olg.Household{Beta: p.Beta, Leisure: p.Phi},
		Firm:       olg.Firm{Alpha: p.Alpha, Depreciation: p.D, Growth: p.Growth},
		Pension:    pension,
		Government: olg.Government{
			LabourTax: olg.Schedule{p.LabourTax}, CapitalTax: olg.Schedule{p.CapitalTax},
			ConsumptionTax: olg.Schedule{p.ConsumptionTax}, Debt: olg.Schedule{p.Debt},
			Balance: olg.Spending,
		},
	}
}

// baseline is the economy with today's fertility and falling mortality.
func (p Params) baseline(ctx context.Context) (olg.Economy, error) {
	if err := p.validate(); err != nil {
		return olg.Economy{}, err
	}
	targets := olg.Targets{Spending: p.Spending}
	if p.Calibrate {
		targets.Hours, targets.Investment, targets.Interest = p.Hours, p.Investment, p.Interest
		if p.AfterTax {
			targets.Interest /= 1 - p.CapitalTax
		}
	}
	return p.uncalibrated().Calibrate(ctx, targets)
}

// reformed is the baseline with families moving to the target mix.
func (p Params) reformed(baseline olg.Economy, target mix) olg.Economy {
	baseline.Demography.Families = p.families(target)
	return baseline
}

// Economies gives the calibrated baseline and the reform, unsolved, to be
// changed further and solved with package olg. Period 0 is 2014.
func Economies(ctx context.Context, p Params) (baseline, reform olg.Economy, err error) {
	if baseline, err = p.baseline(ctx); err != nil {
		return olg.Economy{}, olg.Economy{}, err
	}
	target, _, err := p.target()
	if err != nil {
		return olg.Economy{}, olg.Economy{}, err
	}
	return baseline, p.reformed(baseline, target), nil
}

func (p Params) settings() olg.Settings {
	s := olg.Settings{Periods: p.Horizon - 1}
	if p.Method == "gauss_seidel" {
		s.Method = olg.GaussSeidel
	}
	return s
}
