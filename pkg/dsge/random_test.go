package dsge_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/dsge"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// randomModel writes a nonlinear model with long leads and lags. Each equation
// depends only weakly on all but its own variable, so the model is determinate.
func randomModel(seed int) string {
	random := numeric.Stream(7, seed)
	n := 3 + random.IntN(4)
	variable := func() string {
		return fmt.Sprintf("y%d(%d)", random.IntN(n), []int{-3, -2, -1, -1, 0, 0, 1, 1, 2}[random.IntN(9)])
	}
	shapes := []string{"A*B", "log(A)*B", "A^p/B", "exp(A - B)", "sqrt(A + B)", "A^B", "normcdf(A)/B", "max(A, 0.1*B)", "atan(A)*erf(B)"}
	var text strings.Builder
	fmt.Fprintf(&text, "@#for i in 0:%d\nvar y@{i};\n@#endfor\nvarexo e u; parameters p; p = %.2f;\nmodel;\n", n-1, 0.5+random.Float64())
	for i := range n {
		fmt.Fprintf(&text, "y%d = %.2f + 0.2*y%[1]d(-1) + 0.2*y%[1]d(+1)", i, 0.5+0.2*random.Float64())
		for range 2 {
			term := strings.NewReplacer("A", variable(), "B", variable()).Replace(shapes[random.IntN(len(shapes))])
			fmt.Fprintf(&text, " + %.3f*%s", 0.1*random.Float64()-0.05, term)
		}
		fmt.Fprintf(&text, " + %.2f*(exp(e) - 1) + %.2f*u(%d)*y%d;\n", random.Float64(), random.Float64(), random.IntN(3)*min(i, 1)-min(i, 1), i)
	}
	fmt.Fprintf(&text, "end;\ninitval;\n@#for i in 0:%d\ny@{i} = 1;\n@#endfor\nend;\nsteady;\n", n-1)
	return text.String()
}

const randomShocks = "shocks; var e; stderr 0.05; var u = 0.001; corr e, u = -0.3; end;\n"

var randomCommands = []string{
	"shocks; var e; periods 1 3:5; values 0.2 -0.1; var u; periods 7; values 0.1; end;\nsimul(periods=40);",
	randomShocks + "stoch_simul(order=2, irf=0);",
	"endval; e = 0.1; u = -0.02; end;\nsteady;\nperfect_foresight_setup(periods=30);\nperfect_foresight_solver;",
	randomShocks + "stoch_simul(order=1, irf=10, hp_filter=100);",
	randomShocks + "stoch_simul(order=2, irf=0, pruning);",
}

func TestRulesApproachTheExactPathInRandomModels(t *testing.T) {
	for seed := range 20 {
		m := testenv.Must(dsge.Parse(randomModel(seed)))
		shocks := dsge.Shocks{"e": {1e-3, 0, -1e-3}, "u": {0, 1e-3, 1e-3, -1e-3}}
		exact := testenv.Must(m.Path(t.Context(), dsge.Experiment{Periods: 80, Shocks: shocks, Tolerance: 1e-13}))
		testenv.Near(t, "first order's error", distance(m, exact, testenv.Must(testenv.Must(m.FirstOrder(t.Context())).Announced(shocks, 20)), 20), 0, 1e-5)
		testenv.Near(t, "second order's error", distance(m, exact, testenv.Must(testenv.Must(m.SecondOrder(t.Context())).Announced(shocks, 20)), 20), 0, 2e-8)
	}
}

func TestWrittenModelReadsBackTheSame(t *testing.T) {
	for seed := range 10 {
		m := testenv.Must(testenv.Must(dsge.Parse(randomModel(seed) + "half = p/2; disp(half)")).With(dsge.Values{"p": 2}))
		e := dsge.Experiment{Periods: 30, Shocks: dsge.Shocks{"e": {0.1, -0.1}}, Permanent: dsge.Values{"u": 0.02}, LastEquations: map[string]string{"2": "y1 = y1(-1)"}}
		ours := testenv.Must(testenv.Must(m.Path(t.Context(), e)).Series("y1"))
		table := testenv.Must(testenv.Must(testenv.Must(dsge.Parse(testenv.Must(m.Mod(t.Context(), &e)))).Run(t.Context())).Table("path"))
		for period, value := range testenv.Must(table.Numbers("y1")) {
			testenv.Near(t, "y1", value, ours[period], 1e-9)
		}
	}
}
