package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

func init() { commands = append(commands, checkCommand) }

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check [PAPER...]",
		Short:   "Set every printed number against the computed one",
		Example: "  hearth check --totals\n  hearth check szabo --effects\n  hearth check janicko --format csv",
	}
	format := addFormatFlag(cmd)
	totals := cmd.Flags().Bool("totals", false, "print only each paper's count of verdicts")
	effects := cmd.Flags().Bool("effects", false, "print only the mean error of each paper's effects, beside that of predicting none")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *totals && *effects {
			return usageError{errors.New("--totals and --effects each print one table; choose one")}
		}
		papers, err := catalog.Choose(args)
		if err != nil {
			return usageError{err}
		}
		cards := make([]*frame.Frame, len(papers))
		for i, p := range papers {
			cards[i], err = p.Scorecard(cmd.Context())
			if err != nil {
				return err
			}
		}
		all := frame.Stack(cards...).Titled("Scorecard")
		if *totals {
			return format.print(cmd, score.Totals(all, "paper"))
		}
		if *effects {
			return format.print(cmd, score.Effects(all))
		}
		if err := format.print(cmd, all); err != nil || *format != "text" {
			return err
		}
		cmd.Println()
		if err := format.print(cmd, score.Effects(all)); err != nil {
			return err
		}
		cmd.Println()
		return format.print(cmd, score.Totals(all, "paper"))
	}
	return cmd
}
