package run

import (
	"context"

	"github.com/hearth-econ/hearth/internal/work"
)

// WithWorkers limits work under the context to n workers; below 1 means all cores.
func WithWorkers(ctx context.Context, n int) context.Context { return work.WithWorkers(ctx, n) }

// Workers is the number of workers to use: all cores unless limited.
func Workers(ctx context.Context) int { return work.Workers(ctx) }

// WithSeed sets the seed of all random draws under the context.
func WithSeed(ctx context.Context, seed uint64) context.Context { return work.WithSeed(ctx, seed) }

// Seed is the seed of random draws: 1 unless set.
func Seed(ctx context.Context) uint64 { return work.Seed(ctx) }

// WithoutCache makes [Memo] neither read nor write the disk under the context.
func WithoutCache(ctx context.Context) context.Context { return work.WithoutCache(ctx) }
