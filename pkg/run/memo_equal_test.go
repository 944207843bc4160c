package run_test

import (
	"context"
	"math"
	"math/rand"
	"reflect"
	"testing"
	"testing/quick"
	"time"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/run"
)

// throughMemo is what a later cell would get.
func throughMemo[T any](t *testing.T, key, value T) T {
	t.Helper()
	calls := 0
	compute := func(context.Context) (T, error) { calls++; return value, nil }
	testenv.Must(run.Memo(t.Context(), "value", key, compute))
	before := calls
	back := testenv.Must(run.Memo(t.Context(), "value", key, compute))
	if calls != before {
		t.Errorf("%#v was not kept", value)
	}
	return back
}

func TestValuesThatGobWouldAlterComeBackEqual(t *testing.T) {
	useCache(t)
	type dated struct {
		time.Time
		Price float64
	}
	type result struct {
		Rate, Same, None *float64
		Owns             *bool
		Empty, Nil       []int
		Shares           map[string]*int
		Gaps             []*string
		Loss             float64
		Extra            []any
		Sale             dated
		Table            *frame.Frame
	}
	rate := new(float64)
	want := result{Rate: rate, Same: rate, Owns: new(bool), Empty: []int{}, Shares: map[string]*int{"a": nil, "b": new(int)},
		Gaps: []*string{nil, new(string)}, Loss: math.Copysign(0, -1), Extra: []any{nil, 0, "", []float64{}, 1.5, 2},
		Sale: dated{time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC), 3}}
	got := throughMemo(t, result{}, want)
	if !reflect.DeepEqual(got, want) || !math.Signbit(got.Loss) || got.Rate != got.Same {
		t.Errorf("got %#v\nwant %#v", got, want)
	}
}

func TestRandomValuesComeBackEqual(t *testing.T) {
	useCache(t)
	type leaf struct {
		On    *bool
		Small *int8
		Root  complex128
		Bytes []byte
	}
	type tree struct {
		Leaves [2]*leaf
		ByAge  map[uint8][]float32
		Deep   **[]string
		Grid   [][]float64
	}
	same := func(value tree) bool { return reflect.DeepEqual(throughMemo(t, value, value), value) }
	if err := quick.Check(same, &quick.Config{MaxCount: 40, Rand: rand.New(rand.NewSource(1))}); err != nil {
		t.Error(err)
	}
}
