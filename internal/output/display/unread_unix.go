//go:build linux || darwin

package display

import (
	"os"
	"runtime"
	"syscall"
	"unsafe"
)

// unread is the number of bytes that wait in a pipe, or 0 if that cannot be told.
func unread(pipe *os.File) int {
	var request uintptr = 0x541B // FIONREAD
	if runtime.GOOS == "darwin" {
		request = 0x4004667F
	}
	var n int32
	_, _, _ = syscall.Syscall(syscall.SYS_IOCTL, pipe.Fd(), request, uintptr(unsafe.Pointer(&n)))
	return int(n)
}
