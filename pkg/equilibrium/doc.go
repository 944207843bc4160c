// Package equilibrium finds the steady states and transitions of economies with heterogeneous households.
//
// A [Model] is a list of blocks that compute variables from one another:
// [Households] from package lifecycle, and firms, markets and governments as
// [Equations] in Dynare's syntax or as a Go [Function]. Its unknowns, such as
// prices, move until its targets, such as excess demands, are zero.
//
//	[Model.Steady], [Model.Calibrate]   a steady state, with parameters fitted in the same solve
//	[Steady.Jacobian]                   the derivative of one variable's path with respect to another's
//	[Steady.Linear]                     the first-order response to an [Experiment], and its decomposition
//	[Steady.Path]                       the nonlinear path under perfect foresight
//	[Households.Welfare]                consumption equivalents by cohort and by group
//
// The names are those of packages dsge and olg: a [Steady], an [Experiment], and a [Path]
// with its Frame and Deviations. But news arrives in period 0 here, and in period 1 there.
// Each result has an Accuracy, and its tables carry any doubt about it.
//
// The method is that of Auclert, Bardóczy, Rognlie and Straub (2021), "Using the
// sequence-space Jacobian to solve and estimate heterogeneous-agent models",
// Econometrica 89(5). Households' Jacobians come from their fake-news algorithm,
// in the form that Bardóczy, Shanker and Velásquez-Giraldo give it for life cycles, and a
// transition is found by Newton's method on those Jacobians.
package equilibrium
