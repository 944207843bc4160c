package szabo

import (
	"slices"

	"github.com/hearth-econ/hearth/internal/suggest"
)

// scenario is one of the experiments of section 5.
type scenario struct {
	name, label                                     string
	allowance, lowRate, lowDownPayment, extraSupply bool
}

var scenarios = []scenario{
	{name: "baseline", label: "Baseline"},
	{name: "allowance", label: "Allowance", allowance: true},
	{name: "extra_supply", label: "Extra supply", extraSupply: true},
	{name: "low_rate", label: "Low rate", lowRate: true},
	{name: "low_down_payment", label: "Low down payment", lowDownPayment: true},
	{name: "allowance_low_rate", label: "Allowance and low rate", allowance: true, lowRate: true},
}

// Scenarios lists the paper's six scenarios by name, the baseline first.
func Scenarios() []string {
	names := make([]string, len(scenarios))
	for i, s := range scenarios {
		names[i] = s.name
	}
	return names
}

// chooseScenarios returns the baseline and the named scenarios in the paper's
// order, or all six if none is named.
func chooseScenarios(names ...string) ([]scenario, error) {
	wanted := map[string]bool{}
	for _, name := range names {
		if !slices.Contains(Scenarios(), name) {
			return nil, suggest.Unknown("scenario", name, Scenarios())
		}
		wanted[name] = true
	}
	return slices.DeleteFunc(slices.Clone(scenarios), func(s scenario) bool {
		return len(names) > 0 && s != scenarios[0] && !wanted[s.name]
	}), nil
}

// economy returns the parameters in force under the scenario. Unused policies
// are erased, so that equal economies share a memo.
func (s scenario) economy(p Params) Params {
	policies := p.Policies
	p.Policies, p.Reading, p.Search = Policies{}, pick(p.Reading == cleared, cleared, ""), ""
	if s.allowance {
		p.Allowance = policies.Allowance
	}
	if s.lowRate {
		p.Interest = policies.LowInterest
	}
	if s.lowDownPayment {
		p.DownPayment = policies.LowDownPayment
	}
	if s.extraSupply {
		p.SupplyCentral *= policies.SupplyMultiple
		p.SupplyRural *= policies.SupplyMultiple
	}
	return p
}

// households is the economy as households see it, for whom new supply plays no part.
func (s scenario) households(p Params) Params {
	s.extraSupply = false
	return s.economy(p)
}
