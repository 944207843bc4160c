package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hearth-econ/hearth/internal/data/home"
)

// expandHome reads ~ in a command's arguments, and in each flag whose help
// calls its value FILE or DIR.
func expandHome(cmd *cobra.Command, args []string) (err error) {
	expandAll(args)
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !strings.Contains(flag.Usage, "`FILE") && !strings.Contains(flag.Usage, "`DIR") {
			return
		}
		if list, repeats := flag.Value.(pflag.SliceValue); repeats {
			err = errors.Join(err, list.Replace(expandAll(list.GetSlice())))
		} else {
			err = errors.Join(err, flag.Value.Set(home.Expand(flag.Value.String())))
		}
	})
	return err
}

func expandAll(paths []string) []string {
	for i, path := range paths {
		paths[i] = home.Expand(path)
	}
	return paths
}
