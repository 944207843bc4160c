package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/hearth-econ/hearth/kernel"
)

func init() { commands = append(commands, labCommand, initCommand, doctorCommand) }

func labCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "lab [DIR]",
		Short:   "Set up what is missing, then open the notebooks in JupyterLab",
		Example: "  hearth lab\n  hearth lab ~/thesis --port 8900 --no-browser",
		Args:    cobra.MaximumNArgs(1),
	}
	var settings kernel.LabSettings
	cmd.Flags().IntVar(&settings.Port, "port", 0, "listen on port `N` of this machine (default: the first free one from 8888)")
	cmd.Flags().BoolVar(&settings.NoBrowser, "no-browser", false, "print the address and open no browser")
	cmd.Flags().BoolVar(&settings.SetUpOnly, "setup-only", false, "install and register the kernel, and start nothing")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if settings.Port < 0 || settings.Port > math.MaxUint16 {
			return usageError{fmt.Errorf("--port is %d; choose from 1 to %d", settings.Port, math.MaxUint16)}
		}
		settings.Dir = cmp.Or(args...)
		return kernel.Lab(cmd.Context(), settings, cmd.ErrOrStderr())
	}
	return cmd
}

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "init DIR",
		Short:   "Make a workspace of your own, with the notebooks and room for your packages",
		Example: "  hearth init thesis && cd thesis && hearth lab",
		Args:    oneArgument("folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := kernel.Init(args[0], cmd.ErrOrStderr()); err != nil {
				return err
			}
			_, err := fmt.Fprintln(cmd.ErrOrStderr(), `Run "hearth lab" there to open it.`)
			return err
		},
	}
}

func doctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Say what is installed, what is missing, and the command that fixes it",
		Args:  cobra.NoArgs,
	}
	format := addFormatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		report, err := kernel.Doctor(cmd.Context())
		if report == nil {
			return err
		}
		return cmp.Or(format.print(cmd, report), err)
	}
	return cmd
}
