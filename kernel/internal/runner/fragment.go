package runner

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// place is a line of a code cell. Both count from 1; generated lines have no place.
type place struct{ cell, line int }

func (p place) String() string { return fmt.Sprintf("cell %d, line %d", p.cell, p.line) }

type line struct {
	text string
	place
}

// fragment is Go text that remembers where each of its lines came from.
type fragment []line

func generated(format string, args ...any) fragment {
	return fragment{{text: fmt.Sprintf(format, args...)}}
}

func (f fragment) String() string {
	var text strings.Builder
	for _, l := range f {
		text.WriteString(l.text + "\n")
	}
	return text.String()
}

// at is the place of the nth line, or of the nearest line above that has one.
func (f fragment) at(n int) (place, bool) {
	for n = min(n, len(f)); n > 0; n-- {
		if f[n-1].cell > 0 {
			return f[n-1].place, true
		}
	}
	return place{}, false
}

// locate rewrites positions in the file, which holds the fragment, as places.
func (f fragment) locate(message, file string) string {
	if !strings.Contains(message, file) {
		return message
	}
	position := regexp.MustCompile(regexp.QuoteMeta(file) + `:(\d+)(:\d+)?`)
	return position.ReplaceAllStringFunc(message, func(found string) string {
		n, _ := strconv.Atoi(position.FindStringSubmatch(found)[1])
		if at, ok := f.at(n); ok {
			return at.String()
		}
		return found
	})
}
