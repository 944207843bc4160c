package janicko

import (
	"context"
	_ "embed" // for published.csv
	"fmt"
	"math"
	"strconv"
	"sync"

	"github.com/hearth-econ/hearth/pkg/frame"
	"github.com/hearth-econ/hearth/pkg/score"
)

//go:embed published.csv
var published string

var printedNumbers = sync.OnceValue(func() *score.Card { return score.New("janicko", published) })

func printed(table string) *frame.Frame { return printedNumbers().Printed(table) }

const (
	summed       = "Follows from the two households' figures."
	onFittedPath = "By the incomplete second-order rule. Not a target of the fit, but it follows from the fitted shocks."
)

// Scorecard sets every number that the paper prints against ours, and tests its claims.
func Scorecard(ctx context.Context) (*frame.Frame, error) {
	p, card := Defaults(), score.New("janicko", published)
	for _, table := range tables() {
		if table.Name[0] != 'T' {
			continue
		}
		computed, err := table.Make(ctx, p)
		if err != nil {
			return nil, err
		}
		card.SetTable(table.Name, computed)
	}
	card.Cells("T2", "*", "*").Input("A parameter. The paper gives neither the moments nor the data of its GMM step.")
	markSteadyStates(card)
	markPaths(card)
	markPresentValues(card)
	for _, mark := range []func(context.Context, Params, *score.Card) error{markText, markEquivalents, testClaims} {
		if err := mark(ctx, p, card); err != nil {
			return nil, err
		}
	}
	return card.Frame()
}

func markSteadyStates(card *score.Card) {
	card.Cells("T1", "*", "y2002").ChangeFrom(func(k score.Key) score.Key { k.Column = "y1991"; return k })
	printed("T1").Filter(func(r frame.Row) bool {
		const accuracy = 1e-5 // of the paper's solver
		if math.Abs(r.Number("y2002")/r.Number("y1991")-1) < accuracy {
			card.Cells("T1", r.Text("row"), "y2002").Implied("Repeats the column of 1991.")
		}
		return false
	})
	card.Cells("T1", "r|ir", "*").Implied("Follows from the discount factor and depreciation.")
	card.Cells("T4|T6", "*", "c|h|v").Implied(summed)
	card.Cells("T1", "c|h|u|v|b_u", "*").Implied(summed)
	card.Cells("T1", "in|x_u|x_c|v_u|v_c", "*").Implied("A fixed multiple of a stock or a flow in the same column.")
	card.Cells("T1", "p_s|x_c_co|x_c_res|pl", "*").Fitted("Used to infer what the paper never states: the intercepts zbar_c and zbar_s, and the stock of land.")
	card.Cells("T1", "b_c", "y1991").Fitted("Used to infer the loan-to-value limit, 0.761, which the text rounds to 0.76.")
}

func markPaths(card *score.Card) {
	for _, sc := range tabulated {
		for part, table := range sc.tables {
			for _, column := range pathColumns[part] {
				card.Cells(table, "*", column).ChangeFrom(func(score.Key) score.Key { return score.Key{Table: "T1", Row: column, Column: sc.steadyColumn()} })
			}
			if sc.firstYear == 0 {
				continue
			}
			card.Cells(table, "*", "*").Implied(onFittedPath)
			for row := 1; row <= sc.rows; row++ {
				for _, column := range pathColumns[part] {
					cell := card.Cells(table, strconv.Itoa(row), column)
					if isMisprint(table, row, column) {
						cell.Explain("A misprint, left out of the fit: the other 16 cells of this period agree to 0.0002.")
					} else {
						cell.Fitted("A target in recovering the US shocks, under the incomplete second-order rule.")
					}
				}
			}
		}
	}
	for measure, columns := range map[string]string{"consumption and housing, units": "c_c|c_u|h_c|h_u", "prices": "r|ir|w|q"} {
		card.Cells("T3|T5", "*", columns).Measure(measure)
	}
	card.Cells("T3", "1", "b_c").Fitted("Used to infer that the 1% shock was rounded to 0.008.")
	card.Cells("T5", "1", "w").Fitted("Used to infer that the 1% shock was rounded to 0.011.")
}

func markPresentValues(card *score.Card) {
	rows, _ := printed("T11").Texts("row") // Cells reports a table without rows
	for _, sc := range tabulated {
		for _, row := range rows {
			card.Cells("T11", row, sc.name+"_actual").ChangeFrom(func(score.Key) score.Key { return score.Key{Table: "T11", Row: row, Column: sc.name + "_steady"} })
		}
	}
	card.Cells("T11", "c|h|v", "*_actual").Implied(summed)
	card.Cells("T11", "*", "us_*_actual").Implied(onFittedPath)
	card.Cells("T11", "*", "*_steady").Implied("Restates Table 1, times the sum of the discount factors.")
	card.Cells("T11", "*", "*_actual").Explain("The level agrees to 0.01%, but the printed change from the steady state is no larger than the slips in the table's last digits.")
	card.Cells("T11", "h", "*_actual").Explain("The printed baseline, 1665.36, is not h_c + 2 h_u = 1665.63, which distorts the change.")
	card.Cells("T11", "h", "ltv_actual").Explain("The paper left out the house price here: its figure times q = 0.948176 is 1665.64.")
	card.Cells("T11", "h_u|h_c", "ltv_actual").Explain("Table 3 implies our figure: q times the first year's change in housing, discounted once. The printed change is about a twelfth of that, for no cause that we found.")
	card.Cells("T11", "v_c", "ltv_actual|productivity_actual").Explain("These two printed cells are swapped: each agrees with our figure for the other to 0.005.")
	card.Cells("T11", "v_c", "us_*_actual").Explain("The printed figure breaks V = V_c + 2 V_u in its own column, which ours satisfies. Corrected, it lies above the steady state, not below.")
	card.Cells("T11", "v_c", "us_2003_2009_steady").Implied("Restates Table 1, which gives -6258.14: one digit is misprinted.")
	card.Cells("T11", "c_u", "us_2003_2009_actual").Explain("The printed figure breaks c = c_c + 2 c_u in its own column, which ours satisfies.")
}

// markEquivalents signs our figures as the text does: a gain for the
// unconstrained and a loss for the constrained are both positive.
func markEquivalents(ctx context.Context, p Params, card *score.Card) error {
	for _, sc := range episodes {
		path, err := sc.path(ctx, p, incomplete)
		if err != nil {
			return err
		}
		s := seriesOf(path)
		card.Set("text", "ce_unconstrained_pct", sc.name, p.summedGain(s, "u", "v_u", 1))
		card.Set("text", "ce_constrained_pct", sc.name, -p.summedGain(s, "c", "v_c", 1))
		if !sc.from2002 {
			card.Set("text", "ce_aggregate_unconstrained_pct", sc.name, p.summedGain(s, "u", "v", p.G))
			card.Set("text", "ce_aggregate_constrained_pct", sc.name, p.summedGain(s, "c", "v", 1))
		}
	}
	card.Cells("text", "ce_*", "*").Source("Section 5.4").Exhibit("welfare").
		Implied("Follows from the fitted shocks, by our reading of a measure that the paper gives only in words.").
		Explain("The path behind it agrees with Tables 7 to 10 to 0.0004, so the gap lies in the definition.")
	card.Cells("text", "ce_constrained_pct", "*").
		Explain("The text reports a loss, and the paper's own Tables 8 and 10 give a gain by this measure: V_c is above its steady state in every printed year from the 11th. Table 11 has the same slip.")
	return nil
}

func testClaims(ctx context.Context, p Params, card *score.Card) error {
	for _, sc := range episodes {
		path, method, err := sc.bestPath(ctx, p)
		if err != nil {
			return err
		}
		basis := "on the exact path"
		if method != exact {
			basis = "by the complete second-order rule (" + noExactPath + ")"
		}
		s, period := seriesOf(path), fmt.Sprintf("%d-%d", sc.firstYear, sc.firstYear+len(sc.shocks(p).LTV)-1)
		rise := func(name string) float64 {
			return 100 * (p.presentValue(func(t int) float64 { return s[name][t] })/p.presentValue(func(int) float64 { return s[name][0] }) - 1)
		}
		total, borrowers, lenders := s["v"][1]-s["v"][0], p.lifetimeGain(s, "c"), p.lifetimeGain(s, "u")
		card.Claim("totals_rise_"+sc.name, rise("c") > 0 && rise("h") > 0, min(rise("c"), rise("h")),
			fmt.Sprintf("Total consumption and housing rose in %s. Their present values change by %+.2f%% and %+.2f%% %s.", period, rise("c"), rise("h"), basis))
		card.Claim("welfare_rises_"+sc.name, total > 0, total,
			fmt.Sprintf("Total welfare rose in %s. The sum of lifetime utilities changes by %+.2f %s.", period, total, basis))
		card.Claim("borrowers_lose_"+sc.name, borrowers < 0 && lenders > 0, borrowers,
			fmt.Sprintf("Welfare passed from constrained to unconstrained households in %s. Their lasting consumption changes by %+.2f%% and %+.2f%% %s. The table assumptions shows on what that depends.", period, borrowers, lenders, basis))
	}
	var housing [2]float64
	for i, sc := range []scenario{productivity, services} {
		var err error
		housing[i], err = sc.impact(ctx, p, "h_c")
		if err != nil {
			return err
		}
	}
	card.Claim("services_like_manufacturing", housing[0]*housing[1] > 0, housing[1],
		fmt.Sprintf("A productivity shock acts alike in manufacturing and in services. Constrained housing moves by %+.2f%% and %+.2f%% in the first year; the text gives -0.26%% and -0.41%%.", housing[0], housing[1]))
	card.Cells("claims", "*", "*").Exhibit("welfare")
	card.Cells("claims", "services_*", "*").Exhibit("text")
	return nil
}
