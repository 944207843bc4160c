package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"github.com/hearth-econ/hearth/pkg/equilibrium"
	"github.com/hearth-econ/hearth/pkg/lifecycle"
	"github.com/hearth-econ/hearth/pkg/numeric"
)

const periods = 300

type worker struct{ Skill float64 }

// skills has seven states, a persistence of 0.966, a standard deviation of 0.5 in logs, and a mean of 1.
func skills() numeric.Chain {
	chain := numeric.Rouwenhorst(0.966, 0.5*math.Sqrt(1-0.966*0.966), 7).Map(math.Exp)
	mean := chain.Stationary().Expect(func(skill float64) float64 { return skill })
	return chain.Map(func(skill float64) float64 { return skill / mean })
}

// krusellSmith is the economy of krusell_smith.py.
func krusellSmith() equilibrium.Model {
	chain, grid := skills(), numeric.LogGrid(0, 200, 500, 0.25)
	households := equilibrium.Households[worker]{
		Inputs:  []string{"r", "w", "beta"},
		Outputs: map[string]string{"A": "saved", "C": "consumption"},
		Model: func(in equilibrium.Inputs) lifecycle.Household[worker] {
			return lifecycle.Household[worker]{
				Forever: true, Discount: in.Get("beta"), RiskAversion: 1, Return: 1 + in.Get("r"), Savings: grid,
				States: func(s *worker) []lifecycle.Axis { return []lifecycle.Axis{lifecycle.Markov(&s.Skill, chain)} },
				Income: func(_ int, s worker) float64 { return in.Get("w") * s.Skill },
			}
		},
	}
	capital := 0.11 / 0.035
	return equilibrium.Model{
		Blocks: []equilibrium.Block{households, equilibrium.Equations(`
			Y = Z*K(-1)^alpha;
			r = alpha*Y/K(-1) - delta;
			w = (1 - alpha)*Y;
			[name='capital_market'] A = K;
			[name='goods_market'] Y = C + K - (1 - delta)*K(-1);`)},
		Values:   equilibrium.Values{"alpha": 0.11, "delta": 0.025, "beta": 0.98, "K": capital, "Z": math.Pow(capital, -0.11)},
		Unknowns: []string{"K"}, Targets: []string{"capital_market"}, Identities: []string{"goods_market"},
		Tolerance: 1e-8 / capital, // the peer's 1e-8 is not relative
	}
}

// results are what both programs find. Paths are changes from the steady state.
type results struct {
	Version           string
	Seconds, Compile  float64
	Steady            map[string]float64
	Jacobians         map[string][][]float64 // by "output input"
	Linear, Nonlinear map[string][]float64
}

// solveKrusellSmith does the work that is timed.
func solveKrusellSmith(ctx context.Context) (*equilibrium.Steady, *equilibrium.Response, *equilibrium.Path, error) {
	model := krusellSmith()
	steady, err := model.Calibrate(ctx, equilibrium.Values{"r": 0.01}, "beta")
	if err != nil {
		return nil, nil, nil, err
	}
	experiment := equilibrium.Experiment{Shocks: []equilibrium.Shock{equilibrium.Temporary("Z", 0.01*model.Values["Z"], 0.8)}, Periods: periods}
	response, err := steady.Linear(ctx, experiment)
	if err != nil {
		return nil, nil, nil, err
	}
	path, err := steady.Path(ctx, experiment)
	return steady, response, path, err
}

// askPeer runs krusell_smith.py, which is in the folder scripts.
func askPeer(ctx context.Context, python, scripts string, runs int) (r results, err error) {
	peer := exec.CommandContext(ctx, python, filepath.Join(scripts, "krusell_smith.py"), strconv.Itoa(runs))
	peer.Stderr = os.Stderr
	output, err := peer.Output()
	if err != nil {
		return r, fmt.Errorf("sequence-jacobian: %w", err)
	}
	return r, json.Unmarshal(output, &r)
}
