package gobillon

import (
	"context"
	"fmt"
	"math"

	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

const (
	ageAxis     = "Age of the head in 1992 (years)"
	redrawnNote = "Redrawn from the caption, on the synthetic population."
)

var choiceLabels = []string{"Stay", "Move and rent", "Move and own"}

// flowsFigure is Figure 1, or with shares Figure 2.
func (s *Solution) flowsFigure(shares bool) *chart.Chart {
	printed := newCard().Printed("T11")
	ours, observed := frame.Build("age", "stay", "rent", "own"), frame.Build("age", "stay", "rent", "own")
	for bracket, label := range ageLabels {
		var simulated, counted [choiceCount]float64
		for c, name := range groupNames {
			simulated[c] = s.loan.sum(bracket, choice(c), anyChoice).Count
			counted[c], _ = printed.Value(name+"_observed_number", ageColumns[bracket]) // the scorecard's test reads every one
		}
		add := func(to *frame.Builder, n [choiceCount]float64) {
			unit := 1000.0
			if shares {
				unit = (n[stay] + n[rent] + n[own]) / 100
			}
			to.Add(label, n[stay]/unit, n[rent]/unit, n[own]/unit)
		}
		add(ours, simulated)
		add(observed, counted)
	}
	axis := "Households in four years (thousands)"
	if shares {
		axis = "Share of the age bracket (%)"
	}
	return chart.Lines(ours.Frame(), "age", choiceNames[:]...).Named(choiceLabels...).
		Points(observed.Frame(), "age", choiceNames[:]...).Named(choiceLabels...).
		X(ageAxis).Y(axis).Note("Lines: the synthetic population. Points: the survey, from Table 11.")
}

func numbersFigure(s *Solution) *chart.Chart { return s.flowsFigure(false) }

func sharesFigure(s *Solution) *chart.Chart { return s.flowsFigure(true) }

// sample is the population with one set of shocks, for work that keeps or weighs each household.
func (p Params) sample() simulation {
	sim := p.simulation()
	sim.population, sim.replications = syntheticPopulation(min(p.Households, 100_000)), 1
	return sim
}

// mediansFigure is Figure 3.
func mediansFigure(ctx context.Context, p Params) (*chart.Chart, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	all, err := p.sample().collect(ctx)
	if err != nil {
		return nil, err
	}
	lender := p.Lending.lender(p.AsPrinted)
	medians := frame.New(
		numberColumn(all, "bracket", func(s *situation) float64 { return float64(s.ageBracket()) }),
		numberColumn(all, "price", func(s *situation) float64 { return s.pricePaid(s.maxValue) / 1000 }),
		numberColumn(all, "max_value", func(s *situation) float64 { return s.maxValue / 1000 }),
		numberColumn(all, "wealth", func(s *situation) float64 { return lender.wealth(s.maxValue, s.income) / 1000 }),
	).By("bracket").Median().With(frame.Texts("age", ageLabels[:]))
	return chart.Lines(medians, "age", "price", "max_value", "wealth").Named("Price paid by buyers", "Maximum value, all renters", "Wealth, all renters").
		X(ageAxis).Y("Median (thousand euros)").Note(redrawnNote + " Wealth is what formula (1) implies."), nil
}

// bindingShares is, by age and then over all ages, the percentage of households
// whose payment limit is tighter than their down payment.
type bindingShares struct{ own, imputed [ageBrackets + 1]float64 }

// incomeBinding applies each set of terms twice: to the household's own wealth,
// and to the mean wealth of those with its traits and income. The paper had only
// an imputation of the second kind.
func (p Params) incomeBinding(ctx context.Context, terms ...Lending) ([]bindingShares, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	actual, shock := p.Lending.lender(p.AsPrinted), numeric.GaussHermite(0, p.Sigma5, 21)
	factors, lenders := make([]float64, len(shock.Values)), make([]lender, len(terms))
	for i, node := range shock.Values {
		factors[i] = math.Exp(node)
	}
	for i, t := range terms {
		lenders[i] = t.lender(p.AsPrinted)
	}
	all, err := p.sample().collect(ctx)
	if err != nil {
		return nil, err
	}
	shares := make([]bindingShares, len(terms))
	var count [ageBrackets + 1]float64
	for _, s := range all {
		usual, imputed := euros(s.logUsualMaxValue), 0.0
		for i, factor := range factors {
			imputed += shock.Chances[i] * actual.wealth(usual*factor, s.income)
		}
		for _, group := range []int{s.ageBracket(), ageBrackets} {
			count[group]++
			for i, l := range lenders {
				shares[i].own[group] += indicator(l.incomeBinds(actual.wealth(s.maxValue, s.income), s.income))
				shares[i].imputed[group] += indicator(l.incomeBinds(imputed, s.income))
			}
		}
	}
	for i := range shares {
		for group, n := range count {
			shares[i].own[group] *= 100 / n
			shares[i].imputed[group] *= 100 / n
		}
	}
	return shares, nil
}

// bindingFigure is Figure 4.
func bindingFigure(ctx context.Context, p Params) (*chart.Chart, error) {
	terms := []Lending{p.Lending, p.Lending, p.Lending}
	terms[1].PaymentShare += 0.05
	terms[2].DownPayment = min(terms[2].DownPayment+0.05, 1)
	shares, err := p.incomeBinding(ctx, terms...)
	if err != nil {
		return nil, err
	}
	rows := frame.Build("terms", "age", "own", "imputed")
	for i, t := range terms {
		for bracket, label := range ageLabels {
			rows.Add(fmt.Sprintf("%.3g%% down, %.3g%% of income", 100*t.DownPayment, 100*t.PaymentShare), label, shares[i].own[bracket], shares[i].imputed[bracket])
		}
	}
	panel := func(column, title string) *chart.Chart {
		return chart.Lines(rows.Frame(), "age", column).By("terms").YRange(0, 100).Title(title)
	}
	return chart.Panels(panel("imputed", "Wealth imputed from traits and income"), panel("own", "Each household's own wealth")).
		X(ageAxis).Y("Limited by income (%)").Note(redrawnNote + " The paper imputes wealth, and reports over 90% at 20% down and 30% of income."), nil
}

func loanFigure(s *Solution) *chart.Chart {
	printed, rows := newCard().Printed("T13"), frame.Build("age", "stay", "rent", "paper")
	for bracket, label := range ageLabels {
		paper, _ := printed.Value("owners_number", ageColumns[bracket]) // the scorecard's test reads every one
		rows.Add(label, s.loan.sum(bracket, stay, own).Count/1000, s.loan.sum(bracket, rent, own).Count/1000, paper/1000)
	}
	return chart.Bars(rows.Frame(), "age", "stay", "rent").Named("Would have stayed", "Would have moved and rented").Stacked().
		Points(rows.Frame(), "age", "paper").Named("The paper's Table 13").
		X(ageAxis).Y("Extra owners in four years (thousands)").Note(loanNote)
}
