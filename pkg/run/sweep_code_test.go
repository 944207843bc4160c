package run

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/pkg/frame"
)

func TestPointsOfOtherCodeAreCheckedBeforeUse(t *testing.T) {
	dir := t.TempDir()
	sweepBy := func(code string, answer float64) (solved []int, err error) {
		s := &sweep{Design: Design{Dir: dir}, code: code, keys: []string{"a", "b", "c"}, values: make([][]string, 3)}
		s.solve = func(_ context.Context, i int) (*frame.Frame, error) {
			solved = append(solved, i)
			if i == 0 && code == "first" {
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
	if solved, err := sweepBy("bug fixed", 1); err != nil || len(solved) != 3 {
		t.Errorf("solved %v, %v; want each point once", solved, err)
	}
	if solved, err := sweepBy("bug fixed", 1); err != nil || len(solved) != 0 {
		t.Errorf("solved %v, %v; want none, as all were checked", solved, err)
	}
}

// capped is a model of five points, whose answer is the point's number up to a cap.
func capped(t *testing.T, design Design, code string, limit int) (answers []float64, solves int, err error) {
	s := &sweep{Design: design, code: code, keys: []string{"a", "b", "c", "d", "e"}, values: make([][]string, 5)}
	s.solve = func(_ context.Context, i int) (*frame.Frame, error) {
		solves++
		return frame.Build("answer").Add(min(i, limit)).Frame(), nil
	}
	table, err := s.run(WithWorkers(t.Context(), 1))
	if err == nil {
		answers, err = table.Numbers("answer")
	}
	return answers, solves, err
}

func TestAnEditThatMovesOnePointIsNoticed(t *testing.T) {
	design := Design{Dir: t.TempDir()}
	if _, _, err := capped(t, design, "first", 9); err != nil {
		t.Fatal(err)
	}
	last := filepath.Join(design.Dir, "points", "e")
	before, _ := os.ReadFile(last)
	if answers, _, err := capped(t, design, "with a cap", 3); err == nil {
		t.Errorf("the cap of 3 gave %v", answers)
	}
	if after, _ := os.ReadFile(last); !bytes.Equal(before, after) {
		t.Error("the saved point was replaced")
	}
	design.TrustSaved = true
	if _, solves, err := capped(t, design, "a comment added", 9); err != nil || solves != 1 {
		t.Errorf("with TrustSaved, %d solves and %v", solves, err)
	}
}

func TestAPointCopiedOverAnotherIsSolvedAgain(t *testing.T) {
	design := Design{Dir: t.TempDir()}
	if _, _, err := capped(t, design, "code", 9); err != nil {
		t.Fatal(err)
	}
	content, _ := os.ReadFile(filepath.Join(design.Dir, "points", "a"))
	if err := os.WriteFile(filepath.Join(design.Dir, "points", "d"), content, 0o600); err != nil {
		t.Fatal(err)
	}
	if answers, solves, err := capped(t, design, "code", 9); err != nil || solves != 1 || !slices.Equal(answers, []float64{0, 1, 2, 3, 4}) {
		t.Errorf("got %v after %d solves, %v", answers, solves, err)
	}
}

func TestUntaggedNumbersBesideAFunctionCountAsCode(t *testing.T) {
	type params struct {
		Rate float64 `param:"rate"`
		Loan float64
		Tax  func(float64) float64
	}
	design := Design{Dir: t.TempDir(), Vary: []string{"rate=1,2,3"}}
	sweepWith := func(p params) error {
		_, err := Sweep(t.Context(), p, design, func(_ context.Context, p params) (*frame.Frame, error) {
			return frame.Build("interest").Add(p.Tax(p.Rate * p.Loan)).Frame(), nil
		})
		return err
	}
	if err := sweepWith(params{Loan: 1.5, Tax: math.Floor}); err != nil {
		t.Fatal(err)
	}
	if sweepWith(params{Loan: 2.5, Tax: math.Floor}) == nil || sweepWith(params{Loan: 1.5, Tax: math.Ceil}) == nil {
		t.Error("the points of another model were served")
	}
}
