package bayes

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// panels draws each of the named parameters, or else the first 12.
func (r *Result) panels(names []string, note string, draw func(j int) *chart.Chart) *chart.Chart {
	const most = 12
	if len(names) == 0 {
		names = r.Names[:min(most, len(r.Names))]
		if len(r.Names) > most {
			note += fmt.Sprintf(" These are the first %d of %d parameters.", most, len(r.Names))
		}
	}
	var charts []*chart.Chart
	for _, name := range names {
		j := slices.Index(r.Names, name)
		if j < 0 {
			return chart.Failed(suggest.Unknown("parameter", name, r.Names))
		}
		charts = append(charts, draw(j).Title(name))
	}
	return chart.Panels(charts...).Note(strings.TrimSpace(note + " " + strings.Join(r.Warnings, " ")))
}

// Chart draws the prior against the posterior, for the named parameters or else the first 12.
// Without mixed chains the posterior is the normal approximation at the mode.
func (r *Result) Chart(names ...string) *chart.Chart {
	note := ""
	if r.Mean == nil {
		note = "The posterior is the normal approximation at the mode."
	}
	return r.panels(names, note, r.densities)
}

func (r *Result) densities(j int) *chart.Chart {
	prior, mode, sd := r.parameters[j].Prior, r.Mode[j], r.SD[j]
	spread := 3.5 * sd
	if math.IsNaN(sd) {
		spread = prior.width(mode)
	}
	from, to := mode-spread, mode+spread
	posterior := func(x float64) float64 { return numeric.NormalPDF((x-mode)/sd) / sd }
	if r.Mean != nil {
		posterior, from, to = kernelDensity(r.sorted(j), r.ESS[j], prior)
	}
	low, high := prior.limits()
	// A narrow posterior gets points of its own.
	grid := numeric.LinearGrid(max(low, from), min(high, to), 80)
	if prior.family != flat {
		grid = append(grid, numeric.LinearGrid(max(low, min(from, prior.Quantile(0.02))), min(high, max(to, prior.Quantile(0.95))), 80)...)
	}
	slices.Sort(grid)
	table := frame.Build("value", "Prior", "Posterior")
	for _, x := range slices.Compact(grid) {
		table.Add(x, math.Exp(prior.LogDensity(x)), posterior(x))
	}
	lines := []string{"Posterior", "Prior"}
	if prior.family == flat {
		lines = lines[:1]
	}
	return chart.Lines(table.Frame(), "value", lines...).X("Value").Y("Density")
}

// kernelDensity smooths sorted draws, reflected at the prior's limits, and gives the range that holds them.
func kernelDensity(sorted []float64, effective float64, prior Prior) (density func(float64) float64, from, to float64) {
	quantile := func(share float64) float64 { return sorted[int(share*float64(len(sorted)-1))] }
	width := 0.9 * (quantile(0.75) - quantile(0.25)) / 1.34 * math.Pow(effective, -0.2)
	low, high := prior.limits()
	kept := min(len(sorted), 2000)
	return func(x float64) (sum float64) {
		for i := range kept {
			draw := quantile((float64(i) + 0.5) / float64(kept))
			for _, image := range []float64{draw, 2*low - draw, 2*high - draw} {
				sum += numeric.NormalPDF((x - image) / width)
			}
		}
		return sum / width / float64(kept)
	}, quantile(0.001) - 2*width, quantile(0.999) + 2*width
}

// TraceChart draws each chain's trace, for the named parameters or else the first 12.
// Chains that have mixed cover one band, with no drift.
func (r *Result) TraceChart(names ...string) *chart.Chart {
	if r.chains == nil {
		return chart.Failed(errNoDraws)
	}
	return r.panels(names, "", func(j int) *chart.Chart {
		table := frame.Build("draw", "value", "chain")
		for k, series := range r.chains.series(j) {
			for i := 0; i < len(series); i += 1 + len(series)/400 {
				table.Add(r.chains.dropped+i+1, series[i], fmt.Sprint("Chain ", k+1))
			}
		}
		return chart.Lines(table.Frame(), "draw", "value").By("chain").X("Draw").Y("Value")
	})
}
