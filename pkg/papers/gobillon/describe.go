package gobillon

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// populationTable is the means of Table 1. Those by choice are predictions.
func populationTable(ctx context.Context, p Params) (*frame.Frame, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	all, err := p.sample().collect(ctx)
	if err != nil {
		return nil, err
	}
	var count [choiceCount]float64
	for _, s := range all {
		count[s.choose(s.maxValue)]++
	}
	n, out := float64(len(all)), frame.Build("row", "all", "stayers", "owners", "renters")
	out.Add("share", 1, count[stay]/n, count[own]/n, count[rent]/n)
	mean := func(row string, value func(*situation) float64) {
		var sum [choiceCount]float64
		for _, s := range all {
			sum[s.choose(s.maxValue)] += value(s)
		}
		out.Add(row, (sum[stay]+sum[own]+sum[rent])/n, sum[stay]/count[stay], sum[own]/count[own], sum[rent]/count[rent])
	}
	lender := p.Lending.lender(p.AsPrinted)
	mean("income_keur", func(s *situation) float64 { return s.income / 1000 })
	mean("wealth_keur", func(s *situation) float64 { return lender.wealth(s.maxValue, s.income) / 1000 })
	mean("max_value_keur", func(s *situation) float64 { return s.maxValue / 1000 })
	mean("dwelling_value_keur", func(s *situation) float64 { return s.pricePaid(s.maxValue) / 1000 })
	mean("annual_rent_keur", func(s *situation) float64 { return s.rentPaid() / 1000 })
	mean("vacancy_rate", func(s *situation) float64 { return 100 * s.household[vacancyRate] })
	for _, row := range []struct {
		name string
		trait
	}{
		{"detached_house", detachedHouse}, {"socio_index", socioIndex}, {"married", couple}, {"divorced", divorced},
		{"children_1992", children}, {"births", births}, {"foreigner", foreigner}, {"job_1992", hadJob},
		{"civil_servant", civilServant}, {"spouse_works", spouseWorks},
	} {
		mean(row.name, func(s *situation) float64 { return s.household[row.trait] })
	}
	for bracket, row := range ageColumns {
		mean(row, func(s *situation) float64 { return indicator(s.ageBracket() == bracket) })
	}
	return out.Frame().Decimals(3).Noted(syntheticNote + " Traits are built to match the paper's overall means; the columns by choice are predictions."), nil
}

// eligibleOutsideParis is the percentage of all renters there who are under the ceiling.
func (p Params) eligibleOutsideParis(ctx context.Context) (float64, error) {
	var eligible, count [batches]float64
	loan := p.programme()
	err := p.sample().visit(ctx, func(batch int, s *situation) {
		if o := loan.offerTo(s); s.household[town] != paris {
			eligible[batch] += indicator(o.income <= o.ceiling)
			count[batch]++
		}
	})
	if err != nil {
		return math.NaN(), err
	}
	return 100 * floats.Sum(eligible[:]) / floats.Sum(count[:]), nil
}
