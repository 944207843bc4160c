// Package child starts programs that end, with all that they started, within a
// second of their context.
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
func Output(cmd *exec.Cmd) (string, error) {
	var out, complaints strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &complaints
	if err := cmd.Run(); err != nil {
		if said := strings.TrimSpace(out.String() + complaints.String()); said != "" {
			return "", errors.New(said)
		}
		return "", fmt.Errorf("%s: %w", filepath.Base(cmd.Path), err)
	}
	return strings.TrimSpace(out.String()), nil
}
