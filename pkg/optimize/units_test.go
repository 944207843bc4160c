package optimize

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// known is a problem in units near 1, with its one minimum.
type known struct {
	name    string
	problem Problem
	minimum []float64
	methods []Method
}

func knownProblems() []known {
	squares := []Method{GaussNewton{}, TrustRegion{}, BFGS{}, Simplex{}, Coordinate{Iterations: 5000}}
	line := Problem{Start: []float64{1, 1, 1}, Residuals: func(_ context.Context, x []float64) ([]float64, error) {
		return []float64{x[0] - 2.1, x[0] - 1.9, x[0] + x[1] - 1, x[1] + 0.5*x[2] - 0.5, x[2] - 3}, nil
	}}
	moments := Problem{Start: []float64{1, 1}, Lower: []float64{math.Inf(-1), 0}, Residuals: func(_ context.Context, x []float64) ([]float64, error) {
		return []float64{x[0] - 3, x[1]*x[1] - 4, x[0]*x[1] - 6}, nil
	}}
	normal := Problem{Start: []float64{1, 1}, Terms: func(_ context.Context, x []float64) (terms []float64, _ error) {
		for _, y := range []float64{0, 2, 2, 2, 3, 3, 5, 7} {
			terms = append(terms, math.Log(x[1])+math.Pow((y-x[0])/x[1], 2)/2)
		}
		return terms, nil
	}}
	durations := Problem{Start: []float64{1}, Terms: func(_ context.Context, x []float64) (terms []float64, _ error) {
		for _, y := range []float64{0.1, 0.2, 0.4, 0.9} {
			terms = append(terms, x[0]*y-math.Log(x[0]))
		}
		return terms, nil
	}}
	likelihoods := []Method{BHHH{}, BFGS{}, Simplex{}, Coordinate{}}
	return []known{
		{"line", line, []float64{2, -1, 3}, squares},
		{"line as a loss", asLoss(line), []float64{2, -1, 3}, squares[2:]},
		{"moments", moments, []float64{3, 2}, squares},
		{"normal", normal, []float64{3, 2}, likelihoods},
		{"durations", durations, []float64{2.5}, likelihoods},
	}
}

// randomUnits are powers of ten from 1e-6 to 1e9.
func randomUnits(random *rand.Rand, n int) []float64 {
	units := make([]float64, n)
	for j := range units {
		units[j] = math.Pow(10, float64(random.IntN(16)-6))
	}
	return units
}

func product(a, b []float64) []float64  { return floats.MulTo(make([]float64, len(a)), a, b) }
func quotient(a, b []float64) []float64 { return floats.DivTo(make([]float64, len(a)), a, b) }

// inUnits multiplies the parameters by units, and the loss or the residuals by size.
func inUnits(p Problem, units []float64, size float64) Problem {
	q := Problem{Start: product(p.Start, units)}
	if p.Lower != nil {
		q.Lower = product(p.Lower, units)
	}
	if p.Upper != nil {
		q.Upper = product(p.Upper, units)
	}
	switch {
	case p.Terms != nil:
		q.Terms = func(ctx context.Context, x []float64) ([]float64, error) {
			terms, err := p.Terms(ctx, quotient(x, units))
			floats.AddConst(math.Log(size), terms) // as the data's units do to a log density
			return terms, err
		}
	case p.Residuals != nil:
		q.Residuals = func(ctx context.Context, x []float64) ([]float64, error) {
			residuals, err := p.Residuals(ctx, quotient(x, units))
			floats.Scale(size, residuals)
			return residuals, err
		}
	default:
		q.Loss = func(ctx context.Context, x []float64) (float64, error) {
			loss, err := p.Loss(ctx, quotient(x, units))
			return size * loss, err
		}
	}
	return q
}

func searchInUnits(t *testing.T, seeds uint64) {
	for _, c := range knownProblems() {
		for _, m := range c.methods {
			gaveUp := 0
			for seed := range seeds {
				random := numeric.Stream(seed, 1)
				units, size := randomUnits(random, len(c.minimum)), randomUnits(random, 1)[0]
				p := inUnits(c.problem, units, size)
				isRight := func(r *Result) bool { return floats.EqualApprox(quotient(r.X, units), c.minimum, 1e-3) }
				r, err := Minimize(t.Context(), p, m)
				if err != nil || !isRight(r) || r.AtBound != nil {
					t.Errorf("%s by %v in units %g and %g: %+v, %v", c.name, m, units, size, r, err)
				}

				p.Start = slices.Clone(c.problem.Start) // far off in scale
				if seed%2 == 1 && len(p.Start) > 1 {
					p.Start[0] = 0
				}
				r, err = Minimize(t.Context(), p, m)
				switch {
				case errors.Is(err, ErrNotConverged) && !r.Converged:
					gaveUp++
				case err != nil || !isRight(r) || r.AtBound != nil:
					t.Errorf("%s by %v from %v in units %g and %g: %+v, %v", c.name, m, p.Start, units, size, r, err)
				}
			}
			t.Logf("%s by %v: %d of %d far starts did not converge", c.name, m, gaveUp, seeds)
		}
	}
}

func TestSearchesDoNotDependOnUnits(t *testing.T) { searchInUnits(t, 8) }

func TestLongSearchesDoNotDependOnUnits(t *testing.T) {
	testenv.Long(t)
	searchInUnits(t, 200)
}

func TestGlobalSearchesDoNotDependOnUnits(t *testing.T) {
	for seed := range uint64(6) {
		random := numeric.Stream(seed, 2)
		units := randomUnits(random, 2)
		p := inUnits(rosenbrock(), units, randomUnits(random, 1)[0])
		p.Start = []float64{0, 0}
		for _, chain := range [][]Method{{Evolution{}, Simplex{}}, {Multistart{}}} {
			if r := minimize(t, p, chain...); !floats.EqualApprox(quotient(r.X, units), []float64{1, 1}, 1e-4) {
				t.Errorf("%v in units %g: %+v", chain, units, r)
			}
		}
	}
}

func TestEquationsDoNotDependOnUnits(t *testing.T) {
	want := []float64{2, 0.5}
	for seed := range uint64(200) {
		random := numeric.Stream(seed, 3)
		units, sizes := randomUnits(random, 2), randomUnits(random, 2)
		markets := func(x, r []float64) error {
			p := quotient(x, units)
			r[0], r[1] = sizes[0]*(4/p[0]+p[1]-p[0]-0.5), sizes[1]*(p[0]/2-p[1]-2*p[1]*p[1])
			if slices.Min(p) <= 0 {
				return errors.New("prices must be positive")
			}
			return nil
		}
		update := func(x, next []float64) error {
			p := quotient(x, units)
			next[0], next[1] = units[0]*(math.Sqrt(p[0]/2)+0.5+p[1]), units[1]*(0.1*p[0]+0.6*p[1])
			return nil
		}
		for name, solve := range map[string]func(start []float64) (*Solution, error){
			"system":      func(start []float64) (*Solution, error) { return System(t.Context(), markets, start, Settings{}) },
			"fixed point": func(start []float64) (*Solution, error) { return FixedPoint(t.Context(), update, start, Settings{}) },
		} {
			what := fmt.Sprintf("%s in units %g and %g", name, units, sizes)
			if s, err := solve(units); err != nil || !floats.EqualApprox(quotient(s.X, units), want, 1e-7) {
				t.Errorf("%s: %+v, %v", what, s, err)
			}
			s, err := solve([]float64{1, 1})
			if !errors.Is(err, ErrNotConverged) && (err != nil || !floats.EqualApprox(quotient(s.X, units), want, 1e-7)) {
				t.Errorf("%s, from ones: %+v, %v", what, s, err)
			}
		}
		root, err := Root(func(x float64) (float64, error) { return sizes[0] * math.Log(x/units[0]/3), nil }, 1e-8, 1e12, 0)
		if err != nil || math.Abs(root/units[0]-3) > 1e-13 {
			t.Errorf("root in units %g: %v, %v", units[0], root, err)
		}
	}
}

func TestSmallResidualsAreNotAlwaysRoots(t *testing.T) {
	for name, f := range map[string]func(float64) float64{
		"a hyperbola":   func(x float64) float64 { return 5 / x },
		"a decay":       func(x float64) float64 { return math.Exp(-2 * x) },
		"in tiny units": func(x float64) float64 { return 1e-30 * (2 + math.Sin(x)) },
	} {
		s, err := System(t.Context(), func(x, r []float64) error { r[0] = f(x[0]); return nil }, []float64{2}, Settings{})
		if !errors.Is(err, ErrNotConverged) {
			t.Errorf("%s: %+v, %v", name, s, err)
		}
	}
	for _, start := range []float64{0, 1e-3, 2} {
		s, err := System(t.Context(), func(x, r []float64) error { r[0] = x[0] * x[0] * x[0]; return nil }, []float64{start}, Settings{})
		if err != nil || math.Abs(s.X[0]) > 1e-6 {
			t.Errorf("a triple root at zero, from %g: %+v, %v", start, s, err)
		}
	}
	for _, tolerance := range []float64{0, 1e-8} {
		s, err := FixedPoint(t.Context(), func(x, next []float64) error { next[0] = x[0] + 2 + 1/(1+x[0]*x[0]); return nil }, []float64{1}, Settings{Tolerance: tolerance})
		if !errors.Is(err, ErrNotConverged) {
			t.Errorf("a drift: %+v, %v", s, err)
		}
	}
}
