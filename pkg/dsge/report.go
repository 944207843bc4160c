package dsge

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/bayes"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/show"
)

// Report holds what a file's commands computed.
type Report struct {
	// Warnings list the lines that were skipped, and doubts about the results.
	Warnings []string

	model  *Model
	steady Values
	tables []*frame.Frame
	kinds  []string // each table's name before any number is added
	// quiet marks the tables that the text did not ask for, which Show leaves out.
	quiet     []bool
	estimates []*Estimate // one for each table of that kind
}

func (r *Report) add(table *frame.Frame) {
	kind, _, _ := table.Caption()
	r.tables, r.kinds, r.quiet = append(r.tables, table), append(r.kinds, kind), append(r.quiet, false)
}

func (r *Report) addQuietly(table *frame.Frame) {
	r.add(table)
	r.quiet[len(r.quiet)-1] = true
}

// Posterior is the result of the text's last estimation, with its draws and their charts, or nil.
func (r *Report) Posterior() *bayes.Result {
	if len(r.estimates) == 0 {
		return nil
	}
	return r.estimates[len(r.estimates)-1].Result
}

// addSteady adds a steady state, unless an earlier command has just found it.
func (r *Report) addSteady(s *Steady) {
	same := func(a, b float64) bool { return math.Abs(a-b) <= 1e-10*max(1, math.Abs(a)) }
	if !maps.EqualFunc(r.steady, s.Values, same) {
		r.steady = s.Values
		r.add(s.Frame())
	}
}

// finish numbers all but the last table of each kind.
func (r *Report) finish() {
	total, seen := map[string]int{}, map[string]int{}
	for _, kind := range r.kinds {
		total[kind]++
	}
	for i, kind := range r.kinds {
		seen[kind]++
		if total[kind] > 1 {
			_, title, _ := r.tables[i].Caption()
			r.tables[i] = r.tables[i].Titled(fmt.Sprintf("%s (%d of %d)", title, seen[kind], total[kind]))
		}
		if seen[kind] < total[kind] {
			r.tables[i] = r.tables[i].Named(fmt.Sprintf("%s_%d", kind, seen[kind]))
		}
	}
}

// Tables lists the results in the order computed. Their names are steady_state,
// residuals, roots, path, rule, simulation, moments, correlations,
// autocorrelations, variance_decomposition, conditional_variance_decomposition
// and irf; estimates, fit, smoothed_shocks, smoothed_variables, filtered_variables,
// shock_decomposition, forecast and posterior_irf; regimes and linear_path.
//
// Where one is computed more than once, the last has the plain name and
// the earlier ones end in _1, _2 and so on.
func (r *Report) Tables() []*frame.Frame { return slices.Clone(r.tables) }

// Table finds one of the [Report.Tables] by name.
func (r *Report) Table(name string) (*frame.Frame, error) {
	var names []string
	for _, table := range r.tables {
		own, _, _ := table.Caption()
		if strings.EqualFold(own, name) {
			return table, table.Err()
		}
		names = append(names, own)
	}
	return nil, suggest.Unknown("table", name, names)
}

// Charts draws each path, forecast and decomposition, and the responses to each shock,
// for each of the named variables. With no names it draws the first 12. An estimation
// adds its priors and posteriors, and its smoothed shocks.
func (r *Report) Charts(variables ...string) []*chart.Chart {
	var charts []*chart.Chart
	for i := range r.tables {
		charts = append(charts, r.draw(i, variables)...)
	}
	return charts
}

func (r *Report) draw(i int, variables []string) []*chart.Chart {
	table := r.tables[i]
	_, title, note := table.Caption()
	switch s := r.model.source; r.kinds[i] {
	case "estimates":
		earlier := slices.DeleteFunc(slices.Clone(r.kinds[:i]), func(kind string) bool { return kind != "estimates" })
		return []*chart.Chart{r.estimates[len(earlier)].Chart().Title("Priors and posteriors")}
	case "smoothed_shocks":
		return []*chart.Chart{s.shocksChart(table)}
	case "forecast":
		return []*chart.Chart{s.forecastChart(only(table, "variable", variables), nil)}
	case "shock_decomposition":
		return s.decompositionCharts(only(table, s.unusedName("variable"), variables))
	case "posterior_irf":
		return s.bandCharts(only(table, "variable", variables))
	case "path":
		return []*chart.Chart{panels(table, "", "Level", "", variables).Title(title)}
	case "irf":
		column := table.Names()[1]
		shocks, _ := table.Texts(column)
		var charts []*chart.Chart
		for _, shock := range slices.Compact(shocks) {
			responses := table.Where(column, shock).Drop(column)
			charts = append(charts, panels(responses, "", "Deviation", note, variables).Title(title+": "+s.title(shock)))
		}
		return charts
	}
	return nil
}

// Show displays the equations, then the results in order: paths and impulse
// responses as charts, and all but a random simulation as tables.
func (r *Report) Show() {
	const mostEquations = 100
	for _, warning := range r.Warnings {
		show.Warn("%s", warning)
	}
	count := len(r.model.file.Equations)
	if count <= mostEquations {
		show.Math(r.model.LaTeX())
	} else {
		show.Text("The model has %d equations; Model.LaTeX typesets them.", count)
	}
	for i, table := range r.tables {
		if r.quiet[i] || slices.Contains([]string{"simulation", "smoothed_variables", "filtered_variables"}, r.kinds[i]) {
			continue
		}
		charts := r.draw(i, nil)
		if charts == nil || r.kinds[i] == "estimates" {
			show.Table(table.Named(""))
		}
		if charts != nil {
			show.Chart(charts...)
		}
	}
}

// Show loads a .mod file, runs it and displays its equations, tables and
// charts. Like the functions of package show, it ends the cell on an error.
func Show(ctx context.Context, path string, defines ...string) {
	m, err := Load(path, defines...)
	if err != nil {
		show.Stop(err)
	}
	report, err := m.Run(ctx)
	report.Show()
	if err != nil {
		show.Stop(err)
	}
}
