// Hearth replicates papers on housing and families, solves and estimates their
// models, and opens them as notebooks. Run "hearth help" for the commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/hearth-econ/hearth"
	"github.com/hearth-econ/hearth/internal/memo/codeid"
)

const (
	statusDone       = 0
	statusFailed     = 1
	statusWrongUsage = 2
)

// commands holds each subcommand's constructor; its own file adds it.
var commands []func() *cobra.Command

func main() {
	codeid.UseEmbedded(hearth.Source())
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, restore) // a second Ctrl-C ends the process at once
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:               "hearth",
		Short:             "The economics of housing and families: replicate, solve, estimate",
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	applySharedFlags := addSharedFlags(root)
	started := false // cobra's own complaints all come before this hook
	root.PersistentPreRunE = func(cmd *cobra.Command, args []string) error {
		err := errors.Join(expandHome(cmd, args), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups(), applySharedFlags(cmd))
		started = err == nil
		return err
	}
	for _, build := range commands {
		root.AddCommand(build())
	}
	root.SetArgs(append([]string{}, args...))
	root.SetOut(stdout)
	root.SetErr(stderr)

	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return statusDone
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "hearth: stopped at your request")
		return statusFailed
	case !started || errors.As(err, new(usageError)):
		fmt.Fprintf(stderr, "hearth: %v\nSee \"%s --help\".\n", err, cmd.CommandPath())
		return statusWrongUsage
	}
	fmt.Fprintf(stderr, "hearth: %v\n", err)
	return statusFailed
}

// usageError is a fault in the command line itself.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }
