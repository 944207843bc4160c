// Package run spreads work over cores and clusters, and keeps its results on disk.
//
// [Each] and [Map] share work among the cores, and [Memo] keeps a result for
// later. [Sweep] solves a model at many parameter values. [WithSlurm] sends
// sweeps and global searches to a cluster.
//
// The number of workers, the seed and the use of the disk memo travel in the
// context, so that they mean the same for every solver and command.
package run
