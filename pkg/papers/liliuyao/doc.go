// Package liliuyao replicates Li, Liu and Yao (2009), "Housing over Time and over
// the Life Cycle: A Structural Estimation".
//
// Households live from 25 to 100 under income and house-price risk. They rent,
// buy or stay put, and their utility joins housing and other goods with a low
// elasticity of substitution, so that housing takes more of the budget where it
// is dear. Money is in units of a household's permanent income, and house prices
// are in dollars a square foot.
//
// [Solve] gives the policy functions and [Solution.Simulate] the paper's cohorts.
// [Table], [Figure] and [Scorecard] give its exhibits. To change the economics,
// edit what [Model] returns and pass it to [SolveModel].
//
// The PSID is public on registration but may not be passed on, and the paper's
// extract of it is not distributed. So the households that start a simulation
// are synthetic, and the age profiles of its Figure 1 are stand-ins; see [Profiles].
// [Estimate] runs both stages of its estimator on a panel of your own or a synthetic
// one. [FitSCF] fits real couples in the Survey of Consumer Finances, and [FitSCFTypes]
// fits them with permanent [Types], which are our extension.
package liliuyao
