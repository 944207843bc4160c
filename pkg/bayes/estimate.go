package bayes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

// ErrNotMixed is the cause of the error for chains that do not yet describe the posterior.
var ErrNotMixed = errors.New("the chains have not mixed")

// Estimate finds the posterior's mode and, if the settings ask for draws, samples it.
//
// Two errors come with a result. If the chains have not mixed, the error wraps
// [ErrNotMixed], and the result has the mode, the draws and their diagnostics but no
// posterior. If no draws were asked for and the search does not settle, the error wraps
// optimize.ErrNotConverged, and the result has the best point.
func Estimate(ctx context.Context, problem Problem, settings Settings) (_ *Result, err error) {
	start, err := problem.start(settings.Start)
	if err != nil {
		return nil, err
	}
	settings, err = settings.withDefaults(len(start))
	if err != nil {
		return nil, err
	}
	problem.Parameters = slices.Clone(problem.Parameters)
	for j, value := range start {
		if prior := &problem.Parameters[j].Prior; prior.family == flat {
			prior.a = cmp.Or(math.Abs(value), 1)
		}
	}
	// The doubts of trial points are not the result's.
	trials, _ := warn.Hold(ctx)
	r := &Result{Names: problem.names(), parameters: problem.Parameters, level: settings.Level, searched: !settings.NoSearch}
	identity, err := r.begin(trials, &problem, start)
	if err != nil {
		return nil, err
	}
	trials, finish, err := work.WithCheckpoint(trials, settings.Checkpoint, identity)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, finish()) }()

	best, err := problem.findMode(trials, start, settings)
	if err != nil {
		return nil, err
	}
	r.describeMode(&problem, best)
	if settings.Draws > 0 {
		r.chains, err = problem.sample(trials, best, settings)
		if err != nil {
			return nil, err
		}
		err = r.describeDraws(trials, &problem)
	} else if !best.converged && r.searched {
		err = fmt.Errorf("the search for the mode %w: the log posterior was still rising, at %.4f; start again from that point, or tighten the priors",
			optimize.ErrNotConverged, best.logPosterior)
	}
	for _, warning := range r.Warnings {
		warn.Doubt(ctx, "%s", warning)
	}
	return r, err
}

// begin evaluates the start, and returns a text that differs whenever the problem does.
func (r *Result) begin(ctx context.Context, p *Problem, start []float64) (identity string, err error) {
	err = work.Guarded(func(int, int) (err error) {
		r.startPosterior, err = p.logPosterior(ctx, start)
		return err
	}, 0, 0)
	if err == nil && r.startPosterior == -inf {
		err = errors.New("the data have a likelihood of zero")
	}
	if err != nil {
		return "", cmp.Or(ctx.Err(), fmt.Errorf("at the starting values: %w", err))
	}
	r.startLikelihood = r.startPosterior - p.logPrior(start)
	// A second point tells apart two models that agree at the start. Ten digits
	// let a processor that rounds otherwise carry the work on.
	other := slices.Clone(start)
	for j, parameter := range p.Parameters {
		other[j] += 0.01 * parameter.Prior.width(start[j])
		identity += fmt.Sprintf("%q %v ", parameter.Name, []float64{float64(parameter.Prior.family), parameter.Prior.mean, parameter.Prior.sd,
			parameter.Prior.low, parameter.Prior.high, parameter.Prior.lower, parameter.Prior.upper})
	}
	logDensities, err := p.logDensities(ctx, [][]float64{other})
	return fmt.Sprintf("bayes 1 %s %v %.10g %.10g", identity, start, r.startPosterior, logDensities), err
}

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *Result) describeMode(p *Problem, best *mode) {
	n := len(best.x)
	r.Mode, r.LogPosterior, r.LogLikelihood = best.x, best.logPosterior, best.logPosterior-p.logPrior(best.x)
	r.SD, r.LogMarginalLaplace, r.LogMarginalHarmonic = slices.Repeat([]float64{math.NaN()}, n), math.NaN(), math.NaN()
	switch {
	case !r.searched && best.predictedGain > 0.1 && best.root != nil:
		r.warn("The values taken for the mode are not at it: a Newton step would raise the log posterior by about %.3g.", best.predictedGain)
	case !r.searched && best.root == nil && len(best.free) > 0:
		r.warn("The values taken for the mode are not at a peak of the posterior, so there are no standard deviations.")
	case r.searched && !best.converged:
		r.warn("The search for the mode did not converge, so the column mode has only the best point found.")
	}
	for kind, warning := range map[boundary]string{
		onBound:   "On a bound, and so without a standard deviation: %s.",
		onEdge:    "At the edge of the values for which the model has a solution, and so without a standard deviation: %s.",
		onPlateau: "Neither the data nor the priors determine %s.",
	} {
		if names := r.where(func(j int) bool { return best.boundaries[j] == kind }); names != "" {
			r.warn(warning, names)
		}
	}
	slices.Sort(r.Warnings)
	if best.root == nil {
		if len(best.free) > 0 && r.searched {
			r.warn("The posterior does not fall in every direction from the mode, above all not along %s, so there are no standard deviations; "+
				"the data may not tell these apart.", r.where(func(j int) bool { return slices.Contains(best.ridge, j) }))
		}
		return
	}
	logRoot := 0.0
	for k, j := range best.free {
		r.SD[j] = floats.Norm(best.root.RawRowView(k), 2)
		logRoot += math.Log(math.Abs(best.root.At(k, k)))
	}
	if len(best.free) < n || !p.proper() {
		return
	}
	r.LogMarginalLaplace = best.logPosterior + float64(n)/2*math.Log(2*math.Pi) + logRoot
	for _, parameter := range p.Parameters {
		r.kept += math.Log(parameter.Prior.kept())
	}
}

// where lists the parameters that pass a test, for a sentence.
func (r *Result) where(test func(j int) bool) string {
	var names []string
	for j, name := range r.Names {
		if test(j) {
			names = append(names, name)
		}
	}
	if len(names) > 8 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:7], ", "), len(names)-7)
	}
	return strings.Join(names, ", ")
}

// The limits on R-hat and the effective sample size, beyond which chains have not
// mixed, and beyond which their results are rough.
const (
	unmixedRHat, unmixedSize = 1.1, 20
	roughRHat, roughSize     = 1.02, 200
)

func (r *Result) describeDraws(ctx context.Context, p *Problem) error {
	c := r.chains
	r.Acceptance, r.NoSolution = c.accepted/c.proposed, int(c.failed)
	if r.NoSolution > 0 {
		_, cause := p.logPosterior(ctx, c.firstFailure)
		r.rejections = fmt.Sprintf("The model had no solution at %d of %.0f draws, which were rejected; at the first, %v.", r.NoSolution, c.proposed, cause)
	}
	r.RHat, r.ESS = make([]float64, len(r.Names)), make([]float64, len(r.Names))
	if err := work.Each(ctx, len(r.Names), func(_, j int) error {
		r.RHat[j], r.ESS[j] = diagnose(c.series(j))
		return nil
	}); err != nil {
		return err
	}
	beyond := func(rHat, size float64) string {
		return r.where(func(j int) bool { return !(r.RHat[j] <= rHat && r.ESS[j] >= size) })
	}
	worst := fmt.Sprintf("R-hat is up to %.3f and the effective sample size down to %.0f", slices.Max(r.RHat), slices.Min(r.ESS))
	if math.IsNaN(slices.Max(r.RHat)) {
		worst = "they are too short, or never move"
	}
	if names := beyond(unmixedRHat, unmixedSize); names != "" {
		r.warn("The chains have not mixed for %s: %s. The posterior's columns are left blank; ask for more draws.", names, worst)
		return fmt.Errorf("%w for %s: %s; ask for more draws, and look at Result.TraceChart", ErrNotMixed, names, worst)
	}
	if names := beyond(roughRHat, roughSize); names != "" {
		r.warn("The posterior is still rough for %s: %s. Ask for more draws before you report it.", names, worst)
	}
	for j := range r.Names {
		r.Mean = append(r.Mean, stat.Mean(slices.Concat(c.series(j)...), nil))
	}
	if highest := slices.Max(slices.Concat(c.series(len(r.Names))...)); highest > r.LogPosterior+0.5 {
		r.warn("A draw has a log posterior of %.2f, above the %.2f of the mode, which is therefore not the highest.", highest, r.LogPosterior)
	}
	if p.proper() {
		r.LogMarginalHarmonic = c.harmonicMean(r.Mean)
	}
	return nil
}
