// Package lifecycle solves and simulates the dynamic problems of households.
//
// A [Model] has a continuous choice of saving and, as needed, discrete options,
// statuses, a durable stock, a second continuous state, mortality and bequests.
// [Solve] uses the endogenous grid method with an upper envelope, and nests the
// choice of a stock on top. A [DiscreteModel] chooses everything from lists.
//
//	sol, err := lifecycle.Solve(ctx, lifecycle.Model{
//		Ages:     lifecycle.Ages{First: 25, Last: 85},
//		Discount: 0.96, RiskAversion: 2, Return: 1.03,
//		Savings:  numeric.PowerGrid(0, 40, 200, 3),
//		Shocks:   []numeric.Distribution{numeric.LogNormal(0.2, 7)},
//		Income:   func(s lifecycle.State, e lifecycle.Draw) float64 { return e.Shock[0] },
//	})
//
// A [Solution] gives decisions ([Solution.Decide], [Solution.Rules]), panels
// ([Solution.Simulate]), long-run distributions ([Solution.Stationary]), welfare
// ([ConsumptionEquivalent]) and its own errors ([Solution.Accuracy]).
//
// All work runs on the context's workers, and one seed gives one result at any
// number of them. docs/lifecycle.md is the manual.
package lifecycle
