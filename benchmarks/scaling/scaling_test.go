package scaling

import (
	"context"
	"math"
	"runtime"
	"testing"
	"time"

	"github.com/hearth-econ/hearth/internal/testing/classics"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/papers/gobillon"
	"github.com/hearth-econ/hearth/pkg/papers/janicko"
	"github.com/hearth-econ/hearth/pkg/papers/liliuyao"
	"github.com/hearth-econ/hearth/pkg/papers/makarski"
	"github.com/hearth-econ/hearth/pkg/papers/szabo"
	"github.com/hearth-econ/hearth/pkg/run"
)

type work func(ctx context.Context) error

func errorOf[T any](_ T, err error) error { return err }

// cost is the least time and the least allocation seen so far.
type cost struct{ seconds, bytes float64 }

func unmeasured() cost { return cost{math.Inf(1), math.Inf(1)} }

func (c *cost) measure(b *testing.B, cores int, w work) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores)) // the collector gets no core of its own
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	start := time.Now()
	if err := w(run.WithWorkers(run.WithoutCache(b.Context()), cores)); err != nil {
		b.Fatal(err)
	}
	c.seconds = min(c.seconds, time.Since(start).Seconds())
	runtime.ReadMemStats(&after)
	c.bytes = min(c.bytes, float64(after.TotalAlloc-before.TotalAlloc))
}

func solve(model lifecycle.Model) work {
	return func(ctx context.Context) error { return errorOf(lifecycle.Solve(ctx, model)) }
}

func simulateHousing(b *testing.B) func(households int) work {
	sol, err := liliuyao.Solve(b.Context(), liliuyao.Defaults())
	if err != nil {
		b.Fatal(err)
	}
	return func(households int) work {
		return func(ctx context.Context) error { return errorOf(sol.Simulate(ctx, households)) }
	}
}

func BenchmarkSecondCore(b *testing.B) {
	if runtime.NumCPU() < 2 {
		b.Skip("this machine has one core")
	}
	for _, c := range []struct {
		name string
		work work
	}{
		{"durables", solve(classics.Durables(50, 100))},
		{"liliuyao_solve", func(ctx context.Context) error { return errorOf(liliuyao.Solve(ctx, liliuyao.Defaults())) }},
		{"liliuyao_simulate", simulateHousing(b)(10_000)},
		{"szabo_solve", func(ctx context.Context) error { return errorOf(szabo.Solve(ctx, szabo.Defaults())) }},
		{"makarski_solve", func(ctx context.Context) error { return errorOf(makarski.Solve(ctx, makarski.Defaults())) }},
		{"gobillon_estimate", func(ctx context.Context) error {
			return errorOf(gobillon.Estimate(ctx, gobillon.Defaults(), paper.Estimation{}))
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			one, two := unmeasured(), unmeasured()
			for b.Loop() {
				one.measure(b, 1, c.work)
				two.measure(b, 2, c.work)
			}
			b.ReportMetric(1e9*two.seconds, "ns/op")
			b.ReportMetric(one.seconds/two.seconds, "speed-up")
		})
	}
}

func BenchmarkTenfold(b *testing.B) {
	housing := simulateHousing(b)
	economy, err := janicko.Solve(b.Context(), janicko.Defaults())
	if err != nil {
		b.Fatal(err)
	}
	tenfold(b, "liliuyao_households", func(times int) work { return housing(3000 * times) })
	tenfold(b, "durables_periods", func(times int) work {
		model := classics.Durables(20, 100)
		model.Ages.Last = 20*times - 1
		return solve(model)
	})
	tenfold(b, "durables_cash_points", func(times int) work { return solve(classics.Durables(15, 100*times)) })
	tenfold(b, "retirement_points", func(times int) work { return solve(classics.Retirement(50, 2000*times, numeric.LogNormal(0.2, 5))) })
	tenfold(b, "janicko_periods", func(times int) work { return path(economy, 400*times) })
}

// tenfold compares some work at two sizes, on one core. Making the work is not timed.
func tenfold(b *testing.B, name string, sized func(times int) work) {
	b.Run(name, func(b *testing.B) {
		small, large := unmeasured(), unmeasured()
		for b.Loop() {
			small.measure(b, 1, sized(1))
			large.measure(b, 1, sized(10))
		}
		b.ReportMetric(1e9*large.seconds, "ns/op")
		b.ReportMetric(large.seconds/small.seconds, "times-the-time")
		b.ReportMetric(large.bytes/small.bytes, "times-the-memory")
	})
}

func path(economy *janicko.Solution, periods int) work {
	experiment := dsge.Experiment{
		Periods: periods, Shocks: dsge.Shocks{"e_m": {0.011}},
		LastEquations: map[string]string{"Euler, capital": "k = steady_state(k)"},
	}
	return func(ctx context.Context) error { return errorOf(economy.Model().Path(ctx, experiment)) }
}
