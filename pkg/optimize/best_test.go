package optimize

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

func TestInterruptedSearchesReturnTheirBestPoint(t *testing.T) {
	for _, m := range squareMethods {
		for _, panics := range []bool{false, true} {
			ctx, cancel := context.WithCancel(t.Context())
			p := watched("", func(call int64) {
				if call == 25 && panics {
					panic("a fault in the model")
				} else if call == 25 {
					cancel()
				}
			})
			r, err := Minimize(ctx, p, m)
			cancel()
			if r == nil || r.Converged || err == nil || errors.Is(err, context.Canceled) == panics {
				t.Errorf("%v: %+v, %v", m, r, err)
				continue
			}
			loss := testenv.Must(asLoss(rosenbrock()).Loss(t.Context(), r.X))
			if !(r.Loss < 24) || math.Abs(r.Loss-loss) > 1e-12 {
				t.Errorf("%v: the loss is given as %v, is %v, and was 24.2 at the start", m, r.Loss, loss)
			}
		}
	}
}

func TestUnfinishedSolversReturnTheirBestIterate(t *testing.T) {
	type solve func(context.Context, func(x, out []float64) error, []float64, Settings) (*Solution, error)
	for name, c := range map[string]struct {
		solve solve
		f     func(x float64) float64
	}{
		"system":      {System, func(x float64) float64 { return x*x*x - 8 }},
		"fixed point": {FixedPoint, func(x float64) float64 { return math.Sqrt(2 + x) }},
	} {
		for want, limit := range map[error]int{ErrNotConverged: 2, context.Canceled: 50} {
			ctx, cancel := context.WithCancel(t.Context())
			calls := 0
			s, err := c.solve(ctx, func(x, out []float64) error {
				calls++
				if calls == 4 && limit == 50 {
					cancel()
				}
				out[0] = c.f(x[0])
				return nil
			}, []float64{9}, Settings{Iterations: limit})
			cancel()
			if !errors.Is(err, want) || s == nil || !(math.Abs(s.X[0]-2) < 6) || !(s.Residual > 0) {
				t.Errorf("%s: %+v, %v", name, s, err)
			}
		}
	}
	calls := 0
	x, err := Root(func(x float64) (float64, error) {
		calls++
		if calls == 7 {
			return 0, context.Canceled
		}
		return math.Log(x / 2), nil
	}, 0.5, 9, 0)
	if !errors.Is(err, context.Canceled) || math.Abs(x-2) > 0.1 {
		t.Errorf("root: %v, %v", x, err)
	}
}

// Each simulated household buys one home, in the place that leaves it the most surplus.
func TestSystemClearsMarketsOfSimulatedHouseholds(t *testing.T) {
	for seed := range uint64(12) {
		random, households := numeric.Stream(seed), 500<<(seed%4)
		unit := randomUnits(random, 1)[0]
		values := make([][2]float64, households)
		for h := range values {
			values[h] = [2]float64{unit * (2 + random.NormFloat64()), unit * (1.5 + random.NormFloat64())}
		}
		excessDemand := func(prices, r []float64) error {
			r[0], r[1] = -0.3, -0.2
			for _, v := range values {
				surpluses := []float64{v[0] - prices[0], v[1] - prices[1], 0}
				if place := slices.Index(surpluses, slices.Max(surpluses)); place < 2 {
					r[place] += 1 / float64(households)
				}
			}
			return nil
		}
		tolerance := 2.5 / float64(households)
		s, err := System(t.Context(), excessDemand, []float64{unit, unit}, Settings{Tolerance: tolerance})
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		left := make([]float64, 2)
		if err := excessDemand(s.X, left); err != nil || slices.Max(absolute(left)) > tolerance {
			t.Errorf("seed %d: %v is left", seed, left)
		}
	}
}

func TestOnlyTheBestPointsDoubtsArePassedOn(t *testing.T) {
	var farOff atomic.Bool
	ctx, log := warn.Hold(t.Context())
	_, err := Minimize(ctx, Problem{Start: []float64{10}, Loss: func(ctx context.Context, x []float64) (float64, error) {
		farOff.CompareAndSwap(false, x[0] > 5)
		warn.Doubt(ctx, "above five: %v", x[0] > 5)
		return math.Pow(x[0]-1, 2), nil
	}})
	if err != nil || !farOff.Load() || !slices.Equal(log.Doubts(), []string{"above five: false"}) {
		t.Errorf("%q, %v", log.Doubts(), err)
	}
}
