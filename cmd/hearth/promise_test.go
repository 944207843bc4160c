package main

import (
	"fmt"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/internal/testing/promise"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/param"
)

func TestCommandLineKeepsItsPromise(t *testing.T) {
	var features []string
	add := func(format string, args ...any) { features = append(features, fmt.Sprintf(format, args...)) }
	addFlags := func(command string, flags *pflag.FlagSet) {
		add("%s", command)
		flags.VisitAll(func(flag *pflag.Flag) {
			add("%s --%s %s", command, flag.Name, flag.Value.Type())
			if flag.Shorthand != "" {
				add("%s -%s", command, flag.Shorthand)
			}
		})
	}
	root := new(cobra.Command)
	addSharedFlags(root)
	addFlags("hearth", root.PersistentFlags())
	for _, build := range commands {
		addFlags("hearth "+build().Name(), build().Flags())
	}
	for _, name := range frame.Formats() {
		add("format %s", name)
	}
	for _, p := range catalog.All() {
		tables, _ := p.TableNames().Texts("name")
		for _, table := range tables {
			add("%s --table %s", p.About().Name, table)
		}
		defaults, _ := p.Parameters(nil)
		parameters, _ := param.List(defaults)
		for _, info := range parameters {
			add("%s --set %s", p.About().Name, info.Name)
			for _, choice := range info.Choices {
				add("%s --set %s=%s", p.About().Name, info.Name, choice)
			}
		}
	}
	promise.Keep(t, "command", features)
}
