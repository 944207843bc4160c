package run_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/run"
)

func ExampleMap() {
	draw := func(ctx context.Context, household int) (float64, error) {
		return numeric.Stream(run.Seed(ctx), household).NormFloat64(), nil
	}
	one, _ := run.Map(run.WithWorkers(context.Background(), 1), 1000, draw)
	eight, _ := run.Map(run.WithWorkers(context.Background(), 8), 1000, draw)
	fmt.Println(fmt.Sprint(one) == fmt.Sprint(eight))
	// Output: true
}

func TestEachReportsTheFirstFailureAtAnyNumberOfWorkers(t *testing.T) {
	for workers := 1; workers <= 8; workers++ {
		err := run.Each(run.WithWorkers(t.Context(), workers), 500, func(_, i int) error {
			if i%50 == 37 {
				return fmt.Errorf("task %d", i)
			}
			return nil
		})
		if err == nil || err.Error() != "task 37" {
			t.Errorf("%d workers: %v", workers, err)
		}
	}
}

func TestEachTurnsAPanicIntoAnError(t *testing.T) {
	var grid []float64
	err := run.Each(t.Context(), 4, func(_, i int) error { return fmt.Errorf("%v", grid[i]) })
	if err == nil || !strings.Contains(err.Error(), "index out of range") || !strings.Contains(err.Error(), t.Name()) {
		t.Errorf("got %v", err)
	}
}

func TestEachStopsWithItsContext(t *testing.T) {
	ctx, stop := context.WithCancel(run.WithWorkers(t.Context(), 1))
	done := 0
	err := run.Each(ctx, 100, func(_, _ int) error { done++; stop(); return nil })
	if !errors.Is(err, context.Canceled) || done != 1 {
		t.Errorf("%d tasks ran, with error %v", done, err)
	}
}

func TestSettingsPassThroughTheEnvironment(t *testing.T) {
	for _, setting := range work.Environment(run.WithSeed(run.WithWorkers(t.Context(), 3), 99)) {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
	ctx, err := work.FromEnvironment(t.Context())
	if err != nil || run.Workers(ctx) != 3 || run.Seed(ctx) != 99 {
		t.Errorf("workers %d, seed %d, error %v", run.Workers(ctx), run.Seed(ctx), err)
	}
	t.Setenv("HEARTH_WORKERS", "0")
	if _, err := work.FromEnvironment(t.Context()); err == nil {
		t.Error("0 workers were accepted")
	}
}
