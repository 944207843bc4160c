package szabo

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/param"
	"github.com/hearth-econ/hearth/pkg/score"
)

// baselineColumns sets the baseline of Tables 6 to 8 under the reading cleared beside the print.
func baselineColumns(ctx context.Context, p Params) (*frame.Frame, error) {
	var records cohortRecords
	err := newPlanners(p, scenarios[0]).each(ctx, func(ctx context.Context, e int, g *planner) error {
		masses, err := g.live(ctx, []prices{p.fixedPrices()})
		if err == nil {
			records[e].families = g.families(firstCohort, terminalAge, masses[terminalAge], family{})
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	sol := &Solution{p, scenarios[:1], []*outcome{records.outcome([periods]clearing{})}}
	table := sol.besidePrintedBaseline()
	return table, table.Err()
}

func (sol *Solution) besidePrintedBaseline() *frame.Frame {
	card := score.New("szabo", published)
	var parts []*frame.Frame
	for i, ours := range []*frame.Frame{sol.sortingByEducation(), sol.table7(), sol.sortingByChildren()} {
		name := fmt.Sprint("T", 6+i)
		printed := card.Printed(name).Select("row", "baseline").Rename("baseline", "printed").Complete("printed")
		parts = append(parts, printed.Join(ours.Select("row", "baseline").Rename("baseline", "computed"), "row").Tagged("table", name))
	}
	return frame.Stack(parts...).Select("row", "table", "printed", "computed")
}

func misses(beside *frame.Frame) ([]float64, error) {
	return beside.Derive("miss", func(r frame.Row) float64 { return r.Number("computed") - r.Number("printed") }).Numbers("miss")
}

// baselineLoss is what the table refit minimises.
func (sol *Solution) baselineLoss() float64 {
	gaps, _ := misses(sol.besidePrintedBaseline()) // every solution has these columns
	return floats.Dot(gaps, gaps)
}

// refitted are the tastes that the baseline columns speak to. Those have no tenure, so w_o stays as printed.
var refitted = []string{"w_n_low", "w_n_high", "w_h", "w_l"}

// refit chooses the tastes of the reading cleared by least squares on the baseline columns, and on nothing else.
func refit(ctx context.Context, p Params) (*frame.Frame, error) {
	residuals := func(ctx context.Context, x []float64) ([]float64, error) {
		trial := p
		if err := param.SetNumbers(&trial, refitted, x); err != nil {
			return nil, err
		}
		table, err := baselineColumns(ctx, trial)
		if err != nil {
			return nil, err
		}
		return misses(table)
	}
	values := func(t Tastes) []float64 { return []float64{t.ChildrenLow, t.ChildrenHigh, t.Crowding, t.Distance} }
	best, err := optimize.Minimize(ctx, optimize.Problem{Names: refitted, Start: values(p.Tastes), Residuals: residuals,
		Lower: []float64{0, 0, 0, -4}, Upper: []float64{4, 4, 4, 4}}, optimize.TrustRegion{Tolerance: 0.002})
	if err != nil {
		return nil, fmt.Errorf("refitting the tastes: %w", err)
	}
	table := frame.New(frame.Texts("parameter", refitted), frame.Numbers("printed", values(printedTastes)),
		frame.Numbers("start", values(p.Tastes)), frame.Numbers("fitted", best.X)).Decimals(3).
		Noted(fmt.Sprintf("Least squares on the baseline columns of Tables 6 to 8, whose squared misses sum to %.3f. The search is local.", best.Loss))
	if len(best.AtBound) > 0 {
		table = table.Warned(fmt.Sprintf("The search ended on a bound of %v.", best.AtBound))
	}
	return table, nil
}

// refitBaseline scores the targets of the fit.
func refitBaseline(ctx context.Context, p Params) (*frame.Frame, error) {
	table, err := baselineColumns(ctx, p)
	if err != nil {
		return nil, err
	}
	return table.Decimals(2).Tagged("verdict", string(score.Fitted)).
		Noted("Shares of couples in each kind of home (Tables 6 and 8) and children (Table 7). All are targets of the fit, so none is a test."), nil
}
