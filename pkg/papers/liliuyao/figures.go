package liliuyao

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

type figureMaker = func(context.Context, Params) (*chart.Chart, error)

// drawn makes a figure from a table.
func drawn(table tableMaker, draw func(*frame.Frame) *chart.Chart) figureMaker {
	return func(ctx context.Context, p Params) (*chart.Chart, error) {
		data, err := table(ctx, p)
		if err != nil {
			return nil, err
		}
		c := draw(data)
		return c, c.Err()
	}
}

const syntheticNote = "The model, on synthetic households. The paper prints no numbers for its PSID profiles."

func figure1(profiles *frame.Frame) *chart.Chart {
	return chart.Panels(
		chart.Lines(profiles, "age", "log_income").Named("Profile").Title("Income").Y("Log points above age 25"),
		chart.Lines(profiles, "age", "mortality").Named("Profile").Title("Mortality").Y("Chance a year"),
		chart.Lines(profiles, "age", "moving").Named("Profile").Title("Forced moves").Y("Chance a year"),
		chart.Lines(profiles, "age", "family_size").Named("Profile").Title("Family size").Y("Adult equivalents"),
	).Note("The paper prints no numbers for these. The defaults are stand-ins, and the rise of income was chosen to fit the ownership of the young.")
}

// printedText is one number from the paper's prose, for drawing.
func printedText(row, column string) float64 {
	value, _ := score.New("liliuyao", published).Printed("text").Value(row, column) // the scorecard's test covers the keys
	return value
}

func figure2(shares *frame.Frame) *chart.Chart {
	printed := frame.Build("price", "share").Add(kansasPrice, printedText("share_cheapest", "pct")).Add(columbiaPrice, printedText("share_dearest", "pct")).Frame()
	return chart.Lines(shares, "price", "ces").Named("CES").Lines(shares, "price", "cobb_douglas").Named("Cobb-Douglas").Dashed().
		Points(printed, "price", "share").Named("Paper: Kansas and Washington, D.C.").
		X("House price (dollars a square foot)").Y("Rent (% of a renter's spending)")
}

func byCohort(measure int) func(*frame.Frame) *chart.Chart {
	return func(profiles *frame.Frame) *chart.Chart {
		if measure == moverShare { // in 1984 the synthetic households are still settling into their houses
			profiles = profiles.Between("year", firstYear+1, lastSampleYear)
		}
		c := chart.Lines(profiles.Where("states", "all"), "year", profileColumns[measure][0]).By("cohort").Y(profileColumns[measure][1])
		switch measure {
		case ownerShare:
			printed := frame.Build("year", "owns").Add(firstYear, printedText("homeown_young", "start_pct")).Add(firstYear+10, printedText("homeown_young", "after_10y_pct")).Frame()
			return c.Points(printed, "year", "owns").Named("Paper's prose, born 1950-59").Note(syntheticNote + " The stand-ins were chosen to fit the two points.")
		case rentRatio:
			return c.Note(syntheticNote + " Lines stop where fewer than 25 households rent.")
		}
		return c.Note(syntheticNote)
	}
}

func byCohortAndState(measure int) func(*frame.Frame) *chart.Chart {
	return func(profiles *frame.Frame) *chart.Chart {
		var panels []*chart.Chart
		for _, cohort := range cohortNames {
			panels = append(panels, chart.Lines(profiles.Where("cohort", cohort).Where("states", "cheap", "dear"), "year", profileColumns[measure][0]).
				By("states").Title("B"+cohort[1:]).Y(profileColumns[measure][1]))
		}
		return chart.Panels(panels...).Note(syntheticNote + " Each panel has its own scale.")
	}
}

func lifeFigure(profiles *frame.Frame) *chart.Chart {
	var panels []*chart.Chart
	for _, measure := range []int{ownerShare, houseRatio, wealthRatio, consumptionLevel} {
		title := map[int]string{ownerShare: "Ownership", houseRatio: "House value", wealthRatio: "Wealth", consumptionLevel: "Consumption"}[measure]
		panels = append(panels, chart.Lines(profiles, "age", profileColumns[measure][0]).By("states").Title(title).Y(profileColumns[measure][1]))
	}
	return chart.Panels(panels...).Note("Synthetic households who are 25 in 1995, in states whose prices have no trend.")
}

func policyFigure(ctx context.Context, p Params) (*chart.Chart, error) {
	rules, err := policyFunctions(ctx, p)
	if err != nil {
		return nil, err
	}
	tenure, err := buyingThresholds(ctx, p)
	if err != nil {
		return nil, err
	}
	tenure = tenure.DeriveText("at", func(r frame.Row) string { return fmt.Sprintf("%g dollars a sq ft", r.Number("price")) })
	c := chart.Panels(
		chart.Lines(rules, "wealth", "consumption").By("arrives_as").Title("Consumption at 45").Y("Years of permanent income"),
		chart.Lines(rules, "wealth", "house_value").By("arrives_as").Title("House lived in at 45").Y("Years of permanent income"),
		chart.Lines(tenure, "age", "wealth_to_buy").By("at").Title("Wealth at which a renter buys").Y("Years of permanent income"),
	).Note("The first two are at 100 dollars a square foot.")
	return c, c.Err()
}

// experimentFigure draws a table of changes, with the printed one as points.
func experimentFigure(table string) func(*frame.Frame) *chart.Chart {
	return func(changes *frame.Frame) *chart.Chart {
		printed, paths := score.New("liliuyao", published).Printed(table), []string{"Flat prices", "MA prices", "CS prices"}
		var panels []*chart.Chart
		for i, measure := range aggregateNames {
			columns := []string{"base_" + measure, "ma_" + measure, "cs_" + measure}
			panels = append(panels, chart.Lines(changes, "row", columns...).Named(paths...).From("hearth").
				Points(printed, "row", columns...).Named(paths...).From("paper").
				Title([...]string{"Ownership", "House value", "Consumption"}[i]).X("Year").Y([...]string{"Points from 2007", "% from 2007", "% from 2007"}[i]))
		}
		return chart.Panels(panels...).Note("Lines are the model on synthetic households; points are the paper's.")
	}
}
