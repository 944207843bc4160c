package optimize

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

func TestRoot(t *testing.T) {
	random := numeric.Stream(1)
	for range 200 {
		root := 10*random.Float64() - 5
		for shape, f := range []func(float64) float64{math.Expm1, math.Atan, math.Cbrt,
			func(d float64) float64 { return d * d * d }, func(d float64) float64 { return math.Copysign(math.Inf(1), d) }} {
			calls := 0
			x, err := Root(func(x float64) (float64, error) { calls++; return f(x - root), nil }, -6, 7, 0)
			if err != nil || math.Abs(x-root) > 1e-14 || shape < 2 && calls > 25 {
				t.Fatalf("shape %d: got %v for %v in %d calls, %v", shape, x, root, calls, err)
			}
		}
	}
	for want, f := range map[string]func(float64) float64{"no root is bracketed": math.Exp, "NaN at -1": math.Log} {
		if _, err := Root(func(x float64) (float64, error) { return f(x), nil }, -1, 2, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestSystem(t *testing.T) {
	for name, c := range map[string]struct {
		f           func(x, r []float64)
		start, want []float64
	}{
		"valley":         {func(x, r []float64) { r[0], r[1] = 10*(x[1]-x[0]*x[0]), 1-x[0] }, []float64{-1.2, 1}, []float64{1, 1}},
		"step into NaN":  {func(x, r []float64) { r[0], r[1] = math.Log(x[0]), math.Atan(x[1]) }, []float64{50, 9}, []float64{1, 0}},
		"singular start": {func(x, r []float64) { r[0], r[1] = x[0]-2, x[0]*x[1]-6 }, []float64{0, 0}, []float64{2, 3}},
	} {
		var last []float64
		s, err := System(t.Context(), func(x, r []float64) error { last = x; c.f(x, r); return nil }, c.start, Settings{})
		if err != nil || !floats.EqualApprox(s.X, c.want, 1e-9) || !slices.Equal(last, s.X) {
			t.Errorf("%s: %+v, %v", name, s, err)
		}
	}
	_, err := System(t.Context(), func(x, r []float64) error { r[0] = x[0]*x[0] + 1; return nil }, []float64{2},
		Settings{Name: func(int) string { return "the bond market" }})
	if !errors.Is(err, ErrNotConverged) || !strings.Contains(err.Error(), "the bond market is off by 1") {
		t.Error(err)
	}
}

func TestAndersonBeatsPlainIteration(t *testing.T) {
	slow := func(x, next []float64) error {
		for i := range x {
			rate := 0.99 * float64(i+1) / float64(len(x))
			next[i] = math.Pow(x[i], rate) * math.Pow(2, 1-rate)
		}
		return nil
	}
	start := slices.Repeat([]float64{30}, 40)
	fast, err := FixedPoint(t.Context(), slow, start, Settings{})
	if err != nil || !floats.EqualApprox(fast.X, slices.Repeat([]float64{2}, 40), 1e-7) {
		t.Fatalf("%+v, %v", fast, err)
	}
	plain, err := FixedPoint(t.Context(), slow, start, Settings{Memory: -1, Iterations: 5000})
	if err != nil || plain.Evaluations < 8*fast.Evaluations {
		t.Errorf("%d evaluations against %+v, %v", fast.Evaluations, plain, err)
	}
	if _, err := FixedPoint(t.Context(), func(x, next []float64) error { next[0] = x[0] + 1; return nil }, []float64{0}, Settings{}); !errors.Is(err, ErrNotConverged) {
		t.Errorf("a map with no fixed point gave %v", err)
	}
}
