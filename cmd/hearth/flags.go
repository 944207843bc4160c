package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/run"
)

// addSharedFlags declares the flags of every command, and returns the function
// that puts their values into a command's context.
func addSharedFlags(root *cobra.Command) func(*cobra.Command) error {
	flags := root.PersistentFlags()
	workers := flags.Int("workers", 0, "use `N` cores (default: all); results do not depend on it")
	seed := flags.Uint64("seed", 1, "seed `N` of all random draws")
	noCache := flags.Bool("no-cache", false, "neither read nor write the disk memo")
	return func(cmd *cobra.Command) error {
		ctx, err := work.FromEnvironment(cmd.Context())
		if err != nil {
			return err
		}
		if flags.Changed("workers") {
			if *workers < 1 || *workers > work.MaxWorkers {
				return fmt.Errorf("--workers is %d; choose from 1 to %d", *workers, work.MaxWorkers)
			}
			ctx = run.WithWorkers(ctx, *workers)
		}
		if flags.Changed("seed") {
			ctx = run.WithSeed(ctx, *seed)
		}
		if *noCache {
			ctx = run.WithoutCache(ctx)
		}
		cmd.SetContext(warn.To(ctx, cmd.ErrOrStderr()))
		return nil
	}
}

// format is the value of --format, checked before any work starts.
type format string

func addFormatFlag(cmd *cobra.Command) *format {
	f := format("text")
	cmd.Flags().Var(&f, "format", "print as "+strings.Join(frame.Formats(), ", "))
	return &f
}

func (f *format) String() string { return string(*f) }
func (f *format) Type() string   { return "FORMAT" }

func (f *format) Set(name string) error {
	if !slices.Contains(frame.Formats(), name) {
		return suggest.Unknown("format", name, frame.Formats())
	}
	*f = format(name)
	return nil
}

func (f *format) print(cmd *cobra.Command, table *frame.Frame) error {
	if f.isBare() {
		printDoubts(cmd, table)
	}
	return table.Write(cmd.OutOrStdout(), string(*f))
}

// isBare reports whether the format has no room for notes and warnings.
func (f *format) isBare() bool { return *f == "csv" || *f == "json" }

// printDoubts sends a table's note and warnings to standard error.
func printDoubts(cmd *cobra.Command, table *frame.Frame) {
	if _, _, note := table.Caption(); note != "" {
		cmd.PrintErrln("note:", note)
	}
	printWarnings(cmd, table)
}

func printWarnings(cmd *cobra.Command, tables ...*frame.Frame) {
	for _, table := range tables {
		for _, warning := range table.Warnings() {
			warn.Doubt(cmd.Context(), "%s", warning)
		}
	}
}

func addSetFlag(cmd *cobra.Command) *[]string {
	return cmd.Flags().StringArray("set", nil, "change a parameter, as `NAME=VALUE`; may be repeated")
}

// findPaper is a variable so that tests can add a quick paper.
var findPaper = catalog.Find

// paperWith finds a paper and checks settings against its parameters.
func paperWith(name string, settings []string) (catalog.Paper, error) {
	p, err := findPaper(name)
	if err == nil {
		_, err = p.Parameters(settings)
	}
	if err != nil {
		return nil, usageError{err}
	}
	return p, nil
}

// checkTable refuses a name that is not in the column "name" of contents.
func checkTable(name string, contents *frame.Frame) error {
	names, err := contents.Texts("name")
	if err != nil {
		return err
	}
	if name == "" || slices.ContainsFunc(names, func(known string) bool { return strings.EqualFold(known, name) }) {
		return nil
	}
	return usageError{suggest.Unknown("table", name, names)}
}

// oneArgument is cobra.ExactArgs(1) with a message that says what is wanted.
func oneArgument(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name one %s (%d given)", what, len(args))
		}
		return nil
	}
}
