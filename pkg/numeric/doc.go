// Package numeric holds the building blocks of the solvers.
//
//   - Grids: [LinearGrid], [PowerGrid] and [LogGrid].
//   - Interpolation: [Interpolate], or an [Axis] for inner loops.
//   - Shocks as a few points: [GaussHermite] and [LogNormal] give a [Distribution];
//     [Rouwenhorst] and [Tauchen] give a Markov [Chain].
//   - The normal law, accurate in its tails: [NormalCDF], [NormalQuantile] and their kin.
//   - Random numbers that do not depend on the number of workers: [Stream] and [Pick].
//
// The chains are those of Tauchen (1986) and Rouwenhorst (1995), and the quadrature's nodes come from gonum.
package numeric
