package gobillon

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// checkPages holds each number in the notebook's prose and the manual's to the computation.
func checkPages(t *testing.T, scorecard *frame.Frame) {
	pages, tables := scoretest.Pages(t, Paper, scorecard), scoretest.TablesOf(t, Paper)
	at, p := tables.At, Defaults()
	loans := func(loan, column string) float64 { return at("loans", loan, column) }
	effect := func(name string) float64 { return at("loan_effects", name, "value") }
	binding := testenv.Must(p.incomeBinding(t.Context(), p.Lending))[0]
	_, worstAmount := scoretest.Range(scorecard.Where("table", "T11").Where("row", "renters_rent", "owners_purchase_value").
		Derive("miss", func(r frame.Row) float64 {
			return math.Ceil(100 * math.Abs(r.Number("computed")/r.Number("published")-1))
		}), "miss")

	pages.Says("find %.0f thousand extra buyers, and with the caps %.0f thousand", loans("as_given", "extra_owners")/1000, loans("both_caps", "extra_owners")/1000)
	pages.Says("%.0f coefficients", float64(len(coefficientNames)))
	pages.Says("%.0f thousand euros a year here", at("T1", "income_keur", "owners"))
	pages.Says("Too few of them are couples: %.0f% against %.0f%", 100*at("T1", "married", "owners"), 100*printed("T1", "married", "owners"))
	pages.Says("all are within %.0f% of the paper's", worstAmount)
	pages.Says("the share is only %.0f%", binding.own[ageBrackets])
	pages.Says("rises by %.1f thousand here and by %.1f in the paper", at("T12", "owners_number", "all")/1000, printed("T12", "owners_number", "all")/1000)
	pages.Says("spend %.0f euros more", effect("price_effect"))
	pages.Says("takes %.0f euros off the mean", -effect("selection_effect"))
	pages.Says("Of %.0f thousand recipients, %.1f% would have bought anyway", effect("recipients")/1000, effect("windfall"))
	pages.Says("adds only %.2f euros of purchases", effect("multiplier"))
	pages.Says("the extra owners fall to %.0f thousand and the windfall rises to %.0f%", loans("value_cap", "extra_owners")/1000, loans("value_cap", "windfall_pct"))
	pages.Says("%.0f% of the effect is left", at("price_rise", "tighter_limit", "effect_left_pct"))
	pages.Says("there are %.0f thousand *fewer* buyers", -at("price_rise", "dearer_than_renting", "extra_owners")/1000)
	pages.Says("costs %.0f million here", effect("cost"))
	pages.Says("Of the %.0f numbers that are tests, %.0f replicate", scoretest.Tests(scorecard), scoretest.Replicated(scorecard))
	pages.Says("and not capped | %.0f | %.1f% | %.0f", loans("as_given", "extra_owners"), loans("as_given", "windfall_pct"), loans("as_given", "mean_price_change"))
	pages.Says("with the legal caps | %.0f | %.1f% | %.0f", loans("both_caps", "extra_owners"), loans("both_caps", "windfall_pct"), loans("both_caps", "mean_price_change"))
	pages.Says("`income_constant` | %.4f", p.Income.Constant)
	pages.Says("`kappa` | %.4f", p.Kappa)
	pages.Says("`subsidy_scale` | %.4f", p.SubsidyScale)
	pages.Says("the tighter limit for %.0f% of households", 100-binding.own[ageBrackets])
	pages.Says("gives a mean income of %.0f thousand euros", at("readings", "income_constant_as_printed=true", "income")/1000)
	pages.Says("%.0f thousand move and rent, not %.0f", at("readings", "moving_cost_as_printed=true", "renters")/1000, printed("T11", "renters_number", "all")/1000)
	pages.Says("%.0f thousand aged 50 or more buy, not %.0f", at("readings", "unemployed_as_printed=true", "owners_50p")/1000, printed("T11", "owners_number", "age_50p")/1000)
	pages.Says("Table 14 gives %.0f%", 100*(printed("T14", "renters", "max_value_with")/printed("T14", "renters", "max_value_without")-1))
	pages.Says("up to %.0f rows", mostSurveyed)
	pages.Quotes(
		"as −0.4904 beside 0.4064",
		"95% intervals",
		"92 to 98% of its intervals",
	)
}
