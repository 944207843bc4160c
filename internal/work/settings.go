package work

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
)

// MaxWorkers is the largest number of workers that can be asked for.
const MaxWorkers = 4096

const defaultSeed = 1

type (
	workersKey struct{}
	seedKey    struct{}
	noCacheKey struct{}
)

// WithWorkers limits work under the context to n workers; below 1 means all cores.
func WithWorkers(ctx context.Context, n int) context.Context {
	return context.WithValue(ctx, workersKey{}, n)
}

// Workers is the number of workers to use: all cores unless limited.
func Workers(ctx context.Context) int {
	if n, ok := ctx.Value(workersKey{}).(int); ok && n >= 1 {
		return n
	}
	return runtime.GOMAXPROCS(0)
}

// WithSeed sets the seed of all random draws under the context.
func WithSeed(ctx context.Context, seed uint64) context.Context {
	return context.WithValue(ctx, seedKey{}, seed)
}

// Seed is the seed of random draws: 1 unless set.
func Seed(ctx context.Context) uint64 {
	if seed, ok := ctx.Value(seedKey{}).(uint64); ok {
		return seed
	}
	return defaultSeed
}

// WithoutCache makes the memo neither read nor write the disk under the context.
func WithoutCache(ctx context.Context) context.Context {
	return context.WithValue(ctx, noCacheKey{}, true)
}

// CacheIsOff reports whether [WithoutCache] applies.
func CacheIsOff(ctx context.Context) bool { return ctx.Value(noCacheKey{}) != nil }

// Environment gives the context's settings as NAME=VALUE, for a child process
// that calls [FromEnvironment].
func Environment(ctx context.Context) []string {
	return []string{
		fmt.Sprint("HEARTH_WORKERS=", Workers(ctx)),
		fmt.Sprint("HEARTH_SEED=", Seed(ctx)),
		fmt.Sprint("HEARTH_NO_CACHE=", CacheIsOff(ctx)),
	}
}

// FromEnvironment applies HEARTH_WORKERS, HEARTH_SEED and HEARTH_NO_CACHE.
func FromEnvironment(ctx context.Context) (context.Context, error) {
	if text := os.Getenv("HEARTH_WORKERS"); text != "" {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 || n > MaxWorkers {
			return ctx, fmt.Errorf("HEARTH_WORKERS is %q; set it to a whole number from 1 to %d", text, MaxWorkers)
		}
		ctx = WithWorkers(ctx, n)
	}
	if text := os.Getenv("HEARTH_SEED"); text != "" {
		seed, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return ctx, fmt.Errorf("HEARTH_SEED is %q; set it to a whole number, 0 or more", text)
		}
		ctx = WithSeed(ctx, seed)
	}
	if text := os.Getenv("HEARTH_NO_CACHE"); text != "" {
		off, err := strconv.ParseBool(text)
		if err != nil {
			return ctx, fmt.Errorf("HEARTH_NO_CACHE is %q; set it to true or false", text)
		}
		if off {
			ctx = WithoutCache(ctx)
		}
	}
	return ctx, nil
}

// CacheDir is the folder of all that hearth can make again: HEARTH_CACHE, or
// else "hearth" in the user's cache folder. It may not exist yet.
func CacheDir() (string, error) {
	if folder := os.Getenv("HEARTH_CACHE"); folder != "" {
		return filepath.Abs(folder)
	}
	folder, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no cache folder (%w); set HEARTH_CACHE to one", err)
	}
	return filepath.Join(folder, "hearth"), nil
}
