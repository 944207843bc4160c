// Package quickstart, when imported, readies memory for a short command. It puts off
// the first garbage collection until the heap reaches 48 MB, since libraries build their
// tables as a command starts, and collecting around them takes a fifth of its time.
// For a .mod file, on Linux, it also asks for that much of the heap in huge pages.
package quickstart

import (
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
)

const firstHeap = 48 << 20

func init() {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	usual := debug.SetGCPercent(-1)
	// Long solves of households ran slower with them.
	if slices.ContainsFunc(os.Args, func(word string) bool { return strings.HasSuffix(word, ".mod") }) {
		useHugePages(firstHeap)
	}
	// The next collection comes at 4 MB times this percentage, and restores the usual pace.
	debug.SetGCPercent(100 * firstHeap / (4 << 20))
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
