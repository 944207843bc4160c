package run_test

import (
	"context"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/run"
	"github.com/hearth-econ/hearth/pkg/show"
)

func TestWarningsComeBackFromTheMemo(t *testing.T) {
	useCache(t)
	calls := 0
	inner := func(ctx context.Context) (*frame.Frame, error) {
		calls++
		warn.Doubt(ctx, "the horizon is short")
		show.Warn("the grid is coarse")
		return frame.Build("price").Add(1).Frame().Warned("the market did not clear"), nil
	}
	outer := func(ctx context.Context) (*frame.Frame, error) { return run.Memo(ctx, "inner", 0, inner) }
	for _, name := range []string{"outer", "outer", "another", "another"} {
		ctx, log := warn.Hold(t.Context())
		table := testenv.Must(run.Memo(ctx, name, 0, outer))
		if got := append(log.Doubts(), table.Warnings()...); !slices.Equal(got, []string{"the grid is coarse", "the horizon is short", "the market did not clear"}) {
			t.Errorf("%s gave %q", name, got)
		}
	}
	if calls != 1 {
		t.Errorf("computed %d times", calls)
	}
}

func TestAResultWhoseWarningCannotBePlacedIsNotKept(t *testing.T) {
	entries := useCache(t)
	testenv.Must(run.Memo(t.Context(), "m", 0, func(context.Context) (int, error) {
		var own sync.WaitGroup
		own.Go(func() { show.Warn("from a goroutine of the user's own") })
		own.Wait()
		return 1, nil
	}))
	if len(entries()) > 0 {
		t.Error("the result would come back without its warning")
	}
}

func TestWarningsStandBesideTheirPoints(t *testing.T) {
	type params struct {
		Rate float64 `param:"rate"`
	}
	design := run.Design{Vary: []string{"rate=1,2,3,4"}, Dir: t.TempDir()}
	for _, workers := range []int{4, 1} { // the second run reads the saved points
		ctx := warn.To(run.WithWorkers(t.Context(), workers), io.Discard)
		results := testenv.Must(run.Sweep(ctx, params{}, design, func(ctx context.Context, p params) (*frame.Frame, error) {
			table := frame.Build("price").Add(p.Rate).Frame()
			switch p.Rate {
			case 2:
				table = table.Warned("no market").Noted("in forints")
			case 3:
				warn.Doubt(ctx, "short horizon")
			case 4:
				show.Warn("coarse grid")
			}
			return table, nil
		}))
		got := append(testenv.Must(results.Texts("warning")), testenv.Must(results.Texts("note"))...)
		if !slices.Equal(got, []string{"", "no market", "short horizon", "coarse grid", "", "in forints", "", ""}) {
			t.Errorf("%d workers: %q", workers, got)
		}
		if !strings.Contains(results.String(), "Warning: 3 of 4 points have warnings") {
			t.Errorf("the table does not say so:\n%s", results)
		}
	}
}
