// Package child starts programs that end, with all that they started, within a
// second of their context. A [Guard] also ends them if this process is killed.
package child

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// grace is the time between the interrupt and the kill.
const grace = 850 * time.Millisecond

// Command is exec.CommandContext, except that the end of the context first
// interrupts the program and its descendants.
func Command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.WaitDelay = grace
	interruptAsGroup(cmd)
	return cmd
}

// Output runs the command and returns its standard output. If it fails, the
// error is what it said.
func Output(cmd *exec.Cmd) (string, error) { return output(cmd, cmd.Run) }

func output(cmd *exec.Cmd, run func() error) (string, error) {
	var out, complaints strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &complaints
	if err := run(); err != nil {
		if said := strings.TrimSpace(out.String() + complaints.String()); said != "" {
			return "", errors.New(said)
		}
		return "", fmt.Errorf("%s: %w", filepath.Base(cmd.Path), err)
	}
	return strings.TrimSpace(out.String()), nil
}
