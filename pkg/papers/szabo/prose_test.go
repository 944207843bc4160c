package szabo

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

// checkPages holds each number in the notebook's prose and the manual's to the computation.
func checkPages(t *testing.T, scorecard *frame.Frame) {
	const both = "allowance_low_rate"
	spec := describe(func(context.Context, Params) (*Solution, error) { return fullSize(), nil })
	pages, tables := scoretest.Pages(t, spec, scorecard), scoretest.TablesOf(t, spec)
	at, p := tables.At, Defaults()
	mend, refit := p.WithReading(mended), p.WithReading(mendedFitted)

	fixedGain := at("fixed_price_effects", "allowance", "gain_pct")
	refittedGain := testenv.Must(testenv.Must(FixedPriceEffects(t.Context(), refit, "allowance")).Value("allowance", "gain_pct"))
	grid := func(points int) float64 { return at("savings_grids", points, "gain_pct") }
	gap := (at("accuracy", "baseline", "gap_central_m2") + at("accuracy", "baseline", "gap_rural_m2")) / p.newSupply()
	central := func(year int) float64 { return fullSize().outcomes[0].price(year/yearsPerPeriod, 0).mean }

	robustness := tables("robustness_recorded")
	varied := func(variation, column string) float64 { return at("robustness_recorded", variation, column) }
	leastGain, mostGain := scoretest.Range(robustness, "gain_allowance_pct")
	leastRural, mostRural := scoretest.Range(robustness, "rural_pct")
	_, mostCentral := scoretest.Range(robustness, "central_pct")
	_, mostCrowded := scoretest.Range(robustness, "poor_small_central_pp")
	leastCost, _ := scoretest.Range(robustness, "cost_per_birth")

	others := tables("observed").Where("case", "Czechia", "Slovakia", "Poland", "Romania")
	leastPrices, mostPrices := scoretest.Range(others, "prices_pct")
	leastBirths, mostBirths := scoretest.Range(others, "fertility_change")

	errorsOf := func(experiment string) (errors []float64) {
		for _, name := range estimatedNames {
			errors = append(errors, math.Abs(at("recovery_recorded", experiment, name)))
		}
		return errors
	}
	worst := func(experiment string) float64 { return slices.Max(errorsOf(experiment)) }
	table7 := score.New("szabo", published).Printed("T7")
	printedRichGain := 100 * (testenv.Must(table7.Value("high_high", "allowance"))/testenv.Must(table7.Value("high_high", "baseline")) - 1)

	pages.Says("raises births by %.1f% in our solution", fixedGain)
	pages.Says("%.2f, %.2f and %.2f% on three ever finer grids", grid(21), grid(41), grid(81))
	pages.Says("about %.0f% on the first of them", refittedGain)
	pages.Says("%.1f times all new building, and %.0f% of prices sit", gap, 100*at("accuracy", "baseline", "price_at_edge"))
	pages.Says("In %.0f% of decisions a household can afford", 100*at("accuracy", "baseline", "no_feasible_choice"))
	pages.Says("%.1f% of couples end in debt", 100*at("accuracy", "baseline", "ends_in_debt"))
	pages.Says("from %.0f to %.0f in the baseline", central(16), central(18))
	pages.Says("in %.0f% of decisions every taste is reversed", 100*at("accuracy", "baseline", "negative_utility"))
	pages.Says("raises completed fertility by %.1f%", at("effects", "allowance", "gain_pct"))
	pages.Says("costs about %.0f million forints", at("effects", "allowance", "cost_per_birth")/1000)
	pages.Says("rural prices peak %.0f% above the baseline in the first six years and central prices %.0f%", at("effects", both, "rural_pct"), at("effects", both, "central_pct"))
	pages.Says("Here it goes from %.2f to %.2f", at("T6", "low_low_small_central", "baseline"), at("T6", "low_low_small_central", both))
	pages.Says("%.0f variations", float64(robustness.Len()))
	pages.Says("runs from %+.1f% to %+.1f%", leastGain, mostGain)
	pages.Says("A finer savings grid cuts it to %.1f%, and a finer price grid to %.1f%", varied("savings_points=41", "gain_allowance_pct"), varied("price_points=11", "gain_allowance_pct"))
	pages.Says("rural prices peak %.0f% to %.0f% higher", leastRural, mostRural)
	pages.Says("never more than %.0f% higher", mostCentral)
	pages.Says("never rises by more than %.0f points", mostCrowded)
	pages.Says("real house prices rose by %.0f% in Hungary, and by %.0f to %.0f% in", at("observed", "Hungary", "prices_pct"), leastPrices, mostPrices)
	pages.Says("Fertility rose by %.2f children a woman in Hungary, and by %.2f to %.2f in", at("observed", "Hungary", "fertility_change"), leastBirths, mostBirths)
	pages.Says("stalls with errors of up to %.0f% and %.0f%", worst("exact moments, start A: coordinate"), worst("exact moments, start B: coordinate"))
	pages.Says("reaches a lower loss, and errors of up to %.0f% and %.0f%", worst("exact moments, start A: trust_simplex"), worst("exact moments, start B: trust_simplex"))
	pages.Says("no standard error is below %.0f% of its parameter", slices.Min(errorsOf("survey: standard error")))
	pages.Says("Of the %.0f numbers that are tests, %.0f replicate", scoretest.Tests(scorecard), scoretest.Replicated(scorecard))
	pages.Says("each costs at least %.0f million forints", leastCost/1000)
	pages.Says("**%.0f**, **%.0f** | %.0f, %.0f | **%.0f**, %.0f |", p.ChildBenefit, p.BirthCost, mend.ChildBenefit, mend.BirthCost, refit.ChildBenefit, refit.BirthCost)
	pages.Says("`p_c` | %.1f | %.1f | **%.0f**", p.ConsumptionPrice, mend.ConsumptionPrice, refit.ConsumptionPrice)
	pages.Says("`low_low_children` | %.2f | %.2f | **%.1f**", p.LowLow.Children, mend.LowLow.Children, refit.LowLow.Children)
	pages.Says("`old_may_buy` | %.0f, yes | %.0f, no | **%.1f**, no", p.OldIncome, mend.OldIncome, refit.OldIncome)
	pages.Says("consumes %.2f times subsistence", leastConsumption)
	pages.Says("Table 7 has it rise by %.1f%", printedRichGain)
	checkClearedProse(t, pages)
	pages.Quotes(
		"10 million forints",
		"16 types",
		"36 pairs",
		"20 moments",
		"10% off",
		"at 43",
		"aged 43 and 44 (45 and 46",
		"aged 25 and 26",
		"at most 5,000",
	)
}

// checkClearedProse holds the numbers of the reading cleared to its stored tables, which TestLongEveryMarketClears holds to the model.
func checkClearedProse(t *testing.T, pages *scoretest.Prose) {
	p := clearedWith()
	study, steps := testenv.Must(Table(t.Context(), p, "cleared_recorded")), testenv.Must(Table(t.Context(), p, "steps_recorded"))
	read := func(table *frame.Frame, key string, columns ...string) (numbers []float64) {
		for _, column := range columns {
			numbers = append(numbers, testenv.Must(table.Value(key, column)))
		}
		return numbers
	}
	under := func(scenario string) *frame.Frame { return study.Where("scenario", scenario) }
	allowance := under("allowance")

	pages.Says("the allowance raises births by %.1f%, central prices by %.0f% and rural prices by %.0f%", read(allowance, staticCase, "gain_pct", "central_pct", "rural_pct")...)
	leastGain, mostGain := scoretest.Range(allowance, "gain_pct")
	pages.Says("our gain in births runs from %.1f to %.1f%", leastGain, mostGain)
	for scenario, label := range map[string]string{"allowance": "Allowance", "low_rate": "Low rate", "allowance_low_rate": "Both"} {
		for name, expectations := range map[string]string{fixedPricesCase: "prices held fixed", staticCase: "static", foresightCase: "foresight"} {
			pages.Says("| "+label+" | "+expectations+" | %+.1f | %+.1f | %+.1f | %+.1f | %+.1f |",
				read(under(scenario), name, "gain_pct", "central_pct", "rural_pct", "poor_large_pp", "poor_owners_pp")...)
		}
	}
	for _, name := range otherCases {
		pages.Says("| `"+name+"` | %+.1f | %+.1f | %+.1f |", read(allowance, name, "gain_pct", "rural_pct", "poor_large_pp")...)
	}
	pages.Says("births of the poor rise by %.1f%", read(allowance, staticCase, "poor_gain_pct")...)
	pages.Says("An extra birth costs %.0f million forints", read(allowance, staticCase, "cost_per_birth")[0]/1000)
	pages.Says("fixed supply, rural prices rise by %.0f%", read(allowance, "supply_elasticity=0", "rural_pct")...)

	const children, fixed, market, gap = "children", "gain_fixed_prices_pct", "gain_allowance_pct", "largest_gap_pct"
	step := testenv.Must(steps.Texts("step"))
	pages.Says("the reading `mended` | %.2f | %.1f | %.1f | %.0f |", read(steps, step[0], children, fixed, market, gap)...)
	pages.Says("`utility_shift=0` | %.2f | %.1f | %.1f | %.0f |", read(steps, step[1], children, fixed, market, gap)...)
	pages.Says("at the printed tastes | %.2f | %.1f |", read(steps, step[2], children, fixed)...)
	pages.Says("Tastes fitted anew | %.2f | %.1f |", read(steps, step[3], children, fixed)...)
	pages.Says("the paper's prices | | | | %.0f |", read(steps, step[4], gap)...)
	pages.Says("A root finder | | | %.1f | %.3f |", read(steps, step[5], market, gap)...)

	pages.Says("`w_n_low` %.3f, `w_n_high` %.3f, `w_h` %.3f and `w_l` %.3f", p.ChildrenLow, p.ChildrenHigh, p.Crowding, p.Distance)
	pages.Says("`taste_shocks` %.1f, `supply_elasticity` %.1f and `debt_service` %.1f", p.TasteShocks, p.SupplyElasticity, p.DebtService)
	pages.Says("sum to %.3f, and to %.3f at a second", read(allowance, staticCase, "baseline_loss")[0], read(allowance, secondFit, "baseline_loss")[0])
	targets := testenv.Must(Table(t.Context(), p, "refit_baseline"))
	flats := read(targets, "low_low_small_central", "computed", "printed")
	pages.Says("Only %.1f% of the poor live in small central flats, where Table 6 has %.0f%", 100*flats[0], 100*flats[1])
	pages.Says("the poor consume %.2f times", testenv.Must(fixedOutcome(t.Context(), p, scenarios[0])).mean(firstCohortOf(lowLow), consumption).mean)
	pages.Quotes("within 0.01% of", "under 41")
}
