// Package run spreads work over cores and keeps its results on disk.
//
// The number of workers, the seed and the use of the disk memo travel in the
// context, so that they mean the same for every solver and command.
package run
