// Package program says what kind of program is running.
package program

import (
	"os"
	"strings"
)

// IsTest reports whether go test built it. Asking package testing would link that into every cell.
func IsTest() bool {
	return len(os.Args) > 0 && strings.HasSuffix(strings.TrimSuffix(os.Args[0], ".exe"), ".test")
}
