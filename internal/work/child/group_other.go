//go:build !unix

package child

import (
	"io"
	"os/exec"
)

// interruptAsGroup keeps the plain kill: there is no interrupt to send.
func interruptAsGroup(*exec.Cmd) {}

func startGuardShell(string) (*exec.Cmd, io.WriteCloser) { return nil, nil }
