package bayes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/internal/work"
)

// The limits on a problem.
const (
	maxParameters = 500
	maxChains     = 256
	maxDraws      = 100_000_000
)

// Parameter is one unknown.
type Parameter struct {
	Name  string
	Prior Prior
}

// Problem is a likelihood with its priors.
type Problem struct {
	Parameters []Parameter
	// LogLikelihood takes the parameters in their order. After a first call at the start, it
	// is called from several goroutines at once, only where the priors allow, and must give
	// the same answer for the same x.
	// An error or a NaN marks a point where the model has no solution: a
	// draw there is rejected and counted.
	LogLikelihood func(ctx context.Context, x []float64) (float64, error)
}

// Settings say how far an estimation goes. The zero value finds the mode, and draws nothing.
type Settings struct {
	// Start gives the search its first values by name; the rest start at their prior's mean.
	Start map[string]float64
	// NoSearch takes the start for the mode, as when an earlier run has found it.
	NoSearch bool
	// Hessian is that of minus the log posterior at such a start. Unless set, it is measured.
	Hessian [][]float64
	// Draws is the length of each Metropolis chain, after those that tune it.
	Draws int
	// Chains is 2 unless set.
	Chains int
	// BurnIn is the share of each chain that is left out as burn-in: 0.5 unless set, and none if negative.
	BurnIn float64
	// Level is the probability of the intervals; 0.9 unless set.
	Level float64
	// Checkpoint is a file that keeps the search and the draws. A rerun resumes from it,
	// and one that asks for more Draws carries the same chains on.
	Checkpoint string
}

// withDefaults checks the settings and fills them in.
func (s Settings) withDefaults(parameters int) (Settings, error) {
	s.Chains, s.BurnIn, s.Level = cmp.Or(s.Chains, 2), max(0, cmp.Or(s.BurnIn, 0.5)), cmp.Or(s.Level, 0.9)
	switch {
	case s.Draws < 0 || s.Draws > maxDraws:
		return s, fmt.Errorf("the number of draws is %d; choose from 0 to %d", s.Draws, maxDraws)
	case s.Chains < 1 || s.Chains > maxChains:
		return s, fmt.Errorf("the number of chains is %d; choose from 1 to %d", s.Chains, maxChains)
	case s.Hessian != nil && (!s.NoSearch || len(s.Hessian) != parameters || slices.ContainsFunc(s.Hessian, func(row []float64) bool { return len(row) != parameters })):
		return s, fmt.Errorf("a Hessian needs NoSearch, and %d rows of as many numbers", parameters)
	case !(s.BurnIn < 1):
		return s, fmt.Errorf("BurnIn is %g; it is the share of draws to drop, so it must be below 1", s.BurnIn)
	case !(s.Level > 0 && s.Level < 1):
		return s, fmt.Errorf("the level of the intervals is %g; it must lie between 0 and 1, as 0.9 does", s.Level)
	}
	// The draws are held once, and one parameter's several times while it is judged.
	if err := work.CheckMemory(8 * float64(s.Draws) * float64(s.Chains) * float64(parameters+10)); err != nil {
		return s, fmt.Errorf("%d chains of %d draws: %w", s.Chains, s.Draws, err)
	}
	return s, nil
}

func (p *Problem) names() []string {
	names := make([]string, len(p.Parameters))
	for j, parameter := range p.Parameters {
		names[j] = parameter.Name
	}
	return names
}

// start checks the problem, and returns its first point.
func (p *Problem) start(given map[string]float64) ([]float64, error) {
	names := p.names()
	switch {
	case p.LogLikelihood == nil:
		return nil, errors.New("the problem has no LogLikelihood")
	case len(names) == 0 || len(names) > maxParameters:
		return nil, fmt.Errorf("there are %d parameters to estimate; there must be from 1 to %d", len(names), maxParameters)
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("Start: %w", suggest.Unknown("parameter", name, names))
		}
	}
	x := make([]float64, len(names))
	for j, name := range names {
		if name == "" || slices.Contains(names[:j], name) {
			return nil, fmt.Errorf("parameter %d is named %q; each needs a name of its own", j+1, name)
		}
		value, isGiven := given[name]
		var err error
		x[j], err = p.Parameters[j].Prior.start(value, isGiven)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return x, nil
}

func (p Prior) start(value float64, given bool) (float64, error) {
	if err := p.Err(); err != nil {
		return 0, err
	}
	low, high := p.limits()
	switch {
	case !(p.kept() > 0.01) && p.family != uniform || !(low < high):
		return 0, fmt.Errorf("its prior, %v, lies outside its bounds of %g and %g, which keep %.2g%% of it; move one or the other", p, p.lower, p.upper, 100*p.kept())
	case given && !finite.Is(p.LogDensity(value)+0*value):
		return 0, fmt.Errorf("its starting value %g lies outside %g to %g, which is what its prior and bounds allow", value, low, high)
	case given:
		return value, nil
	case p.family <= uniform && finite.Is(high-low):
		return (low + high) / 2, nil
	case p.family == flat:
		return 0, errors.New("a flat prior without two bounds has no middle, so it needs a starting value, in Settings.Start or in estimated_params")
	case !(p.mean >= low && p.mean <= high):
		return 0, fmt.Errorf("the mean of its prior, %g, lies outside its bounds of %g and %g; move one or the other, or give a starting value", p.mean, p.lower, p.upper)
	}
	return p.mean, nil
}

func (p *Problem) logPrior(x []float64) float64 {
	sum := 0.0
	for j, parameter := range p.Parameters {
		sum += parameter.Prior.LogDensity(x[j])
	}
	return sum
}

// logPosterior is minus infinity where the priors rule x out, and there with an error
// where the model has no solution.
func (p *Problem) logPosterior(ctx context.Context, x []float64) (float64, error) {
	prior := p.logPrior(x)
	if !finite.Is(prior) {
		return -inf, nil
	}
	likelihood, err := p.LogLikelihood(ctx, slices.Clone(x))
	switch {
	case err != nil:
		return -inf, err
	case math.IsNaN(likelihood) || likelihood == inf:
		return -inf, fmt.Errorf("the log likelihood is %g", likelihood)
	}
	return likelihood + prior, nil
}

// logDensity is the log posterior, for a search that only needs to avoid failures.
func (p *Problem) logDensity(ctx context.Context, x []float64) float64 {
	value, _ := p.logPosterior(ctx, x)
	return value
}

// logDensities evaluates many points on the context's workers.
func (p *Problem) logDensities(ctx context.Context, points [][]float64) ([]float64, error) {
	return work.Map(ctx, len(points), func(ctx context.Context, i int) (float64, error) { return p.logDensity(ctx, points[i]), nil })
}

// proper reports whether every prior is a distribution.
func (p *Problem) proper() bool {
	return !slices.ContainsFunc(p.Parameters, func(one Parameter) bool { return one.Prior.family == flat })
}

// saved computes a function of each input on the workers, or reads it from the checkpoint.
func saved(ctx context.Context, name string, inputs [][]float64, compute func(context.Context, []float64) ([]float64, error)) ([][]float64, error) {
	outcomes, err := work.Evaluate(ctx, work.Batch{Name: name, Inputs: inputs, Do: compute})
	if err != nil {
		return nil, err
	}
	values := make([][]float64, len(outcomes))
	for i, outcome := range outcomes {
		if outcome.Failure != "" {
			return nil, errors.New(outcome.Failure)
		}
		values[i] = outcome.Values
	}
	return values, nil
}

func moved(x []float64, j int, step float64) []float64 {
	x = slices.Clone(x)
	x[j] += step
	return x
}
