package liliuyao

import (
	"context"
	_ "embed"
	"fmt"
	"strings"

	"github.com/hearth-econ/hearth/internal/data/carried"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/paper"
	"github.com/hearth-econ/hearth/pkg/run"
)

// surveyTable is one of the tables of a fit to the recorded moments. The sample is scf or scf_types.
func surveyTable(sample, name string) tableMaker {
	return func(ctx context.Context, p Params) (*frame.Frame, error) {
		p.Sample, p.Grid, p.PerYear = sample, p.SCFGrid, Defaults().PerYear // the last two do not bear on the fit
		tables, err := run.Memo(ctx, "liliuyao/scf", p, func(ctx context.Context) ([]*frame.Frame, error) {
			return estimateSurvey(ctx, p, paper.Estimation{})
		})
		if err != nil {
			return nil, err
		}
		for _, table := range tables {
			if named, _, _ := table.Caption(); named == name {
				return credited(table), nil
			}
		}
		return nil, fmt.Errorf("the fit has no table %s", name)
	}
}

func credited(table *frame.Frame) *frame.Frame {
	_, _, note := table.Caption()
	return table.Noted(strings.TrimSpace(strings.TrimSuffix(note, scfCredit) + " " + scfCredit))
}

// Both fits at the defaults, stored because the extension's takes a minute.
var (
	//go:embed scf_stored_estimates.csv
	storedEstimates string
	//go:embed scf_stored_profiles.csv
	storedProfiles string
)

const storedCredit = "Stored results at the default settings; the tables scf and scf_types compute them anew. The types are our extension, and not the paper's. " + scfCredit

func storedTable(text *string) tableMaker {
	return func(context.Context, Params) (*frame.Frame, error) {
		table := carried.Table(*text)
		return table, table.Err()
	}
}

var measureTitles = [len(scfMeasures)][2]string{
	{"Ownership", "Share of couples"}, {"Owners' house value", "Median, years of income"}, {"Net worth", "Median, years of income"},
	{"Net worth of the poorer", "25th percentile, years of income"}, {"Net worth of the richer", "75th percentile, years of income"},
}

// surveyPanels draws the survey in a panel for each of the first few measures, and lets add draw on it.
func surveyPanels(profiles *frame.Frame, measures int, add func(panel *chart.Chart, rows *frame.Frame) *chart.Chart) *chart.Chart {
	profiles = profiles.Derive("low", func(r frame.Row) float64 { return r.Number("data") - 1.96*r.Number("se") }).
		Derive("high", func(r frame.Row) float64 { return r.Number("data") + 1.96*r.Number("se") })
	var panels []*chart.Chart
	for k, titles := range measureTitles[:measures] {
		rows := profiles.Where("measure", scfMeasures[k])
		panel := chart.Points(rows, "age", "data").Named("Survey").Band(rows, "age", "low", "high").Named("Survey")
		panels = append(panels, add(panel, rows).Title(titles[0]).Y(titles[1]))
	}
	return chart.Panels(panels...).X("Age (years)")
}

const bandNote = "The band is the survey's 95% interval. "

func scfFigure(profiles *frame.Frame) *chart.Chart {
	return surveyPanels(profiles, paperMeasures, func(panel *chart.Chart, rows *frame.Frame) *chart.Chart {
		return panel.Lines(rows, "age", "fitted").Named("Fitted").Lines(rows, "age", "start").Named("Before the fit").Dashed()
	}).Note(bandNote + scfCredit)
}

func bothFitsFigure(profiles *frame.Frame) *chart.Chart {
	return surveyPanels(profiles, len(scfMeasures), func(panel *chart.Chart, rows *frame.Frame) *chart.Chart {
		return panel.Lines(rows, "age", "with_types").Named("With types").Lines(rows, "age", "one_type").Named("The paper's model").Dashed()
	}).Note(bandNote + "The paper's model is not fitted to the last two panels. " + storedCredit)
}
