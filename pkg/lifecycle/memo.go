package lifecycle

import (
	"context"

	"github.com/hearth-econ/hearth/internal/household"
	"github.com/hearth-econ/hearth/internal/memo"
	"github.com/hearth-econ/hearth/internal/work"
)

// SolveOnce is [Solve], but keeps the policy functions on disk for later cells and
// commands. The model is known by its numbers and by the values of its functions on the
// grids, so after any change it is solved again. The key is more plain data to tell
// entries apart, and may be nil. It pays for models that take a second or more.
func SolveOnce(ctx context.Context, name string, key any, model Model) (*Solution, error) {
	c, err := compileModel(model)
	if err != nil {
		return nil, err
	}
	fingerprint, err := c.fingerprint(ctx)
	if err != nil {
		return nil, err
	}
	// Policy functions involve no random draws, so every seed shares one entry.
	var solved *Solution
	stored, err := memo.Do(work.WithSeed(ctx, 1), name, []any{key, fingerprint}, func(ctx context.Context) (stored household.Stored, err error) {
		solved, err = c.solve(ctx)
		if err != nil {
			return stored, err
		}
		return solved.core.Store(), nil
	})
	if err != nil {
		return nil, err
	}
	if solved != nil {
		return solved, nil
	}
	if err := c.checkIgnoresCash(ctx); err != nil {
		return nil, err
	}
	core, err := c.problem.Restore(stored)
	if err != nil {
		return nil, err
	}
	return &Solution{c, core}, nil
}
