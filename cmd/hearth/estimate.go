package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
)

func init() { commands = append(commands, estimateCommand) }

func estimateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "estimate PAPER",
		Short: "Run a paper's estimator on your data, or on synthetic data",
		Long: "Run a paper's estimator on your data or, without --data, on synthetic data or its printed targets.\n" +
			"Text, Markdown, LaTeX and HTML show the whole report; CSV and JSON show the estimates, or one --table.\n" +
			"The reading options are those of \"hearth data\", and apply to every file.",
		Example: "  hearth estimate gobillon --columns\n  hearth estimate gobillon --example examples\n" +
			"  hearth estimate gobillon --data housing.dta --data wealth.csv\n" +
			"  hearth estimate szabo --search multistart --starts 64 --executor slurm --time 2:00:00",
		Args: oneArgument("paper"),
	}
	flags, settings, format, options := cmd.Flags(), addSetFlag(cmd), addFormatFlag(cmd), addReadingFlags(cmd)
	paths := flags.StringArray("data", nil, "estimate from `FILE`; give one for each dataset, in the order of --columns")
	table := flags.String("table", "", "print only the report's table `NAME`")
	checkpoint := flags.String("checkpoint", "", "save progress to `FILE`, and resume from it")
	columns := flags.Bool("columns", false, "list the columns that the data must have")
	example := flags.String("example", "", "write example files, synthetic or printed in the paper, to `DIR`")
	search, executor := addSearchFlags(cmd), addExecutorFlags(cmd)
	jobs := flags.String("jobs", "hearth-jobs", "keep Slurm's jobs and their outcomes in `DIR`, which the nodes must share")
	for _, other := range []string{"data", "table", "checkpoint", "search", "executor"} {
		cmd.MarkFlagsMutuallyExclusive("columns", "example", other)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		p, err := paperWith(args[0], *settings)
		if err != nil {
			return err
		}
		for _, name := range []string{"example", "checkpoint", "table"} {
			if flag := flags.Lookup(name); flag.Changed && flag.Value.String() == "" {
				return usageError{fmt.Errorf("--%s is empty; give it a name", name)}
			}
		}
		if (*columns || *example != "" || len(*paths) > 0) && len(datasetsOf(p)) == 0 {
			return usageError{fmt.Errorf("%s estimates nothing from data files; try \"hearth solve %[1]s\"", p.About().Name)}
		}
		if *columns {
			return format.print(cmd, p.DataColumns())
		} else if *example != "" {
			return writeExamples(cmd, p, *settings, *example)
		}
		global, err := search.method(cmd)
		if err != nil {
			return usageError{err}
		}
		if executor.name == "slurm" && global == nil {
			return usageError{errors.New("what goes to Slurm is the population of a global search; add --search multistart or --search evolution")}
		}
		ctx, err := executor.context(cmd, *jobs)
		if err != nil {
			return err
		}
		data, err := readDatasets(cmd, p, *paths, *options)
		if err != nil {
			return err
		}
		report, err := p.Estimate(ctx, *settings, paper.Estimation{Data: data, Checkpoint: *checkpoint, Global: global})
		if err != nil && !options.Codes && strings.Contains(err.Error(), "text") && strings.Contains(strings.Join(*paths, " "), ".dta") {
			return fmt.Errorf("%w; --codes reads Stata's labelled values as numbers", err)
		} else if err != nil {
			return err
		}
		if len(data) == 0 {
			cmd.PrintErrf("No --data was given, so these estimates come from %s.\n", cmp.Or(p.About().Targets, "synthetic data"))
		}
		return printReport(cmd, format, report, *table)
	}
	return cmd
}

func datasetsOf(p catalog.Paper) []string {
	names, _ := p.DataColumns().Texts("dataset") // the column is always there
	return slices.Compact(names)
}

func writeExamples(cmd *cobra.Command, p catalog.Paper, settings []string, dir string) error {
	for _, dataset := range datasetsOf(p) {
		data, err := p.ExampleData(cmd.Context(), dataset, settings)
		if err != nil {
			return err
		}
		path := filepath.Join(dir, fmt.Sprintf("%s%s_%s.csv", examplePrefix(p), p.About().Name, dataset))
		if err := files.Write(path, data); err != nil {
			return err
		}
		fmt.Fprintln(cmd.OutOrStdout(), path)
	}
	return nil
}

func examplePrefix(p catalog.Paper) string {
	if p.About().Targets != "" {
		return "printed_"
	}
	return "synthetic_"
}

// readDatasets gives each file's columns the spelling that the paper documents.
func readDatasets(cmd *cobra.Command, p catalog.Paper, paths []string, options files.Options) ([]*frame.Frame, error) {
	datasets := datasetsOf(p)
	if len(paths) > 0 && len(paths) != len(datasets) {
		return nil, usageError{fmt.Errorf("%s takes one --data for each of: %s (%d given); --columns describes them",
			p.About().Name, strings.Join(datasets, ", "), len(paths))}
	}
	var all []*frame.Frame
	for i, path := range paths {
		data, err := readData(cmd, path, options)
		if err != nil {
			return nil, err
		}
		documented, _ := p.DataColumns().Where("dataset", datasets[i]).Texts("column")
		for _, name := range documented {
			if lower := strings.ToLower(name); !data.Has(name) && data.Has(lower) && !slices.Contains(documented, lower) {
				data = data.Rename(lower, name)
			}
		}
		if strings.HasPrefix(filepath.Base(path), "synthetic_") {
			cmd.PrintErrf("%s is named as synthetic data.\n", path)
		}
		all = append(all, data)
	}
	return all, nil
}

// printReport prints the table asked for. The names are known only after the
// work is done, so a wrong one still gets the report before its error. A warning
// on a table that is left out concerns the same estimates, so it is still given.
func printReport(cmd *cobra.Command, f *format, report []*frame.Frame, wanted string) error {
	names := make([]string, len(report))
	for i, table := range report {
		names[i], _, _ = table.Caption()
		if wanted != "" && strings.EqualFold(names[i], wanted) {
			defer printWarnings(cmd, slices.Delete(slices.Clone(report), i, i+1)...)
			return f.print(cmd, table)
		}
	}
	if f.isBare() && len(report) > 1 {
		defer printWarnings(cmd, report[1:]...)
		report = report[:1]
		cmd.PrintErrf("With --table, the report also has: %s.\n", strings.Join(names[1:], ", "))
	}
	for i, table := range report {
		if i > 0 {
			fmt.Fprintln(cmd.OutOrStdout())
		}
		if err := f.print(cmd, table); err != nil {
			return err
		}
	}
	if wanted != "" {
		return usageError{suggest.Unknown("table", wanted, names)}
	}
	return nil
}
