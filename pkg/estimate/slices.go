package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/internal/progress"
	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/chart"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Slices moves each parameter in turn across three standard errors either side
// of its estimate, or a tenth of its value if it has none, with the rest held
// fixed. The columns are parameter, value, loss and estimate; the loss is
// missing where the model fails. It costs points evaluations for each parameter.
func (r *Result) Slices(ctx context.Context, points int) (*frame.Frame, error) {
	lossAt, err := r.Model.lossFunction()
	if err != nil {
		return nil, err
	}
	if points < 3 || points > 1001 {
		return nil, fmt.Errorf("a slice takes from 3 to 1001 points, not %d", points)
	}
	var inputs [][]float64
	for j, x := range r.Estimates {
		reach := 3 * r.Errors[j]
		if !(reach > 0) {
			reach = cmp.Or(math.Abs(x), 1) / 10
		}
		low, high := x-reach, x+reach
		if r.Model.Lower != nil {
			low, high = max(low, r.Model.Lower[j]), min(high, r.Model.Upper[j])
		}
		for i := range points {
			moved := slices.Clone(r.Estimates)
			moved[j] = min(low+(high-low)*float64(i)/float64(points-1), high)
			inputs = append(inputs, moved)
		}
	}
	bar := progress.Start("slices of the loss", len(inputs))
	defer bar.Done()
	outcomes, err := work.Evaluate(atTrialPoints(ctx), work.Batch{Inputs: inputs, Do: func(ctx context.Context, x []float64) ([]float64, error) {
		defer bar.Add(1)
		loss, err := lossAt(ctx, x)
		return []float64{loss}, err
	}})
	if err != nil {
		return nil, err
	}
	table := frame.Build("parameter", "value", "loss", "estimate")
	for i, o := range outcomes {
		j, loss := i/points, math.NaN()
		if o.Failure == "" && finite.Is(o.Values[0]) {
			loss = o.Values[0]
		}
		table.Add(r.Names[j], inputs[i][j], loss, r.Estimates[j])
	}
	return table.Frame().Labelled("loss", r.Model.LossName).Titled("Slices of the loss"), nil
}

// SliceChart draws [Result.Slices] at 11 points.
func (r *Result) SliceChart(ctx context.Context) *chart.Chart {
	table, err := r.Slices(ctx, 11)
	if err != nil {
		return chart.Failed(err)
	}
	return drawSlices(table)
}

// drawSlices draws a table from [Result.Slices], with a panel for each parameter.
func drawSlices(table *frame.Frame) *chart.Chart {
	if err := table.Select("parameter", "value", "loss", "estimate").Err(); err != nil {
		return chart.Failed(err)
	}
	names := largest(table, "parameter", "loss", table.Len())
	note := "One parameter moves at a time; the upright line is its estimate."
	if len(names) > mostPanels {
		note += fmt.Sprintf(" The first %d parameters of %d.", mostPanels, len(names))
	}
	var panels []*chart.Chart
	for _, name := range names[:min(len(names), mostPanels)] {
		rows := table.Where("parameter", name)
		estimate, _ := rows.Column("estimate")
		panels = append(panels, chart.Lines(rows, "value", "loss").RuleX(estimate.Number(0), "").Title(fmt.Sprint(name)).X(fmt.Sprint(name)))
	}
	return chart.Panels(panels...).Title("Slices of the loss").Note(note)
}
