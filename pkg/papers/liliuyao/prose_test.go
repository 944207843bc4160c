package liliuyao

import (
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/scoretest"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

// checkPages holds each number in the notebook's prose and the manual's to the computation.
func checkPages(t *testing.T, scorecard *frame.Frame) {
	pages, tables := scoretest.Pages(t, Paper, scorecard), scoretest.TablesOf(t, Paper)
	at, p, printed := tables.At, Defaults(), score.New("liliuyao", published).Printed
	table3, realised := p.WithReading("table3"), testenv.Must(p.realisedIncomes())
	net := func(table *frame.Frame, measure string) float64 {
		return testenv.Must(table.Value(2011, "cs_"+measure)) - testenv.Must(table.Value(2011, "base_"+measure))
	}
	survey, err := readSurvey(tables("scf_moments"), paperMeasures)
	if err != nil {
		t.Fatal(err)
	}

	stored := func(row, column string) float64 { return at("scf_stored_estimates", row, column) }
	pages.Says("the next grid moves the ownership of the young by %.1f points", math.Abs(at("convergence", "288x60x16", "owns_1989")-at("convergence", "192x40x12", "owns_1989")))
	pages.Says("misses ownership by up to %.0f points", stored("ownership_miss", "one_type"))
	pages.Says("within %.1f points of ownership and %.0f% of median wealth", stored("ownership_miss", "with_types"), stored("wealth_miss", "with_types"))
	pages.Says("Risk aversion is %.1f, with a standard error of %.1f", stored("gamma", "with_types"), stored("gamma", "with_types_se"))
	pages.Says("%.0f% of couples never own", 100*stored("renter_share", "with_types"))
	pages.Says("%.1f and %.1f%, by the real median household income", realised[0], realised[1])
	pages.Says("the CS path costs %.1f points of ownership, and %.1f in the paper", -net(tables("T6"), "homeown"), -net(printed("T6"), "homeown"))
	pages.Says("It lowers consumption by %.1f%, and by %.2f% in the paper", -net(tables("T6"), "cons"), -net(printed("T6"), "cons"))
	pages.Says("cuts them by %.1f% of consumption", -at("consumption", "as_given", "upkeep_and_rent_pct"))
	pages.Says("consumption falls by %.1f%, more than", -at("consumption", "no_upkeep", "consumption_pct"))
	pages.Says("Under Cobb-Douglas utility it falls by %.1f%", -at("consumption", "cobb_douglas", "consumption_pct"))
	pages.Says("it deepens the first by %.1f points here and by %.1f in the paper", net(tables("T6"), "homeown")-net(tables("T8"), "homeown"), net(printed("T6"), "homeown")-net(printed("T8"), "homeown"))
	pages.Says("moves it by %.1f cents when prices rise by 15%, and by %.1f when they fall by 30%", at("mpc", 14.9, "all_owners"), at("mpc", -30, "all_owners"))
	pages.Says("for %.0f couples in the Survey", float64(survey.Households))
	pages.Says("Of the %.0f numbers that are tests, %.0f replicate", scoretest.Tests(scorecard), scoretest.Replicated(scorecard))
	pages.Says("more than %.0f% of its simulated households", 100*mostOffGrid)
	pages.Says("at %.0f, %.0f and %.0f dollars a square foot in 1984", priceHistory.start[0], priceHistory.start[1], priceHistory.start[2])
	pages.Says("%.0f dollars a unit", dollarsPerUnit)
	pages.Says("the table's give %.1f% and %.1f%", 100*table3.RentShare(kansasPrice), 100*table3.RentShare(columbiaPrice))
	pages.Says("leaves none once prices fall %.1f%", 100*(1-(1-p.DownPayment)*(1+p.Rate)/(1-p.Phi)))
	pages.Says("the changes compound to %.1f%", scoretest.Computed(scorecard, "text", "cs_cumulative_fall", "pct"))
	pages.Quotes(
		"Working Paper 09-7",
		"should then read 62,841",
	)
}
