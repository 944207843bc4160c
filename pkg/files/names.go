package files

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/hearth-econ/hearth/internal/suggest"
	"github.com/hearth-econ/hearth/pkg/frame"
)

// composed joins letters and their accents, which macOS stores apart.
func composed(text string) string { return norm.NFC.String(text) }

func snakeCase(name string) string { return strings.Join(strings.Fields(name), "_") }

func tidyName(name string) string { return strings.ToLower(snakeCase(composed(name))) }

// tidyNames gives each column a distinct name. Those that differ only in case,
// as lx and Lx do in a life table, keep it.
func (r *reading) tidyNames(written []string) []string {
	spellings := map[string][]string{}
	for _, name := range written {
		if key := tidyName(name); !slices.Contains(spellings[key], snakeCase(name)) {
			spellings[key] = append(spellings[key], snakeCase(name))
		}
	}
	names, taken := make([]string, len(written)), map[string]int{}
	for j, name := range written {
		switch {
		case name == "":
			name = fmt.Sprintf("column_%d", j+1)
		case r.Raw || r.Names != nil:
		case len(spellings[tidyName(name)]) > 1:
			name = snakeCase(name)
		default:
			name = tidyName(name)
		}
		for names[j] = name; taken[names[j]] > 0; {
			taken[name]++
			names[j] = fmt.Sprintf("%s_%d", name, taken[name])
		}
		taken[names[j]] = 1
		if names[j] != name {
			r.remark("The name %q repeats, so column %d is %q.", name, j+1, names[j])
		}
	}
	return names
}

func wrongNames(columns, given int) error {
	return fmt.Errorf("the table has %d columns, but the option %s gives %d; give a name for each", columns, optionNames, given)
}

// findName takes a name as the frame or as the file spells it.
func findName(names []string, name string) (int, error) {
	j := slices.Index(names, name)
	if j < 0 {
		j = slices.IndexFunc(names, func(known string) bool { return tidyName(known) == tidyName(name) })
	}
	if j < 0 {
		return 0, suggest.Unknown("column", name, names)
	}
	return j, nil
}

// request is what the options ask of one column.
type request struct{ skip, asText, asDates bool }

func (r *reading) requests(names []string) ([]request, error) {
	requests := make([]request, len(names))
	for j := range requests {
		requests[j].skip = len(r.Columns) > 0
	}
	for _, option := range []struct {
		names []string
		apply func(*request)
	}{
		{r.Columns, func(q *request) { q.skip = false }},
		{r.Text, func(q *request) { q.asText = true }},
		{r.Dates, func(q *request) { q.asDates = true }},
	} {
		for _, name := range option.names {
			j, err := findName(names, name)
			if err != nil {
				return nil, err
			}
			option.apply(&requests[j])
		}
	}
	return requests, nil
}

func (r *reading) inChosenOrder(table *frame.Frame) *frame.Frame {
	if len(r.Columns) == 0 || table.Err() != nil {
		return table
	}
	names, chosen := table.Names(), make([]string, len(r.Columns))
	for i, name := range r.Columns {
		j, err := findName(names, name)
		if err != nil {
			return frame.Failed(err)
		}
		chosen[i] = names[j]
	}
	return table.Select(chosen...)
}

// cleanText composes accents, and undoes the marks that keep a spreadsheet from
// computing a text: an apostrophe before it, or ="…" around it.
func cleanText(text string) string {
	switch n := len(text); {
	case n > 1 && text[0] == '\'' && strings.Contains("=+-@", text[1:2]):
		text = text[1:]
	case n > 2 && strings.HasPrefix(text, `="`) && strings.Index(text[2:], `"`) == n-3:
		text = text[2 : n-1]
	}
	return composed(strings.ReplaceAll(text, "\r\n", "\n"))
}
