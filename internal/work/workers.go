package work

import (
	"context"
	"fmt"
	"path"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
)

// Each is run.Each, which documents it.
func Each(ctx context.Context, n int, task func(worker, i int) error) error {
	var (
		next     atomic.Int64
		mutex    sync.Mutex
		failedAt = n
		failure  error
	)
	work := func(worker int) {
		for ctx.Err() == nil {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			if err := Guarded(task, worker, i); err != nil {
				next.Store(int64(n))
				mutex.Lock()
				if i < failedAt {
					failedAt, failure = i, err
				}
				mutex.Unlock()
			}
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < min(Workers(ctx), n); worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	if failure != nil {
		return failure
	}
	return ctx.Err()
}

// Guarded turns a panic in a user's model into an error, since nothing above a
// worker's goroutine could recover it.
func Guarded(task func(worker, i int) error, worker, i int) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the model's code failed: %v%s", cause, panicSite())
		}
	}()
	return task(worker, i)
}

// Map is run.Map, which documents it.
func Map[T any](ctx context.Context, n int, task func(ctx context.Context, i int) (T, error)) ([]T, error) {
	results := make([]T, max(n, 0))
	inner := WithWorkers(ctx, max(Workers(ctx)/max(n, 1), 1))
	err := Each(ctx, n, func(_, i int) (err error) {
		results[i], err = task(inner, i)
		return err
	})
	if err != nil {
		return nil, err
	}
	return results, nil
}

// panicSite names the function that raised the panic being recovered.
func panicSite() string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf(" (in %s, line %d)", path.Base(frame.Function), frame.Line)
		}
		if !more {
			return ""
		}
	}
}
