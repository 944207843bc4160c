package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/files"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// wantOutcome runs a command line, checks its status and standard error, and returns its output.
func wantOutcome(t *testing.T, status int, inStderr string, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if got := execute(t.Context(), args, &stdout, &stderr); got != status || !strings.Contains(stderr.String(), inStderr) {
		t.Errorf("%v ended with %d and %q; want %d and %q", args, got, stderr.String(), status, inStderr)
	}
	return stdout.String()
}

func TestDataPrintsConvertsAndRefuses(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("pay.csv", []byte("Wages\n\nID;Pay\n01;1,234\n02;5\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	wantOutcome(t, statusFailed, "--decimal", "data", "pay.csv")
	wantOutcome(t, statusWrongUsage, "not a range", "data", "pay.csv", "--range", "5:1")
	wantOutcome(t, statusWrongUsage, "would replace", "data", "pay.csv", "--out", "./pay.csv")
	wantOutcome(t, statusDone, "title: row 1", "data", "pay.csv", "--decimal", "comma", "--out", "pay.xlsx")
	for want, flags := range map[string][]string{
		"id,pay\n01,1.234\n02,5\n": nil,
		"pay\n1.234\n":             {"--select", "pay", "--head", "1"},
		"pay,number,2,0,2,3.117,":  {"--describe"},
	} {
		if got := wantOutcome(t, statusDone, "", append([]string{"data", "pay.xlsx", "--format", "csv"}, flags...)...); !strings.Contains(got, want) {
			t.Errorf("%v printed %q; want %q", flags, got, want)
		}
	}
}

func TestEstimateChecksItsFilesFirst(t *testing.T) {
	for _, p := range catalog.All() {
		name, datasets := p.About().Name, datasetsOf(p)
		t.Run(name, func(t *testing.T) {
			if len(datasets) == 0 {
				wantOutcome(t, statusWrongUsage, "estimates nothing", "estimate", name, "--columns")
				return
			}
			if got := wantOutcome(t, statusDone, "", "estimate", name, "--columns", "--format", "csv"); !strings.HasPrefix(got, "dataset,column,meaning\n"+datasets[0]) {
				t.Errorf("--columns printed %q", got)
			}
			wantOutcome(t, statusWrongUsage, "one --data for each", append([]string{"estimate", name}, strings.Fields(strings.Repeat("--data x ", len(datasets)+1))...)...)
			wantOutcome(t, statusFailed, "cannot read", append([]string{"estimate", name}, strings.Fields(strings.Repeat("--data absent ", len(datasets)))...)...)
		})
	}
}

func TestLongExampleDataReadBackAsDocumented(t *testing.T) {
	testenv.Long(t)
	for _, p := range catalog.All() {
		if len(datasetsOf(p)) == 0 {
			continue
		}
		paths := strings.Split(strings.TrimSpace(wantOutcome(t, statusDone, "", "estimate", p.About().Name, "--example", t.TempDir())), "\n")
		cmd := new(cobra.Command)
		cmd.SetContext(t.Context())
		data, err := readDatasets(cmd, p, paths, files.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for i, table := range data {
			if !strings.HasPrefix(filepath.Base(paths[i]), examplePrefix(p)) || table.Len() == 0 {
				t.Errorf("%s has %d rows", paths[i], table.Len())
			}
		}
	}
}

func TestAReportIsOneTableForMachines(t *testing.T) {
	report := []*frame.Frame{frame.New(frame.Ints("a", []int{1})).Named("estimates"), frame.New(frame.Ints("b", []int{2})).Named("fit")}
	for _, c := range []struct {
		format       format
		table, want  string
		isWrongUsage bool
	}{
		{"text", "", "a\n1\n\nb\n2\n", false},
		{"csv", "", "a\n1\n", false},
		{"csv", "FIT", "b\n2\n", false},
		{"csv", "fti", "a\n1\n", true},
	} {
		var stdout, stderr strings.Builder
		cmd := new(cobra.Command)
		cmd.SetOut(&stdout)
		cmd.SetErr(&stderr)
		if err := printReport(cmd, &c.format, report, c.table); stdout.String() != c.want || (err != nil) != c.isWrongUsage {
			t.Errorf("%+v printed %q, error %v", c, stdout.String(), err)
		}
	}
}
