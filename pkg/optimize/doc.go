// Package optimize finds roots, fixed points and minima within bounds.
//
// [Root] solves one equation, [System] several, and [FixedPoint] speeds up an
// iteration such as a market-clearing loop. [Minimize] runs a chain of methods,
// each from the best point of the one before:
//
//   - [GaussNewton], for a sum of squares that is smooth at the scale of its difference steps;
//   - [TrustRegion], for a sum of squares that is noisy or costly to evaluate;
//   - [BHHH], for minus a log likelihood;
//   - [BFGS], for any smooth loss;
//   - [Simplex] (Nelder-Mead), for any loss in a few parameters;
//   - [Coordinate], for any loss, one parameter at a time;
//   - [Evolution], for a loss with many local minima;
//   - [Multistart], for the same, by local searches from a Sobol design.
//
// Minimize takes a [Problem] and gives a [Result]. [Settings] and [Solution] belong
// to the solvers of equations.
//
// No search depends on the units of its parameters: from a start far off in scale
// it finds the answer, or says that it did not converge. A search that fails or is
// cancelled returns its best iterate together with the error.
//
// A point where the model returns an error or NaN is stepped around and
// counted. One seed gives one result at any number of workers, with or without a
// checkpoint.
//
// The local methods follow Nocedal and Wright, Numerical Optimization (2006); each
// of the others names its authors.
package optimize
