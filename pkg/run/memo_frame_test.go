package run

import (
	"context"
	"testing"

	"github.com/hearth-econ/hearth/pkg/frame"
)

func TestMemoKeepsABareFrame(t *testing.T) {
	t.Setenv("HEARTH_CACHE", t.TempDir())
	calls := 0
	for range 2 {
		table, err := Memo(t.Context(), "frame", 1, func(context.Context) (*frame.Frame, error) {
			calls++
			return frame.Build("a").Add(1).Frame(), nil
		})
		if err != nil || table.Len() != 1 {
			t.Fatalf("got %v, %v", table, err)
		}
	}
	if calls != 1 {
		t.Errorf("the frame was computed %d times", calls)
	}
}
