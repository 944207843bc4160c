package run

import (
	"context"

	"github.com/hearth-econ/hearth/internal/work"
)

// Each calls task for i = 0..n-1 on the context's workers. The worker's number
// is below [Workers], so a task can use scratch space set aside for it.
//
// It stops early when the context ends or a task fails or panics, and returns
// the error of the lowest i, which is the same at any number of workers.
func Each(ctx context.Context, n int, task func(worker, i int) error) error {
	return work.Each(ctx, n, task)
}

// Map returns task's results for i = 0..n-1 in order, computed as by [Each].
// The workers are shared out, so tasks that are parallel themselves do not
// crowd the cores.
func Map[T any](ctx context.Context, n int, task func(ctx context.Context, i int) (T, error)) ([]T, error) {
	return work.Map(ctx, n, task)
}
