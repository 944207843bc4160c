package janicko

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/param"
)

// Solution is the economy at its steady state, ready for shocks.
type Solution struct {
	params Params
	model  *dsge.Model
	steady *dsge.Steady

	mutex sync.Mutex
	rules map[string]*dsge.Rule // by method
}

// Solve finds the steady state.
func Solve(ctx context.Context, p Params) (*Solution, error) {
	if err := param.Validate(p); err != nil {
		return nil, err
	}
	if p.AlphaCo+p.BetaCo >= 1 || p.AlphaRes+p.BetaRes >= 1 {
		return nil, errors.New("alpha_co + beta_co and alpha_res + beta_res must each be below 1, to leave a share for services")
	}
	guess, err := p.steadyState(ctx)
	if err != nil {
		return nil, err
	}
	s := &Solution{params: p, rules: map[string]*dsge.Rule{}}
	s.model, err = p.calibrated(equations, guess)
	if err != nil {
		return nil, err
	}
	s.steady, err = s.model.Steady(ctx)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// steadyState searches over the house price and new housing, from which all else follows.
func (p Params) steadyState(ctx context.Context) (dsge.Values, error) {
	gaps := func(logs, out []float64) error {
		_, out[0], out[1] = p.steadyAt(math.Exp(logs[0]), math.Exp(logs[1]))
		return nil
	}
	var err error
	for _, start := range [][]float64{{0, -1}, {0, -3}, {-2, -1}, {-2, -5}} {
		var root *optimize.Solution
		root, err = optimize.System(ctx, gaps, start, optimize.Settings{})
		if err == nil {
			v, _, _ := p.steadyAt(math.Exp(root.X[0]), math.Exp(root.X[1]))
			for _, name := range []string{"k", "h_u", "x_c_res"} {
				if !(v[name] > 0) {
					return nil, fmt.Errorf("at these parameters the steady state has %s = %.3g, which must be positive; move them back towards the defaults", name, v[name])
				}
			}
			return v, nil
		}
	}
	return nil, fmt.Errorf("no house price and flow of new housing give a steady state at these parameters; move them back towards the defaults: %w", err)
}

// Model is the system of 47 equations at these parameters, to show as LaTeX or to solve in other ways.
func (s *Solution) Model() *dsge.Model { return s.model }

// Steady lists each variable's steady state, under the columns variable and value.
func (s *Solution) Steady() *frame.Frame { return s.steady.Frame() }

// Accuracy says how well the steady state solves the equations, whether the
// economy has one stable path, and how well an exact path solves them.
func (s *Solution) Accuracy(ctx context.Context) (*frame.Frame, error) {
	roots, err := s.model.Roots(ctx)
	if err != nil {
		return nil, err
	}
	report := frame.Build("measure", "value", "meaning")
	report.Add("steady_residual", s.steady.Residual, "largest error in any equation at the steady state")
	report.Add("unstable_roots", roots.Unstable, "one stable path needs as many as there are forward-looking variables")
	report.Add("forward_variables", roots.Forward, "variables that appear with a lead")
	if !roots.Determinate() {
		return report.Frame().Titled("Accuracy").Noted("The economy does not have exactly one stable path, so only its steady state can be solved."), nil
	}
	path, err := s.exactPath(ctx, productivity.shocks(s.params))
	if err != nil {
		return nil, err
	}
	housing, err := path.Series("h_c")
	if err != nil {
		return nil, err
	}
	report.Add("path_residual", path.Residual, "largest error in any equation and year on the exact path of Table 5")
	report.Add("path_iterations", path.Iterations, "Newton steps for that path")
	report.Add("terminal_gap", math.Abs(housing[len(housing)-1]/housing[0]-1), "relative distance of h_c from its steady state in that path's last year")
	return report.Frame().Titled("Accuracy"), nil
}
