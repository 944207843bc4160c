package main

import (
	"github.com/spf13/cobra"

	"github.com/hearth-econ/hearth/pkg/param"
)

func init() { commands = append(commands, solveCommand) }

func solveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "solve PAPER",
		Short:   "Solve a paper's model and print one table",
		Example: "  hearth solve janicko --table T5 --set theta=1\n  hearth solve janicko --list",
		Args:    oneArgument("paper"),
	}
	settings, format := addSetFlag(cmd), addFormatFlag(cmd)
	table := cmd.Flags().String("table", "", "print the table `NAME` (default: the first of --tables)")
	list := cmd.Flags().Bool("list", false, "list the parameters")
	tables := cmd.Flags().Bool("tables", false, "list the tables")
	cmd.MarkFlagsMutuallyExclusive("table", "list", "tables")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		p, err := paperWith(args[0], *settings)
		if err != nil {
			return err
		}
		switch {
		case *tables:
			return format.print(cmd, p.Contents())
		case *list:
			params, err := p.Parameters(*settings)
			if err != nil {
				return err
			}
			return format.print(cmd, param.Table(params).Rename("value", "default"))
		}
		if err := checkTable(*table, p.Contents()); err != nil {
			return err
		}
		result, err := p.Tabulate(cmd.Context(), *table, *settings)
		if err != nil {
			return err
		}
		return format.print(cmd, result)
	}
	return cmd
}
