package scaling

import (
	"context"
	"math"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

type earner struct{ Skill, Ability float64 }

// A saver has one asset, a permanent type, and a skill that follows a Markov chain.
type saver struct {
	points, skills, types int
	forever               bool
}

func (s saver) household(rate, wage float64) lifecycle.Household[earner] {
	skills := numeric.Rouwenhorst(0.9, 0.2, s.skills).Map(math.Exp)
	abilities := numeric.Rouwenhorst(0, 0.05, s.types).Map(math.Exp).Stationary()
	h := lifecycle.Household[earner]{
		Forever: s.forever, Discount: 0.95, RiskAversion: 2, Return: 1 + rate, Savings: numeric.LogGrid(0, 200, s.points, 0.25),
		States: func(e *earner) []lifecycle.Axis {
			return []lifecycle.Axis{lifecycle.Markov(&e.Skill, skills), lifecycle.Types(&e.Ability, abilities)}
		},
		Income: func(age int, e earner) float64 {
			if age >= 50 {
				return 0.4 * wage
			}
			return wage * e.Skill * e.Ability
		},
	}
	if !s.forever {
		h.Ages = lifecycle.Ages{First: 21, Last: 60}
	}
	return h
}

// distribution leaves out the solve.
func (s saver) distribution(b *testing.B) work {
	solution := testenv.Must(s.household(0.02, 1).Solve(b.Context()))
	return func(ctx context.Context) error { return errorOf(solution.Distribution(ctx)) }
}

// transition follows a rise in productivity. It leaves out the steady state, but not the Jacobians.
func (s saver) transition(b *testing.B, periods int) work {
	households := equilibrium.Households[earner]{
		Inputs: []string{"r", "w"}, Outputs: map[string]string{"A": "saved"},
		Model: func(in equilibrium.Inputs) lifecycle.Household[earner] { return s.household(in.Get("r"), in.Get("w")) },
	}
	steady := testenv.Must(equilibrium.Model{
		Blocks: []equilibrium.Block{households, equilibrium.Equations(`
			r = 0.3*Z*K(-1)^-0.7 - 0.08;
			w = 0.7*Z*K(-1)^0.3;
			[name='capital_market'] A = K;`)},
		Values: equilibrium.Values{"Z": 1, "K": 4}, Unknowns: []string{"K"}, Targets: []string{"capital_market"},
	}.Steady(b.Context()))
	experiment := equilibrium.Experiment{Shocks: []equilibrium.Shock{equilibrium.Temporary("Z", 0.01, 0.8)}, Periods: periods}
	return func(ctx context.Context) error { return errorOf(steady.Path(ctx, experiment)) }
}

func BenchmarkTenfoldDistribution(b *testing.B) {
	tenfold(b, "life_cycle_points", func(times int) work { return saver{500 * times, 7, 2, false}.distribution(b) })
	tenfold(b, "life_cycle_types", func(times int) work { return saver{500, 7, 2 * times, false}.distribution(b) })
	// A chain of n states has n² probabilities.
	tenfold(b, "life_cycle_chain", func(times int) work { return saver{500, 7 * times, 2, false}.distribution(b) })
	tenfold(b, "stationary_points", func(times int) work { return saver{500 * times, 7, 2, true}.distribution(b) })
	tenfold(b, "stationary_types", func(times int) work { return saver{500, 7, 2 * times, true}.distribution(b) })
}

func BenchmarkTenfoldTransition(b *testing.B) {
	tenfold(b, "life_cycle_points", func(times int) work { return saver{200 * times, 3, 1, false}.transition(b, 100) })
	tenfold(b, "life_cycle_periods", func(times int) work { return saver{200, 3, 1, false}.transition(b, 100*times) })
	tenfold(b, "infinite_life_points", func(times int) work { return saver{500 * times, 7, 1, true}.transition(b, 100) })
	tenfold(b, "infinite_life_periods", func(times int) work { return saver{500, 7, 1, true}.transition(b, 100*times) })
}
