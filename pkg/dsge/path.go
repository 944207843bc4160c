package dsge

import (
	"math"
	"strings"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/dense"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// Path holds the endogenous variables in each period, from 0.
type Path struct {
	// Residual is the largest error in any equation and period of an exact
	// path, and Iterations the number of Jacobians that it took. A path from a
	// [Rule] has neither: its Residual is NaN.
	Residual   float64
	Iterations int
	// Warnings say, for one, that the horizon is too short.
	Warnings []string

	source *source
	// levels has a row for each period, and may end in auxiliary columns.
	levels dense.Matrix
	// regimes, for a piecewise-linear path, has a bit for each constraint in each period.
	regimes []int
}

// Series returns one variable's levels, indexed by period.
func (p *Path) Series(name string) ([]float64, error) {
	leaf, err := p.source.find(name, "variable", expr.Endo)
	if err != nil {
		return nil, err
	}
	return p.levels.PickColumns([]int{leaf.Index}).Data, nil
}

// Until returns the path up to a period, since a horizon is often longer than
// the part worth showing.
func (p *Path) Until(period int) *Path {
	start := *p
	start.levels = p.levels.Slice(0, min(max(period, 0), p.levels.Rows-1)+1)
	return &start
}

// Frame is the path as a table: period, then each variable's level.
func (p *Path) Frame() *frame.Frame {
	return p.source.byPeriod(p.levels).Noted(sentences(p.Warnings))
}

// Deviations is like [Path.Frame], with each variable's distance from its value
// in period 0, which is the steady state unless the experiment gave it an Initial value.
func (p *Path) Deviations() *frame.Frame {
	return p.relative(func(level, start float64) float64 { return level - start })
}

// Percent is like [Path.Deviations], in percent of the size of the value in
// period 0. A variable that starts at zero is taken for a rate, and its change is
// multiplied by 100 to give percentage points. If it is in percent already, use Deviations.
func (p *Path) Percent() *frame.Frame {
	return p.relative(func(level, start float64) float64 {
		if startsAtZero(start) {
			return 100 * (level - start)
		}
		return 100 * (level - start) / math.Abs(start)
	})
}

func startsAtZero(level float64) bool { return math.Abs(level) < 1e-10 }

func (p *Path) relative(change func(level, start float64) float64) *frame.Frame {
	changes := p.levels.Clone()
	for k, level := range p.levels.Data {
		changes.Data[k] = change(level, p.levels.Data[k%changes.Cols])
	}
	return p.source.byPeriod(changes).Noted(sentences(p.Warnings))
}

// byPeriod makes a table from rows that start at period 0.
func (s *source) byPeriod(rows dense.Matrix) *frame.Frame {
	periods := frame.Sequence(s.unusedName("period"), 0, rows.Rows-1).Labelled("Period")
	return frame.New(periods).With(s.columns(dense.Indices(0, len(s.file.Endo)), rows.Transposed().Split())...)
}

// columns names a series after each of some variables.
func (s *source) columns(variables []int, series [][]float64) []frame.Column {
	columns := make([]frame.Column, len(variables))
	for k, v := range variables {
		columns[k] = frame.Numbers(s.file.Endo[v].Name, series[k]).Labelled(s.file.Endo[v].Long)
	}
	return columns
}

// unusedName returns a name for a column of ours that the model does not use.
func (s *source) unusedName(name string) string {
	for leaf := s.file.Find(name); leaf != nil && leaf.Op != expr.Helper; leaf = s.file.Find(name) {
		name += "_"
	}
	return name
}

func sentences(warnings []string) string { return strings.Join(warnings, " ") }
