package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	_ "github.com/hearth-econ/hearth/internal/command/quickstart" // most files solve in less time than a collection takes
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// isModFile tells a file from the name of a paper.
func isModFile(argument string) bool {
	return filepath.Ext(argument) != "" || strings.ContainsAny(argument, `/\`)
}

func (s *solveFlags) modFile(cmd *cobra.Command, path string) error {
	values := dsge.Values{}
	for _, setting := range *s.settings {
		name, text, _ := strings.Cut(setting, "=")
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return usageError{fmt.Errorf("--set %s: write NAME=NUMBER", setting)}
		}
		values[strings.TrimSpace(name)] = value
	}
	model, err := dsge.Load(path, s.defines...)
	if err != nil {
		return err
	}
	model, err = model.With(values)
	if err != nil {
		return usageError{err}
	}
	if s.list {
		return s.format.print(cmd, model.Parameters().Rename("value", "default"))
	}
	if cmd.Flags().Changed("draws") {
		if s.draws < 0 {
			return usageError{fmt.Errorf("--draws is %d; it cannot be negative", s.draws)}
		}
		model = model.WithDraws(s.draws)
	}
	report, failure := model.WithCheckpoint(s.checkpoint).Run(cmd.Context())
	tables, err := s.choose(report)
	// The residuals, roots or estimates from before a failure help to explain it.
	if failure != nil && !slices.Contains([]string{"residuals", "roots", "estimates", "fit"}, s.table) {
		tables = nil
	}
	for _, warning := range report.Warnings {
		// As CSV or JSON, a table prints its own warnings there.
		if !s.format.isBare() || !slices.ContainsFunc(tables, func(table *frame.Frame) bool { return slices.Contains(table.Warnings(), warning) }) {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
		}
	}
	for i := 0; i < len(tables) && err == nil; i++ {
		if i > 0 {
			fmt.Fprintln(cmd.OutOrStdout())
		}
		err = s.format.print(cmd, tables[i])
	}
	return cmp.Or(failure, err)
}

// choose picks what to print: the table asked for, or else the path. A file
// with no path gives its short tables for reading, or one table as data.
func (s *solveFlags) choose(report *dsge.Report) ([]*frame.Frame, error) {
	all := report.Tables()
	if s.tables {
		contents := frame.Build("name", "title")
		for _, table := range all {
			name, title, _ := table.Caption()
			contents.Add(name, title)
		}
		return []*frame.Frame{contents.Frame()}, nil
	}
	if s.table != "" {
		table, err := report.Table(s.table)
		if err != nil {
			return nil, usageError{err}
		}
		return []*frame.Frame{table}, nil
	}
	preferred, asData := []string{"path"}, *s.format == "csv" || *s.format == "json"
	if asData {
		preferred = append(preferred, "estimates", "irf", "simulation", "rule", "smoothed_shocks", "forecast", "steady_state")
	}
	for _, name := range preferred {
		if table, err := report.Table(name); err == nil {
			return []*frame.Frame{table}, nil
		}
	}
	if asData {
		return all[max(0, len(all)-1):], nil
	}
	return slices.DeleteFunc(all, func(table *frame.Frame) bool {
		name, _, _ := table.Caption()
		long := []string{"irf", "simulation", "smoothed_", "filtered_", "shock_decomposition", "posterior_irf"}
		return slices.ContainsFunc(long, func(kind string) bool { return strings.HasPrefix(name, kind) })
	}), nil
}
