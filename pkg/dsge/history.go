package dsge

import (
	"fmt"
	"math"
	"slices"

	"github.com/hearth-econ/hearth/internal/equations/expr"
	"github.com/hearth-econ/hearth/internal/maths/finite"
	"github.com/hearth-econ/hearth/pkg/dsge/internal/symbolic"
)

// past gives the unknowns' values in period 0 from histval, where, as in
// Dynare, whatever is left out is zero.
func (s *script) past(l *symbolic.Layout) ([]float64, error) {
	for _, h := range s.history {
		if !finite.Is(h.value) {
			return nil, fmt.Errorf("histval gives %s the value %g", s.file.Name(h.leaf), h.value)
		}
	}
	given := map[expr.Node]float64{}
	for _, h := range s.history {
		given[*h.leaf] = h.value
	}
	meanings := make([]*expr.Node, l.Size())
	for i := range meanings {
		meanings[i] = l.Meaning(i)
	}
	values := make([]float64, len(meanings))
	expr.Compile(meanings).Machine(1, s.Value).Run(0, 1, func(leaf *expr.Node, _ int, to []float64) {
		to[0] = given[*leaf]
		if leaf.Shift > 0 {
			to[0] = s.Value(leaf)
		}
	}, values)
	return values, nil
}

// historyLeftOut warns of the lags that histval does not give, where zero is not
// the value that initval or the steady state would have given them.
func (s *script) historyLeftOut(usual *symbolic.Calibration) []string {
	given := map[expr.Node]bool{}
	for _, h := range s.history {
		given[*h.leaf] = true
	}
	b := symbolic.NewBuilder(s.file)
	var residuals []*expr.Node
	for _, e := range s.file.Equations {
		residuals = append(residuals, b.Residual(e))
	}
	var missing []string
	for _, leaf := range expr.Order(residuals...) {
		for shift := 0; symbolic.IsVariable(leaf) && shift > leaf.Shift; shift-- {
			date := expr.Node{Op: leaf.Op, Index: leaf.Index, Shift: shift}
			if !given[date] && math.Abs(usual.Value(leaf)) > 1e-12 {
				missing = append(missing, fmt.Sprintf("%s(%d)", s.file.Name(leaf), shift))
			}
			given[date] = true
		}
	}
	if len(missing) == 0 {
		return nil
	}
	slices.Sort(missing)
	return []string{"histval gives no value to " + symbolic.List(missing) + ", so that is taken as 0, as in Dynare, and not from initval or the steady state."}
}
