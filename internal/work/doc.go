// Package work is the machinery behind package run: the settings that travel in a
// context, the workers, and batches of evaluations with their checkpoints and their
// trips to a Slurm cluster.
package work
