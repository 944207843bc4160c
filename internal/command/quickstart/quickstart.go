// Package quickstart, when imported, puts off the first garbage collection until
// the heap reaches 32 MB. Libraries build their tables as a command starts, and
// collecting around them takes a fifth of the time of a short command.
package quickstart

import (
	"os"
	"runtime"
	"runtime/debug"
)

func init() {
	if os.Getenv("GOGC") != "" {
		return
	}
	// The first collection comes at 4 MB times this percentage, and restores the usual pace.
	usual := debug.SetGCPercent(800)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
