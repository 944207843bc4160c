// Package memo keeps results on disk. It stands apart from package run so that a
// solver can use it without linking sweeps and Slurm.
package memo

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"reflect"
	"sync"

	"github.com/hearth-econ/hearth/internal/cells/replay"
	"github.com/hearth-econ/hearth/internal/command/program"
	"github.com/hearth-econ/hearth/internal/memo/codeid"
	"github.com/hearth-econ/hearth/internal/memo/plain"
	"github.com/hearth-econ/hearth/internal/warn"
	"github.com/hearth-econ/hearth/internal/work"
)

// Do is run.Memo, which documents it.
func Do[T any](ctx context.Context, name string, key any, compute func(context.Context) (T, error)) (T, error) {
	return replay.Result(func() (T, error) { return loadOrCompute(ctx, name, key, compute) })
}

func loadOrCompute[T any](ctx context.Context, name string, key any, compute func(context.Context) (T, error)) (T, error) {
	var none T
	if work.CacheIsOff(ctx) {
		return compute(ctx)
	}
	entry, err := findEntry(ctx, name, key, reflect.TypeFor[T](), reflect.ValueOf(compute).Pointer())
	if err != nil {
		return none, fmt.Errorf("memo %q: %w", name, err)
	}
	if stored := new(kept[T]); entry != nil && entry.load(stored) {
		for _, doubt := range stored.Doubts {
			warn.Doubt(ctx, "%s", doubt)
		}
		return stored.Value, nil
	}
	ctx, log := warn.Record(ctx)
	defer warn.Listen(ctx)()
	value, err := compute(ctx)
	if err != nil || ctx.Err() != nil {
		return value, err
	}
	if err := plain.Storable(value); err != nil {
		return none, fmt.Errorf("memo %q cannot keep its result: %w", name, err)
	}
	if entry != nil && !log.Incomplete() {
		if err := entry.store(&kept[T]{value, log.Doubts()}); err != nil {
			warnOnce(name, err)
		}
	}
	return value, nil
}

// kept is what an entry holds.
type kept[T any] struct {
	Value  T
	Doubts []string
}

// findEntry returns nil where the result is to be computed and not kept.
func findEntry(ctx context.Context, name string, key any, result reflect.Type, compute uintptr) (*diskEntry, error) {
	fingerprint, packages, err := plain.Fingerprint(key)
	switch {
	case err != nil && codeid.IsHearth(codeid.PackageAt(compute)):
		return nil, nil // a paper's parameters hold a user's function, whose captured values cannot be seen
	case err != nil:
		return nil, fmt.Errorf("the key cannot be used: %w; make it a struct of numbers and text", err)
	case program.IsTest() && os.Getenv("HEARTH_CACHE") == "":
		return nil, nil
	}
	limit, err := sizeLimit()
	if err != nil {
		return nil, err
	}
	code, err := codeid.Of(compute, packages)
	var folder string
	if err == nil {
		folder, err = work.CacheDir()
	}
	if err != nil {
		warnOnce(name, err)
		return nil, nil
	}
	id := sha256.Sum256(fmt.Appendf(nil, "%q %s %s %d %s", name, result, fingerprint, work.Seed(ctx), code))
	return newEntry(folder, id, limit), nil
}

var memoWarning sync.Once

// A memo that cannot be written costs time, not results.
func warnOnce(name string, err error) {
	memoWarning.Do(func() { warn.Print("%q will be computed again next time: %v", name, err) })
}
