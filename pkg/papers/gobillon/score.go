package gobillon

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

// published is the paper's printed numbers, transcribed by a model.
//
//go:embed published.csv
var published string

func newCard() *score.Card { return score.New("gobillon", published) }

// printedCoefficient is a cell of Tables 2 to 10, or NaN if the paper has none.
func printedCoefficient(card *score.Card, name, column string) float64 {
	table, row := "T10", name
	if strings.HasPrefix(name, "theta") {
		table = "T2"
	}
	for _, e := range newLayout(Errata{}) {
		if rest, belongs := strings.CutPrefix(name, e.prefix); belongs {
			table, row = e.table, rest
		}
	}
	value, err := card.Printed(table).Value(row, column)
	if err != nil {
		return math.NaN()
	}
	return value
}

// Why cells differ.
const (
	lowMaxValue = "Mean maximum value is 11% low, most of all at older ages: the paper does not give the joint distribution of property, age and income, " +
		"and the synthetic population spreads property evenly. The paper's own means disagree too: 98,000 euros in Table 1 and 119,000 in Table 11."
	composition = "A change of composition, set by the gap between the extra buyers and the rest. That gap is too small here, as owners' mean maximum value is 7% low (24% from age 50)."
	standIn     = "It depends on who gets how much, and the loan schedule is a stand-in: with subsidy_scale = 1 the extra owners rise by a fifth (table readings)."
	assumedAges = "How traits vary with age is assumed in the synthetic population."
)

// Scorecard sets every printed number against the one computed at the defaults.
func Scorecard(ctx context.Context) (*frame.Frame, error) {
	p, card := Defaults(), newCard()
	s, err := Solve(ctx, p)
	if err != nil {
		return nil, err
	}
	population, err := populationTable(ctx, p)
	if err != nil {
		return nil, err
	}
	card.SetTable("T1", population)
	card.Cells("T1", "*", "*").Input("A statistic of the survey, not a result of the model. Where there is a computed value, it is the synthetic population's.")
	card.Set("T1", "income_keur", "all", s.loan.benchmark(anyChoice).Income/renters1992/1000)
	card.Cells("T1", "income_keur", "all").Fitted("The target for the constant of income.")

	const estimates = "T2|T3|T4|T5|T6|T7|T8|T9|T10"
	card.Cells(estimates, "*", "estimate").Input("Taken as printed.")
	card.Cells(estimates, "*", "se|p|p_below").Unavailable("Needs INSEE's housing survey of 1996 and wealth survey of 1997.")
	card.Set("T3", "constant", "estimate", p.Income.Constant)
	card.Cells("T3", "constant", "estimate").Fitted("A misprint that repeats the next row's digits; replaced by the value that gives Table 1's mean income.")
	card.Cells("T6", "*", "estimate").Note("Read in units of sigma1.")
	card.Cells("T7", "unemployed", "estimate").Note("Applied to those who had a job.")

	s.scorePolicyTables(card)
	if err := s.scoreText(ctx, card); err != nil {
		return nil, err
	}
	if err := s.scoreClaims(ctx, card); err != nil {
		return nil, err
	}
	return card.Frame()
}

func (s *Solution) scorePolicyTables(card *score.Card) {
	card.SetTable("T11", s.fitTable())
	card.SetTable("T12", s.riseTable())
	card.SetTable("T13", s.loanTable())
	card.SetTable("T14", s.buyersTable())

	card.Cells("T11|T12", "*", "*").Explain(assumedAges)
	card.Cells("T11", "*_observed_*", "*").Input("Observed in the survey.")
	card.Cells("T11", "*_difference", "*").Explain("The small gap between two large counts, which a miss of 1% in the simulated count swamps.")
	card.Cells("T11", "owners_number|owners_difference|owners_prediction_rate", "all").Fitted("The target for kappa, which the paper does not report.")
	card.Cells("T11|T12", "*_max_value", "*").Explain(lowMaxValue)
	card.Cells("T12", "owners_purchase_value", "*").Explain("The small net of buyers spending more and poorer buyers joining. " + assumedAges)
	card.Cells("T12", "*_constrained_pts|renters_number", "age_*").Explain("A small change within one age and choice. " + assumedAges)

	card.Cells("T13|T14", "*", "*").Explain(standIn)
	card.Cells("T13", "owners_max_value|owners_purchase_value", "*").Explain(composition)
	card.Cells("T13", "all_max_value", "all").Fitted("The target for subsidy_scale.")
	card.Cells("T13", "all_max_value", "age_*").Note("Only the pattern by age is predicted; the mean over all ages is fitted.")
	card.Cells("T14", "*", "max_value_with").ChangeFrom(func(k score.Key) score.Key { k.Column = "max_value_without"; return k })
	card.Cells("T14", "owners|all", "purchase_value_with").ChangeFrom(func(k score.Key) score.Key { k.Column = "purchase_value_without"; return k })
}

func (s *Solution) scoreText(ctx context.Context, card *score.Card) error {
	set := func(row, column string, value float64) { card.Set("text", row, column, value) }
	l, all := s.loan, s.loan.benchmark(anyChoice)
	card.Cells("text", "sample|simulation|loan|ptz_rules|ptz_actual|price_rise", "*").Input("A setting of the paper, or an official figure.")
	card.Cells("text", "mean_age|birth_pct|mobility|age_*_pct", "*").Input("A statistic of the survey, not a result of the model.")
	card.Cells("text", "multiplier", "recipients_per_year").Input("An official figure.")
	card.Cells("text", "price_rise", "pct").Note("The size of a shock in a simpler model, which the paper does not describe.")
	card.Cells("text", "ptz_rules", "cap_*").Note("Not applied by default; see loan_caps.")

	eligible, err := s.params.eligibleOutsideParis(ctx)
	if err != nil {
		return err
	}
	set("ptz_rules", "eligible_renters_outside_paris_pct", eligible)
	card.Cells("text", "ptz_rules", "eligible_*").Note("From a tax survey. The computed value is for the stand-in ceilings.")
	binding, err := s.params.incomeBinding(ctx, s.params.Lending)
	if err != nil {
		return err
	}
	set("income_constraint_binds", "lower_bound_pct", slices.Min(binding[0].imputed[:]))
	card.Cells("text", "income_constraint_binds", "*").Explain(fmt.Sprintf("The printed figure is a lower bound, which holds with wealth imputed from traits and income. "+
		"With each household's own wealth, as Table 5's residual implies it, income binds for only %.0f%%.", binding[0].own[ageBrackets]))

	printed := card.Printed("T11")
	shortfall := func(row string, predicted float64) float64 {
		observed, _ := printed.Value(row, "all") // a missing one fails the card
		return 100 * (1 - predicted/observed)
	}
	set("underprediction_pct", "purchase_value", shortfall("owners_observed_purchase_value", l.benchmark(own).before().Price))
	set("underprediction_pct", "rent", shortfall("renters_observed_rent", l.benchmark(rent).Rent/l.benchmark(rent).Count))
	card.Cells("text", "underprediction_pct", "*").Explain("A small gap between two means; the predicted mean itself is within 2% of the paper's.")
	set("constrained", "pct", 100*all.before().Constrained)
	set("vmax_plus10", "constrained_fall_pts", 100*(all.before().Constrained-s.rise.benchmark(anyChoice).after().Constrained))
	set("vmax_plus10", "owners_rise_pct", 100*s.rise.extraOwners()/l.benchmark(own).Count)

	marginal := l.marginal()
	card.Cells("text", "ptz|ptz_max_value_rise_pct|multiplier", "*").Explain(standIn)
	set("ptz", "recipients", l.buyers().Eligible)
	set("ptz", "extra_owners", l.extraOwners())
	set("ptz", "from_stayers_pct", 100*l.sum(anyAge, stay, own).Count/marginal.Count)
	set("ptz", "from_renters_pct", 100*l.sum(anyAge, rent, own).Count/marginal.Count)
	card.Cells("text", "ptz", "from_renters_pct").Explain("The text rounds: Table 13's counts give 28%.")
	set("ptz", "windfall_pct", 100*l.windfall())
	set("ptz", "mean_purchase_fall_eur", -l.priceChange())
	card.Cells("text", "ptz", "mean_purchase_fall_eur").Explain("The extra buyers pay about 3,000 euros more here than in Table 14, and so pull the mean down less. " + standIn)
	set("ptz", "marginal_purchase_eur", marginal.after().Price)
	set("ptz", "supramarginal_gain_eur", l.priceGain())
	for c, name := range groupNames {
		group := l.sum(anyAge, choice(c), own)
		set("ptz_max_value_rise_pct", name, 100*group.gain()/group.Before.MaxValue)
	}
	card.Cells("text", "ptz_max_value_rise_pct", "renters").Explain("An erratum: the paper's own Table 14 gives 25%.")

	extensive, intensive := l.investment()
	share := 1 - l.windfall()
	set("multiplier", "marginal_share_pct", 100*share)
	set("multiplier", "extensive_meur", extensive)
	set("multiplier", "intensive_meur", intensive)
	set("multiplier", "total_meur", extensive+intensive)
	set("multiplier", "low", (extensive+intensive)/actualCostHigh)
	set("multiplier", "high", (extensive+intensive)/actualCostLow)
	set("multiplier", "marginal", extensive/(share*(actualCostLow+actualCostHigh)/2))
	set("multiplier", "marginal_cost_meur_low", share*actualCostLow)
	set("multiplier", "marginal_cost_meur_high", share*actualCostHigh)
	return nil
}

func (s *Solution) scoreClaims(ctx context.Context, card *score.Card) error {
	l := s.loan
	intervals, err := s.intervalsTable(ctx)
	if err != nil {
		return err
	}
	low, err := intervals.Value("loan_extra_owners", "low")
	if err != nil {
		return err
	}
	card.Claim("raises_ownership", low > 0, l.extraOwners(), fmt.Sprintf(
		"The loan significantly raises access to ownership. It adds %.0f thousand buyers in four years, and the 95%% interval from synthetic surveys starts at %.0f thousand.",
		l.extraOwners()/1000, low/1000))
	card.Claim("windfall", math.Abs(l.windfall()-0.85) <= 0.025, 100*l.windfall(), fmt.Sprintf(
		"About 85%% of recipients would have bought anyway. Here %.1f%% would.", 100*l.windfall()))
	card.Claim("low_multiplier", math.Abs(l.multiplier()/1.3-1) <= 0.1, l.multiplier(), fmt.Sprintf(
		"The multiplier is low, at around 1.3. Here a euro of subsidy adds %.2f euros of purchases.", l.multiplier()))
	card.Claim("cheaper_dwellings", l.priceChange() < 0, l.priceChange(), fmt.Sprintf(
		"The loan does not raise the quality of what is bought. The mean price changes by %.0f euros, because the extra buyers buy cheap dwellings.", l.priceChange()))
	marginal, mean := l.marginal().Income/l.marginal().Count, l.benchmark(anyChoice).Income/renters1992
	card.Claim("moves_the_well_off", marginal > mean, marginal, fmt.Sprintf(
		"The loan mainly changes the behaviour of the best-off renters. Those whom it turns into owners earn %.0f thousand euros a year, against %.0f thousand for all renters; "+
			"the paper's Table 14 also gives them a third of the mean maximum value.", marginal/1000, mean/1000))
	return nil
}
