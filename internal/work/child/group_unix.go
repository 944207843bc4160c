//go:build unix

package child

import (
	"io"
	"os/exec"
	"syscall"
)

func interruptAsGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGINT) }
}

// guardScript acts on the last line that it read. The pause lets the killed finish a write.
const guardScript = `while read -r line; do groups=$line; done
if [ -n "$groups" ]; then kill -s KILL -- $groups; sleep 1; fi
rm -rf -- "$1"`

// startGuardShell gives nil if there is no shell.
func startGuardShell(dir string) (*exec.Cmd, io.WriteCloser) {
	shell := exec.Command("/bin/sh", "-c", guardScript, "hearth-guard", dir)
	shell.Env = []string{"PATH=/usr/bin:/bin"}
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // so that it outlives a signal to our group
	pipe, err := shell.StdinPipe()
	if err != nil || shell.Start() != nil {
		return nil, nil
	}
	return shell, pipe
}
