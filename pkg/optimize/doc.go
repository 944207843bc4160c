// Package optimize finds roots, fixed points and minima within bounds.
//
// [Root] solves one equation, [System] several, and [FixedPoint] speeds up an
// iteration such as a market-clearing loop. [Minimize] runs a chain of methods,
// each from the best point of the one before:
//
//	[GaussNewton]  a sum of squares that is smooth at the scale of its difference steps
//	[TrustRegion]  a sum of squares that is rough or dear to evaluate
//	[BHHH]         minus a log likelihood
//	[BFGS]         any smooth loss
//	[Simplex]      any loss, in a few parameters
//	[Coordinate]   any loss, one parameter at a time
//	[Evolution]    a loss with many local minima
//	[Multistart]   the same, by local searches from a Sobol design
//
// A point where the model returns an error or NaN is stepped around and
// counted. A search that does not converge returns an error that says why. One
// seed gives one result at any number of workers, with or without a checkpoint.
package optimize
