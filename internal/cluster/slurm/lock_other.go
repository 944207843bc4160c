//go:build !linux && !darwin

package slurm

import "os"

// Lock grants every request on a system where Slurm's commands do not run.
func Lock(*os.File) bool { return true }
