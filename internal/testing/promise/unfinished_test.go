package promise

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/estimate"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

// The folder unfinished-1 holds the work below as the first release left it when
// it was cancelled. That release had other searches and other Sobol points.
// Products are rounded by float64, so that every processor gives the same bits.

var unfinishedMinimum = []float64{1, 2, 3, 0.5}

func unfinishedGaps(x []float64) []float64 {
	return []float64{x[0] - 1, float64(x[1]*x[1]) - 4, x[2] - x[0] - 2, float64(x[3]*x[1]) - 1, x[2] + x[3] - 3.5}
}

// unfinishedSearches call each at every evaluation, and return their estimates.
func unfinishedSearches(ctx context.Context, each func()) map[string]func(checkpoint string) ([]float64, error) {
	start := []float64{2, 1, 1, 1}
	gaps := func(_ context.Context, x []float64) ([]float64, error) {
		each()
		return unfinishedGaps(x), nil
	}
	minimize := func(methods ...optimize.Method) func(string) ([]float64, error) {
		return func(checkpoint string) ([]float64, error) {
			found, err := optimize.Minimize(ctx, optimize.Problem{Start: start, Lower: make([]float64, 4), Upper: []float64{4, 4, 4, 4},
				Residuals: gaps, Checkpoint: checkpoint}, methods...)
			if err != nil {
				return nil, err
			}
			return found.X, nil
		}
	}
	estimates := func(fit *estimate.Fitted[[]float64], err error) ([]float64, error) {
		if err != nil {
			return nil, err
		}
		return fit.Estimates, nil
	}
	return map[string]func(string) ([]float64, error){
		"evolution":  minimize(optimize.Evolution{Population: 16, Iterations: 3}, optimize.GaussNewton{}),
		"multistart": minimize(optimize.Multistart{Points: 16, Starts: 2}),
		"simplex":    minimize(optimize.Simplex{}),
		"moments": func(checkpoint string) ([]float64, error) {
			return estimates(estimate.SimulatedMoments[[]float64]{Start: start, Simulate: gaps, Ratio: 10, Weighting: estimate.Identity,
				Data: &estimate.Moments{Values: make([]float64, 5)}, Search: estimate.Search{Checkpoint: checkpoint}}.Fit(ctx))
		},
		"gmm": func(checkpoint string) ([]float64, error) {
			return estimates(estimate.GMM[[]float64]{Start: start, Search: estimate.Search{Checkpoint: checkpoint},
				Conditions: func(ctx context.Context, x []float64) (rows [][]float64, _ error) {
					means, err := gaps(ctx, x)
					for i := range 10 {
						rows = append(rows, slices.Clone(means))
						rows[i][i/2] += float64(i%2) - 0.5
					}
					return rows, err
				}}.Fit(ctx))
		},
		"likelihood": func(checkpoint string) ([]float64, error) {
			return estimates(estimate.Likelihood[[]float64]{Start: start, Search: estimate.Search{Checkpoint: checkpoint},
				LogDensities: func(ctx context.Context, x []float64) (logs []float64, _ error) {
					means, err := gaps(ctx, x)
					for i := range 10 {
						miss := means[i/2] + float64(i%2) - 0.5
						logs = append(logs, -float64(miss*miss))
					}
					return logs, err
				}}.Fit(ctx))
		},
	}
}

func unfinishedSweep(ctx context.Context, folder string, each func()) (*frame.Frame, error) {
	type params = struct {
		A float64 `param:"a" range:"[0,1]"`
		B float64 `param:"b" range:"[0,1]"`
		C float64 `param:"c" range:"[0,1]"`
		D float64 `param:"d" range:"[0,1]"`
	}
	design := run.Design{Name: "sum", Vary: []string{"a=0:1", "b=0:1", "c=0:1", "d=0:1"}, Draws: 12, Dir: folder, TrustSaved: true}
	return run.Sweep(ctx, params{}, design, func(_ context.Context, p params) (*frame.Frame, error) {
		each()
		return frame.Build("sum").Add(p.A + p.B + p.C + p.D).Frame(), nil
	})
}

func TestUnfinishedSearchesOfTheFirstReleaseFinish(t *testing.T) {
	folder := stored(t, "unfinished-1", func(string) {})
	var calls atomic.Int64
	for name, search := range unfinishedSearches(t.Context(), func() { calls.Add(1) }) {
		calls.Store(0)
		testenv.Must(search(filepath.Join(t.TempDir(), "new")))
		afresh := calls.Swap(0)

		path := filepath.Join(folder, name+".checkpoint")
		before := testenv.Must(os.ReadFile(path))
		got, err := search(path)
		if err != nil || !floats.EqualApprox(got, unfinishedMinimum, 1e-4) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
		if !bytes.HasPrefix(testenv.Must(os.ReadFile(path)), before) {
			t.Errorf("%s: saved evaluations were lost", name)
		}
		t.Logf("%s: %d evaluations, against %d afresh", name, calls.Load(), afresh)
		if calls.Load() > afresh-5 {
			t.Errorf("%s: the saved evaluations were not used", name)
		}
	}
}

func TestUnfinishedSweepOfTheFirstReleaseKeepsItsDraws(t *testing.T) {
	folder := filepath.Join(stored(t, "unfinished-1", func(string) {}), "sweep")
	before := testenv.Must(filepath.Glob(filepath.Join(folder, "points", "*")))
	var calls atomic.Int64
	resumed := testenv.Must(unfinishedSweep(t.Context(), folder, func() { calls.Add(1) }))
	after := testenv.Must(filepath.Glob(filepath.Join(folder, "points", "*")))
	// One saved point is solved again, to see that the model is the same.
	if len(before) != 8 || len(after) != 12 || resumed.Len() != 12 || calls.Load() != 5 {
		t.Errorf("%d points became %d in %d solves", len(before), len(after), calls.Load())
	}
	if fresh := testenv.Must(unfinishedSweep(t.Context(), t.TempDir(), func() {})); fresh.String() == resumed.String() {
		t.Error("a new sweep should take the published direction numbers")
	}
}
