package main

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hearth-econ/hearth/internal/command/catalog"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/paper"
)

// In a Slurm task the test binary is the command. It knows one more paper, valleys.
func TestMain(m *testing.M) {
	findPaper = func(name string) (catalog.Paper, error) {
		if name == valleys.Name {
			return catalog.Of(valleys), nil
		}
		return catalog.Find(name)
	}
	if os.Getenv("HEARTH_SLURM_ARRAY") != "" {
		main()
	}
	os.Exit(m.Run())
}

type valleyParams struct {
	X float64 `param:"x" range:"[-6,6]"`
}

var losses atomic.Int64

// valleys has a local minimum near its start, 4.5, and the global one near -1.5.
var valleys = &paper.Spec[valleyParams]{
	Info: paper.Info{Name: "valleys"}, Defaults: func() valleyParams { return valleyParams{4.5} }, SearchesGlobally: true,
	Estimator: func(ctx context.Context, p valleyParams, from paper.Estimation) ([]*frame.Frame, error) {
		found, err := optimize.Minimize(ctx, optimize.Problem{Start: []float64{p.X}, Lower: []float64{-6}, Upper: []float64{6}, Checkpoint: from.Checkpoint,
			Loss: func(_ context.Context, x []float64) (float64, error) {
				losses.Add(1)
				return math.Sin(x[0]) + x[0]*x[0]/50, nil
			}}, from.Methods(optimize.Simplex{})...)
		if err != nil {
			return nil, err
		}
		return []*frame.Frame{frame.Build("x", "evaluations").Add(found.X[0], found.Evaluations).Frame().Named("estimates")}, nil
	},
}

func TestEstimateResumesFromItsCheckpoint(t *testing.T) {
	args := []string{"estimate", "valleys", "--format", "csv", "--checkpoint", filepath.Join(t.TempDir(), "progress")}
	losses.Store(0)
	first := wantOutcome(t, statusDone, "come from synthetic data", args...)
	afresh := losses.Swap(0)
	if again := wantOutcome(t, statusDone, "", args...); again != first || afresh < 30 || losses.Load() > 5 {
		t.Errorf("%d evaluations gave %q, then %d gave %q", afresh, first, losses.Load(), again)
	}
	wantOutcome(t, statusFailed, "another problem", append(args, "--set", "x=1")...)
}

func TestEstimateSaysWhenTargetsArePrinted(t *testing.T) {
	wantOutcome(t, statusDone, "come from the paper's own calibration targets.", "estimate", "makarski")
}

func TestSearchAndExecutorFlagsAreChecked(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for flags, want := range map[string]string{
		"--executor slurm":                             "add --search",
		"--executor slurn":                             "slurm",
		"--partition short":                            "only with --executor slurm",
		"--starts 3":                                   "only with --search",
		"--search genetic":                             "evolution",
		"--search evolution --starts 3":                "only with --search multistart",
		"--search multistart --points 4":               "lower --starts",
		"--search evolution --executor slurm --time x": "hours:minutes",
	} {
		wantOutcome(t, statusWrongUsage, want, strings.Fields("estimate valleys "+flags)...)
	}
	wantOutcome(t, statusFailed, "only its own local search", "estimate", "makarski", "--search", "evolution")
	wantOutcome(t, statusFailed, "sbatch is not on PATH", "estimate", "valleys", "--search", "evolution", "--executor", "slurm")
}

// It also runs on a real cluster; see .ci/slurm.
func TestSlurmEstimatesAsThisMachineDoes(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Slurm's commands need a Unix system")
	}
	if os.Getenv("HEARTH_TEST_SLURM") == "" {
		standIn, err := os.MkdirTemp("", "standin") // not TempDir, which fails if a last task is still ending
		if err != nil {
			t.Fatal(err)
		}
		defer os.RemoveAll(standIn)
		t.Setenv("STANDIN", standIn)
		commands := filepath.Join(testenv.Root(t), "internal/cluster/testdata/slurm")
		testenv.Must(os.Stat(filepath.Join(commands, "sbatch"))) // or else a real sbatch would be called
		t.Setenv("PATH", commands+string(os.PathListSeparator)+os.Getenv("PATH"))
	}
	defer func(args []string) { os.Args = args }(os.Args)
	for _, search := range []string{"multistart --points 8 --starts 2", "evolution --points 6 --generations 1"} {
		jobs, args := t.TempDir(), strings.Fields("estimate valleys --format csv --search "+search)
		want := wantOutcome(t, statusDone, "", args...)
		os.Args = append(append([]string{os.Args[0]}, args...), "--executor", "slurm", "--tasks", "2", "--jobs", jobs) // tasks get these
		if got := wantOutcome(t, statusDone, "", os.Args[1:]...); got != want || !strings.Contains(got, "\n-1.51") {
			t.Errorf("%s gave %q on Slurm, and %q here", search, got, want)
		}
		if saved, _ := filepath.Glob(filepath.Join(jobs, "*.outcomes")); len(saved) != 1 {
			t.Errorf("%s sent nothing to Slurm", search)
		}
	}
}
