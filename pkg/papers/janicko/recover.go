package janicko

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/optimize"
	"github.com/hearth-econ/hearth/pkg/run"
)

// isMisprint singles out the one cell of Tables 3 to 10 that no shocks can give.
func isMisprint(table string, row int, column string) bool {
	return table == "T9" && row == 3 && column == "ir"
}

// recoverShocks fits every shock of an episode to the first 20 rows of its two
// printed tables, by least squares under the rule that made them.
func recoverShocks(ctx context.Context, p Params, sc scenario) (Shocks, error) {
	s, err := Solve(ctx, sc.start(p))
	if err != nil {
		return Shocks{}, err
	}
	rule, err := s.rule(ctx, incomplete)
	if err != nil {
		return Shocks{}, err
	}
	n := len(sc.shocks(p).LTV)
	split := func(x []float64) Shocks { return Shocks{Manufacturing: x[:n], LTV: x[n:]} }
	tables := [2]series{seriesOf(printed(sc.tables[0])), seriesOf(printed(sc.tables[1]))}
	misses := func(_ context.Context, x []float64) (out []float64, err error) {
		path, err := rule.Announced(split(x).byName(), sc.rows)
		if err != nil {
			return nil, err
		}
		for part, table := range tables {
			for _, column := range pathColumns[part] {
				ours, _ := path.Series(column) // each is a variable of the model
				for row := 1; row <= sc.rows; row++ {
					if !isMisprint(sc.tables[part], row, column) {
						out = append(out, ours[row]-table[column][row-1])
					}
				}
			}
		}
		return out, nil
	}
	fit, err := optimize.Minimize(ctx, optimize.Problem{Start: s.roughShocks(tables[0], n), Steps: slices.Repeat([]float64{1e-6}, 2*n), Residuals: misses}, optimize.GaussNewton{})
	if err != nil {
		return Shocks{}, err
	}
	return split(fit.X), nil
}

// roughShocks starts the search, which has false minima. The collateral
// constraint gives each year's limit, and the factor-price frontier gives
// productivity from the wage and the rent of capital.
func (s *Solution) roughShocks(table series, n int) []float64 {
	p, steady := s.params, s.steady.Values
	capitalShare := 0.0
	for _, sector := range p.sectors() {
		capitalShare += sector.inCo * sector.alpha
	}
	shocks, price, z := make([]float64, 2*n), steady["q"], steady["z_m"]
	for t := range n {
		cost := math.Pow(table["r"][t]/steady["r"], capitalShare) * math.Pow(table["w"][t]/steady["w"], 1-capitalShare)
		next := steady["z_m"] * math.Pow(cost, 1/p.BetaCo)
		shocks[t], shocks[n+t] = next-p.ZbarM-p.AM*z, -table["b_c"][t]/(price*table["h_c"][t])-p.LTV
		price, z = table["q"][t], next
	}
	return shocks
}

// shockTable sets the shocks in use beside those recovered afresh.
func shockTable(ctx context.Context, _ Params) (*frame.Frame, error) {
	return run.Memo(ctx, "janicko shocks", 0, func(ctx context.Context) (*frame.Frame, error) {
		p := Defaults()
		table := frame.Build("year", "productivity", "productivity_recovered", "ltv", "ltv_recovered", "source")
		farthest := 0.0
		for _, sc := range episodes {
			found, err := recoverShocks(ctx, p, sc)
			if err != nil {
				return nil, err
			}
			used, limit := sc.shocks(p), sc.start(p).LTV
			for i := range used.LTV {
				source := "fitted"
				if slices.Contains([]int{1992, 1993, 2003}, sc.firstYear+i) {
					source = "the paper's text"
				}
				table.Add(sc.firstYear+i, p.ZbarM+used.Manufacturing[i], p.ZbarM+found.Manufacturing[i], limit+used.LTV[i], limit+found.LTV[i], source)
				farthest = max(farthest, math.Abs(used.Manufacturing[i]-found.Manufacturing[i]), math.Abs(used.LTV[i]-found.LTV[i]))
			}
		}
		return table.Frame().Decimals(3, "productivity", "ltv").Decimals(5, "productivity_recovered", "ltv_recovered").
			Noted(fmt.Sprintf("Recovered at the paper's parameters from rows 1 to 20 of Tables 7 to 10, with all 32 shocks free. None is more than %.5f from the value in use.", farthest)), nil
	})
}
