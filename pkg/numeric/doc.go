// Package numeric holds the building blocks of the solvers: grids,
// interpolation, quadrature, Markov chains, random streams and banded solves.
package numeric
