package promise

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hearth-econ/hearth/internal/cells/notebook"
	"github.com/hearth-econ/hearth/internal/data/atomicfile"
	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/kernel"
	"github.com/hearth-econ/hearth/pkg/bayes"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

// stored is a copy of the folder that a release wrote. With -record, a folder
// that does not exist yet is written by write; an existing one never is.
func stored(t *testing.T, name string, write func(folder string)) string {
	t.Helper()
	original := filepath.Join(testenv.Root(t), "api", "stored", name)
	if _, err := os.Stat(original); err != nil && *update {
		write(original)
	}
	copied := t.TempDir()
	if err := os.CopyFS(copied, os.DirFS(original)); err != nil {
		t.Fatal(err)
	}
	return copied
}

func TestCheckpointOfVersion1Resumes(t *testing.T) {
	search := func(folder string) (fresh, all int) {
		var calls atomic.Int64
		result, err := optimize.Minimize(t.Context(), optimize.Problem{
			Names: []string{"beta"}, Start: []float64{1}, Checkpoint: filepath.Join(folder, "search.checkpoint"),
			Loss: func(_ context.Context, x []float64) (float64, error) {
				calls.Add(1)
				return max(x[0]-0.25, 0.25-x[0]), nil
			},
		}, optimize.Coordinate{Tolerance: 1e-3})
		if err != nil || result.Loss > 0.01 {
			t.Fatalf("%+v, %v", result, err)
		}
		return int(calls.Load()), result.Evaluations
	}
	// The model is always run a few times, to see that the problem is the same.
	if fresh, all := search(stored(t, "checkpoint-1", func(folder string) { search(folder) })); fresh > 4 || all < 10 {
		t.Errorf("%d of %d evaluations were made again", fresh, all)
	}
}

func TestSweepOfVersion1Opens(t *testing.T) {
	type params struct {
		Rate float64 `param:"rate" range:"[0,1]"`
	}
	sweep := func(folder string, solves int64) string {
		var calls atomic.Int64
		results, err := run.Sweep(t.Context(), params{}, run.Design{Name: "interest", Vary: []string{"rate=0.25,0.5,1"}, Dir: folder},
			func(_ context.Context, p params) (*frame.Frame, error) {
				if calls.Add(1) > solves {
					return nil, errors.New("solved again")
				}
				return frame.Build("loan", "interest").Add("small", 100*p.Rate).Add("large", 400*p.Rate).Frame(), nil
			})
		var text strings.Builder
		if err = errors.Join(err, results.Write(&text, "csv")); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	folder := stored(t, "sweep-1", func(folder string) { sweep(folder, 3) })
	want, _ := os.ReadFile(filepath.Join(folder, "results.csv"))
	// Other code solves one point again, to see that it gives the same answer.
	if got := sweep(folder, 1); got != string(want) || !strings.Contains(got, "large,200") {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// Its points are in format 2, and hold frames in format 2.
func TestSweepWithWarningsOpens(t *testing.T) {
	type params struct {
		Rate float64 `param:"rate" range:"[0,1]"`
	}
	var calls atomic.Int64
	sweep := func(folder string) string {
		design := run.Design{Name: "usury", Vary: []string{"rate=0.25,0.5,1"}, Dir: folder, TrustSaved: true}
		results := testenv.Must(run.Sweep(t.Context(), params{}, design, func(_ context.Context, p params) (*frame.Frame, error) {
			calls.Add(1)
			table := frame.Build("interest").Add(100 * p.Rate).Frame()
			if p.Rate == 1 {
				table = table.Warned("the rate is at its bound")
			}
			return table, nil
		}))
		var text strings.Builder
		if err := results.Write(&text, "csv"); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	folder := stored(t, "sweep-point-2", func(folder string) { sweep(folder) })
	calls.Store(0)
	if got := sweep(folder); calls.Load() > 1 || !strings.Contains(got, "the rate is at its bound") {
		t.Errorf("%d points were solved again, and the results are\n%s", calls.Load(), got)
	}
}

func TestFrameOfVersion2Opens(t *testing.T) {
	folder := stored(t, "frame-2", func(folder string) {
		table := frame.Build("row", "size", "p").Add("x_c", 1.2345, 0).Frame().
			Keyed("row", map[string]string{"x_c": "Consumption"}).Digits(2, "size").PValues("p").Warned("a doubt")
		if err := atomicfile.Write(filepath.Join(folder, "table"), testenv.Must(table.MarshalBinary())); err != nil {
			t.Fatal(err)
		}
	})
	table := new(frame.Frame)
	err := table.UnmarshalBinary(testenv.Must(os.ReadFile(filepath.Join(folder, "table"))))
	if got := strings.Join(strings.Fields(table.String()), " "); err != nil || got != "row size p Consumption 1.2 <0.001 Warning: a doubt" {
		t.Errorf("the table reads %q (%v)", got, err)
	}
}

func TestNotebookOfVersion1OpensAndRuns(t *testing.T) {
	folder, out := stored(t, "notebook-1", func(string) {}), t.TempDir()
	if err := kernel.Run(t.Context(), filepath.Join(folder, "saver.ipynb"), out, io.Discard); err != nil {
		t.Fatal(err)
	}
	before, errBefore := notebook.Read(filepath.Join(folder, "saver.ipynb"))
	after, errAfter := notebook.Read(filepath.Join(out, "saver.ipynb"))
	if err := errors.Join(errBefore, errAfter); err != nil || len(before.Cells) != len(after.Cells) {
		t.Fatalf("the notebook lost cells, or: %v", err)
	}
	want, _ := os.ReadFile(filepath.Join(folder, "saver", "consumption.csv"))
	if got, _ := os.ReadFile(filepath.Join(out, "saver", "consumption.csv")); len(want) == 0 || string(got) != string(want) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// A sampler's checkpoint holds the search for the mode, the curvature there and the chains.
func TestChainsOfVersion1Resume(t *testing.T) {
	sample := func(folder string) (evaluations int64, mean float64) {
		var calls atomic.Int64
		posterior := testenv.Must(bayes.Estimate(t.Context(), bayes.Problem{
			Parameters: []bayes.Parameter{{Name: "rent", Prior: bayes.Normal(0, 1)}},
			LogLikelihood: func(_ context.Context, x []float64) (float64, error) {
				calls.Add(1)
				return -(x[0] - 2) * (x[0] - 2) / 2, nil
			},
		}, bayes.Settings{Draws: 600, Checkpoint: filepath.Join(folder, "chains.checkpoint")}))
		return calls.Load(), posterior.Mean[0]
	}
	evaluations, mean := sample(stored(t, "chains-1", func(folder string) { sample(folder) }))
	// The chains and their tuning took 3,200. A few steps around the mode are not stored.
	if evaluations > 200 {
		t.Errorf("%d evaluations were made again", evaluations)
	}
	testenv.Near(t, "the posterior mean, halfway between the prior's and the data's", mean, 1, 0.2)
}
