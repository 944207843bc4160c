// Package dsge solves dynamic general equilibrium models written as text, in
// Dynare's language.
//
// [Parse] reads a model from a string and [Load] from a .mod file. From there:
//
//   - [Model.With] changes parameters, without parsing again;
//   - [Model.Steady] finds the steady state;
//   - [Model.Path] finds the exact path after shocks, under perfect foresight;
//   - [Model.FirstOrder] and [Model.SecondOrder] find a decision [Rule], which
//     gives impulse responses, moments and simulations;
//   - [Model.Run] carries out the file's own commands, and [Show] displays them.
//
// Timing is Dynare's: a variable carries the date at which it is chosen, x(-1)
// is last period's value and x(+1) is next period's. Period 0 is the initial
// state. Derivatives are exact.
//
// Models and rules never change, and are safe for concurrent use.
package dsge
