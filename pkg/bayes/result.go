package bayes

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/hearth-econ/hearth/pkg/frame"
)

// Result is a posterior. Its slices follow the order of Names.
type Result struct {
	Names []string
	// SD comes from the curvature at the Mode, and is NaN where there is none.
	Mode, SD []float64
	// LogLikelihood and LogPosterior, which adds the log prior, are at the mode.
	LogLikelihood, LogPosterior float64
	// The log marginal density of the data compares models. It comes from the curvature,
	// and from the draws by the modified harmonic mean; either may be NaN.
	LogMarginalLaplace, LogMarginalHarmonic float64

	// Mean is the posterior's. It is nil unless there are chains and they have mixed.
	Mean []float64
	// RHat is near 1 when the chains, and their halves, agree. ESS, the effective sample size, is the number
	// of independent draws that they are worth.
	RHat, ESS []float64
	// Acceptance is the share of proposals that were taken, and NoSolution the number
	// that were rejected because the model has no solution there.
	Acceptance float64
	NoSolution int

	Warnings []string

	parameters                      []Parameter
	chains                          *chains
	searched                        bool
	level                           float64
	startLikelihood, startPosterior float64
	kept                            float64 // the log of the priors' mass within their bounds
	rejections                      string
}

func (r *Result) sorted(j int) []float64 {
	draws := slices.Concat(r.chains.series(j)...)
	slices.Sort(draws)
	return draws
}

// Table has a row for each parameter: its mode and sd; if there are draws, the posterior's
// mean, posterior_sd, hpd_low and hpd_high, with r_hat and ess; and its prior.
func (r *Result) Table() *frame.Frame {
	table := frame.New(frame.Texts("parameter", r.Names), frame.Numbers("mode", r.Mode), frame.Numbers("sd", r.SD))
	title, note := "Posterior mode", "sd comes from the curvature at the mode."
	if r.chains != nil {
		var columns [4][]float64
		for j := range r.Names {
			row := slices.Repeat([]float64{math.NaN()}, 4)
			if r.Mean != nil {
				draws := r.sorted(j)
				row[0], row[1] = r.Mean[j], stat.StdDev(draws, nil)
				row[2], row[3] = shortest(draws, r.level)
			}
			for k, value := range row {
				columns[k] = append(columns[k], value)
			}
		}
		for k, name := range []string{"mean", "posterior_sd", "hpd_low", "hpd_high"} {
			table = table.With(frame.Numbers(name, columns[k]))
		}
		table = table.With(frame.Numbers("r_hat", r.RHat), frame.Numbers("ess", r.ESS)).Decimals(3, "r_hat").Decimals(0, "ess")
		title = "Posterior"
		note += fmt.Sprintf(" hpd_low and hpd_high bound the shortest %g%% interval. There are %d chains of %d draws after a burn-in of %d, and %.0f%% of the proposals were accepted. %s",
			100*r.level, len(r.chains.rows), len(r.chains.rows[0])/r.chains.width, r.chains.dropped, 100*r.Acceptance, r.rejections)
	}
	if !r.searched {
		note = "The mode was given, and not searched for. " + note
	}
	priors := make([]string, len(r.Names))
	for j, parameter := range r.parameters {
		priors[j] = parameter.Prior.String()
	}
	if slices.ContainsFunc(priors, func(name string) bool { return name != "flat" }) {
		table = table.With(frame.Texts("prior", priors))
	} else if r.chains == nil {
		title = "Maximum likelihood estimates"
	}
	return table.Digits(4, slices.DeleteFunc(table.Names()[1:], func(name string) bool { return name == "prior" || name == "r_hat" || name == "ess" })...).
		Named("estimates").Titled(title).Noted(strings.TrimSpace(note)).Warned(r.Warnings...)
}

// Summary lists, by measure, the log likelihood and log posterior at the start and at the mode,
// the log marginal densities, and how the sampler fared.
func (r *Result) Summary() *frame.Frame {
	table := frame.Build("measure", "value").
		Add("log_likelihood_start", r.startLikelihood).Add("log_posterior_start", r.startPosterior).
		Add("log_likelihood_mode", r.LogLikelihood).Add("log_posterior_mode", r.LogPosterior).
		Add("log_marginal_laplace", r.LogMarginalLaplace)
	if r.chains != nil {
		table.Add("log_marginal_harmonic", r.LogMarginalHarmonic).Add("acceptance_rate", r.Acceptance).Add("draws_without_solution", float64(r.NoSolution))
	}
	note := ""
	if r.kept < -0.005 {
		note = fmt.Sprintf("Bounds cut off part of the priors, which are not scaled up, as in Dynare; scaling would add %.2f to the marginal densities.", -r.kept)
	}
	return table.Frame().Decimals(4, "value").Named("fit").Titled("Fit").Noted(note).Warned(r.Warnings...)
}

var errNoDraws = errors.New("there are no draws; set Settings.Draws")

// Draws has a row for each draw after the burn-in: chain, draw, each parameter and log_posterior.
func (r *Result) Draws() *frame.Frame {
	if r.chains == nil {
		return frame.Failed(errNoDraws)
	}
	var chain, draw []int
	for k, rows := range r.chains.rows {
		for i := range len(rows) / r.chains.width {
			chain, draw = append(chain, k+1), append(draw, r.chains.dropped+i+1)
		}
	}
	table := frame.New(frame.Ints(r.spare("chain"), chain), frame.Ints(r.spare("draw"), draw))
	for j, name := range append(slices.Clone(r.Names), r.spare("log_posterior")) {
		table = table.With(frame.Numbers(name, slices.Concat(r.chains.series(j)...)))
	}
	return table.Named("draws").Titled("Draws from the posterior").Warned(r.Warnings...)
}

// spare returns a name for a column that no parameter has.
func (r *Result) spare(name string) string {
	for slices.Contains(r.Names, name) {
		name += "_"
	}
	return name
}

// Thinned returns up to n draws, evenly spaced along the chains, for the posterior of
// anything that the parameters decide. It is nil unless the chains have mixed.
func (r *Result) Thinned(n int) [][]float64 {
	if r.Mean == nil {
		return nil
	}
	c := r.chains
	length := len(c.rows[0]) / c.width
	var draws [][]float64
	n = min(n, length*len(c.rows))
	for i := range n {
		place := i * length * len(c.rows) / n
		draws = append(draws, slices.Clone(c.rows[place/length][place%length*c.width:][:c.width-1]))
	}
	return draws
}
