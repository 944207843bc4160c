// Package frame is hearth's one table type: named columns of equal length.
// Solvers return frames, and charts, estimators and writers take them.
//
// A frame never changes; each verb returns a new one. Verbs chain, and the
// first mistake travels down the chain, so it is checked once, by [Frame.Err]
// or by whatever shows, writes or reads the result.
//
// A missing number is NaN and a missing text is empty.
package frame
