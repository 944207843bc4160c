// Package dsge solves dynamic general equilibrium models written as text, in
// Dynare's language.
//
// [Parse] reads a model from a string and [Load] from a .mod file. From there:
//
//   - [Model.With] changes parameters, without parsing again;
//   - [Model.Steady] finds the steady state;
//   - [Model.Path] finds the exact path after shocks, under perfect foresight;
//   - [Model.FirstOrder] and [Model.SecondOrder] find a decision [Rule], which
//     gives impulse responses, moments, simulations and a plain [StateSpace];
//   - [Rule.LogLikelihood] and [Rule.Smooth] take that rule to data, by the Kalman
//     filter, and [Model.Estimate] finds the posterior of its parameters;
//   - [Model.Piecewise] follows constraints that bind only at times;
//   - [Model.Run] carries out the file's own commands, and [Show] displays them.
//
// Timing is Dynare's: a variable carries the date at which it is chosen, x(-1)
// is last period's value and x(+1) is next period's. Period 0 is the initial
// state. Derivatives are exact.
//
// A path is found by Newton's method on all periods at once, as in Dynare.
// The other methods are those of Klein (2000) and Schmitt-Grohé and Uribe (2004) for rules,
// Durbin and Koopman (2012) for the filter, and Guerrieri and Iacoviello (2015) for constraints.
//
// Models and rules never change, and are safe for concurrent use.
package dsge
