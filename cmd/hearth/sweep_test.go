package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSweepStacksWhatSolvePrints(t *testing.T) {
	t.Chdir(t.TempDir())
	args := strings.Fields("sweep janicko --vary theta=1.2,-7 --table t5 --out here")
	if got := wantOutcome(t, statusDone, "0 were saved earlier and 1 failed", args...); got != filepath.Join("here", "results.csv")+"\n" {
		t.Errorf("it printed %q", got)
	}
	saved, _ := os.ReadFile("here/results.csv")
	header, rows, _ := strings.Cut(wantOutcome(t, statusDone, "", strings.Fields("solve janicko --set theta=1.2 --table T5 --format csv")...), "\n")
	want := "point,theta," + header + ",error\n"
	for row := range strings.Lines(rows) {
		want += "1,1.2," + strings.TrimSpace(row) + ",\n"
	}
	if failed, ok := strings.CutPrefix(string(saved), want); !ok || !strings.HasPrefix(failed, "2,-7,") || !strings.Contains(failed, "must be") {
		t.Errorf("results.csv is\n%s\nwant a failed point after\n%s", saved, want)
	}
	wantOutcome(t, statusDone, "2 were saved earlier", args...)
	if got := wantOutcome(t, statusDone, "also in", append(args, "--format", "csv")...); got != string(saved) {
		t.Errorf("--format csv printed\n%s", got)
	}
}

func TestSweepChecksItsFlagsFirst(t *testing.T) {
	t.Chdir(t.TempDir())
	for flags, want := range map[string]string{
		"--out here":                            "vary a parameter",
		"--vary theta=1":                        "--out",
		"--vary theta=1:2 --out here":           "draws",
		"--vary thetta=1 --out here":            "theta",
		"--vary theta=1 --out here --table T55": "T5",
		"--vary theta=1 --out here --memory 2G": "only with --executor slurm",
	} {
		wantOutcome(t, statusWrongUsage, want, strings.Fields("sweep janicko "+flags)...)
	}
	if made, _ := os.ReadDir("."); len(made) > 0 {
		t.Errorf("a refused sweep made %s", made[0].Name())
	}
}
