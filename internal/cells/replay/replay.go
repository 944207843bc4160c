// Package replay is what hearth's packages need to know of short cells. It is a leaf.
//
// A notebook keeps a variable by copying its memory, and a function cannot be
// copied. So a later cell runs again the statement that made the function. That
// replay must not repeat output, a write or a long solve, nor read a file that
// has changed. Outside a short cell, this package does nothing.
package replay

import "sync/atomic"

// Observer follows the running statement.
type Observer interface {
	Once(work func() error, state []any) error
	Read(path string)
	Replaying() bool
}

var current atomic.Pointer[Observer]

// Observe sets the observer of the process.
func Observe(o Observer) { current.Store(&o) }

// Once does long work, which a replay then skips. The state is pointers to the
// variables through which all that the work changes can be reached, and all the
// functions that it was given. In a replay they get what the work left there.
//
// Call it in a solver whose result holds a function. The work itself should make
// no function that the result holds: make those before or after.
func Once(work func() error, state ...any) error {
	if o := current.Load(); o != nil {
		return (*o).Once(work, state)
	}
	return work()
}

// Result is [Once] for work that changes nothing and returns a result. The inputs
// are pointers to its arguments that may hold functions.
func Result[T any](work func() (T, error), inputs ...any) (result T, err error) {
	err = Once(func() (err error) {
		result, err = work()
		return err
	}, append(inputs, &result)...)
	return result, err
}

// Read notes that a file is about to be read.
func Read(path string) {
	if o := current.Load(); o != nil {
		(*o).Read(path)
	}
}

// Active reports whether a statement is being replayed, when nothing may be shown or written.
func Active() bool {
	o := current.Load()
	return o != nil && (*o).Replaying()
}

// InShortCell reports whether the process is a short cell.
func InShortCell() bool { return current.Load() != nil }
