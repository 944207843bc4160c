package makarski

import (
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

// checkPages holds every number in the manual's page and the notebook to the computation.
func checkPages(t *testing.T, scorecard *frame.Frame) {
	pages, p := scoretest.Pages(t, Paper, scorecard), Defaults()
	table := func(name string, settings ...string) func(key any, column string) float64 {
		f := testenv.Must(Table(t.Context(), with(t, settings...), name))
		return func(key any, column string) float64 { return testenv.Must(f.Value(key, column)) }
	}
	s := testenv.Must(Solve(t.Context(), p))
	other := testenv.Must(s.under(t.Context(), Scenario{p.Change, permanent, extensive}))
	g, h := s.Gain, other.Gain
	pages.Says("In total | %.3f | %.3f | %.2f |", pctOfGDP(g.Aggregate), pctOfGDP(h.Aggregate), g.Aggregate.PerBirth)
	pages.Says("For each adult | %.3f | %.3f | %.2f |", pctOfGDP(g.PerAdult), pctOfGDP(h.PerAdult), g.PerAdult.PerBirth)
	pages.Says("children included | %.3f | %.3f | %.2f |", pctOfGDP(g.PerHead), pctOfGDP(h.PerHead), g.PerHead.PerBirth)
	pages.Says("worth **%.2f% of GDP** in total, %.2f% for each adult, and %.2f% for each person", pctOfGDP(g.Aggregate), pctOfGDP(g.PerAdult), pctOfGDP(g.PerHead))
	pages.Says("could pay %.1f years of GDP per head for each birth, or %.1f", g.Aggregate.PerBirth, g.PerAdult.PerBirth)
	pages.Says("to %.2f children", p.fertility()*(1+p.Change))
	pages.Says("between %.1f% and %.1f% a year", 100*s.Baseline.End.Interest, 100*s.Baseline.Start.Interest)

	column := func(name string) []float64 { return testenv.Must(s.welfare().Numbers(name)) }
	pages.Says("a cohort's mean gain is at most %.2f%, and the best-placed childless gain %.2f%", slices.Max(column("mean")), slices.Max(column("s0")))
	pages.Says("later cohorts lose up to %.1f%", -slices.Min(column("ex_ante")))

	bands := table("bands")
	pages.Says("runs from %.2f% to %.2f% of GDP", bands("min", "aggregate"), bands("max", "aggregate"))
	small := table("bands", "change=0.04", "draws=50")
	pages.Says("the total lies between %.2f% and %.2f% of GDP, and the gain for each adult between %.2f% and %.2f%",
		small("min", "aggregate"), small("max", "aggregate"), small("min", "per_adult"), small("max", "per_adult"))
	varied := table("sensitivity")
	times := func(row string) float64 { return varied(row, "aggregate") / varied("as given", "aggregate") }
	pages.Says("is %.1f times as large if the interest target is read as before tax, and %.1f times with the printed parameters",
		times("interest target before tax"), times("printed phi, beta and d"))

	countries := table("countries")
	for _, d := range demographies {
		pages.Says("`"+d.key+"` | %.2f | %.2f | %.2f | %.2f |", countries(d.key, "fertility"), countries(d.key, "dependency"),
			countries(d.key, "aggregate"), countries(d.key, "birth_aggregate"))
	}
	pages.Says("worth %.2f years of GDP per head in Poland and %.2f in Hungary", countries("poland", "birth_aggregate"), countries("hungary", "birth_aggregate"))
	pages.Says("for each adult, %.2f and %.2f", countries("poland", "birth_per_adult"), countries("hungary", "birth_per_adult"))

	people := table("T2")
	pages.Says("gives %.3f, %.3f and %.3f", people("share_under_21", "model"), people("share_21_to_40", "model"), people("share_retired", "model"))
	pages.Says("%.0f% are retired, against %.0f%", 100*people("share_retired", "model"), 100*people("share_retired", "data"))
	pages.Says("both sexes give %.1f", table("T2", "demography=projected")("life_expectancy_birth", "model"))
	pages.Says("work %.1f% of their time", table("calibration")("hours_pct", "printed_parameters"))
	pages.Says("number %.2f of their parents", p.fertility()/2)
	pages.Says("printed ratio is %.2f", 0.23/0.30)
	pages.Says("would give %.2f", p.shares().dot(mix{0, 1, 2, 3}))
	pages.Says("discount rate of %.1f%, where the printed factor gives %.1f%", 100/s.economy.Household.Beta-100, 100/p.Beta-100)

	totals := score.Totals(scorecard, "paper")
	pages.Says("%.0f are tests, and %.0f of those are met", testenv.Must(totals.Value("makarski", "tests")), testenv.Must(totals.Value("makarski", "replicated")))
	pages.Says("%.0f% of women stay childless", 100*p.shares()[0])
	pages.Quotes("CC BY 3.0", "16 scenarios", "0, 1, 2, or 3 or more", "to 64", "by 100", "paper 25", "rise of 4%", "men alone (73.75 in", "ends in −1", "a loss of 100%", "from 1 at birth", "gain of 1%", "as 1% more")
}
