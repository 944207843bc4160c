package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

// The Jacobian is printed in sequence-jacobian's notebook krusell_smith.ipynb, with the error of a one-sided step of 1e-4.
func TestKrusellSmithHasItsPublishedJacobian(t *testing.T) {
	steady := testenv.Must(krusellSmith().Calibrate(t.Context(), equilibrium.Values{"r": 0.01}, "beta"))
	for name, want := range map[string]float64{"beta": 0.98195279, "K": 22.0 / 7, "w": 0.89, "C": 0.921428571429} {
		testenv.Near(t, name, testenv.Must(steady.Value(name)), want, 2e-8)
	}
	got := testenv.Must(steady.Jacobian(t.Context(), "C", "r", 3))
	want := []float64{0.09578534, -0.68179015, -0.64119935, 0.09413756, 0.13463153, -0.64841526, 0.09250592, 0.12963223, 0.16651934}
	testenv.Near(t, "the largest gap", floats.Distance(slices.Concat(got...), want, math.Inf(1)), 0, 1e-4)
}

func TestLongKrusellSmithAgreesWithSequenceJacobian(t *testing.T) {
	testenv.Long(t)
	peer := testenv.Must(askPeer(t.Context(), testenv.Python(t, "sequence-jacobian"), ".", 0))
	steady, response, path, err := solveKrusellSmith(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if len(peer.Steady) != 6 || len(peer.Jacobians) != 4 || len(peer.Linear) != 5 {
		t.Fatalf("the peer gave %d values, %d Jacobians and %d responses", len(peer.Steady), len(peer.Jacobians), len(peer.Linear))
	}
	// Each gap is a share of the largest entry.
	compare := func(what string, got, want []float64, tolerance float64) {
		t.Helper()
		testenv.Near(t, what, floats.Distance(got, want, math.Inf(1))/floats.Norm(want, math.Inf(1)), 0, tolerance)
	}
	for name, want := range peer.Steady {
		testenv.Near(t, "the steady "+name, testenv.Must(steady.Value(name)), want, 2e-8)
	}
	for pair, want := range peer.Jacobians {
		output, input, _ := strings.Cut(pair, " ")
		got := testenv.Must(steady.Jacobian(t.Context(), output, input, periods))
		compare("the Jacobian "+pair, slices.Concat(got...), slices.Concat(want...), 1e-5)
	}
	for name, want := range peer.Linear {
		// The peer's response rests on its default, one-sided step.
		compare("the linear response of "+name, testenv.Must(response.Deviations().Numbers(name)), want, 1e-4)
		compare("the nonlinear path of "+name, testenv.Must(path.Deviations().Numbers(name)), peer.Nonlinear[name], 1e-5)
	}
}

func BenchmarkKrusellSmith(b *testing.B) {
	for b.Loop() {
		if _, _, _, err := solveKrusellSmith(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}

// One Jacobian over 300 periods, with 75 ages, 7 income states and 400 savings points. The steady state is timed too.
func BenchmarkLifeCycleJacobian(b *testing.B) {
	chain, grid := skills(), numeric.LogGrid(0, 200, 400, 0.25)
	model := equilibrium.Model{Values: equilibrium.Values{"r": 0.02}, Blocks: []equilibrium.Block{equilibrium.Households[worker]{
		Inputs: []string{"r"}, Outputs: map[string]string{"C": "consumption"},
		Model: func(in equilibrium.Inputs) lifecycle.Household[worker] {
			return lifecycle.Household[worker]{
				Ages: lifecycle.Ages{First: 26, Last: 100}, Discount: 0.98, RiskAversion: 2, Return: 1 + in.Get("r"), Savings: grid,
				States: func(s *worker) []lifecycle.Axis { return []lifecycle.Axis{lifecycle.Markov(&s.Skill, chain)} },
				Income: func(age int, s worker) float64 {
					if age >= 65 {
						return 0.5
					}
					return s.Skill
				},
				Survival: func(age int, _ worker) float64 { return 1 - 0.001*math.Exp(0.075*float64(age-26)) },
			}
		},
	}}}
	for b.Loop() {
		testenv.Must(testenv.Must(model.Steady(b.Context())).Jacobian(b.Context(), "C", "r", periods))
	}
}
