//go:build linux || darwin

package slurm

import (
	"errors"
	"os"
	"syscall"
)

// Lock reports false if another holds the file. The lock ends when the file is
// closed or the process dies. A file system without locks grants every request.
func Lock(file *os.File) bool {
	return !errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
