package run

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/pkg/frame"
)

func TestPointsOfOtherCodeAreCheckedBeforeUse(t *testing.T) {
	dir := t.TempDir()
	sweepBy := func(code string, answer float64) (solved []int, err error) {
		s := &sweep{Design: Design{Dir: dir}, code: code, keys: []string{"a", "b", "c"}, values: make([][]string, 3)}
		s.solve = func(_ context.Context, i int) (*frame.Frame, error) {
			if solved = append(solved, i); i == 0 && code == "first" {
				return nil, errors.New("a bug")
			}
			return frame.Build("answer").Add(answer).Frame(), nil
		}
		_, err = s.run(WithWorkers(t.Context(), 1))
		return solved, err
	}
	if _, err := sweepBy("first", 1); err != nil {
		t.Fatal(err)
	}
	if _, err := sweepBy("another model", 2); err == nil || !strings.Contains(err.Error(), "another answer") {
		t.Errorf("results of two models were mixed: %v", err)
	}
	if solved, err := sweepBy("bug fixed", 1); err != nil || len(solved) != 2 || solved[1] != 0 {
		t.Errorf("solved %v, %v; want one point checked, then the failed one", solved, err)
	}
}
