package run

import (
	"context"

	"github.com/hearth-econ/hearth/internal/memo"
)

// Memo returns what compute returns, and keeps it on disk for later cells,
// kernels and commands.
//
// The key is plain data, usually a struct of parameters, and must hold all that
// compute reads apart from the seed and code: a change to hearth, to your own
// packages or to a notebook's declarations is noticed by itself. T needs exported
// fields or MarshalBinary. A value comes back equal to what went in, and with
// the warnings that were given while it was computed. Errors are not kept.
//
// Under go test nothing is kept unless HEARTH_CACHE is set.
func Memo[T any](ctx context.Context, name string, key any, compute func(context.Context) (T, error)) (T, error) {
	return memo.Do(ctx, name, key, compute)
}
