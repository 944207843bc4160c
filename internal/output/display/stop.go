package display

import "sync/atomic"

var onStop atomic.Pointer[func(error)]

// OnStop sets the function that ends the process at an error. A short cell has
// one, which hands the error to its kernel.
func OnStop(end func(error)) { onStop.Store(&end) }

// Stopping calls that function, and returns if there is none.
func Stopping(err error) {
	if end := onStop.Load(); end != nil {
		(*end)(err)
	}
}
