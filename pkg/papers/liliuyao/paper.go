package liliuyao

import (
	"context"
	"embed"

	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

//go:embed model.go
var code embed.FS

// Paper describes the replication to the command line, sweeps and the site.
var Paper = &paper.Spec[Params]{
	Info: paper.Info{
		Name:     "liliuyao",
		Authors:  "Li, Liu and Yao (2009)",
		Title:    "Housing over Time and over the Life Cycle: A Structural Estimation",
		Question: "How readily do households trade housing for other goods, and what does a fall in house prices do to ownership and consumption?",
		Finding:  "A crash lowers ownership in the model, though by less than printed. It hardly lowers consumption, because upkeep and rent fall with house prices.",
		Data:     "The PSID is public on registration but may not be passed on, so the model runs on the printed estimates and on synthetic households. Two estimations use real couples from the Survey of Consumer Finances. Income growth in 2006 and 2007 is from the Census Bureau and the Bureau of Labor Statistics.",
	},
	Defaults: Defaults,
	Tables: []paper.Table[Params]{
		{Name: "T6", Title: "Table 6: falling house prices, with flat income", Make: fromExperiments((*experiments).table6)},
		paper.AccuracyTable("Euler errors and grid limits", Solve),
		{Name: "T2", Title: "Table 2: calibrated parameters", Make: table2},
		{Name: "T3", Title: "Table 3: structural parameters", Make: table3},
		{Name: "T4", Title: "Table 4: the forecasts behind the experiments", Make: table4},
		{Name: "T5", Title: "Table 5: the benchmark simulation", Make: fromExperiments((*experiments).table5)},
		{Name: "T7", Title: "Table 7: falling house prices, with a recession", Make: fromExperiments((*experiments).table7)},
		{Name: "T8", Title: "Table 8: falling house prices, with a down payment ten points higher", Make: fromExperiments((*experiments).table8)},
		{Name: "mpc", Title: "The propensity to consume out of housing wealth", Make: fromExperiments(func(x *experiments) *frame.Frame { return x.Propensities })},
		{Name: "consumption", Title: "Why a crash hardly moves consumption", Make: consumptionChannels},
		{Name: "age_profiles", Title: "Income, mortality, mobility and family size by age", Make: ageProfiles},
		{Name: "rent_shares", Title: "Rent as a share of spending", Make: rentShares},
		{Name: "rules", Title: "Policy functions", Make: policyFunctions},
		{Name: "tenure_rules", Title: "The wealth at which a renter buys", Make: buyingThresholds},
		{Name: "life_cycle", Title: "The life cycle in cheap, middle and dear states", Make: lifeProfiles},
		{Name: "cohorts", Title: "Three cohorts from 1984 to 2005", Make: cohortProfiles},
		{Name: "cobb_douglas", Title: "What changes under Cobb-Douglas utility", Make: utilityComparison},
		{Name: "convergence", Title: "Results as the grid grows", Make: gridConvergence},
		{Name: "scf", Title: "Estimates from the Survey of Consumer Finances, beside Table 3", Make: surveyTable("scf", "estimates")},
		{Name: "scf_summary", Title: "The test of fit to the Survey of Consumer Finances", Make: surveyTable("scf", "summary")},
		{Name: "scf_profiles", Title: "Age profiles in the survey and in the model", Make: surveyTable("scf", "profiles")},
		{Name: "scf_identification", Title: "What the survey's age profiles identify", Make: surveyTable("scf", "identification")},
		{Name: "scf_moments", Title: "Couples in the Survey of Consumer Finances", Make: recordedSCF},
		{Name: "scf_types", Title: "Estimates with permanent types, our extension, beside Table 3", Make: surveyTable("scf_types", "estimates")},
		{Name: "scf_types_summary", Title: "The test of fit with permanent types", Make: surveyTable("scf_types", "summary")},
		{Name: "scf_types_profiles", Title: "Age profiles in the survey and with permanent types", Make: surveyTable("scf_types", "profiles")},
		{Name: "scf_stored_estimates", Title: "Both fits to the Survey of Consumer Finances (stored)", Make: storedTable(&storedEstimates)},
		{Name: "scf_stored_profiles", Title: "Age profiles in the survey and in both fits (stored)", Make: storedTable(&storedProfiles)},
	},
	Figures: []paper.Figure[Params]{
		{Name: "F1", Title: "Figure 1: exogenous processes", Make: drawn(ageProfiles, figure1)},
		{Name: "F2", Title: "Figure 2: the share of rent in spending", Make: drawn(rentShares, figure2)},
		{Name: "F3", Title: "Figure 3: wealth by cohort", Make: drawn(cohortProfiles, byCohort(wealthRatio))},
		{Name: "F4", Title: "Figure 4: ownership by cohort", Make: drawn(cohortProfiles, byCohort(ownerShare))},
		{Name: "F5", Title: "Figure 5: ownership in cheap and dear states", Make: drawn(cohortProfiles, byCohortAndState(ownerShare))},
		{Name: "F6", Title: "Figure 6: house value by cohort", Make: drawn(cohortProfiles, byCohort(houseRatio))},
		{Name: "F7", Title: "Figure 7: house value in cheap and dear states", Make: drawn(cohortProfiles, byCohortAndState(houseRatio))},
		{Name: "F8", Title: "Figure 8: rent by cohort", Make: drawn(cohortProfiles, byCohort(rentRatio))},
		{Name: "F9", Title: "Figure 9: rent in cheap and dear states", Make: drawn(cohortProfiles, byCohortAndState(rentRatio))},
		{Name: "F10", Title: "Figure 10: owners' mobility by cohort", Make: drawn(cohortProfiles, byCohort(moverShare))},
		{Name: "rules", Title: "Policy functions", Make: policyFigure},
		{Name: "life_cycle", Title: "The life cycle in cheap, middle and dear states", Make: drawn(lifeProfiles, lifeFigure)},
		{Name: "flat_income", Title: "Table 6 against the paper", Make: drawn(fromExperiments((*experiments).table6), experimentFigure("T6"))},
		{Name: "recession", Title: "Table 7 against the paper", Make: drawn(fromExperiments((*experiments).table7), experimentFigure("T7"))},
		{Name: "tight_credit", Title: "Table 8 against the paper", Make: drawn(fromExperiments((*experiments).table8), experimentFigure("T8"))},
		{Name: "scf", Title: "The model and real couples", Make: drawn(surveyTable("scf", "profiles"), scfFigure)},
		{Name: "scf_both", Title: "Real couples, the paper's model and our permanent types (stored)", Make: drawn(storedTable(&storedProfiles), bothFitsFigure)},
	},
	Score:            Scorecard,
	Estimator:        Estimate,
	SearchesGlobally: true,
	Datasets:         []paper.Dataset[Params]{{Name: "panel", Columns: panelColumns, Example: SyntheticPanel}},
	Code:             code,
	Labels:           labels(),
}

// Table computes one of the tables that Paper.Contents lists, such as "T6" or "cohorts".
func Table(ctx context.Context, p Params, name string) (*frame.Frame, error) {
	return Paper.Table(ctx, p, name)
}

// Figure draws one of the figures that Paper.Contents lists, such as "F4" or "rules".
func Figure(ctx context.Context, p Params, name string) (*chart.Chart, error) {
	return Paper.Figure(ctx, p, name)
}
