package quickstart

import (
	"runtime"
	"syscall"
)

// useHugePages grows the heap by some bytes, which cost nothing until they are used, and
// advises the kernel to back them with pages of 2 MB. Faults on small pages otherwise
// take a sixth of a short command's time.
func useHugePages(bytes int) {
	if syscall.Madvise(make([]byte, bytes), syscall.MADV_HUGEPAGE) == nil {
		runtime.GC() // which frees the block for other uses
	}
}
