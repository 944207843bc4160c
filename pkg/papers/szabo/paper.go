package szabo

import (
	"context"
	"embed"

	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

// Paper describes the replication to the command line, sweeps and the site.
var Paper = describe(Solve)

//go:embed model.go cleared_model.go cleared_market.go
var code embed.FS

type solver func(context.Context, Params) (*Solution, error)

func describe(solve solver) *paper.Spec[Params] {
	marketTable := func(view func(*Solution) *frame.Frame) func(context.Context, Params) (*frame.Frame, error) {
		return paper.FromSolution(solve, func(sol *Solution) *frame.Frame { return view(sol).Warned(sol.doubts()...) })
	}
	return &paper.Spec[Params]{
		Info: paper.Info{
			Name:     "szabo",
			Authors:  "Szabó (2022)",
			Title:    "Housing and Fertility",
			Question: "Does a large housing grant for families raise births, and who pays for it through house prices?",
			Finding:  "The printed model does not give the printed results, and its market does not clear. In our repair of it, which clears, births rise about as much as the paper says, and house prices far less.",
			Data:     "The Hungarian household and wage surveys are not public, so the model runs on the paper's printed parameters and estimation is shown on synthetic data. Observed prices are from the BIS, and fertility from Eurostat.",
		},
		Defaults: Defaults,
		Tables: []paper.Table[Params]{
			{Name: "effects", Title: "Effects of each scenario on the first cohort", Make: marketTable((*Solution).Effects)},
			paper.AccuracyTable("Market clearing and grid limits", solve),
			{Name: "T6", Title: "Table 6: size and location of homes, by education", Make: marketTable((*Solution).table6)},
			{Name: "T7", Title: "Table 7: completed fertility, by education", Make: marketTable((*Solution).table7)},
			{Name: "T8", Title: "Table 8: size and location of homes, by number of children", Make: marketTable((*Solution).table8)},
			{Name: "sorting_errors", Title: "Tables 6 and 8 with Monte Carlo errors", Make: marketTable((*Solution).sortingErrors)},
			{Name: "prices", Title: "House prices over time", Make: marketTable((*Solution).pricePaths)},
			{Name: "clearing", Title: "Prices and excess demand in every market", Make: marketTable((*Solution).clearingTable)},
			{Name: "timing", Title: "Earlier births or more births?", Make: marketTable((*Solution).timing)},
			{Name: "welfare", Title: "Welfare and consumption, by education", Make: marketTable((*Solution).welfare)},
			{Name: "fixed_prices", Title: "Completed fertility at the estimation prices", Make: fixedPriceChildren},
			{Name: "fixed_price_effects", Title: "Effects of each scenario at fixed prices",
				Make: func(ctx context.Context, p Params) (*frame.Frame, error) { return FixedPriceEffects(ctx, p) }},
			{Name: "observed", Title: "What happened from 2014 to 2019, beside the predictions", Make: marketTable((*Solution).observed)},
			{Name: "observed_series", Title: "House prices and fertility in Hungary and its neighbours", Make: observedSeries},
			{Name: "omitted_constants", Title: "What the paper leaves out, and what we use", Make: omittedConstants},
			{Name: "savings_grids", Title: "The allowance's effect on finer savings grids", Make: savingsGrids},
			{Name: "robustness", Title: "Headline effects under other grids, guesses and readings", Make: robustness},
			{Name: "robustness_recorded", Title: "Headline effects under other grids, guesses and readings (stored)", Make: recorded("robustness", captionRobustness)},
			{Name: "moments", Title: "The twenty targeted moments", Make: momentBands},
			{Name: "sensitivity", Title: "How each moment responds to each parameter", Make: sensitivity},
			{Name: "loss_slices", Title: "The loss along each parameter (synthetic targets)", Make: lossSlices},
			{Name: "recovery", Title: "How near each search comes to the truth (synthetic data)", Make: recovery},
			{Name: "recovery_recorded", Title: "How near each search comes to the truth (synthetic data, stored)", Make: recorded("recovery", captionRecovery)},
			{Name: "refit", Title: "The tastes of the reading cleared, fitted again", Make: underCleared(refit)},
			{Name: "refit_baseline", Title: "The baseline of the reading cleared, fitted to Tables 6 to 8", Make: underCleared(refitBaseline)},
			{Name: "steps", Title: "From the printed model to markets that clear", Make: underCleared(clearingSteps)},
			{Name: "steps_recorded", Title: "From the printed model to markets that clear (stored)", Make: underCleared(recorded("steps", captionSteps))},
			{Name: "cleared", Title: "The allowance and the low rate once markets clear", Make: underCleared(clearedStudy)},
			{Name: "cleared_recorded", Title: "The allowance and the low rate once markets clear (stored)", Make: underCleared(recorded("cleared", captionCleared))},
			{Name: "supply_calibration", Title: "New supply that brings mean prices to their targets", Make: calibrateSupply},
		},
		Figures: []paper.Figure[Params]{
			{Name: "F9", Title: "Figure 9: the targeted moments in the model", Make: figure9},
			{Name: "F10", Title: "Figure 10: which moments identify which parameters", Make: figure10},
			{Name: "F11", Title: "Figure 11: the loss along each parameter", Make: figure11},
			{Name: "F12", Title: "Figure 12: the life cycle at fixed prices", Make: figure12},
			{Name: "F13", Title: "Figure 13: house prices against the baseline", Make: paper.FromSolution(solve, (*Solution).figure13)},
			{Name: "F14", Title: "Figure 14: final housing outcomes", Make: paper.FromSolution(solve, (*Solution).figure14)},
			{Name: "F15", Title: "Figure 15: homes and tenure, by education", Make: paper.FromSolution(solve, (*Solution).figure15)},
			{Name: "F16", Title: "Figure 16: children against the baseline, by desired number", Make: paper.FromSolution(solve, (*Solution).figure16)},
			{Name: "F17", Title: "Figure 17: children against the baseline, by education", Make: paper.FromSolution(solve, (*Solution).figure17)},
			{Name: "F18", Title: "Figure 18: homes by number of children and education", Make: paper.FromSolution(solve, (*Solution).figure18)},
			{Name: "F19", Title: "Figure 19: welfare, consumption and fertility", Make: paper.FromSolution(solve, (*Solution).figure19)},
			{Name: "FA5", Title: "Figure A5: housing over the life cycle", Make: paper.FromSolution(solve, (*Solution).figureA5)},
			{Name: "FA6", Title: "Figure A6: children, consumption and savings over the life cycle", Make: paper.FromSolution(solve, (*Solution).figureA6)},
			{Name: "FA8", Title: "Figure A8: house prices", Make: paper.FromSolution(solve, (*Solution).figureA8)},
			{Name: "against_printed", Title: "Effects on completed fertility, here and in Table 7", Make: paper.FromSolution(solve, (*Solution).againstPrinted)},
			{Name: "observed", Title: "House prices and fertility in Hungary and its neighbours", Make: observedFigure},
			{Name: "allowance_by_age", Title: "Extra children from the allowance at fixed prices", Make: allowanceByAge},
		},
		Score:     Scorecard,
		Estimator: Estimate, SearchesGlobally: true,
		Datasets: []paper.Dataset[Params]{households},
		Code:     code, Labels: labels(),
	}
}

// Table computes one of the tables that Paper.Contents lists, such as "T7" or "robustness".
func Table(ctx context.Context, p Params, name string) (*frame.Frame, error) {
	return Paper.Table(ctx, p, name)
}

// Figure draws one of the figures that Paper.Contents lists: "F9" to "F19", "FA5", "FA6" or "FA8".
func Figure(ctx context.Context, p Params, name string) (*chart.Chart, error) {
	return Paper.Figure(ctx, p, name)
}
