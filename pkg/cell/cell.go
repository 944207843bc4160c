// Package cell spares a notebook's reader Go's contexts and error checks. A
// notebook's first cell declares
//
//	var ctx = cell.Context()
//
//	func must[T any](value T, err error) T { return cell.Must(value, err) }
//
// and later cells read like sol := must(janicko.Solve(ctx, p)).
package cell

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"sync"
	"time"

	"github.com/hearth-econ/hearth/internal/work"
	"github.com/hearth-econ/hearth/pkg/show"
)

// grace is the time that work gets to save its progress after an interrupt.
const grace = 700 * time.Millisecond

var errStopped = errors.New("stopped at your request")

// Context is the context for everything that a cell computes. The stop button
// ends it, and ends the cell within a second even if its code never looks.
// It carries the workers, seed and cache settings of HEARTH_WORKERS, HEARTH_SEED and HEARTH_NO_CACHE.
func Context() context.Context { return shared() }

var shared = sync.OnceValue(func() context.Context {
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt) // lives as long as the process
	context.AfterFunc(ctx, func() {
		time.Sleep(grace)
		show.Stop(errStopped)
	})
	return Must(work.FromEnvironment(ctx))
})

// Must returns the value, or ends the cell with the error's message.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Check ends the cell with the error's message, if there is an error.
func Check(err error) {
	if errors.Is(err, context.Canceled) {
		err = errStopped
	}
	if err != nil {
		show.Stop(err)
	}
}
