// Package szabo replicates Szabó (2022), "Housing and Fertility".
//
// Young couples choose children, a home and savings from age 25 to 45, while the
// prices of central and rural housing follow their demand. The paper uses the
// model to study Hungary's Family Housing Allowance and four other scenarios.
//
// The paper leaves many inputs unstated, and no reading of it that was tried
// clears the market or gives its policy effects. [Defaults] is the reading nearest its
// baseline and [Params.WithReading] gives the others; the table "robustness" shows
// which results depend on a guess. The reading "cleared" is our repair: it changes the
// model until both markets clear, under static expectations or foresight.
//
// [Solve] simulates the market under all six scenarios, and [SolveScenarios] under
// some. [Solution.Effects] gives extra births, prices and the allowance's cost.
// [FixedPriceEffects] does so in a fraction of a second, with prices held still.
// [Estimate] runs the paper's estimator on a household file or on synthetic data.
package szabo
