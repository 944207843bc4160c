package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/kernel"
	"github.com/hearth-econ/hearth/pkg/score"
)

func init() { commands = append(commands, replicateCommand, runCommand) }

func replicateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "replicate [PAPER...]",
		Short:   "Run the papers' notebooks and write them as a site, with the scorecard",
		Example: "  hearth replicate\n  hearth replicate janicko --out site --no-cache",
	}
	out, format := cmd.Flags().String("out", "replication", "write into the folder `DIR`"), addFormatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if _, err := catalog.Choose(args); err != nil {
			return usageError{err}
		}
		scorecard, err := kernel.Replicate(cmd.Context(), *out, args...)
		if err != nil {
			return err
		}
		if err := format.print(cmd, score.Totals(scorecard, "paper")); err != nil {
			return err
		}
		return pointTo(cmd, filepath.Join(*out, "index.html"))
	}
	return cmd
}

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "run NOTEBOOK",
		Short:   "Run a notebook without Jupyter and write it as a page",
		Example: "  hearth run notebooks/start.ipynb --out pages",
		Args:    oneArgument("notebook"),
	}
	out := cmd.Flags().String("out", "executed", "write into the folder `DIR`")
	quiet := cmd.Flags().Bool("quiet", false, "do not print the cells' output")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		transcript := cmd.OutOrStdout()
		if *quiet {
			transcript = io.Discard
		}
		if err := kernel.Run(cmd.Context(), args[0], *out, transcript); err != nil {
			return err
		}
		return pointTo(cmd, filepath.Join(*out, strings.TrimSuffix(filepath.Base(args[0]), filepath.Ext(args[0]))+".html"))
	}
	return cmd
}

func pointTo(cmd *cobra.Command, page string) error {
	_, err := fmt.Fprintf(cmd.ErrOrStderr(), "Open %s in a browser.\n", page)
	return err
}
