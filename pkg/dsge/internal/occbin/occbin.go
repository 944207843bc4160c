// Package occbin finds piecewise-linear paths under constraints that bind at times, by
// the method of Guerrieri and Iacoviello (2015). Every regime is linearised at the one
// steady state. A guess of the regime in each period gives a linear path, and is
// corrected until the path bears it out.
package occbin

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/perturb"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// maxAhead bounds the periods for which the regimes are checked beyond the horizon.
const maxAhead = 10_000

// A Solver holds one model's regimes, at one set of parameters.
type Solver struct {
	// Rule is that of regime 0, in which no constraint binds.
	Rule      *perturb.Expansion
	regimes   []*perturb.Linearised
	residuals [][]float64 // of each regime at the steady state
	// usual and last are the regimes' equations as rows of the stacked system; in last, the rule gives the leads.
	usual, last stackable
	// conditions give, for each constraint, whether it must bind and whether it must stop.
	conditions *expr.Machine
}

// New takes a system for each regime, in the order of [modfile.File.Regime].
func New(ctx context.Context, systems []*symbolic.System, steadyState *symbolic.Calibration) (*Solver, error) {
	s, file := &Solver{}, systems[0].File
	for regime, system := range systems {
		l, err := perturb.Linearise(system, steadyState, systems...)
		if err != nil {
			return nil, fmt.Errorf("when %s: %w", file.RegimeName(regime), err)
		}
		residuals := l.Residuals(steadyState)
		i, size := dense.Largest(residuals)
		if !finite.Is(size) {
			return nil, fmt.Errorf("when %s, %s is %g at the steady state", file.RegimeName(regime), l.Equation(i), residuals[i])
		}
		s.regimes, s.residuals = append(s.regimes, l), append(s.residuals, residuals)
	}
	clear(s.residuals[0])
	b := symbolic.NewBuilder(file)
	// A condition is about the variables as they are reported.
	written := b.Graph.Rewriter(func(n *expr.Node) *expr.Node {
		if n.Op == expr.Steady {
			return b.Written(n)
		}
		return nil
	})
	var formulas []*expr.Node
	for _, c := range file.Constraints {
		relax := &expr.Node{Op: expr.Sub, A: expr.Number(1), B: c.Bind}
		formulas = append(formulas, written(c.Bind), written(cmp.Or(c.Relax, relax)))
	}
	conditions := expr.Compile(formulas)
	for k, c := range file.Constraints {
		if steadyState.Run(conditions)[2*k] != 0 {
			return nil, fmt.Errorf("the condition for %s to bind holds in the steady state, or is undefined there; "+
				"the equations tagged relax must be those of the steady state, so exchange bind and relax", c.Name)
		}
	}
	s.conditions = conditions.Machine(64, steadyState.Value)
	var err error
	s.Rule, err = s.regimes[0].Expand(ctx, steadyState, 1)
	if err != nil {
		return nil, err
	}
	s.usual, s.last = s.stack(false), s.stack(true)
	return s, nil
}

// A Plan is what is expected from some period on.
type Plan struct {
	// Deviations has a row for each period, and Regimes an entry.
	Deviations dense.Matrix
	Regimes    []int
}

// Solve finds the plan from last period's states, when the shocks in each row of known
// are foreseen. It starts from a guess of the regimes, and checks them for some periods.
func (s *Solver) Solve(ctx context.Context, states []float64, known dense.Matrix, guess []int, periods int) (*Plan, error) {
	for most := periods + maxAhead; ; periods = min(2*periods, most) {
		regimes := make([]int, periods)
		copy(regimes, guess)
		plan, err := s.iterate(ctx, states, known, regimes, false)
		if err != nil && ctx.Err() == nil {
			plan, err = s.iterate(ctx, states, known, make([]int, periods), true)
		}
		if err != nil || plan.Regimes[periods-1] == 0 {
			return plan, err
		}
		if periods == most {
			return nil, fmt.Errorf("after %d periods %s still; the economy must return to the regime of its steady state",
				periods, s.Rule.File.RegimeName(plan.Regimes[periods-1]))
		}
		guess = plan.Regimes
	}
}

// iterate corrects the regimes: all that are wrong at once or, if cautious, only the
// earliest, which is slower but escapes most cycles.
func (s *Solver) iterate(ctx context.Context, states []float64, known dense.Matrix, regimes []int, cautious bool) (*Plan, error) {
	seen, most := map[string]bool{}, 50
	if cautious {
		most = 300
	}
	for {
		deviations, err := s.follow(ctx, states, known, regimes)
		if err != nil {
			return nil, err
		}
		next, err := s.correct(deviations, regimes)
		if err != nil {
			return nil, err
		}
		wrong := 0
		for wrong < len(next) && next[wrong] == regimes[wrong] {
			wrong++
		}
		if wrong == len(next) {
			return &Plan{deviations, regimes}, nil
		}
		key := fmt.Sprint(regimes[:lastConstrained(regimes)+1])
		if seen[key] || len(seen) == most {
			name := s.Rule.File.Constraints[bits.TrailingZeros(uint(next[wrong]^regimes[wrong]))].Name
			return nil, fmt.Errorf("no sequence of regimes bears itself out: %s keeps switching, %s ahead; "+
				"check its bind and relax conditions; there may be no equilibrium, or one that only another first guess leads to", name, symbolic.Plural(wrong, "period"))
		}
		seen[key] = true
		if cautious {
			copy(next[wrong+1:], regimes[wrong+1:])
		}
		regimes = next
	}
}

func lastConstrained(regimes []int) int {
	last := len(regimes) - 1
	for last >= 0 && regimes[last] == 0 {
		last--
	}
	return last
}

// correct returns the regimes that a path calls for.
func (s *Solver) correct(deviations dense.Matrix, regimes []int) ([]int, error) {
	holds := dense.New(len(regimes), s.conditions.Outputs())
	s.conditions.Run(0, len(regimes), func(leaf *expr.Node, first int, values []float64) {
		for t := range values {
			values[t] = s.Rule.Steady[leaf.Index] + deviations.Row(first + t)[leaf.Index]
		}
	}, holds.Data)
	next := slices.Clone(regimes)
	for t, regime := range regimes {
		for k, c := range s.Rule.File.Constraints {
			switch change := holds.Row(t)[2*k+regime>>k&1]; {
			case math.IsNaN(change):
				return nil, fmt.Errorf("the condition of %s is undefined %s ahead; try a smaller shock", c.Name, symbolic.Plural(t, "period"))
			case change != 0:
				next[t] ^= 1 << k
			}
		}
	}
	return next, nil
}
