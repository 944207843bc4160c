package janicko

import (
	"slices"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
)

// checkPages holds each number in the notebook's prose and the manual's to the computation.
func checkPages(t *testing.T, scorecard *frame.Frame) {
	pages, tables := scoretest.Pages(t, Paper, scorecard), scoretest.TablesOf(t, Paper)
	at, p := tables.At, Defaults()
	inEpisode := func(table string, sc scenario, key, row, column string) float64 {
		return testenv.Must(tables(table).Where("episode", sc.name).Where(key, row).Numbers(column))[0]
	}
	gain := func(assumption string, sc scenario) float64 {
		return inEpisode("assumptions", sc, "assumption", assumption, "constrained")
	}
	byMethod := func(sc scenario, method string) float64 {
		return inEpisode("welfare", sc, "method", method, "constrained")
	}
	paths := func(point, column string) float64 { return inEpisode("exact_paths", nineties, "point", point, column) }
	lateFold := inEpisode("exact_paths", boomAndBust, "point", "fold", "size_pct")
	persistence := func(name string) float64 { return at("measured_processes", name, "estimate") }
	quoted := func(row, variable string) float64 { return scoretest.Computed(scorecard, "text", row, variable) }

	equationCount := float64(len(solved(t).steady.Values))
	multipliers := seriesOf(testenv.Must(nineties.path(t.Context(), p, exact)))["mu"]
	negativeYears := float64(len(slices.DeleteFunc(multipliers, func(mu float64) bool { return mu > -1e-4 })))
	missed := scorecard.Where("row", "services_year1", "services_step2").Where("verdict", "differs")
	wrongSign := missed.Filter(func(r frame.Row) bool { return r.Number("published")*r.Number("computed") < 0 })

	// edge bisects between a value with one stable path and a value with many.
	edge := func(name string, determinate, indeterminate float64) float64 {
		for range 14 {
			middle, q := (determinate+indeterminate)/2, p
			if err := param.SetNumbers(&q, []string{name}, []float64{middle}); err != nil {
				t.Fatal(err)
			}
			roots := testenv.Must(testenv.Must(Solve(t.Context(), q)).model.Roots(t.Context()))
			if roots.Determinate() {
				determinate = middle
			} else {
				indeterminate = middle
			}
		}
		return determinate
	}

	pages.Says("they lose %.2f% of consumption if they do, and gain %.2f% if", -gain("announced", nineties), gain("surprises", nineties))
	slack := testenv.Must(tables("slack").Where("episode", nineties.name).Numbers("constrained"))
	pages.Says("borrowers lose from %.2f% to %.2f%, against %.2f% when it always binds", -slack[1], -slack[2], -slack[0])
	pages.Quotes("each year from 25 to 60")
	pages.Says("all %.0f equations", equationCount)
	pages.Says("The limit is %.3f higher", onePercent(p.LTV)[0])
	pages.Says("holds %.1f% more housing", quoted("ltv_year1", "h_c"))
	pages.Says("a one-year push of %.3f", onePercent(p.ZbarM)[0])
	pages.Says("gives up %.2f% of its housing", -quoted("productivity_year1", "h_c"))
	pages.Says("in our solution it rises by %.0f%", quoted("services_year1", "h_c"))
	pages.Says("%.0f of the text's figures for this shock miss, and %.0f have", float64(missed.Len()), float64(wrongSign.Len()))
	pages.Says("pin %.0f shocks", float64(2*tables("shocks").Len()))
	pages.Says("the interest rate jumps to %.0f%", paths("path 1", "interest_pct"))
	pages.Says("is negative in %.0f of the years", negativeYears)
	pages.Says("it turns at %.1f% of the paper's shocks", lateFold)
	pages.Says("it turns at %.0f%, and so crosses", paths("fold", "size_pct"))
	pages.Says("interest of %.0f% and costs the borrower %.2f%", paths("path 2", "interest_pct"), -paths("path 2", "constrained"))
	pages.Says("loses next to nothing in the 1990s (%.2f%) and *gains* in the 2000s (%.2f%)", -byMethod(nineties, incomplete), byMethod(boomAndBust, incomplete))
	pages.Says("it loses %.2f% and %.2f%, and on the exact path of the 1990s %.2f%", -byMethod(nineties, complete), -byMethod(boomAndBust, complete), -byMethod(nineties, exact))
	pages.Says("it is %.2f% in the 1990s and only %.2f% in the 2000s", -gain("as_printed", nineties), -gain("as_printed", boomAndBust))
	pages.Says("gains %.2f% in the 1990s and loses %.2f% in the 2000s", gain("surprises", nineties), -gain("surprises", boomAndBust))
	pages.Says("%.2f in manufacturing, %.2f in construction and %.2f in services", persistence("a_m"), persistence("a_c"), persistence("a_s"))
	pages.Says("the branch folds at %.0f% of these shocks, and at %.0f% with", at("measured_nineties", "measured_manufacturing", "size_pct"), at("measured_nineties", "measured_sectors", "size_pct"))
	pages.Says("%.0f **synthetic** years", syntheticYears)
	pages.Says("Of the %.0f numbers that are tests, %.0f replicate", scoretest.Tests(scorecard), scoretest.Replicated(scorecard))
	pages.Says("once `phi` is above %.3f", edge("phi", -0.58, -0.5))
	pages.Says("once `gamma` is above %.2f", edge("gamma", 2, 3))
	pages.Says("a house price of %.4f, not %.4f", at("errata", "theta=1", "q"), at("errata", "none", "q"))
	pages.Says("capital is %.3f, not %.3f", at("errata", "goods_market=printed", "k"), at("errata", "none", "k"))
	pages.Says("housing rises by %.2f% in Table 3, not %.2f%", at("errata", "returns=printed", "h_c_after_ltv"), at("errata", "none", "h_c_after_ltv"))
	pages.Says("it falls by %.2f% in Table 5, not %.2f%", -at("errata", "collateral=printed", "h_c_after_productivity"), -at("errata", "none", "h_c_after_productivity"))
	pages.Says("interest −0.1013 | %.4f", at("T9", 3, "ir"))
}
