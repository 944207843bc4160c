package broyden

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/optimize"
)

func TestARunOfSystemsIsSolvedFromAGoodOrUselessJacobian(t *testing.T) {
	for _, guess := range [][]float64{{1, 1, 0, 3}, {0, 0, 0, 0}} {
		solver, x := Solver{Jacobian: mat.NewDense(2, 2, guess)}, []float64{0, 1}
		for _, level := range []float64{1.1, 1.2, 1.3} {
			var last float64
			x = testenv.Must(solver.Solve(t.Context(), func(x, r []float64) error {
				r[0], r[1], last = math.Exp(x[0])+x[1]-3, x[1]*x[1]*x[1]-level, x[0]
				return nil
			}, x, optimize.Settings{Tolerance: 1e-10}))
			testenv.Near(t, "the root", x[0], math.Log(3-math.Cbrt(level)), 1e-9)
			testenv.Near(t, "the last call", last, x[0], 0)
		}
	}
}

func TestASystemWithNoRootIsAnError(t *testing.T) {
	solver := Solver{Jacobian: mat.NewDense(1, 1, []float64{1})}
	_, err := solver.Solve(t.Context(), func(x, r []float64) error {
		r[0] = 1 + x[0]*x[0]
		return nil
	}, []float64{1}, optimize.Settings{Tolerance: 1e-8})
	if err == nil {
		t.Error("1 + x² was given a root")
	}
}

func TestNoStepIsLongerThanAllowed(t *testing.T) {
	solver, last := Solver{Jacobian: mat.NewDense(1, 1, []float64{0.01}), LongestStep: 0.5}, 0.0
	x := testenv.Must(solver.Solve(t.Context(), func(x, r []float64) error {
		testenv.Near(t, "a step", x[0], last, 0.5+1e-12)
		r[0], last = math.Atan(x[0]-3), x[0]
		return nil
	}, []float64{0}, optimize.Settings{Tolerance: 1e-10}))
	testenv.Near(t, "the root", x[0], 3, 1e-9)
}
