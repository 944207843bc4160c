package lifecycle

import (
	"context"
	"fmt"

	"github.com/hearth-econ/hearth/pkg/run"
)

// storedRules is what the memo keeps of a solution. The model's functions cannot
// be stored, so the caller supplies them again.
type storedRules struct {
	Stages     []storedStage
	Iterations int
}

type storedStage struct {
	Scale, Shift  float64
	Uneven        bool
	Worth, Policy [][]float64 // by option
}

// SolveOnce is [Solve], but keeps the decision rules on disk for later cells and
// commands. As for [run.Memo], the key is plain data that holds everything the
// model was made from, usually its struct of parameters. It pays for models that
// take a second or more.
func SolveOnce(ctx context.Context, name string, key any, model Model) (*Solution, error) {
	sol, err := newSolution(model)
	if err != nil {
		return nil, err
	}
	// The rules involve no random draws, so every seed shares one entry.
	stored, err := run.Memo(run.WithSeed(ctx, 1), name, key, func(ctx context.Context) (stored storedRules, err error) {
		solved, err := Solve(ctx, model)
		if err != nil {
			return stored, err
		}
		stored.Iterations = solved.iterations
		for _, st := range solved.stages {
			kept := storedStage{Scale: st.scale, Shift: st.shift, Uneven: st.uneven}
			for _, t := range st.tables {
				kept.Worth, kept.Policy = append(kept.Worth, t.worth), append(kept.Policy, t.policy)
			}
			stored.Stages = append(stored.Stages, kept)
		}
		return stored, nil
	})
	if err != nil {
		return nil, err
	}
	fits := len(stored.Stages) == sol.model.Ages.periods()
	for _, kept := range stored.Stages {
		st := stage{scale: kept.Scale, shift: kept.Shift, uneven: kept.Uneven}
		fits = fits && len(kept.Worth) == len(sol.options)
		for i := 0; fits && i < len(sol.options); i++ {
			st.tables, fits = append(st.tables, table{worth: kept.Worth[i], policy: kept.Policy[i]}), len(kept.Worth[i]) == sol.options[i].rows*sol.points
		}
		sol.stages = append(sol.stages, st)
	}
	if !fits {
		return nil, fmt.Errorf("the rules stored under %q belong to a model of another size; put everything that the model is made from into the key", name)
	}
	sol.iterations = stored.Iterations
	return sol, nil
}
