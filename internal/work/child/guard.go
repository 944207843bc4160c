package child

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"sync"
)

// Guard cleans up after this process if it is killed, when no deferred call
// runs: it ends the commands that were running, and deletes their folder.
//
// The guard is a shell that reads a pipe, which the system closes however this
// process ends. On Windows it guards nothing.
type Guard struct {
	dir   string
	shell *exec.Cmd
	pipe  io.WriteCloser

	mutex  sync.Mutex
	groups []int // the process group of each running command
}

// NewGuard takes charge of a temporary folder, until [Guard.Close].
func NewGuard(dir string) *Guard {
	g := &Guard{dir: dir}
	g.shell, g.pipe = startGuardShell(dir)
	return g
}

// Close deletes the folder and ends the guard.
func (g *Guard) Close() {
	_ = os.RemoveAll(g.dir) // the shell tries again
	if g.shell != nil {
		_ = g.pipe.Close()
		_ = g.shell.Wait()
	}
}

// Watch guards a started [Command], until the returned function is called.
func (g *Guard) Watch(cmd *exec.Cmd) (release func()) {
	group := cmd.Process.Pid
	g.update(func() { g.groups = append(g.groups, group) })
	return func() {
		g.update(func() { g.groups = slices.DeleteFunc(g.groups, func(other int) bool { return other == group }) })
	}
}

// Output is [Output] for a command that is guarded while it runs.
func (g *Guard) Output(cmd *exec.Cmd) (string, error) {
	return output(cmd, func() error {
		if err := cmd.Start(); err != nil {
			return err
		}
		defer g.Watch(cmd)()
		return cmd.Wait()
	})
}

// update changes the groups, and gives the shell the whole list on a line.
func (g *Guard) update(change func()) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	change()
	if g.shell == nil {
		return
	}
	var line []byte
	for _, group := range g.groups {
		line = fmt.Appendf(line, " -%d", group)
	}
	_, _ = g.pipe.Write(append(line, '\n')) // the work goes on without a guard
}
