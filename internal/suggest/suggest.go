// Package suggest words the error for a name that is not known.
package suggest

import (
	"fmt"
	"strings"
)

const longestList = 12

// Unknown returns an error such as: unknown column "wgae"; did you mean "wage"?
func Unknown(what, name string, known []string) error {
	if near, ok := Nearest(name, known); ok {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, near)
	}
	if len(known) == 0 {
		return fmt.Errorf("unknown %s %q; there are none", what, name)
	}
	list := strings.Join(known[:min(len(known), longestList)], ", ")
	if len(known) > longestList {
		list += fmt.Sprintf(" and %d more", len(known)-longestList)
	}
	return fmt.Errorf("unknown %s %q; choose from %s", what, name, list)
}

// Nearest returns the known name that is fewest edits from name, if it is
// near enough to be a slip of the hand.
func Nearest(name string, known []string) (string, bool) {
	typed := []rune(strings.ToLower(name))
	best, fewest := "", min(len(typed)/3+2, 5)
	for _, candidate := range known {
		other := []rune(strings.ToLower(candidate))
		if gap := len(typed) - len(other); gap >= fewest || -gap >= fewest {
			continue
		}
		if d := distance(typed, other); d < fewest {
			best, fewest = candidate, d
		}
	}
	return best, best != ""
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range old {
		old[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, old, row = old, row, older
	}
	return old[len(b)]
}
