//go:build !unix

package child

import "os/exec"

// interruptAsGroup keeps the plain kill: there is no interrupt to send.
func interruptAsGroup(*exec.Cmd) {}
